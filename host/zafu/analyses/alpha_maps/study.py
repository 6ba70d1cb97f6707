"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.topics import Course, Tables, Topic, columns_of, long_form


def _skin(tables: Tables) -> pd.DataFrame:
    """Clusters are each recording's own, so they are matched by region."""
    rows = tables["skin"].assign(section="all")
    words = {"above_drift_us": "skin conductance above its drift (µS)"}
    return long_form(rows, "{region}: {column}", words)


TOPICS = (
    Topic(
        "alpha-maps",
        "Alpha incidence",
        columns_of("regions", "{region} alpha", "incidence"),
        Course("incidence", "incidence", "{region}", "Time (s)", "Over time.", change="change"),
    ),
    Topic("alpha-maps-skin", "Skin conductance by alpha map", _skin),
)
