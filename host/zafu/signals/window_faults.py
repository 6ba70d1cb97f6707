"""What each channel shows in each window of a second: no EEG at all, or how large an amplitude.

The thresholds are Zafu's own, set on planted faults.
"""

from enum import Enum

import numpy as np
from scipy import signal

from zafu.numerics.filtering import filter_both_ways
from zafu.numerics.windows import BoolArray, FloatArray
from zafu.signals.survey import Survey

_FLAT_UV = 0.05  # peak to peak; under any amplifier's own noise
_FEWEST_SAMPLES = 8  # to call a last, short window flat
_RAIL_LEAST_UV = 100.0  # a signal that rests on a lower extreme is only coarse
_RAIL_TOLERANCE = 0.001  # of a known range
_UNKNOWN_RAIL_UV = 100_000.0  # a still signal beyond this is on some amplifier's rail
_BAND_HZ, _ALPHA_HZ, _MAINS_WIDTH_HZ = (1, 40), (7, 14), 4
_VALUES_AT_ONCE = 7_500_000  # eight channels of an hour


class Fault(Enum):
    """Why a channel is bad. The values are those of ``Quality.bad_channels``."""

    OFF_THE_SCALP = "off the scalp"
    RAILED = "railed"
    FLAT = "flat"
    NOISY = "noisy"
    MARKED = "marked bad"


def dead_windows(seen: Survey, full_scale_uv: float | None) -> dict[Fault, BoolArray]:
    """Return, by channel and window, where there is no EEG to see."""
    low_uv, high_uv = seen.lowest_uv, seen.highest_uv
    still = high_uv - low_uv < _FLAT_UV
    top = seen.stuck_high & (high_uv >= high_uv.max(axis=1, keepdims=True) - _FLAT_UV)
    bottom = seen.stuck_low & (low_uv <= low_uv.min(axis=1, keepdims=True) + _FLAT_UV)
    railed = (top & (high_uv > _RAIL_LEAST_UV)) | (bottom & (low_uv < -_RAIL_LEAST_UV))
    railed &= ~still.all(axis=1, keepdims=True)  # a constant offset alone is no rail
    extreme_uv = np.maximum(high_uv, -low_uv)
    if full_scale_uv:
        railed |= np.abs(extreme_uv / full_scale_uv - 1) < _RAIL_TOLERANCE
    railed |= still & (extreme_uv > _UNKNOWN_RAIL_UV)
    flat = (still | seen.missing) & ~railed
    if 0 < seen.eeg_uv.shape[1] % seen.window < _FEWEST_SAMPLES:
        flat[:, -1] = flat[:, -2]
    return {Fault.OFF_THE_SCALP: seen.lead_off, Fault.RAILED: railed, Fault.FLAT: flat}


def peak_to_peak_uv(seen: Survey, mains_hz: float | None) -> FloatArray:
    """Return each window's amplitude from 1 to 40 Hz. Alpha, however strong, is left out."""
    rate_hz = seen.rate_hz
    band_hz = _BAND_HZ[0], min(_BAND_HZ[1], 0.45 * rate_hz)
    stopped_hz: list[tuple[float, float]] = [_ALPHA_HZ]
    if mains_hz:
        stopped_hz.append((mains_hz - _MAINS_WIDTH_HZ, mains_hz + _MAINS_WIDTH_HZ))
    filters = [signal.butter(2, band_hz, "bandpass", fs=rate_hz, output="sos")]
    filters += [
        signal.butter(2, edges_hz, "bandstop", fs=rate_hz, output="sos")
        for edges_hz in stopped_hz
        if edges_hz[1] < rate_hz / 2
    ]
    starts = np.arange(0, seen.eeg_uv.shape[1], seen.window)
    amplitude_uv = np.empty(seen.missing.shape)
    at_once = max(_VALUES_AT_ONCE // seen.eeg_uv.shape[1], 1)
    for first in range(0, len(amplitude_uv), at_once):
        values = seen.eeg_uv[first : first + at_once].astype(float)
        filter_both_ways(np.vstack(filters), values, seen.window)
        highest_uv, lowest_uv = (
            extreme.reduceat(values, starts, axis=1) for extreme in (np.maximum, np.minimum)
        )
        amplitude_uv[first : first + at_once] = highest_uv - lowest_uv
    return amplitude_uv
