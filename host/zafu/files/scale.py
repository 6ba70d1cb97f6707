"""The amplitude of a recording's signals: changing it, and asking whether it can be EEG's."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import signal

from zafu.files.mne_internals import scale_channel
from zafu.files.names import channels_of

PLAUSIBLE_UV = (0.2, 3000.0)
"""The rms of a second of scalp EEG, from the quietest to the most mains-ridden."""


def rescale(raw: Any, factors: Mapping[str, float]) -> None:
    """Multiply channels in place, without reading a file that has not been read yet."""
    for name, factor in factors.items():
        scale_channel(raw, raw.ch_names.index(name), factor)


def typical_size(values: np.ndarray, rate_hz: float) -> float:
    """Return the median rms about a straight line, over sampled seconds of the live channels."""
    length = min(max(round(rate_hz), 8), values.shape[1])
    starts = np.linspace(0, values.shape[1] - length, 15).astype(int)
    seconds = np.nan_to_num(values[:, starts[:, None] + np.arange(length)], posinf=0, neginf=0)
    seconds = seconds[np.ptp(seconds, axis=-1) > 0]
    return float(np.median(signal.detrend(seconds).std(axis=-1))) if len(seconds) else 0.0


def amplitude_warning(raw: Any) -> str | None:
    """Say so if the middle of the recording is too large or too small to be EEG."""
    picks = [raw.ch_names.index(name) for name in channels_of(raw, "eeg")]
    if not picks:
        return None
    rate_hz = raw.info["sfreq"]
    reach = min(round(5 * rate_hz), 20_000)
    start = max(raw.n_times // 2 - reach, 0)
    values = raw.get_data(picks, start, start + 2 * reach, verbose="error")
    rms_uv = 1e6 * typical_size(values, rate_hz)
    if not rms_uv or PLAUSIBLE_UV[0] <= rms_uv <= PLAUSIBLE_UV[1]:
        return None
    return (
        f"The signals measure about {rms_uv:.3g} µV rms, which is implausible for EEG (2 to 100)."
        " Check the electrodes, or give the file's true unit with --unit."
    )
