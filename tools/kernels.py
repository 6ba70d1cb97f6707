"""Compile the analyses' kernels once, while the linters run, and not in every test process."""

import tempfile

import mne
import numpy as np

import zafu
from tools.benchmarks._eeg import RATE_HZ, THIRTY

if __name__ == "__main__":
    info = mne.create_info(THIRTY[::4], RATE_HZ, "eeg")
    noise_v = np.random.default_rng(0).normal(0, 10e-6, (info["nchan"], 30 * RATE_HZ))
    raw = mne.io.RawArray(noise_v, info, verbose="error")
    with tempfile.TemporaryDirectory() as folder:
        zafu.analyze(raw, folder, figures=False)
