"""The debiased weighted phase lag index (Vinck et al. 2011).

Coherence is high wherever two electrodes see one source. This index counts only a steady lag
between them, which a shared source cannot give.
"""

import functools
import operator

import numpy as np
from numba import njit
from scipy import fft

from zafu.analyses.spectra import WINDOWS_A_THREAD, Bands, window_spectra
from zafu.errors import UnsuitableError
from zafu.numerics.threads import in_chunks
from zafu.numerics.windows import BoolArray, FloatArray, checked, finite_mean, ratio, window_starts

LEAST_WINDOWS = 10


def debiased_wpli(
    eeg_uv: FloatArray,
    rate_hz: float,
    bands_hz: Bands,
    usable: BoolArray | None = None,
    *,
    window_s: float = 4.0,
) -> dict[str, FloatArray]:
    """Return channels by channels for each band, averaged over its bins.

    It is about 0 for unrelated signals, and can be slightly negative; a fixed lag gives 1. The
    windows are Welch's: Hann, and half overlapping.
    """
    eeg_uv, usable = checked(eeg_uv, usable)
    length = round(window_s * rate_hz)
    starts = window_starts(usable, length, length // 2)
    if len(starts) < LEAST_WINDOWS:
        needed_s = (LEAST_WINDOWS + 1) * window_s / 2
        raise UnsuitableError(f"The phase lag index needs {needed_s:g} s of usable signal.")
    hz = fft.rfftfreq(length, 1 / rate_hz)
    in_band = {
        name: (hz >= low - 1e-9) & (hz < high - 1e-9) for name, (low, high) in bands_hz.items()
    }
    bins = np.flatnonzero(np.any(list(in_band.values()), axis=0))

    def add_up(some: slice) -> FloatArray:
        sums = np.zeros((3, len(eeg_uv), len(eeg_uv), len(bins)))
        for waves in window_spectra(eeg_uv, starts[some], length):
            _add_lags(waves.real.take(bins, axis=2), waves.imag.take(bins, axis=2), sums)
        return sums

    sums = functools.reduce(operator.iadd, in_chunks(add_up, len(starts), WINDOWS_A_THREAD))
    signed, absolute, squared = sums + sums.transpose(0, 2, 1, 3)
    by_bin = ratio(signed**2 - squared, absolute**2 - squared)
    return {name: finite_mean(by_bin[..., own[bins]], axis=2) for name, own in in_band.items()}


@njit(cache=True, nogil=True)
def _add_lags(real: FloatArray, imaginary: FloatArray, sums: FloatArray) -> None:
    """Add up the cross-spectrum's imaginary part, its magnitude and its square, for each pair."""
    windows, channels, bins = real.shape
    for one in range(channels):
        for other in range(one):
            signed, absolute, squared = (
                sums[0, one, other],
                sums[1, one, other],
                sums[2, one, other],
            )
            for window in range(windows):
                a, b = real[window, one], imaginary[window, one]
                c, d = real[window, other], imaginary[window, other]
                for index in range(bins):
                    lag = b[index] * c[index] - a[index] * d[index]
                    signed[index] += lag
                    absolute[index] += abs(lag)
                    squared[index] += lag * lag
