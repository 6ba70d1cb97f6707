"""Heart rate and its variability, from the intervals between pulse beats."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, interpolate, ndimage, signal

from zafu.analyses.pulse.beats import Beats
from zafu.numerics.windows import BoolArray, FloatArray

LF_HZ, HF_HZ = (0.04, 0.15), (0.15, 0.4)  # the Task Force of 1996
SHORTEST_TIME_DOMAIN_S = 30
SHORTEST_SPECTRUM_S = 110  # two minutes, less the beats at the edges
GRID_HZ = 4
# These are Zafu's own, set on MIT-BIH record 100 and on planted slow breathing.
_LOCAL_BEATS = 31
_USUAL_PERCENTILE, _UNUSUAL = 65, 3
_LEAST_PREMATURITY = 0.08  # in logarithms, against the interval before
_WILD = (0.55, 1.6)  # of the local median
_HALVED = 1.2  # likewise, for two intervals together
_JUMPS = (0.18, 0.45)  # the least and the greatest limit, in logarithms
_LONE = 0.75  # of that limit
_SIGH = 0.3  # the greatest jump that a deep breath gives
_PASSES = 4
_SEGMENT_S = 256  # of the spectrum
_LEAST_COVERED = 0.8  # of the time, by normal intervals, for a spectrum
_HOLE_S = 0.8  # from the nearest normal beat


@dataclass(frozen=True)
class Variability:
    """NaN where there are too few good beats for a measure."""

    intervals: int
    rate_bpm: float = math.nan
    sdnn_ms: float = math.nan
    rmssd_ms: float = math.nan
    lf_ms2: float = math.nan
    hf_ms2: float = math.nan
    lf_hf: float = math.nan
    dropped: int = 0
    """Intervals beside a poor, missed or premature beat."""


def normal_intervals_s(beats: Beats) -> FloatArray:
    """Return the time from each beat to the next; NaN beside a poor, missed or premature beat.

    Slow breathing varies the interval widely, but smoothly. So each is judged by how far it lies
    from the mean of its two neighbours, against how far this person's intervals usually do. An
    early beat spoils two: the short interval before it, and the pause after it.
    """
    intervals_s = np.diff(beats.upstroke_s)
    if not len(intervals_s):
        return intervals_s
    share = intervals_s / ndimage.median_filter(intervals_s, _LOCAL_BEATS, mode="mirror")
    split = ndimage.binary_dilation(share < _WILD[0] / 2)  # the rest of its interval looks normal
    normal = beats.clean_intervals & (share > _WILD[0]) & (share < _WILD[1]) & ~split
    normal[1:] &= share[:-1] > _WILD[0]  # the pause after a very early beat
    normal[:-1] &= share[:-1] + share[1:] > _HALVED  # the first part of one that a false beat cut
    logs, places = np.log(intervals_s.clip(1e-3)), np.arange(len(normal))
    for _ in range(_PASSES if normal.any() else 0):
        whole = np.interp(places, places[normal], logs[normal])
        excess = np.where(normal, ndimage.convolve1d(whole, [-0.5, 1, -0.5], mode="nearest"), 0.0)
        jumps = np.abs(excess)
        usual = ndimage.percentile_filter(
            jumps, _USUAL_PERCENTILE, 2 * _LOCAL_BEATS - 1, mode="mirror"
        )
        limit = (_UNUSUAL * usual).clip(*_JUMPS)
        suspect = (jumps > limit) & ((_lone_steps(whole) > _LONE * limit) | (jumps > _SIGH))
        worst = suspect & (jumps == ndimage.maximum_filter1d(np.where(suspect, jumps, 0.0), 3))
        early = _early_beats(whole, excess, worst)
        spoilt = worst | early | np.r_[False, early[:-1]]
        if not worst.any() or not (normal & ~spoilt).any():
            break
        normal &= ~spoilt
    return np.where(normal, intervals_s, np.nan)


def _lone_steps(logs: FloatArray) -> FloatArray:
    """Return how far each interval lies beyond both of its neighbours. A sigh's step does not."""
    padded = np.pad(logs, 1, "reflect") if len(logs) > 1 else np.repeat(logs, 3)
    before, after = logs - padded[:-2], logs - padded[2:]
    return np.where(before * after > 0, np.minimum(np.abs(before), np.abs(after)), 0.0)


