"""What a hall must remember through a crash: its clock, and the sittings that seats are owed."""

import dataclasses
import json
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError
from zafu.recording.forms import Form
from zafu.recording.protocol import Protocol
from zafu.recording.timetable import Timetable
from zafu.sessions.session import replacing
from zafu.settings import from_table

LEDGER_NAME = "hall.json"
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


@dataclass(frozen=True)
class Mark:
    """An event for one seat, or with no ``seat`` for all."""

    request: str
    hall_s: float
    trial_type: str
    value: str
    seat: str = ""


@dataclass
class HallSitting:
    """One sitting of the whole hall. Its times are on the hall's clock."""

    name: str
    protocol: Protocol
    seed: int
    asked_s: float
    timetable: Timetable
    participants: dict[str, str]
    forms: dict[str, Form] = field(default_factory=dict)
    sound: str = "phone"
    requests: tuple[str, ...] = ()
    """The names of its Start and of the timekeeper's requests, each of which counts once."""
    marks: tuple[Mark, ...] = ()
    left: tuple[str, ...] = ()
    """The seats that were stopped on their own page or button, and so are not started again."""
    done: tuple[str, ...] = ()
    """The seats that have all of it."""

    def marks_for(self, seat: str) -> list[Mark]:
        """Return the marks that belong in a seat's session."""
        return [mark for mark in self.marks if mark.seat in ("", seat)]


class Ledger:
    """Reads the last run's file, if there is one. The caller keeps other threads out."""

    def __init__(self, folder: Path) -> None:
        self.sittings: list[HallSitting] = []
        self.problem = ""
        self.clock_is_sure = True
        """False after a reboot in mid-sitting, until a seat has told the hall its time."""
        self._path = folder / LEDGER_NAME
        self._offset_s = 0.0
        if self._path.is_file():
            try:
                self._resume(json.loads(self._path.read_text(encoding="utf-8")))
            except (OSError, ValueError, KeyError, TypeError, ZafuError):
                self.problem = (
                    f"{LEDGER_NAME} is damaged, so no earlier sitting is taken up. A seat that is"
                    " still recording ends by itself, or from its own page."
                )

    def now_s(self) -> float:
        """Return the hall's steady clock, which runs on through a crash."""
        return time.monotonic() + self._offset_s

    def set_clock(self, ahead_s: float) -> None:
        """Correct a clock that was only a guess."""
        if not self.clock_is_sure:
            self._offset_s += ahead_s
            self.clock_is_sure = True
            self.save()

    def save(self) -> None:
        """Write it all. A disk that fails must not stop the sitting, so that is only told."""
        clock = {"now_s": self.now_s(), "offset_s": self._offset_s, "wall_s": time.time()}
        sittings = [dataclasses.asdict(sitting) for sitting in self.sittings]
        boot = _boot() if self.clock_is_sure else ""
        try:
            with replacing(self._path) as path:
                path.touch(0o600)
                path.write_text(json.dumps({**clock, "boot": boot, "sittings": sittings}))
        except OSError as error:
            self.problem = (
                f"The hall cannot write {LEDGER_NAME}: {error.strerror}. The sitting goes on, but"
                " could not be taken up after a crash. Make room."
            )
        else:
            self.problem = ""

    def _resume(self, stored: dict[str, Any]) -> None:
        sittings = [from_table(HallSitting, table, LEDGER_NAME) for table in stored["sittings"]]
        if stored["boot"] and stored["boot"] == _boot():
            self._offset_s = stored["offset_s"]
        else:
            guess_s = stored["now_s"] + max(time.time() - stored["wall_s"], 0)
            self._offset_s = guess_s - time.monotonic()
            self.clock_is_sure = all(sitting.timetable.over for sitting in sittings)
        self.sittings = sittings


def _boot() -> str:
    """Return a name that lasts as long as ``time.monotonic`` does, where the system has one."""
    return _BOOT_ID.read_text().strip() if _BOOT_ID.is_file() else ""
