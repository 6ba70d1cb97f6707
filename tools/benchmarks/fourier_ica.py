"""Fourier-ICA against temporal FastICA, its speed and memory, and its steadiness in real EEG."""

import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np
from sklearn.decomposition import FastICA
from threadpoolctl import threadpool_limits

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError, best_seconds
from tools.benchmarks._oscillators import RATE_HZ, amari_index, lagged_mixture
from zafu.analyses.fourier_ica import FourierICA, solver

_ANALYZE = """
import sys, zafu
found = zafu.analyze(sys.argv[1], sys.argv[2], only=["fourier-ica"])["analyses"]["fourier-ica"]
print(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0], found["status"])
"""


def one_at_a_time(rows: solver.ComplexArray, white: solver.ComplexArray) -> solver.ComplexArray:
    """Make the same step as ``solver.step``, from the equation, a component at a time."""
    updated = []
    for w in rows.conj():
        y = w.conj() @ white
        u = np.abs(y) ** 2
        g, g_prime = 1 / (0.1 + u), -1 / (0.1 + u) ** 2
        updated.append((white * (y.conj() * g)).mean(axis=1) - (g + u * g_prime).mean() * w)
    return solver.orthonormal(np.conj(updated))


def _thesis_megabytes() -> float:
    with tempfile.TemporaryDirectory() as folder:
        volts = np.random.default_rng(0).standard_normal((128, 780_000))
        volts *= 1e-5
        file = Path(folder, "thesis_raw.fif")
        mne.io.RawArray(volts, mne.create_info(128, 1000, "eeg"), verbose="error").save(
            file, verbose="error"
        )
        kilobytes, status = subprocess.check_output(
            [sys.executable, "-c", _ANALYZE, file, folder], text=True
        ).split()
    return int(kilobytes) / 1024 if status == "done" else np.inf


def _real_alpha() -> Iterator[Figure]:
    """Join each person's open and closed eyes, and see how far the fits differ in alpha's area."""
    if not (real_data.FOLDER / "eegmmidb").is_dir():
        raise UnavailableError(real_data.MISSING)
    for person in real_data.PEOPLE:
        files = [real_data.FOLDER / "eegmmidb" / f"{person}{run}.edf" for run in ("R01", "R02")]
        values = zafu.fourier_ica(files).values
        is_chosen = values["selected"] is not None
        yield Figure(f"{person}: components chosen as posterior alpha", int(is_chosen))
        if is_chosen:
            least, most = values["area_range_uv2"]
            yield Figure("  its least area, below its largest by", 100 * (1 - least / most), "%")


def measure() -> Iterator[Figure]:
    lagged: list[float] = []
    ours: list[float] = []
    theirs = []
    for seed in range(5):
        for scores, most_lag in ((lagged, 1.0), (ours, 0.0)):
            eeg_uv, mixing = lagged_mixture(seed, most_lag=most_lag)
            scores.append(amari_index(FourierICA(5).fit(eeg_uv, RATE_HZ).unmixing_ @ mixing))
        with warnings.catch_warnings(action="ignore"):
            unmixing = FastICA(5, random_state=0).fit(eeg_uv.T).components_
        theirs.append(amari_index(unmixing @ mixing))
    yield Figure("Amari index with lags, the worst of five", max(lagged), at_most=0.05)
    yield Figure("Without lags, the worst of five", max(ours), at_most=0.05)
    yield Figure("The same for temporal FastICA", max(theirs))

    real, imaginary = np.random.default_rng(0).standard_normal((2, 15, 760 * 28))
    white = (real + 1j * imaginary) / np.sqrt(2)
    rows, laid_out = solver.orthonormal(white[:, :15]), solver.laid_out(white)
    with threadpool_limits(1):
        together_s = best_seconds(lambda: solver.step(rows, *laid_out), 10)
        single = rows.astype(np.complex64), white.astype(np.complex64)  # as the solver has them
        singly_s = best_seconds(lambda: one_at_a_time(*single), 10)
    yield Figure(
        "An iteration, over one component at a time", singly_s / together_s, "x", at_least=3
    )
    yield Figure("128 channels, 1000 Hz, 13 minutes", _thesis_megabytes(), "MB", at_most=1000)
    yield from _real_alpha()
