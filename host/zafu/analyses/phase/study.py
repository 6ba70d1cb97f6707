"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.phase.measure import target_name
from zafu.analyses.topics import Tables, Topic, long_form
from zafu.analyses.vep.sizes import MAIN_PAIR


def _study_sizes(tables: Tables) -> pd.DataFrame:
    rows = tables["sizes"][tables["sizes"]["pair"] == MAIN_PAIR]
    rows = rows.assign(section=rows["target_degrees"].map(target_name))
    return long_form(rows, "{channel} {pair} {column}", {"size_uv": "by phase (µV)"})


TOPICS = (
    Topic("phase", "Flash response by phase", _study_sizes, note="Phases stand as sections."),
)
