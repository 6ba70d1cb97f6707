"""A pulse signal at a working rate, and how lightly its noise lets it be smoothed."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal as dsp

from zafu.analyses.pulse.positions import TINY
from zafu.errors import UnsuitableError
from zafu.numerics.windows import FloatArray

LOWEST_RATE_HZ = 25
_BAD_CODES = np.array([512, 1536, 2560, 3584])  # RP2040 erratum E11
_BAD_STEP_CODES = 8.5
_CUTOFFS_HZ = (8.0, 40.0)
_SLOPE_NOISE = 0.016  # of the upstroke's slope: what smoothing aims to leave
_LEAST_HARMONIC = 6  # of the beat, which the notch needs
_WORKING_RATE_HZ, _LEAST_WORKING_RATE_HZ, _UPSAMPLED_HZ = 250, 100, 200
_NOISE_BAND_HZ = (22, 44)  # above the pulse, and below the mains
_NOISE_SEGMENTS = 40  # of half a second
USUAL_PERIOD_S = 0.85
"""70 beats a minute, for which the delays within a beat are stated."""
_SYSTOLE_EXPONENT = 0.6  # Zafu's own; Bazett's rule for the QT interval has 0.5


@dataclass(frozen=True)
class Trace:
    """Unsmoothed samples at 100 to 500 Hz."""

    values: FloatArray
    rate_hz: float
    start_s: float
    """The first sample's time, which averaging in blocks moves."""
    noise_density: float
    """In squared units a hertz."""
    bad_levels: FloatArray
    """Where the kit's converter takes an oversized step, if these can be its codes."""
    bad_step: float

    def cutoff_hz(self, upstroke_slope: float, period: float) -> float:
        """Return the highest cut-off at which noise leaves the wave's slope readable.

        It never cuts below the sixth harmonic of a beat of ``period`` samples.
        """
        least_hz = min(max(_CUTOFFS_HZ[0], _LEAST_HARMONIC * self.rate_hz / period), _CUTOFFS_HZ[1])
        allowed = 3 * (_SLOPE_NOISE * upstroke_slope / (2 * math.pi)) ** 2
        highest_hz = (allowed / (self.noise_density + TINY)) ** (1 / 3)
        return float(np.clip(highest_hz, least_hz, _CUTOFFS_HZ[1]))

    def slope_noise(self, cutoff_hz: float) -> float:
        """Return the rms of the smoothed noise's slope, in units a sample."""
        return 2 * math.pi * math.sqrt(self.noise_density * cutoff_hz**3 / 3) / self.rate_hz

    def smoothed(self, cutoff_hz: float) -> FloatArray:
        """Low-pass without phase shift."""
        pad = min(round(self.rate_hz / 4), len(self.values) - 1)
        design = _low_pass(round(cutoff_hz / self.rate_hz, 4))
        return dsp.filtfilt(*design, self.values, padtype="even", padlen=pad)


def systole_scale(period_s: Any) -> Any:
    """Return the length of systole, as a share of that at the usual period."""
    return (period_s / USUAL_PERIOD_S) ** _SYSTOLE_EXPONENT


@lru_cache(maxsize=64)
def _low_pass(cutoff: float) -> tuple[FloatArray, FloatArray]:
    return dsp.butter(3, cutoff, fs=1)


def as_samples(signal: ArrayLike, rate_hz: float) -> FloatArray:
    """Return one channel as floats, with a line drawn across any missing values."""
    values = np.atleast_1d(np.asarray(signal, float).squeeze())
    if values.ndim != 1:
        raise UnsuitableError(f"A pulse is one channel, but this has the shape {values.shape}.")
    if not LOWEST_RATE_HZ <= rate_hz < math.inf:
        raise UnsuitableError(f"A pulse needs {LOWEST_RATE_HZ} samples a second, not {rate_hz:g}.")
    known = np.isfinite(values)
    if known.all() or not known.any():
        return values if known.all() else np.zeros(len(values))
    return np.interp(np.arange(len(values)), np.flatnonzero(known), values[known])


def as_trace(values: FloatArray, rate_hz: float) -> Trace:
    """Bring half a second or more of samples to the working rate, and measure their noise."""
    code = _converter_step(values)
    block = max(int(rate_hz / _WORKING_RATE_HZ), 1)
    if block > 1:
        values = values[: len(values) // block * block].reshape(-1, block).mean(axis=1)
    start_s, rate_hz = (block - 1) / 2 / rate_hz, rate_hz / block
    density = _noise_density(values, rate_hz)
    if rate_hz < _LEAST_WORKING_RATE_HZ:
        factor, level = math.ceil(_UPSAMPLED_HZ / rate_hz), values.mean()
        values = level + dsp.resample_poly(
            values - level, factor, 1, window=("kaiser", 8), padtype="edge"
        )
        rate_hz *= factor
    return Trace(
        values, rate_hz, start_s, density, _BAD_CODES * float(code), _BAD_STEP_CODES * code
    )


def _converter_step(values: FloatArray) -> int:
    """Return one step of the kit's 12-bit converter in these values, or 0 if they are no codes."""
    some = values[:: len(values) // 500 + 1]
    if not (0 <= some.min() <= some.max() < 2**16 and np.allclose(some, some.round(), 0, 1e-3)):
        return 0
    return 16 if some.max() >= 2**12 else 1


def _noise_density(values: FloatArray, rate_hz: float) -> float:
    """Take the noise to be white, and measure it just above the pulse's own frequencies."""
    length = round(rate_hz / 2)
    starts = np.linspace(
        0, len(values) - length, min(2 * len(values) // length, _NOISE_SEGMENTS)
    ).astype(int)
    pieces = values[starts[:, None] + np.arange(length)]
    taper = np.blackman(length)
    power = np.abs(np.fft.rfft((pieces - pieces.mean(axis=1, keepdims=True)) * taper)) ** 2
    hz = np.fft.rfftfreq(length, 1 / rate_hz)
    lowest_hz = min(_NOISE_BAND_HZ[0], 0.38 * rate_hz)  # a slow signal gives its top quarter
    band = power[:, (hz >= lowest_hz) & (hz <= _NOISE_BAND_HZ[1])]
    # The median of a periodogram is ln 2 of its mean.
    return float(np.median(band) / math.log(2) * 2 / (rate_hz * (taper**2).sum()))
