"""The waves that follow a beat's upstroke, of which two may be its tidal and its dicrotic wave.

The thresholds are Zafu's own, set on the planted and real pulses of ``make bench ONLY=pulse``.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import signal as dsp

from zafu.analyses.pulse.positions import downward_crossings, height_at, highest
from zafu.analyses.pulse.trace import Trace
from zafu.numerics.windows import BoolArray, FloatArray, IntArray

_SAME_PEAK_SAMPLES = 1.5  # a peak of the slope this near an upstroke is that upstroke
_LONGEST_WAVE_S = 0.6
_LEAST_PROMINENCE = 2.5  # times the rms of the noise's slope
_CONVERTER_STEPS = 1.5  # a wave no higher, across one of the converter's bad codes, is that code


@dataclass(frozen=True)
class LaterWaves:
    """Every place where a falling pulse rises again or flattens. Positions are in samples."""

    steepest: IntArray
    """The peak of the slope."""
    beat: IntArray
    """The index of the upstroke before it."""
    valley: FloatArray
    crest: FloatArray
    rises: BoolArray
    """Whether the pulse really turns upwards. If not, the wave is only a shoulder."""
    prominence: FloatArray
    """Of the slope's peak, in units a sample."""
    amplitude: FloatArray
    """How far the wave lifts the pulse off its former course."""


def find_later_waves(
    wave: FloatArray,
    slope: FloatArray,
    drift: FloatArray,
    upstrokes: FloatArray,
    trace: Trace,
    slope_noise: float,
) -> LaterWaves:
    """Return a wave for each peak of the slope that is neither an upstroke nor noise."""
    peaks, _ = dsp.find_peaks(slope)
    next_upstroke = np.r_[upstrokes, np.inf][np.searchsorted(upstrokes, peaks - _SAME_PEAK_SAMPLES)]
    peaks = peaks[next_upstroke - peaks > _SAME_PEAK_SAMPLES]
    with warnings.catch_warnings(action="ignore"):  # of peaks with no prominence, on a flat line
        bases = dsp.peak_prominences(slope, peaks, round(_LONGEST_WAVE_S * trace.rate_hz))
        _, former_slope, left, right = dsp.peak_widths(slope, peaks, 1, bases)
    prominence = bases[0]
    amplitude = height_at(wave, right) - height_at(wave, left) - former_slope * (right - left)
    levels: list[FloatArray] = [
        height_at(wave, edge) + height_at(drift, edge) for edge in (left, right)
    ]
    from_converter = _crosses_a_bad_code(levels, trace)
    from_converter &= amplitude < _CONVERTER_STEPS * trace.bad_step
    kept = (prominence > _LEAST_PROMINENCE * slope_noise) & ~from_converter
    peaks, left = peaks[kept], left[kept]

    minima, maxima = downward_crossings(-slope), downward_crossings(slope)
    valley = minima[np.searchsorted(minima, peaks) - 1]
    crest = maxima[np.searchsorted(maxima, peaks)]
    rises = (slope[peaks] > 0) & np.isfinite(valley) & np.isfinite(crest)
    # A shoulder has no turning points. It begins where it bends most, and crests where flattest.
    shoulders = peaks[~rises].astype(float)
    valley[~rises] = highest(np.gradient(slope), left[~rises], shoulders)
    crest[~rises] = highest(slope, shoulders - 1, shoulders + 1)
    return LaterWaves(
        steepest=peaks,
        beat=(np.searchsorted(upstrokes, peaks) - 1).clip(0),
        valley=valley,
        crest=crest,
        rises=rises,
        prominence=prominence[kept],
        amplitude=amplitude[kept],
    )


def _crosses_a_bad_code(levels: list[FloatArray], trace: Trace) -> BoolArray:
    low, high = np.minimum(*levels) - trace.bad_step, np.maximum(*levels) + trace.bad_step
    return np.searchsorted(trace.bad_levels, low) < np.searchsorted(trace.bad_levels, high)
