"""Changing a signal's sampling rate."""

import functools
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import signal

from zafu.numerics.convolution import Convolution

FILTER_REACH = 10
"""Of the anti-alias filter, to either side, in samples of the slower rate."""
_WINDOW = ("kaiser", 9)
_MOST_PHASES = 256  # beyond which the matrix of a ``Convolution`` is nearly all zeros, and slower


def rate_ratio(from_hz: float, to_hz: float) -> Fraction:
    """Return the ratio that ``resample`` uses."""
    return Fraction(to_hz / from_hz).limit_denominator(10_000)


def resample(values: NDArray[np.floating], from_hz: float, to_hz: float) -> NDArray[np.floating]:
    """Resample along the last axis. The first sample keeps its time, and an offset its size."""
    ratio = rate_ratio(from_hz, to_hz)
    if ratio == 1:
        return values
    return polyphase(values, *ratio.as_integer_ratio(), levels=values.mean(axis=-1))


def polyphase(
    values: NDArray[np.floating], up: int, down: int, *, levels: ArrayLike = 0.0
) -> NDArray[np.floating]:
    """Return what SciPy's ``resample_poly`` gives along the last axis, with the edges held.

    Each channel's level passes untouched by the filter's ripple.
    """
    levels = np.broadcast_to(levels, values.shape[:-1])
    if max(up, down) > _MOST_PHASES or not values.size:
        centred = values - levels[..., None]
        changed = signal.resample_poly(centred, up, down, -1, _WINDOW, padtype="edge")
        changed += levels[..., None]
        return changed
    anti_alias, count = _anti_alias(up, down), -(-values.shape[-1] * up // down)
    if values.ndim == 1:  # which spares a long channel a copy
        return anti_alias(values, count, "edge", level=float(levels))
    changed = np.empty((*levels.shape, count))
    for row, level in np.ndenumerate(levels):
        changed[row] = anti_alias(values[row], count, "edge", level=level)
    return changed


@functools.cache
def _anti_alias(up: int, down: int) -> Convolution:
    reach = FILTER_REACH * max(up, down)
    taps = up * signal.firwin(2 * reach + 1, 1 / max(up, down), window=_WINDOW)
    return Convolution(taps, first=reach, up=up, down=down)
