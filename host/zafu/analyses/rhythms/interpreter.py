"""The rhythm interpreter: one of eight labels for each window (Liao 2007, 2.4 and 4.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, signal

from zafu.analyses.labels import LabelledSpans
from zafu.analyses.rhythms.band import RATE_HZ, viewer_band
from zafu.analyses.rhythms.viewer import Grid, channel_poles, check_windows, window_grid
from zafu.numerics.threads import by_channel
from zafu.numerics.windows import (
    BoolArray,
    FloatArray,
    IntArray,
    Progress,
    label_runs,
    label_shares,
    window_starts,
)
from zafu.settings import require

LABELS = ("flat", "chi", "delta", "theta", "alpha", "beta", "drift", "emg")
FLAT, CHI, DELTA, THETA, ALPHA, BETA, DRIFT, EMG = range(len(LABELS))
LEFT_OUT = -1
_WINDOWS_AT_ONCE = 500
_FAST_REACH = 30
_FAST_TAPS = signal.firwin(2 * _FAST_REACH + 1, 20, fs=RATE_HZ, pass_zero=False)


@dataclass(frozen=True)
class Criteria:
    """The published thresholds. Amplitudes are peak to peak."""

    window_s: float = 0.5
    step_s: float = 0.25
    flat_uv: float = 20.0
    delta_below_hz: float = 3.5
    alpha_hz: tuple[float, float] = (7.0, 14.0)
    chi_radius: float = 0.8
    drift_s: float = 1.25
    drift_uv: float = 80.0
    drift_crossings_per_s: float = 3.0
    emg_uv: float = 100.0
    emg_fast_share: float = 0.5
    """Of ``emg_uv``, which the activity over 20 Hz must reach. 0 is the literal reading."""

    def __post_init__(self) -> None:
        check_windows(self.window_s, self.step_s)
        low_hz, high_hz = self.alpha_hz
        require(0 < low_hz < high_hz <= 30, "alpha_hz", self.alpha_hz, "rising, within 0 to 30")
        require(
            0 < self.delta_below_hz < low_hz, "delta_below_hz", self.delta_below_hz, "0 to alpha"
        )
        require(0 <= self.chi_radius <= 1, "chi_radius", self.chi_radius, "0 to 1")
        require(0 <= self.drift_s <= 10, "drift_s", self.drift_s, "0 to 10")
        require(0 <= self.emg_fast_share <= 1, "emg_fast_share", self.emg_fast_share, "0 to 1")
        for name in ("flat_uv", "drift_uv", "drift_crossings_per_s", "emg_uv"):
            require(getattr(self, name) >= 0, name, getattr(self, name), "0 or more")


@dataclass(frozen=True)
class Rhythms:
    """A label for each channel and window. A window stands for the step around its centre."""

    times_s: FloatArray
    step_s: float
    labels: NDArray[np.int8]
    """Indices into ``LABELS``, or ``LEFT_OUT``."""

    def shares_percent(self, windows: BoolArray | slice = slice(None)) -> FloatArray:
        """Return channels by ``LABELS``, over those of the chosen windows that were labelled."""
        return 100 * label_shares(self.labels[:, windows], len(LABELS))

    def frames(self, frame_s: float = 10.0) -> tuple[FloatArray, FloatArray]:
        """Return each frame's start, and its shares as frames by channels by ``LABELS``."""
        starts_s = np.arange(0, self.times_s[-1], frame_s)
        pieces = np.split(self.labels, np.searchsorted(self.times_s, starts_s[1:]), axis=1)
        return starts_s, 100 * np.array([label_shares(piece, len(LABELS)) for piece in pieces])

    def spans(self) -> tuple[IntArray, IntArray, FloatArray, FloatArray]:
        """Return the channel, label, start and end of every run of one label."""
        found = [label_runs(row) for row in self.labels]
        channel = np.repeat(np.arange(len(found)), [len(rows) for rows in found])
        first, after, label = np.concatenate(found).T
        kept, half_s = label != LEFT_OUT, self.step_s / 2
        start_s, end_s = self.times_s[first] - half_s, self.times_s[after - 1] + half_s
        return channel[kept], label[kept], start_s[kept], end_s[kept]

    def to_annotations(self, channels: Sequence[str], *, like: Any = None) -> Any:
        """Return ``mne.Annotations`` named ``rhythm/LABEL``, each tied to its channel.

        With a ``Raw`` as ``like`` they share its clock, and so can be added to its own.
        """
        return self.labelled_spans(channels, like=like).to_annotations()

    def labelled_spans(self, channels: Sequence[str], *, like: Any = None) -> LabelledSpans:
        """Return what ``to_annotations`` makes its annotations from."""
        channel, label, start_s, end_s = self.spans()
        return LabelledSpans(
            onset_s=start_s + (0 if like is None else like.first_time),
            duration_s=end_s - start_s,
            names=np.array([f"rhythm/{name}" for name in LABELS], object)[label].tolist(),
            channels=np.array(channels, object)[channel].tolist(),
            origin=None if like is None else like.annotations.orig_time,
        )


