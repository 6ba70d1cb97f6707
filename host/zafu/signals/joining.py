"""Several recordings as one, each a section, so that conditions can be analysed together."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files import heartbeats
from zafu.files.events import Section, sections_of
from zafu.files.names import channels_of
from zafu.files.origin import Origin, origin_of
from zafu.numerics.resampling import resample
from zafu.signals.quality import Quality
from zafu.signals.window_faults import Fault

MAX_VALUES = 250_000_000
_JOINED = ("eeg", "eog", "ecg", "resp", "gsr")


def condition_names(paths: Sequence[Path]) -> list[str]:
    """Name each by its file, and number them if that does not tell them apart."""
    names = [path.resolve().name if path.is_dir() else path.stem for path in paths]
    if len(set(names)) < len(names):
        return [f"{name}-{number}" for number, name in enumerate(names, 1)]
    return names


def join(raws: Sequence[Any], names: Sequence[str]) -> mne.io.BaseRaw:
    """Join the channels that all share, at the lowest rate, with a bad span at each seam.

    Each file's first pulse channel counts as the same one, whatever it is called.
    """
    kinds = {
        name: kind
        for kind in _JOINED
        for name in channels_of(raws[0], kind)
        if all(name in channels_of(raw, kind) for raw in raws)
    }
    if all(heartbeats.CHANNEL in channels_of(raw, "misc") for raw in raws):
        kinds[heartbeats.CHANNEL] = "misc"
    pulses = [channels_of(raw, "bio")[:1] for raw in raws]
    if not all(pulses):
        pulses = [[] for _ in raws]
    common, shared = list(kinds), [*kinds, *pulses[0]]
    kinds |= dict.fromkeys(pulses[0], "bio")
    if not shared:
        raise ZafuError("The files share no EEG or pulse channel. Analyse them one at a time.")
    rate_hz = min(raw.info["sfreq"] for raw in raws)
    if sum(raw.n_times for raw in raws) * len(shared) > MAX_VALUES:
        raise ZafuError(f"Together the files hold over {MAX_VALUES:,} values. Use zafu study.")
    origin = Origin("Several recordings", simulated=any(origin_of(r).simulated for r in raws))
    most = max(sum(len(channels_of(raw, kind)) for kind in (*_JOINED, "bio")) for raw in raws)
    if most > len(shared) or any(raw.info["sfreq"] > rate_hz for raw in raws):
        origin.warn(f"Only the {len(shared)} shared channels are joined, at {rate_hz:g} Hz.")
    pieces: list[np.ndarray] = []
    notes = mne.Annotations([], [], [])
    levels = np.array(
        [kind in ("gsr", "misc") for kind in kinds.values()]
    )  # whose offset is the measure
    for raw, name, pulse in zip(raws, names, pulses, strict=True):
        origin.files += origin_of(raw).files
        origin.warnings += origin_of(raw).warnings
        piece = resample(raw.get_data(common + pulse, verbose="error"), raw.info["sfreq"], rate_hz)
        at_s = sum(earlier.shape[1] for earlier in pieces) / rate_hz
        if pieces:  # a step between two offsets would ring in every filter
            piece += np.nan_to_num(pieces[-1][:, -1:] - piece[:, :1]) * ~levels[:, None]
            notes.append(at_s, 0, "BAD_boundary")
        pieces.append(piece)
        sections = sections_of(raw)
        for section, start_s, end_s in sections:
            title = name if len(sections) == 1 else f"{name} {section}"
            if not section.startswith("pulse-"):
                notes.append(at_s + start_s, end_s - start_s, f"section/{title}")
        own = raw.annotations[[not d.startswith("section/") for d in raw.annotations.description]]
        notes.append(at_s + own.onset - raw.first_time, own.duration, own.description)
    info = mne.create_info(shared, rate_hz, list(kinds.values()))
    for channel, name in zip(info["chs"], shared, strict=True):
        channel["loc"][:] = raws[0].info["chs"][raws[0].ch_names.index(name)]["loc"]
    info["bads"] = [name for name in shared if any(name in raw.info["bads"] for raw in raws)]
    joined = mne.io.RawArray(np.hstack(pieces), info, verbose="error")
    origin.attach(joined.set_annotations(notes, emit_warning=False))
    return joined


def of_parts(joined: Quality, parts: Sequence[tuple[Section, Quality]]) -> Quality:
    """Return the quality of joined files, with the bad channels and spans that each has alone.

    An artifact is large against its own file. Judged together, a quiet file would lower the limit
    for a restless one.
    """

    def shifted(spans: Sequence[Section], part: Section) -> list[Section]:
        return [
            Section(name, start + part.start_s, end + part.start_s) for name, start, end in spans
        ]

    bad_channels = {
        channel: quality.bad_channels[channel]
        for channel in joined.channels
        for _, quality in parts
        if channel in quality.bad_channels
    }
    partial = {}
    for channel, fault in bad_channels.items():
        unsound = [
            span
            for part, quality in parts
            if channel in quality.bad_channels
            for span in shifted(quality.partial.get(channel, []), part)
            or [part._replace(name="no signal")]
        ]
        sound_somewhere = any(
            channel in quality.partial or channel in quality.good_channels for _, quality in parts
        )
        if sound_somewhere and fault != Fault.MARKED.value:
            partial[channel] = unsound
    seams = [Section("marked bad", part.start_s, part.start_s) for part, _ in parts if part.start_s]
    spans = [span for part, quality in parts for span in shifted(quality.spans, part)]
    return replace(
        joined,
        bad_channels=bad_channels,
        partial=partial,
        spans=sorted(seams + spans, key=lambda span: span.start_s),
        filled=[span for part, quality in parts for span in shifted(quality.filled, part)],
    )
