"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.topics import Tables, Topic, columns_of, long_form


def _macrostates(tables: Tables) -> pd.DataFrame:
    regions = tables["macrostate_regions"].assign(section="all")
    return long_form(regions, "macrostate {rank} {column} from {region}", {"s": "S"})


def _pairs(tables: Tables) -> pd.DataFrame:
    weakest = tables["pairs"][tables["pairs"]["rank"] == 1].assign(section="all")
    return long_form(weakest, "{column} from {source} to {sink}", {"s": "S"})


TOPICS = (
    Topic("interdependence", "Interdependence", columns_of("regions", "S from {region}", "s")),
    Topic(
        "macrostates",
        "Interdependence by macrostate",
        _macrostates,
        note="Macrostates are each recording's own, so they are matched by rank: 1 is the weakest.",
    ),
    Topic(
        "channel-pairs",
        "Interdependence of neighbours",
        _pairs,
        note="In each recording's weakest macrostate, as in Table 2 of Lo et al. 2017.",
    ),
)
