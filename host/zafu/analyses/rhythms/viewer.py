"""The sub-band viewer: the AR(2) root of each output, window by window (Liao 2007, 2.1-2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from shared_dsp import floating
from zafu.analyses.rhythms.band import RATE_HZ, viewer_band
from zafu.errors import UnsuitableError
from zafu.numerics.threads import by_channel
from zafu.numerics.windows import BoolArray, FloatArray, IntArray, all_usable
from zafu.settings import require

_LEAST_SAMPLES = 12  # half a second holds only 6 and 3 samples of the last two outputs
_WINDOWS_AT_ONCE = 1000  # these stay in the processor's cache


@dataclass(frozen=True)
class Grid:
    """The windows, in samples of the first output."""

    starts: IntArray
    length: int
    step: int
    usable: BoolArray

    @property
    def times_s(self) -> FloatArray:
        """The windows' centres."""
        return (self.starts + self.length / 2) / RATE_HZ


@dataclass(frozen=True)
class Roots:
    """Each output's pole, channels by windows. NaN where a window is constant or left out."""

    times_s: FloatArray
    hz: dict[int, FloatArray]
    """By output: ``hz[1]`` is f1."""
    radius: dict[int, FloatArray]


def subband_roots(
    eeg_uv: FloatArray,
    rate_hz: float,
    usable: BoolArray | None = None,
    *,
    window_s: float = 0.5,
    step_s: float = 0.25,
    outputs: Sequence[int] = (1, 2, 3, 4, 5, 6),
    filtered: bool = False,
) -> Roots:
    """Track the root frequencies f1 to f6. ``filtered`` input is 0.3-30 Hz at 200 Hz already."""
    band, usable = viewer_band(eeg_uv, rate_hz, usable, filtered=filtered)
    grid = window_grid(usable, window_s, step_s)
    tracks = np.array(
        list(by_channel(lambda row: channel_poles(band[row], grid, outputs), *band.shape))
    )
    tracks[..., ~grid.usable] = np.nan
    hz, radius = (dict(zip(outputs, part, strict=True)) for part in tracks.transpose(2, 1, 0, 3))
    return Roots(grid.times_s, hz, radius)


def check_windows(window_s: float, step_s: float) -> None:
    """Refuse windows that the viewer cannot use."""
    require(0.25 <= window_s <= 10, "window_s", window_s, "0.25 to 10")
    require(0.05 <= step_s <= window_s, "step_s", step_s, "from 0.05 to window_s")


def window_grid(usable: BoolArray, window_s: float, step_s: float) -> Grid:
    """Lay windows over the first output."""
    check_windows(window_s, step_s)
    length, step = round(window_s * RATE_HZ), round(step_s * RATE_HZ)
    starts = np.arange(0, len(usable) - length + 1, step)
    clean = all_usable(usable, starts, length)
    if not clean.any():
        raise UnsuitableError(f"Rhythms need {window_s:g} s of unbroken signal.")
    return Grid(starts, length, step, clean)


def channel_poles(
    band_uv: FloatArray, grid: Grid, outputs: Sequence[int]
) -> list[tuple[FloatArray, FloatArray]]:
    """Return the pole's frequency and radius in each of the named outputs of one channel."""
    bank = floating.subbands(band_uv.astype(float, copy=False), max(outputs))
    return [_poles(bank[output - 1], grid, 2 ** (output - 1)) for output in outputs]


def _poles(values: FloatArray, grid: Grid, factor: int) -> tuple[FloatArray, FloatArray]:
    length = max(grid.length // factor, _LEAST_SAMPLES)
    lags = np.full((3, len(grid.starts)), np.nan)
    if len(values) >= length:
        centres = (grid.starts + (grid.length - 1) / 2) / factor
        starts = np.floor(centres - length / 2 + 1).astype(int).clip(0, len(values) - length)
        windows = sliding_window_view(values, length)
        for first in range(0, len(starts), _WINDOWS_AT_ONCE):
            some = slice(first, first + _WINDOWS_AT_ONCE)
            lags[:, some] = floating.autocorrelations(windows[starts[some]])
    a1, a2 = floating.ar2(*lags)
    return floating.pole_hz(a1, a2, RATE_HZ / factor), floating.pole_radius(a2)
