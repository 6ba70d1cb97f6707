"""The rhythm interpreter's labels, and its speed against a spectrogram with the same windows."""

from collections.abc import Iterator

import numpy as np
from scipy import signal

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError, best_seconds
from tools.benchmarks._eeg import RATE_HZ, real_eeg
from zafu.analyses.rhythms import LABELS, RhythmStream, interpret_rhythms
from zafu.numerics.resampling import resample
from zafu.numerics.threads import one_thread

# Liao 2007, Table 2-2: each pole's radius and angle. The rms in microvolts is Zafu's choice.
_POLES = {
    "delta": (0.98, 0.04, 30),
    "theta": (0.98, 0.16, 20),
    "alpha": (0.98, 0.4, 20),
    "beta": (0.88, 0.63, 12),
}
_MUSCLE_ABOVE_HZ = 20


def _poles() -> Iterator[Figure]:
    noise = np.random.default_rng(0).normal(size=120 * RATE_HZ)
    for rhythm, (radius, angle, rms_uv) in _POLES.items():
        wave = signal.lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], noise)
        found = interpret_rhythms(rms_uv * wave / wave.std(), RATE_HZ, filtered=True)
        for label in (rhythm, "drift") if rhythm == "delta" else (rhythm,):
            share = found.shares_percent()[0, LABELS.index(label)]
            yield Figure(f"The {rhythm} pole, labelled {label}", share, "%")


def _real_labels() -> Iterator[Figure]:
    if not (real_data.FOLDER / "eegmmidb").is_dir():
        raise UnavailableError(real_data.MISSING)
    moved, by_amplitude, by_default = [], [], []
    for person in real_data.PEOPLE:
        for run, eyes in (("R01", "open"), ("R02", "closed")):
            raw = zafu.load(real_data.FOLDER / "eegmmidb" / f"{person}{run}.edf")
            oz_uv = 1e6 * raw.get_data(["Oz"])[0]
            shares = [
                interpret_rhythms(resample(oz_uv, 160, rate_hz), rate_hz).shares_percent()[0]
                for rate_hz in (160, 250, 1000)
            ]
            alpha = shares[0][LABELS.index("alpha")]
            yield Figure(f"{person}, eyes {eyes}: alpha at Oz", alpha, "%")
            moved.append(np.ptp(shares, axis=0).max())
            raw.load_data(verbose="error").filter(None, _MUSCLE_ABOVE_HZ, verbose="error")
            smooth = zafu.Recording(raw)
            by_amplitude.append(
                zafu.rhythms(smooth, emg_fast_share=0).values["shares_percent"]["emg"]
            )
            by_default.append(zafu.rhythms(smooth).values["shares_percent"]["emg"])
    yield Figure("The most that a share differs between 160, 250 and 1000 Hz", max(moved), "points")
    yield Figure("Low-passed at 20 Hz: the most emg by the thesis's rule", max(by_amplitude), "%")
    yield Figure("  by Zafu's", max(by_default), "%")


def measure() -> Iterator[Figure]:
    yield from _poles()
    yield from _real_labels()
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
