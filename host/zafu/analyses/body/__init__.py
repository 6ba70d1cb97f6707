"""Breathing, and the skin conductance that Lo 2009 proposed to set beside the EEG."""

import numpy as np
from scipy import ndimage, signal

from zafu.analyses.body.from_beats import BREATHS_A_MINUTE, breathing_from_beats
from zafu.numerics.resampling import resample
from zafu.numerics.windows import FloatArray, runs

__all__ = [
    "BREATHS_A_MINUTE",
    "RATE_HZ",
    "breathing_from_beats",
    "find_breaths_s",
    "find_responses",
    "slowed",
]

RATE_HZ = 10
"""Both are slow, so they are worked on at this rate."""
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
