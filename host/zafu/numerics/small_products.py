"""Products of small matrices, inside compiled loops.

A linear algebra library first copies both matrices into an order of its own. For matrices this
small that takes as long as the product. Here the rows are read where they lie, and may overlap.
"""

from numba import njit

from zafu.numerics import lanes
from zafu.numerics.windows import FloatArray

_REGISTERS = 4  # of a row. Three rows of sums then leave a processor just enough for the rest.
STRIP_BYTES = _REGISTERS * lanes.REGISTER_BYTES
"""The rows of a product must be a whole number of these: 16 doubles, or 32 singles."""


@njit(cache=True, nogil=True)
def multiply(left: FloatArray, right: FloatArray, product: FloatArray) -> None:
    """Write ``left @ right``. In ``right`` and ``product``, a row's numbers must be adjacent."""
    rows, inner = left.shape
    for column in range(0, product.shape[1], STRIP_BYTES // product.itemsize):
        for top in range(0, rows, 3):
            middle, bottom = min(top + 1, rows - 1), min(top + 2, rows - 1)
            top_sums = middle_sums = bottom_sums = lanes.zeros_like(product, _REGISTERS)
            for index in range(inner):
                strip = lanes.load(right, (index, column), _REGISTERS)
                top_sums += left[top, index] * strip
                middle_sums += left[middle, index] * strip
                bottom_sums += left[bottom, index] * strip
            lanes.store(product, (top, column), top_sums)
            lanes.store(product, (middle, column), middle_sums)
            lanes.store(product, (bottom, column), bottom_sums)
