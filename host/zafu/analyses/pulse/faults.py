"""Saying why a pulse signal cannot be used, and what to do about it.

The thresholds are Zafu's own, set on planted faults and on the real pulses of the tests.
"""

from enum import Enum, auto

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from zafu.analyses.pulse import upstrokes
from zafu.analyses.pulse.beats import (
    FINDING_HZ,
    GOOD_QUALITY,
    SHORTEST_S,
    Beats,
    find_beats,
    is_flat,
)
from zafu.analyses.pulse.positions import TINY
from zafu.analyses.pulse.trace import as_samples, as_trace
from zafu.numerics.windows import FloatArray, runs

NO_SIGNAL = "There is no signal from the pulse sensor: check its lead, and move it onto the pulse."
CLIPPING = "The pulse signal is clipping: loosen the sensor or lower its gain."
UPSIDE_DOWN = "The pulse sensor is upside down: turn it over, or swap its two leads."
TOO_FEW = "There are too few beats that are clean: rest the hand, and keep it still."

_FEWEST_BEATS, _LEAST_CLEAN_SHARE = 4, 0.55  # in a sphygmogram
_TOP_CODES = (65_500, 2**16)  # of the kit's converter
_LEAST_UPSTROKE = 4  # times the rms of the noise's slope
_BASELINE_S = 1.5
_UPSIDE_DOWN_ASYMMETRY = -0.05
_PIECE_S = 600  # in which to look for a first clean beat
_NEAR_THE_TOP, _MOST_NEAR_THE_TOP = 0.01, 0.09  # of the range, and of the time
_MOST_AT_THE_TOP, _MOST_AT_THE_BOTTOM = 0.015, 0.04  # of the time
_ABRUPT_S, _ABRUPT_STEP = 0.02, 0.04  # the step is a share of the range


class Fault(Enum):
    """What is wrong with a pulse signal."""

    NO_SIGNAL = auto()
    CLIPPING = auto()
    UPSIDE_DOWN = auto()
    TOO_FEW = auto()

    @property
    def message(self) -> str:
        """The fault and its cure, in words."""
        return {
            Fault.NO_SIGNAL: NO_SIGNAL,
            Fault.CLIPPING: CLIPPING,
            Fault.UPSIDE_DOWN: UPSIDE_DOWN,
            Fault.TOO_FEW: TOO_FEW,
        }[self]


def judge_sphygmogram(signal: ArrayLike, rate_hz: float) -> str | None:
    """Return None if about 10 s of pulse can be used, or else the fault and its cure."""
    values = as_samples(signal, rate_hz)
    if fault := find_fault(values, rate_hz):
        return fault.message
    beats = find_beats(values, rate_hz)
    clean = (beats.quality >= GOOD_QUALITY).sum()
    if clean < _FEWEST_BEATS:
        return TOO_FEW
    clean_s = clean * np.median(np.diff(beats.upstroke_s))
    return None if clean_s >= _LEAST_CLEAN_SHARE * len(values) / rate_hz else TOO_FEW


def signal_fault(signal: ArrayLike, rate_hz: float) -> str | None:
    """Name no signal, clipping or an upside-down sensor, in a segment of any length."""
    fault = find_fault(as_samples(signal, rate_hz), rate_hz)
    return fault.message if fault else None


def find_fault(values: FloatArray, rate_hz: float, beats: Beats | None = None) -> Fault | None:
    """Return what ``signal_fault`` puts into words. Known ``beats`` save a search."""
    if len(values) < SHORTEST_S * rate_hz:
        return Fault.TOO_FEW
    if is_flat(values):
        return Fault.CLIPPING if _TOP_CODES[0] <= values[0] < _TOP_CODES[1] else Fault.NO_SIGNAL
    lean = asymmetry(values, rate_hz)
    if lean is None:
        return Fault.NO_SIGNAL
    if _is_clipped(values, rate_hz):
        return Fault.CLIPPING
    upright = _has_a_beat(values, rate_hz) if beats is None else any(beats.quality >= GOOD_QUALITY)
    if not (upright or _has_a_beat(-values, rate_hz)):
        return Fault.NO_SIGNAL
    return Fault.UPSIDE_DOWN if lean < _UPSIDE_DOWN_ASYMMETRY else None


def is_upside_down(values: FloatArray, rate_hz: float) -> bool:
    """Tell whether a pulse falls at each beat, as the light at an optical sensor does."""
    if len(values) < SHORTEST_S * rate_hz or is_flat(values):
        return False
    return (asymmetry(values, rate_hz) or 0) < _UPSIDE_DOWN_ASYMMETRY


def asymmetry(values: FloatArray, rate_hz: float) -> float | None:
    """Return a number that is positive for an upright pulse, or None if there is only noise.

    A pulse rises faster than it falls, and spends less time high than low.
    """
    trace = as_trace(values, rate_hz)
    wave = trace.smoothed(FINDING_HZ)
    slope = upstrokes.rises(wave, trace.rate_hz)
    rise, fall = (np.median(upstrokes.block_maxima(s * slope, trace.rate_hz)) for s in (1, -1))
    del slope
    if max(rise, fall) <= _LEAST_UPSTROKE * trace.slope_noise(FINDING_HZ) * trace.rate_hz:
        return None
    wave -= ndimage.uniform_filter1d(wave, round(_BASELINE_S * trace.rate_hz))
    low, middle, high = np.quantile(wave, [0.03, 0.5, 0.97])
    skew = (high + low - 2 * middle) / (high - low + TINY)
    return float((rise - fall) / (rise + fall) + skew / 2)


def _has_a_beat(values: FloatArray, rate_hz: float) -> bool:
    pieces = np.array_split(values, max(int(len(values) / rate_hz / _PIECE_S), 1))
    return any((find_beats(piece, rate_hz).quality >= GOOD_QUALITY).any() for piece in pieces)


def _is_clipped(values: FloatArray, rate_hz: float) -> bool:
    peak_to_peak = np.ptp(values)
    near_the_top = values > values.max() - _NEAR_THE_TOP * peak_to_peak
    if near_the_top.mean() > _MOST_NEAR_THE_TOP:  # a limit that noise blurs
        return True
    reach = max(round(_ABRUPT_S * rate_hz), 1)
    for limit, share in ((values.max(), _MOST_AT_THE_TOP), (values.min(), _MOST_AT_THE_BOTTOM)):
        held = runs(values == limit)
        held = held[held[:, 1] - held[:, 0] > max(reach, 2)]
        # A wave leaves a limit abruptly, but a level floor of its own gently.
        beside = values.take(held + np.array([-reach, reach - 1]), mode="clip")
        abrupt = np.abs(beside - limit).max(axis=1) > _ABRUPT_STEP * peak_to_peak
        if np.diff(held[abrupt]).sum() > share * len(values):
            return True
    return False
