"""Several numbers at once, for Numba, which vectorises only the simplest loops by itself.

Lanes are LLVM's portable vectors, which become AVX on a laptop and NEON on a Pi. In compiled code
they take ``+ - * /`` with each other and with plain numbers, lane by lane. Nothing checks an index.
Numba's cache does not see this file: after a change, delete the ``.nbi`` files of ``__pycache__``.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

REGISTER_BYTES = 32
"""Room for eight lanes of single precision, or four of double."""
_FUSED = ["contract"]  # a product and a sum may then be one instruction


class Lanes(types.Type):  # type: ignore[misc]
    """Numba's type for so many registers full of one kind of number."""

    def __init__(self, dtype: Any, registers: int = 1) -> None:
        self.dtype, self.width = dtype, registers * REGISTER_BYTES * 8 // dtype.bitwidth
        super().__init__(f"Lanes({dtype}, {self.width})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Lanes) -> None:
        number = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(number, kind.width))


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return zeros that lanes can load at full speed. Arrays made in compiled code are so too."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + REGISTER_BYTES, np.uint8)
    skipped = -room.ctypes.data % REGISTER_BYTES
    return room[skipped : skipped + size].view(dtype).reshape(shape)


def _lanes_of(array: Any, registers: Any) -> Lanes | None:
    """Return the type for an array's numbers. The count of registers must be a constant."""
    if isinstance(registers, types.IntegerLiteral):
        return Lanes(array.dtype, registers.literal_value)
    return None


def _address(context: Any, builder: Any, signature: Any, arguments: Any, kind: Lanes) -> Any:
    """Point at the first argument's item whose index is the second, or that many items in."""
    array_type, index_type = signature.args[:2]
    array, index = context.make_array(array_type)(context, builder, arguments[0]), arguments[1]
    if isinstance(index_type, types.BaseTuple):
        indices = cgutils.unpack_tuple(builder, index)
        item = cgutils.get_item_pointer(context, builder, array_type, array, indices)
    else:
        item = builder.gep(array.data, [index])
    return builder.bitcast(item, context.get_value_type(kind).as_pointer())


def spread(builder: Any, number: Any, width: int) -> Any:
    """Return LLVM's vector that has this number in every lane. It is for writing intrinsics."""
    index = ir.IntType(32)
    first = builder.insert_element(ir.VectorType(number.type, width)(None), number, index(0))
    return builder.shuffle_vector(first, first, ir.VectorType(index, width)(None))


@intrinsic(prefer_literal=True)
def zeros_like(typer: Any, array: Any, registers: Any) -> Any:
    """Return 0 in every lane, in the array's precision."""
    kind = _lanes_of(array, registers)
    return kind and (kind(array, registers), lambda context, *_: context.get_value_type(kind)(None))


@intrinsic(prefer_literal=True)
def load(typer: Any, array: Any, index: Any, registers: Any) -> Any:
    """Return the numbers that lie side by side in memory, from this index on."""
    if not (kind := _lanes_of(array, registers)):
        return None

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, kind), align=4)

    return kind(array, index, registers), build


@intrinsic
def store(typer: Any, array: Any, index: Any, values: Any) -> Any:
    """Write the lanes side by side in memory, from this index on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = _address(context, builder, signature, arguments, values)
        builder.store(arguments[2], place, align=4)
        return context.get_dummy_value()

    return types.void(array, index, values), build


@intrinsic(prefer_literal=True)
def repeated(typer: Any, values: Any, registers: Any) -> Any:
    """Return the lanes over and over, until they fill so many registers."""
    if not (kind := _lanes_of(values, registers)):
        return None
    places = ir.VectorType(ir.IntType(32), kind.width)(
        [n % values.width for n in range(kind.width)]
    )

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.shuffle_vector(arguments[0], arguments[0], places)

    return kind(values, registers), build


@intrinsic
def sqrt(typer: Any, values: Any) -> Any:
    """Return each lane's square root, which is NaN for a negative number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, name = arguments[0].type, f"llvm.sqrt.v{values.width}f{values.dtype.bitwidth}"
        root = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector]), name
        )
        return builder.call(root, arguments)

    return values(values), build


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    """Teach Numba one operator, between lanes or between lanes and a number."""

    def result_type(left: Any, right: Any) -> Lanes | None:
        for kind, other in ((left, right), (right, left)):
            if isinstance(kind, Lanes) and (other == kind or isinstance(other, types.Number)):
                return kind
        return None

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = signature.return_type
        left, right = (
            value
            if given == kind
            else spread(builder, context.cast(builder, value, given, kind.dtype), kind.width)
            for value, given in zip(arguments, signature.args, strict=True)
        )
        return getattr(builder, instruction)(left, right, flags=_FUSED)

    type_callable(operation)(lambda context: result_type)
    for pair in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(operation, *pair)(build)


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)
