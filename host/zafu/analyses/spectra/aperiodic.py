"""The aperiodic part of a spectrum, and the alpha peak that stands above it.

The model is that of Donoghue et al. 2020: log power is a straight line in log frequency, with
Gaussian peaks on top. Here the line is fitted to the points that lie under no peak.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import signal, special

from zafu.numerics.windows import FloatArray

FIT_HZ = (2.0, 30.0)
"""Above drift and most of a blink, and under most muscle and the amplifiers' own filters."""
_ROUNDS = 30
_FLOOR_LOG10 = 0.03  # how far a real spectrum strays from a line, however long the recording
_PEAK_SDS = 2.5  # a point this far above the line belongs to a peak, and has no weight
_LEAST_PEAK = 1.5  # times the aperiodic part


class Aperiodic(NamedTuple):
    """Power falls as ``10 ** offset / hz ** exponent``."""

    exponent: float
    offset: float

    def density(self, hz: FloatArray) -> FloatArray:
        return 10**self.offset / hz**self.exponent


def fit_aperiodic(hz: FloatArray, density: FloatArray, windows: int) -> Aperiodic:
    """Fit a line to the log spectrum, giving less and less weight to what stands above it.

    ``windows`` is the number of periodograms in ``density``, which tells how noisy it is.
    """
    if len(hz) < 8 or not (density > 0).all():
        return Aperiodic(math.nan, math.nan)
    log_hz, log_density = np.log10(hz), np.log10(density)
    noise = math.hypot(math.sqrt(special.polygamma(1, windows)) / math.log(10), _FLOOR_LOG10)
    weights = np.ones(len(hz))
    # The limit closes in slowly, so that the line sinks from the middle to the spectrum's floor.
    for limit in np.geomspace(max(1.0, _PEAK_SDS * noise), _PEAK_SDS * noise, _ROUNDS):
        slope, offset = _weighted_line(log_hz, log_density, weights)
        above = (log_density - offset - slope * log_hz).clip(0, limit)
        weights = (1 - (above / limit) ** 2) ** 2  # Tukey's biweight, on one side
    return Aperiodic(-slope, offset)


def peak_frequency_hz(
    hz: FloatArray, density: FloatArray, windows: int, search_hz: tuple[float, float]
) -> float:
    """Return the centre of what stands above the aperiodic part, or NaN if no peak does.

    The excess is taken as a ratio, so that strong theta does not outweigh a weak alpha peak. It is
    squared, so that the centre keeps to the highest peak, and moves smoothly between two alike.
    """
    background = fit_aperiodic(hz, density, windows).density(hz)
    chance = special.gammaincinv(windows, 0.9995) / windows
    excess = (density / background - 1).clip(0)
    peaks = signal.find_peaks(excess, height=max(_LEAST_PEAK, chance) - 1)[0]
    searched = (hz >= search_hz[0]) & (hz <= search_hz[1])
    if not searched[peaks].any():
        return math.nan
    return float(np.average(hz[searched], weights=excess[searched] ** 2))


def _weighted_line(x: FloatArray, y: FloatArray, weights: FloatArray) -> tuple[float, float]:
    mean_x, mean_y = weights @ x / weights.sum(), weights @ y / weights.sum()
    slope = (weights * (x - mean_x)) @ y / ((weights * (x - mean_x)) @ x)
    return float(slope), float(mean_y - slope * mean_x)
