"""The five EEG bands, split by the db6 wavelet (Liu 2007, 4.2; Lo 2009, II.2)."""

from collections.abc import Iterator

import numpy as np
import pywt

from zafu.errors import UnsuitableError
from zafu.numerics.windows import FloatArray

RATE_HZ = 256
BANDS = ("delta", "theta", "alpha", "beta", "gamma")
"""At 256 Hz these are 0-4, 4-8, 8-16, 16-32 and 32-64 Hz."""
_AT_ONCE = 1 << 17
_MARGIN = 4096  # beyond the reach of the longest wavelet at the fifth level


def wavelet_bands(
    eeg_uv: FloatArray, *, wavelet: str = "db6", bands: tuple[str, ...] = BANDS
) -> Iterator[FloatArray]:
    """Rebuild each of the named bands of one channel, which must be at 256 Hz."""
    levels, length = len(BANDS), len(eeg_uv)
    if pywt.dwt_max_level(length, wavelet) < levels:
        raise UnsuitableError(f"{length / RATE_HZ:.3g} s is too short for the {wavelet} wavelet.")
    parts = pywt.wavedec(np.require(eeg_uv, requirements="W"), wavelet, level=levels)
    for band in bands:
        level = BANDS.index(band)
        values = pywt.idwt(*((None, parts[level]) if level else (parts[0], None)), wavelet)
        for finer in parts[max(level, 1) + 1 :]:
            values = pywt.idwt(values[: len(finer)], None, wavelet)
        yield values[:length]


def in_blocks(eeg_uv: FloatArray, multiple: int = 1) -> Iterator[tuple[FloatArray, slice]]:
    """Yield pieces of a long channel, each with the part whose bands equal those of the whole.

    The parts follow each other, and their lengths are a ``multiple`` until the last.
    """
    grid = multiple * 2 ** len(BANDS)
    step = max(_AT_ONCE // grid, 1) * grid
    for start in range(0, len(eeg_uv), step):
        lead = min(start, _MARGIN)
        yield eeg_uv[start - lead : start + step + _MARGIN], slice(lead, lead + step)
