"""Blinks, muscle, drowsiness and time left out, by section."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zafu.analyses.confounds import (
    ALPHA_HZ,
    LEAST_BLINK_UV,
    MUSCLE_HZ,
    THETA_HZ,
    blink_floor_uv,
    blink_trace,
    drowsy_epochs,
    eye_trace,
    find_blinks,
    has_forehead,
)
from zafu.analyses.result import Result
from zafu.analyses.spectra import band_powers_uv2
from zafu.analyses.tidy import section_masks
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError
from zafu.files.names import channels_of
from zafu.numerics import montage
from zafu.numerics.resampling import resample
from zafu.numerics.windows import BoolArray, FloatArray, finite_mean
from zafu.settings import require
from zafu.signals.prepare import Outline, Prepared, covered
from zafu.signals.recording import Recording
from zafu.signals.survey import read_channel
from zafu.wording import value_range

_RATE_HZ = 125
_EPOCH_S = 10
_NO_ALPHA = "Alpha never led theta here, so drowsiness could hardly show."
_COLUMNS = ("blinks_per_min", "muscle_uv", "drowsy_percent", "left_out_percent")


@dataclass(frozen=True)
class Settings:
    """The keywords of ``zafu.confounds``, which ``method.py`` describes."""

    blink_uv: float = LEAST_BLINK_UV

    def __post_init__(self) -> None:
        require(self.blink_uv > 0, "blink_uv", self.blink_uv, "above 0")


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Measure what can pass for a change in the EEG: blinks, muscle, drowsiness and lost time."""
    eeg = recording.prepared(rate_hz=_RATE_HZ, band_hz=(0.3, 50.0))
    seconds = len(eeg.usable) // _RATE_HZ
    if seconds < 2:
        raise UnsuitableError("Confounds need 2 s of signal.")

    def by_second(flags: BoolArray) -> BoolArray:
        return flags[: seconds * _RATE_HZ].reshape(seconds, _RATE_HZ)

    # An artifact is often a blink or muscle itself, so only the spans without a signal are skipped.
    dead = [span for span in recording.quality.spans if span.name != "artifact"]
    live = ~covered(dead, _RATE_HZ, len(eeg.usable), 0.25)
    alive = by_second(~live).sum(axis=1) == 0
    times_s = np.arange(seconds) + 0.5
    notes: list[str] = []
    blinks_s = _blinks_s(recording, eeg, live, settings, notes) if alive.any() else None
    blinks = np.full(seconds, np.nan)
    if blinks_s is not None:
        blinks_s = blinks_s[alive[np.minimum(blinks_s.astype(int), seconds - 1)]]
        blinks[alive] = (
            60 * np.bincount(blinks_s.astype(int), minlength=seconds + 1)[:seconds][alive]
        )
    muscle_uv = np.sqrt(band_powers_uv2(eeg.eeg_uv, _RATE_HZ, 1, [MUSCLE_HZ])[0])
    if recording.raw.info["sfreq"] < 2 * MUSCLE_HZ[1]:
        muscle_uv[:] = np.nan
        notes.append(f"Muscle needs {2 * MUSCLE_HZ[1]:g} samples a second, so it is not measured.")
    calm = by_second(eeg.usable).all(axis=1) & ~(blinks > 0)
    drowsy_percent, alpha_ever_led = _drowsy(eeg, calm, notes)
    tracks = [
        Track("Blinks", "a minute", times_s, blinks, confound=True),
        Track("Muscle", "µV", times_s, np.where(alive, muscle_uv, np.nan), confound=True),
        Track("Drowsy", "%", times_s, drowsy_percent, confound=True, noun="drowsiness"),
        Track(
            "Left out",
            "%",
            times_s,
            100 * by_second(~eeg.usable).mean(axis=1),
            confound=True,
            noun="the time left out",
        ),
    ]
    values = np.array([track.values for track in tracks])
    table = pd.DataFrame(
        [
            (name, *finite_mean(values[:, mask], 1))
            for name, mask in section_masks(eeg, times_s).items()
        ],
        columns=["section", *_COLUMNS],
    )
    overall = dict(zip(_COLUMNS, finite_mean(values, 1), strict=True))
    summary = _summary(table)
    if not alpha_ever_led and overall["drowsy_percent"] == 0:
        summary += f" {_NO_ALPHA}"
    result = Result(summary, Details(eeg.outline), notes, overall, tracks=tracks)
    result.add("sections", table)
    if blinks_s is not None:
        result.add("blinks", pd.DataFrame({"time_s": blinks_s}))
    return result