def _early_beats(logs: FloatArray, excess: FloatArray, worst: BoolArray) -> BoolArray:
    """Return the intervals that an early beat ends, whether they or their pauses jump the most."""
    before_a_pause = np.r_[(worst & (excess > 0))[1:], False]
    shortened = np.diff(logs, prepend=logs[0]) < -_LEAST_PREMATURITY
    return (worst & (excess < 0)) | (before_a_pause & shortened)


def variability(beats: Beats) -> Variability:
    """Return the rate, SDNN and RMSSD from 30 s of good beats, and LF/HF from two minutes."""
    intervals_s = normal_intervals_s(beats)
    found = _of_intervals(intervals_s, beats.upstroke_s[1:])
    return replace(found, dropped=len(intervals_s) - found.intervals)


def _of_intervals(intervals_s: FloatArray, ends_s: FloatArray) -> Variability:
    normal = np.isfinite(intervals_s)
    if not normal.any():
        return Variability(0)
    normal_ms = 1e3 * intervals_s[normal]
    count, rate_bpm, total_s = len(normal_ms), 60e3 / normal_ms.mean(), normal_ms.sum() / 1e3
    steps_ms = 1e3 * np.diff(intervals_s)[normal[:-1] & normal[1:]]
    if total_s < SHORTEST_TIME_DOMAIN_S or not len(steps_ms):
        return Variability(count, rate_bpm)
    sdnn_ms, rmssd_ms = normal_ms.std(ddof=1), math.sqrt((steps_ms**2).mean())
    _, even_ms = evenly_sampled_ms(intervals_s, ends_s)
    if not len(even_ms):
        return Variability(count, rate_bpm, sdnn_ms, rmssd_ms)
    length = min(len(even_ms), _SEGMENT_S * GRID_HZ)
    hz, density = signal.welch(even_ms, GRID_HZ, nperseg=length, detrend="linear")
    lf, hf = (density[(hz >= low) & (hz < high)].sum() * hz[1] for low, high in (LF_HZ, HF_HZ))
    return Variability(count, rate_bpm, sdnn_ms, rmssd_ms, lf, hf, lf / hf if hf else math.nan)


def low_frequency_wave_ms(
    intervals_s: FloatArray, ends_s: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return even times and the intervals' LF band, or nothing from under two clean minutes."""
    grid_s, even_ms = evenly_sampled_ms(intervals_s, ends_s)
    if not len(even_ms):
        return grid_s, even_ms
    # A cosine transform mirrors the ends, where a Fourier transform would join them with a step.
    terms = fft.dct(signal.detrend(even_ms))
    hz = np.arange(len(terms)) * GRID_HZ / (2 * len(terms))
    return grid_s, fft.idct(terms * ((hz >= LF_HZ[0]) & (hz < LF_HZ[1])))


def evenly_sampled_ms(intervals_s: FloatArray, ends_s: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return times and intervals on an even grid, or nothing if too few are fit for a spectrum."""
    normal = np.isfinite(intervals_s)
    normal_ms, times_s = 1e3 * intervals_s[normal], ends_s[normal]
    total_s = normal_ms.sum() / 1e3
    if total_s < SHORTEST_SPECTRUM_S or total_s < _LEAST_COVERED * np.ptp(times_s):
        return np.empty(0), np.empty(0)
    # Holes get knots on a straight line, since a spline would overshoot across them.
    seconds = np.arange(times_s[0], times_s[-1])
    after = np.searchsorted(times_s, seconds).clip(1)
    in_hole = np.minimum(seconds - times_s[after - 1], times_s[after] - seconds) > _HOLE_S
    knots_s = np.union1d(times_s, seconds[in_hole])
    spline = interpolate.CubicSpline(knots_s, np.interp(knots_s, times_s, normal_ms))
    grid_s = np.arange(times_s[0], times_s[-1], 1 / GRID_HZ)
    return grid_s, spline(grid_s)
