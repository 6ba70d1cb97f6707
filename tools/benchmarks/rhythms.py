"""The rhythm interpreter against a spectrogram with the same windows, on 30 channels."""

from collections.abc import Iterator

import numpy as np
from scipy import signal

from tools.benchmarks import Figure, best_seconds, one_thread
from tools.benchmarks._eeg import RATE_HZ, real_eeg
from zafu.analyses.rhythms import RhythmStream, interpret_rhythms


def measure() -> Iterator[Figure]:
    hour = real_eeg(60, (0.3, 30.0))
    tenth = hour[:, : hour.shape[1] // 10].copy()
    with one_thread():
        ours_s = best_seconds(lambda: interpret_rhythms(hour, RATE_HZ, filtered=True))
        short_s = best_seconds(lambda: interpret_rhythms(tenth, RATE_HZ, filtered=True))
        peer_s = best_seconds(lambda: signal.spectrogram(hour, RATE_HZ, nperseg=100, noverlap=50))
    yield Figure("Interpreter, one hour", ours_s, "s")
    yield Figure("Time over scipy.signal.spectrogram's", ours_s / peer_s, "x", at_most=2)
    yield Figure("Time for ten times the length", ours_s / short_s, "x", at_most=12)
    yield Figure("Stream, 8 channels at 1000 SPS, share of a core", best_seconds(_ten_s) * 10, "%")


def _ten_s() -> None:
    """Push blocks of 32 ms, and ask for the shares four times a second."""
    stream = RhythmStream(8, 1000)
    for number, block in enumerate(np.random.default_rng(0).normal(0, 30, (312, 8, 32))):
        stream.push(block)
        if number % 8 == 0:
            stream.shares_percent()
