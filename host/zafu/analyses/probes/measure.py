"""The EEG before thought probes that were answered "focused" and "wandering"."""

import contextlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zafu.analyses.probes import FOCUSED, UNANSWERED, UNCLEAR, WANDERING, answers_to, difference
from zafu.analyses.result import Result
from zafu.analyses.spectra import BANDS_HZ, Spectrum, welch_spectrum
from zafu.analyses.spectra.measure import prepared_for_spectra
from zafu.analyses.spectra.places import band_channels
from zafu.analyses.tidy import map_notes, tidy
from zafu.errors import UnsuitableError
from zafu.files.events import event_times_s
from zafu.numerics.corrections import LEVEL, holm
from zafu.numerics.windows import FloatArray
from zafu.settings import require
from zafu.signals.prepare import Outline, Prepared
from zafu.signals.recording import Recording

BANDS = ("theta", "alpha", "beta")
_WINDOW_S = 2.0
_LEAST_WINDOWS = 2
_FEWEST = 3  # probes of each kind
_GUARD_S = 0.2  # before the tone, which a phone may sound a little early
_SETTLE_S = 3.0  # after the answer to the probe before


@dataclass(frozen=True)
class Settings:
    """The keywords of ``zafu.probes``, which ``method.py`` describes."""

    before_s: float = 10.0
    answer_s: float = 10.0
    probe: str = "probe"
    focused: str = "button/1"
    wandering: str = "button/2"

    def __post_init__(self) -> None:
        require(3 <= self.before_s <= 120, "before_s", self.before_s, "3 to 120")
        require(0 < self.answer_s <= 120, "answer_s", self.answer_s, "over 0 and at most 120")


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline
    measures: dict[str, str]
    """The name of each band's measure."""
    hz: FloatArray
    density: FloatArray
    """At the back of the head, used probes by frequencies."""


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Compare theta, alpha and beta power before the two answers to thought probes."""
    names = (settings.probe, settings.focused, settings.wandering)
    probes_s, focused_s, wandering_s = (_times_s(recording, name) for name in names)
    if not len(probes_s):
        raise UnsuitableError(f"The recording has no events named {settings.probe}.")
    answers, delays_s = answers_to(probes_s, focused_s, wandering_s, settings.answer_s)
    rows = pd.DataFrame({"time_s": probes_s, "answer": answers, "response_s": delays_s})
    eeg = prepared_for_spectra(recording)
    spectra = _spectra_before(eeg, rows, settings.before_s)
    rows["used"] = rows.index.isin(list(spectra))
    used = rows[rows["used"]]
    wandering, times_s = (used["answer"] == WANDERING).to_numpy(), used["time_s"].to_numpy()
    counts = {answer: answers.count(answer) for answer in (FOCUSED, WANDERING, UNANSWERED, UNCLEAR)}
    told = f"The mind had wandered at {counts[WANDERING]} and was focused at {counts[FOCUSED]} of"
    told += f" {len(rows)} probes"
    if min(wandering.sum(), (~wandering).sum()) < _FEWEST:
        raise UnsuitableError(
            f"{told}. A comparison needs {_FEWEST} of each with usable EEG before them."
        )

    power = np.array([[s.band_power_uv2(*BANDS_HZ[b]) for b in BANDS] for s in spectra.values()])
    picks = {band: band_channels(band, eeg.positions_m) for band in BANDS}
    measures = {band: band + where for band, (_, where) in picks.items()}
    means = np.column_stack(
        [power[:, index, picks[b][0]].mean(axis=1) for index, b in enumerate(BANDS)]
    )
    for band, column in zip(BANDS, means.T, strict=True):
        rows.loc[used.index, f"{band}_uv2"] = column
    found = difference(_decibels(means), wandering, times_s)
    comparison = tidy(
        {"measure": measures.values()},
        focused_uv2=10 ** (_decibels(means[~wandering]).mean(axis=0) / 10),
        wandering_uv2=10 ** (_decibels(means[wandering]).mean(axis=0) / 10),
        difference_db=found.size,
        low_db=found.low,
        high_db=found.high,
        p=found.p,
        p_holm=holm(found.p),
    )
    each = difference(_decibels(power).reshape(len(used), -1), wandering, times_s).size
    back = picks["alpha"][0]
    density = np.array([spectrum.density[back].mean(axis=0) for spectrum in spectra.values()])
    result = Result(
        f"{told}. {_finding(comparison)}",
        Details(eeg.outline, measures, next(iter(spectra.values())).hz, density),
        _notes(counts, len(used), eeg),
        {"probes": len(rows), "used": len(used), "answers": counts},
    )
    result.add("comparison", comparison)
    result.add("probes", rows)
    keys = {"band": BANDS, "channel": eeg.channels}
    result.add("channels", tidy(keys, difference_db=each.reshape(3, -1)))
    return result


def _times_s(recording: Recording, name: str) -> FloatArray:
    """Take a stimulator's marker of that name too."""
    own = event_times_s(recording.raw, name)
    return np.unique(own if len(own) else event_times_s(recording.raw, f"marker/{name}"))


def _spectra_before(eeg: Prepared, rows: pd.DataFrame, before_s: float) -> dict[int, Spectrum]:
    spectra, quiet_s = {}, 0.0
    for index, (time_s, answer, response_s) in enumerate(rows.itertuples(index=False)):
        edges_s = (max(time_s - _GUARD_S - before_s, quiet_s), max(time_s - _GUARD_S, 0))
        span = slice(*(round(edge_s * eeg.rate_hz) for edge_s in edges_s))
        quiet_s = time_s + np.nan_to_num(response_s) + _SETTLE_S
        if answer in (FOCUSED, WANDERING) and eeg.usable[span].any():
            with contextlib.suppress(UnsuitableError):
                some = eeg.eeg_uv[:, span], eeg.rate_hz, eeg.usable[span]
                if (
                    spectrum := welch_spectrum(*some, window_s=_WINDOW_S)
                ).windows >= _LEAST_WINDOWS:
                    spectra[index] = spectrum
    return spectra


def _decibels(power: FloatArray) -> FloatArray:
    return 10 * np.log10(np.maximum(power, 1e-12))


def _finding(comparison: pd.DataFrame) -> str:
    clear = comparison[comparison["p_holm"] < LEVEL]
    changes = [
        f"{name} was {abs(10 ** (db / 10) - 1):.0%} {'stronger' if db > 0 else 'weaker'}"
        for name, db in zip(clear["measure"], clear["difference_db"], strict=True)
    ]
    if not changes:
        return "The EEG before the two answers did not clearly differ."
    return f"Before wandering, {' and '.join(changes).replace('%', ' %')}."


def _notes(counts: dict[str, int], used: int, eeg: Prepared) -> list[str]:
    notes = ["The answers are the sitter's own, and drowsiness can change both them and the EEG."]
    reasons = {
        "without an answer": counts[UNANSWERED],
        "with both buttons pressed": counts[UNCLEAR],
        "with too little usable EEG": counts[FOCUSED] + counts[WANDERING] - used,
    }
    if left_out := [f"{count} {reason}" for reason, count in reasons.items() if count]:
        notes.append(f"Probes that were left out: {', '.join(left_out)}.")
    return notes + map_notes(eeg.positions_m)
