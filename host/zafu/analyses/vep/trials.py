"""Cutting a recording's epochs a few minutes at a time, into one array that is never copied."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.lib.array_utils import byte_bounds
from numpy.lib.stride_tricks import as_strided

from zafu.analyses.vep import Epochs, epoch_offsets, small_enough, trials_at
from zafu.files.origin import origin_of
from zafu.numerics.windows import BoolArray, FloatArray, IntArray, all_usable
from zafu.signals.recording import Recording

_BLOCK_S = 150


@dataclass
class Cutter:
    """Cuts epochs that avoid the bad spans, on the true clock."""

    recording: Recording
    channels: list[str]
    rate_hz: float
    band_hz: tuple[float, float]
    span_s: tuple[float, float]

    def __post_init__(self) -> None:
        self._offsets = epoch_offsets(self.span_s, self.rate_hz)

    def _clear(self, events: IntArray) -> BoolArray:
        """Return which events have an epoch that meets no bad span, seam or end."""
        offsets, preprocessor = self._offsets, self.recording.preprocessor
        usable, seams = preprocessor.usable_at(self.rate_hz), np.empty(0)
        if origin_of(self.recording.raw).epoched:  # a trial may then reach right up to a seam
            spans = self.recording.quality.spans
            seams = np.round([s.start_s * self.rate_hz for s in spans if s.start_s == s.end_s])
            usable = preprocessor.usable(self.rate_hz, len(usable), to_seams=True)
        first, last = (np.searchsorted(seams, events + offsets[end], "right") for end in (0, -2))
        return all_usable(usable, events + offsets[0], len(offsets)) & (first == last)

    def cut(self, *kinds_s: FloatArray) -> list[Epochs]:
        """Return the epochs of each kind of event, from one pass over the signal."""
        offsets, recording = self._offsets, self.recording
        events_s = np.concatenate(kinds_s)
        events = np.round(events_s * self.rate_hz).astype(int)
        clear = self._clear(events)
        events = events[clear]
        trials_uv = np.empty((len(events), len(self.channels), len(offsets)), np.float32)
        blocks = events // round(_BLOCK_S * self.rate_hz)
        for block in np.unique(blocks):
            here = events[blocks == block]
            wanted = range(here.min() + offsets[0], here.max() + offsets[-1] + 1)
            eeg_uv = recording.stretch(
                wanted, rate_hz=self.rate_hz, band_hz=self.band_hz, channels=self.channels
            )
            trials_uv[blocks == block] = trials_at(eeg_uv, here - wanted.start, offsets)
            del eeg_uv  # before the next block is made
        times_s = offsets / self.rate_hz / recording.clock_ratio - recording.converter_delay_s
        clears = np.split(clear, np.cumsum([len(kind) for kind in kinds_s])[:-1])
        trials = np.split(trials_uv, np.cumsum([kept.sum() for kept in clears])[:-1])
        return [
            Epochs(times_s, some_uv, kind_s[kept], int((~kept).sum()), 0)
            for some_uv, kind_s, kept in zip(trials, kinds_s, clears, strict=True)
        ]


def without_large_in_place(kinds: list[Epochs], reject_uv: float | None) -> list[Epochs]:
    """Reject each kind's large trials, and close up the rest in the array that the kinds share."""
    trials_uv, filled, closed_up = joined_uv(kinds), 0, []
    for epochs in kinds:
        kept, first = small_enough(epochs.trials_uv, reject_uv), filled
        for index in np.flatnonzero(kept):
            trials_uv[filled] = epochs.trials_uv[index]
            filled += 1
        left_out = epochs.in_bad_spans, int((~kept).sum())
        own_uv = trials_uv[first:filled]
        closed_up.append(Epochs(epochs.times_s, own_uv, epochs.events_s[kept], *left_out))
    return closed_up


def joined_uv(parts: list[Epochs]) -> FloatArray:
    """Return the trials of all the parts. Those that follow each other in memory are not copied."""
    arrays = [part.trials_uv for part in parts if len(part.trials_uv)] or [parts[0].trials_uv]
    if all(
        byte_bounds(one)[1] == byte_bounds(other)[0] for one, other in itertools.pairwise(arrays)
    ):
        return as_strided(
            arrays[0], (sum(map(len, arrays)), *arrays[0].shape[1:]), arrays[0].strides
        )
    return np.concatenate(arrays)
