"""The phases that aimed flashes met, and the response at each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shared_dsp.phase_floating import true_phase
from shared_dsp.rules import PHASE_BANDS, PHASE_NAMES
from zafu.analyses.phase import accuracy, sizes_differ_p
from zafu.analyses.result import Result
from zafu.analyses.vep import FEWEST_TRIALS_FOR_PEAKS, Average, average, without_large
from zafu.analyses.vep.settings import Settings as Response
from zafu.analyses.vep.sizes import MAIN_PAIR, Size, size_of, trial_spans
from zafu.analyses.vep.trials import Cutter
from zafu.errors import UnsuitableError
from zafu.files.events import annotated, event_times_s
from zafu.files.names import preferred_channels
from zafu.numerics.corrections import LEVEL
from zafu.numerics.windows import FloatArray
from zafu.settings import require
from zafu.signals.recording import Recording
from zafu.wording import joined, p_value

_RATE_HZ = 250
_AROUND_S = 1.5
_NAMES = {degrees: name for name, degrees in PHASE_NAMES.items()}


@dataclass(frozen=True)
class Settings:
    """The keywords of ``zafu.phase``, which ``method.py`` describes."""

    channel: str | None = None
    band: str | None = None

    def __post_init__(self) -> None:
        require(self.band in (None, *PHASE_BANDS), "band", self.band, "alpha or theta")


@dataclass
class Details:
    """What the figures show."""

    measured: pd.DataFrame
    """The trials on which the accuracy rests."""
    channel: str
    differences: dict[int, Average]
    """By target: flash minus sham."""


def target_name(degrees: int) -> str:
    """Return a phase as a protocol would name it."""
    return _NAMES.get(degrees, f"{degrees}°")


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Measure the phases that aimed flashes met, and the response at each, less its shams."""
    trials = _trials(recording, settings)
    trials["achieved_degrees"] = np.nan
    for (channel, band), rows in trials.groupby(["channel", "band"]):
        if channel in recording.quality.good_channels:
            achieved = _achieved(recording, channel, band, rows["time_s"].to_numpy())
            trials.loc[rows.index, "achieved_degrees"] = achieved
    known = trials.dropna(subset="achieved_degrees")
    if known.empty:
        raise UnsuitableError(f"No aimed trial lies in a good stretch of {trials['channel'][0]}.")
    on_shams = (known["condition"] == "sham").sum() >= FEWEST_TRIALS_FOR_PEAKS
    measured = known[known["condition"] == "sham"] if on_shams else known
    whole = accuracy(measured["achieved_degrees"], measured["target_degrees"])
    rhythm = joined([f"{band} at {at}" for at, band in known.groupby(["channel", "band"]).groups])
    result = Result(
        f"{whole.trials} {'shams' if on_shams else 'trials'} met the chosen phase of {rhythm} to"
        f" within {whole.error_degrees:.0f}° on average, where chance gives 90°.",
        Details(measured, known["channel"].mode()[0], {}),
        ["0° is the positive peak at the scalp, and 180° the trough. A positive bias is late."],
        whole._asdict() | {"on_shams": on_shams},
    )
    if not on_shams:
        result.notes.append(
            "Without shams the phase is measured on flashes, whose response bends it."
        )
    rows = [
        {"target_degrees": target, "condition": condition}
        | accuracy(some["achieved_degrees"], target)._asdict()
        for (target, condition), some in known.groupby(["target_degrees", "condition"])
    ]
    result.add("accuracy", pd.DataFrame(rows))
    _add_responses(result, recording, known)
    result.add("trials", trials)
    return result


def _trials(recording: Recording, settings: Settings) -> pd.DataFrame:
    raw, rows = recording.raw, []
    kinds = {
        round(at_s, 4): kind for kind in ("flash", "sham") for at_s in event_times_s(raw, kind)
    }
    planned = (
        {s["name"]: s for s in recording.sitting["protocol"]["section"]}
        if recording.sitting
        else {}
    )
    for name, at_s, _ in annotated(raw, "phase"):
        if (target := name.partition("/")[2]).isdecimal() and round(at_s, 4) in kinds:
            section = next((s.name for s in recording.sections if s.start_s <= at_s < s.end_s), "")
            plan: dict[str, Any] = planned.get(section) or next(
                (s for s in planned.values() if s.get("phase")), {}
            )
            band = settings.band or ("theta" if plan.get("flash") == "theta" else "alpha")
            channel = settings.channel or plan.get("detect_channel", "Oz")
            rows.append((at_s, section, kinds[round(at_s, 4)], int(target), channel, band))
    if not rows:
        raise UnsuitableError("No flash was aimed at a phase. Record with --phase for that.")
    table = pd.DataFrame(
        rows, columns=["time_s", "section", "condition", "target_degrees", "channel", "band"]
    )
    spelled = {name.lower(): name for name in raw.ch_names}
    return table.assign(channel=[spelled.get(name.lower(), name) for name in table["channel"]])


