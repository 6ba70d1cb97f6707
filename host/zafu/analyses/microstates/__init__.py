"""How long the map of alpha power keeps still (Lo 2009, II.4)."""

import functools
import operator
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy import ndimage, signal

from zafu.analyses.alpha_maps import AlphaMaps
from zafu.errors import UnsuitableError
from zafu.numerics import montage
from zafu.numerics.threads import by_channel
from zafu.numerics.wavelets import RATE_HZ, in_blocks, wavelet_bands
from zafu.numerics.windows import BoolArray, FloatArray, IntArray, at_rate, checked, label_runs
from zafu.settings import require

_LEAST_CHANNELS = 4


@dataclass(frozen=True)
class Method:
    """The published values. Dn is the mean distance from the vertex to the other electrodes."""

    stretch_s: float = 4.0
    power_window_s: float = 0.131
    average_dn: float = 1.0
    """The radius over which power is averaged."""
    radius_dn: float = 1.0
    """How far an end of the dipole may move within a segment."""
    reading: Literal["text", "same-sites", "instantaneous"] = "text"
    """The other two time a segment from its first to its last GFP peak, and drop those of one."""
    band: Literal["delta", "theta", "alpha", "beta", "gamma"] = "alpha"

    def __post_init__(self) -> None:
        require(1 <= self.stretch_s <= 600, "stretch_s", self.stretch_s, "1 to 600")
        require(
            0.01 <= self.power_window_s <= 1, "power_window_s", self.power_window_s, "0.01 to 1"
        )
        require(0 <= self.average_dn <= 2, "average_dn", self.average_dn, "0 to 2")
        require(0 <= self.radius_dn <= 4, "radius_dn", self.radius_dn, "0 to 4")


@dataclass(frozen=True)
class Segments:
    """Microstates, each with its commonest dipole as the channels of its two ends."""

    stretch: IntArray
    start_s: FloatArray
    end_s: FloatArray
    lowest: IntArray
    highest: IntArray
    strength_uv2: FloatArray = field(default_factory=lambda: np.empty(0))
    """The highest local average power less the lowest, averaged over the segment's GFP peaks."""

    @property
    def duration_ms(self) -> FloatArray:
        return 1e3 * (self.end_s - self.start_s)


@dataclass(frozen=True)
class Dipoles:
    """The dipole at each GFP peak of the stretches (Lo 2009, Figure 16)."""

    times_s: FloatArray
    lowest: IntArray
    highest: IntArray
    strength_uv2: FloatArray


@dataclass(frozen=True)
class Microstates:
    """The segments of every stretch, by both ends of the dipole and by its maximum alone."""

    stretch_s: float
    peaks: IntArray
    """The number of GFP peaks in each stretch."""
    both_ends: Segments
    maximum_only: Segments
    dn_rad: float
    dipoles: Dipoles | None = None

    def statistics(self, stretches: BoolArray, *, maximum_only: bool = False) -> dict[str, float]:
        """Return the published statistics over the chosen stretches; NaN if there are none."""
        segments = self.maximum_only if maximum_only else self.both_ends
        inside = stretches[segments.stretch]
        durations_ms, longest_ms = segments.duration_ms[inside], np.zeros(len(stretches))
        np.maximum.at(longest_ms, segments.stretch, segments.duration_ms)
        strengths = segments.strength_uv2[inside] if len(segments.strength_uv2) else np.empty(0)
        total_s = stretches.sum() * self.stretch_s if len(durations_ms) else np.nan
        return {
            "gfp_peaks_per_s": self.peaks[stretches].sum() / total_s,
            "mean_ms": durations_ms.mean() if len(durations_ms) else np.nan,
            "segments_per_s": len(durations_ms) / total_s,
            "max_ms": durations_ms.max() if len(durations_ms) else np.nan,
            "longest_ms": longest_ms[stretches].mean() if len(durations_ms) else np.nan,
            "strength_uv2": np.mean(strengths) if len(strengths) else np.nan,
        }


def cluster_stretches(maps: AlphaMaps, stretch_s: float = 4.0) -> tuple[FloatArray, IntArray]:
    """Return the start and the cluster of each stretch that stays within one cluster."""
    epoch_s = maps.epochs.epoch_s
    found = [
        (first * epoch_s + number * stretch_s, label)
        for first, after, label in label_runs(maps.labels).tolist()
        if label >= 0
        for number in range(int((after - first) * epoch_s / stretch_s + 1e-9))
    ]
    if not found:
        raise UnsuitableError(f"Alpha never keeps one kind of map for {stretch_s:g} s.")
    starts_s, clusters = zip(*found, strict=True)
    return np.array(starts_s), np.array(clusters)


