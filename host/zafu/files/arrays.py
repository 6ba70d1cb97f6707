"""Turning a reader's arrays into an MNE ``Raw``: names, units, gaps and markers."""

import itertools
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files.channels import looks
from zafu.files.channels.labels import is_numbered
from zafu.files.channels.sorting import Channels, sort_channels
from zafu.files.flags import Flagged
from zafu.files.names import kind_of
from zafu.files.options import MAX_VALUES, LoadOptions, require_room
from zafu.files.origin import ADS1299_FULL_SCALE_UV, Origin
from zafu.files.scale import PLAUSIBLE_UV, typical_size
from zafu.files.triggers import are_sparse_codes, code_onsets, names_markers, told_apart
from zafu.numerics.windows import BoolArray, FloatArray, IntArray, runs
from zafu.wording import rounded

_LONG_PAUSE_S, _HELD_S = 3600, 300  # so long a pause holds its value for so long at either end


@dataclass
class Signals:
    """Samples as a file stores them. NaN marks a missing one."""

    values: FloatArray
    """Channels by rows."""
    rate_hz: float
    labels: list[str]
    volts: list[float | None]
    """The volts in each channel's unit, where the file says."""
    kinds: dict[str, str] = field(default_factory=dict)
    """MNE types by label, where the label does not tell."""
    places: IntArray | None = None
    """Each row's sample number, if samples were lost between rows."""
    markers: list[tuple[float, str]] = field(default_factory=list)
    """Onsets in seconds, and names."""
    flagged: Flagged = field(default_factory=Flagged)
    """What the device itself calls bad."""
    foreign: dict[str, str] = field(default_factory=dict)
    """Stated units that are no voltages, by label."""
    vouched: bool = False
    """Whether the format itself says that the channels with no other kind are EEG."""


