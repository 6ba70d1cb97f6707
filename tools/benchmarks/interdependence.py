"""The interdependence kernel against vectorised NumPy, and a whole hour of 30 channels."""

import time
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tools.benchmarks import Figure, best_seconds
from tools.benchmarks._eeg import real_eeg
from zafu.analyses.interdependence import (
    Embedding,
    Similarity,
    find_macrostates,
    label_record,
    similarity_matrices,
)
from zafu.numerics.threads import one_thread
from zafu.numerics.windows import FloatArray

_BAND_HZ = (0.5, 50.0)
_PEER_POINTS = 1000
_PEER_BLOCK = 100


def numpy_matrices(eeg_uv: FloatArray, by: Embedding) -> FloatArray:
    """Compute the index with whole-array operations, sharing each squared gap between delays."""
    reach, blocks = (by.dimension - 1) * by.delay, []
    for first in range(0, eeg_uv.shape[1] - by.history, _PEER_BLOCK):
        piece = eeg_uv[:, first : first + by.history + _PEER_BLOCK].astype(np.float32)
        windows = sliding_window_view(piece, by.candidates + 1, axis=1)
        gaps = (windows[..., -1:] - windows[..., :-1]) ** 2
        count = gaps.shape[1] - reach
        distances = np.zeros_like(gaps[:, :count])
        for back in range(0, reach + 1, by.delay):
            distances += gaps[:, back : back + count]
        nearest = np.argpartition(distances, by.neighbours)[..., : by.neighbours]
        radii = distances[:, np.arange(count)[:, None], nearest].sum(axis=-1).transpose(2, 0, 1)
        blocks.append(np.diagonal(radii, axis1=1, axis2=2)[..., None] / radii)
    return np.concatenate(blocks)


def measure() -> Iterator[Figure]:
    minute, by = real_eeg(1, _BAND_HZ), Embedding()
    short = minute[:, : by.history + _PEER_POINTS]
    agree = np.isclose(numpy_matrices(short, by), similarity_matrices(short)[1], rtol=1e-4)
    yield Figure("Values that agree with NumPy's", 100 * agree.mean(), "%", at_least=99.9)
    with one_thread():
        peer_s = best_seconds(lambda: numpy_matrices(short, by), 5)
        ours_s = best_seconds(lambda: similarity_matrices(short), 5)
    yield Figure("One matrix of 30 channels, one thread", 1e6 * ours_s / _PEER_POINTS, "us")
    yield Figure("Speed over vectorised NumPy", peer_s / ours_s, "x", at_least=10)
    short_s, hour_s = _whole_records()
    yield Figure("One hour of 30 channels, clustered and labelled", hour_s, "s")
    yield Figure("Time for ten times the length", hour_s / short_s, "x", at_most=12)


def _whole_records() -> tuple[float, float]:
    seconds = []
    for minutes in (0.1, 6, 60):  # the first loads the kernel
        eeg_uv, began = real_eeg(minutes, _BAND_HZ), time.perf_counter()
        similarity = Similarity(eeg_uv)
        label_record(similarity, find_macrostates(similarity).templates)
        seconds.append(time.perf_counter() - began)
    return seconds[1], seconds[2]
