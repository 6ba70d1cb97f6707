"""Judging a recording's channels and segments.

docs/quality.md gives the rules. The thresholds are Zafu's own, set on planted faults.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from zafu.files.events import Section, bad_spans
from zafu.files.names import standard_name
from zafu.files.origin import origin_of
from zafu.numerics.windows import BoolArray, FloatArray, runs
from zafu.settings import require
from zafu.signals.spectrum import bridged_pairs, find_mains, find_reference, sampled_spectrum
from zafu.signals.survey import Survey
from zafu.signals.window_faults import Fault, dead_windows, peak_to_peak_uv

_EEG_BAND_HZ, _MUSCLE_BAND_HZ = (1, 40), (20, 40)
_UNUSUAL = 5  # times a channel's usual amplitude, or times the median channel's
_OVERLOAD_UV, _OVERLOAD_FACTOR = 2000.0, 10
_NOISY_PEAK_TO_PEAK_UV, _NOISY_MUSCLE_RMS_UV = 150.0, 15.0
_NEARLY_ALWAYS, _OFTEN, _FEW_WINDOWS = 0.9, 0.2, 2  # of the windows, for a fault to be a channel's
_MAINS_RIDDEN_UV = 25.0
_NEAR_RAIL = 0.85  # of the amplifier's range
_SOUND_S, _SOUND_SHARE = 20.0, 0.1  # the least run and the least total, of a channel that failed
_GAP_EVERY_S, _FEWEST_GAPS, _MOST_FILLED = 10.0, 3, 0.05  # the last is a share of the time


@dataclass(frozen=True)
class Preprocessing:
    """The settings of the ``[preprocessing]`` table."""

    reference: str | None = None
    """``average``, or channels such as ``M1,M2``. By default, as recorded."""
    mains_hz: float | None = None
    """By default the one that is found; 0 for no notch."""
    reject: bool = True
    """False keeps every channel and span that the file itself does not mark as bad."""
    artifact_uv: float = 350.0
    """The least peak-to-peak amplitude of an artifact, with alpha taken out."""
    bad_channels: tuple[str, ...] = ()
    keep_channels: tuple[str, ...] = ()
    use_channels: tuple[str, ...] = ()
    """If given, no other EEG channel is read."""
    fill_gaps_ms: float = 12.0
    """Gaps up to this long are filled in, where they are too many to leave out."""

    def __post_init__(self) -> None:
        mains_hz = self.mains_hz
        require(not mains_hz or 10 <= mains_hz <= 400, "mains_hz", mains_hz, "50, 60 or 0")
        require(0 <= self.fill_gaps_ms <= 25, "fill_gaps_ms", self.fill_gaps_ms, "0 to 25")
        require(self.artifact_uv > 0, "artifact_uv", self.artifact_uv, "above 0")


@dataclass(frozen=True)
class Quality:
    """What is wrong with a recording's EEG."""

    channels: tuple[str, ...]
    bad_channels: dict[str, str]
    """Those left out, each with its fault: flat, railed, noisy, off the scalp or marked bad."""
    bridged: list[tuple[str, str]]
    mains_ridden: list[str]
    near_rail: list[str]
    mains_hz: float | None
    mains_uv: FloatArray
    """Each channel's rms at the mains frequency."""
    size_uv: FloatArray
    """Each channel's typical rms from 1 to 40 Hz."""
    spans: list[Section]
    """Left out, each named by its cause: gap, marked bad, no signal, overload or artifact."""
    partial: dict[str, list[Section]] = field(default_factory=dict)
    """The bad channels that were sound for a good while, each with the spans when it was not."""
    reference: str = ""
    """What the signals show of their reference: ``average``, a channel or two, or nothing."""
    common_share: float = np.nan
    """Of the 2-35 Hz power, in the mean of the good channels. It follows the reference."""
    filled: list[Section] = field(default_factory=list)
    """The brief gaps that are filled in, and not among the ``spans``."""

    @property
    def good_channels(self) -> tuple[str, ...]:
        return tuple(name for name in self.channels if name not in self.bad_channels)


