"""A pulse that was sampled unevenly, as by a camera or a busy microcontroller."""

import numpy as np
from scipy import interpolate

from zafu.numerics.windows import FloatArray, IntArray

# These are Zafu's own, set on simulated loggers.
_FEWEST_ROWS = 100
_LEAST_USABLE = 0.8  # of the rows; where more share a stamp, they came in packets
_LEAST_STRAY, _LEAST_STRAY_S = 0.15, 0.002  # the first is a share of the sampling period
_NO_ROUGHER = 1.02
_GAP_S = 0.25  # across which a pulse cannot be drawn


def evened(
    values: FloatArray, stamps_s: FloatArray, places: IntArray, rate_hz: float
) -> tuple[FloatArray, FloatArray] | None:
    """Return the samples on an even grid with NaN in its gaps, and each row's time on that.

    None if the stamps are even, or if they only tell when even samples arrived. The wave itself
    shows which: it is smoother on the clock by which it was sampled.
    """
    times_s = stamps_s - stamps_s[0]
    row_times_s = times_s
    usable = np.isfinite(values).all(axis=0) & (np.diff(times_s, prepend=-np.inf) > 0)
    if (np.diff(times_s) < 0).any() or usable.sum() < max(
        _FEWEST_ROWS, _LEAST_USABLE * len(usable)
    ):
        return None
    values, times_s, places = values[:, usable], times_s[usable], places[usable]
    stray_s = np.std(times_s - np.polyval(np.polyfit(places, times_s, 1), places))
    if stray_s < max(_LEAST_STRAY / rate_hz, _LEAST_STRAY_S):
        return None
    if _roughness(values, times_s) > _NO_ROUGHER * _roughness(values, places.astype(float)):
        return None
    grid_s = np.arange(times_s[0], times_s[-1], 1 / rate_hz)
    even = interpolate.Akima1DInterpolator(times_s, values, axis=1)(grid_s)
    waits_s = np.diff(times_s)[np.searchsorted(times_s, grid_s, "right") - 1]
    even[:, waits_s > max(_GAP_S, 3 / rate_hz)] = np.nan
    return even, (row_times_s - times_s[0]).clip(0)


def _roughness(values: FloatArray, times: FloatArray) -> float:
    """Return how far the samples lie from the line between their neighbours."""
    share = (times[1:-1] - times[:-2]) / (times[2:] - times[:-2])
    expected = values[:, :-2] + share * (values[:, 2:] - values[:, :-2])
    return float(np.abs(values[:, 1:-1] - expected).mean())
