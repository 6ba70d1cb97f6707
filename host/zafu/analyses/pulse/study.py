"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.topics import Tables, Topic, columns_of, long_form


def _study_shapes(tables: Tables) -> pd.DataFrame:
    return long_form(tables["indices"], "{column}", {"augmentation": "augmentation"})


def _study_changes(tables: Tables) -> pd.DataFrame:
    table = tables["changes"]
    table = table.assign(section="all", index=table["index"].str.replace("_", "/"))
    return long_form(table, "{index} {column}", {"change_percent": "change (%)"})


TOPICS = (
    Topic("augmentation", "Pulse: late wave over early", _study_shapes, of_eeg=False),
    Topic(
        "pulse",
        "Pulse shape",
        _study_changes,
        note="h3/h1 jumps when the tidal wave fades. Prefer the augmentation.",
        of_eeg=False,
        of_changes=True,
    ),
    Topic(
        "variability",
        "Heart rate variability",
        columns_of(
            "variability",
            "{column}",
            rate_bpm="heart rate (bpm)",
            sdnn_ms="SDNN (ms)",
            rmssd_ms="RMSSD (ms)",
            lf_hf="LF/HF",
        ),
        of_eeg=False,
        by_length=("SDNN",),
    ),
)
