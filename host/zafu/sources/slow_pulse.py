"""Bringing a pulse that comes in packets of its own, at its own rate, onto the EEG's samples."""

import numpy as np
from numpy.typing import NDArray

from zafu.sources.placing import Places, Times

_FOLLOW_S = 10.0
_MOST_ERROR_S = 0.25
_KEPT = 4096
_WAIT_S = 0.5


class _Pace:
    """Makes steady times of stamps that are times of arrival."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._last_s = -np.inf

    def times_s(self, stamps_s: Times, skips: Places | int = 0) -> Times:
        steps_s = np.cumsum(np.ones(len(stamps_s)) + skips) / self._rate_hz
        error_s = float(np.median(stamps_s - steps_s)) - self._last_s
        if abs(error_s) > _MOST_ERROR_S:
            times_s = steps_s + np.median(stamps_s - steps_s)
        else:
            times_s = self._last_s + steps_s * (1 + error_s / _FOLLOW_S)
        self._last_s = times_s[-1]
        return times_s


class SlowPulse:
    """Holds EEG rows, for half a second at most, until the pulse has caught up with them."""

    def __init__(self, eeg_rate_hz: float, pulse_rate_hz: float) -> None:
        self._paces = _Pace(eeg_rate_hz), _Pace(pulse_rate_hz)
        self._pulse = np.zeros((0, 2))
        self._rows: NDArray[np.float64] | None = None

    def add_pulse(self, values: Times, stamps_s: Times) -> None:
        """Take more of the pulse."""
        if len(values):
            more = np.column_stack([self._paces[1].times_s(stamps_s), values])
            self._pulse = np.vstack([self._pulse, more])[-_KEPT:]

    def joined(
        self, rows: NDArray[np.float64], stamps_s: Times, skips: Places | int, *, everything: bool
    ) -> NDArray[np.float64]:
        """Take rows, and return the oldest ones with the pulse as one more column."""
        times_s = self._paces[0].times_s(stamps_s, skips) if len(rows) else stamps_s
        held = np.column_stack([rows, times_s])
        held = held if self._rows is None else np.vstack([self._rows, held])
        pulse_s, values = self._pulse.T if len(self._pulse) else ([-np.inf], [np.nan])
        until_s = (
            max(pulse_s[-1], held[-1, -1] - _WAIT_S) if len(held) and not everything else np.inf
        )
        ready, self._rows = np.split(held, [np.searchsorted(held[:, -1], until_s, "right")])
        ready[:, -1] = np.interp(ready[:, -1], pulse_s, values, right=np.nan)
        return ready
