"""Lempel-Ziv complexity beside its surrogates, and the memory of alpha's envelope, by section."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zafu.analyses import complexity
from zafu.analyses.result import Result
from zafu.analyses.tidy import section_masks, tidy
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError
from zafu.numerics.threads import by_channel
from zafu.numerics.windows import FloatArray, IntArray, finite_mean, usable_at, window_starts
from zafu.settings import require
from zafu.signals.prepare import Prepared
from zafu.signals.recording import Recording
from zafu.wording import listed

RATE_HZ = 125
_BAND_HZ = (2.0, 50.0)  # or drift and blinks would decide what is above the median
LEAST_WINDOWS = 5
_ENVELOPE_STEP = 5  # samples; alpha's envelope changes far more slowly than alpha


@dataclass(frozen=True)
class Settings:
    """The keywords of ``zafu.complexity``, which ``method.py`` describes."""

    window_s: float = 4.0
    envelope_hz: tuple[float, float] = (8.0, 13.0)
    scales_s: tuple[float, float] = (2.0, 10.0)
    seed: int = 0

    def __post_init__(self) -> None:
        require(1 <= self.window_s <= 30, "window_s", self.window_s, "1 to 30")
        low_hz, high_hz = self.envelope_hz
        require(
            2 <= low_hz <= high_hz - 1 <= 44, "envelope_hz", self.envelope_hz, "rising, in 2-45"
        )
        shortest_s, longest_s = self.scales_s
        wanted = "from 0.5 s or more to at least twice that"
        require(0.5 <= shortest_s <= longest_s / 2, "scales_s", self.scales_s, wanted)
        require(self.seed >= 0, "seed", self.seed, "0 or more")


def measure(recording: Recording, settings: Settings) -> Result[None]:
    """Measure how varied the EEG is, and how long alpha's strength remembers its past."""
    eeg = recording.prepared(rate_hz=RATE_HZ, band_hz=_BAND_HZ)
    length = round(settings.window_s * RATE_HZ)
    starts = window_starts(eeg.usable, length, length)
    times_s = (starts + length / 2) / RATE_HZ
    masks = section_masks(eeg, times_s)
    needed = f"{LEAST_WINDOWS * settings.window_s:g} s of usable signal"
    if max(mask.sum() for mask in masks.values()) < LEAST_WINDOWS:
        raise UnsuitableError(f"Complexity needs {needed} in a section.")
    brief = [name for name, mask in masks.items() if mask.sum() < LEAST_WINDOWS]
    for name in brief:
        masks[name][:] = False
    measured, surrogate = _lempel_ziv(eeg, starts, length, settings.seed)
    own, expected = (
        np.array([finite_mean(values[:, mask], axis=1) for mask in masks.values()])
        for values in (measured, surrogate)
    )
    exponents, notes = _fluctuation_exponents(eeg, settings)
    if brief:
        notes.append(f"Complexity needs {needed}, which is lacking in {listed(brief)}.")
    summary = (
        f"On a scale where a steady rhythm scores 0 and white noise 1, the EEG scored"
        f" {measured.mean():.2f}, and noise with its spectrum {surrogate.mean():.2f}."
    )
    result = Result(
        summary, None, notes, {"lempel_ziv": measured.mean(), "surrogate": surrogate.mean()}
    )
    counted = np.where(np.any(list(masks.values()), axis=0), 1.0, np.nan)
    result.tracks = [
        Track(
            "Lempel-Ziv complexity", "", times_s, counted * measured.mean(axis=0), noun="complexity"
        ),
        Track(
            "Complexity beyond the spectrum",
            "",
            times_s,
            counted * (measured - surrogate).mean(axis=0),
        ),
    ]
    table = tidy(
        {"section": masks, "channel": eeg.channels},
        lempel_ziv=own,
        surrogate=expected,
        over_surrogate=own / expected,
        dfa_exponent=exponents,
        windows=[[mask.sum()] for mask in masks.values()],
    )
    result.add("sections", table)
    return result


def _lempel_ziv(eeg: Prepared, starts: IntArray, length: int, seed: int) -> FloatArray:
    """Return channels by windows for the EEG, and again for its surrogates."""
    found = np.empty((2, len(eeg.channels), len(starts)))

    def measure_row(row: int) -> None:
        windows_uv = sliding_window_view(eeg.eeg_uv[row], length)[starts].astype(np.float32)
        windows_uv = complexity.with_matched_ends(windows_uv)
        surrogates_uv = complexity.with_random_phases(windows_uv, np.random.default_rng(seed))
        found[:, row] = complexity.lempel_ziv(windows_uv), complexity.lempel_ziv(surrogates_uv)

    list(by_channel(measure_row, *eeg.eeg_uv.shape))
    return found


def _fluctuation_exponents(eeg: Prepared, settings: Settings) -> tuple[FloatArray, list[str]]:
    """Return sections by channels, and a note if some sections are too short."""

    def envelope_uv(row: int) -> FloatArray:
        return complexity.envelope_uv(
            eeg.eeg_uv[row], RATE_HZ, settings.envelope_hz, every=_ENVELOPE_STEP
        )

    envelopes_uv = np.array(list(by_channel(envelope_uv, *eeg.eeg_uv.shape)))
    rate_hz, count = RATE_HZ / _ENVELOPE_STEP, envelopes_uv.shape[1]
    usable = usable_at(eeg.usable, RATE_HZ, rate_hz, count)
    masks = section_masks(eeg, np.arange(count) / rate_hz)
    exponents, refused, reason = np.full((len(masks), len(eeg.channels)), np.nan), [], ""
    for row, (name, mask) in zip(exponents, masks.items(), strict=True):
        try:
            row[:] = complexity.fluctuation_exponent(
                envelopes_uv, rate_hz, usable & mask, scales_s=settings.scales_s
            )
        except UnsuitableError as error:
            refused.append(name)
            reason = str(error)
    return exponents, [f"{reason} That is lacking in {listed(refused)}."] if refused else []