def judge(raw: Any, seen: Survey, settings: Preprocessing) -> Quality:
    """Find the bad channels, and then the spans in which any good channel is bad."""
    names, full_scale_uv = seen.channels, origin_of(raw).full_scale_uv
    spans, filled = _annotated_spans(raw, seen, settings)
    judged = _windows_outside(spans, seen)
    spectrum = sampled_spectrum(seen, judged)
    mains_hz, mains_uv = find_mains(spectrum, settings.mains_hz)
    rms_uv = spectrum.rms_uv(*_EEG_BAND_HZ)

    amplitude_uv = peak_to_peak_uv(seen, mains_hz)
    usual_uv = np.median(amplitude_uv[:, judged], axis=1, keepdims=True)
    faults = dead_windows(seen, full_scale_uv)
    faults[Fault.NOISY] = amplitude_uv > np.maximum(settings.artifact_uv, _UNUSUAL * usual_uv)
    overloaded = amplitude_uv > np.maximum(_OVERLOAD_UV, _OVERLOAD_FACTOR * usual_uv)

    found: dict[int, Fault] = {}
    if settings.reject:
        found = _faulty_channels(faults, judged, usual_uv[:, 0], spectrum.rms_uv(*_MUSCLE_BAND_HZ))
    bad = _overruled(found, names, [*settings.bad_channels, *raw.info["bads"]], settings)
    good = [index for index in range(len(names)) if index not in bad]
    # A faulty channel that the user keeps must not cost the others their time.
    sound = [index for index in good if index not in found]
    for cause, mask in _bad_windows(seen, faults, overloaded, sound, settings).items():
        spans += _as_spans(cause, mask & judged, seen, raw.duration)

    median_uv = float(np.median(amplitude_uv[good])) if good else 0.0
    limit_uv = max(settings.artifact_uv / 2, _UNUSUAL * median_uv)
    failures = {
        names[index]: _failures(index, faults, amplitude_uv[index] > limit_uv, seen)
        for index, fault in bad.items()
        if fault is not Fault.MARKED
    }
    offset_uv = np.abs(np.median(seen.highest_uv + seen.lowest_uv, axis=1)) / 2
    near_rail = offset_uv > _NEAR_RAIL * (full_scale_uv or math.inf)
    mains_ridden = mains_uv > np.maximum(_MAINS_RIDDEN_UV, rms_uv)
    reference, common_share = find_reference(spectrum, names, good)
    return Quality(
        channels=names,
        bad_channels={names[index]: fault.value for index, fault in bad.items()},
        bridged=[(names[one], names[other]) for one, other in bridged_pairs(spectrum, good)],
        mains_ridden=[names[index] for index in good if mains_ridden[index]],
        near_rail=[names[index] for index in good if near_rail[index]],
        mains_hz=mains_hz,
        mains_uv=mains_uv,
        size_uv=rms_uv,
        spans=sorted(spans, key=lambda span: span.start_s),
        partial={name: when for name, when in failures.items() if when},
        reference=reference,
        common_share=common_share,
        filled=filled,
    )


def _annotated_spans(
    raw: Any, seen: Survey, settings: Preprocessing
) -> tuple[list[Section], list[Section]]:
    """Return the file's own bad spans to leave out, and those to fill in.

    The latter are the gaps of a radio link that drops a packet too often to leave whole windows.
    """
    spans = [
        span._replace(name="gap" if span.name.lower() == "bad_gap" else "marked bad")
        for span in bad_spans(raw)
    ]
    thinned = seen.rate_hz != raw.info["sfreq"]  # which smears a gap over its neighbours
    longest_s = (0.0 if thinned else settings.fill_gaps_ms / 1e3) + 1e-6
    gaps = (span for span in spans if span.name == "gap")
    brief = {gap for gap in gaps if 0 < gap.end_s - gap.start_s <= longest_s}
    frequent = len(brief) >= max(raw.duration / _GAP_EVERY_S, _FEWEST_GAPS)
    lost_s = sum(gap.end_s - gap.start_s for gap in brief)
    if not frequent or lost_s > _MOST_FILLED * raw.duration:
        return spans, []
    return [span for span in spans if span not in brief], sorted(brief)


