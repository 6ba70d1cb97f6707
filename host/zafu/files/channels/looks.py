"""What a channel's samples tell of it. The thresholds are Zafu's own, set on real exports."""

from collections.abc import Mapping

import numpy as np
from scipy import signal

from zafu.files.scale import PLAUSIBLE_UV, typical_size
from zafu.numerics.windows import FloatArray

FEWEST_SAMPLES = 64
_SEGMENTS, _SEGMENT_S, _LONGEST_SEGMENT = 8, 4.0, 8192
_LEAST_FILLED = 0.1
_FLAG_LEVELS = 6
_MOSTLY = 0.8  # of the steps from one sample to the next
_LEAST_RATE_HZ, _BAND_HZ = 40, (0.5, 25)  # for a spectrum to tell anything
# EEG has more of that band's power above these frequencies. A lone channel is the likelier a pulse.
_FAST_HZ, _FAST_SHARE, _SLOW_SEGMENTS = 5, 0.01, 0.75
_LONE_FAST_HZ, _LONE_FAST_SHARE, _LONE_JUDGED_S = 8, 0.12, 600
_SMALLER, _LARGER = 50, 1000  # times the other channels; hum makes a loose electrode far larger
_MOST_VOLTS = 1e-3  # EEG that is any smaller is in volts


def segments(samples: int, rate_hz: float) -> list[slice]:
    """Return the segments, spread over a recording, by which its channels' looks are judged."""
    length = min(max(round(_SEGMENT_S * rate_hz), FEWEST_SAMPLES), samples, _LONGEST_SEGMENT)
    starts = np.linspace(0, samples - length, min(_SEGMENTS, samples // length)).astype(int)
    return [slice(start, start + length) for start in starts]


def unlike_eeg(values: FloatArray, rate_hz: float) -> str | None:
    """Say why these segments by samples cannot be EEG, if they cannot."""
    if values.size < FEWEST_SAMPLES:
        return None
    steps = np.diff(values, axis=1)
    steps = steps[np.isfinite(steps)]
    if len(steps) < _LEAST_FILLED * values.size:
        return "mostly empty"
    if not steps.any():
        return "constant"
    if len(np.unique(values[np.isfinite(values)])) <= _FLAG_LEVELS:
        return "a few levels, like a flag"
    if (steps == 0).mean() > _MOSTLY:
        return "held for many samples, like a slower sensor"
    if (steps == np.median(steps)).mean() > _MOSTLY or (steps >= 0).all():
        return "a counter or clock"
    whole = values[np.isfinite(values).all(axis=1)]
    if len(whole) and rate_hz >= _LEAST_RATE_HZ:
        hz, power = signal.periodogram(whole, rate_hz, "hann", detrend="linear")
        fast, total = (_power_above(low_hz, hz, power) for low_hz in (_FAST_HZ, _BAND_HZ[0]))
        if (fast < _FAST_SHARE * total).mean() > _SLOW_SEGMENTS:
            return "too slow for EEG, like a pulse or a movement"
    return None


def is_slow(values: FloatArray, rate_hz: float) -> bool:
    """A pulse has next to none of its power above 8 Hz, where EEG has much of its own."""
    values = values[np.isfinite(values)][: round(_LONE_JUDGED_S * rate_hz)]
    if len(values) < 16:
        return True
    length = min(max(round(2 * rate_hz), 16), len(values))
    hz, power = signal.welch(values, rate_hz, nperseg=length, average="median")
    fast, total = (_power_above(low_hz, hz, power) for low_hz in (_LONE_FAST_HZ, _BAND_HZ[0]))
    return bool(fast <= _LONE_FAST_SHARE * total)


def _power_above(low_hz: float, hz: FloatArray, power: FloatArray) -> FloatArray:
    return power[..., (hz >= low_hz) & (hz <= _BAND_HZ[1])].sum(axis=-1)


def unlike_the_others(channels: Mapping[str, FloatArray], rate_hz: float) -> dict[str, str]:
    """Return the channels whose amplitude is far from the others', each with the reason."""
    amplitudes = {label: typical_size(values, rate_hz) for label, values in channels.items()}
    live = sorted(rms for rms in amplitudes.values() if rms)
    if len(live) < 2:
        return {}
    usual = live[len(live) // 2]
    plausible = [rms for rms in live if 10 * PLAUSIBLE_UV[0] <= rms <= PLAUSIBLE_UV[1]]
    if plausible and usual > _MOST_VOLTS:
        usual = plausible[len(plausible) // 2]
    return {
        label: f"far {'smaller' if rms < usual else 'larger'} than the other channels"
        for label, rms in amplitudes.items()
        if rms and not usual / _SMALLER < rms < usual * _LARGER
    }
