"""Running a protocol on an amplifier, through whatever befalls it."""

import contextlib
import dataclasses
import queue
import secrets
import time
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from zafu import __version__
from zafu.errors import ZafuError, one_line
from zafu.recording import computer, keeping
from zafu.recording.clock import SampleClock
from zafu.recording.computer_watch import ComputerWatch
from zafu.recording.permission import require_participant_code, require_permission
from zafu.recording.protocol import Protocol
from zafu.recording.schedule import Schedule
from zafu.recording.sitting import Sitting
from zafu.recording.status import Observer, Status
from zafu.recording.steering import Steering, with_known_rules
from zafu.recording.timekeeping import Lead, Timekeeping
from zafu.sessions import session
from zafu.sessions.finish import finish
from zafu.sessions.journal import JournalWriter
from zafu.sessions.opening import note_facts
from zafu.sessions.session import Event
from zafu.settings import require
from zafu.sources.amplifier import Amplifier, FaultError, Layout, LinkError, Silence
from zafu.wording import as_one_line

__all__ = ["Recorder", "require_participant_code", "require_permission"]
_RETRY_S = 0.25
_MARK_CHARACTERS = 2000


def checked_text(value: str) -> str:
    """Return a mark or a note on one line, or refuse its length."""
    value, wanted = as_one_line(value), f"1 to {_MARK_CHARACTERS} characters"
    require(0 < len(value) <= _MARK_CHARACTERS, "The text's length", len(value), wanted)
    return value


