"""Welch spectra, band power, the individual alpha peak and coherence."""

import functools
import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, signal, special

from zafu.errors import UnsuitableError
from zafu.numerics.threads import in_chunks
from zafu.numerics.windows import BoolArray, FloatArray, IntArray, checked, ratio, window_starts

Bands = Mapping[str, tuple[float, float]]
BANDS_HZ = {"delta": (1.0, 4.0), "theta": (4.0, 8.0), "alpha": (8.0, 13.0), "beta": (13.0, 30.0)}
_FLANKS_HZ = ((2.0, 6.0), (15.0, 30.0))
WINDOWS_A_THREAD = 256
_SAMPLES_AT_ONCE = 400_000
_SAMPLES_OF_A_CHANNEL = 60_000  # which stay in the processor's cache


@dataclass(frozen=True)
class Spectrum:
    """Power density in uV^2/Hz, channels by frequencies."""

    hz: FloatArray
    density: FloatArray
    windows: int
    coherence: dict[str, FloatArray]
    """By band: magnitude-squared coherence, channels by channels, averaged over its bins."""

    def band_power_uv2(self, low_hz: float, high_hz: float) -> FloatArray:
        """Return each channel's power from ``low_hz`` up to, but not at, ``high_hz``."""
        return self.density[:, _bins(self.hz, low_hz, high_hz)].sum(axis=1) * self.hz[1]

    def band_powers(self, bands_hz: Bands = BANDS_HZ) -> tuple[FloatArray, FloatArray]:
        """Return bands by channels, in uV^2 and as a share of the bands' whole range."""
        power = np.array([self.band_power_uv2(*edges) for edges in bands_hz.values()])
        lows, highs = zip(*bands_hz.values(), strict=True)
        return power, ratio(power, self.band_power_uv2(min(lows), max(highs)))

    def mean_coherence(self, band: str) -> FloatArray:
        """Return each channel's mean coherence with the others."""
        matrix = self.coherence[band]
        known = np.isfinite(matrix) & ~np.eye(len(matrix), dtype=bool)
        return ratio(matrix.sum(axis=1, where=known), known.sum(axis=1))

    def alpha_peaks_hz(self, search_hz: tuple[float, float] = (7.0, 14.0)) -> FloatArray:
        """Return each channel's alpha peak, or NaN where none stands out."""
        return self._peaks_hz(self.density, search_hz)

    def alpha_peak_hz(
        self,
        channels: BoolArray | slice = slice(None),
        search_hz: tuple[float, float] = (7.0, 14.0),
    ) -> float:
        """Return the alpha peak of these channels' mean spectrum, or NaN."""
        mean = self.density[channels].mean(axis=0, keepdims=True)
        return float(self._peaks_hz(mean, search_hz)[0])

    def _peaks_hz(self, densities: FloatArray, search_hz: tuple[float, float]) -> FloatArray:
        """Find each row's highest local maximum that is clear of a power law through the flanks."""
        hz, peaks_hz = self.hz, np.full(len(densities), np.nan)
        flanks = np.concatenate([np.arange(len(hz))[_bins(hz, *edges)] for edges in _FLANKS_HZ])
        rows = np.flatnonzero((densities[:, flanks] > 0).all(axis=1))
        if len(flanks) < 2 or not len(rows):
            return peaks_hz
        lines = np.polyfit(np.log(hz[flanks]), np.log(densities[rows][:, flanks]).T, 1)
        chance = special.gammaincinv(self.windows, 0.9995) / np.exp(special.digamma(self.windows))
        for row, slope, level in zip(rows, *lines, strict=True):
            density = densities[row]
            peaks = signal.find_peaks(density)[0]
            peaks = peaks[(hz[peaks] >= search_hz[0]) & (hz[peaks] <= search_hz[1])]
            peaks = peaks[density[peaks] > max(2, chance) * np.exp(level) * hz[peaks] ** slope]
            if len(peaks):
                peaks_hz[row] = hz[peaks[density[peaks].argmax()]]
        return peaks_hz


