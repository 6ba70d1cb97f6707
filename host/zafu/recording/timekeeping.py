"""Moving a sitting's sections as a timekeeper or a hall says, and noting where they went."""

import contextlib
import math
import queue
import time
from dataclasses import dataclass
from typing import Any

from zafu.errors import ZafuError
from zafu.recording.clock import SampleClock
from zafu.recording.schedule import Schedule
from zafu.recording.timetable import Timetable
from zafu.sessions.clocks import ClockPair, seat_time_s, sections_between
from zafu.sessions.journal import JournalWriter
from zafu.sessions.session import Event

_NOTICE_S = 0.5  # two of a page's polls
_FOLLOW_S = 0.25
_READING_S = 10.0
_SETTLED_S, _PLANNED_S = 0.005, 0.25  # how far a past edge and a coming one may stray, unnoted
_SPARE_SHARE, _MOST_SPARE_S = 0.25, 900.0


@dataclass
class Lead:
    """What a hall has last told a seat. Its times are on the hall's clock."""

    sitting: str
    seat: str
    seed: int
    """The same for every seat, since all hear the same probes."""
    timetable: Timetable
    pairs: list[ClockPair]

    def hear(self, timetable: Timetable, pair: ClockPair) -> None:
        """Take the hall's word. A pair is kept now and then, or if it is much the better."""
        last = self.pairs[-1]
        is_due = pair.hall_s - last.hall_s >= _READING_S
        if is_due or (pair.hall_s > last.hall_s and pair.round_trip_s < last.round_trip_s / 2):
            self.pairs.append(pair)
        if not self.timetable.over:
            self.timetable = timetable

    def seat_time_s(self, hall_s: float) -> float:
        """Return a time of the hall's as a ``time.monotonic``."""
        return seat_time_s(self.pairs, hall_s)

    def hall_time_s(self, seat_s: float) -> float:
        """Return a recent ``time.monotonic`` on the hall's clock."""
        guess_s = seat_s + self.pairs[-1].hall_s - self.pairs[-1].seat_s
        return guess_s + seat_s - self.seat_time_s(guess_s)


class Timekeeping:
    """``ask`` may be called from any thread, and the rest from the recorder's."""

    def __init__(
        self, schedule: Schedule, clock: SampleClock, journal: JournalWriter, lead: Lead | None
    ) -> None:
        self._schedule = schedule
        self._clock = clock
        self._journal = journal
        self._lead = lead
        self._asked: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._followed: Timetable | None = None
        self._followed_s = self._read_s = -math.inf
        self._noted: dict[str, Event] = {}
        self._noted_pairs = 0

    @property
    def stopped(self) -> bool:
        """Whether the hall has ended the sitting early."""
        return bool(self._followed and self._followed.stopped)

    def ask(self, position: int, action: str, by_s: float, section: str | None) -> None:
        """Queue one of the timetable's actions, or refuse it at once."""
        if self._lead:
            raise ZafuError("The hall keeps this sitting's time. Use the hall's page.")
        if section is None:
            section = self._schedule.slot_at(position).section.name
        request: dict[str, Any] = {"action": action, "by_s": by_s, "section": section}
        self._changed(position, **request)
        self._asked.put(request)

    def follow(self, position: int, *, last: bool = False) -> bool:
        """Bring the schedule up to date, and return whether anyone has moved a section."""
        moved = self._follow_hall(self._lead) if self._lead else self._follow_requests(position)
        if self._followed:
            self._note_sections(position, exactly=last)
        return moved

    def note_clock(self, position: int) -> None:
        """Tie the samples to this computer's clock, for what arrives after a crash."""
        now_s = time.monotonic()
        if position and now_s - self._read_s >= min(_READING_S, position / self._schedule.rate_hz):
            self._read_s = now_s
            self._journal.note(
                "sample_clock", row=[round(self._clock.time_of(position), 4), position]
            )

    def _changed(self, position: int, **request: Any) -> Timetable:
        schedule = self._schedule
        slots = schedule.slots.copy()
        edges_s = tuple(edge / schedule.rate_hz for edge in (0, *(slot.end for slot in slots)))
        opened = next((index for index, slot in enumerate(slots) if slot.is_open), None)
        now_s = max(self._clock.sample_at(time.monotonic()), position) / schedule.rate_hz
        sections = [slot.section for slot in slots]
        return Timetable(edges_s, opened).changed(
            sections, now_s=now_s, notice_s=_NOTICE_S, **request
        )

    def _follow_requests(self, position: int) -> bool:
        before, rate_hz = self._followed, self._schedule.rate_hz
        while not self._asked.empty():
            with contextlib.suppress(ZafuError):  # the section has ended in the meantime
                self._followed = self._changed(position, **self._asked.get())
                self._schedule.follow(self._followed, lambda time_s: round(time_s * rate_hz))
        return self._followed is not before

    def _follow_hall(self, lead: Lead) -> bool:
        timetable, schedule, now_s = lead.timetable, self._schedule, time.monotonic()
        moved = timetable != self._followed
        if moved or now_s - self._followed_s >= _FOLLOW_S:  # the clocks drift apart meanwhile
            self._followed, self._followed_s = timetable, now_s
            schedule.follow(timetable, lambda s: self._clock.sample_at(lead.seat_time_s(s), None))
            # Until the hall says that it is over, it may have been extended out of earshot.
            planned_s = sum(slot.section.duration_s for slot in schedule.slots)
            spare_s = 0 if timetable.over else min(_SPARE_SHARE * planned_s, _MOST_SPARE_S)
            schedule.spare = round(spare_s * schedule.rate_hz)
        for pair in lead.pairs[self._noted_pairs :]:
            self._journal.note("hall_clock", row=[round(time_s, 4) for time_s in pair])
            self._noted_pairs += 1
        return moved

    def _note_sections(self, position: int, *, exactly: bool) -> None:
        slots, rate_hz = self._schedule.slots, self._schedule.rate_hz

        def has_strayed(edge: int, noted: int) -> bool:
            slack_s = 0 if exactly else _SETTLED_S if min(edge, noted) < position else _PLANNED_S
            return abs(edge - noted) > slack_s * rate_hz

        edges = [slots[0].start, *(slot.end for slot in slots)]
        for event in sections_between([slot.section.name for slot in slots], edges):
            if noted := self._noted.get(event.value):
                ends = (event.sample + event.length, noted.sample + noted.length)
                is_due = has_strayed(event.sample, noted.sample) or has_strayed(*ends)
            else:
                is_due = event.sample < position
            if is_due:
                self._noted[event.value] = event
                self._journal.note("section", **event._asdict())