def _achieved(recording: Recording, channel: str, band: str, times_s: FloatArray) -> FloatArray:
    """Return the phase at the scalp, with hindsight; NaN near a bad span."""
    cutter = Cutter(recording, [channel], _RATE_HZ, (1.0, 40.0), (-_AROUND_S, _AROUND_S))
    (epochs,) = cutter.cut(times_s)
    found = np.full(len(times_s), np.nan)
    if len(epochs.events_s):
        turned = np.unwrap(
            np.angle(true_phase(epochs.trials_uv[:, 0].astype(float), _RATE_HZ, band))
        )
        late_s = epochs.events_s - np.round(epochs.events_s * _RATE_HZ) / _RATE_HZ
        each = [
            np.interp(at_s, epochs.times_s, row) for at_s, row in zip(late_s, turned, strict=True)
        ]
        found[np.isin(times_s, epochs.events_s)] = np.degrees(each) % 360
    return found


def _add_responses(result: Result[Details], recording: Recording, trials: pd.DataFrame) -> None:
    """An average at one phase holds the rhythm itself, so only flash minus sham is a response."""
    response, followed = Response(), result.details.channel
    others = preferred_channels(recording.quality.good_channels, ["Fz", "Cz", "Oz"])
    channels = list(dict.fromkeys([followed, *others]))
    rate_hz = min(recording.raw.info["sfreq"], 1000)
    cutter = Cutter(
        recording,
        channels,
        rate_hz,
        response.band_hz,
        (response.span_ms[0] / 1e3, response.span_ms[1] / 1e3),
    )
    cut = {}
    for target, rows in trials.groupby("target_degrees"):
        kinds_s = [
            rows["time_s"][rows["condition"] == kind].to_numpy() for kind in ("flash", "sham")
        ]
        both = [without_large(epochs, None) for epochs in cutter.cut(*kinds_s)]
        if min(len(epochs.events_s) for epochs in both) >= FEWEST_TRIALS_FOR_PEAKS:
            cut[target] = both
    if lacking := [target_name(t) for t in sorted(set(trials["target_degrees"]) - set(cut))]:
        result.summary += (
            f" There is no response to give for {joined(lacking)}: that needs"
            f" {FEWEST_TRIALS_FOR_PEAKS} flashes and as many shams, to take the rhythm itself off."
        )
    if not cut:
        return
    groups, sizes = [epochs for both in cut.values() for epochs in both], []
    for row, channel in enumerate(channels):
        trials_uv = [epochs.trials_uv[:, row] for epochs in groups]
        spans = trial_spans(
            groups[0].times_s, trials_uv, [1, -1] * len(cut), response.windows_at(channel)
        )
        for pair, each in spans.items():
            for target, flashes_uv, shams_uv in zip(cut, each[::2], each[1::2], strict=True):
                sizes.append((target, channel, pair, *size_of(flashes_uv).minus(size_of(shams_uv))))
    table = pd.DataFrame(sizes, columns=["target_degrees", "channel", "pair", *Size._fields])
    result.add("sizes", table)
    for target, (flashes, shams) in cut.items():
        if (flash := average(flashes)) and (sham := average(shams)):
            result.details.differences[target] = flash.minus(sham)
    main = table[(table["channel"] == followed) & (table["pair"] == MAIN_PAIR)]
    result.summary += _told(result, main)


def _told(result: Result[Details], main: pd.DataFrame) -> str:
    each = [
        f"{row.size_uv:.1f} ± {row.error_uv:.1f} µV for {target_name(row.target_degrees)}"
        for row in main.itertuples()
    ]
    text = f" Less the shams, {MAIN_PAIR} at {result.details.channel} was {joined(each)}"
    if (main["size_uv"] < 2 * main["error_uv"]).all():
        text += ", which is within the noise"
    if len(main) < 2:
        return text + "."
    p = result.values["p_by_phase"] = sizes_differ_p(
        [Size(*row) for row in main[list(Size._fields)].to_numpy()]
    )
    result.notes.append(
        "± is one standard error. A flash that merely damps the rhythm also gives a difference"
        " between phases, with no change in the response itself."
    )
    verdict = "differ beyond chance" if p < LEVEL else "do not differ beyond chance"
    return f"{text}. These {verdict} (p = {p_value(p)})."
