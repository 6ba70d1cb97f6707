"""What other makers' amplifiers share: rows of values with stamps, made into a session's frames."""

import contextlib
import itertools
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from shared_dsp.rules import STEP_S
from zafu.errors import ZafuError
from zafu.sessions.bdf import storable_rate
from zafu.sessions.frames import Frame, value_frames
from zafu.sessions.session import Event
from zafu.sources.amplifier import Amplifier, Layout, LinkError, Silence
from zafu.sources.columns import Column, Columns
from zafu.sources.markers import Markers
from zafu.sources.placing import PacketCounter, Placer, Places, Times

RATES_HZ = (32, 20000)
_FIRST_S = 0.5


class Block(NamedTuple):
    """Samples by columns as they came, with their stamps in the source's own clock."""

    rows: NDArray[Any]
    stamps_s: Times
    skips: Places | None = None


class StampedAmplifier(Amplifier):
    """Open it with ``with``. A subclass connects, pulls and reconnects.

    Parameters
    ----------
    options
        Those of ``--option``.
    names
        Those of ``--channels``.
    """

    rate_hz = 0.0
    columns: Sequence[Column] = ()
    counter: PacketCounter | None = None
    full_scale_uv: float | None = None
    pulse_is_noise = False

    def __init__(self, options: Mapping[str, str], names: Sequence[str] = ()) -> None:
        self.options = options
        self.timing: dict[str, Any] = {}
        self._names = names
        self._warnings: list[str] = []
        self._waiting: list[Block] = []
        self._silence = Silence()
        self._pulled_s = self._heard_s = time.monotonic()
        self._afresh = False

    def __enter__(self) -> Self:
        try:
            self.open()
            if not RATES_HZ[0] <= self.rate_hz <= RATES_HZ[1]:
                raise ZafuError(
                    f"{self.board} has a rate of {self.rate_hz:g} Hz, and Zafu records at a steady"
                    f" {RATES_HZ[0]} to {RATES_HZ[1]}. Is it the EEG?"
                )
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def open(self) -> None:
        """Connect, and set the rate and the columns."""
        raise NotImplementedError

    def close(self) -> None:
        """Let go of the source."""
        raise NotImplementedError

    def start(self) -> None:
        """Make the samples flow."""
        raise NotImplementedError

    def pull(self) -> Block | None:
        """Return what has arrived, a second of it at most, without waiting."""
        raise NotImplementedError

    def pull_markers(self) -> list[tuple[float, str]]:
        """Return the markers of other streams, stamped in this one's clock."""
        return []

    def reconnect(self) -> bool:
        """Try to bring a silent source back. Return whether its stamps then tell of no loss."""
        raise NotImplementedError

    def prepare(self, rate_hz: int, gain: int, channels: tuple[str, ...]) -> Layout:
        self.start()
        first = self._first_rows()
        self._columns = columns = Columns(
            self.columns, self._names, self.options.get("unit", ""), first
        )
        self._warnings += columns.warnings
        self._placer = Placer(self.rate_hz, self.counter)
        self._markers = Markers(self._placer, first[:, columns.triggers], self._warnings.append)
        self._held = first[:0]
        width = len(columns.channels) + len(columns.auxiliary)
        facts = {
            "gain": None,
            "full_scale_uv": self.full_scale_uv,
            "auxiliary": columns.auxiliary,
            "timing": {"loss_found_by": "counter" if self.counter else "stamps", **self.timing},
        }
        return Layout(
            columns.channels,
            storable_rate(self.rate_hz),
            full_scale_uv=self.full_scale_uv,
            has_pulse=columns.has_pulse and not self.pulse_is_noise,
            has_detector=False,
            bytes_a_sample=width * (columns.dtype.itemsize + 3) + 4,
            facts=facts,
        )

    def begin(self) -> None:
        self._silence = Silence()

    def take(self) -> list[Frame]:
        block = self._waiting.pop(0) if self._waiting else self._paced_pull()
        if block:
            self._silence = Silence()
            self._hold(block)
        self._markers.add(self.pull_markers())
        silent = not block and self._silence.lasted(self.patience_s)
        frames = self._release(everything=silent)
        if silent and not frames:
            raise LinkError("The amplifier has fallen silent.")
        return frames

    def take_events(self) -> list[Event]:
        return self._markers.take()

    def take_warnings(self) -> list[str]:
        told = self._warnings.copy()
        self._warnings.clear()
        return told

    def resume(self, sample_at: Callable[[float], int]) -> bool:
        self._silence = Silence()
        if len(self._held) or self._waiting:
            return False
        self._markers.add(self.pull_markers())
        self._markers.place(up_to_s=time.monotonic() - self._heard_s)
        if not (block := self.pull()):
            self._afresh |= self.reconnect()
            raise LinkError("The amplifier is still silent.")
        self._waiting.append(block)
        now_s, stamps_s = time.monotonic(), block.stamps_s
        if not self._afresh and self._placer.follows(stamps_s[0], now_s - self._heard_s):
            return False
        while len(self._waiting) < 1 / STEP_S and (block := self.pull()):
            self._waiting.append(block)
        count = sum(len(block.rows) for block in self._waiting)
        self._afresh, self.offset = False, sample_at(time.monotonic() - count / self.rate_hz)
        self._placer.restart(self.offset)
        return True

    def end(self) -> list[Frame]:
        with contextlib.suppress(Exception):
            if not self._afresh and (block := self.pull()):
                self._hold(block)
            self._markers.add(self.pull_markers())
        frames = self._release(everything=True)
        self._markers.place(up_to_s=time.monotonic() - self._heard_s + 1)
        return frames

    def _first_rows(self) -> NDArray[Any]:
        """Wait for the first samples, which are kept."""
        silence = Silence()
        while sum(len(block.rows) for block in self._waiting) < _FIRST_S * self.rate_hz:
            if block := self._paced_pull():
                self._waiting.append(block)
            elif silence.lasted(5 * self.patience_s):
                raise LinkError(f"{self.board} is there, but sends no samples. Start its stream.")
        self._heard_s = time.monotonic()
        return np.concatenate([block.rows for block in self._waiting])

    def _paced_pull(self) -> Block | None:
        """Let a frame's worth gather, unless there is a backlog."""
        time.sleep(max(self._pulled_s + STEP_S - time.monotonic(), 0))
        block = self.pull()
        if not block or len(block.rows) < 4 * STEP_S * self.rate_hz:
            self._pulled_s = time.monotonic()
        return block

    def _hold(self, block: Block) -> None:
        leaps, now_s = self._placer.leaps, time.monotonic()
        self._placer.hold(block.stamps_s, block.skips, now_s - self._heard_s)
        self._held, self._heard_s = np.concatenate([self._held, block.rows]), now_s
        if self._placer.leaps and not leaps:
            self._warnings.append(
                "The source's clock has leapt. Any samples that were lost just then are not marked."
            )

    def _release(self, *, everything: bool) -> list[Frame]:
        places, stamps_s = self._placer.release(everything=everything)
        if not len(places):
            return []
        rows, self._held = np.split(self._held, [len(places)])
        self._markers.follow(places, rows[:, self._columns.triggers])
        values, others = self._columns.stored(rows), len(self._columns.auxiliary)
        edges = [0, *np.flatnonzero(np.diff(places) > 1) + 1, len(places)]
        return [
            frame
            for index, end in itertools.pairwise(edges)
            for frame in value_frames(
                int(places[index]), values[index:end], stamps_s[index:end], others
            )
        ]
