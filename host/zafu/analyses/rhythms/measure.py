"""Which rhythm led in each channel, moment by moment."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zafu.analyses.core import CoreMeasure
from zafu.analyses.explaining import BLINKS, DROWSINESS, LEFT_OUT_TIME, MUSCLE
from zafu.analyses.result import Result
from zafu.analyses.rhythms import (
    LABELS,
    LEFT_OUT,
    RATE_HZ,
    Criteria,
    Rhythms,
    Roots,
    subband_roots,
)
from zafu.analyses.rhythms.band import BAND_HZ
from zafu.analyses.rhythms.labelled import Excerpt, excerpt, labelled
from zafu.analyses.tidy import map_notes, section_masks, tidy
from zafu.analyses.tracks import Track
from zafu.files.names import preferred_channels
from zafu.numerics.windows import FloatArray, label_shares, ratio
from zafu.settings import require
from zafu.signals.prepare import Outline, Prepared
from zafu.signals.recording import Recording

TIME_IN_ALPHA = CoreMeasure(
    "time in alpha",
    "%",
    "The share of the time for which alpha was the leading rhythm, averaged over the electrodes.",
    "rhythms",
    pushed_by={BLINKS: "down", MUSCLE: "down", DROWSINESS: "down", LEFT_OUT_TIME: "either way"},
    study_twins=("alpha (%)",),
)
_IN_WORDS = {
    "flat": "very quiet activity",
    "chi": "fast waves riding on slow ones (chi)",
    "delta": "slow delta waves",
    "theta": "theta waves",
    "alpha": "alpha waves",
    "beta": "fast beta waves",
    "drift": "drift, which does not come from the brain",
    "emg": "muscle activity",
}


@dataclass(frozen=True)
class Settings(Criteria):
    """The keywords of ``zafu.rhythms``, which ``method.py`` describes."""

    channel: str = "Oz"
    frame_s: float = 10.0
    map_label: str = "beta"
    maps: int = 6

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.frame_s >= 1, "frame_s", self.frame_s, "1 or more")
        require(self.map_label in LABELS, "map_label", self.map_label, "in " + ", ".join(LABELS))
        require(0 <= self.maps <= 12, "maps", self.maps, "0 to 12")


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline
    found: Rhythms
    roots: Roots
    channel: str
    excerpt: Excerpt


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Label the leading rhythm of each channel, moment by moment (Liao 2007, 2.4 and 4)."""
    eeg = recording.prepared(rate_hz=RATE_HZ, band_hz=BAND_HZ)
    found = labelled(recording, settings)
    channel = preferred_channels(eeg.channels, [settings.channel])[0]
    roots = subband_roots(
        eeg.eeg_uv[eeg.channels.index(channel)],
        RATE_HZ,
        eeg.usable,
        window_s=settings.window_s,
        step_s=settings.step_s,
        filtered=True,
    )
    overall = dict(zip(LABELS, 100 * label_shares(found.labels.ravel(), len(LABELS)), strict=True))
    leader = max(overall, key=overall.__getitem__)
    starts_s, frames = found.frames(settings.frame_s)
    used_percent = 100 * (found.labels != LEFT_OUT).mean()

    notes = [
        f"Flat means under {settings.flat_uv:g} µV from peak to peak. The size limits are the same"
        " for everyone, so compare a person's shares with their own.",
        *map_notes(eeg.positions_m),
    ]
    masks = section_masks(eeg, found.times_s)
    shares = np.array([found.shares_percent(mask) for mask in masks.values()])
    tracks = {f"f{output}_hz": hz[0].round(3) for output, hz in roots.hz.items()}
    tracks["p3"] = roots.radius[3][0].round(4)
    result = Result(
        _summary(overall, leader),
        Details(eeg.outline, found, roots, channel, excerpt(eeg, found)),
        notes,
        {"commonest": leader, "shares_percent": overall, "used_percent": used_percent},
        found.labelled_spans(eeg.channels, like=recording.raw),
    )
    alpha = ratio(
        (found.labels == LABELS.index("alpha")).sum(axis=0), (found.labels >= 0).sum(axis=0)
    )
    result.tracks = [
        Track.of(TIME_IN_ALPHA, found.times_s, 100 * alpha),
        Track("Time in alpha", "%", found.times_s, 100 * alpha, repeats=TIME_IN_ALPHA.name),
    ]
    result.add("shares", _shares(eeg, "section", list(masks), shares))
    result.add("frames", _shares(eeg, "start_s", starts_s, frames))
    result.add("labels", _spans(eeg, found))
    tracked = pd.DataFrame({"time_s": roots.times_s, "channel": channel} | tracks)
    result.add("roots", tracked)
    return result


def _summary(percent: dict[str, float], leader: str) -> str:
    text = f"Alpha was the leading rhythm for {percent['alpha']:.0f} % of the time"
    if leader == "alpha":
        return f"{text}, more than any other."
    return f"{text}. The commonest pattern was {_IN_WORDS[leader]}, for {percent[leader]:.0f} %."


def _shares(eeg: Prepared, key: str, keys: object, shares: FloatArray) -> pd.DataFrame:
    columns = dict(zip(LABELS, np.moveaxis(shares, -1, 0), strict=True))
    return tidy({key: keys, "channel": eeg.channels}, **columns)


def _spans(eeg: Prepared, found: Rhythms) -> pd.DataFrame:
    channel, label, start_s, end_s = found.spans()
    names = {"channel": np.array(eeg.channels)[channel], "label": np.array(LABELS)[label]}
    return pd.DataFrame(names | {"start_s": start_s, "end_s": end_s})
