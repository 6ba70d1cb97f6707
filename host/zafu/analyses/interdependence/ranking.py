"""Finding the nearest few candidates of eight channels at once, without a branch.

Each distance carries its candidate's number in its lowest bits, so a ranking of the smallest keys
also names them. Distances are never negative, so their bits can be compared as integers.
Numba's cache of ``kernel.py`` does not see this file: after a change, touch that one.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from zafu.numerics import lanes
from zafu.numerics.windows import FloatArray, IntArray

_KEYS = lanes.Lanes(types.float32)
WIDTH = _KEYS.width
HEAT = 4
"""So many candidates are first compared with each other."""
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(32), WIDTH)


def _smaller_first(builder: Any, *keys: Any) -> list[Any]:
    one, other = (builder.bitcast(key, _BITS) for key in keys)
    less = builder.icmp_signed("<", one, other)
    pair = builder.select(less, one, other), builder.select(less, other, one)
    return [builder.bitcast(bits, _FLOATS) for bits in pair]


@intrinsic
def in_order(typer: Any, one: Any, other: Any) -> Any:
    """Return each lane's smaller key, and its larger."""
    pair = types.UniTuple(_KEYS, 2)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_tuple(builder, pair, _smaller_first(builder, *arguments))

    return pair(_KEYS, _KEYS), build


@intrinsic
def tagged(typer: Any, values: Any, mask: Any, tag: Any) -> Any:
    """Return the values with the bits of ``mask`` replaced by ``tag``."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kept = lanes.spread(builder, builder.not_(arguments[1]), WIDTH)
        bits = builder.and_(builder.bitcast(arguments[0], _BITS), kept)
        bits = builder.or_(bits, lanes.spread(builder, arguments[2], WIDTH))
        return builder.bitcast(bits, _FLOATS)

    return _KEYS(_KEYS, types.int32, types.int32), build


def _largest_keys(places: Any, divisor: int) -> Any:
    ranking = types.UniTuple(_KEYS, max(len(places) // divisor, 1))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        largest = builder.bitcast(_BITS([2**31 - 1] * WIDTH), _FLOATS)
        return context.make_tuple(builder, ranking, [largest] * len(ranking))

    return ranking(places), build


@intrinsic
def empty_ranking(typer: Any, places: Any) -> Any:
    """Return a ranking with as many places as the tuple has items, each held by the largest key."""
    return _largest_keys(places, 1)


@intrinsic
def _half_ranking(typer: Any, places: Any) -> Any:
    """Return an empty ranking of half as many places, rounded down, but at least one."""
    return _largest_keys(places, 2)


@intrinsic
def ranked(typer: Any, ranking: Any, keys: Any) -> Any:
    """Insert each lane's key into its rising ranking, whose last then drops out."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        moving, places = arguments[1], []
        for place in range(len(ranking)):
            held, moving = _smaller_first(
                builder, moving, builder.extract_value(arguments[0], place)
            )
            places.append(held)
        return context.make_tuple(builder, ranking, places)

    return ranking(ranking, _KEYS), build


@njit(inline="always")
def _pair_in_order(distances: FloatArray, tags: IntArray, mask: int, first: int) -> Any:
    one, other = np.uintp(first), np.uintp(first + 1)  # unsigned, so that Numba checks no sign
    return in_order(
        tagged(lanes.load(distances, (one, 0), 1), mask, tags[one]),
        tagged(lanes.load(distances, (other, 0), 1), mask, tags[other]),
    )


@njit(inline="always")
def smallest_keys(distances: FloatArray, tags: IntArray, mask: int, places: tuple[int, ...]) -> Any:
    """Return the ranking of candidates by channels, whose count is a multiple of ``HEAT``.

    A key that lost to another can get a place only together with that one. So the losers of each
    comparison need a ranking half as long, which takes half the work.
    """
    winners = empty_ranking(places)
    lost_first = lost_second = _half_ranking(winners)
    lost_both = _half_ranking(lost_first)
    for first in range(0, len(distances), HEAT):
        low_a, high_a = _pair_in_order(distances, tags, mask, first)
        low_b, high_b = _pair_in_order(distances, tags, mask, first + 2)
        lowest, low = in_order(low_a, low_b)
        high, highest = in_order(high_a, high_b)
        winners, lost_second = ranked(winners, lowest), ranked(lost_second, low)
        lost_first, lost_both = ranked(lost_first, high), ranked(lost_both, highest)
    for key in lost_first + lost_second + lost_both:
        winners = ranked(winners, key)
    return winners
