"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.topics import Tables, Topic, long_form

_WORDS = {
    "breaths_per_min": "breaths a minute",
    "skin_level_us": "skin conductance (µS)",
    "skin_responses_per_min": "skin responses a minute",
}


def _measured(tables: Tables) -> pd.DataFrame:
    """Leave out a rate that is inferred from the heart, so that it can give no finding."""
    table = tables["sections"]
    from_a_belt = table["breaths_per_min"].mask(table["breathing_inferred"].astype(bool))
    return long_form(table.assign(breaths_per_min=from_a_belt), "{column}", _WORDS)


TOPICS = (
    Topic(
        "body",
        "Breathing and skin",
        _measured,
        note="Only a belt's breathing rate is compared. One inferred from the heart is left out.",
        of_eeg=False,
    ),
)
