"""The interdependence kernel against vectorised NumPy, and a whole hour of 30 channels."""

import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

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
from zafu.numerics.windows import FloatArray

_BAND_HZ = (0.3, 50.0)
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
    peer_s = best_seconds(lambda: numpy_matrices(short, by), 5) / _PEER_POINTS
    ours_s = best_seconds(lambda: similarity_matrices(minute), 15) / (minute.shape[1] - by.history)
    yield Figure("One matrix of 30 channels", 1e6 * ours_s, "us")
    yield Figure("Speed over vectorised NumPy", peer_s / ours_s, "x", at_least=30)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        short_s, hour_s, peak_mb = fresh.submit(_whole_records).result()
    yield Figure("One hour of 30 channels, clustered and labelled", hour_s, "s")
    yield Figure("Time for ten times the length", hour_s / short_s, "x", at_most=12)
    if peak_mb:
        yield Figure(
            "Peak memory of that process, the signal included", peak_mb, "MB", at_most=1000
        )


def _whole_records() -> tuple[float, float, float | None]:
    seconds = []
    for minutes in (0.1, 6, 60):  # the first loads the kernel
        eeg_uv, began = real_eeg(minutes, _BAND_HZ), time.perf_counter()
        similarity = Similarity(eeg_uv)
        label_record(similarity, find_macrostates(similarity).templates)
        seconds.append(time.perf_counter() - began)
    status = Path("/proc/self/status")  # getrusage would include the parent's peak
    peak = status.read_text().partition("VmHWM:")[2].split()[0] if status.exists() else None
    return seconds[1], seconds[2], int(peak) / 1024 if peak else None
