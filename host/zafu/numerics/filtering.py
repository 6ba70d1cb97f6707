"""Filtering without phase shift, in little memory."""

import numpy as np
from scipy import signal

from zafu.numerics.threads import in_chunks
from zafu.numerics.windows import FloatArray


def filter_both_ways(sections: FloatArray, values: FloatArray, pad: int) -> None:
    """Give channels, in place, what ``sosfiltfilt`` with even padding gives from copies."""
    from zafu.numerics.biquads import SIDE_BY_SIDE, run_sections  # the recorder has no Numba

    rows = np.atleast_2d(values)
    pad = min(pad, rows.shape[1] - 1)
    weights = np.repeat(sections[..., None], SIDE_BY_SIDE, axis=2)
    settled = signal.sosfilt_zi(sections)[..., None]

    def filter_some(which: slice) -> None:
        some = rows[which]
        head, tail = some[:, pad:0:-1].copy(), some[:, -2 : -pad - 2 : -1].copy()
        for parts in ((head, some, tail), (tail[:, ::-1], some[:, ::-1])):
            state = np.zeros((len(sections), 2, SIDE_BY_SIDE))
            state[..., : len(some)] = settled * parts[0 if pad else 1][:, 0]
            for part in parts:
                run_sections(weights, part, state)

    list(in_chunks(filter_some, len(rows), SIDE_BY_SIDE))
