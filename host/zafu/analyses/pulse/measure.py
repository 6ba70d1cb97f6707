"""The pulse: its shape before and after the sitting, and the heart's rate and variability."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zafu.analyses.pulse import (
    Beats,
    Sphygmogram,
    change_percent,
    core,
    faults,
    variability,
    words,
)
from zafu.analyses.pulse.heart import Sensors, read_heart
from zafu.analyses.pulse.oscillation import poincare, slow_oscillation
from zafu.analyses.pulse.segments import before_and_after
from zafu.analyses.pulse.sphygmogram import INDICES, POINTS
from zafu.analyses.pulse.variability import normal_intervals_s
from zafu.analyses.result import Result
from zafu.analyses.tidy import section_masks
from zafu.analyses.tracks import Track
from zafu.files.events import Section
from zafu.numerics.windows import BoolArray, FloatArray
from zafu.settings import require
from zafu.signals.recording import Recording


@dataclass(frozen=True)
class Settings(Sensors):
    """The keywords of ``zafu.pulse``, which ``method.py`` describes."""

    length_s: float = 10.0

    def __post_init__(self) -> None:
        require(2 <= self.length_s <= 600, "length_s", self.length_s, "2 to 600")


@dataclass
class Details:
    """What the figures show."""

    duration_s: float
    sections: tuple[Section, ...]
    shapes: dict[str, Sphygmogram]
    beats: Beats
    rate: Track
    strips: dict[str, tuple[FloatArray, FloatArray]]
    """The times and values of the segments that are shown."""


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Measure the pulse's shape before and after, and the heart's rhythm (Liu 2007, 2)."""
    heart = read_heart(recording, settings)
    signal, timed = heart.pulse or heart.timing, heart.timing.true_beats
    beats, notes = signal.beats, [faults.CLIPPING] if signal.clipping else []
    shapes, spans = (
        before_and_after(recording, signal, settings.length_s, notes) if heart.pulse else ({}, {})
    )
    by_section = pd.DataFrame(
        {"section": name, **_rhythm(_within(timed, mask))}
        for name, mask in section_masks(recording, timed.onset_s).items()
    )
    changes, whole = _changes(shapes), variability(timed)
    shown = spans or {"start": Section("", beats.onset_s[0], beats.onset_s[0] + 10)}
    strips = {when: signal.strip(span) for when, span in shown.items()}
    tracks = core.heart_tracks(timed, recording.sections)
    if shapes:
        tracks.append(core.augmentation_track(shapes))
    result = Result(
        words.summary(whole.rate_bpm, len(beats), shapes),
        Details(recording.raw.duration, recording.sections, shapes, beats, tracks[0], strips),
        notes + words.notes(heart, whole, shapes),
        {
            "channel": signal.channel,
            "beats_from": heart.timing.channel,
            "beats": len(beats),
            "rate_bpm": whole.rate_bpm,
            "intervals_dropped": whole.dropped,
            "indices": {when: _values(shape) for when, shape in shapes.items()},
            "change_percent": dict(zip(changes["index"], changes.change_percent, strict=True)),
        },
        tracks=tracks,
    )
    result.add("changes", changes)
    result.add("indices", _indices(shapes, spans))
    result.add("points", _points(shapes))
    result.add("variability", by_section.assign(source=heart.timing.channel))
    result.add(
        "beats",
        pd.DataFrame({each.name: getattr(beats, each.name) for each in dataclasses.fields(Beats)}),
    )
    return result


def _rhythm(beats: Beats) -> dict[str, float]:
    intervals_s = normal_intervals_s(beats)
    return {
        **dataclasses.asdict(variability(beats)),
        **poincare(intervals_s)._asdict(),
        **slow_oscillation(intervals_s, beats.upstroke_s[1:])._asdict(),
    }


def _within(beats: Beats, mask: BoolArray) -> Beats:
    """Return a section's beats. Where it comes in pieces, no interval spans two of them."""
    resumed = np.diff(np.flatnonzero(mask), prepend=mask.argmax()) > 1
    some = beats.where(mask)
    return dataclasses.replace(some, quality=np.where(resumed, 0.0, some.quality))


def _values(shape: Sphygmogram) -> dict[str, float]:
    return shape.indices | {"augmentation": shape.augmentation}


def _indices(shapes: dict[str, Sphygmogram], spans: dict[str, Section]) -> pd.DataFrame:
    later = ("shoulder", "augmentation", "augmentation_error", "late_s", "late_distinct")
    rows = [
        {"section": when, **spans[when]._asdict(), **vars(shape), **shape.indices}
        for when, shape in shapes.items()
    ]
    columns = ["section", "start_s", "end_s", "beats", "rate_bpm", *INDICES, *later]
    return pd.DataFrame(rows, columns=columns)


def _points(shapes: dict[str, Sphygmogram]) -> pd.DataFrame:
    rows = [
        (when, name, shape.points_s[name], shape.heights[name])
        for when, shape in shapes.items()
        for name in POINTS
    ]
    return pd.DataFrame(rows, columns=["section", "point", "time_s", "height"])


def _changes(shapes: dict[str, Sphygmogram]) -> pd.DataFrame:
    rows = []
    if len(shapes) == 2:
        before, after = map(_values, shapes.values())
        rows = [(n, before[n], after[n], change_percent(before[n], after[n])) for n in before]
    return pd.DataFrame(rows, columns=["index", "before", "after", "change_percent"])
