"""Where each section, cue and sound of a sitting falls on the sample clock."""

import bisect
from collections.abc import Callable
from dataclasses import dataclass, replace

from zafu.recording.protocol import MAX_DURATION_S, Protocol, Section
from zafu.recording.status import Status
from zafu.recording.timetable import Timetable
from zafu.sessions.session import Event

_LATEST_SOUND_S = 3.0
_SOUNDS_AHEAD = 40
_Key = tuple[str, str, float]  # an event's section, its type and its time in that section


@dataclass
class Slot:
    """A section in its place, and the trials that it has had."""

    section: Section
    start: int
    end: int
    seed: int
    flashes: int = 0
    shams: int = 0
    is_open: bool = False


class Schedule:
    """The sections in order, and the events that have yet to be noted."""

    def __init__(
        self,
        protocol: Protocol,
        seed: int,
        rate_hz: float | None = None,
        *,
        may_repeat: bool = True,
    ) -> None:
        self.may_repeat = may_repeat
        """Whether a poor sphygmogram is repeated, for which a hall cannot wait."""
        self.slots: list[Slot] = []
        self.rate_hz = rate_hz or protocol.rate_hz
        self._seed = seed
        self.spare = 0
        """How many samples are recorded after the last section."""
        self._due: list[tuple[Event, _Key]] = []
        self._taken: set[_Key] = set()
        self._sounds: list[Event] = []
        self._lay_out(list(protocol.section))

    @property
    def end(self) -> int:
        return max(self.slots[-1].end + self.spare, 1)

    def slot_at(self, sample: int) -> Slot:
        """Return the section that holds a sample; past the end, the last."""
        return next((slot for slot in self.slots if sample < slot.end), self.slots[-1])

    def after(self, slot: Slot) -> Slot | None:
        """Return the section that follows."""
        return next((other for other in self.slots if other.start == slot.end < other.end), None)

    def take_due(self, sample: int) -> list[Event]:
        """Return, once, the section and cue events that begin before this sample."""
        due = []
        while self._due and self._due[0][0].sample < sample:
            event, key = self._due.pop(0)
            self._taken.add(key)
            due.append(event)
        return due

    def upcoming_cues(self) -> list[Event]:
        """Return the next two cues."""
        return [event for event, _ in self._due[:8] if event.trial_type == "cue"][:2]

    def sounds_from(self, sample: int, most: int) -> tuple[Event, ...]:
        """Return the next bells and probes."""
        first = bisect.bisect_left(self._sounds, sample, key=lambda event: event.sample)
        return tuple(self._sounds[first : first + most])

    def describe(self, status: Status, position: int) -> None:
        """Write the present section, the times and the coming sounds into a status."""
        slot, rate_hz, last = self.slot_at(position), self.rate_hz, self.slots[-1].end
        has_begun = position >= slot.start
        left = max((slot.end if has_begun else slot.start) - position, 0)
        status.section = slot.section.name if has_begun else ""
        status.instruction = slot.section.instruction if has_begun else ""
        status.section_open = slot.is_open
        status.section_elapsed_s = max(position - slot.start, 0) / rate_hz
        status.section_left_s = 0.0 if slot.is_open else left / rate_hz
        status.elapsed_s = min(position, self.end) / rate_hz
        status.total_s = (last - left if slot.is_open else last) / rate_hz
        status.sounds = self.sounds_from(position - round(_LATEST_SOUND_S * rate_hz), _SOUNDS_AHEAD)

    def insert_after(self, slot: Slot, section: Section) -> None:
        """Make room for a section after one that is just ending."""
        kept = self.slots.index(slot) + 1
        later = [other.section for other in self.slots[kept:]]
        del self.slots[kept:]
        self._due = [due for due in self._due if due[0].sample < slot.end]
        self._sounds = [event for event in self._sounds if event.sample < slot.end]
        self._lay_out([section, *later])

    def follow(self, timetable: Timetable, sample_at: Callable[[float], int]) -> None:
        """Move every section to where a timetable has it. No event is taken a second time."""
        self._due, self._sounds = [], []
        for index, slot in enumerate(self.slots):
            start_s, end_s = timetable.edges_s[index : index + 2]
            slot.start, slot.end = max(sample_at(start_s), 0), max(sample_at(end_s), 0)
            slot.is_open = index == timetable.open
            if slot.end > slot.start:
                self._list_events(slot, start_s, end_s - start_s, sample_at)
        self._list_last_bell()

    def _lay_out(self, sections: list[Section]) -> None:
        rate_hz = self.rate_hz
        for section in sections:
            start = self.slots[-1].end if self.slots else 0
            length = round(section.duration_s * rate_hz)
            slot = Slot(section, start, start + length, self._seed + len(self.slots))
            self.slots.append(slot)
            self._list_events(
                slot, start / rate_hz, section.duration_s, lambda s: round(s * rate_hz)
            )
        self._list_last_bell()

    def _list_events(
        self, slot: Slot, start_s: float, length_s: float, sample_at: Callable[[float], int]
    ) -> None:
        section = slot.section
        lasting = replace(section, duration_s=min(max(length_s, 1), MAX_DURATION_S), trials=0)
        timed = [(time_s, for_s, "cue", name) for time_s, for_s, name in section.cues(slot.seed)]
        timed += [(time_s, 0.0, "probe", "tone") for time_s in lasting.probes_s(slot.seed)]
        listed = [(Event(slot.start, slot.end - slot.start, "section", section.name), 0.0)]
        for time_s, for_s, kind, name in sorted(timed):
            event = Event(sample_at(start_s + time_s), round(for_s * self.rate_hz), kind, name)
            if 0 <= event.sample < slot.end:
                listed.append((event, time_s))
        for event, time_s in listed:
            if (key := (section.name, event.trial_type, time_s)) not in self._taken:
                self._due.append((event, key))
        bell = Event(slot.start, 0, "bell", "start" if slot is self.slots[0] else "section")
        self._sounds += [bell, *(event for event, _ in listed if event.trial_type == "probe")]

    def _list_last_bell(self) -> None:
        # A last sphygmogram may yet be repeated, which is known a moment after it ends.
        judged = round(self.rate_hz) * (self.may_repeat and self.slots[-1].section.is_sphygmogram)
        self._sounds.append(Event(self.slots[-1].end + judged, 0, "bell", "end"))
