"""Eight float32 values at once, for Numba.

Numba does not vectorise a sorting network by itself. These are LLVM's portable vectors, which
become AVX on a laptop and NEON on a Pi. Offsets count values from the start of a contiguous array,
and are not checked. Numba's cache does not see this file: after a change, touch ``kernel.py``.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

WIDTH = 8
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(32), WIDTH)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


_LANES = _Lanes()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), _FLOATS.as_pointer())


def _in_every_lane(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_BITS(None), number, _BITS.element(0))
    return builder.shuffle_vector(first, first, _BITS(None))


@intrinsic
def zeros(typer: Any) -> Any:
    """Return 0 in every lane."""
    return _LANES(), lambda *_: _FLOATS(None)


@intrinsic
def load(typer: Any, array: Any, offset: Any) -> Any:
    """Return the eight values from an offset on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _LANES(array, types.intp), build


@intrinsic
def load_delayed(typer: Any, array: Any, offset: Any, delays: Any) -> Any:
    """Return a tuple of what ``load`` gives at each of these many vectors before an offset."""
    delayed = types.UniTuple(_LANES, len(delays))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        now, vectors = _address(context, builder, signature, arguments), []
        for index in range(len(delays)):
            back = builder.neg(builder.extract_value(arguments[2], index))
            vectors.append(builder.load(builder.gep(now, [back]), align=4))
        return context.make_tuple(builder, delayed, vectors)

    return delayed(array, types.intp, delays), build


@intrinsic
def store(typer: Any, array: Any, offset: Any, values: Any) -> Any:
    """Write eight values from an offset on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, _LANES), build


@intrinsic
def add(typer: Any, left: Any, right: Any) -> Any:
    """Return ``left + right``."""
    return _LANES(_LANES, _LANES), lambda _, builder, __, pair: builder.fadd(*pair)


@intrinsic
def divide(typer: Any, left: Any, right: Any) -> Any:
    """Return ``left / right``."""
    return _LANES(_LANES, _LANES), lambda _, builder, __, pair: builder.fdiv(*pair)


@intrinsic
def add_squared_gap(typer: Any, total: Any, left: Any, right: Any) -> Any:
    """Return ``total + (left - right) ** 2``."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        gap = builder.fsub(arguments[1], arguments[2])
        square = builder.fmul(gap, gap, flags=["contract"])
        return builder.fadd(arguments[0], square, flags=["contract"])

    return _LANES(_LANES, _LANES, _LANES), build


@intrinsic
def tagged(typer: Any, values: Any, mask: Any, tag: Any) -> Any:
    """Return the values with the bits of ``mask`` replaced by ``tag``."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kept = _in_every_lane(builder, builder.not_(arguments[1]))
        bits = builder.and_(builder.bitcast(arguments[0], _BITS), kept)
        return builder.bitcast(builder.or_(bits, _in_every_lane(builder, arguments[2])), _FLOATS)

    return _LANES(_LANES, types.int32, types.int32), build


@intrinsic
def empty_ranking(typer: Any, places: Any) -> Any:
    """Return a ranking with as many places as the tuple has items, each held by the largest key."""
    ranking = types.UniTuple(_LANES, len(places))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        largest = builder.bitcast(_BITS([2**31 - 1] * WIDTH), _FLOATS)
        return context.make_tuple(builder, ranking, [largest] * len(ranking))

    return ranking(places), build


@intrinsic
def ranked(typer: Any, ranking: Any, keys: Any) -> Any:
    """Insert each lane's key into its rising ranking, whose last then drops out.

    Keys are never negative, so their bits can be compared as integers.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        moving, places = builder.bitcast(arguments[1], _BITS), []
        for place in range(len(ranking)):
            held = builder.bitcast(builder.extract_value(arguments[0], place), _BITS)
            less = builder.icmp_signed("<", moving, held)
            places.append(builder.bitcast(builder.select(less, moving, held), _FLOATS))
            moving = builder.select(less, held, moving)
        return context.make_tuple(builder, ranking, places)

    return ranking(ranking, _LANES), build
