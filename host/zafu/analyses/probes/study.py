"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.probes import FOCUSED, WANDERING
from zafu.analyses.topics import Tables, Topic


def _study_values(tables: Tables) -> pd.DataFrame:
    comparison, answers = tables["comparison"], tables["probes"]["answer"]
    share = (answers == WANDERING).sum() / answers.isin([FOCUSED, WANDERING]).sum()
    names = [*(comparison["measure"] + ", wandering minus focused (dB)"), "wandering (%)"]
    values = [*comparison["difference_db"], 100 * share]
    return pd.DataFrame({"section": "all", "measure": names, "value": values})


TOPICS = (Topic("probes", "Thought probes", _study_values),)
