"""The core measures of the heart and of the pulse's shape."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from zafu.analyses.core import CoreMeasure
from zafu.analyses.pulse.beats import Beats
from zafu.analyses.pulse.sphygmogram import Sphygmogram
from zafu.analyses.pulse.variability import low_frequency_wave_ms, normal_intervals_s
from zafu.analyses.tracks import Track
from zafu.files.events import Section
from zafu.numerics.windows import FloatArray

HEART_RATE = CoreMeasure(
    "heart rate",
    "a minute",
    "Heartbeats a minute.",
    "variability",
    study_twins=("heart rate (bpm)",),
)
RMSSD = CoreMeasure(
    "RMSSD",
    "ms",
    "How much the time between heartbeats varies from one beat to the next. It follows the vagus"
    " nerve's hold on the heart.",
    "variability",
    "log",
    study_twins=("RMSSD (ms)", "SD1 (ms)"),
)
LOW_FREQUENCY_POWER = CoreMeasure(
    "low-frequency heart power",
    "ms²",
    "How strongly the heart rate rises and falls in waves of 7 to 25 s. Slow breathing raises it.",
    "variability",
    "log",
)
AUGMENTATION = CoreMeasure(
    "augmentation",
    "",
    "The height of the pulse's late wave over that of its early one, before and after the sitting.",
    "augmentation",
)
CORE_MEASURES = (HEART_RATE, RMSSD, LOW_FREQUENCY_POWER, AUGMENTATION)
_SHAPE_WANDER = 0.1  # standard deviation; two real records ranged over 0.12 and 0.30 in ten minutes


def heart_tracks(beats: Beats, sections: Sequence[Section]) -> list[Track]:
    """Return the heart's tracks, its rate first."""
    intervals_s, times_s = normal_intervals_s(beats), beats.peak_s[1:]
    rate_bpm, squared_steps_ms2 = 60 / intervals_s, np.diff(1e3 * intervals_s) ** 2
    return [
        Track.of(HEART_RATE, times_s, rate_bpm, weights=intervals_s),
        Track.of(RMSSD, times_s[1:], squared_steps_ms2, estimate=lambda v: _log_mean(v) / 2),
        _low_frequency_track(intervals_s, times_s, sections),
        Track(
            "Heart rate",
            "a minute",
            times_s,
            rate_bpm,
            weights=intervals_s,
            repeats=HEART_RATE.name,
        ),
        Track(
            "Heart variability (RMSSD)",
            "ms",
            times_s[1:],
            squared_steps_ms2,
            estimate=lambda squares: math.sqrt(squares.mean()),
            repeats=RMSSD.name,
        ),
    ]


def augmentation_track(shapes: Mapping[str, Sphygmogram]) -> Track:
    """Return the augmentation before and after. Its error allows for the shape's own wander."""
    return Track.of(
        AUGMENTATION,
        np.arange(len(shapes), dtype=float),
        np.array([shape.augmentation for shape in shapes.values()]),
        errors=np.hypot([shape.augmentation_error for shape in shapes.values()], _SHAPE_WANDER),
        own_sections=tuple(Section(when, index, index + 1) for index, when in enumerate(shapes)),
    )


def _low_frequency_track(
    intervals_s: FloatArray, ends_s: FloatArray, sections: Sequence[Section]
) -> Track:
    """Filter each section alone, or a step in the heart rate between two would count as a wave."""
    times_s: list[FloatArray] = []
    squares_ms2: list[FloatArray] = []
    for _, start_s, end_s in sections:
        inside = (ends_s >= start_s) & (ends_s < end_s)
        grid_s, wave_ms = low_frequency_wave_ms(intervals_s[inside], ends_s[inside])
        times_s.append(grid_s)
        squares_ms2.append(wave_ms**2)
    return Track.of(
        LOW_FREQUENCY_POWER,
        np.concatenate(times_s),
        np.concatenate(squares_ms2),
        estimate=_log_mean,
    )


def _log_mean(squares: FloatArray) -> float:
    return math.log(squares.mean()) if squares.any() else math.nan
