"""What else differs between the two sides of each test: their setup, or their length."""

from typing import Any

import pandas as pd

from zafu.study.measures import OFFERED
from zafu.study.setups import SETUP, SIDES, unlike_references
from zafu.study.sheets import heading_key
from zafu.wording import clock_time

_UNLIKE_LENGTH = 1.5
_UNLIKE_SHARE = 0.25  # of a side's recordings; one odd device among many explains nothing


def mismatches(tests: pd.DataFrame, setup: pd.DataFrame) -> pd.Series:
    """Name what else differs between the recordings, or the sections, that each test compares."""
    lengths_s = _section_lengths_s(setup)
    named = pd.Series("", tests.index)
    for (between, first, second), rows in tests.groupby(["between", "first", "second"]):
        by_length = [row for row in rows.itertuples() if _depends_on_length(row)]
        if between == "section":
            pair_s = lengths_s.median().reindex([heading_key(first), heading_key(second)])
            named[[row.Index for row in by_length]] = _unlike_lengths(pair_s)
        elif between in SIDES:
            of_eeg = [OFFERED[topic].of_eeg for topic in rows["topic"]]
            named[rows.index[of_eeg]] = _unlike_setup(setup, between, first, second)
            usual_s = lengths_s.groupby(setup[between]).median().loc[[first, second]]
            for row in by_length:
                # A change is labelled "II - I", and depends on the length of both.
                sections = map(heading_key, (row.section, *row.section.split(" - ")))
                told = [_unlike_lengths(usual_s[name]) for name in sections if name in usual_s]
                named[row.Index] = ", ".join(
                    filter(None, [named[row.Index], max(told, default="")])
                )
    return named


def _section_lengths_s(setup: pd.DataFrame) -> pd.DataFrame:
    """Return recordings by sections, whose names are matched in any letter case."""
    rows = [{heading_key(name): s for name, s in own.items()} for own in setup["sections"]]
    return pd.DataFrame(rows, setup.index)


def _depends_on_length(test: Any) -> bool:
    return any(part in test.measure for part in OFFERED[test.topic].by_length)


def _unlike_setup(setup: pd.DataFrame, factor: str, first: str, second: str) -> str:
    def differs(name: str) -> bool:
        one, other = (
            setup[name][setup[factor] == level].value_counts(normalize=True)
            for level in (first, second)
        )
        return bool(one.sub(other, fill_value=0).abs().max() > _UNLIKE_SHARE)

    suspected = unlike_references(setup)
    is_suspected = (factor, first, second) in suspected or (factor, second, first) in suspected
    unlike = [name for name in SETUP if differs(name) or (name == "reference" and is_suspected)]
    return ", ".join(f"the {name}" for name in unlike)


def _unlike_lengths(pair_s: pd.Series) -> str:
    if not pair_s.max() > _UNLIKE_LENGTH * pair_s.min():
        return ""
    return f"the sections' length ({' against '.join(map(clock_time, pair_s))})"
