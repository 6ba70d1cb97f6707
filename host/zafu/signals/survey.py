"""One pass over a recording's EEG: a compact copy of it, and what only its raw samples show."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from zafu.errors import UnsuitableError
from zafu.files.arrays import hold
from zafu.numerics.resampling import FILTER_REACH, polyphase
from zafu.numerics.threads import one_by_one
from zafu.numerics.windows import BoolArray, FloatArray, runs

COMPACT_RATE_HZ = 250
MAX_COMPACT_VALUES = 1_000_000_000
_CHUNK_VALUES = 500_000
_FROZEN_S = 0.2


@dataclass(frozen=True)
class Survey:
    """EEG without its offset, and channels-by-windows facts about windows of about a second."""

    channels: tuple[str, ...]
    eeg_uv: FloatArray
    """In single precision."""
    rate_hz: float
    window: int
    """In samples of ``eeg_uv``."""
    lowest_uv: FloatArray
    highest_uv: FloatArray
    stuck_low: BoolArray
    """The signal rests on the window's lowest value, as a saturated amplifier's does."""
    stuck_high: BoolArray
    missing: BoolArray
    lead_off: BoolArray
    frozen: BoolArray
    """By window alone: every channel stands still for a while, as in a file's padding."""
    offsets_uv: FloatArray | None = None
    """What was taken off each channel, as a column."""


def decimation(native_hz: float, least_rate_hz: float) -> int:
    """Return the n of "every n-th sample" that still gives at least this rate."""
    return max(int(native_hz / least_rate_hz), 1)


def survey(
    raw: Any,
    channels: Sequence[str],
    least_rate_hz: float = COMPACT_RATE_HZ,
    *,
    part: range | None = None,
    offsets_uv: FloatArray | None = None,
) -> Survey:
    """Read the channels in chunks, keeping every n-th filtered sample for at least this rate.

    ``part`` chooses some of the file's samples. With the whole's offsets, it matches the whole.
    """
    part = part or range(raw.n_times)
    native_hz = raw.info["sfreq"]
    factor = decimation(native_hz, least_rate_hz)
    window = max(round(native_hz / factor), 1)
    span, reach = window * factor, FILTER_REACH * factor * (factor > 1)
    length, count = -(-len(part) // factor), -(-len(part) // span)
    if length * len(channels) > MAX_COMPACT_VALUES:
        raise UnsuitableError(
            f"The EEG comes to over {MAX_COMPACT_VALUES:,} values, which is the limit. Split it."
        )
    picks = [raw.ch_names.index(name) for name in channels]
    flags = [raw.ch_names.index("LeadOff")] if "LeadOff" in raw.ch_names else []
    eeg_uv = np.empty((len(picks), length), np.float32)
    lowest_uv, highest_uv = np.empty((2, len(picks), count))
    stuck_low, stuck_high, missing, lead_off = np.zeros((4, len(picks), count), bool)
    frozen = np.zeros(count, bool)
    step = span * max(_CHUNK_VALUES // (span * len(raw.ch_names)), 1)
    reading = threading.Lock()  # MNE's readers are not made for threads

    def read(first: int, end: int) -> FloatArray:
        with reading:
            return raw.get_data(picks + flags, part[first], part.start + end, verbose="error")

    def survey_chunk(start: int) -> None:
        nonlocal offsets_uv
        first, stop = max(start - reach, 0), min(start + step, len(part))
        chunk = read(first, stop + reach)
        inner, here = slice(start - first, stop - first), slice(start // span, -(-stop // span))
        edges = np.arange(0, stop - start, span)
        if flags:
            bits = np.bitwise_or.reduceat(chunk[-1, inner].round().astype(np.int64), edges)
            lead_off[:, here] = bits >> np.minimum(picks, 62)[:, None] & 1
        chunk = chunk[: len(picks)]
        chunk *= 1e6
        absent = ~np.isfinite(chunk)
        for row in np.flatnonzero(absent.any(axis=1)):
            hold(chunk[row], absent[row])
            missing[row, here] = np.logical_or.reduceat(absent[row, inner], edges)
        values = chunk[:, inner]
        frozen[here] = np.logical_or.reduceat(_frozen(values, native_hz), edges)
        for extreme, levels_uv, stuck in (
            (np.minimum, lowest_uv, stuck_low),
            (np.maximum, highest_uv, stuck_high),
        ):
            levels_uv[:, here] = extreme.reduceat(values, edges, axis=1)
            at = values == np.repeat(levels_uv[:, here], span, axis=1)[:, : values.shape[1]]
            at[:, 2:] &= at[:, 1:-1] & at[:, :-2]
            stuck[:, here] = np.add.reduceat(at, edges, axis=1, dtype=np.int32) > 2 + span / 100
        if offsets_uv is None:
            offsets_uv = np.median(values[:, : 4 * span], axis=1, keepdims=True)
        chunk -= offsets_uv
        if factor > 1:
            chunk = polyphase(chunk, 1, factor)
        skip, kept = (start - first) // factor, -(-(stop - start) // factor)
        eeg_uv[:, start // factor : start // factor + kept] = chunk[:, skip : skip + kept]

    survey_chunk(0)  # which finds the offsets for the others
    list(one_by_one(survey_chunk, range(step, len(part), step)))
    facts = lowest_uv, highest_uv, stuck_low, stuck_high, missing, lead_off, frozen
    return Survey(tuple(channels), eeg_uv, native_hz / factor, window, *facts, offsets_uv)


def read_channel(raw: Any, name: str, every: int = 1) -> FloatArray:
    """Return every n-th sample of one channel, as it is stored, reading a piece at a time."""
    values = np.empty(-(-raw.n_times // every))
    step = max(_CHUNK_VALUES // every // 4, 1)
    for at in range(0, len(values), step):
        bounds = at * every, (at + step) * every
        piece = raw.get_data([raw.ch_names.index(name)], *bounds, verbose="error")
        values[at : at + step] = piece[0, ::every]
    return values


def _frozen(values: FloatArray, rate_hz: float) -> BoolArray:
    frozen = np.zeros(values.shape[1], bool)
    stills = runs((values[:, 1:] == values[:, :-1]).all(axis=0))
    for first, end in stills[stills[:, 1] - stills[:, 0] >= _FROZEN_S * rate_hz]:
        frozen[first + 1 : end] = True
    return frozen
