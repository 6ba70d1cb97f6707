"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.pulse.sphygmogram import INDICES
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
        "pulse-indices",
        "Pulse indices before and after",
        columns_of("indices", "{column}", **{name: name.replace("_", "/") for name in INDICES}),
        note="The means are Liu 2007's Table 2-1. h1/t1 is in the sensor's own units.",
        of_eeg=False,
    ),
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
            sd1_ms="SD1 (ms)",
            sd2_ms="SD2 (ms)",
            sd1_sd2="SD1/SD2",
            slow_hz="slow oscillation's frequency (Hz)",
            slow_amplitude_ms="slow oscillation's amplitude (ms)",
        ),
        of_eeg=False,
        by_length=("SDNN", "SD2", "SD1/SD2"),
    ),
)
