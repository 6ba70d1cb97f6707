"""The compiled loop of a ``Convolution``. One call does a channel, so other threads run freely."""

import numpy as np
from numba import njit, types

from zafu.numerics.windows import FloatArray

ZERO, EDGE, MIRROR = range(3)
_BLOCKS_AT_ONCE = 64  # a product this small stays in the cache, and is not shared out to threads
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
    (_VALUES, types.intp, types.intp, types.float64[:, ::1], types.intp, types.float64, types.intp),
    cache=True,
    nogil=True,
)
def block_products(
    values: FloatArray,
    first: int,
    step: int,
    matrix: FloatArray,
    count: int,
    level: float,
    beyond: int,
) -> FloatArray:
    """Multiply overlapping blocks of the values by the matrix, until there are ``count`` outputs.

    The blocks begin at ``first``, and every ``step`` after it.
    """
    inputs, outputs = matrix.shape
    products = -(-count // (outputs * _BLOCKS_AT_ONCE))
    result = np.empty((products, _BLOCKS_AT_ONCE, outputs))
    blocks = np.empty((_BLOCKS_AT_ONCE, inputs))
    for product in range(products):
        for number in range(_BLOCKS_AT_ONCE):
            start, block = first + (product * _BLOCKS_AT_ONCE + number) * step, blocks[number]
            if 0 <= start <= len(values) - inputs:
                inside = values[start : start + inputs]
                for index in range(inputs):
                    block[index] = inside[index] - level
            else:
                for index in range(inputs):
                    block[index] = _outside(values, start + index, beyond) - level
        np.dot(blocks, matrix, result[product])
        flat = result[product].reshape(-1)
        for index in range(len(flat)):
            flat[index] += level
    return result.reshape(-1)[:count]
