"""One sitting as the station knows it: what was asked for, and its marks, however late."""

import contextlib
import dataclasses
import secrets
import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from zafu.errors import ZafuError
from zafu.live.archive import Archive
from zafu.live.following import NO_FLASH_IN_A_HALL
from zafu.live.monitor import Monitor
from zafu.recording import screening
from zafu.recording.computer import WallClock
from zafu.recording.permission import require_participant_code, require_permission
from zafu.recording.protocol import Protocol
from zafu.recording.recorder import Recorder
from zafu.recording.rehearsal import answering_subject
from zafu.recording.status import Observer
from zafu.recording.timekeeping import Lead
from zafu.sessions.finish import cut_short_sentence
from zafu.sessions.session import CUT_SHORT
from zafu.settings import require
from zafu.sources.choice import Source

SOUNDS = ("phone", "computer", "off")


@dataclass
class Order:
    """``name`` is its own, so that a late request cannot hit another sitting."""

    protocol: Protocol
    participant: str = ""
    screened: bool = False
    answers: Mapping[str, Any] | None = None
    sound: str = "phone"
    request: str = ""
    """The asker's own name for its Start."""
    name: str = field(default_factory=lambda: secrets.token_hex(8))
    recorder: Recorder | None = None
    player: Observer | None = None
    stopped: bool = False
    about: dict[str, Any] = field(default_factory=dict)
    """More for ``session.json``: the person's form, and the tests before the sitting."""
    lead: Lead | None = None
    _over: bool = False
    _requests: set[str] = field(default_factory=set)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def fit(self, source: Source) -> None:
        """Adapt the protocol to the source, and refuse what may not start."""
        protocol = self.protocol
        if self.lead and protocol.flashes:
            raise ZafuError(NO_FLASH_IN_A_HALL)
        if source.fixed_rate_hz:
            protocol = dataclasses.replace(protocol, rate_hz=source.fixed_rate_hz)
        if source.name == "spi" and not self.lead:
            protocol = protocol.without_sphygmograms()
        if source.channels and not source.is_foreign:
            protocol = protocol.changed({}, source.channels)
        require_permission(protocol, source.name, screened=True)
        objection = "This protocol flashes. Confirm first that the sitter was screened."
        if self.answers:
            screening.answered(self.answers)
            objection = screening.objection(self.answers) or ""
            self.screened = not objection
        if protocol.flashes and not self.screened:
            raise ZafuError(objection)
        require(self.sound in SOUNDS, "sound", self.sound[:40], "phone, computer or off")
        if protocol.probes and self.sound == "off" and not self.lead:
            raise ZafuError("Thought probes are tones, so this protocol needs a sound.")
        require_participant_code(self.participant)
        self.protocol = protocol

    @property
    def whose(self) -> str:
        return f"{self.participant or 'A sitter without a code'} is sitting ({self.protocol.name})"

    @contextlib.contextmanager
    def opened(
        self, source: Source, archive: Archive, clock: WallClock, monitor: Monitor, lsl: bool
    ) -> Iterator[Recorder]:
        """Yield a recorder on the open source. Its new folder is taken back if it stays empty."""
        observers: list[Observer] = [monitor, *filter(None, [self.player])]
        if lsl:
            from zafu.live.lsl import LslOutlets

            observers.append(LslOutlets(self.protocol, on_kit=not source.is_foreign))
        seed = secrets.randbelow(2**24)
        answers = screening.answered(self.answers or {})
        about = {"sound": self.sound, "screening": answers, "sitting": self.name, **self.about}
        inputs = (
            answering_subject(self.protocol, seed, source.clock_error) if source.simulate else None
        )
        if lead := self.lead:
            about |= {"sound": "hall", "hall": {"sitting": lead.sitting, "seat": lead.seat}}
            seed = lead.seed
        with source.open(inputs) as kit:
            folder = archive.new_folder(self.participant, clock.read()[0])
            try:
                yield Recorder(
                    kit,
                    self.protocol,
                    folder,
                    screened=self.screened,
                    participant=self.participant,
                    seed=seed,
                    observers=observers,
                    about=about,
                    wall_clock=clock,
                    lead=self.lead,
                )
            finally:
                with contextlib.suppress(OSError):
                    folder.rmdir()

    def outcome(self, facts: dict[str, Any]) -> tuple[str, bool]:
        """Return what to say of the finished sitting, and whether it was cut short."""
        name = self.recorder.folder.name if self.recorder else ""
        lost_s = facts["losses"]["samples"] / facts["rate_hz"]
        saved = f"Saved {name}: {facts['duration_s']:.0f} s, {lost_s:.1f} s lost."
        if facts["status"] == CUT_SHORT:
            return f"{saved} {cut_short_sentence(facts)}", True
        return saved, False

    def state(self) -> dict[str, Any]:
        """Return what the page shows of the request."""
        asked = {"name": self.name, "participant": self.participant, "sound": self.sound}
        protocol: dict[str, Any] = {"protocol": self.protocol.name, "probes": self.protocol.probes}
        protocol["labels"] = self.protocol.labels
        return asked | protocol | {"request": self.request, "hall": self.lead and self.lead.sitting}

    def progress(self, monitor: Monitor) -> dict[str, Any] | None:
        """Return the recorder's status, with the times at which cues and sounds are due."""
        if (recorder := self.recorder) is None:
            return None
        rate_hz, now_s = monitor.layout.rate_hz, monitor.sample_time_s()
        cues = [
            {"name": c.value, "in_s": c.sample / rate_hz - now_s, "for_s": c.length / rate_hz}
            for c in recorder.status.cues
        ]
        sounds = [
            {
                "name": e.value,
                "sample": e.sample,
                "at_s": round(recorder.clock.time_of(e.sample), 3),
            }
            for e in recorder.status.sounds
        ]
        return vars(recorder.status) | {"cues": cues, "sounds": sounds}

    def mark(
        self, archive: Archive, value: str, trial_type: str, at_s: float | None, request: str
    ) -> None:
        """Store an event once, however often its request is repeated."""
        if self.recorder is None:
            raise ZafuError("Nothing is being recorded.")
        with self._lock:
            if request not in self._requests:
                self.recorder.mark(value, trial_type, at_s)
                if self._over:
                    self._store_late(archive)
                self._requests.update([request] if request else [])

    def keep_time(self, action: str, by_s: float, section: str | None, request: str) -> None:
        """Move the present section's end once, however often the request is repeated."""
        if self.recorder is None:
            raise ZafuError("Nothing is being recorded.")
        with self._lock:
            if request not in self._requests:
                self.recorder.keep_time(action, by_s, section)
                self._requests.update([request] if request else [])

    def end(self, archive: Archive) -> None:
        """Note that the recorder has returned, and store what came while it was saving."""
        with self._lock:
            self._over = True
            self._store_late(archive)

    def _store_late(self, archive: Archive) -> None:
        if self.recorder and (events := self.recorder.take_marks()):
            archive.add_events(self.recorder.folder.name, events)