class Recorder:
    """One sitting. ``stop`` and ``mark`` may be called from any thread or a signal handler.

    Parameters
    ----------
    kit
        An open connection to the kit or to another amplifier.
    screened
        Whether the sitter was screened for photosensitivity. A simulated one need not be.
    seed
        Decides the order of shams and cues. Without one, it is drawn and stored.
    replay
        The name of the file that a simulated kit plays.
    most_s
        Cuts the protocol short, after any sphygmograms that the source cannot take have gone.
    about
        More for ``session.json``, such as the screening.
    lead
        The hall whose timetable the sections follow.
    """

    def __init__(
        self,
        kit: Amplifier,
        protocol: Protocol,
        folder: str | Path,
        *,
        screened: bool = False,
        participant: str = "",
        seed: int | None = None,
        replay: str | None = None,
        observers: Sequence[Observer] = (),
        most_s: float | None = None,
        about: Mapping[str, Any] | None = None,
        wall_clock: computer.WallClock | None = None,
        lead: Lead | None = None,
    ) -> None:
        self._may_flash = screened or kit.simulated
        require_permission(protocol, kit.board, screened=self._may_flash)
        require_participant_code(participant)
        self.folder = Path(folder)
        self.status = Status(total_s=protocol.duration_s)
        self._amplifier = kit
        self._protocol = protocol
        self._observers = observers
        self._most_s = most_s
        self._lead = lead
        self._timekeeping: Timekeeping | None = None
        self.journal: JournalWriter | None = None
        self._seed = secrets.randbelow(2**24) if seed is None else seed
        self._facts: dict[str, Any] = {
            "format_version": session.FORMAT_VERSION,
            "session_id": secrets.token_hex(8),
            "status": "recording",
            "zafu_version": __version__,
            "firmware_version": kit.firmware,
            "board": kit.board,
            "simulated": kit.simulated,
            "replay": replay,
            "participant": unicodedata.normalize("NFC", participant),
            "screened": screened,
            "seed": self._seed,
            **(about or {}),
        }
        self.clock = SampleClock(protocol.rate_hz, time.monotonic())
        self._wall_clock = wall_clock or computer.WallClock()
        self._marks: queue.SimpleQueue[tuple[float, str, str]] = queue.SimpleQueue()
        self._stopped_s: float | None = None

    def stop(self) -> None:
        """End the sitting early, and keep what there is."""
        self._stopped_s = self._stopped_s or time.monotonic()

    def mark(self, value: str = "mark", trial_type: str = "cue", at_s: float | None = None) -> None:
        """Note this moment, or an earlier ``time.monotonic``, whether or not samples arrive."""
        value, now_s = checked_text(value), time.monotonic()
        self._marks.put((now_s if at_s is None else min(at_s, now_s + 1), trial_type, value))

    def keep_time(self, action: str, by_s: float = 0.0, section: str | None = None) -> None:
        """Begin the ``next`` section, ``extend`` this one, or leave its length ``open``."""
        if self._timekeeping is None or self.status.finishing:
            raise ZafuError("No section is being recorded.")
        self._timekeeping.ask(self._sitting.position, action, by_s, section)

    def take_marks(self) -> list[Event]:
        """Return the marks that are not stored yet. After ``run``, storing them is the caller's."""
        marks = [self._marks.get() for _ in range(self._marks.qsize())]
        return [Event(self.clock.sample_at(at_s), 0, kind, value) for at_s, kind, value in marks]

    def run(self) -> dict[str, Any]:
        """Record, finish the folder, and return its ``session.json``."""
        session.claim_folder(self.folder)
        layout = self._prepare()
        self.journal = self._journal = keeping.open_journal(self.folder, self._facts)
        self._sitting = sitting = Sitting(
            self._protocol, self._schedule, layout, self._journal, self.status, self._observers
        )
        sitting.tell(lambda observer: observer.join(self.mark, sitting.warn))
        self.clock = SampleClock(layout.rate_hz, time.monotonic())
        self._timekeeping = Timekeeping(self._schedule, self.clock, self._journal, self._lead)
        self._watch = watch = ComputerWatch(sitting, layout)
        try:
            trusted = self._facts["clock_trusted"]
            watch.begin(self.folder, self._protocol.duration_s, clock_trusted=trusted)
            for warning in self._warnings:
                sitting.warn(warning)
            self._timekeeping.follow(0)
            self._steering.send(0)
            self._amplifier.begin()
            self.clock.restart(0, time.monotonic())
            while sitting.position < self._schedule.end and not self._must_stop():
                try:
                    self._turn()
                except Exception as error:  # whatever it is, the sitter is still sitting
                    hopeless = isinstance(error, FaultError) or not isinstance(error, LinkError)
                    if hopeless and sitting.position == 0:
                        raise
                    if not self._reconnect(one_line(error)):
                        break
        finally:
            disk_fault = self._close()
        if sitting.position == 0:
            raise ZafuError("The sitting ended before its first sample, so nothing was stored.")
        if disk_fault:
            raise ZafuError(disk_fault)
        return finish(self.folder)

    def _prepare(self) -> Layout:
        protocol = self._protocol
        layout = self._amplifier.prepare(protocol.rate_hz, protocol.gain, protocol.channels)
        if not (layout.has_pulse or self._lead):  # a hall's seats all have the same sections
            protocol = protocol.without_sphygmograms()
        protocol = protocol.cut_to(self._most_s) if self._most_s else protocol
        protocol, rule_warning = with_known_rules(self._amplifier, protocol)
        self._protocol = protocol
        self._warnings = [text for text in (rule_warning, protocol.dim_flash_warning()) if text]
        self._schedule = Schedule(protocol, self._seed, layout.rate_hz, may_repeat=not self._lead)
        self._steering = Steering(
            self._amplifier, protocol, self._schedule, may_flash=self._may_flash
        )
        self._steering.require_phase()
        settings = {"rate_hz": layout.rate_hz, "channels": list(layout.channels)}
        now, clock = self._wall_clock.read()
        self._facts |= {
            **settings,
            "uv_per_count": layout.uv_per_count,
            **layout.facts,
            "protocol": dataclasses.asdict(protocol) | settings | {"gain": layout.facts["gain"]},
            "clock_trusted": clock is not None,
            "clock": clock,
            "started": now.isoformat(timespec="seconds"),
        }
        return layout

    def _must_stop(self) -> bool:
        return self._stopped_s is not None or self._journal.overflowing

    def _turn(self) -> None:
        sitting = self._sitting
        frames = self._amplifier.take()
        arrived_s = time.monotonic()
        sitting.keep(frames)
        if frames:
            self.clock.heard(sitting.position, arrived_s)
        self._keep_events()
        if frames:
            sitting.publish()
            if warning := self._steering.follow(sitting.position, frames[-1]):
                sitting.warn(warning)

    def _keep_events(self) -> None:
        for event in self._amplifier.take_events():
            if event.sample < self._schedule.end:
                self._sitting.note(event)
        for warning in self._amplifier.take_warnings():
            self._sitting.warn(warning)
        for event in self.take_marks():
            self.status.marks += event.trial_type in ("cue", "mark", "note")
            self._sitting.note(event)
            self._journal.copy_notes()
        self._watch.follow()
        self._keep_time()

    def _keep_time(self) -> None:
        position, timekeeping = self._sitting.position, self._timekeeping
        if timekeeping and timekeeping.follow(position, last=self.status.finishing):
            self._steering.withdraw()
        if timekeeping and "sitting" in self._facts:  # only a named sitting can be found again
            timekeeping.note_clock(position)

    def _reconnect(self, reason: str) -> bool:
        """Wait for the amplifier until the sitting would have ended. Return whether it is back."""
        sitting, noun = self._sitting, self._amplifier.noun
        sitting.warn(f"{reason.rstrip('.')}. Waiting for the {noun}; all so far is saved.")
        self.status.connected = False
        while not self._must_stop():
            try:
                self._keep_events()
                sitting.publish()
                restarted = self._amplifier.resume(self._restart_sample)
            except Exception as error:
                if not isinstance(error, ZafuError):
                    sitting.survive(error)
                if self.clock.sample_at(time.monotonic()) >= self._schedule.end:
                    return False
                time.sleep(_RETRY_S)
                continue
            if restarted:
                if self._amplifier.offset >= self._schedule.end:
                    return False
                self._journal.note("restart", sample=self._amplifier.offset)
            self._steering.forget()
            self.status.connected = True
            sitting.warn(f"The {noun} is back. The gap is marked.")
            return True
        return False

    def _restart_sample(self, started_s: float) -> int:
        due = self.clock.sample_at(started_s + self._watch.take_sleep_s())
        sample = max(due, self._sitting.position + 1)
        self.clock.restart(sample, started_s)
        return sample

    def _owed(self) -> int:
        """Return how many samples before the end, or the stop, have not arrived."""
        end = self._schedule.end
        due = min(self.clock.sample_at(self._stopped_s), end) if self._stopped_s else end
        return max(due - self._sitting.position, 0)

    def _catch_up(self) -> None:
        """Fetch all that was taken before a stop. A busy computer may be seconds behind."""
        amplifier, waiting = self._amplifier, Silence()
        amplifier.disarm()
        while self._owed():
            self._sitting.keep(amplifier.take())
            if waiting.lasted(amplifier.patience_s):
                return

    def _close(self) -> str | None:
        """End the journal, and return what the disk did to it."""
        self.status.finishing = True
        sitting = self._sitting
        with contextlib.suppress(Exception):
            if self._stopped_s and self.status.connected:
                self._catch_up()
        with contextlib.suppress(Exception):
            sitting.keep(self._amplifier.end())
        with contextlib.suppress(Exception):
            sitting.publish()
            self._keep_events()
        reached = min(sitting.position, self._schedule.end)
        is_whole = reached >= self._schedule.slots[-1].end
        stopped_by_hall = self._timekeeping and self._timekeeping.stopped
        status, unrecorded = "complete" if is_whole and not stopped_by_hall else "stopped", 0
        # A stop that comes before the silence has been noticed must not hide it.
        owed = self._owed()
        silent = not self.status.connected or owed > self._schedule.rate_hz
        if owed > 0 and silent:
            status, unrecorded = session.CUT_SHORT, owed
        skipped = self._amplifier.skipped_bytes
        self._journal.note(
            "end", sample=reached, status=status, unrecorded=unrecorded, skipped_bytes=skipped
        )
        note_facts(self._journal, self._facts)
        disk_fault = keeping.close_journal(self._journal, wanted=sitting.position > 0)
        if sitting.position == 0:
            keeping.discard(self.folder)
        return disk_fault
