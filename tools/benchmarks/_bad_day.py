"""One seeded sitting with faults: the real recorder and firmware, in this process and virtual time.

Every sample's value says when it was taken, so a wrong or a moved one shows.
"""

import contextlib
import json
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from zafu.recording.protocol import Protocol, Section
from zafu.recording.recorder import Recorder
from zafu.simulator.board import SimulatedBoard
from zafu.simulator.inputs import Inputs, Reading
from zafu.sources.amplifier import LinkError
from zafu.sources.kit import Kit
from zafu_firmware import ads1299
from zafu_firmware.app import App

RATE_HZ = 250
PROTOCOL = Protocol(
    "bad day",
    (Section("I", 8), Section("II", 10, flash="periodic", code=64), Section("III", 6)),
    rate_hz=RATE_HZ,
)
PARTICIPANT = "P-ध्यान"
_PORT_BYTES = 4096  # that wait for a host which is not reading
_TIMED = ("sources.kit", "sources.amplifier", "recording.recorder")


class Killed(BaseException):
    """Stands for ``kill -9``."""


class _Ticks(Inputs):
    """Input 1 counts sample periods since the first sample ever. Inputs 2 to 8 follow from it."""

    def __init__(self) -> None:
        self.board: Any = None
        self.origin_s: float | None = None
        self._next = 0

    def start(self, rate_hz: float) -> None:
        first_s = self.board.chip.first_drdy_s
        self.origin_s = self.origin_s or first_s
        self._next = round((first_s - self.origin_s) * RATE_HZ)

    def read(self, count: int) -> Reading:
        reading, ticks = super().read(count), self._next + np.arange(count)
        self._next += count
        reading.eeg_uv = counts_of(ticks) * ads1299.uv_per_count(24)
        reading.buttons = (ticks % 700 >= 600).astype(np.uint8)
        return reading


def counts_of(ticks: Any) -> Any:
    """Return the eight counts that were on the inputs at these times."""
    return np.outer(ticks, [1, 3, -5, 7, -9, 11, -13, 15])


class _Board(SimulatedBoard):
    """A smaller ring, so that stalls overrun it."""

    ring_samples = 512  # two seconds, as at 1000 SPS


@dataclass
class Day:
    """The clock and the serial port that the recorder sees, and the truth about both."""

    faults: list[tuple[float, str, float]]
    """When, what and for how long, in order."""
    marks_s: list[float] = field(default_factory=list)
    name = "port"

    def __post_init__(self) -> None:
        self.inputs = _Ticks()
        self.board = self.inputs.board = _Board(self.inputs)
        self.app = App(self.board)
        self.board.warm_up()
        self.recorder: Any = None
        self.killed_s: float | None = None
        self.journal_at_kill = b""
        self.opened = 0
        self._plugged_s = 0.0
        self._stale = False
        self._stall_s = 0.0

    @property
    def sitting_s(self) -> float:
        return self.board.now_s - (self.inputs.origin_s or self.board.now_s)

    def monotonic(self) -> float:
        return self.board.now_s

    def sleep(self, duration_s: float) -> None:
        until_s = self.board.now_s + duration_s
        while self.board.now_s < until_s:
            self._turn()

    def open(self, _: str) -> "Day":
        if self.board.now_s < self._plugged_s:
            raise LinkError("Cannot open the port.")
        self.opened, self._stale = self.opened + 1, False
        self.board.to_host.clear()
        return self

    def close(self) -> None:
        """There is nothing to let go of."""

    @property
    def in_waiting(self) -> int:
        return len(self.board.to_host)

    def write(self, data: bytes) -> None:
        if self._stale:
            raise OSError("unplugged")
        self.board.from_host += data

    def read(self, size: int) -> bytes:
        until_s = self.board.now_s + 0.05
        while not self.board.to_host and self.board.now_s < until_s:
            self._turn()
        if self._stall_s:
            stall_s, self._stall_s = self._stall_s, 0.0
            self.sleep(stall_s)
        if self._stale:
            raise OSError("unplugged")
        data = bytes(self.board.to_host[:size])
        del self.board.to_host[:size]
        return data

    def _turn(self) -> None:
        if self._stale:
            self.board.to_host.clear()
        if len(self.board.to_host) < _PORT_BYTES:
            self.app.turn()
        else:
            self.board.pass_time(0.004)
        while self.faults and self.faults[0][0] <= self.sitting_s:
            self._befall(*self.faults.pop(0)[1:])

    def _befall(self, fault: str, duration_s: float) -> None:
        if fault == "mark":
            self.marks_s.append(self.sitting_s)
            self.recorder.mark(f"mark {len(self.marks_s)}")
        elif fault == "stall":
            self._stall_s = duration_s
        elif fault == "kill":
            self.killed_s = self.sitting_s
            journal = self.recorder._journal
            journal._entries.put(None)
            journal._thread.join()
            journal._write(sync=False)
            self.journal_at_kill = journal.path.read_bytes()
            raise Killed
        if fault in ("unplug", "unpower"):
            self._stale, self._plugged_s = True, self.board.now_s + duration_s
        if fault in ("reset", "unpower"):
            self.board.restart()
            self.app = App(self.board)


def random_faults(chance: random.Random) -> list[tuple[float, str, float]]:
    """Return up to four faults, three marks and, now and then, a kill or a kit that dies."""
    kinds = chance.choices(["stall", "unplug", "unpower", "reset"], k=chance.randint(1, 4))
    faults = [(kind, chance.uniform(0.1, 4)) for kind in kinds] + [("mark", 0.0)] * 3
    faults += [("kill", 0.0)] * (chance.random() < 0.25)
    faults += [("unplug", 1e3)] * (chance.random() < 0.1)
    return sorted((chance.uniform(1, 23), kind, length_s) for kind, length_s in faults)


@contextlib.contextmanager
def _virtual(day: Day) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for module in _TIMED:
            stack.enter_context(mock.patch(f"zafu.{module}.time", day))
        stack.enter_context(mock.patch("zafu.sources.kit.open_port", day.open))
        yield


def sit(folder: Path, day: Day, protocol: Protocol = PROTOCOL) -> None:
    """Record through the day's faults. A kill leaves the folder as it then was."""
    with _virtual(day), Kit("port") as kit, contextlib.suppress(Killed):
        day.recorder = Recorder(kit, protocol, folder, participant=PARTICIPANT, seed=0)
        day.recorder.run()
    if day.killed_s is not None:
        (folder / "journal.bin").write_bytes(day.journal_at_kill)


def damage(folder: Path, chance: random.Random) -> None:
    """Spoil one block or bit of the journal, and lose the other files."""
    data = bytearray((folder / "journal.bin").read_bytes())
    at = chance.choice([0, len(data) - 1, *[chance.randrange(len(data))] * 4])
    block = slice(at - at % 4096, at - at % 4096 + 4096)
    how = chance.choice(["bit", "zeros", "noise", "gone"])
    if how == "bit":
        data[at] ^= 1 << chance.randrange(8)
    else:
        size = len(data[block])
        data[block] = {"zeros": bytes(size), "noise": chance.randbytes(size), "gone": b""}[how]
    for path in folder.iterdir():
        path.unlink()
    (folder / "journal.bin").write_bytes(data)


def facts_of(folder: Path) -> dict[str, Any]:
    """Return ``session.json``."""
    return json.loads((folder / "session.json").read_text(encoding="utf-8"))
