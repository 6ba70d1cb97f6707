"""A sitting in progress: what has arrived, what it means, and who is told."""

import logging
from collections.abc import Callable, Sequence

import numpy as np

from shared_dsp import fixed
from zafu.errors import one_line
from zafu.recording.contact import ContactWatch
from zafu.recording.protocol import Protocol
from zafu.recording.schedule import Schedule
from zafu.recording.sphygmograms import SphygmogramWatch
from zafu.recording.status import Observer, Status
from zafu.sessions.frames import Frame
from zafu.sessions.journal import JournalWriter
from zafu.sessions.session import Event
from zafu.sessions.tags import TagReader
from zafu.sources.amplifier import Layout
from zafu_firmware import link

_log = logging.getLogger(__name__)


class Sitting:
    """Journals frames and events. Nothing that only watches them can end it."""

    def __init__(
        self,
        protocol: Protocol,
        schedule: Schedule,
        layout: Layout,
        journal: JournalWriter,
        status: Status,
        observers: Sequence[Observer],
    ) -> None:
        self.position = 0
        """The next sample that is expected."""
        self._schedule = schedule
        self._layout = layout
        self._journal = journal
        self._status = status
        self._observers = observers
        self._sphygmograms = SphygmogramWatch(protocol, schedule, has_pulse=layout.has_pulse)
        self._contact = ContactWatch(layout)
        self._tags = TagReader()
        self._cue: Event | None = None
        self._overruns = 0
        self._failures: set[str] = set()
        self.tell(lambda observer: observer.begin(layout))

    def keep(self, frames: list[Frame]) -> None:
        """Journal each frame, and only then look at it."""
        for frame in frames:
            if frame.number < self.position:
                continue
            self._journal.append(frame.data)
            lost = min(frame.number, self._schedule.end) - min(self.position, self._schedule.end)
            self.position = frame.number + frame.sample_count
            self._status.lost_s += lost / self._layout.rate_hz
            try:
                self._watch(frame, lost)
            except Exception as error:
                self.survive(error)
            for event in self._schedule.take_due(self.position):
                self.note(event)
                self._journal.copy_notes()
            self._show(frame)

    def note(self, event: Event) -> None:
        """Store an event, and tell of it."""
        self._journal.note("event", **event._asdict())
        if event.trial_type == "cue" and event.length:
            self._cue = event
        self.tell(lambda observer: observer.event(event))

    def warn(self, text: str, *, stored: bool = True) -> None:
        """Tell the helper, and whoever reads the session."""
        if stored:
            self._journal.note("warning", text=f"{self._status.elapsed_s:.1f} s: {text}")
            self._journal.copy_notes()
        self.tell(lambda observer: observer.warning(text))

    def survive(self, error: Exception) -> None:
        """Report an error of a kind that nobody expected, once."""
        if (kind := type(error).__name__) not in self._failures:
            self._failures.add(kind)
            _log.debug("Unexpected error", exc_info=error)
            self.warn(f"Zafu met an error ({one_line(error)}). The recording goes on.")

    def publish(self) -> None:
        """Bring the status up to date."""
        status, schedule, cue = self._status, self._schedule, self._cue
        schedule.describe(status, self.position)
        status.cue = cue.value if cue and self.position < cue.sample + cue.length else ""
        status.cues = (*([cue] if cue else []), *schedule.upcoming_cues())
        error, was_refusing = self._journal.error, status.disk_refusing
        status.disk_refusing = error is not None
        if error is not None and not was_refusing:
            self.warn(
                "The session's folder has gone. Put it back, or it is copied elsewhere at the end."
                if isinstance(error, FileNotFoundError)
                else f"The disk refuses data ({error.strerror}). Holding it in memory; make room."
            )
        status.flashes = sum(slot.flashes for slot in schedule.slots)
        status.shams = sum(slot.shams for slot in schedule.slots)
        self.tell(lambda observer: observer.status(status))

    def _watch(self, frame: Frame, lost: int) -> None:
        status, state, slot = self._status, frame.state, self._schedule.slot_at(frame.number)
        tags = np.frombuffer(frame.tags, np.uint8)
        for event in self._tags.events(frame.number, tags, state[link.STATE_CODE]):
            slot.flashes += event.trial_type == "flash"
            slot.shams += event.trial_type == "sham"
            if event.sample < self._schedule.end:  # noted too, so that it outlasts its frame
                self._journal.note("event", **event._asdict())
        if lost and state[link.STATE_OVERRUNS] > self._overruns:
            lost_s = lost / self._layout.rate_hz
            self.warn(f"This computer fell behind, and {lost_s:.1f} s are lost. The gap is marked.")
        self._overruns = state[link.STATE_OVERRUNS]
        off, channels = frame.lead_off, enumerate(self._layout.channels)
        status.lead_off = tuple(name for bit, name in channels if off >> bit & 1) if off else ()
        status.rhythm_present = bool(state[fixed.FLAGS] & fixed.PRESENT)
        if complaint := self._sphygmograms.follow(frame.number, frame):
            self.warn(complaint)
        for complaint in self._contact.follow(frame, slot.section):
            self.warn(complaint)
        status.failing = self._contact.failing

    def _show(self, frame: Frame) -> None:
        self.tell(lambda observer: observer.samples(frame.number, frame))

    def tell(self, news: Callable[[Observer], None]) -> None:
        """Pass news to every observer."""
        for observer in self._observers:
            try:
                news(observer)
            except Exception as error:
                self.survive(error)
