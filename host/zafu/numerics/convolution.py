"""Convolution with a change of rate, as a product of matrices.

SciPy's ``upfirdn`` takes one sample at a time. Each strip of its outputs is a run of inputs times
one small matrix, which is several times faster.
"""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Beyond = Literal["constant", "edge", "symmetric"]
_STRIP = 16  # outputs: as many doubles as ``small_products`` takes at once


class Convolution:
    """A filter whose input is spread out ``up`` times.

    It gives every ``down``-th sample of the full convolution, from sample ``first`` on.
    """

    def __init__(self, taps: ArrayLike, *, first: int, up: int = 1, down: int = 1) -> None:
        taps = np.asarray(taps)
        block = math.lcm(up, _STRIP)  # outputs, after which the same matrices serve again
        outputs = (first + down * np.arange(block)).reshape(-1, 1, _STRIP)
        earliest, latest = -((len(taps) - 1 - outputs[:, 0, 0]) // up), outputs[:, 0, -1] // up
        inputs = earliest[:, None] + np.arange((latest - earliest).max() + 1)
        lags = outputs - up * inputs[..., None]
        self._matrices = np.where(
            (lags >= 0) & (lags < len(taps)), taps.take(lags, mode="clip"), 0.0
        )
        self._first_inputs, self._step = earliest.astype(np.intp), block // up * down

    def __call__(
        self,
        values: NDArray[np.floating],
        count: int,
        beyond: Beyond = "constant",
        *,
        level: float = 0.0,
    ) -> NDArray[np.float64]:
        """Return so many outputs of one channel, continued ``beyond`` its ends as by ``np.pad``.

        The ``level`` is taken off before the filter, and put back after it.
        """
        from zafu.numerics import block_products as kernel  # the recorder must not import Numba

        ending = {"constant": kernel.ZERO, "edge": kernel.EDGE, "symmetric": kernel.MIRROR}[beyond]
        values = np.ascontiguousarray(values, float)
        return kernel.block_products(
            values, self._first_inputs, self._step, self._matrices, count, level, ending
        )
