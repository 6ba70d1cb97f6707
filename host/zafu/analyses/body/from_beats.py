"""Inferring the breathing rate from how it modulates the heartbeats.

Blood pressure has a wave of its own, at about 6 a minute, which at rest is often stronger than
the breath's. So a distinct faster rhythm is taken for the breath, however weak, unless it is a
harmonic. A slow rhythm counts only where it is nearly all that there is.

The thresholds are Zafu's own, set on the belts of ``make bench ONLY=heart``.
"""

from typing import NamedTuple

import numpy as np
from scipy import interpolate, ndimage, signal

from zafu.numerics.windows import FloatArray

BREATHS_A_MINUTE = (3.0, 36.0)
SHORTEST_S = 100
"""Of beats. With less, one estimate in ten was over 2 a minute from the belt."""
_WINDOW_S = 40
_STEP_S, _GRID_HZ, _FFT_LENGTH = 10, 4, 1024
_AVERAGED_WINDOWS = 11  # 140 s
_LEAST_KNOWN, _FEWEST_BEATS = 0.8, 20  # of a window's beats and of its time; and in all
_PER_MINUTE = 60 * np.fft.rfftfreq(_FFT_LENGTH, 1 / _GRID_HZ)
_SLOWEST_FAST = 10.0  # a minute; the pressure's wave stays below that
_SLOW_WIDTH, _FAST_WIDTH = 1.8, 3.0  # a minute, to either side of a peak
_LEAST_PROMINENCE = 3.5  # times the valley on the slower side
_LEAST_CONTRAST = 4.0  # times the median of the fast band
_LEAST_FAST_SHARE = 0.55  # of the power above that valley
_RIVAL_SHARE = 0.4  # likewise, for a rhythm that casts doubt on a slow one
_OTHER_SHARE = 0.7  # likewise, in a series other than the intervals
_UNMISTAKABLE = 0.75  # of all the power in a single window
_FAINTEST = 0.012  # of all the power
_LEAST_SLOW_SHARE = 0.7  # of all the power
_HARMONIC_SHARE, _HARMONIC_TOLERANCE = 0.15, 0.08  # of the slow wave's power, and of its multiple
_DEEP_VARIATION = 0.045  # of the intervals; a weaker slow wave is not trusted to have harmonics
_AGREEMENT = 2.0  # a minute, between two series


class _Rhythm(NamedTuple):
    rate: float = np.nan
    share: float = 0.0
    """Of the power with which it competes."""
    power: float = 0.0
    """As a share of all the power."""


