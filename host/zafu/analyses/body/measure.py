"""Breathing rate and skin conductance, by section."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from zafu.analyses.body import (
    BREATHS_A_MINUTE,
    RATE_HZ,
    breathing_from_beats,
    find_breaths_s,
)
from zafu.analyses.body.from_beats import SHORTEST_S
from zafu.analyses.body.skin import skin_tracks, slow_channel
from zafu.analyses.core import CoreMeasure
from zafu.analyses.pulse.heart import Sensors, read_heart
from zafu.analyses.pulse.variability import normal_intervals_s
from zafu.analyses.result import Result
from zafu.analyses.tidy import section_masks
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError
from zafu.files.events import Section
from zafu.files.names import channels_of
from zafu.numerics.windows import runs
from zafu.settings import require
from zafu.signals.recording import Recording
from zafu.wording import value_range

BREATHING_RATE = CoreMeasure(
    "breathing rate",
    "a minute",
    "Breaths a minute, by a belt. A rate that is inferred from the heart is no core measure.",
    "body",
    study_twins=("breaths a minute",),
)
_COLUMNS = ("breaths_per_min", "skin_level_us", "skin_responses_per_min")
_WITHHELD = (
    "In the heartbeats the breath could not be told from the blood pressure's own wave, or was too"
    " uneven. A belt would show it."
)
_LEAST_KNOWN = 0.5  # of a section's windows, for a rate from the heart


@dataclass(frozen=True)
class Settings(Sensors):
    """The keywords of ``zafu.body``, which ``method.py`` describes."""

    belt: str | None = None
    skin: str | None = None
    response_us: float = 0.05

    def __post_init__(self) -> None:
        require(self.response_us > 0, "response_us", self.response_us, "above 0")


@dataclass
class Details:
    """What the figures show."""

    sections: tuple[Section, ...]
    duration_s: float


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Measure the breathing rate, from a belt or else the heart, and skin conductance."""
    notes: list[str] = []
    source, breathing = _from_belt(recording, settings, notes) or _from_heart(
        recording, settings, notes
    )
    tracks = {_COLUMNS[0]: breathing} if breathing else {}
    tracks |= dict(
        zip(
            _COLUMNS[1:],
            skin_tracks(recording, notes, settings.skin, settings.response_us),
            strict=False,
        )
    )
    if not tracks:
        raise UnsuitableError(" ".join(notes))
    table = pd.DataFrame({"section": list(section_masks(recording, np.empty(0)))})
    for column in _COLUMNS:
        table[column] = _by_section(recording, tracks[column]) if column in tracks else np.nan
    inferred = bool(breathing and not breathing.core)
    why = f" {_WITHHELD}" if inferred else ""
    if table[list(_COLUMNS)].isna().all(axis=None):
        raise UnsuitableError(f"No section shows a clear rhythm of breathing at {source}.{why}")
    if breathing and len(empty := table.section[table.breaths_per_min.isna()]):
        notes.append(f"No clear rhythm of breathing showed in: {', '.join(empty)}.{why}")
    values = {column: table[column].mean() for column in _COLUMNS} | {"breathing_from": source}
    details = Details(recording.sections, recording.raw.duration)
    result = Result(
        _summary(table, source, inferred),
        details,
        notes,
        values,
        tracks=[*tracks.values()],
    )
    if breathing and breathing.core:
        result.tracks.append(
            replace(breathing, name="Breathing", core=None, repeats=breathing.name)
        )
    result.add("sections", table.assign(breathing_from=source, breathing_inferred=inferred))
    return result


def _from_belt(
    recording: Recording, settings: Settings, notes: list[str]
) -> tuple[str, Track] | None:
    if not (found := slow_channel(recording, "resp", settings.belt)):
        return None
    name, belt, usable = found
    breaths_s = find_breaths_s(belt)
    lengths_s = np.diff(breaths_s) / recording.clock_ratio
    whole = np.diff(np.cumsum(~usable)[(breaths_s * RATE_HZ).round().astype(int)]) == 0
    kept = whole & (lengths_s < 2 * 60 / BREATHS_A_MINUTE[0])
    if kept.sum() < 2:
        notes.append(f"The belt {name} shows no breathing. Check that it was snug.")
        return None
    middles_s, lengths_s = (breaths_s[1:] - lengths_s / 2)[kept], lengths_s[kept]
    return name, Track.of(BREATHING_RATE, middles_s, 60 / lengths_s, weights=lengths_s)


def _from_heart(
    recording: Recording, settings: Settings, notes: list[str]
) -> tuple[str, Track | None]:
    try:
        timing = read_heart(recording, settings).timing
    except UnsuitableError:
        notes.append("Breathing needs a belt, a clean pulse or an ECG.")
        return "", None
    beats, places = timing.true_beats, len(timing.values) - 1
    intervals_s = normal_intervals_s(beats)
    foot, top = (
        timing.values[(times_s * timing.rate_hz).round().astype(int).clip(0, places)]
        for times_s in (beats.onset_s, beats.peak_s)
    )
    series = [intervals_s]
    if beats.have_shape:  # breathing modulates a pulse's height too
        series.append(np.where(np.isfinite(intervals_s), (top - foot)[1:], np.nan))
    ends_s = beats.upstroke_s[1:]
    # Each section is judged alone, or its neighbour's rhythm would be averaged into it.
    found = [
        breathing_from_beats(ends_s[piece], *(values[piece] for values in series))
        for mask in section_masks(recording, ends_s * recording.clock_ratio).values()
        for piece in itertools.starmap(slice, runs(mask))
    ]
    times_s, rates = (np.concatenate([[], *(each[part] for each in found)]) for part in (0, 1))
    times_s, first = np.unique(times_s, return_index=True)
    rates = rates[first]
    if not len(times_s):
        notes.append(f"Breathing needs a belt, or {SHORTEST_S} s of clean beats in a section.")
        return "", None
    has_belt = settings.belt or channels_of(recording.raw, "resp")
    reason = "The belt gave no rate" if has_belt else "There is no belt"
    notes.append(
        f"{reason}, so breathing is inferred from the beats at {timing.channel}. Such a rate is"
        " never counted as a finding."
    )
    times_s = times_s * recording.clock_ratio
    for mask in section_masks(recording, times_s).values():
        if np.isfinite(rates[mask]).sum() < _LEAST_KNOWN * mask.sum():
            rates[mask] = np.nan
    return timing.channel, Track("Breathing, inferred", "a minute", times_s, rates)


def _by_section(recording: Recording, track: Track) -> list[float]:
    return [track.value(mask) for mask in section_masks(recording, track.times_s).values()]


def _summary(table: pd.DataFrame, source: str, inferred: bool) -> str:
    breaths, level, responses = (value_range(table[column], 1) for column in _COLUMNS)
    sentences = []
    if breaths:
        opening = f"Judging by the beats at {source}, the" if inferred else "The"
        sentences.append(f"{opening} sitter breathed {breaths} times a minute.")
    if level:
        sentences.append(f"Skin conductance was {level} µS, with {responses} responses a minute.")
    return " ".join(sentences)
