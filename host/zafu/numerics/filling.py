"""Filling in a few lost samples from their neighbours."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.sparse.linalg import spsolve

from zafu.numerics.windows import BoolArray, FloatArray, all_usable

_ORDER = 24
_MOST_ROWS = 5000
_FLOOR = 0.01  # of noise, without which a smooth signal's model would magnify any flaw


def fill(values: FloatArray, lost: BoolArray, wild: BoolArray) -> None:
    """Give the lost samples, in place, the values that surprise an autoregression least.

    A line across them would cut through any mains hum, and leave a spike as large as it. This is
    the method of Janssen, Veldhuis and Vries (1986). It learns nothing from ``wild`` samples.
    """
    missing = np.flatnonzero(lost)
    if not len(missing) or len(missing) == len(values):
        return
    values[missing] = np.interp(missing, np.flatnonzero(~lost), values[~lost])
    whole = np.flatnonzero(all_usable(~(lost | wild), np.arange(len(values)), _ORDER + 2))
    if len(whole) < 4 * _ORDER:
        return
    rows = np.diff(sliding_window_view(values, _ORDER + 2)[whole[:: len(whole) // _MOST_ROWS + 1]])
    past, floor = rows[:, -2::-1], len(rows) * (_FLOOR**2 * np.mean(rows**2) + 1e-12)
    weights = np.linalg.solve(past.T @ past + floor * np.eye(_ORDER), past.T @ rows[:, -1])
    surprise = np.convolve([1, *-weights], [1, -1])
    both_ways, reach = np.correlate(surprise, surprise, "full"), _ORDER + 1
    missing = missing[(missing >= reach) & (missing < len(values) - reach)]
    if not len(missing):
        return
    apart = [
        missing[step:] - missing[: len(missing) - step]
        for step in range(min(reach + 1, len(missing)))
    ]
    bands = [np.append(both_ways[reach:], 0)[np.minimum(each, reach + 1)] for each in apart]
    coupling = sparse.diags(bands[:0:-1] + bands, range(1 - len(bands), len(bands)), format="csc")
    around = values[missing[:, None] + np.arange(-reach, reach + 1)]
    best = values[missing] - spsolve(coupling, around @ both_ways)
    values[missing] = best.clip(around.min(axis=1), around.max(axis=1))
