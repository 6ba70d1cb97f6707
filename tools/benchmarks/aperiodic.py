"""The aperiodic exponent of real EEG against specparam's."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import signal

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError

_RATE_HZ = 200
_WINDOW = 2 * _RATE_HZ


def _difference(file: Path) -> float:
    """Return Zafu's exponent less specparam's, which is fitted to the usable windows' spectrum."""
    recording = zafu.Recording(file)
    eeg = recording.prepared(rate_hz=_RATE_HZ, band_hz=(0.3, 50.0))
    hz, _, density = signal.spectrogram(eeg.eeg_uv, _RATE_HZ, "hann", _WINDOW, 0)
    usable = eeg.usable[: _WINDOW * density.shape[2]].reshape(-1, _WINDOW).all(axis=1)
    with warnings.catch_warnings(action="ignore"):
        from specparam import SpectralModel  # type: ignore[import-untyped]

        peer = SpectralModel(peak_width_limits=(1, 12), verbose=False)
        peer.fit(hz, density[..., usable].mean(axis=(0, 2)), (2, 30))
    ours = zafu.spectra(recording).core.set_index("measure").value["aperiodic exponent"]
    return float(ours - peer.get_params("aperiodic", "exponent"))


def measure() -> Iterator[Figure]:
    if not (real_data.FOLDER / "arithmetic").is_dir():
        raise UnavailableError(real_data.MISSING)
    patterns = ("eegmmidb/*R0[12].edf", "arithmetic/*.edf", "rest30/*.edf")
    files = [file for pattern in patterns for file in sorted(real_data.FOLDER.glob(pattern))]
    differences = np.abs([_difference(file) for file in files])
    yield Figure(f"Of {len(files)} recordings, within 0.1 of specparam", (differences < 0.1).sum())
    yield Figure("The largest difference", differences.max())
