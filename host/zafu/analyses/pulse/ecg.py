"""Beats from an electrocardiogram, which times the heart more exactly than a pulse does."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage
from scipy import signal as dsp

from zafu.analyses.pulse import upstrokes
from zafu.analyses.pulse.beats import Beats
from zafu.analyses.pulse.positions import TINY, height_at, highest
from zafu.analyses.pulse.trace import as_samples, as_trace
from zafu.errors import UnsuitableError
from zafu.numerics.filtering import filter_both_ways
from zafu.numerics.windows import FloatArray

LOWEST_RATE_HZ = 64
_QRS_HZ = (6.0, 25.0)  # above the P and T waves, and below the mains
_QRS_S = 0.08  # the usual length of the complex
_SHORTEST_S = 2


def find_r_waves(signal: ArrayLike, rate_hz: float) -> Beats:
    """Return beats whose peak and upstroke are the R wave, in a lead of either sign."""
    if rate_hz < LOWEST_RATE_HZ:
        raise UnsuitableError(f"An ECG needs {LOWEST_RATE_HZ} samples a second, not {rate_hz:g}.")
    values = as_samples(signal, rate_hz)
    if len(values) <= _SHORTEST_S * rate_hz or not np.ptp(values):
        return Beats.at_times(np.empty(0), np.empty(0))
    trace = as_trace(values, rate_hz)
    rate_hz, wave = trace.rate_hz, trace.values.copy()
    sections = dsp.butter(2, _QRS_HZ, "bandpass", fs=rate_hz, output="sos")
    filter_both_ways(sections, wave, round(rate_hz))
    reach = round(_QRS_S * rate_hz)
    found = upstrokes.find_upstrokes(ndimage.uniform_filter1d(np.abs(wave), reach), rate_hz)
    if not len(found):
        return Beats.at_times(np.empty(0), np.empty(0))
    around = wave.take(found[:, None] + np.arange(-reach, reach + 1), mode="clip")
    if np.median(around.max(axis=1) + around.min(axis=1)) < 0:
        wave *= -1
    tops = highest(wave, found - reach / 2, found + reach / 2)
    complexes = height_at(wave, tops[:, None] + np.arange(-2 * reach, 2 * reach))
    return Beats.at_times(trace.start_s + tops / rate_hz, _likeness(complexes))


def _likeness(complexes: FloatArray) -> FloatArray:
    """Return each complex's correlation with the median one, from 0 to 1."""
    usual = np.median(complexes, axis=0)
    norms = np.linalg.norm(complexes, axis=1) * np.linalg.norm(usual)
    return (complexes @ usual / (norms + TINY)).clip(0, 1)
