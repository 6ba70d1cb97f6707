"""Breathing and skin conductance, which Lo 2009 names as correlates of meditation."""

import numpy as np
from scipy import interpolate, ndimage, signal

from zafu.numerics.resampling import resample
from zafu.numerics.windows import FloatArray, runs

RATE_HZ = 10
"""Both are slow, so they are worked on at this rate."""
BREATHS_A_MINUTE = (3.0, 36.0)
_WINDOW_S, _STEP_S = 40, 10
_LEAST_SHARE = 0.45
_RISE_S = (0.5, 6.0)


def slowed(values: FloatArray, rate_hz: float) -> FloatArray:
    """Return a channel at ``RATE_HZ``, with a line drawn across any missing values."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < len(values):
        values = (
            np.interp(np.arange(len(values)), known, values[known])
            if len(known)
            else np.zeros(len(values))
        )
    return resample(values, rate_hz, RATE_HZ)


def find_breaths_s(belt: FloatArray) -> FloatArray:
    """Return the top of each breath in a belt's signal at ``RATE_HZ``, in any unit."""
    if len(belt) < 10 * RATE_HZ or not np.ptp(belt) > 1e-9 * np.abs(belt).max():
        return np.empty(0)
    wave, fast = (
        signal.sosfiltfilt(signal.butter(2, edges, "bandpass", fs=RATE_HZ, output="sos"), belt)
        for edges in ((0.04, 0.8), (1.5, 4.0))
    )
    if wave.std() < 2 * fast.std():  # a loose belt gives only noise
        return np.empty(0)
    rms = np.sqrt(ndimage.uniform_filter1d(wave**2, 30 * RATE_HZ).clip(0))
    rms = np.maximum(rms, 0.3 * np.median(rms))
    apart = round(60 / BREATHS_A_MINUTE[1] * RATE_HZ * 0.8)
    return signal.find_peaks(wave, prominence=0.8 * rms, distance=apart)[0] / RATE_HZ


def breathing_from_beats(times_s: FloatArray, *series: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return times, and the breaths a minute that sway these values of each beat.

    The values are such as the interval and the height; NaN is skipped. The rate is NaN in a window
    where no one rhythm leads. Under 6 a minute the blood pressure's own waves can pass for it.
    """
    if len(times_s) < 10 or times_s[-1] - times_s[0] < _WINDOW_S:
        return np.empty(0), np.empty(0)
    starts_s = np.arange(times_s[0], times_s[-1] - _WINDOW_S + 1e-6, _STEP_S)
    rates = np.full(len(starts_s), np.nan)
    for index, start_s in enumerate(starts_s):
        inside = slice(*np.searchsorted(times_s, [start_s, start_s + _WINDOW_S]))
        found = [_leading(times_s[inside], values[inside]) for values in series]
        share, rate = max(found)
        rivals = [
            other for its, other in found if its > _LEAST_SHARE and abs(other / rate - 1) > 0.2
        ]
        if share > _LEAST_SHARE and not rivals:
            rates[index] = rate
    return starts_s + _WINDOW_S / 2, rates


def _leading(times_s: FloatArray, values: FloatArray) -> tuple[float, float]:
    """Return the share of the power that lies in the highest peak, and its rate a minute."""
    known = np.isfinite(values)
    if known.sum() < max(0.8 * len(values), 20) or np.ptp(times_s[known]) < 0.8 * _WINDOW_S:
        return 0.0, np.nan
    times_s, values = times_s[known], values[known]
    even = interpolate.CubicSpline(times_s, values)(np.arange(times_s[0], times_s[-1], 0.25))
    hz, power = signal.periodogram(even, 4, ("tukey", 0.5), 2048, "linear")
    highest = min(BREATHS_A_MINUTE[1], 30 / np.median(np.diff(times_s)))  # two beats a breath
    inside = (60 * hz >= BREATHS_A_MINUTE[0]) & (60 * hz <= highest)
    hz, power = hz[inside], power[inside]
    if not power.any() or power.argmax() in (0, len(power) - 1):
        return 0.0, np.nan
    near = np.abs(hz - hz[power.argmax()]) < 0.03
    return power[near].sum() / power.sum(), 60 * np.average(hz[near], weights=power[near])


def find_responses(skin_us: FloatArray, *, least_us: float = 0.05) -> tuple[FloatArray, FloatArray]:
    """Return the time and the amplitude of each rise in skin conductance at ``RATE_HZ``.

    A response goes from a trough to the next peak in 0.5 to 6 s.
    """
    if len(skin_us) < 5 * RATE_HZ:
        return np.empty(0), np.empty(0)
    smooth_us = signal.sosfiltfilt(signal.butter(2, 1.0, fs=RATE_HZ, output="sos"), skin_us)
    slope = np.diff(smooth_us) * RATE_HZ
    rising = slope > least_us / 10  # so that a slow drift upwards is no part of one
    first, last = runs(rising).T
    amplitudes_us, rise_s = smooth_us[last] - smooth_us[first], (last - first) / RATE_HZ
    kept = (amplitudes_us >= least_us) & (rise_s >= _RISE_S[0]) & (rise_s <= _RISE_S[1])
    return last[kept] / RATE_HZ, amplitudes_us[kept]
