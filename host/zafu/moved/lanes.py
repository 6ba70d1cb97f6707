"""Eight float32 values at once, under their released names. See ``zafu.numerics.lanes``."""

from typing import Any

import numpy as np
from numba import njit

from zafu.analyses.interdependence.ranking import WIDTH, empty_ranking, ranked, tagged
from zafu.numerics import lanes

__all__ = [
    "WIDTH",
    "add",
    "add_squared_gap",
    "divide",
    "empty_ranking",
    "load",
    "load_delayed",
    "ranked",
    "store",
    "tagged",
    "zeros",
]
store = lanes.store


@njit
def zeros() -> Any:
    """Return 0 in every lane."""
    return lanes.zeros_like(np.empty(0, np.float32), 1)


@njit
def load(array: Any, offset: int) -> Any:
    """Return the eight values from an offset on."""
    return lanes.load(array, offset, 1)


@njit
def load_delayed(array: Any, offset: int, delays: tuple[int, ...]) -> Any:
    """Return what ``load`` gives at each of these many vectors before an offset."""
    return [load(array, offset - delay * WIDTH) for delay in delays]


@njit
def add(left: Any, right: Any) -> Any:
    """Return ``left + right``."""
    return left + right


@njit
def divide(left: Any, right: Any) -> Any:
    """Return ``left / right``."""
    return left / right


@njit
def add_squared_gap(total: Any, left: Any, right: Any) -> Any:
    """Return ``total + (left - right) ** 2``."""
    return total + (left - right) * (left - right)
