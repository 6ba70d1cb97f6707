"""Finding each beat by its upstroke, and scoring it by its likeness to the others.

The thresholds are Zafu's own, set on the planted and real pulses of ``make bench ONLY=pulse``.
"""

import numpy as np
from scipy import ndimage
from scipy import signal as dsp

from zafu.analyses.pulse.positions import TINY
from zafu.analyses.pulse.trace import USUAL_PERIOD_S
from zafu.numerics.windows import BoolArray, FloatArray, IntArray

_HALF_RISE_S = 0.04
_REFRACTORY_S = 0.22  # leaves room for 200 beats a minute
_BLOCK_S = 2.0  # holds a beat down to 30 a minute
_ECHO_S = 0.45  # a weaker rise this soon after a beat is its dicrotic wave
_SURE, _POSSIBLE = 0.55, 0.08  # of the neighbourhood's upstrokes
_ECHO_SHARE = 0.75  # of the rise before it
_AT_AN_END = 0.8 * _SURE  # where the rhythm has a beat on one side only
_NEIGHBOUR_BLOCKS, _NEIGHBOUR_PERIODS, _NEIGHBOUR_BEATS = 5, 11, 15
_TOO_SOON, _ROOM, _TOO_LATE = 0.5, 0.7, 1.4  # of the local period
_LONGEST_LONE_BEAT_S = 1.6
_COMPARED = np.linspace(-0.25, 0.7, 32)  # periods from the upstroke
_WILD_AMPLITUDE = 3  # times that of the neighbours


def rises(wave: FloatArray, rate_hz: float) -> FloatArray:
    """Return the slope over 80 ms in units a second, less the drift's."""
    half = round(_HALF_RISE_S * rate_hz)
    padded = np.pad(wave, half, "edge")
    rise = padded[2 * half :] - padded[: -2 * half]
    del padded
    rise *= rate_hz / (2 * half)
    rise -= ndimage.uniform_filter1d(rise, round(_BLOCK_S * rate_hz))
    return rise


def block_maxima(values: FloatArray, rate_hz: float) -> FloatArray:
    """Return the largest value in each 2 s. The last block takes what is left over."""
    block = round(_BLOCK_S * rate_hz)
    return np.maximum.reduceat(values, np.arange(max(len(values) // block, 1)) * block)


def find_upstrokes(rise: FloatArray, rate_hz: float) -> IntArray:
    """Take the strong rises, and then look for weaker ones wherever the rhythm lacks a beat."""
    found, _ = dsp.find_peaks(rise, height=0, distance=round(_REFRACTORY_S * rate_hz))
    usual = ndimage.median_filter(block_maxima(rise, rate_hz), _NEIGHBOUR_BLOCKS, mode="mirror")
    blocks = np.minimum(found // round(_BLOCK_S * rate_hz), len(usual) - 1)
    strength = rise[found] / np.maximum(usual[blocks], 1e-3 * usual.max())
    found, strength = found[strength > _POSSIBLE], strength[strength > _POSSIBLE]
    sure = strength > _SURE
    sure[1:] &= (np.diff(found) > _ECHO_S * rate_hz) | (strength[1:] > _ECHO_SHARE * strength[:-1])
    beats = np.flatnonzero(sure)
    if len(beats) < 3:
        return found[beats]
    periods = local_periods(found[beats], rate_hz, len(rise))
    for index in np.flatnonzero(np.diff(found[beats]) < _TOO_SOON * periods[:-1]):
        sure[min(beats[index : index + 2], key=lambda beat: strength[beat])] = False
    _add_missing_beats(sure, found, strength, found[beats], periods)
    return found[sure]


def _add_missing_beats(
    sure: BoolArray, found: IntArray, strength: FloatArray, beats: IntArray, periods: FloatArray
) -> None:
    """Mark as ``sure`` the strongest rise in each pause that has room for a beat."""
    edges = np.r_[-1, np.flatnonzero(sure), len(found)]
    places = np.r_[found, np.inf, -np.inf]  # so that the two ends have room without limit
    periods = np.interp(places[edges], beats, periods)
    lacking = np.flatnonzero(np.diff(places[edges]) > _TOO_LATE * periods[:-1])
    gaps = [(edges[index], edges[index + 1], periods[index]) for index in lacking]
    while gaps:
        before, after, period = gaps.pop()
        least = _POSSIBLE if 0 <= before < after < len(found) else _AT_AN_END
        fitting = [
            index
            for index in range(before + 1, after)
            if min(found[index] - places[before], places[after] - found[index]) > _ROOM * period
            and strength[index] > least
        ]
        if fitting:
            best = max(fitting, key=lambda index: strength[index])
            sure[best] = True
            gaps += [(before, best, period), (best, after, period)]


def local_periods(upstrokes: IntArray, rate_hz: float, length: int) -> FloatArray:
    """Return the median beat length around each beat, in samples."""
    if len(upstrokes) < 2:  # a lone beat lasts longer than the silence on either side of it
        silence = np.maximum(upstrokes, length - upstrokes)
        return (1.1 * silence).clip(USUAL_PERIOD_S * rate_hz, _LONGEST_LONE_BEAT_S * rate_hz)
    periods = ndimage.median_filter(np.diff(upstrokes), _NEIGHBOUR_PERIODS, mode="mirror")
    return np.minimum(np.r_[periods, periods[-1]], _BLOCK_S * rate_hz)


def likeness(wave: FloatArray, upstrokes: IntArray, periods: FloatArray) -> FloatArray:
    """Return each beat's correlation with the median beat, from 0 to 1; 0 if far too large."""
    places = (upstrokes[:, None] + periods[:, None] * _COMPARED).round()
    shapes = wave.take(places.astype(int), mode="clip")
    shapes -= shapes.mean(axis=1, keepdims=True)
    amplitudes = np.linalg.norm(shapes, axis=1) + TINY
    shapes /= amplitudes[:, None]
    usual = np.median(shapes[:: len(shapes) // 200 + 1], axis=0)
    scores = (shapes @ usual / (np.linalg.norm(usual) + TINY)).clip(0, 1)
    neighbours = ndimage.median_filter(amplitudes, _NEIGHBOUR_BEATS, mode="mirror")
    return np.where(amplitudes < _WILD_AMPLITUDE * neighbours, scores, 0.0)
