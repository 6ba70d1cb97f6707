"""Scalp maps of a study's differences, with MNE's cluster permutation test."""

import itertools
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd
from scipy import sparse, stats

from zafu.files.names import positions_m, tidy_channels
from zafu.numerics import montage
from zafu.numerics.corrections import LEVEL, holm
from zafu.numerics.windows import BoolArray, FloatArray
from zafu.study import confounding
from zafu.study.comparisons import Comparison
from zafu.study.data import StudyData
from zafu.study.inference import design_of
from zafu.study.models import least_exact_p

_MOST_OF_A_QUESTION = 2
_PERMUTATIONS = (200, 10_000)  # the many are made only where the few leave a cluster possible
_HOPELESS_P = 0.1


@dataclass(frozen=True)
class DifferenceMap:
    comparison: Comparison
    labels: dict[str, Any]
    channels: list[str]
    positions_m: FloatArray
    difference: FloatArray
    cluster: BoolArray
    """The channels of the strongest cluster, if there is one."""
    p: float
    least_p: float
    """What the strongest possible cluster would get, with so many people."""


def difference_maps(
    topic: str, values: pd.DataFrame, data: StudyData, places: pd.DataFrame | None = None
) -> list[DifferenceMap]:
    """Map the main comparisons of each question, at the channels that all on both sides have.

    ``places`` gives each channel's position. By default it is the 10-5 system's.
    """
    values = values.dropna(subset="value")
    grids = {
        measure: data.grid(rows.assign(measure=rows["channel"]))
        for measure, rows in values.groupby("measure", sort=False)
    }
    if not grids:
        return []
    channels = list(values["channel"].unique())
    places = positions_of(channels) if places is None else places.reindex(channels)
    comparisons = list(design_of(topic, next(iter(grids.values())), data).comparisons())
    found = []
    for question in ("change", "interaction", "group"):
        asked = [
            c for c in comparisons if c.question == question and c.is_main and c.is_from_baseline
        ]
        for comparison, (measure, grid) in itertools.product(
            asked[:_MOST_OF_A_QUESTION], grids.items()
        ):
            labels = {"measure": measure, **comparison.labels(), "topic": topic}
            sides = comparison.sides(grid, data.groups)
            found.append(_mapped(comparison, labels, sides, places.loc[grid.measures], data.groups))
    return [each for each in found if each]


def _mapped(
    comparison: Comparison,
    labels: dict[str, Any],
    sides: tuple[FloatArray, FloatArray],
    places: pd.DataFrame,
    groups: Any,
) -> DifferenceMap | None:
    """Return the map of first less second, from channels by people."""
    on_first, on_second = (np.isfinite(side).any(axis=0) for side in sides)
    first, second = sides[0].T[on_first], sides[1].T[on_second]
    shared = np.isfinite(np.vstack([first, second])).all(axis=0) & montage.placed(places.to_numpy())
    if shared.sum() < montage.LEAST_FOR_A_MAP or min(len(first), len(second)) < 2:
        return None
    first, second, places = first[:, shared], second[:, shared], places[shared]
    if comparison.is_paired:  # each group weighs the same, as in the test of the measure itself
        sizes = pd.Series(groups[on_first]).map(pd.Series(groups[on_first]).value_counts())
        weights = (1 / sizes if sizes.min() > 1 else sizes**0).to_numpy()[:, None]
        first, second = first * weights / weights.mean(), second * weights / weights.mean()
        least_p = least_exact_p(len(first), None)
    else:
        least_p = least_exact_p(len(first) + len(second), len(first))
    cluster, p = _strongest(first, second, places.to_numpy(), comparison.is_paired)
    return DifferenceMap(
        comparison=comparison,
        labels=labels,
        channels=list(places.index),
        positions_m=places.to_numpy(),
        difference=first.mean(axis=0) - second.mean(axis=0),
        cluster=cluster,
        p=p,
        least_p=least_p,
    )


def clusters(maps: list[DifferenceMap]) -> pd.DataFrame:
    """Return each map's strongest cluster. ``p_study`` is Holm's, over one question's maps."""
    table = pd.DataFrame(
        each.labels
        | {
            "channels": " ".join(np.array(each.channels)[each.cluster]),
            "difference": each.difference[each.cluster].mean() if each.cluster.any() else np.nan,
            "p": each.p,
        }
        for each in maps
    )
    return table.assign(p_study=table.groupby("question")["p"].transform(holm))


def confounds_of(
    maps: list[DifferenceMap], table: pd.DataFrame, values: dict[str, pd.DataFrame], data: StudyData
) -> list[str]:
    """Name the confounds that could explain the mean power in each significant cluster."""
    named = []
    for each, p in zip(maps, table["p_study"], strict=True):
        topic, channels = each.labels["topic"], np.array(each.channels)[each.cluster]
        rows = values[topic]
        rows = rows[(rows["measure"] == each.labels["measure"]) & rows["channel"].isin(channels)]
        found = confounding.confounds_of(each.comparison, topic, rows, data) if p < LEVEL else []
        named.append(", ".join(confound.word for confound in found))
    return named


def recorded_positions(results: list[dict[str, Any]]) -> pd.DataFrame:
    """Return the mean position of each channel over the recordings that give it one, in metres."""
    outlines = [result["recording"] for result in results]
    tables = [
        pd.DataFrame(each["positions_m"], each["eeg_channels"], dtype=float) for each in outlines
    ]
    return pd.concat(tables).groupby(level=0).mean().reindex(columns=range(3))


def positions_of(channels: list[str]) -> pd.DataFrame:
    """Return the standard place of each named electrode, in metres."""
    raw = mne.io.RawArray(
        np.zeros((len(channels), 1)), mne.create_info(channels, 1, "eeg"), verbose="error"
    )
    tidy_channels(raw)
    return pd.DataFrame(positions_m(raw, raw.ch_names), channels)


def _strongest(
    first: FloatArray, second: FloatArray, places_m: FloatArray, paired: bool
) -> tuple[BoolArray, float]:
    links = np.zeros((len(places_m),) * 2, bool)
    for group in montage.neighbourhoods(places_m):
        links[group[0], group] = links[group, group[0]] = True
    df = len(first) - 1 if paired else len(first) + len(second) - 2
    test, data, plain_t = (
        (mne.stats.permutation_cluster_1samp_test, [first - second], mne.stats.ttest_1samp_no_p)
        if paired
        else (mne.stats.permutation_cluster_test, [first, second], mne.stats.ttest_ind_no_p)
    )

    def t(*sides: FloatArray) -> FloatArray:
        return plain_t(*sides).round(8)  # or the observed split would not tie with itself

    threshold, strongest, p = stats.t.ppf(0.975, df), np.zeros(len(links), bool), 1.0
    with np.errstate(all="ignore"), mne.use_log_level("error"):
        observed = t(*data)
        possible = np.isfinite(observed).all() and (np.abs(observed) > threshold).any()
        for count in _PERMUTATIONS if possible else ():
            _, found, each, _ = test(
                data[0] if paired else data,
                threshold,
                n_permutations=count,
                tail=0,
                stat_fun=t,
                adjacency=sparse.coo_array(links),
                seed=0,
                verbose="error",
            )
            strongest, p = np.isin(np.arange(len(links)), found[each.argmin()]), float(each.min())
            if p > _HOPELESS_P:
                break
    return strongest, p
