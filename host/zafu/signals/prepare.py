"""The one preprocessing step that serves every analysis."""

import contextlib
import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from zafu.errors import UnsuitableError
from zafu.files.events import Section, sitting_sections
from zafu.files.names import channels_of, positions_m, standard_name
from zafu.numerics.filling import fill
from zafu.numerics.filtering import filter_both_ways
from zafu.numerics.resampling import rate_ratio, resample
from zafu.numerics.threads import by_channel
from zafu.numerics.windows import runs
from zafu.signals.joining import of_parts
from zafu.signals.quality import Preprocessing, Quality, judge
from zafu.signals.survey import COMPACT_RATE_HZ, decimation, survey

FloatArray = NDArray[np.floating]
_BAD_MARGIN_S = 0.25
_PAD_S = 5.0
_SETTLING_CYCLES = 18  # of the lower edge, after which the filter has forgotten all but 1e-18
_NOTCH_Q = 25
_SLOWEST_HZ = 32
_KEEP_ALL = "To analyse it all the same, pass --set preprocessing.reject=false."


@dataclass(frozen=True)
class Outline:
    """What a figure needs to know of the EEG, without its samples."""

    channels: tuple[str, ...]
    positions_m: FloatArray
    sections: tuple[Section, ...]
    duration_s: float


@dataclass(frozen=True)
class Prepared:
    """A recording's good EEG channels, filtered, on one timeline from 0 s."""

    eeg_uv: FloatArray
    """Channels by samples."""
    rate_hz: float
    channels: tuple[str, ...]
    positions_m: FloatArray
    """Channels by x (right), y (front) and z (up); NaN where unknown."""
    usable: NDArray[np.bool_]
    """False in gaps and bad spans, which every analysis must leave out."""
    sections: tuple[Section, ...]

    @property
    def outline(self) -> Outline:
        duration_s = len(self.usable) / self.rate_hz
        return Outline(self.channels, self.positions_m, self.sections, duration_s)

    def usable_in(self, section: Section) -> NDArray[np.bool_]:
        """Return ``usable``, made False outside the section."""
        inside = slice(round(section.start_s * self.rate_hz), round(section.end_s * self.rate_hz))
        usable = np.zeros_like(self.usable)
        usable[inside] = self.usable[inside]
        return usable


