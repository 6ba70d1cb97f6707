"""What else differs between the two sides of each test."""

import pandas as pd

from zafu.study.measures import OFFERED
from zafu.study.setups import SETUP, unlike_references
from zafu.study.sheets import heading_key
from zafu.wording import clock_time

_UNLIKE_LENGTH = 1.5


def mismatches(tests: pd.DataFrame, setup: pd.DataFrame) -> pd.Series:
    """Name what else differs between the recordings, or the sections, that each test compares."""
    hidden = {(factor, frozenset(pair)) for factor, *pair in unlike_references(setup)}
    lengths_s = pd.DataFrame(list(setup["sections"]), setup.index).rename(columns=heading_key)
    lengths_s = lengths_s.T.groupby(level=0).first().T
    named = pd.Series("", tests.index)
    for (between, first, second), rows in tests.groupby(["between", "first", "second"]):
        if between not in ("group", "condition", "section"):
            continue
        topics = [OFFERED[name] for name in rows["topic"]]
        bound = [
            any(part in measure for part in topic.by_length)
            for topic, measure in zip(topics, rows["measure"], strict=True)
        ]
        if between == "section":
            pair_s = lengths_s.median().reindex([heading_key(first), heading_key(second)])
            named[rows.index[bound]] = _unlike_lengths(pair_s)
            continue
        sides = [setup[setup[between] == level] for level in (first, second)]
        unlike = {
            name
            for name in SETUP
            if sides[0][name]
            .value_counts(True)
            .sub(sides[1][name].value_counts(True), fill_value=0)
            .abs()
            .max()
            > 0.25
        }
        unlike |= {"reference"} if (between, frozenset((first, second))) in hidden else set()
        text = ", ".join(f"the {name}" for name in SETUP if name in unlike)
        named[rows.index[[topic.of_eeg for topic in topics]]] = text
        usual_s = pd.DataFrame([lengths_s.loc[side.index].median() for side in sides])
        for at, section in rows["section"][bound].items():
            own = [heading_key(name) for name in (section, *section.split(" - "))]
            told = [_unlike_lengths(usual_s[name]) for name in own if name in usual_s]
            named[at] = ", ".join(filter(None, [named[at], max(told, default="")]))
    return named


def _unlike_lengths(pair_s: pd.Series) -> str:
    if not pair_s.max() > _UNLIKE_LENGTH * pair_s.min():
        return ""
    return f"the sections' length ({' against '.join(map(clock_time, pair_s))})"
