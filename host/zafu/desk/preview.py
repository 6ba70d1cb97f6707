"""What the page shows of a recording or a study before it is analysed."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from zafu.files.events import sections_of
from zafu.files.names import channels_of
from zafu.files.origin import origin_of
from zafu.numerics.windows import FloatArray
from zafu.report.facts import READING_NOTES, recording_facts
from zafu.signals import verdict
from zafu.signals.recording import Recording
from zafu.study.roster import PERSON, roster_of
from zafu.wording import listed

_COLUMNS = 1200
_MOST_TRACES = 8
_BLOCK_SAMPLES = 1 << 16
_DRIFT_S = 2  # the running mean that is taken out, since offsets dwarf the EEG


def of_recording(paths: list[Path], options: dict[str, Any]) -> dict[str, Any]:
    """Return a recording's facts, the reader's assumptions, its sections and its traces."""
    recording = Recording(paths, **options)
    quality = verdict.in_words(recording)
    facts = recording_facts(recording) | quality
    facts.pop(READING_NOTES, None)
    return {
        "facts": facts,
        "notes": origin_of(recording.raw).warnings,
        "duration_s": float(recording.raw.duration),
        "sections": [section._asdict() for section in sections_of(recording.raw)],
        "left_out": [span._asdict() for span in recording.quality.spans] if quality else [],
        "traces": traces(recording.raw),
    }


def of_study(sheet: Path) -> dict[str, Any]:
    """Return who is in a study, and which of its files are missing."""
    rows = roster_of(sheet).rows
    people = rows.drop_duplicates(PERSON)["group"].value_counts(sort=False)
    absent = rows.loc[[not path.exists() for path in rows["path"]], "file"].tolist()
    note = f"These were not dropped: {listed(absent)}. Drop the whole folder of the study."
    return {
        "facts": {
            "Recordings": str(len(rows)),
            "People": listed([f"{count} in {group}" for group, count in people.items()]),
            "Conditions": listed(list(rows["condition"].unique())),
        },
        "notes": [note] if absent else [],
    }


def traces(raw: Any) -> list[dict[str, Any]]:
    """Return the least and greatest value in each column of the picture, for some channels.

    Each channel is scaled by itself, so that its usual peaks reach 1.
    """
    names = (channels_of(raw, "eeg") + channels_of(raw, "bio")) or raw.ch_names
    picks = np.unique(np.linspace(0, len(names) - 1, _MOST_TRACES).round().astype(int))
    rows = [raw.ch_names.index(names[pick]) for pick in picks]
    edges = np.unique(np.linspace(0, raw.n_times, _COLUMNS + 1).astype(int))
    step = max(1, _BLOCK_SAMPLES // int(edges[1]))
    lows, highs = [], []
    for first in range(0, len(edges) - 1, step):
        own = edges[first : first + step + 1]
        values = np.nan_to_num(raw.get_data(rows, own[0], own[-1], verbose="error"))
        values -= _running_mean(values, _DRIFT_S, raw.info["sfreq"])
        for mains_hz in (50, 60):  # a mean over one cycle cancels the hum, which would hide the EEG
            values = _running_mean(values, 1 / mains_hz, raw.info["sfreq"])
        lows.append(np.minimum.reduceat(values, own[:-1] - own[0], axis=1))
        highs.append(np.maximum.reduceat(values, own[:-1] - own[0], axis=1))
    found = []
    for row, low, high in zip(rows, np.hstack(lows), np.hstack(highs), strict=True):
        usual = np.percentile(np.maximum(-low, high), 90) or 1.0
        low, high = (np.round(edge / usual, 2).tolist() for edge in (low, high))
        found.append({"name": raw.ch_names[row], "low": low, "high": high})
    return found


def _running_mean(values: FloatArray, length_s: float, rate_hz: float) -> FloatArray:
    return uniform_filter1d(values, max(1, round(length_s * rate_hz)))