def _windows_outside(spans: list[Section], seen: Survey) -> BoolArray:
    """Return the windows that no long span touches or, if that leaves none, all."""
    window_s = seen.window / seen.rate_hz
    outside = np.ones(seen.missing.shape[1], bool)
    for _, start_s, end_s in spans:
        if end_s - start_s >= window_s / 2:
            outside[max(int(start_s / window_s), 0) : math.ceil(end_s / window_s)] = False
    return outside if outside.any() else ~outside


def _faulty_channels(
    faults: dict[Fault, BoolArray], judged: BoolArray, usual_uv: FloatArray, muscle_uv: FloatArray
) -> dict[int, Fault]:
    bad: dict[int, Fault] = {}
    for fault, everywhere in faults.items():
        mask = everywhere[:, judged]
        alive = [index for index in range(len(mask)) if index not in bad]
        if not alive:
            break
        # A fault that most channels share is a bad span. A channel's own would cost them all.
        own = mask & (mask[alive].mean(axis=0) <= 0.5)
        most_own = max(_OFTEN * mask.shape[1], _FEW_WINDOWS)
        for index in alive:
            if mask[index].mean() > _NEARLY_ALWAYS or own[index].sum() > most_own:
                bad[index] = fault
    alive = [index for index in range(len(usual_uv)) if index not in bad]
    if len(alive) < 2:
        return bad
    for values_uv, least_uv in (
        (usual_uv, _NOISY_PEAK_TO_PEAK_UV),
        (muscle_uv, _NOISY_MUSCLE_RMS_UV),
    ):
        limit_uv = max(_UNUSUAL * np.quantile(values_uv[alive], 0.5, method="lower"), least_uv)
        bad |= {index: Fault.NOISY for index in alive if values_uv[index] > limit_uv}
    return bad


def _overruled(
    found: dict[int, Fault], names: tuple[str, ...], marked: list[str], settings: Preprocessing
) -> dict[int, Fault]:
    """Add the channels that are marked bad, and take out those that the user keeps."""

    def indices(given: list[str] | tuple[str, ...]) -> list[int]:
        wanted = {standard_name(name).lower() for name in given}
        return [index for index, name in enumerate(names) if name.lower() in wanted]

    bad, kept = (
        found | dict.fromkeys(indices(marked), Fault.MARKED),
        indices(settings.keep_channels),
    )
    return {index: bad[index] for index in sorted(bad) if index not in kept}


def _bad_windows(
    seen: Survey,
    faults: dict[Fault, BoolArray],
    overloaded: BoolArray,
    channels: list[int],
    settings: Preprocessing,
) -> dict[str, BoolArray]:
    """Return the windows in which any of these channels is bad, each under its gravest cause."""
    dead = np.array(seen.missing[channels].any(axis=0))
    if not settings.reject:
        return {"no signal": dead}
    dead |= seen.frozen
    for fault in (Fault.OFF_THE_SCALP, Fault.RAILED, Fault.FLAT):
        dead |= faults[fault][channels].any(axis=0)
    overload = overloaded[channels].any(axis=0) & ~dead
    artifact = faults[Fault.NOISY][channels].any(axis=0) & ~dead & ~overload
    return {"no signal": dead, "overload": overload, "artifact": artifact}


def _as_spans(cause: str, windows: BoolArray, seen: Survey, duration_s: float) -> list[Section]:
    edges_s = runs(windows) * (seen.window / seen.rate_hz)
    return [
        Section(cause, start_s, float(min(end_s, duration_s)))
        for start_s, end_s in edges_s.tolist()
    ]


def _failures(
    channel: int, faults: dict[Fault, BoolArray], too_large: BoolArray, seen: Survey
) -> list[Section]:
    """Return when a bad channel was bad, or nothing if it never was sound for long."""
    faulty = too_large | np.any([mask[channel] for mask in faults.values()], axis=0)
    sound = np.zeros(len(faulty), bool)
    for first, end in runs(~faulty):
        sound[first:end] = (end - first) * (seen.window / seen.rate_hz) >= _SOUND_S
    if sound.sum() < _SOUND_SHARE * len(sound) or not faulty.any():
        return []
    return _as_spans("no signal", ~sound, seen, math.inf)
