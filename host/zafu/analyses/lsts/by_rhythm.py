"""The index while each rhythm leads (Liao 2007, Figure 5-13)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from zafu.analyses.lsts import Lsts
from zafu.analyses.rhythms import LABELS, Rhythms
from zafu.analyses.tidy import tidy
from zafu.numerics.windows import ratio

_LEADING_SHARE = 0.5


def index_by_rhythm(
    found: Lsts, window_s: float, rhythms: Rhythms, rows: Sequence[int], seeds: Sequence[str]
) -> pd.DataFrame:
    """Average S over the windows in which one label holds for over half of the time.

    ``rows`` gives each seed's row of the labels.
    """
    edges_s = [found.times_s - window_s / 2, found.times_s + window_s / 2]
    first, after = np.searchsorted(rhythms.times_s, edges_s)
    windows, sums = np.zeros((2, len(seeds), len(LABELS)))
    for seed, (row, s) in enumerate(zip(rows, found.s, strict=True)):
        for label in range(len(LABELS)):
            so_far = np.append(0, np.cumsum(rhythms.labels[row] == label))
            leads = (
                so_far[after] - so_far[first] > _LEADING_SHARE * (after - first)
            ) & np.isfinite(s)
            windows[seed, label], sums[seed, label] = leads.sum(), s[leads].sum()
    means = ratio(sums, windows)
    table = tidy(
        {"channel": seeds, "label": LABELS},
        s=means,
        change=means - found.baseline[:, None],
        windows=windows.astype(int),
    )
    return table[table["windows"] > 0]
