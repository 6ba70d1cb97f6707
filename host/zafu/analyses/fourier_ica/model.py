"""``FourierICA``: fit, transform and back-projection."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

from zafu.analyses.fourier_ica.solver import ComplexArray, Convergence, contrast, solve
from zafu.errors import UnsuitableError, ZafuError
from zafu.numerics.threads import one_by_one
from zafu.numerics.windows import (
    BoolArray,
    FloatArray,
    IntArray,
    checked,
    label_runs,
    window_starts,
)
from zafu.settings import require

_CHUNK_VALUES = 80_000
_RANK_TOLERANCE = 1e-10  # of the largest variance
_POINTS_A_COMPONENT = 10


@dataclass(frozen=True)
class Spectra:
    """Short-time spectra, rows by windows by frequencies. Squared sizes are densities per hertz."""

    values: ComplexArray
    starts: IntArray
    """The first sample of each window."""
    bins: IntArray
    length: int
    rate_hz: float

    @property
    def hz(self) -> FloatArray:
        return self.bins * self.rate_hz / self.length

    @property
    def times_s(self) -> FloatArray:
        """The middle of each window."""
        return (self.starts + self.length / 2) / self.rate_hz

    @property
    def mean_density(self) -> FloatArray:
        """Rows by frequencies, averaged over the windows."""
        return np.array([(np.abs(row) ** 2).mean(axis=0) for row in self.values])

    def signal(self) -> FloatArray:
        """Return the rows in time, by overlap-add. They fade in and out at the windows' ends."""
        scale = _taper(self.length, self.rate_hz).max()
        rows = np.zeros((len(self.values), self.starts[-1] + self.length))
        whole = np.zeros((len(self.values), self.length // 2 + 1), complex)
        for window, start in enumerate(self.starts):
            whole[:, self.bins] = self.values[:, window]
            rows[:, start : start + self.length] += np.fft.irfft(whole) / scale
        return rows


@dataclass
class FourierICA:
    """Finds oscillators whose amplitudes vary independently, with phase lags between channels.

    Data are microvolts, channels by samples, with ``rate_hz`` and optionally ``usable``; or an
    MNE ``Raw``, whose good EEG channels are read in pieces and whose bad spans are left out.

    Attributes
    ----------
    n_components
        The most to find; there are fewer if the data's rank is lower.
    max_points
        The rotation is fitted on evenly spread windows that hold about this many values a channel.
    restarts
        How many fits are made from different starts. The sparsest is kept.
    stability_, rivals_
        Each component's correlation with its nearest in the other fits, averaged (NaN for one
        fit); and those fits' mixing and unmixing matrices.
    mixing_, unmixing_
        Complex, channels by components and the reverse; the sparsest component first. Each
        component is scaled to its size and phase at its strongest channel.
    convergence_, rank_
        How the fit ended, and the rank of the data.
    """

    n_components: int = 15
    window_s: float = 2.048
    band_hz: tuple[float, float] = (3.0, 17.0)
    seed: int = 0
    tolerance: float = 1e-7
    max_iterations: int = 2000
    max_points: int = 24_000
    restarts: int = 1
    mixing_: ComplexArray = field(init=False, repr=False)
    unmixing_: ComplexArray = field(init=False, repr=False)
    mean_: ComplexArray = field(init=False, repr=False)
    convergence_: Convergence = field(init=False, repr=False)
    rank_: int = field(init=False, repr=False)
    stability_: FloatArray = field(init=False, repr=False)
    rivals_: list[tuple[ComplexArray, ComplexArray]] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        require(self.n_components >= 1, "n_components", self.n_components, "1 or more")
        require(0.1 <= self.window_s <= 60, "window_s", self.window_s, "0.1 to 60")
        require(0 < self.band_hz[0] < self.band_hz[1], "band_hz", self.band_hz, "rising, above 0")
        require(self.seed >= 0, "seed", self.seed, "0 or more")
        require(self.max_iterations >= 1, "max_iterations", self.max_iterations, "1 or more")
        require(self.max_points >= 1000, "max_points", self.max_points, "1000 or more")
        require(1 <= self.restarts <= 100, "restarts", self.restarts, "1 to 100")

    def spectra(
        self, data: Any, rate_hz: float | None = None, usable: BoolArray | None = None
    ) -> Spectra:
        """Return the channels' Hann spectra in the band, from half-overlapping windows."""
        if isinstance(data, Spectra):
            return data
        read, channels, rate_hz, usable = _opened(data, rate_hz, usable)
        length = 2 * round(self.window_s * rate_hz / 2)
        hz = np.fft.rfftfreq(length, 1 / rate_hz)[:-1]
        bins = np.flatnonzero((hz >= self.band_hz[0]) & (hz <= self.band_hz[1]))
        starts = window_starts(usable, length, length // 2)
        if not (len(starts) and len(bins)):
            raise UnsuitableError(
                f"Fourier-ICA needs {self.window_s:g} s of unbroken signal that reaches its band."
            )
        taper = _taper(length, rate_hz)
        values = np.empty((channels, len(starts), len(bins)), complex)
        chunks = starts // max(_CHUNK_VALUES // channels, length)
        groups = label_runs(chunks)

        def transform(group: int) -> None:
            first, after, _ = groups[group]
            here = starts[first:after]
            piece = read(here[0], here[-1] + length)
            windows = piece[:, (here - here[0])[:, None] + np.arange(length)]
            windows = windows - windows.mean(axis=-1, keepdims=True)
            values[:, first:after] = np.fft.rfft(windows * taper)[..., bins]

        list(one_by_one(transform, range(len(groups))))
        if not np.isfinite(values).all():
            raise UnsuitableError("The signal holds NaN. Mark those samples as not usable.")
        return Spectra(values, starts, bins, length, rate_hz)

    def fit(self, data: Any, rate_hz: float | None = None, usable: BoolArray | None = None) -> Self:
        """Centre, whiten and rotate. The order of the channels changes nothing."""
        values = self.spectra(data, rate_hz, usable).values
        self.mean_ = values.mean(axis=(1, 2))
        # The iteration can magnify even rounding, so it always sees the channels in one order.
        order = np.argsort([np.vdot(row, row).real for row in values], kind="stable")
        points = values[0].size

        def centred(windows: ComplexArray) -> ComplexArray:
            return (windows[order] - self.mean_[order, None, None]).reshape(len(values), -1)

        pieces = map(centred, np.array_split(values, values.size // _CHUNK_VALUES + 1, axis=1))
        variances, axes = np.linalg.eigh(sum(piece @ piece.conj().T for piece in pieces) / points)
        self.rank_ = int((variances > max(_RANK_TOLERANCE * variances[-1], 1e-20)).sum())
        count = min(self.n_components, self.rank_, points // _POINTS_A_COMPONENT)
        if count == 0:
            raise UnsuitableError("The signal is flat or too short, so it has no components.")
        sizes, axes = np.sqrt(variances[::-1][:count]), axes[:, ::-1][:, :count]
        whitening = axes.conj().T / sizes[:, None]
        white = whitening @ centred(values[:, :: -(-points // self.max_points)])
        # A sample of the windows is not quite white, which the iteration cannot bear.
        spread, turn = np.linalg.eigh(white @ white.conj().T / white.shape[1])
        again = turn / np.sqrt(spread.clip(_RANK_TOLERANCE)) @ turn.conj().T
        white = again @ white

        def attempt(restart: int) -> tuple[float, ComplexArray, Convergence]:
            seed = self.seed * self.restarts + restart
            rows, ending = solve(white, seed, self.tolerance, self.max_iterations)
            rows = rows[np.argsort(np.log1p(np.abs(rows @ white) ** 2).mean(axis=1))]
            return contrast(rows, white), rows, ending

        def matrices(rows: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
            mixing, back = axes * sizes @ np.linalg.inv(rows @ again), np.argsort(order)
            strongest = mixing[np.abs(mixing).argmax(axis=0), np.arange(count)]
            return (mixing / strongest)[back], (strongest[:, None] * rows @ again @ whitening)[
                :, back
            ]

        with threadpool_limits(1):  # the products are too small to share out
            fits = sorted(one_by_one(attempt, range(self.restarts)), key=lambda fit: fit[0])
        (_, best, self.convergence_), others = fits[0], [rows for _, rows, _ in fits[1:]]
        self.mixing_, self.unmixing_ = matrices(best)
        self.rivals_ = [matrices(rows) for rows in others]
        likeness = [np.abs(best @ rows.conj().T).max(axis=1) for rows in others]
        self.stability_ = np.mean(likeness, axis=0) if others else np.full(count, np.nan)
        return self

    def transform(
        self, data: Any, rate_hz: float | None = None, usable: BoolArray | None = None
    ) -> Spectra:
        """Return the components' spectra."""
        if not hasattr(self, "unmixing_"):
            raise ZafuError("Call fit before transform.")
        spectra = self.spectra(data, rate_hz, usable)
        if len(spectra.values) != len(self.mean_):
            raise ZafuError(f"The fit has {len(self.mean_)} channels, not {len(spectra.values)}.")
        values = np.tensordot(self.unmixing_, spectra.values, 1)
        values -= (self.unmixing_ @ self.mean_)[:, None, None]
        return replace(spectra, values=values)

    def back_project(self, sources: Spectra, components: Sequence[int] | None = None) -> Spectra:
        """Return what some components, counted from 0, put on the channels.

        With all of them the mean is restored too, which gives the data that the fit retained.
        """
        chosen = slice(None) if components is None else list(components)
        values = np.tensordot(self.mixing_[:, chosen], sources.values[chosen], 1)
        if components is None:
            values += self.mean_[:, None, None]
        return replace(sources, values=values)


def _taper(length: int, rate_hz: float) -> FloatArray:
    hann = signal.get_window("hann", length)
    return hann * np.sqrt(2 / (rate_hz * (hann**2).sum()))


def _opened(
    data: Any, rate_hz: float | None, usable: BoolArray | None
) -> tuple[Callable[[int, int], FloatArray], int, float, BoolArray]:
    if not hasattr(data, "annotations"):
        if not rate_hz or rate_hz <= 0:
            raise ZafuError("An array needs its sampling rate. Pass rate_hz.")
        eeg_uv, usable = checked(data, usable)
        return lambda first, end: eeg_uv[:, first:end], len(eeg_uv), rate_hz, usable
    kinds = zip(data.ch_names, data.get_channel_types(), strict=True)
    picks = [name for name, kind in kinds if kind == "eeg" and name not in data.info["bads"]]
    if not picks:
        raise UnsuitableError("The recording holds no good EEG channel.")
    usable = np.ones(data.n_times, bool) if usable is None else usable.copy()
    for note in data.annotations:
        if note["description"].lower().startswith("bad"):
            first = max(round((note["onset"] - data.first_time) * data.info["sfreq"]), 0)
            usable[first : first + round(note["duration"] * data.info["sfreq"]) + 1] = False

    reading = threading.Lock()  # MNE's readers are not made for threads

    def read(first: int, end: int) -> FloatArray:
        with reading:
            return 1e6 * data.get_data(picks, first, end, verbose="error")

    return read, len(picks), data.info["sfreq"], usable
