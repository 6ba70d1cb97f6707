"""The compiled loop of a ``Convolution``. One call does a channel, so other threads run freely."""

import numpy as np
from numba import njit, types
from numpy.lib.stride_tricks import as_strided

from zafu.numerics.small_products import multiply
from zafu.numerics.windows import FloatArray, IntArray

ZERO, EDGE, MIRROR = range(3)
_BLOCKS_AT_ONCE = 48  # which stay in the processor's cache
_VALUES = types.Array(types.float64, 1, "C", readonly=True)


@njit(inline="always")
def _outside(values: FloatArray, index: int, beyond: int) -> float:
    """Return the value at an index that may lie outside the signal."""
    length = len(values)
    if beyond == MIRROR:
        index %= 2 * length
        return values[min(index, 2 * length - 1 - index)]
    if beyond == EDGE or 0 <= index < length:
        return values[min(max(index, 0), length - 1)]
    return 0.0


@njit(
    (
        _VALUES,
        types.intp[::1],
        types.intp,
        types.float64[:, :, ::1],
        types.intp,
        types.float64,
        types.intp,
    ),
    cache=True,
    nogil=True,
)
def block_products(
    values: FloatArray,
    first: IntArray,
    step: int,
    matrix: FloatArray,
    count: int,
    level: float,
    beyond: int,
) -> FloatArray:
    """Make ``count`` outputs, a block at a time. Each block's inputs lie ``step`` further on.

    A block is some strips of outputs. Each strip has its own ``first`` input and ``matrix``.
    """
    strips, inputs, outputs = matrix.shape
    matrix = matrix.copy()  # which Numba aligns for lanes
    rounds = -(-count // (_BLOCKS_AT_ONCE * strips * outputs))
    result = np.empty((rounds, _BLOCKS_AT_ONCE, strips, outputs))
    piece = np.empty((_BLOCKS_AT_ONCE - 1) * step + first[-1] - first[0] + inputs)
    by_block = (_BLOCKS_AT_ONCE, inputs), (step * piece.itemsize, piece.itemsize)
    for number in range(rounds):
        start = first[0] + number * _BLOCKS_AT_ONCE * step
        if 0 <= start <= len(values) - len(piece):
            inside = values[start : start + len(piece)]
            for index in range(len(piece)):
                piece[index] = inside[index] - level
        else:
            for index in range(len(piece)):
                piece[index] = _outside(values, start + index, beyond) - level
        for strip in range(strips):
            runs = as_strided(piece[first[strip] - first[0] :], *by_block)
            multiply(runs, matrix[strip], result[number, :, strip])
        if level:
            flat = result[number].reshape(-1)
            for index in range(len(flat)):
                flat[index] += level
    return result.reshape(-1)[:count]
