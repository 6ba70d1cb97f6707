"""A recording's rhythm labels, found once for the methods that share them."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from zafu.analyses.rhythms import Criteria, Rhythms, interpret_rhythms
from zafu.analyses.rhythms.band import BAND_HZ, RATE_HZ
from zafu.files.names import preferred_channels
from zafu.numerics.windows import FloatArray
from zafu.signals.prepare import Prepared
from zafu.signals.recording import Recording

EXCERPT_S = 10
_latest: WeakKeyDictionary[Recording, tuple[Criteria, Rhythms]] = WeakKeyDictionary()


def labelled(recording: Recording, criteria: Criteria | None = None) -> Rhythms:
    """Return the labels. Without ``criteria``, those that were last found serve."""
    if recording not in _latest or criteria not in (None, _latest[recording][0]):
        criteria = criteria or Criteria()
        eeg = recording.prepared(rate_hz=RATE_HZ, band_hz=BAND_HZ)
        found = interpret_rhythms(eeg.eeg_uv, RATE_HZ, eeg.usable, criteria, filtered=True)
        _latest[recording] = criteria, found
    return _latest[recording][1]


@dataclass(frozen=True)
class Excerpt:
    """Ten seconds of a few channels, with their labels."""

    channels: list[str]
    times_s: FloatArray
    eeg_uv: FloatArray
    label_times_s: FloatArray
    labels: NDArray[np.integer]


def excerpt(eeg: Prepared, found: Rhythms) -> Excerpt:
    """Return the ten usable seconds in which the rhythm at Fz, Cz and Oz is most varied."""
    channels = preferred_channels(eeg.channels, ["Fz", "Cz", "Oz"])
    rows = [eeg.channels.index(name) for name in channels]
    count = min(round(EXCERPT_S / found.step_s), len(found.times_s))
    pieces = found.labels[rows, : len(found.times_s) // count * count].reshape(len(rows), -1, count)
    # A label counts if it holds for a fifth of the time, so that one stray window does not.
    kinds = sum((pieces == label).mean(axis=2) >= 0.2 for label in range(pieces.max() + 1))
    variety = np.sum(kinds, axis=0) - 10 * (pieces < 0).any(axis=(0, 2))
    windows = slice(first := int(np.argmax(variety)) * count, first + count)
    start_s, end_s = found.times_s[windows][[0, -1]]
    samples = np.arange(round(start_s * eeg.rate_hz), round(end_s * eeg.rate_hz))
    return Excerpt(
        channels=channels,
        times_s=samples / eeg.rate_hz,
        eeg_uv=eeg.eeg_uv[:, samples][rows],
        label_times_s=found.times_s[windows],
        labels=found.labels[rows, windows],
    )
