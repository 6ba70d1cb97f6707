"""What a sample of a recording's spectrum shows: its hum, its bridges and its reference.

The thresholds are Zafu's own, set on planted faults.
"""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from zafu.numerics.windows import BoolArray, FloatArray
from zafu.signals.survey import Survey

_SAMPLED_WINDOWS = 120
_COVARIANCE_BAND_HZ = (2, 35)
_MAINS_HZ = (50.0, 60.0)
_ON_THE_LINE_HZ, _BESIDE_THE_LINE_HZ = 1, (2, 6)  # distances from the mains frequency
_HUM_IN_MOST, _HUM_IN_ONE = 4, 20  # the line's density over its neighbours', in so many channels
_BRIDGED_SHARE = 0.001  # of two channels' power, in their difference
_AVERAGE_SHARE, _PAIR_SHARE = (
    0.01,
    0.001,
)  # of a channel's power, in a sum that the reference zeroes
_SILENT_SHARE = 1e-6  # of the median channel's power


@dataclass(frozen=True)
class Spectrum:
    hz: FloatArray
    density: FloatArray
    """Each channel's median over the windows, in µV²/Hz."""
    covariance: FloatArray
    """Of the channels from 2 to 35 Hz, over the quieter half of the windows."""

    def rms_uv(self, low_hz: float, high_hz: float) -> FloatArray:
        """Return each channel's rms in a band."""
        inside = (self.hz >= low_hz) & (self.hz <= high_hz)
        return np.sqrt(self.density[:, inside].sum(axis=1) * self.hz[1])


def sampled_spectrum(seen: Survey, judged: BoolArray) -> Spectrum:
    """Return the spectrum of windows that are spread over the judged ones."""
    windows = np.flatnonzero(judged)
    windows = windows[:: int(np.ceil(len(windows) / _SAMPLED_WINDOWS))]
    length = min(2 * seen.window, seen.eeg_uv.shape[1])
    starts = np.minimum(windows * seen.window, seen.eeg_uv.shape[1] - length)
    segments = signal.detrend(seen.eeg_uv[:, starts[:, None] + np.arange(length)].astype(float))
    taper = signal.get_window("hann", length)
    spectra = np.fft.rfft(segments * taper) * np.sqrt(2 / (seen.rate_hz * (taper**2).sum()))
    hz = np.fft.rfftfreq(length, 1 / seen.rate_hz)
    band = spectra[:, :, (hz >= _COVARIANCE_BAND_HZ[0]) & (hz <= _COVARIANCE_BAND_HZ[1])]
    # A large artifact is common to all channels, and would make any two look bridged.
    power = (np.abs(band) ** 2).sum(axis=(0, 2))
    band = band[:, power <= np.median(power)].reshape(len(band), -1)
    return Spectrum(hz, np.median(np.abs(spectra) ** 2, axis=1), (band @ band.conj().T).real)


def find_mains(spectrum: Spectrum, given_hz: float | None) -> tuple[float | None, FloatArray]:
    """Return the mains frequency, and its rms in each channel. A given 0 means none."""
    found_hz = given_hz or None
    found_uv: FloatArray = np.zeros(len(spectrum.density))
    if given_hz == 0:
        return found_hz, found_uv
    for line_hz in (given_hz,) if given_hz else _MAINS_HZ:
        line_uv = _hum_uv(spectrum, line_hz)
        if line_uv is not None and line_uv.sum() > found_uv.sum():
            found_hz, found_uv = line_hz, line_uv
    return found_hz, found_uv


def _hum_uv(spectrum: Spectrum, line_hz: float) -> FloatArray | None:
    """Return each channel's rms in a line, if that is clear of its neighbouring frequencies."""
    hz, density = spectrum.hz, spectrum.density
    distance_hz = np.abs(hz - line_hz)
    on = distance_hz <= _ON_THE_LINE_HZ
    beside = (distance_hz > _BESIDE_THE_LINE_HZ[0]) & (distance_hz < _BESIDE_THE_LINE_HZ[1])
    if line_hz + _ON_THE_LINE_HZ > hz[-1] or not (on.any() and beside.any()):
        return None
    floor = np.median(density[:, beside], axis=1) + 1e-9
    ratio = density[:, on].max(axis=1) / floor
    if not (np.median(ratio) > _HUM_IN_MOST or ratio.max() > _HUM_IN_ONE):
        return None
    return np.sqrt((density[:, on] - floor[:, None]).sum(axis=1).clip(0) * hz[1])


def bridged_pairs(spectrum: Spectrum, good: list[int]) -> list[tuple[int, int]]:
    """Return the pairs of good channels whose difference holds almost none of their power."""
    power = np.diag(spectrum.covariance)
    total = power[:, None] + power
    alike = np.triu(total - 2 * spectrum.covariance < _BRIDGED_SHARE * total, 1)
    return [(one, other) for one, other in np.argwhere(alike).tolist() if {one, other} <= set(good)]


def find_reference(
    spectrum: Spectrum, names: tuple[str, ...], good: list[int]
) -> tuple[str, float]:
    """Return the reference, if it shows, and the share of the power in the channels' mean.

    A reference leaves its mark: the channels that it is the mean of add up to nothing.
    """
    covariance, power = spectrum.covariance, np.diag(spectrum.covariance)
    if len(good) < 2 or not power[good].any():
        return "", np.nan
    share = covariance[np.ix_(good, good)].mean() / power[good].mean()
    if min(share, covariance.mean() / power.mean()) < _AVERAGE_SHARE:
        return "average", share
    live = power > _SILENT_SHARE * np.median(power[good])
    power_of_sums = power[:, None] + power + 2 * covariance
    opposite = np.argwhere(np.triu(power_of_sums < _PAIR_SHARE * power, 1) & live & live[:, None])
    if len(opposite):
        return " and ".join(names[index] for index in opposite[0]), share
    return (names[live.argmin()] if (~live).sum() == 1 else ""), share
