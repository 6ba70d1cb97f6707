"""How each measure changed between the sections of one sitting, and how sure that is.

The values of a section are cut into a few blocks in time, whose scatter gives the error of their
mean. EEG also wanders more slowly than any block, so that error is widened.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from zafu.analyses.core import CONFOUND, CORE, EXPLORATORY, PRIMARY
from zafu.analyses.tracks import Track
from zafu.files.events import Section
from zafu.numerics.corrections import false_discovery, holm
from zafu.numerics.windows import BoolArray, IntArray

BLOCKS = 12
"""Of a section, unless it has fewer values."""
_FEWEST_BLOCKS = 6
SHORTEST_S = 10.0
_RANDOM_WALK_HURST = 1.5
_RANDOM_WALK_DF = 3  # a walk's scatter comes mostly from its few slowest waves
_GIVEN_ERROR_DF = 10  # an error that comes with a value rests on some ten beats
COLUMNS = (
    "measure unit section against value value_before change ci_low ci_high p p_adjusted confound"
    " tier repeats"
).split()


class _Variance(NamedTuple):
    value: float
    """NaN where a section holds too little for one."""
    degrees_of_freedom: int


class _Estimate(NamedTuple):
    value: float
    variances: list[_Variance]

    @property
    def has_interval(self) -> bool:
        return all(math.isfinite(variance.value) for variance in self.variances)


def changes(
    tracks: Sequence[Track],
    sections: Sequence[Section],
    *,
    baseline: str | None = None,
    primary: Collection[str] = (),
) -> pd.DataFrame:
    """Compare each section with the baseline, or else the first that has enough for an interval.

    ``p_adjusted`` is Holm's among the ``primary`` measures and among the core ones, and Benjamini
    and Hochberg's among the exploratory ones. Confounds have none.
    """
    rows = [
        row | {"tier": _tier(track, primary), "repeats": track.repeats}
        for track in tracks
        for row in _rows(track, track.own_sections or sections, baseline)
    ]
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"p": float, "p_adjusted": float})
    told = table["repeats"] == ""
    for tier, correct in ((PRIMARY, holm), (CORE, holm), (EXPLORATORY, false_discovery)):
        family = told & (table["tier"] == tier)
        table.loc[family, "p_adjusted"] = correct(table.loc[family, "p"])
    # A measure that repeats a core one adds no test, and is never surer than that one.
    twins = table[["repeats", "section"]].merge(
        table[told].drop_duplicates(["measure", "section"]),
        "left",
        left_on=["repeats", "section"],
        right_on=["measure", "section"],
    )
    table["p_adjusted"] = table["p_adjusted"].where(
        told, np.maximum(twins["p_adjusted"], table["p"])
    )
    return table


def blocks_of(chosen: BoolArray) -> list[IntArray]:
    """Cut the chosen values into consecutive blocks, and return the indices of each."""
    indices = np.flatnonzero(chosen)
    return np.array_split(indices, min(BLOCKS, len(indices))) if len(indices) else []


def _tier(track: Track, primary: Collection[str]) -> str:
    if track.confound:
        return CONFOUND
    if track.name in primary:
        return PRIMARY
    return CORE if track.core else EXPLORATORY


def _rows(
    track: Track, sections: Sequence[Section], baseline: str | None
) -> Iterator[dict[str, Any]]:
    names = dict.fromkeys(section.name for section in sections)
    estimates = {name: _estimate(track, sections, name) for name in names}
    known = {name: each for name, each in estimates.items() if math.isfinite(each.value)}
    if len(known) < 2:
        return
    against = baseline if baseline in known else _first_with_an_interval(known)
    before = known.pop(str(against))
    for name, after in known.items():
        change = after.value - before.value
        half_width, p = _welch(change, before.variances + after.variances)
        yield {
            "measure": track.name,
            "unit": track.unit,
            "section": name,
            "against": against,
            "value": after.value,
            "value_before": before.value,
            "change": change,
            "ci_low": change - half_width,
            "ci_high": change + half_width,
            "p": p,
            "confound": track.confound,
        }


def _first_with_an_interval(estimates: dict[str, _Estimate]) -> str:
    firm = [name for name, estimate in estimates.items() if estimate.has_interval]
    return firm[0] if len(firm) > 1 else next(iter(estimates))


def _welch(change: float, variances: list[_Variance]) -> tuple[float, float]:
    """Return half of Welch's 95 % interval, and the p-value."""
    total = sum(variance.value for variance in variances)
    if math.isnan(total):
        return math.nan, math.nan
    error = math.sqrt(total)
    if error <= 1e-12 * abs(change):  # the values do not vary within either section
        return 0.0, float(change == 0)
    df = total**2 / sum(each.value**2 / each.degrees_of_freedom for each in variances)
    return special.stdtrit(df, 0.975) * error, 2 * special.stdtr(df, -abs(change) / error)


def _estimate(track: Track, sections: Sequence[Section], name: str) -> _Estimate:
    inside = track.within(sections, name)
    value, variances = track.value(inside), [_variance(track, inside)]
    if track.less is None:
        return _Estimate(value, variances)
    control = _estimate(track.less, sections, name)
    return _Estimate(value - control.value, variances + control.variances)


def _variance(track: Track, inside: BoolArray) -> _Variance:
    count = int(inside.sum())
    if track.errors is not None and count:
        return _Variance(float(np.mean(track.errors[inside] ** 2)) / count, _GIVEN_ERROR_DF)
    if track.independent and count > 1:
        return _Variance(float(track.values[inside].var(ddof=1)) / count, count - 1)
    if count < _FEWEST_BLOCKS or np.ptp(track.times_s[inside]) < SHORTEST_S:
        return _Variance(math.nan, 1)
    # A jackknife, which serves a weighted mean or the slope of a spectrum as well as a plain mean.
    without_each = []
    for block in blocks_of(inside):
        others = inside.copy()
        others[block] = False
        without_each.append(track.value(others))
    blocks = len(without_each)
    jackknife = (blocks - 1) * float(np.var(without_each))
    if track.drifts:
        return _Variance(jackknife * _widening(blocks, _RANDOM_WALK_HURST), _RANDOM_WALK_DF)
    return _Variance(jackknife * _widening(blocks, track.hurst), blocks - 1)


def _widening(blocks: int, hurst: float) -> float:
    """Return the variance of a difference of neighbouring means, over what their blocks suggest."""
    return (2 - 2 ** (2 * hurst - 1)) * (blocks - 1) / (blocks ** (2 - 2 * hurst) - 1)
