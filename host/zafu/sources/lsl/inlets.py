"""One LSL stream with its clock, and all the marker streams that come and go."""

import contextlib
import os
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zafu.errors import ZafuError

OWN_PREFIX = f"zafu-{os.getpid()}-"
"""Opens the source id of the streams that this process offers."""
ANSWER_S = 10.0
_BUFFER_S = 120
_SAME_CLOCK_S = 0.005
UNIX_S = 1e9
"""A stamp above this counts from 1970, as muse-lsl's and BlueMuse's do by default."""
_LOOK_S = 0.25
_MOST_MARKERS = 256  # at a time


class Inlet:
    """Reads a stream. To ``recover`` is to follow any sender that has the same source id."""

    def __init__(self, pylsl: Any, info: Any, *, recover: bool) -> None:
        self.info = info
        self.lost = False
        self.raw = pylsl.StreamInlet(info, _BUFFER_S, recover=recover, as_numpy=True)
        self._lost_error = pylsl.util.LostError
        self._correction_s: float | None = None

    def correction_s(self, timeout_s: float = 0.0) -> float | None:
        """Return what takes its stamps to this computer's LSL clock, once that is known."""
        with contextlib.suppress(RuntimeError):  # pylsl's errors for a timeout and a lost stream
            self._correction_s = self.raw.time_correction(timeout_s)
        return self._correction_s

    def pull(self, most: int) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """Return the rows and the stamps that have arrived."""
        try:
            return self.raw.pull_chunk(0.0, most)
        except self._lost_error:
            self.lost = True
            return np.zeros((0, 0)), np.zeros(0)


def identity(info: Any) -> tuple[str, ...]:
    """Return what stays the same while liblsl can follow a stream."""
    return info.name(), info.type(), info.source_id() or info.uid()


def is_markers(info: Any) -> bool:
    """Return whether a stream holds markers."""
    named = info.type().lower().startswith(("marker", "event", "trigger", "stim", "tag"))
    return named or (not info.nominal_srate() and info.channel_format() == 3)  # strings


class MarkerStreams:
    """Follows ``all`` marker streams, ``none``, or those in a list of names."""

    def __init__(self, pylsl: Any, resolver: Any, wanted: str, amplifier_id: str = "") -> None:
        self._amplifier_id = amplifier_id
        self._pylsl = pylsl
        self._resolver = resolver
        self._all = wanted.lower() == "all"
        names = [] if self._all or wanted.lower() == "none" else wanted.split(",")
        self._names = {name.strip() for name in names}
        self._inlets: dict[tuple[str, ...], Inlet] = {}
        self._unplaced: list[tuple[Inlet, float, str]] = []
        self._last: dict[Inlet, str] = {}
        self._looked_s = 0.0

    def open(self) -> list[str]:
        """Connect to those that are there, and return their names."""
        deadline_s = time.monotonic() + ANSWER_S
        self._look()
        while absent := self._names - {name for name, *_ in self._inlets}:
            if time.monotonic() > deadline_s:
                raise ZafuError(f"No LSL stream is named {min(absent)}. Start it first.")
            time.sleep(_LOOK_S)
            self._look()
        for inlet in self._inlets.values():
            with contextlib.suppress(RuntimeError):
                inlet.raw.open_stream(ANSWER_S)
            inlet.correction_s(ANSWER_S)
        return sorted(name for name, *_ in self._inlets)

    def pull(
        self, correction_s: float, host: str | None = None, *, unix: bool = False
    ) -> list[tuple[float, str]]:
        """Return the new markers in Unix time, or else in the LSL clock of this host.

        ``correction_s`` takes that clock to this computer's.
        """
        if time.monotonic() - self._looked_s > _LOOK_S:
            self._look()
        for inlet in self._inlets.values():
            while len((pulled := inlet.pull(_MOST_MARKERS))[1]):
                for row, stamp_s in zip(*pulled, strict=True):
                    text = " ".join(map(_text, row)).strip()
                    # A stream with a rate repeats its present code.
                    idle = text in ("", "0", self._last.get(inlet))
                    self._last[inlet] = text
                    of_the_line = (
                        self._amplifier_id and inlet.info.source_id() == self._amplifier_id
                    )
                    released = of_the_line and text in ("0", "-1")
                    if not (released or (idle and inlet.info.nominal_srate())):
                        self._unplaced.append((inlet, float(stamp_s), text))
        waiting, self._unplaced, markers = self._unplaced, [], []
        to_unix_s = _to_unix_s(self._pylsl) if waiting else 0.0
        for inlet, stamp_s, text in waiting:
            if stamp_s > UNIX_S:
                markers.append((stamp_s if unix else stamp_s - to_unix_s - correction_s, text))
            elif (own_s := inlet.correction_s()) is None:
                self._unplaced.append((inlet, stamp_s, text))
            elif unix:
                markers.append((stamp_s + own_s + to_unix_s, text))
            elif inlet.info.hostname() == host and abs(own_s - correction_s) < _SAME_CLOCK_S:
                markers.append((stamp_s, text))  # two estimates of one clock would only add noise
            else:
                markers.append((stamp_s + own_s - correction_s, text))
        return markers

    def _look(self) -> None:
        self._looked_s = time.monotonic()
        for info in self._resolver.results():
            wanted = is_markers(info) if self._all else info.name() in self._names
            own = info.source_id().startswith(OWN_PREFIX)
            if wanted and not own and identity(info) not in self._inlets:
                self._inlets[identity(info)] = inlet = Inlet(self._pylsl, info, recover=True)
                inlet.correction_s()


def _to_unix_s(pylsl: Any) -> float:
    """Return what takes LSL's clock to Unix time, by the least interrupted of three readings."""
    readings = [(pylsl.local_clock(), time.time(), pylsl.local_clock()) for _ in range(3)]
    before_s, unix_s, after_s = min(readings, key=lambda reading: reading[2] - reading[0])
    return unix_s - (before_s + after_s) / 2


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else f"{value:.10g}"
