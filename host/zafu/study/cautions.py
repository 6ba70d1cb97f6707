"""The cautions that open a study's page: what can pass for a finding in its recordings."""

import re

import numpy as np
import pandas as pd

from zafu.study.roster import WHO
from zafu.study.setups import CURE, SETUP, SIDES, unlike_references
from zafu.study.sheets import heading_key
from zafu.wording import listed

_MOST_WARNINGS = 4
_MOST_KINDS = 6
_OPENING = 20  # characters
_UNLIKE_AMPLITUDE = (
    8.0  # people differ by about four times, and a wrong unit or gain by ten or more
)


def cautions(setup: pd.DataFrame) -> list[str]:
    """Return one sentence or two for each mismatch."""
    found = [
        f"The recordings differ in {name}: {_split(setup, name)}. {why}"
        for name, (_, why) in SETUP.items()
        if setup[name].nunique() > 1
    ]
    if setup["reference"].nunique() == 1:
        found += [
            f"The signals of {one} and of {other} suggest different references: {sign}.{CURE}"
            for (_, one, other), sign in unlike_references(setup).items()
        ]
    amplitudes = setup["size_uv"] / setup["size_uv"].dropna().quantile(0.5, "lower")
    if len(odd := setup[(amplitudes > _UNLIKE_AMPLITUDE) | (amplitudes < 1 / _UNLIKE_AMPLITUDE)]):
        found.append(
            f"The EEG is over {_UNLIKE_AMPLITUDE:g} times larger or smaller than the others' in"
            f" {_who(setup, odd)}. Check the unit and the gain."
        )
    if len(lacking := setup[setup["bad"] != ""]):
        named = [f"{row.participant} ({row.bad})" for row in lacking.itertuples()]
        found.append(f"Means over channels lack the bad ones of {listed(named, 6)}.{CURE}")
    names = setup["sections"].map(lambda sections: ", ".join(map(heading_key, sections)))
    if setup["sections"].map(lambda own: frozenset(map(heading_key, own))).nunique() > 1:
        split = _split(setup.assign(names="(" + names + ")"), "names")
        found.append(
            f"The recordings differ in their sections, which are matched by name: {split}."
        )
    for _, copies in setup.groupby("hash", sort=False):
        if len(copies.drop_duplicates(["participant", "group", "condition"])) > 1:
            where = listed([f"row {row}" for row in copies.index])
            found.append(
                f"One recording is listed as several ({where}), and counts as each of them."
            )
    if (setup.groupby("participant")["group"].nunique() > 1).any():
        found.append(
            "A code is in two groups, which are tested as different people. For one person in two"
            " states, use the condition column."
        )
    return found + _design(setup) + _misreadings(setup)


def _design(setup: pd.DataFrame) -> list[str]:
    """Tell of a sheet that is likely not tested as it was meant."""
    found, own = [], setup.drop_duplicates([*WHO, "visit", "hash"])
    if len(again := own["participant"][own.duplicated([*WHO, "visit"])].unique()):
        found.append(
            f"Several recordings of {listed(list(again), 5)} are in one condition, and are"
            " averaged. To compare them, give each its own condition; if they are repeated visits,"
            " number them in a column headed visit."
        )
    each = setup.groupby(["group", "participant"])["condition"].nunique()
    if setup["condition"].nunique() > 1 and each.max() == 1:
        found.append(
            "Conditions are compared within people, but nobody is in two. Give a person the same"
            " code throughout, or put different people's labels in the group column."
        )
    return found


def _misreadings(setup: pd.DataFrame) -> list[str]:
    """Pass on each kind of warning from the readers, the rarest first."""
    rows = setup.explode("warnings").dropna(subset="warnings")
    # Two warnings are of a kind if they open alike, once names of files and numbers are taken out.
    kinds = [re.sub(r"\S*[\d.]\S* ", "", text)[:_OPENING] for text in rows["warnings"]]
    alike = sorted((some for _, some in rows.groupby(np.array(kinds), sort=False)), key=len)
    return [
        f"Reading {_who(setup, some)} gave a warning such as: {some['warnings'].iloc[0]}"
        for some in alike[:_MOST_WARNINGS]
    ]


def _split(setup: pd.DataFrame, column: str) -> str:
    """Say who has each value of a column. Of a montage, name the channels that not all have."""
    kinds = list(setup.groupby(column, sort=False))
    told = []
    for value, rows in kinds:
        if column == "montage":
            shared = set.intersection(*(set(other) for other, _ in kinds))
            own = listed([channel for channel in value if channel not in shared], 4)
            value = f"{len(value)} channels (with {own})" if own else f"{len(value)} channels"
        told.append(f"{value} in {_who(setup, rows)}")
    if len(told) > _MOST_KINDS:
        told[_MOST_KINDS:] = [f"and {len(told) - _MOST_KINDS} more"]
    return "; ".join(told)


def _who(setup: pd.DataFrame, some: pd.DataFrame) -> str:
    for factor in SIDES:
        levels = some[factor].unique()
        if np.sum(setup[factor].isin(levels)) == len(some):
            return (
                "every recording" if len(some) == len(setup) else f"all of {listed(list(levels))}"
            )
    return listed(list(some["participant"].unique()), 5)
