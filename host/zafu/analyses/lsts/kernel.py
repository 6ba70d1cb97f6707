"""Fitting vector autoregressions to many windows.

The triangular factor of [lags, present] is the Cholesky factor of its Gram matrix, and that
matrix is cheap, since each block is its neighbour with one sample added and one taken away.
Squaring loses digits, so a window that is nearly singular is factored again by QR.
"""

from collections.abc import Sequence

import numpy as np
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view

from zafu.numerics.windows import FloatArray, IntArray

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
    windows = np.empty((len(starts), len(members), length))
    for place, member in enumerate(members):
        windows[:, place] = sliding_window_view(eeg_uv[member], length)[starts]
    log_dets = np.full((len(starts), order), np.nan)
    doubtful = _fit(windows, order, unit_variance, 1 if lower_orders else order, log_dets)
    for index in np.flatnonzero(doubtful):
        log_dets[index] = _fit_by_qr(windows[index], order)
    return log_dets


def _fit_by_qr(window: FloatArray, order: int) -> FloatArray:
    channels, length = window.shape
    lags = [*range(1, order + 1), 0]
    columns = np.concatenate([window[:, order - lag : length - lag] for lag in lags]).T
    factor = np.asarray(np.linalg.qr(columns, mode="r"))
    if (np.diag(factor) ** 2 <= _PREDICTABLE * (columns**2).sum(axis=0)).any():
        return np.full(order, np.nan)
    tails = (factor[lag * channels :, -channels:] for lag in range(1, order + 1))
    return np.array([2 * np.log(abs(np.diag(np.linalg.qr(t, mode="r")))).sum() for t in tails])


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _fit(
    windows: FloatArray, order: int, unit_variance: bool, lowest: int, log_dets: FloatArray
) -> IntArray:
    """Centre the windows in place, fill ``log_dets``, and flag the windows that need QR."""
    count, channels, _ = windows.shape
    size = channels * (order + 1)
    factor, residual = np.zeros((size, size)), np.zeros((channels, channels))
    squares, doubtful = np.zeros(size), np.zeros(count, np.int64)
    for index in range(count):
        if not _centre(windows[index], unit_variance):
            continue
        _gram(windows[index], order, factor)
        for column in range(size):
            squares[column] = factor[column, column]
        if _cholesky(factor, 0, channels) < _DEPENDENT:
            continue
        factored = _cholesky(factor, channels, size) > 0
        if not (factored and _error_gain(factor, squares, channels) < _TRUSTED_GAIN):
            doubtful[index] = 1
            continue
        present = size - channels
        for lags in range(lowest, order + 1):
            for a in range(channels):
                for b in range(a + 1):
                    used = slice(lags * channels, present + b + 1)
                    residual[a, b] = _dot(factor[present + a, used], factor[present + b, used])
            _cholesky(residual, 0, channels)
            log_dets[index, lags - 1] = 0.0
            for a in range(channels):
                log_dets[index, lags - 1] += 2 * np.log(residual[a, a])
    return doubtful


@njit(inline="always")
def _dot(left: FloatArray, right: FloatArray) -> float:
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total


@njit(inline="always")
def _centre(window: FloatArray, unit_variance: bool) -> bool:
    """Take off each channel's mean. Return False if one is flat."""
    for channel in range(len(window)):
        row = window[channel]
        mean = 0.0
        for index in range(len(row)):
            mean += row[index]
        mean /= len(row)
        for index in range(len(row)):
            row[index] -= mean
        deviation = np.sqrt(_dot(row, row) / len(row))
        if deviation < 1e-6:
            return False
        if unit_variance:
            for index in range(len(row)):
                row[index] /= deviation
    return True


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _gram(window: FloatArray, order: int, gram: FloatArray) -> None:
    """Fill the Gram matrix of the columns lag 1, ..., lag ``order``, lag 0."""
    channels, length = window.shape
    for a in range(channels):
        for b in range(channels):
            x, y = window[a], window[b]
            for gap in range(order + 1):
                total = _dot(x[order:], y[order - gap : length - gap])
                row = order * channels + a
                column = (gap - 1 if gap else order) * channels + b
                gram[row, column] = total
                for lag in range(1, order - gap + 1):
                    total += x[order - lag] * y[order - lag - gap]
                    total -= x[length - lag] * y[length - lag - gap]
                    gram[(lag + gap - 1) * channels + b, (lag - 1) * channels + a] = total


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _cholesky(matrix: FloatArray, first: int, after: int) -> float:
    """Factor these columns of the lower triangle in place. Return the least relative pivot."""
    least = 1.0
    for column in range(first, after):
        done = matrix[column, :column]
        pivot = matrix[column, column] - _dot(done, done)
        if not pivot > 0:
            return 0.0
        least = min(least, pivot / matrix[column, column])
        matrix[column, column] = np.sqrt(pivot)
        scale = 1 / matrix[column, column]
        for row in range(column + 1, len(matrix)):
            total = matrix[row, column]
            for index in range(column):
                total -= matrix[row, index] * done[index]
            matrix[row, column] = total * scale
    return least


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _error_gain(factor: FloatArray, squares: FloatArray, channels: int) -> float:
    """Return how large the terms are that cancel to leave a residual of unit size."""
    weights = np.zeros(len(factor))
    weights[-channels:] = 1.0
    gain = 0.0
    for row in range(len(factor) - 1, -1, -1):
        weight = weights[row] / factor[row, row]
        gain += weight * weight * squares[row]
        for column in range(row):
            weights[column] -= weight * factor[row, column]
    return gain
