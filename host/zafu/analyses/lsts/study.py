"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.topics import Tables, Topic, columns_of, long_form

_LEAST_WINDOWS = 5


def _by_rhythm(tables: Tables) -> pd.DataFrame:
    """Set each rhythm against the channel's own mean, since channels differ far more in S."""
    rows = tables["by_rhythm"]
    sums = (rows["s"] * rows["windows"]).groupby(rows["channel"]).transform("sum")
    usual = sums / rows.groupby("channel")["windows"].transform("sum")
    rows = rows.assign(section="all", above=rows["s"] - usual)[rows["windows"] >= _LEAST_WINDOWS]
    return long_form(rows, "LSTS in {label}, {column}", {"above": "less the mean"})


TOPICS = (
    Topic(
        "lsts",
        "Local synchrony",
        columns_of("sections", "LSTS {column}", s="index", change="change"),
    ),
    Topic("lsts-by-rhythm", "Local synchrony by rhythm", _by_rhythm),
)
