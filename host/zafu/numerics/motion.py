"""Telling an accelerometer's columns among an amplifier's, when none has a name."""

import numpy as np

from zafu.numerics.windows import FloatArray

_GRAVITIES, _TOLERANCE = (1.0, 9.81), 0.05  # in g or in m/s²
_STILLER = 5  # times; EEG in microvolts moves far more than a sitter's head does in g


def first_accelerometer(channels: FloatArray) -> int | None:
    """Return the first of three channels that together measure gravity, if they follow others."""
    spreads = channels.std(axis=1)
    for first in range(1, len(channels) - 2):
        lengths = np.linalg.norm(channels[first : first + 3], axis=0)
        weighs = any(np.median(np.abs(lengths / g - 1)) < _TOLERANCE for g in _GRAVITIES)
        if weighs and np.median(spreads[:first]) > _STILLER * spreads[first : first + 3].max():
            return first
    return None