class Preprocessor:
    """Reads and judges a recording once, and then gives its EEG at any rate and in any band.

    For several joined files, ``parts`` holds where each lies and what was found in it alone.
    """

    def __init__(
        self,
        raw: Any,
        settings: Preprocessing | None = None,
        parts: Sequence[tuple[Section, Quality]] = (),
    ) -> None:
        self._raw = raw
        self._settings = settings or Preprocessing()
        wanted = {standard_name(name).lower() for name in self._settings.use_channels}
        names = [n for n in channels_of(raw, "eeg") if n.lower() in wanted or not wanted]
        if not names:
            raise UnsuitableError("The recording holds no EEG channel.")
        if raw.duration < 1:
            raise UnsuitableError("The recording is shorter than a second.")
        if raw.info["sfreq"] < _SLOWEST_HZ:
            raise UnsuitableError(f"EEG needs {_SLOWEST_HZ} samples a second or more.")
        self._survey = survey(raw, names)
        self.quality = judge(raw, self._survey, self._settings)
        if parts:
            self.quality = of_parts(self.quality, parts)
        self._referable = self.quality.good_channels

    def alone(self, channel: str) -> Self:
        """Return a view of one of ``quality.partial``, in which its own faults are left out too."""
        other, quality = copy.copy(self), self.quality
        bad = {name: "marked bad" for name in quality.channels if name != channel}
        spans = [*quality.spans, *quality.partial[channel]]
        other.quality = replace(quality, bad_channels=bad, spans=spans, partial={})
        return other

    def usable(self, rate_hz: float, length: int, *, to_seams: bool = False) -> NDArray[np.bool_]:
        """Return False for the samples in bad spans, and just beside them.

        ``to_seams`` spares those beside a span of no length, as lies between two epochs.
        """
        spans = [span for span in self.quality.spans if span.end_s > span.start_s or not to_seams]
        return ~covered(spans, rate_hz, length, _BAD_MARGIN_S)

    def prepared(
        self,
        *,
        rate_hz: float | None = None,
        band_hz: tuple[float, float],
        channels: Sequence[str] | None = None,
    ) -> Prepared:
        """Re-reference, resample, notch and band-pass the good channels, without phase shift."""
        names, rate_hz = self.chosen(channels), rate_hz or self._raw.info["sfreq"]
        usable = self.usable_at(rate_hz)
        eeg_uv = self.stretch(range(len(usable)), rate_hz=rate_hz, band_hz=band_hz, channels=names)
        places_m = positions_m(self._raw, names)
        return Prepared(
            eeg_uv, rate_hz, tuple(names), places_m, usable, sitting_sections(self._raw)
        )

    def chosen(self, channels: Sequence[str] | None = None) -> list[str]:
        """Return the good channels, or those among these."""
        good = self.quality.good_channels
        if not good:
            faults = ", ".join(sorted(set(self.quality.bad_channels.values())))
            raise UnsuitableError(f"No EEG channel is usable: all are {faults}. {_KEEP_ALL}")
        return [name for name in good if channels is None or name in channels]

    def usable_at(self, rate_hz: float) -> NDArray[np.bool_]:
        """Return ``usable`` for the whole recording as it is prepared at this rate."""
        factor, native_hz = self._decimation(rate_hz), self._raw.info["sfreq"]
        length = math.ceil(
            -(-self._raw.n_times // factor) * rate_ratio(native_hz / factor, rate_hz)
        )
        length = min(length, math.ceil(round(self._raw.duration * rate_hz, 6)))
        usable = self.usable(rate_hz, length)
        if not usable.any():
            causes = ", ".join(sorted({span.name for span in self.quality.spans}))
            raise UnsuitableError(f"The whole recording is in bad spans ({causes}). {_KEEP_ALL}")
        return usable

    def stretch(
        self, wanted: range, *, rate_hz: float, band_hz: tuple[float, float], channels: list[str]
    ) -> FloatArray:
        """Return some samples of the prepared EEG, from only as much of the file as they need."""
        factor = self._decimation(rate_hz)
        seen_hz = self._raw.info["sfreq"] / factor
        up, down = rate_ratio(seen_hz, rate_hz).as_integer_ratio()
        # A filter would ring for seconds after a gap's step or an overload, so they are bridged.
        wild = [s for s in self.quality.spans if s.name in ("gap", "no signal", "overload")]
        settling_s = _SETTLING_CYCLES / band_hz[0]
        start_s, end_s = wanted.start / rate_hz - settling_s, wanted.stop / rate_hz + settling_s
        crossed = [s for s in wild if s.start_s <= end_s and start_s <= s.end_s]
        start_s = min([start_s, *(span.start_s - 1 for span in crossed)])
        end_s = max([end_s, *(span.end_s + 1 for span in crossed)])
        first = max(int(start_s * seen_hz) // down * down, 0)
        reference = self._reference(self._referable)
        rows = self._rows(channels + reference, rate_hz, range(first, math.ceil(end_s * seen_hz)))
        common_uv = sum(rows[name].astype(float) for name in reference) / max(len(reference), 1)
        after = first + max(map(len, rows.values()), default=0)
        bridged = covered(wild, seen_hz, after, 0.0)[first:]
        holes, lost = runs(bridged), covered(self.quality.filled, seen_hz, after, -1e-6)[first:]
        skipped = first // down * up
        length = math.ceil(round(self._raw.duration * rate_hz, 6)) - skipped
        eeg_uv = np.empty((len(channels), min(length, -(-(after - first) * up // down))))

        def resample_row(row: int) -> None:
            values = np.subtract(rows[channels[row]], common_uv, dtype=float)
            fill(_bridged(values, holes, round(seen_hz / 10)), lost, bridged)
            eeg_uv[row] = resample(values, seen_hz, rate_hz)[:length]

        list(by_channel(resample_row, len(channels), after - first))
        filter_both_ways(self._filter(rate_hz, band_hz), eeg_uv, round(_PAD_S * rate_hz))
        return eeg_uv[:, wanted.start - skipped : wanted.stop - skipped]

    def _decimation(self, rate_hz: float) -> int:
        """Return by how much the samples are thinned that serve for this rate."""
        native_hz, compact_hz = self._raw.info["sfreq"], self._survey.rate_hz
        compact = compact_hz >= min(native_hz, rate_hz / 1.1)
        return decimation(native_hz, COMPACT_RATE_HZ if compact else rate_hz)

    def _rows(self, names: list[str], rate_hz: float, part: range) -> dict[str, FloatArray]:
        """Return part of the copy in memory or, for a higher rate, read the file again."""
        seen, factor = self._survey, self._decimation(rate_hz)
        if self._raw.info["sfreq"] / factor == seen.rate_hz:
            return dict(zip(seen.channels, seen.eeg_uv[:, part.start : part.stop], strict=True))
        names = list(dict.fromkeys(names))
        part = range(part.start * factor, min(part.stop * factor, self._raw.n_times))
        offsets_uv = np.asarray(seen.offsets_uv)[[seen.channels.index(name) for name in names]]
        seen = survey(self._raw, names, rate_hz, part=part, offsets_uv=offsets_uv)
        return dict(zip(names, seen.eeg_uv, strict=True))

    def _reference(self, good: Sequence[str]) -> list[str]:
        wanted = (self._settings.reference or "").strip()
        if wanted.lower() == "average":
            if len(good) < 2:
                raise UnsuitableError("An average reference needs two good channels or more.")
            return list(good)
        spelled = {name.lower(): name for name in good}
        names = [standard_name(name.strip()) for name in wanted.split(",") if name.strip()]
        if absent := [name for name in names if name.lower() not in spelled]:
            raise UnsuitableError(
                f"The reference {absent[0]} is not a good EEG channel. Choose another --reference."
            )
        return [spelled[name.lower()] for name in names]

    def _filter(self, rate_hz: float, band_hz: tuple[float, float]) -> FloatArray:
        edges = [band_hz[0], min(band_hz[1], 0.48 * rate_hz)]
        sections = [signal.butter(4, edges, "bandpass", fs=rate_hz, output="sos")]
        mains_hz = self.quality.mains_hz
        if mains_hz:
            for line_hz in np.arange(mains_hz, min(0.49 * rate_hz, 2 * edges[1]), mains_hz):
                sections.append(signal.tf2sos(*signal.iirnotch(line_hz, _NOTCH_Q, rate_hz)))
        return np.vstack(sections)


def prepare(raw: Any, *, rate_hz: float | None = None, band_hz: tuple[float, float]) -> Prepared:
    """Return a recording's good EEG, filtered, with default settings. ``raw`` is not changed."""
    return Preprocessor(raw).prepared(rate_hz=rate_hz, band_hz=band_hz)


def judged_alone(
    raws: Sequence[Any], parts: Sequence[Section], settings: Preprocessing
) -> list[tuple[Section, Quality]]:
    """Judge each of several files by itself. One that is too brief for that is passed over."""
    judged = []
    for raw, part in zip(raws, parts, strict=True):
        with contextlib.suppress(UnsuitableError):
            judged.append((part, Preprocessor(raw, settings).quality))
    return judged


def covered(
    spans: Sequence[Section], rate_hz: float, length: int, margin_s: float
) -> NDArray[np.bool_]:
    """Return which samples lie within a margin of any of the spans."""
    mask = np.zeros(length, bool)
    for span in spans:
        first = max(math.floor((span.start_s - margin_s) * rate_hz), 0)
        mask[first : max(math.ceil((span.end_s + margin_s) * rate_hz), 0)] = True
    return mask


def _bridged(values: FloatArray, holes: NDArray[np.int64], reach: int) -> FloatArray:
    """Draw a line across each hole, in place, between the mean levels on either side."""
    for first, end in holes:
        sides = [values[max(first - reach, 0) : first], values[end : end + reach]]
        if levels := [side.mean() for side in sides if len(side)]:
            values[first:end] = np.linspace(levels[0], levels[-1], end - first)
    return values
