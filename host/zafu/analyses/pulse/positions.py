"""Positions between the samples of a wave: its maxima, its zero crossings and its height there."""

import numpy as np

from zafu.numerics.windows import FloatArray, IntArray

TINY = 1e-300
"""Keeps a flat signal from dividing by zero."""
_SPANS_AT_ONCE = 1000  # to bound the memory of a ten-hour recording


def downward_crossings(values: FloatArray) -> FloatArray:
    """Return where the values pass down through zero, between -inf and +inf."""
    index = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))
    return np.r_[-np.inf, index + values[index] / (values[index] - values[index + 1]), np.inf]


def highest(values: FloatArray, firsts: FloatArray, lasts: FloatArray) -> FloatArray:
    """Return the position of each span's maximum, refined by a parabola."""
    index = np.empty(len(firsts), int)
    for first in range(0, len(index), _SPANS_AT_ONCE):
        some = slice(first, first + _SPANS_AT_ONCE)
        places = _padded_spans(firsts[some], lasts[some], len(values))
        index[some] = places[np.arange(len(places)), values[places].argmax(axis=1)]
    left, middle, right = (values.take(index + step, mode="clip") for step in (-1, 0, 1))
    vertex = (right - left) / np.maximum(4 * middle - 2 * left - 2 * right, TINY)
    return index + vertex.clip(-0.5, 0.5)


def height_at(wave: FloatArray, places: FloatArray) -> FloatArray:
    """Return the wave between its samples, and NaN for NaN."""
    below = np.nan_to_num(places).clip(0, len(wave) - 2).astype(int)
    return wave[below] + (places - below) * (wave[below + 1] - wave[below])


def _padded_spans(firsts: FloatArray, lasts: FloatArray, length: int) -> IntArray:
    """Return a row of indices for each span, padded with its last one."""
    starts, ends = (edge.clip(0, length - 1).astype(int) for edge in (firsts, lasts))
    places = starts[:, None] + np.arange((ends - starts).max(initial=0) + 1)
    return np.minimum(places, np.maximum(ends, starts)[:, None])
