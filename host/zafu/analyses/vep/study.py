"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.topics import Tables, Topic, long_form


def _midline(table: pd.DataFrame) -> pd.DataFrame:
    on_it = table["channel"].isin(("Fz", "Cz", "Oz"))
    return table[on_it] if on_it.any() else table


def _sizes(tables: Tables) -> pd.DataFrame:
    found = []
    for name, words_for in (("sizes", "size (µV)"), ("difference_sizes", "less sham (µV)")):
        if name == "sizes" or name in tables:
            rows = _midline(tables[name]).query("not crosstalk")
            found.append(long_form(rows, "{channel} {pair} {column}", {"size_uv": words_for}))
    return pd.concat(found)


def _latencies(tables: Tables) -> pd.DataFrame:
    return long_form(_midline(tables["peaks"]), "{channel} {peak} {column}", {"latency_ms": "(ms)"})


def _latency_ratios(tables: Tables) -> pd.DataFrame:
    now = _latencies(tables)
    before = now.groupby("measure")[["section", "value"]].shift()
    return now.assign(
        section=now["section"] + "/" + before["section"].astype(str),
        measure=now["measure"].str.replace("(ms)", "ratio"),
        value=now["value"] / before["value"],
    )


def _amplitude_ratios(tables: Tables) -> pd.DataFrame:
    ratios = _midline(tables["ratios"]).rename(columns={"sections": "section"})
    return long_form(ratios, "{channel} {pair} {column}", {"ratio": "ratio"})


_ONLY_CLEAR = "Only flash responses whose peaks rose above the noise have latencies and ratios."


TOPICS = (
    Topic("vep-sizes", "Flash response: sizes", _sizes),
    Topic("vep-latencies", "Flash response: latencies", _latencies, note=_ONLY_CLEAR),
    Topic(
        "vep-latency-ratios",
        "Flash response: latency ratios",
        _latency_ratios,
        note=_ONLY_CLEAR,
        of_changes=True,
    ),
    Topic(
        "vep-ratios",
        "Flash response: amplitude ratios",
        _amplitude_ratios,
        note=_ONLY_CLEAR,
        of_changes=True,
    ),
)