def welch_spectrum(
    eeg_uv: FloatArray,
    rate_hz: float,
    usable: BoolArray | None = None,
    *,
    window_s: float = 4.0,
    coherence_in: Bands | None = None,
) -> Spectrum:
    """Average the Hann periodograms of the usable, half-overlapping windows.

    Coherence is found in the bands of ``coherence_in``. Unrelated signals give about one over
    the number of windows, and a single window gives NaN.
    """
    eeg_uv, usable = checked(eeg_uv, usable)
    length = round(window_s * rate_hz)
    starts = window_starts(usable, length, length // 2)
    if not len(starts):
        raise UnsuitableError(f"A spectrum needs {window_s:g} s of unbroken signal.")
    hz, taper = fft.rfftfreq(length, 1 / rate_hz), signal.get_window("hann", length)
    bins = {band: _bins(hz, *edges) for band, edges in (coherence_in or {}).items()}
    channels = len(eeg_uv)

    def add_up(some: slice) -> list[NDArray[Any]]:
        """Return the power, and then each band's cross-spectra as bins by channels by channels."""
        sums: list[Any] = [0] * (1 + len(bins))
        for waves in window_spectra(eeg_uv, starts[some], length):
            sums[0] += _summed_squares(waves)
            for place, in_band in enumerate(bins.values(), 1):
                by_bin = np.ascontiguousarray(waves[..., in_band].transpose(2, 1, 0))
                sums[place] += by_bin @ by_bin.conj().transpose(0, 2, 1)
        return sums

    power, *by_band = functools.reduce(
        lambda sums, more: list(map(operator.iadd, sums, more)),
        in_chunks(add_up, len(starts), WINDOWS_A_THREAD),
    )
    cross = dict(zip(bins, by_band, strict=True))
    coherence = {band: np.full((channels, channels), np.nan) for band in bins}
    for band, in_band in bins.items():
        if len(starts) > 1 and len(own := power[:, in_band].T):
            each = ratio(abs(cross[band]) ** 2, own[:, :, None] * own[:, None])
            coherence[band] = each.mean(axis=0)
    power[:, 1 : (length + 1) // 2] *= 2
    return Spectrum(hz, power / (len(starts) * rate_hz * (taper**2).sum()), len(starts), coherence)


def window_spectra(
    eeg_uv: FloatArray, starts: IntArray, length: int
) -> Iterator[NDArray[np.complex128]]:
    """Yield the transforms of Hann windows less their means: some windows by channels by bins."""
    taper = signal.get_window("hann", length)
    every_window = sliding_window_view(eeg_uv, length, axis=1).swapaxes(0, 1)
    at_once = max(_SAMPLES_AT_ONCE // (len(eeg_uv) * length), 1)
    for first in range(0, len(starts), at_once):
        windows = every_window[starts[first : first + at_once]].astype(float, copy=False)
        windows -= windows.mean(axis=-1, keepdims=True)
        windows *= taper
        yield fft.rfft(windows)


def _summed_squares(waves: NDArray[np.complex128]) -> FloatArray:
    """Return the squared magnitudes, added up along the first axis."""
    parts = waves.view(float)
    squares = np.einsum("i...,i...->...", parts, parts)
    return squares[..., ::2] + squares[..., 1::2]


def band_powers_uv2(
    eeg_uv: Sequence[FloatArray] | FloatArray,
    rate_hz: float,
    window_s: float,
    bands_hz: list[tuple[float, float]],
) -> FloatArray:
    """Return bands by consecutive Hann windows, averaged over the channels."""
    length = round(window_s * rate_hz)
    hz, taper = fft.rfftfreq(length, 1 / rate_hz), signal.get_window("hann", length)
    in_band = np.array([(hz >= low) & (hz <= high) for low, high in bands_hz], float)
    used = np.flatnonzero(in_band.any(axis=0))
    # One matrix takes off a window's level and slope, tapers it, and gives just the bins in use.
    turns = np.exp(-2j * np.pi * np.outer(np.arange(length), used) / length)
    transform = signal.detrend((taper[:, None] * turns).view(float), axis=0)
    count = len(eeg_uv[0]) // length
    power = np.empty((len(bands_hz), count))

    def add_up(some: slice) -> None:
        squares = np.zeros((some.stop - some.start, transform.shape[1]))
        for row in eeg_uv:
            parts = row[some.start * length : some.stop * length].reshape(-1, length) @ transform
            squares += np.square(parts, out=parts)
        power[:, some] = in_band[:, used].repeat(2, axis=1) @ squares.T

    list(in_chunks(add_up, count, max(_SAMPLES_OF_A_CHANNEL // length, 1)))
    return power * 2 / (length * (taper**2).sum() * len(eeg_uv))


def periodograms(
    eeg_uv: Sequence[FloatArray], rate_hz: float, window_s: float, band_hz: tuple[float, float]
) -> tuple[FloatArray, FloatArray]:
    """Return the band's frequencies, and consecutive Hann windows by them, in µV²/Hz.

    The density is the mean over the channels.
    """
    hz = fft.rfftfreq(round(window_s * rate_hz), 1 / rate_hz)
    hz = hz[(hz >= band_hz[0]) & (hz <= band_hz[1])]
    power_uv2 = band_powers_uv2(eeg_uv, rate_hz, window_s, [(each, each) for each in hz])
    return hz, power_uv2.T * window_s


def _bins(hz: FloatArray, low_hz: float, high_hz: float) -> slice:
    return slice(*np.searchsorted(hz, [low_hz - 1e-9, high_hz - 1e-9]))
