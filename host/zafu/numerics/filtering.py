"""Filtering without phase shift, in little memory."""

import numpy as np
from scipy import signal

from zafu.numerics.windows import FloatArray

_AT_ONCE = 1 << 17


def filter_both_ways(sections: FloatArray, values: FloatArray, pad: int) -> None:
    """Give one channel, in place, what ``sosfiltfilt`` with even padding gives from copies."""
    pad = min(pad, len(values) - 1)
    head, tail = values[pad:0:-1].copy(), values[-2 : -pad - 2 : -1].copy()
    for parts in ((head, values, tail), (tail[::-1], values[::-1])):
        pieces = [
            part[index : index + _AT_ONCE]
            for part in parts
            for index in range(0, len(part), _AT_ONCE)
        ]
        state = signal.sosfilt_zi(sections) * pieces[0][0]
        for piece in pieces:
            piece[:], state = signal.sosfilt(sections, np.ascontiguousarray(piece), zi=state)
