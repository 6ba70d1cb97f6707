"""How varied a signal is (Lempel-Ziv), and how long its memory is (detrended fluctuation)."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy import fft, signal

from zafu.errors import UnsuitableError
from zafu.numerics.convolution import Convolution
from zafu.numerics.windows import BoolArray, FloatArray, IntArray, window_starts

LENGTHS_NEEDED = 10
"""A fluctuation exponent needs this many times its longest window of signal."""
_SCALES = 8
_ENVELOPE_CYCLES = 3  # a longer filter would itself correlate the envelope over seconds


def lempel_ziv(windows_uv: FloatArray) -> FloatArray:
    """Return the complexity of each row, cut into two symbols at its median.

    It is the count of phrases (Lempel and Ziv 1976) over that of a long random sequence, so a
    steady rhythm gives nearly 0 and white noise about 1.
    """
    rows_uv = windows_uv.reshape(-1, length := windows_uv.shape[-1])
    middle_uv = np.sort(rows_uv)[:, (length - 1) // 2 : length // 2 + 1]  # quicker than np.median
    is_high = rows_uv > middle_uv.mean(axis=1, keepdims=True)
    return (_phrases(is_high) * math.log2(length) / length).reshape(windows_uv.shape[:-1])


def with_random_phases(windows_uv: FloatArray, random: np.random.Generator) -> FloatArray:
    """Return surrogates: noise with exactly the spectrum of each row."""
    waves = fft.rfft(windows_uv)
    # A table of turns is much quicker than a sine and a cosine for every bin.
    turns = np.exp(2j * np.pi * np.arange(256) / 256).astype(waves.dtype)
    waves[..., 1:-1] *= turns[random.integers(256, size=waves[..., 1:-1].shape, dtype=np.uint8)]
    return fft.irfft(waves, windows_uv.shape[-1])


def with_matched_ends(windows_uv: FloatArray) -> FloatArray:
    """Take off the line from each row's first value to its last.

    A Fourier transform joins the two, and a step there would spread through a surrogate as noise.
    """
    ramp = np.linspace(0, 1, windows_uv.shape[-1], dtype=windows_uv.dtype)
    return windows_uv - (windows_uv[..., -1:] - windows_uv[..., :1]) * ramp


def envelope_uv(
    eeg_uv: FloatArray, rate_hz: float, band_hz: tuple[float, float], *, every: int = 1
) -> FloatArray:
    """Return a channel's amplitude in a band at every n-th sample, by a short analytic filter."""
    centre_hz, length = np.mean(band_hz), round(_ENVELOPE_CYCLES * rate_hz / band_hz[0]) | 1
    low_pass = signal.firwin(length, np.ptp(band_hz) / 2, fs=rate_hz)
    taps = (
        2 * low_pass * np.exp(2j * np.pi * centre_hz * (np.arange(length) - length // 2) / rate_hz)
    )
    count = -(-len(eeg_uv) // every)
    real, imaginary = (
        Convolution(part, first=length // 2, down=every)(eeg_uv, count)
        for part in (taps.real, taps.imag)
    )
    return np.hypot(real, imaginary)


def fluctuation_exponent(
    values: FloatArray,
    rate_hz: float,
    usable: BoolArray | None = None,
    *,
    scales_s: tuple[float, float] = (2.0, 10.0),
) -> FloatArray:
    """Return each row's exponent by detrended fluctuation analysis (Peng et al. 1994).

    0.5 means that the values forget their past at once, and 1 that they wander at every scale.
    The windows overlap by half, and avoid the samples that are not usable.
    """
    values = np.atleast_2d(values)
    usable = np.ones(values.shape[1], bool) if usable is None else usable
    lengths = fluctuation_windows(rate_hz, scales_s)
    starts = [window_starts(usable, length, length // 2) for length in lengths]
    needed_s = LENGTHS_NEEDED * scales_s[1]
    if usable.sum() < needed_s * rate_hz or len(starts[-1]) < LENGTHS_NEEDED:
        raise UnsuitableError(
            f"The fluctuation exponent needs {needed_s:g} s of usable signal, in pieces of"
            f" {scales_s[1]:g} s or more."
        )
    exponents = []
    for row in values:
        profile = np.cumsum(row - row[usable].mean(), dtype=float)
        fluctuations = np.array(
            [_fluctuation(profile, *each) for each in zip(starts, lengths, strict=True)]
        )
        is_flat = not (fluctuations > 0).all()
        exponents.append(
            np.nan if is_flat else np.polyfit(np.log(lengths), np.log(fluctuations), 1)[0]
        )
    return np.array(exponents)


def fluctuation_windows(rate_hz: float, scales_s: tuple[float, float]) -> IntArray:
    """Return the lengths of the windows, in samples. They are even, to overlap by half."""
    return np.unique(2 * np.round(np.geomspace(*scales_s, _SCALES) * rate_hz / 2).astype(int))


def _fluctuation(profile: FloatArray, starts: IntArray, length: int) -> float:
    """Return the root mean square distance of the windows from their own straight lines."""
    windows = np.lib.stride_tricks.sliding_window_view(profile, length)[starts]
    windows -= windows.mean(axis=1, keepdims=True)
    ramp = np.arange(length) - (length - 1) / 2
    squares = np.einsum("ij,ij", windows, windows) - ((windows @ ramp) ** 2).sum() / (ramp @ ramp)
    return math.sqrt(max(squares, 0) / windows.size)


@njit(cache=True, nogil=True)
def _phrases(is_high: NDArray[np.bool_]) -> IntArray:
    """Count each row's phrases. A phrase ends with the first symbol that makes it new.

    Bit j of ``copies`` says that the phrase so far also ends at the earlier place j, so one step
    checks 64 places at once.
    """
    rows, length = is_high.shape
    words, one = length // 64 + 1, np.uint64(1)
    counts = np.zeros(rows, np.int64)
    places, copies = np.zeros((2, words), np.uint64), np.zeros(words, np.uint64)
    for row in range(rows):
        places[:] = 0  # of each symbol, among those already read
        is_starting = True
        for index in range(length):
            same = places[int(is_high[row, index])]
            carry, any_copy = np.uint64(0), np.uint64(0)
            for word in range(index // 64 + 1):
                shifted, carry = copies[word] << one | carry, copies[word] >> np.uint64(63)
                copies[word] = same[word] if is_starting else same[word] & shifted
                any_copy |= copies[word]
            counts[row] += is_starting
            is_starting = any_copy == 0
            same[index // 64] |= one << np.uint64(index % 64)
        copies[:] = 0
    return counts