def _blinks_s(
    recording: Recording, eeg: Prepared, live: BoolArray, settings: Settings, notes: list[str]
) -> FloatArray | None:
    raw, eyes = recording.raw, channels_of(recording.raw, "eog")
    vertical = [name for name in eyes if "v" in name.lower()]
    trace_uv, turned = (
        (None, False) if vertical else blink_trace(eeg.eeg_uv, _RATE_HZ, eeg.positions_m, live)
    )
    if turned:
        notes.append(
            "The frontal humps mostly point down, and are counted so. If they are blinks, and not"
            " other movements of the eyes, the EEG's sign is inverted: pass --invert, or the peaks"
            " of a flash response will be misnamed."
        )
    if trace_uv is None and eyes:
        name = (vertical or eyes)[0]
        eog_uv = resample(1e6 * np.nan_to_num(read_channel(raw, name)), raw.info["sfreq"], _RATE_HZ)
        trace_uv = eye_trace(eog_uv[: len(eeg.usable)], _RATE_HZ)
        notes.append(f"Blinks are counted at {name}.")
    if trace_uv is None:
        notes.append(
            "Blinks are not counted: that needs a good frontal electrode, or an EOG. If the file"
            " does not name its electrodes, name them with --channels."
        )
        return None
    notes.append(
        "A blink passes for delta and theta, and so lowers alpha's share. Blinks are counted, not"
        " removed, unless you pass --clean ica. Under closed lids, eye movements may count."
    )
    floor_uv = blink_floor_uv(trace_uv[live[: len(trace_uv)]])
    least_uv = settings.blink_uv * (2 if has_forehead(eeg.positions_m) else 1)
    hidden_uv = max(1.5 * floor_uv, least_uv)
    notes.append(f"Blinks under about {hidden_uv:.0f} µV are partly missed in this person's EEG.")
    return find_blinks(trace_uv, _RATE_HZ, least_uv=max(least_uv, floor_uv)) / _RATE_HZ


def _drowsy(eeg: Prepared, calm: BoolArray, notes: list[str]) -> tuple[FloatArray, bool]:
    """Return 100 or 0 for each second, by its epoch's calm seconds at the back of the head.

    The second value says whether alpha ever led theta, without which drowsiness cannot show.
    """
    back = montage.front_to_back(eeg.positions_m)["posterior"]
    rows = np.flatnonzero(back | ~back.any())
    power = band_powers_uv2([eeg.eeg_uv[row] for row in rows], _RATE_HZ, 1, [THETA_HZ, ALPHA_HZ])
    power = np.where(calm, power, np.nan)
    power = np.pad(power, ((0, 0), (0, -len(calm) % _EPOCH_S)), constant_values=np.nan)
    power = power.reshape(2, -1, _EPOCH_S)
    enough = np.isfinite(power[0]).sum(axis=1) >= _EPOCH_S / 2
    theta_uv2, alpha_uv2 = np.where(enough, finite_mean(power, 2), np.nan)
    notes.append(
        "Drowsiness is an unvalidated sign: alpha giving way to theta, against this recording's own"
        " stretches with most alpha. Deep meditation and open eyes can look the same."
    )
    alpha_ever_led = bool((alpha_uv2 > theta_uv2).any())
    if not alpha_ever_led:
        notes.append(_NO_ALPHA)
    drowsy = np.where(enough, 100.0 * drowsy_epochs(theta_uv2, alpha_uv2), np.nan)
    return np.repeat(drowsy, _EPOCH_S)[: len(calm)], alpha_ever_led


def _summary(table: pd.DataFrame) -> str:
    def told(column: str, digits: int = 0) -> str:
        return value_range(table[column], digits)

    blinks = told("blinks_per_min")
    phrases = {
        "blinks_per_min": "1 blink a minute" if blinks == "1" else f"{blinks} blinks a minute",
        "muscle_uv": f"{told('muscle_uv', 1)} µV in the muscle band",
        "drowsy_percent": f"a sign of drowsiness for {told('drowsy_percent')} % of the time",
    }
    known = ", ".join(text for column, text in phrases.items() if table[column].notna().any())
    opening = "The sections had" if len(table) > 1 else "The recording had"
    left_out = f"{told('left_out_percent')} % was left out."
    return f"{opening} {known}; {left_out}" if known else left_out
