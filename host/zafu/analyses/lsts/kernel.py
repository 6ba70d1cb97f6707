"""Fitting vector autoregressions to many windows.

The triangular factor of [lags, present] is the Cholesky factor of its Gram matrix, which is cheap.
Squaring loses digits, so a window that is nearly singular is factored again by QR.
The compiled loops take a batch of windows at once, along the last axis of every array.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view

from zafu.analyses.lsts import gram
from zafu.analyses.lsts.gram import REGISTERS, WINDOWS
from zafu.numerics import lanes
from zafu.numerics.windows import BoolArray, FloatArray, IntArray

_FLAT_UV = 1e-6  # of standard deviation
_DEPENDENT = 1e-6  # a channel's variance that the others leave unexplained, at the same instant
_TRUSTED_GAIN = 2e10  # on rounding errors; below this the index is good to 1e-4
_PREDICTABLE = 1e-20


def residual_log_dets(
    eeg_uv: FloatArray,
    members: Sequence[int],
    starts: IntArray,
    length: int,
    order: int,
    *,
    unit_variance: bool = False,
    lower_orders: bool = False,
) -> FloatArray:
    """Return ln det of the residuals' sum of products, windows by orders 1 to ``order``.

    All orders are fitted to the same ``length - order`` samples. Without ``lower_orders`` only
    the last column is filled. A singular window gives NaN.
    """
    options = {"unit_variance": unit_variance, "lower_orders": lower_orders}
    return log_dets_by_group(eeg_uv, [members], starts, length, order, **options)[0]


def log_dets_by_group(
    eeg_uv: FloatArray,
    groups: Sequence[Sequence[int]],
    starts: IntArray,
    length: int,
    order: int,
    *,
    unit_variance: bool = False,
    lower_orders: bool = False,
) -> FloatArray:
    """Return ``residual_log_dets`` of each group. Groups that share channels share work too."""
    rows, members = np.unique(np.concatenate(groups), return_inverse=True)
    edges = np.cumsum([0, *map(len, groups)])
    paired = np.zeros((len(rows), len(rows)), bool)
    for group in np.split(members, edges[1:-1]):
        paired[group[:, None], group] = True
    log_dets = np.full((len(groups), len(starts), order), np.nan)
    doubtful = np.zeros((len(groups), len(starts)), bool)
    every_window = sliding_window_view(eeg_uv, length, axis=1)
    lowest = 1 if lower_orders else order
    for first in range(0, len(starts), WINDOWS):
        some = slice(first, first + WINDOWS)
        windows, deviations_uv = gram.centred(
            every_window[rows[:, None], starts[some]].astype(float, copy=False), unit_variance
        )
        flat = deviations_uv < _FLAT_UV
        _fit(windows, flat, paired, members, edges, lowest, log_dets[:, some], doubtful[:, some])
    for group, index in np.argwhere(doubtful):
        window = every_window[list(groups[group]), starts[index]].astype(float)
        log_dets[group, index] = _fit_by_qr(window, order, unit_variance)
    return log_dets


def _fit_by_qr(window: FloatArray, order: int, unit_variance: bool) -> FloatArray:
    window = window - window.mean(axis=1, keepdims=True)
    if unit_variance:
        window /= window.std(axis=1, keepdims=True)
    channels, length = window.shape
    lags = [*range(1, order + 1), 0]
    columns = np.concatenate([window[:, order - lag : length - lag] for lag in lags]).T
    factor = np.asarray(np.linalg.qr(columns, mode="r"))
    if (np.diag(factor) ** 2 <= _PREDICTABLE * (columns**2).sum(axis=0)).any():
        return np.full(order, np.nan)
    tails = (factor[lag * channels :, -channels:] for lag in range(1, order + 1))
    return np.array([2 * np.log(abs(np.diag(np.linalg.qr(t, mode="r")))).sum() for t in tails])


@njit(cache=True, nogil=True, error_model="numpy")
def _fit(
    windows: FloatArray,
    flat: BoolArray,
    paired: BoolArray,
    members: IntArray,
    edges: IntArray,
    lowest: int,
    log_dets: FloatArray,
    doubtful: BoolArray,
) -> None:
    """Fill ``log_dets`` of one batch of windows, and flag those that need QR."""
    groups, count, order = log_dets.shape
    lagged = gram.lagged_products(windows, paired, order)
    for group in range(groups):
        own = members[edges[group] : edges[group + 1]]
        channels = len(own)
        factor = gram.of_group(windows, lagged, own, order)
        squares = _cholesky(factor)
        gains = _error_gains(factor, squares, channels)
        for window in range(count):
            singular = False
            for place in range(channels):
                unexplained = factor[place, place, window] ** 2 / squares[place, window]
                singular |= flat[own[place], window] or not unexplained >= _DEPENDENT
            if singular:
                gains[window] = np.nan
            else:
                doubtful[group, window] = not gains[window] < _TRUSTED_GAIN
        for lags in range(lowest, order + 1):
            residual = _residual_products(factor, channels, lags)
            _cholesky(residual)
            for window in range(count):
                if gains[window] < _TRUSTED_GAIN:
                    log_det = 0.0
                    for place in range(channels):
                        log_det += 2 * np.log(residual[place, place, window])
                    log_dets[group, window, lags - 1] = log_det


@njit(cache=True, nogil=True)
def _row_product(matrix: FloatArray, one: int, other: int, first: int, after: int) -> Any:
    """Return the dot product of two rows over these columns, in lanes."""
    total = lanes.zeros_like(matrix, REGISTERS)
    for column in range(first, after):
        left = lanes.load(matrix, (one, column, 0), REGISTERS)
        total += left * lanes.load(matrix, (other, column, 0), REGISTERS)
    return total


@njit(cache=True, nogil=True)
def _cholesky(matrix: FloatArray) -> FloatArray:
    """Factor the lower triangle in place, and return the diagonal as it was.

    A window whose matrix is not positive definite gets NaN from there on.
    """
    diagonal = np.empty((len(matrix), WINDOWS))
    for column in range(len(matrix)):
        square = lanes.load(matrix, (column, column, 0), REGISTERS)
        lanes.store(diagonal, (column, 0), square)
        pivot = lanes.sqrt(square - _row_product(matrix, column, column, 0, column))
        lanes.store(matrix, (column, column, 0), pivot)
        scale = 1 / pivot
        for row in range(column + 1, len(matrix)):
            item = lanes.load(matrix, (row, column, 0), REGISTERS)
            item -= _row_product(matrix, row, column, 0, column)
            lanes.store(matrix, (row, column, 0), item * scale)
    return diagonal


@njit(cache=True, nogil=True)
def _residual_products(factor: FloatArray, channels: int, lags: int) -> FloatArray:
    """Return the sum of products of what so many lags leave unexplained of the present."""
    present = len(factor) - channels
    residual = np.empty((channels, channels, WINDOWS))
    for a in range(channels):
        for b in range(a + 1):
            total = _row_product(factor, present + a, present + b, lags * channels, present + b + 1)
            lanes.store(residual, (a, b, 0), total)
    return residual


@njit(cache=True, nogil=True)
def _error_gains(factor: FloatArray, squares: FloatArray, channels: int) -> FloatArray:
    """Return how large the terms are that cancel to leave a residual of unit size."""
    weights, gains = np.zeros((len(factor), WINDOWS)), np.empty(WINDOWS)
    weights[-channels:] = 1.0
    gain = lanes.zeros_like(gains, REGISTERS)
    for row in range(len(factor) - 1, -1, -1):
        weight = lanes.load(weights, (row, 0), REGISTERS)
        weight /= lanes.load(factor, (row, row, 0), REGISTERS)
        gain += weight * weight * lanes.load(squares, (row, 0), REGISTERS)
        for column in range(row):
            left = lanes.load(weights, (column, 0), REGISTERS)
            left -= weight * lanes.load(factor, (row, column, 0), REGISTERS)
            lanes.store(weights, (column, 0), left)
    lanes.store(gains, 0, gain)
    return gains