def find_microstates(
    eeg_uv: FloatArray,
    rate_hz: float,
    positions_m: FloatArray,
    starts_s: FloatArray,
    method: Method | None = None,
    *,
    wavelet: str = "db6",
) -> Microstates:
    """Cut the stretches that begin at ``starts_s`` into microstates.

    Channels without a position are ignored. Durations grow with ``radius_dn`` and with fewer
    electrodes, so compare them only within one montage.
    """
    method = method or Method()
    eeg_uv, usable = at_rate(*checked(eeg_uv, None), rate_hz, RATE_HZ)
    rows = np.flatnonzero(montage.placed(positions_m))
    if len(rows) < _LEAST_CHANNELS:
        raise UnsuitableError(f"Microstates need {_LEAST_CHANNELS} channels with 10-5 names.")
    length = int(method.stretch_s * RATE_HZ)
    starts = (np.asarray(starts_s) * RATE_HZ + 1e-6).astype(int)
    if not len(starts) or starts.min() < 0 or starts.max() + length > len(usable):
        raise UnsuitableError(f"Stretches of {method.stretch_s:g} s must lie inside the signal.")

    def square(row: int, width: int = 1) -> FloatArray:  # made twice: all would fill a Pi
        pieces = []
        for piece, part in in_blocks(eeg_uv[rows[row]]):
            band_uv = next(wavelet_bands(piece, wavelet=wavelet, bands=(method.band,)))
            pieces.append(ndimage.uniform_filter1d((band_uv**2).astype(np.float32), width)[part])
        return np.concatenate(pieces)

    total = functools.reduce(operator.iadd, by_channel(square, len(rows), len(usable)))
    total /= np.float32(len(rows))
    peaks = signal.find_peaks(total, height=1e-6)[0]  # where GFP peaks too
    del total
    width = 1 if method.reading == "instantaneous" else round(method.power_window_s * RATE_HZ)
    at_peaks = by_channel(lambda row: square(row, width)[peaks], len(rows), len(usable))
    power = np.array(list(at_peaks), dtype=np.float64)

    unit = montage.directions(positions_m)[rows]
    apart = np.arccos(np.clip(unit @ unit.T, -1, 1)) * ~np.eye(len(unit), dtype=bool)
    from_vertex = np.arccos(unit[:, 2].clip(-1, 1))
    dn_rad = float(from_vertex[from_vertex > 0.1].mean())
    near = apart <= method.average_dn * dn_rad
    # On a sparse montage electrodes share all their neighbours; their own power breaks the tie.
    local = (near / near.sum(axis=1, keepdims=True) + 1e-9 * np.eye(len(near))) @ power
    del power
    dipoles = np.column_stack([local.argmin(axis=0), local.argmax(axis=0)])
    strength_uv2 = np.ptp(local, axis=0)
    del local

    bounds = np.searchsorted(peaks, [starts, starts + length]).T
    if not np.diff(bounds).any():
        raise UnsuitableError(f"There is no {method.band} in the stretches: they are flat.")
    stays = (apart <= method.radius_dn * dn_rad * (method.reading != "same-sites")).tolist()
    variants = []
    for both_ends in (True, False):
        found = []
        for stretch, (first, after) in enumerate(bounds):
            times = peaks[first:after]
            edges = [starts[stretch], *((times[1:] + times[:-1]) / 2), starts[stretch] + length]
            ends = list(map(tuple, dipoles[first:after].tolist()))
            for begin, end in pairwise(_cuts(ends, stays, both_ends)):
                commonest = Counter(ends[begin:end]).most_common(1)[0][0]
                span = edges[begin], edges[end]
                if method.reading != "text":
                    span = times[begin], times[end - 1]
                if span[1] > span[0]:
                    strength = strength_uv2[first + begin : first + end].mean()
                    found.append((stretch, *span, *commonest, strength))
        if not found:
            raise UnsuitableError("No map outlasts one GFP peak. Use the reading named text.")
        which, start, stop, lowest, highest, strengths = map(np.array, zip(*found, strict=True))
        ends_at = rows[lowest], rows[highest]
        variants.append(Segments(which, start / RATE_HZ, stop / RATE_HZ, *ends_at, strengths))
    chosen_peaks = np.concatenate([np.arange(*bound) for bound in bounds])
    each = Dipoles(
        peaks[chosen_peaks] / RATE_HZ,
        rows[dipoles[chosen_peaks, 0]],
        rows[dipoles[chosen_peaks, 1]],
        strength_uv2[chosen_peaks],
    )
    counts = np.diff(bounds)[:, 0]
    return Microstates(length / RATE_HZ, counts, variants[0], variants[1], dn_rad, each)


def _cuts(dipoles: list[tuple[int, ...]], stays: list[list[bool]], both_ends: bool) -> list[int]:
    """Return the index at which each segment begins, and then the number of dipoles."""
    cuts = [0]
    for index, (lowest, highest) in enumerate(dipoles):
        began = dipoles[cuts[-1]]
        if not stays[began[1]][highest] or (both_ends and not stays[began[0]][lowest]):
            cuts.append(index)
    return [*cuts, len(dipoles)] if dipoles else []
