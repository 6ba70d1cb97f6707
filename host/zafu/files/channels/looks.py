"""What a channel's samples tell of it. The thresholds are Zafu's own, set on real exports."""

from collections.abc import Mapping

import numpy as np
from scipy import ndimage, signal

from zafu.files.scale import PLAUSIBLE_UV, typical_size
from zafu.numerics.windows import FloatArray

FEWEST_SAMPLES = 64
_SEGMENTS, _SEGMENT_S, _LONGEST_SEGMENT = 8, 4.0, 40_000
_LEAST_FILLED = 0.1
_FLAG_LEVELS = 6
_MOSTLY = 0.8  # of the steps from one sample to the next
_LEAST_RATE_HZ, _BAND_HZ = 40, (0.5, 25)  # for a spectrum to tell anything
# EEG has more of that band's power above these frequencies. A lone channel is the likelier a pulse.
_FAST_HZ, _FAST_SHARE, _SLOW_SEGMENTS = 5, 0.01, 0.75
_LONE_FAST_HZ, _LONE_FAST_SHARE = 8, 0.12
_SMALLER, _LARGER = 50, 1000  # times the other channels; hum makes a loose electrode far larger
_BEAT_S = (0.28, 2.0)  # from 215 to 30 a minute
_QRS_HZ, _QRS_S = (8, 25), 0.06
_FASTEST_ECG_S = 0.33
_LEAST_SKEW = 0.5  # of a pulse's slope, which is steeper one way than the other
_QRS_CONTRAST = 5  # times the median of that band's envelope
_QRS_SHARE = 0.04  # of the power, above 8 Hz; a pulse has less
_UNEVEN_BEATS = 1.8  # the longest interval over the shortest, as slow breathing may make it
_MOST_SEGMENTS = 0.6
_PULSE_HZ = (0.6, 5)
_RATE_BPM = (25, 250)
_MOTION_SHARE = 0.2  # of the EEG's amplitude
_SLOPE_HZ = ((2, 12), (15, 25))
_FLAT_RATIO, _FALLING_RATIO = 2, 5  # of the density in the first of those bands to the second
_LEAST_MOVING = 0.1  # of the samples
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
    whole = values[np.isfinite(values).all(axis=1)]
    if not len(whole):  # a table with holes throughout
        whole = values[np.isfinite(values)][None]
    if whole.shape[1] < 16:
        return True
    length = min(max(round(2 * rate_hz), 16), whole.shape[1])
    hz, power = signal.welch(whole, rate_hz, nperseg=length)
    power = np.median(power, axis=0)
    fast, total = (_power_above(low_hz, hz, power) for low_hz in (_LONE_FAST_HZ, _BAND_HZ[0]))
    return bool(fast <= _LONE_FAST_SHARE * total)


def like_ecg(values: FloatArray, rate_hz: float) -> bool:
    """Tell whether most of these segments hold only sharp spikes, at a heart's pace."""
    whole = _live_segments(values, rate_hz)
    if not len(whole) or rate_hz <= 2 * _QRS_HZ[1]:
        return False
    band = _band_passed(whole, _QRS_HZ, rate_hz)
    envelopes = ndimage.uniform_filter1d(np.abs(band), round(_QRS_S * rate_hz))
    sharp = band.var(axis=1) > _QRS_SHARE * _band_passed(whole, (1, 25), rate_hz).var(axis=1)
    beating = [_has_even_spikes(envelope, rate_hz) for envelope in envelopes[sharp]]
    return sum(beating) > _MOST_SEGMENTS * len(whole)


def _has_even_spikes(envelope: FloatArray, rate_hz: float) -> bool:
    least = max(0.4 * envelope.max(), _QRS_CONTRAST * np.quantile(envelope, 0.35))
    spikes = signal.find_peaks(envelope, least, distance=_BEAT_S[0] * rate_hz)[0]
    if len(spikes) < 2 or np.median(np.diff(spikes)) < _FASTEST_ECG_S * rate_hz:
        return False
    waits = np.diff(np.r_[0, spikes, len(envelope)])
    return bool(waits.max() < min(_UNEVEN_BEATS * waits[1:-1].min(), _BEAT_S[1] * rate_hz))


def periodicity(values: FloatArray, rate_hz: float) -> float:
    """Return the median segment's best correlation with itself a heartbeat later, up to 1."""
    whole = _live_segments(values, rate_hz)
    if not len(whole) or rate_hz <= 2 * _PULSE_HZ[1]:
        return 0.0
    slopes = np.diff(_band_passed(whole, _PULSE_HZ, rate_hz))
    length = slopes.shape[1]
    lags = np.arange(round(_BEAT_S[0] * rate_hz), min(round(_BEAT_S[1] * rate_hz), length // 2))
    products = np.fft.irfft(np.abs(np.fft.rfft(slopes, 2 * length)) ** 2)
    correlations = products[:, lags] / products[:, :1] * length / (length - lags)
    return float(np.median(correlations.max(axis=1)))


def is_lopsided(values: FloatArray, rate_hz: float) -> bool:
    """Tell a pulse from a slow rhythm of the brain, or a test signal, which rise as they fall."""
    whole = _live_segments(values, rate_hz)
    slopes = np.diff(_band_passed(whole, _PULSE_HZ, rate_hz))
    return bool(abs(np.median((slopes**3).mean(axis=1) / slopes.std(axis=1) ** 3)) > _LEAST_SKEW)


def can_show_beats(values: FloatArray, rate_hz: float) -> bool:
    """Tell whether the segments are long enough for ``periodicity`` to mean anything."""
    return values.shape[1] >= 1.5 * _BEAT_S[1] * rate_hz


def like_a_rate(values: FloatArray) -> bool:
    """Tell a monitor's beats a minute, which it holds until the next beat, from a wave."""
    held = (np.diff(values, axis=1) == 0).mean() > _MOSTLY
    return bool(held and _RATE_BPM[0] < np.median(values) and values.max() < _RATE_BPM[1])


def like_a_gyroscope(axes: FloatArray, eeg: FloatArray, rate_hz: float) -> bool:
    """Tell three channels that are all far smaller than the EEG, or white noise beside it."""
    if rate_hz < 2 * _BAND_HZ[1] or not (np.isfinite(axes).all() and np.isfinite(eeg).all()):
        return False

    def amplitudes(channels: FloatArray) -> list[float]:
        return [typical_size(channel, rate_hz) for channel in channels]

    def slopes(channels: FloatArray) -> FloatArray:
        hz, power = signal.periodogram(channels, rate_hz, "hann", detrend="linear")
        low, high = (power[..., (hz >= a) & (hz <= b)].mean(axis=(1, 2)) for a, b in _SLOPE_HZ)
        return low / (high + 1e-300)

    if max(amplitudes(axes)) < _MOTION_SHARE * min(amplitudes(eeg)):
        return True
    return bool(slopes(axes).max() < _FLAT_RATIO and slopes(eeg).min() > _FALLING_RATIO)


def _live_segments(values: FloatArray, rate_hz: float) -> FloatArray:
    """Return the segments that are long enough, whole, and no digital line's."""
    whole = values[np.isfinite(values).all(axis=1)]
    whole = whole[(np.diff(whole, axis=1) != 0).mean(axis=1) > _LEAST_MOVING]
    return whole if can_show_beats(whole, rate_hz) else whole[:0]


def _band_passed(values: FloatArray, band_hz: tuple[float, float], rate_hz: float) -> FloatArray:
    sections = signal.butter(2, band_hz, "bandpass", fs=rate_hz, output="sos")
    return signal.sosfiltfilt(sections, values, padtype="even")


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
