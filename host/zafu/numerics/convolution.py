"""Convolution with a change of rate, as a product of matrices.

SciPy's ``upfirdn`` takes one sample at a time. Each block of its outputs is a block of inputs
times one small matrix, which the linear algebra library multiplies several times faster.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Beyond = Literal["constant", "edge", "symmetric"]
_LEAST_OUTPUTS = 16  # of a block


class Convolution:
    """A filter whose input is spread out ``up`` times.

    It gives every ``down``-th sample of the full convolution, from sample ``first`` on.
    """

    def __init__(self, taps: ArrayLike, *, first: int, up: int = 1, down: int = 1) -> None:
        taps, periods = np.asarray(taps), -(-_LEAST_OUTPUTS // up)
        outputs = first + down * np.arange(periods * up)
        inputs = np.arange(-((len(taps) - 1 - first) // up), outputs[-1] // up + 1)
        lags = outputs - up * inputs[:, None]
        self._matrix = np.where((lags >= 0) & (lags < len(taps)), taps.take(lags, mode="clip"), 0.0)
        self._first_input, self._step = int(inputs[0]), periods * down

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
            values, self._first_input, self._step, self._matrix, count, level, ending
        )
