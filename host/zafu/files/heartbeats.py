"""A list of heartbeats as a recording: each interval is an annotation, beside a channel of them."""

import math
from typing import Any

import mne
import numpy as np

from zafu.numerics.windows import BoolArray, FloatArray

CHANNEL = "RR"
"""Holds the present interval in milliseconds, for the eye. The annotations are exact."""
INTERVAL, DOUBTFUL = "heartbeat", "heartbeat/doubtful"
_RATE_HZ = 10


def as_recording(starts_s: FloatArray, intervals_s: FloatArray, sound: BoolArray) -> mne.io.BaseRaw:
    """Return intervals as a recording. Those that the device doubts are not ``sound``."""
    times_s = np.arange(math.ceil((starts_s[-1] + intervals_s[-1]) * _RATE_HZ) + 1) / _RATE_HZ
    present_ms = 1e3 * intervals_s[(np.searchsorted(starts_s, times_s, "right") - 1).clip(0)]
    info = mne.create_info([CHANNEL], _RATE_HZ, "misc")
    raw = mne.io.RawArray(present_ms[None], info, verbose="error")
    raw.annotations.append(starts_s, intervals_s, np.where(sound, INTERVAL, DOUBTFUL))
    return raw


def listed_intervals(raw: Any) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Return what ``as_recording`` was given, or nothing for any other recording."""
    notes = raw.annotations
    chosen = np.isin(notes.description, (INTERVAL, DOUBTFUL)) & (notes.duration > 0)
    starts_s = notes.onset[chosen] - raw.first_time
    return starts_s, notes.duration[chosen], notes.description[chosen] == INTERVAL


def is_beat_list(raw: Any) -> bool:
    """Say whether a recording is only a list of beats, and so has no signal and no true rate."""
    return raw.ch_names == [CHANNEL] and raw.get_channel_types() == ["misc"]
