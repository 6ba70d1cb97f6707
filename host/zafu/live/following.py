"""What reaches a sitting from outside its own process: a hall's word, and marks after a crash."""

from dataclasses import dataclass
from typing import Any

from zafu.live.archive import Archive
from zafu.recording.forms import Form, require_label
from zafu.recording.protocol import Protocol
from zafu.recording.recorder import checked_text
from zafu.recording.timekeeping import Lead
from zafu.recording.timetable import Timetable
from zafu.sessions import clocks
from zafu.sessions.session import Event, read_events
from zafu.settings import require

NO_FLASH_IN_A_HALL = (
    "A hall runs no protocol that flashes: one sitter's flash would reach the others."
    " Pick another, or run this one without its flash."
)
_SAME_MARK_S = 0.1  # no finger taps twice in this time
_SAME_EDGE_S = 0.025


@dataclass(frozen=True)
class HallWord:
    """All that a seat needs to take part. A hall sends it again and again, so none is missed."""

    sitting: str
    seat: str
    seed: int
    protocol: Protocol
    timetable: Timetable
    pair: tuple[float, float, float]
    participant: str = ""
    form: Form = Form()  # noqa: RUF009
    join: bool = False
    """Whether a seat that is idle should begin to record."""

    def __post_init__(self) -> None:
        require_label("The sitting", self.sitting)
        require_label("The seat", self.seat)
        require(0 <= self.seed < 2**24, "The seed", self.seed, "from 0 to 2**24")
        count, wanted = len(self.timetable.edges_s), len(self.protocol.section) + 1
        require(count == wanted, "The number of edges", count, str(wanted))

    def lead(self) -> Lead:
        """Return the start of a seat's own record of what the hall says."""
        pairs = [clocks.ClockPair(*self.pair)]
        return Lead(self.sitting, self.seat, self.seed, self.timetable, pairs)


def hall_sessions(archive: Archive, sitting: str) -> dict[str, dict[str, Any]]:
    """Return the facts of this seat's finished sessions in a hall's sitting, newest first."""
    return {
        name: facts
        for name, facts in archive.finished()
        if facts.get("hall", {}).get("sitting") == sitting and "sample_clock" in facts
    }


def settle_sections(archive: Archive, word: HallWord) -> None:
    """Correct any session that ended before it heard how the hall's sections really fell."""
    names = [section.name for section in word.protocol.section]
    for name, facts in hall_sessions(archive, word.sitting).items():
        edges = [clocks.sample_at_hall_time(facts, edge_s) for edge_s in word.timetable.edges_s]
        wanted = clocks.sections_between(names, [min(edge, facts["samples"]) for edge in edges])
        events = read_events(archive.find(name), facts["rate_hz"])
        stored = {event.value: event for event in events if event.trial_type == "section"}
        slack = _SAME_EDGE_S * facts["rate_hz"]
        if not all(_agrees(section, stored.get(section.value), slack) for section in wanted):
            archive.move_sections(name, wanted)


def _agrees(wanted: Event, stored: Event | None, slack: float) -> bool:
    if stored is None:
        return wanted.length <= slack
    early, longer = stored.sample - wanted.sample, stored.length - wanted.length
    return max(abs(early), abs(early + longer)) <= slack


def mark_finished(
    archive: Archive, name: str, facts: dict[str, Any], sample: int, trial_type: str, value: str
) -> None:
    """Store a mark in a finished session, unless it got there before the crash."""
    event = Event(max(sample, 0), 0, trial_type, checked_text(value))
    with archive.changing:
        for known in read_events(archive.find(name), facts["rate_hz"]):
            near = abs(known.sample - event.sample) <= _SAME_MARK_S * facts["rate_hz"]
            if near and (known.trial_type, known.value) == (event.trial_type, event.value):
                return
        archive.add_events(name, [event])
