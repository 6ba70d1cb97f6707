"""Turning an analysis's arrays into tidy tables by section, and saying what they leave out."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from zafu.numerics import montage
from zafu.numerics.windows import BoolArray, FloatArray
from zafu.signals.prepare import Outline, Prepared
from zafu.signals.recording import Recording


def tidy(keys: Mapping[str, Any], **values: Any) -> pd.DataFrame:
    """Return one row for each combination of the keys, which name the values' axes in order."""
    shape = tuple(len(labels) for labels in keys.values())
    places = np.indices(shape).reshape(len(shape), -1)
    columns = {
        name: np.asarray(list(labels))[place]
        for (name, labels), place in zip(keys.items(), places, strict=True)
    }
    return pd.DataFrame(columns | {n: np.broadcast_to(v, shape).ravel() for n, v in values.items()})


def section_masks(eeg: Prepared | Outline | Recording, times_s: FloatArray) -> dict[str, BoolArray]:
    """Return which of the times lie in each section. Sections of one name are joined."""
    masks: dict[str, BoolArray] = {}
    for name, start_s, end_s in eeg.sections:
        masks[name] = masks.get(name, False) | ((times_s >= start_s) & (times_s < end_s))
    return masks


def usable_percent(eeg: Prepared, used: int, window_s: float, step_s: float) -> float:
    """Return the windows used as a share of those that the recording has room for."""
    room = (len(eeg.usable) - round(window_s * eeg.rate_hz)) // round(step_s * eeg.rate_hz) + 1
    return min(100 * used / max(room, 1), 100.0)


def map_notes(positions_m: FloatArray) -> list[str]:
    """Return what a reader must know about maps of this montage."""
    count = int(montage.placed(positions_m).sum())
    if count < montage.LEAST_FOR_A_MAP:
        needed = f"{montage.LEAST_FOR_A_MAP} channels with 10-5 names"
        return [f"There are no scalp maps: they need {needed}."]
    notes = []
    if count < montage.COARSE_BELOW:
        notes.append(f"Maps of {count} electrodes are coarse: trust them only near the dots.")
    if count < len(positions_m):
        notes.append(f"Channels with no position, and so on no map: {len(positions_m) - count}.")
    return notes
