"""The five EEG bands, split by the db6 wavelet (Liu 2007, 4.2; Lo 2009, II.2)."""

import functools
from collections.abc import Iterator

import pywt
from scipy import signal

from zafu.errors import UnsuitableError
from zafu.numerics.convolution import Convolution
from zafu.numerics.windows import FloatArray

RATE_HZ = 256
BANDS = ("delta", "theta", "alpha", "beta", "gamma")
"""At 256 Hz these are 0-4, 4-8, 8-16, 16-32 and 32-64 Hz."""
_AT_ONCE = 1 << 17
_MARGIN = 4096  # beyond the reach of the longest wavelet at the fifth level


def wavelet_bands(
    eeg_uv: FloatArray, *, wavelet: str = "db6", bands: tuple[str, ...] = BANDS
) -> Iterator[FloatArray]:
    """Rebuild each of the named bands of one channel, which must be at 256 Hz.

    Each is what ``pywt.waverec`` gives from that band's part of ``pywt.wavedec`` alone.
    """
    levels, length = len(BANDS), len(eeg_uv)
    if pywt.dwt_max_level(length, wavelet) < levels:
        raise UnsuitableError(f"{length / RATE_HZ:.3g} s is too short for the {wavelet} wavelet.")
    depths = {band: levels + 1 - max(BANDS.index(band), 1) for band in bands}
    approximations = [eeg_uv]
    for _ in range(max(depths.values()) - 1):
        approximations.append(_halved(approximations[-1], wavelet, is_detail=False))
    for band, depth in depths.items():
        is_detail = band != BANDS[0]
        part = _halved(approximations[depth - 1], wavelet, is_detail=is_detail)
        yield _synthesis(wavelet, depth, is_detail=is_detail)(part, length)


def _halved(values: FloatArray, wavelet: str, *, is_detail: bool) -> FloatArray:
    """Return one half of what ``pywt.dwt`` gives, with its default symmetric ends."""
    analysis, taps = _analysis(wavelet, is_detail=is_detail)
    return analysis(values, (len(values) + taps - 1) // 2, "symmetric")


@functools.cache
def _analysis(wavelet: str, *, is_detail: bool) -> tuple[Convolution, int]:
    filters = pywt.Wavelet(wavelet)
    taps = filters.dec_hi if is_detail else filters.dec_lo
    return Convolution(taps, first=1, down=2), len(taps)


@functools.cache
def _synthesis(wavelet: str, depth: int, *, is_detail: bool) -> Convolution:
    """Join the inverse transform's steps, with nothing in the other bands, into one filter."""
    filters = pywt.Wavelet(wavelet)
    taps = filters.rec_hi if is_detail else filters.rec_lo
    for _ in range(depth - 1):
        taps = signal.upfirdn(filters.rec_lo, taps, up=2)
    return Convolution(taps, first=(filters.rec_len - 2) * (2**depth - 1), up=2**depth)


def in_blocks(eeg_uv: FloatArray, multiple: int = 1) -> Iterator[tuple[FloatArray, slice]]:
    """Yield pieces of a long channel, each with the part whose bands equal those of the whole.

    The parts follow each other, and their lengths are a ``multiple`` until the last.
    """
    grid = multiple * 2 ** len(BANDS)
    step = max(_AT_ONCE // grid, 1) * grid
    for start in range(0, len(eeg_uv), step):
        lead = min(start, _MARGIN)
        yield eeg_uv[start - lead : start + step + _MARGIN], slice(lead, lead + step)
