"""The Gram matrices of an autoregression, for a batch of windows side by side.

Only the products of the present with each lag are added up over a window. Every other item is one
of those, with a sample added at one end and taken away at the other.
"""

from typing import Any

import numpy as np
from numba import njit

from zafu.numerics import lanes
from zafu.numerics.windows import BoolArray, FloatArray, IntArray

REGISTERS = 2
WINDOWS = REGISTERS * lanes.REGISTER_BYTES // np.dtype(float).itemsize
"""So many make a batch."""


@njit(inline="always")
def _sample(windows: FloatArray, channel: int, sample: int) -> Any:
    return lanes.load(windows, (channel, sample, 0), REGISTERS)


@njit(cache=True, nogil=True)
def centred(given: FloatArray, unit_variance: bool) -> tuple[FloatArray, FloatArray]:
    """Take channels by windows by samples, and return them as a batch, less their means.

    Also return each one's standard deviation. The last window is repeated to fill the batch.
    """
    channels, count, length = given.shape
    windows, deviations = np.empty((channels, length, WINDOWS)), np.empty((channels, WINDOWS))
    for channel in range(channels):
        for sample in range(length):
            for window in range(WINDOWS):
                windows[channel, sample, window] = given[channel, min(window, count - 1), sample]
        total = squares = lanes.zeros_like(windows, REGISTERS)
        for sample in range(length):
            total += _sample(windows, channel, sample)
        mean = total / length
        for sample in range(length):
            value = _sample(windows, channel, sample) - mean
            lanes.store(windows, (channel, sample, 0), value)
            squares += value * value
        deviation = lanes.sqrt(squares / length)
        lanes.store(deviations, (channel, 0), deviation)
        if unit_variance:
            for sample in range(length):
                value = _sample(windows, channel, sample) / deviation
                lanes.store(windows, (channel, sample, 0), value)
    return windows, deviations


@njit(cache=True, nogil=True)
def lagged_products(windows: FloatArray, paired: BoolArray, order: int) -> FloatArray:
    """Return ``[a, b, gap]``: the sum of ``a`` times ``b`` so many samples earlier, where paired.

    Four gaps are taken at once, since each sum must wait for its own last step.
    """
    channels, length, _ = windows.shape
    lagged = np.empty((channels, channels, order + 1, WINDOWS))
    for a, b in zip(*np.nonzero(paired)):  # noqa: B905 (Numba's zip has no strict)
        for first in range(0, order + 1, 4):
            gaps = first, min(first + 1, order), min(first + 2, order), min(first + 3, order)
            sum_0 = sum_1 = sum_2 = sum_3 = lanes.zeros_like(windows, REGISTERS)
            for sample in range(order, length):
                present = _sample(windows, a, sample)
                sum_0 += present * _sample(windows, b, sample - gaps[0])
                sum_1 += present * _sample(windows, b, sample - gaps[1])
                sum_2 += present * _sample(windows, b, sample - gaps[2])
                sum_3 += present * _sample(windows, b, sample - gaps[3])
            for place, total in enumerate((sum_0, sum_1, sum_2, sum_3)):
                lanes.store(lagged, (a, b, gaps[place], 0), total)
    return lagged


@njit(cache=True, nogil=True)
def of_group(windows: FloatArray, lagged: FloatArray, members: IntArray, order: int) -> FloatArray:
    """Return the lower triangle for the members' columns lag 1, ..., lag ``order``, lag 0."""
    channels, length = len(members), windows.shape[1]
    gram = np.empty((channels * (order + 1), channels * (order + 1), WINDOWS))
    for place_a, a in enumerate(members):
        for place_b, b in enumerate(members):
            for gap in range(order + 1):
                total = lanes.load(lagged, (a, b, gap, 0), REGISTERS)
                column = (gap - 1 if gap else order) * channels + place_b
                lanes.store(gram, (order * channels + place_a, column, 0), total)
                for lag in range(1, order - gap + 1):
                    added, dropped = order - lag, length - lag
                    total += _sample(windows, a, added) * _sample(windows, b, added - gap)
                    total -= _sample(windows, a, dropped) * _sample(windows, b, dropped - gap)
                    row = (lag + gap - 1) * channels + place_b
                    lanes.store(gram, (row, (lag - 1) * channels + place_a, 0), total)
    return gram
