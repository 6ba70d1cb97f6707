"""Correcting p-values for how many there are."""

import numpy as np
from numpy.typing import ArrayLike

from zafu.numerics.windows import FloatArray

LEVEL = 0.05


def holm(p: ArrayLike) -> FloatArray:
    """Return Holm's p-values. NaN is no test, and stays NaN.

    Where nothing differs, any of them falls under ``LEVEL`` at most that often, however the tests
    depend on each other.
    """
    corrected = np.array(p, dtype=float)
    count = np.isfinite(corrected).sum()
    order = np.argsort(corrected)[:count]
    corrected[order] = np.maximum.accumulate(corrected[order] * np.arange(count, 0, -1)).clip(0, 1)
    return corrected


def false_discovery(p: ArrayLike) -> FloatArray:
    """Return Benjamini and Hochberg's p-values. NaN is no test, and stays NaN.

    Of those that fall under ``LEVEL``, that share is false on average.
    """
    from scipy.stats import false_discovery_control  # which is slow to import

    corrected = np.array(p, dtype=float)
    if (tested := np.isfinite(corrected)).any():
        corrected[tested] = false_discovery_control(corrected[tested])
    return corrected