def breathing_from_beats(times_s: FloatArray, *series: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return times, and the breaths a minute that modulate these values of each beat.

    The first series is the interval; others, such as the height, can only show a fast rhythm. NaN
    is skipped. The rate is NaN wherever the breath cannot be told.
    """
    if len(times_s) < _FEWEST_BEATS or times_s[-1] - times_s[0] < SHORTEST_S:
        return np.empty(0), np.empty(0)
    starts_s = np.arange(times_s[0], times_s[-1] - _WINDOW_S + 1e-6, _STEP_S)
    spectra = np.stack([_spectra(times_s, values, starts_s) for values in series], axis=1)
    averaged = ndimage.uniform_filter1d(spectra, _AVERAGED_WINDOWS, axis=0, mode="reflect").clip(0)
    averaged[~spectra.any(axis=2)] = 0
    deep = _variation(times_s, series[0], starts_s) > _DEEP_VARIATION
    rates = np.array([_breathing_rate(*window) for window in zip(averaged, deep, strict=True)])
    for index in np.flatnonzero(np.isnan(rates)):  # a rate that changes is blurred by averaging
        rates[index] = _unmistakable_rate(spectra[index])
    # Where a faster rhythm comes and goes, the slow one between is the pressure's.
    near_fast = ndimage.maximum_filter1d(rates > _SLOWEST_FAST, _AVERAGED_WINDOWS)
    rates[near_fast & (rates < _SLOWEST_FAST - _AGREEMENT)] = np.nan
    return starts_s + _WINDOW_S / 2, rates


def _variation(times_s: FloatArray, intervals: FloatArray, starts_s: FloatArray) -> FloatArray:
    """Return each window's standard deviation of the intervals, as a share of their mean."""
    known = np.isfinite(intervals)
    edges = np.searchsorted(times_s[known], [starts_s, starts_s + _WINDOW_S]).T
    windows = (intervals[known][first:end] for first, end in edges)
    return np.array([each.std() / each.mean() if len(each) else 0.0 for each in windows])


def _spectra(times_s: FloatArray, values: FloatArray, starts_s: FloatArray) -> FloatArray:
    """Return each window's spectrum with a sum of 1, or of 0 if too many of its beats are poor."""
    spectra = np.zeros((len(starts_s), len(_PER_MINUTE)))
    for spectrum, start_s in zip(spectra, starts_s, strict=True):
        inside = slice(*np.searchsorted(times_s, [start_s, start_s + _WINDOW_S]))
        known = np.isfinite(values[inside])
        known_s = times_s[inside][known]
        if len(known_s) < max(_LEAST_KNOWN * len(known), _FEWEST_BEATS):
            continue
        if np.ptp(known_s) < _LEAST_KNOWN * _WINDOW_S or not np.ptp(values[inside][known]):
            continue
        spline = interpolate.CubicSpline(known_s, values[inside][known])
        even = signal.detrend(spline(np.arange(known_s[0], known_s[-1], 1 / _GRID_HZ)))
        power = np.abs(np.fft.rfft(even * signal.windows.tukey(len(even), 0.75), _FFT_LENGTH)) ** 2
        fastest = min(
            BREATHS_A_MINUTE[1], 30 / float(np.median(np.diff(known_s)))
        )  # two beats each
        band = (BREATHS_A_MINUTE[0] - _SLOW_WIDTH <= _PER_MINUTE) & (fastest >= _PER_MINUTE)
        spectrum[band] = power[band] / (power[band].sum() or 1)
    return spectra


def _breathing_rate(spectra: FloatArray, deep: bool) -> float:
    """Return the rate that the series' spectra show together, or NaN."""
    slow = _slow_rhythm(spectra[0])
    of_intervals, *of_others = map(_fast_rhythm, spectra)
    fast = [of_intervals] if of_intervals.share > _RIVAL_SHARE else []
    fast += [rhythm for rhythm in of_others if rhythm.share > _OTHER_SHARE]
    if slow.share > _LEAST_SLOW_SHARE:
        if deep:
            fast = [rhythm for rhythm in fast if not _is_harmonic(rhythm, slow)]
        if not fast:
            return slow.rate
        if any(_is_multiple(rhythm.rate, slow.rate, times) for rhythm in fast for times in (2, 3)):
            return np.nan  # uneven slow breaths and a second rhythm would look alike
    clear = [rhythm for rhythm in fast if rhythm.share > _LEAST_FAST_SHARE]
    clear = [one for one in clear if not any(_is_multiple(one.rate, o.rate, 2) for o in clear)]
    if not clear or np.ptp([rhythm.rate for rhythm in clear]) > _AGREEMENT:
        return np.nan
    return clear[0].rate


def _unmistakable_rate(spectra: FloatArray) -> float:
    """Return the rate of a fast rhythm that is nearly all of some series' power, or NaN."""
    strongest = max(map(_fast_rhythm, spectra), key=lambda rhythm: rhythm.power)
    return strongest.rate if strongest.power > _UNMISTAKABLE else np.nan


def _slow_rhythm(power: FloatArray) -> _Rhythm:
    top = _PER_MINUTE[power.argmax()]
    if not BREATHS_A_MINUTE[0] <= top < _SLOWEST_FAST:
        return _Rhythm()
    rate, peak_power = _peak(power, top, _SLOW_WIDTH)
    return _Rhythm(rate, peak_power / power.sum(), peak_power / power.sum())


def _fast_rhythm(power: FloatArray) -> _Rhythm:
    """Return the highest peak above the pressure's wave that a valley parts from that wave."""
    peaks = signal.find_peaks(power)[0]
    slow_peaks = peaks[_PER_MINUTE[peaks] < _SLOWEST_FAST]
    first = max(slow_peaks, key=lambda index: power[index], default=int((power > 0).argmax()))
    if not len(peaks):
        return _Rhythm()
    background = np.median(power[(_PER_MINUTE >= _SLOWEST_FAST) & (power > 0)])
    peaks = peaks[power[peaks] > _LEAST_CONTRAST * background]
    for peak in sorted(peaks[_PER_MINUTE[peaks] >= _SLOWEST_FAST], key=lambda index: -power[index]):
        valley = first + int(power[first:peak].argmin())
        if power[peak] < _LEAST_PROMINENCE * power[valley]:
            continue
        rate, peak_power = _peak(power, _PER_MINUTE[peak], _FAST_WIDTH, valley)
        if peak_power < _FAINTEST * power.sum():
            break
        return _Rhythm(rate, peak_power / power[valley:].sum(), peak_power / power.sum())
    return _Rhythm()


def _peak(power: FloatArray, top: float, width: float, first: int = 0) -> tuple[float, float]:
    """Return the mean rate and the power around a peak, from the index ``first`` on."""
    near = np.abs(_PER_MINUTE - top) <= width
    near[:first] = False
    return float(np.average(_PER_MINUTE[near], weights=power[near])), float(power[near].sum())


def _is_harmonic(fast: _Rhythm, slow: _Rhythm) -> bool:
    return fast.power < _HARMONIC_SHARE * slow.power and _is_multiple(fast.rate, slow.rate, 2)


def _is_multiple(rate: float, base: float, times: int) -> bool:
    return abs(rate / (times * base) - 1) < _HARMONIC_TOLERANCE