def as_raw(path: Path, signals: Signals, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Return the recording in volts, with its missing samples held and annotated as gaps."""
    rate_hz = signals.rate_hz
    if signals.values.shape[1] < 2:
        raise ZafuError(f"{path} holds fewer than two samples. Is it the right file?")
    labels, kinds = _named(signals, options, origin)
    _to_volts(path, signals, kinds, options, origin)

    markers = [*signals.markers, *_coded_markers(signals, labels, kinds, origin)]
    values, missing = _with_gaps(path, signals, kinds)
    raw = mne.io.RawArray(values, mne.create_info(labels, rate_hz, kinds), verbose="error")
    notes = [(first / rate_hz, (end - first) / rate_hz, "BAD_gap") for first, end in runs(missing)]
    notes += [(onset_s, 0.0, name) for onset_s, name in markers]
    if notes:
        raw.set_annotations(mne.Annotations(*zip(*notes, strict=True)), emit_warning=False)
    signals.flagged.mark(raw, signals.labels, path, origin)
    return raw


def _coded_markers(
    signals: Signals, labels: list[str], kinds: list[str], origin: Origin
) -> list[tuple[float, str]]:
    """Return the events of channels that are no signals, if their names or looks say markers."""
    onsets = {}
    for label, kind, values in zip(labels, kinds, signals.values, strict=True):
        if kind != "misc" or not (names_markers(label) or is_numbered(label)):
            continue
        codes = np.nan_to_num(values)
        if names_markers(label):
            codes[codes == np.median(codes)] = 0  # some rest at -1 or 255
        if (names_markers(label) or are_sparse_codes(codes)) and (found := code_onsets(codes)):
            onsets[label] = found
            origin.warn(f"{label} is taken for markers, and gives {len(found):,} events.")
    places = np.arange(signals.values.shape[1]) if signals.places is None else signals.places
    return [(places[row] / signals.rate_hz, name) for row, name in told_apart(onsets)]


def _with_gaps(path: Path, signals: Signals, kinds: list[str]) -> tuple[FloatArray, BoolArray]:
    """Return the values at their places, with the missing ones held, and where the gaps are."""
    values, places = signals.values, signals.places
    absent = ~np.isfinite(values)
    lead = next((kind for kind in ("eeg", "bio") if kind in kinds), kinds[0])
    leading = absent[np.equal(kinds, lead)]
    # A channel that is mostly absent is a bad channel, not a gap in all the others.
    full = [channel for channel in leading if np.count_nonzero(channel) < len(channel) / 2]
    missing = np.asarray(np.any(full, axis=0) if full else leading.all(axis=0))
    for channel, holes in zip(values, absent, strict=True):
        if holes.any():
            hold(channel, holes)
    if places is None or places[-1] < len(places):
        return values, missing
    steps = np.diff(places, append=places[-1] + 1)
    if len(values) * len(places) <= MAX_VALUES < len(values) * float(places[-1]):
        raise ZafuError(
            f"{path} has a pause of {steps.max() / signals.rate_hz / 3600:,.1f} hours after row"
            f" {steps.argmax() + 1:,}, and with its pauses is over the limit of {MAX_VALUES:,}"
            " values. Split the file there, or correct its time column."
        )
    require_room(path, len(values), places[-1] + 1)
    gaps = np.ones(places[-1] + 1, bool)
    gaps[places] = missing
    return held_for(values, steps, signals.rate_hz), gaps


def held_for(values: FloatArray, steps: IntArray, rate_hz: float) -> FloatArray:
    """Repeat each sample for so many steps.

    The middle of a very long pause is left at zero. Memory that is never written costs nothing.
    """
    ends, most = np.cumsum(steps), round(_HELD_S * rate_hz)
    long_pauses = np.flatnonzero(steps > _LONG_PAUSE_S * rate_hz)
    if not len(long_pauses):
        return np.repeat(values, steps, axis=1)
    spread, shortened = np.zeros((len(values), ends[-1])), steps.copy()
    shortened[long_pauses] = most
    for first, after in itertools.pairwise([0, *long_pauses + 1, len(steps)]):
        start = ends[first - 1] if first else 0
        piece = np.repeat(values[:, first:after], shortened[first:after], axis=1)
        spread[:, start : start + piece.shape[1]] = piece
    for row in long_pauses:
        spread[:, ends[row] - most : ends[row]] = values[:, row, None]
    return spread


def _named(signals: Signals, options: LoadOptions, origin: Origin) -> tuple[list[str], list[str]]:
    """Return each channel's name and MNE type."""
    labels = _distinct(signals.labels)
    kinds = [signals.kinds.get(label) or kind_of(label) for label in signals.labels]
    parts = looks.segments(signals.values.shape[1], signals.rate_hz)

    def read_segments(wanted: list[str]) -> FloatArray:
        rows = [labels.index(label) for label in wanted]
        return np.stack([signals.values[rows, part] for part in parts], axis=1)

    channels = Channels(
        dict(zip(labels, kinds, strict=True)),
        signals.rate_hz,
        read_segments,
        unitless=[label for label, volts in zip(labels, signals.volts, strict=True) if not volts],
        foreign=signals.foreign,
        placed=labels if options.volts and len(labels) == 1 else (),
        vouched=signals.vouched,
    )
    found = sort_channels(channels, options.names, origin)
    origin.named = True
    return list(found), list(found.values())


def hold(channel: FloatArray, absent: np.ndarray) -> None:
    """Fill the absent samples, in place, with the last good value or else the first."""
    if absent.all():
        channel[:] = 0
        return
    sources = np.where(absent, np.argmin(absent), np.arange(len(channel)))
    channel[:] = channel[np.maximum.accumulate(sources)]


def _distinct(labels: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for label in labels:
        seen[label] += 1
        names.append(label if seen[label] == 1 else f"{label} #{seen[label]}")
    return names


def _likely_units(rms: float) -> str:
    """Offer every unit that would make this amplitude plausible, since they may be two."""
    amplitudes_uv = {unit: rms * factor for unit, factor in (("V", 1e6), ("mV", 1e3), ("nV", 1e-3))}
    offers = [
        f"--unit {unit} (for {rounded(rms_uv)} µV)"
        for unit, rms_uv in amplitudes_uv.items()
        if PLAUSIBLE_UV[0] <= rms_uv <= PLAUSIBLE_UV[1]
    ]
    if PLAUSIBLE_UV[1] < rms < ADS1299_FULL_SCALE_UV:
        offers.insert(0, "--unit uV (if hum or loose electrodes made them so large)")
    if rms > 1 or not offers:
        offers.append("--unit with the µV in one count")
    return " or ".join(offers)


def _to_volts(
    path: Path, signals: Signals, kinds: list[str], options: LoadOptions, origin: Origin
) -> None:
    volts = [
        options.volts or stated if kind == "eeg" else stated
        for kind, stated in zip(kinds, signals.volts, strict=True)
    ]
    unknown = [index for index, kind in enumerate(kinds) if kind == "eeg" and not volts[index]]
    if unknown:
        amplitudes = [
            typical_size(signals.values[index : index + 1], signals.rate_hz) for index in unknown
        ]
        rms = float(np.median([rms for rms in amplitudes if rms] or [0]))
        if rms and not PLAUSIBLE_UV[0] <= rms <= PLAUSIBLE_UV[1]:
            raise ZafuError(
                f"{path} states no unit, and values of about {rms:.2g} are implausible as"
                f" microvolts of EEG. Pass {_likely_units(rms)}."
            )
        origin.warn(f"{path.name} states no unit, so µV is assumed. If that is wrong, pass --unit.")
    for channel, kind, factor in zip(signals.values, kinds, volts, strict=True):
        if kind in ("eeg", "eog", "ecg", "emg"):
            channel *= factor or 1e-6
