"""The heart's slow oscillation, and the Poincaré measures of its intervals."""

import math
from typing import NamedTuple

import numpy as np
from scipy import signal

from zafu.analyses.pulse.variability import GRID_HZ, SHORTEST_TIME_DOMAIN_S, evenly_sampled_ms
from zafu.numerics.windows import FloatArray

SLOW_HZ = (0.03, 0.15)
"""From two breaths a minute, as some meditators take, to the top of the low-frequency band."""
_WINDOW_S = 110
_HALF_WIDTH_HZ = 0.02  # the main lobe of that Hann window


class SlowOscillation(NamedTuple):
    """The highest peak of the intervals' spectrum. NaN from under two minutes of clean beats."""

    slow_hz: float = math.nan
    slow_amplitude_ms: float = math.nan
    """Of the sine wave that has the peak's power: half of its height from trough to crest."""


class Poincare(NamedTuple):
    """The spread of each interval plotted against the next. NaN from under 30 s of clean beats."""

    sd1_ms: float = math.nan
    """Across the diagonal: from beat to beat."""
    sd2_ms: float = math.nan
    """Along it: over longer times."""
    sd1_sd2: float = math.nan


def slow_oscillation(intervals_s: FloatArray, ends_s: FloatArray) -> SlowOscillation:
    """Find the strongest slow wave in intervals that end at these times. NaN is skipped."""
    _, even_ms = evenly_sampled_ms(intervals_s, ends_s)
    if not len(even_ms):
        return SlowOscillation()
    length = min(len(even_ms), _WINDOW_S * GRID_HZ)
    hz, density = signal.welch(even_ms, GRID_HZ, nperseg=length, nfft=4096, detrend="linear")
    peaks = signal.find_peaks(density)[0]
    peaks = peaks[(hz[peaks] >= SLOW_HZ[0]) & (hz[peaks] <= SLOW_HZ[1])]
    if not len(peaks):
        return SlowOscillation()
    peak_hz = hz[peaks[density[peaks].argmax()]]
    power_ms2 = density[np.abs(hz - peak_hz) <= _HALF_WIDTH_HZ].sum() * hz[1]
    return SlowOscillation(float(peak_hz), math.sqrt(2 * power_ms2))


def poincare(intervals_s: FloatArray) -> Poincare:
    """Measure the pairs of neighbouring intervals that are both known."""
    earlier_ms, later_ms = 1e3 * intervals_s[:-1], 1e3 * intervals_s[1:]
    both_known = np.isfinite(earlier_ms) & np.isfinite(later_ms)
    if np.nansum(intervals_s) < SHORTEST_TIME_DOMAIN_S or both_known.sum() < 2:
        return Poincare()
    across_ms = float(np.std((later_ms - earlier_ms)[both_known], ddof=1)) / math.sqrt(2)
    along_ms = float(np.std((later_ms + earlier_ms)[both_known], ddof=1)) / math.sqrt(2)
    return Poincare(across_ms, along_ms, across_ms / along_ms if along_ms else math.nan)
