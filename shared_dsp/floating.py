"""The NumPy reference: AR(2) roots, the sub-band filter bank and the trigger (host only)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy import signal

from shared_dsp import design, fixed, tables
from shared_dsp.design import FloatArray
from shared_dsp.rules import NARROW_RATE_HZ, RATES_HZ, STEP_S, WIDE_RATE_HZ, Rule

BoolArray = NDArray[np.bool_]
_WINDOWS_AT_ONCE = 2048


def autocorrelations(windows: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the biased autocorrelations at lags 0, 1 and 2 along the last axis, less the mean."""
    # Taking the first value off first makes a constant window exactly zero.
    centred = windows - windows[..., :1]
    centred -= centred.mean(axis=-1, keepdims=True)
    length = centred.shape[-1]
    g0, g1, g2 = (
        np.einsum("...i,...i->...", centred[..., lag:], centred[..., : length - lag]) / length
        for lag in range(3)
    )
    return g0, g1, g2


def ar2(g0: ArrayLike, g1: ArrayLike, g2: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Return a1 and a2 by the Yule-Walker equations (Liao 2007, 2.1); NaN for a constant."""
    with np.errstate(divide="ignore", invalid="ignore"):
        r1, r2 = np.divide(g1, g0), np.divide(g2, g0)
        k = (r2 - r1 * r1) / (1 - r1 * r1)
    return -r1 * (1 - k), -k


def pole_hz(a1: FloatArray, a2: FloatArray, rate_hz: float) -> FloatArray:
    """Return the pole's frequency. Real poles give 0 Hz, or the Nyquist frequency if a1 > 0."""
    imaginary = np.sqrt(np.maximum(4 * a2 - a1 * a1, 0))
    return np.arctan2(imaginary, 0.0 - a1) * rate_hz / (2 * np.pi)


def pole_radius(a2: FloatArray) -> FloatArray:
    """Return the pole's radius, or 0 where the poles are real and of opposite sign."""
    return np.sqrt(np.maximum(a2, 0))


def root_hz(g0: ArrayLike, g1: ArrayLike, g2: ArrayLike, *, rate_hz: float) -> FloatArray:
    """Return the AR(2) root frequency of three autocorrelations."""
    return pole_hz(*ar2(g0, g1, g2), rate_hz)


def subbands(eeg_200_hz: FloatArray, outputs: int = 6) -> list[FloatArray]:
    """Return the sub-band viewer's outputs, the input being the first (Liao 2007, 2.1).

    Each is the one before it, low-passed and halved along the last axis. The filter's delay is
    taken out, so sample ``i`` of output ``n`` lies at ``i * 2**(n - 1) / 200`` seconds.
    """
    bank = [eeg_200_hz]
    for _ in range(outputs - 1):
        bank.append(_next_subband(bank[-1]))
    return bank


def _next_subband(values: FloatArray) -> FloatArray:
    """Do what ``resample_poly(values, 1, 2)`` does, as a matrix product, which is faster."""
    matrix = design.viewer_matrix()
    width, outputs = matrix.shape
    *leading, length = values.shape
    stack = 32  # products this small stay on one thread, which is faster on a busy machine
    blocks = -(-length // (2 * outputs * stack)) * stack
    delay = len(design.viewer_taps()) // 2
    padded = np.zeros((*leading, (blocks - 1) * 2 * outputs + width + 1))
    padded[..., delay : delay + length] = values
    rows = np.ascontiguousarray(sliding_window_view(padded, width, -1)[..., :: 2 * outputs, :])
    return (rows.reshape(-1, stack, width) @ matrix).reshape(*leading, -1)[..., : (length + 1) // 2]


@dataclass(frozen=True)
class Detections:
    """What the trigger saw at each 32 ms step. Step ``i`` ends at ``times_s[i]``."""

    times_s: FloatArray
    f1_hz: FloatArray
    f2_hz: FloatArray
    share: FloatArray
    present: BoolArray
    tested: BoolArray


def detect(
    eeg_uv: FloatArray, rate_hz: int, rule: Rule, *, disturbed: BoolArray | None = None
) -> Detections:
    """Run the online trigger over one channel (Liao 2007, 3.2; Liu 2007, 5.2).

    ``disturbed`` marks samples that are railed, off the lead or otherwise not to be trusted.
    """
    if rate_hz not in RATES_HZ:
        raise ValueError(f"The trigger runs at {RATES_HZ} Hz, not {rate_hz}. Resample first.")
    block = round(rate_hz * STEP_S)
    steps = len(eeg_uv) // block
    if steps == 0:
        raise ValueError(f"The trigger needs at least {block} samples, not {len(eeg_uv)}.")
    wide, narrow = _detector_bands(eeg_uv[: steps * block], block)
    wide_windows = _windows(wide, fixed.WIDE_WINDOW)[1::2]
    a1, a2 = ar2(*_in_pieces(autocorrelations, wide_windows))
    f1_hz = pole_hz(a1, a2, WIDE_RATE_HZ)
    narrow_lags = _in_pieces(autocorrelations, _windows(narrow, fixed.NARROW_WINDOW))
    f2_hz = root_hz(*narrow_lags, rate_hz=NARROW_RATE_HZ)
    hann = signal.get_window("hann", fixed.WIDE_WINDOW)
    taper = np.array(tables.LATE_TAPER_Q13) if rule.burst else hann
    share = _in_pieces(lambda some: _band_share(some, taper, *rule.bins), wide_windows)
    extent_uv = np.ptp(wide_windows, axis=-1)

    upset = np.zeros(steps, dtype=bool)
    if disturbed is not None:
        upset |= disturbed[: steps * block].reshape(steps, block).any(axis=1)
    upset[0] = True
    sound = (
        (extent_uv >= rule.flat_uv)
        & (extent_uv <= rule.large_uv)
        & ~_windows(upset.astype(float), fixed.SETTLING_STEPS).any(axis=-1)
    )
    if rule.burst:
        holds = _bursts(wide, sound, rule.bins)
    else:
        holds = (
            (f1_hz > rule.f1_hz[0])
            & (f1_hz < rule.f1_hz[1])
            & (f2_hz >= rule.f2_above_hz)
            & (pole_radius(a2) >= rule.least_radius)
        )
    present = sound & holds & (share >= rule.least_share)
    count = np.arange(1, steps + 1)
    return Detections(count * STEP_S, f1_hz, f2_hz, share, present, count % rule.every_steps == 0)


def _bursts(wide: FloatArray, sound: BoolArray, bins: tuple[int, int]) -> BoolArray:
    """Return the steps at which the band's amplitude exceeds its running mean over sound steps."""
    band = signal.lfilter(*design.resonator(*bins), wide)
    amplitudes = _windows(np.abs(band), fixed.AMPLITUDE_WINDOW)[1::2].sum(axis=-1)
    bursts, mean = np.zeros(len(sound), dtype=bool), 0.0
    for count, step in enumerate(np.flatnonzero(sound), 1):
        mean += (amplitudes[step] - mean) / min(count, fixed.MEAN_STEPS)
        bursts[step] = amplitudes[step] > mean * fixed.BURST_RATIO_Q4 / 16
    return bursts


def _detector_bands(eeg_uv: FloatArray, block: int) -> tuple[FloatArray, FloatArray]:
    values = eeg_uv - eeg_uv[0]
    while block > 4:
        values, block = _halved(values, design.HALVING_TAPS), block // 2
    values = signal.lfilter(*design.high_pass(), values)
    wide = _halved(values, np.array(tables.WIDE_Q14) / 2**14)
    return wide, _halved(wide, np.array(tables.NARROW_Q14) / 2**14)


def _halved(values: FloatArray, taps: FloatArray) -> FloatArray:
    return np.convolve(values, taps)[1 : len(values) : 2]


def _windows(values: FloatArray, length: int) -> FloatArray:
    return sliding_window_view(np.concatenate([np.zeros(length - 1), values]), length)


def _in_pieces(measure: Callable[[FloatArray], ArrayLike], windows: FloatArray) -> FloatArray:
    """Measure a few windows at a time. They overlap, so a copy of all would be very large."""
    pieces = np.array_split(windows, len(windows) // _WINDOWS_AT_ONCE + 1)
    return np.concatenate([measure(piece) for piece in pieces], axis=-1)


def _band_share(
    windows: FloatArray, taper: FloatArray, first_bin: int, last_bin: int
) -> FloatArray:
    centred = windows - windows.mean(axis=-1, keepdims=True)
    power = np.abs(np.fft.rfft(centred * taper)) ** 2
    total = power[:, 1:-1].sum(axis=1) + power[:, -1] / 2
    band = power[:, first_bin : last_bin + 1].sum(axis=1)
    return np.divide(band, total, out=np.zeros_like(band), where=total > 0)
