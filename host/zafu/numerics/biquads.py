"""Second-order sections, run on several channels side by side.

Each sample waits for the one before it, so SciPy's ``sosfilt`` leaves most of a processor idle.
Across channels nothing waits. The arithmetic and its order are those of ``sosfilt``.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from zafu.numerics.windows import FloatArray

SIDE_BY_SIDE = 4
"""So many channels are filtered in little more time than one."""
_TILE = 256  # samples, which stay in the processor's nearest cache
_VECTOR = ir.VectorType(ir.DoubleType(), SIDE_BY_SIDE)


@intrinsic
def _step(typer: Any, weights: Any, state: Any, section: Any, tile: Any, sample: Any) -> Any:
    """Take one sample of each channel through one section, in transposed direct form II.

    Numba would not vectorise this. LLVM's vectors become AVX on a laptop and NEON on a Pi.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def vectors(argument: int, index: Any, count: int) -> list[Any]:
            array = context.make_array(signature.args[argument])
            data = array(context, builder, arguments[argument]).data
            group = builder.bitcast(data, ir.ArrayType(_VECTOR, count).as_pointer())
            return [builder.gep(group, [index, ir.IntType(32)(n)]) for n in range(count)]

        places = [*vectors(1, arguments[2], 2), *vectors(3, arguments[4], 1)]
        b0, b1, b2, _, a1, a2, first, second, x = (
            builder.load(place, align=8) for place in (*vectors(0, arguments[2], 6), *places)
        )
        add, subtract, times = builder.fadd, builder.fsub, builder.fmul
        y = add(times(b0, x), first)
        first = add(subtract(times(b1, x), times(a1, y)), second)
        second = subtract(times(b2, x), times(a2, y))
        for value, place in zip((first, second, y), places, strict=True):
            builder.store(value, place, align=8)
        return context.get_dummy_value()

    return types.void(weights, state, types.intp, tile, types.intp), build


@njit("void(float64[:, :, ::1], float64[:, :], float64[:, :, ::1])", cache=True, nogil=True)
def run_sections(weights: FloatArray, rows: FloatArray, state: FloatArray) -> None:
    """Filter at most ``SIDE_BY_SIDE`` rows in place, and carry the state forward.

    ``weights`` is sections by 6, and ``state`` sections by 2, each by ``SIDE_BY_SIDE``.
    """
    tile = np.zeros((_TILE, SIDE_BY_SIDE))
    for first in range(0, rows.shape[1], _TILE):
        piece = rows[:, first : first + _TILE]
        for row in range(len(rows)):
            for sample in range(piece.shape[1]):
                tile[sample, row] = piece[row, sample]
        for sample in range(piece.shape[1]):
            for section in range(len(weights)):
                _step(weights, state, section, tile, sample)
        for row in range(len(rows)):
            for sample in range(piece.shape[1]):
                piece[row, sample] = tile[sample, row]