def interpret_rhythms(
    eeg_uv: FloatArray,
    rate_hz: float,
    usable: BoolArray | None = None,
    criteria: Criteria | None = None,
    *,
    filtered: bool = False,
    progress: Progress | None = None,
) -> Rhythms:
    """Label every window of every channel.

    The input may be raw. ``filtered`` says that it is 0.3-30 Hz at 200 Hz already. The amplitude
    thresholds are absolute, so small EEG reads as flat.
    """
    criteria = criteria or Criteria()
    band, usable = viewer_band(eeg_uv, rate_hz, usable, filtered=filtered)
    grid = window_grid(usable, criteria.window_s, criteria.step_s)
    labels = np.empty((len(band), len(grid.starts)), np.int8)
    found = by_channel(lambda row: _channel_labels(band[row], grid, criteria), *band.shape)
    for channel, own in enumerate(found):
        labels[channel] = own
        if progress:
            progress((channel + 1) / len(band))
    return Rhythms(grid.times_s, grid.step / RATE_HZ, labels)


def _channel_labels(band_uv: FloatArray, grid: Grid, criteria: Criteria) -> IntArray:
    (f1, _), (f3, p3), (f4, _) = channel_poles(band_uv, grid, (1, 3, 4))
    highs, lows = (_extremes(pick, band_uv, grid) for pick in (np.maximum, np.minimum))
    low_hz, high_hz = criteria.alpha_hz
    rules = {
        LEFT_OUT: ~grid.usable,
        FLAT: (highs - lows < criteria.flat_uv) | np.isnan(f1),
        CHI: (f3 < low_hz) & (f1 > low_hz) & (p3 > criteria.chi_radius),
        DELTA: (f1 < low_hz) & (f4 < criteria.delta_below_hz),
        THETA: f1 < low_hz,
        ALPHA: (f1 < high_hz) & (f3 > low_hz),
    }
    labels = np.select(list(rules.values()), list(rules), BETA)
    large = ((labels == BETA) | (labels == CHI)) & (highs - lows > criteria.emg_uv)
    if large.any():  # large clean EEG is no muscle, so its fast part is measured alone
        fast_uv = _fast_peak_to_peak_uv(band_uv, grid.starts[large], grid.length)
        large[large] = fast_uv >= criteria.emg_fast_share * criteria.emg_uv
    labels[large] = EMG

    # Each stretch just over drift_s is judged alone, so that a label never waits long.
    count = math.floor(criteria.drift_s * RATE_HZ / grid.step) + 1
    stretches = np.arange(count)[:, None] + window_starts(labels == DELTA, count, 1)
    large = highs[stretches].max(axis=0) - lows[stretches].min(axis=0) > criteria.drift_uv
    stretches = stretches[:, large]
    if stretches.size:
        crossings = np.flatnonzero(np.diff(band_uv < 0))
        first, length = grid.starts[stretches[0]], (count - 1) * grid.step + grid.length
        crossed = np.searchsorted(crossings, first + length - 1) - np.searchsorted(crossings, first)
        labels[stretches[:, crossed < criteria.drift_crossings_per_s * length / RATE_HZ]] = DRIFT
    return labels


def _fast_peak_to_peak_uv(band_uv: FloatArray, starts: IntArray, length: int) -> FloatArray:
    """Return that of each window over 20 Hz. It is NumPy's: a live view cannot wait to compile."""
    samples = np.arange(-_FAST_REACH, length + _FAST_REACH)
    high_pass = linalg.convolution_matrix(_FAST_TAPS, len(samples), "valid")
    batches = np.array_split(starts, len(starts) // _WINDOWS_AT_ONCE + 1)
    windows_uv = (band_uv.take(samples[:, None] + some, mode="clip") for some in batches)
    return np.concatenate([np.ptp(high_pass @ some, axis=0) for some in windows_uv])


def _extremes(pick: np.ufunc, values: FloatArray, grid: Grid) -> FloatArray:
    """Return each window's extreme, from those of the pieces that the windows share."""
    piece = math.gcd(grid.length, grid.step)
    end = grid.starts[-1] + grid.length
    pieces = pick.reduceat(values[:end], np.arange(0, end, piece))
    return pick.reduce(pieces[np.arange(grid.length // piece)[:, None] + grid.starts // piece])
