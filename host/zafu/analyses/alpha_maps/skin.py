"""Skin conductance while each kind of alpha map held, as Lo 2009 proposed to look at it."""

import numpy as np
import pandas as pd
from scipy import ndimage

from zafu.analyses.alpha_maps import NOT_ALPHA, AlphaMaps
from zafu.analyses.tracks import Track

_DRIFT_S = 121
_DELAY_S = 2.0  # from a change in arousal to the skin's answer


def skin_by_cluster(
    maps: AlphaMaps, regions: list[str], level: Track, responses: Track
) -> pd.DataFrame:
    """Return the skin's level and responses in each cluster's epochs. Cluster 0 is no alpha.

    The level drifts through a sitting, so a map that is common early would seem to go with it.
    ``above_drift_us`` is therefore taken against the median of the two minutes around.
    """
    known = level.known
    filled_us = np.interp(level.times_s, level.times_s[known], level.values[known])
    above_drift_us = level.values - ndimage.median_filter(filled_us, _DRIFT_S, mode="nearest")
    seconds = np.searchsorted(level.times_s, maps.epochs.times_s + _DELAY_S).clip(0, len(known) - 1)
    epochs = pd.DataFrame(
        {
            "cluster": maps.labels + 1,
            "skin_level_us": level.values[seconds],
            "above_drift_us": above_drift_us[seconds],
            "skin_responses_per_min": ndimage.uniform_filter1d(
                np.nan_to_num(responses.values), max(round(maps.epochs.epoch_s), 1)
            )[seconds],
        }
    )[maps.labels >= NOT_ALPHA].dropna()
    table = epochs.groupby("cluster").mean()
    table.insert(0, "epochs", epochs.groupby("cluster").size())
    table.insert(0, "region", np.array(["no alpha", *regions])[table.index])
    return table.reset_index()
