"""Real people at rest, with a response to flashes, and effects to plant in them."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import numpy as np
from scipy import signal

import zafu
from tools import real_data
from zafu.files.names import channels_of, positions_m
from zafu.numerics import montage
from zafu.numerics.windows import FloatArray

RATE_HZ, SECTION_S = 250, 85
CHANNELS = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
RESPONSE_UV = 15.0
_WAVES = ((0.085, 6, 0.012), (0.125, -13, 0.015), (0.195, 15, 0.024))  # latency, height, width
_FLASHES_THAT_FIT = 150
_ALPHA_HZ, _THETA_HZ = (7.0, 13.5), (4.0, 8.0)
Plant = Callable[[FloatArray, float], FloatArray]
"""Takes the EEG with the ECG as its last row, and a size."""


def rest_files() -> list[Path]:
    return sorted(real_data.FOLDER.glob("arithmetic/*_1.edf"))


@functools.cache
def _rest_uv(file: Path) -> FloatArray:
    raw = zafu.load(file).load_data(verbose="error").resample(RATE_HZ, verbose="error")
    return 1e6 * raw.get_data([*CHANNELS, *channels_of(raw, "ecg")[:1]])


@functools.cache
def _places() -> FloatArray:
    return positions_m(zafu.load(rest_files()[0]), CHANNELS)


def _scaled(
    signals_uv: FloatArray, band_hz: tuple[float, float], rows: Any, db: float
) -> FloatArray:
    hz = np.fft.rfftfreq(signals_uv.shape[1], 1 / RATE_HZ)
    gains = np.where((hz >= band_hz[0]) & (hz <= band_hz[1]), 10 ** (db / 20), 1)
    changed_uv = signals_uv.copy()
    changed_uv[:-1][rows] = np.fft.irfft(
        np.fft.rfft(signals_uv[:-1][rows]) * gains, len(changed_uv.T)
    )
    return changed_uv


def _in_region(region: str, band_hz: tuple[float, float]) -> Plant:
    return lambda uv, db: _scaled(uv, band_hz, montage.front_to_back(_places())[region], db)


def _slower(rows: slice) -> Plant:
    def plant(signals_uv: FloatArray, percent: float) -> FloatArray:
        changed_uv = signals_uv.copy()
        slow_uv = signal.resample_poly(signals_uv[rows], 1000, round(1000 - 10 * percent), axis=1)
        changed_uv[rows] = slow_uv[:, : signals_uv.shape[1]]
        return changed_uv

    return plant


@dataclass(frozen=True)
class Effect:
    """``label`` takes a size. Without ``plant``, the flash response is so many % larger."""

    label: str
    measure: str
    sizes: tuple[float, ...]
    plant: Plant | None = None
    flashes: int = 50

    def recording(self, file: Path, size: float, seed: int) -> Any:
        """Return a rest as two sections, with the effect in both."""
        signals_uv = _rest_uv(file)
        if self.plant and size:
            signals_uv = self.plant(signals_uv, size)
        response_uv = RESPONSE_UV if self.plant else RESPONSE_UV * (1 + size / 100)
        return _with_flashes(
            signals_uv[:, : 2 * SECTION_S * RATE_HZ], self.flashes, response_uv, seed
        )


def _with_flashes(signals_uv: FloatArray, flashes: int, response_uv: float, seed: int) -> Any:
    """Where the flashes do not fit, a section goes on in noise of the person's own spectrum."""
    random, repeats = np.random.default_rng(seed), -(-flashes // _FLASHES_THAT_FIT)
    signals_uv = np.hstack(
        [
            _reshuffled(half, random) if repeat else half
            for half in np.split(signals_uv, 2, axis=1)
            for repeat in range(repeats)
        ]
    )
    length_s = SECTION_S * repeats
    times_s = np.linspace(0.3, length_s - 0.9, flashes) + np.array([[0], [length_s]])
    samples = ((times_s.ravel() + random.uniform(-0.1, 0.1, 2 * flashes)) * RATE_HZ).astype(int)
    ages_s = np.arange(round(0.3 * RATE_HZ)) / RATE_HZ
    wave = sum(height * np.exp(-0.5 * ((ages_s - at) / sd) ** 2) for at, height, sd in _WAVES)
    cz_uv = signals_uv[CHANNELS.index("Cz")]
    cz_uv[samples[:, None] + np.arange(len(ages_s))] += response_uv * wave / np.ptp(wave)
    info = mne.create_info([*CHANNELS, "ECG"], RATE_HZ, ["eeg"] * len(CHANNELS) + ["ecg"])
    notes = mne.Annotations([0, length_s], length_s, ["section/I", "section/II"])
    notes.append(samples / RATE_HZ, 0, "flash")
    return mne.io.RawArray(1e-6 * signals_uv, info, verbose="error").set_annotations(notes)


def _reshuffled(signals_uv: FloatArray, random: np.random.Generator) -> FloatArray:
    spectrum = np.fft.rfft(signals_uv)
    spectrum[:-1, 1:] *= np.exp(2j * np.pi * random.uniform(size=spectrum.shape[1] - 1))
    return np.fft.irfft(spectrum, signals_uv.shape[1])


EFFECTS = (
    Effect(
        "{:g} dB more alpha at the back",
        "posterior alpha power",
        (1, 2),
        _in_region("posterior", _ALPHA_HZ),
    ),
    Effect(
        "{:g} dB more alpha at the front",
        "frontal alpha power",
        (1, 2),
        _in_region("frontal", _ALPHA_HZ),
    ),
    Effect(
        "{:g} dB more theta at the front",
        "frontal midline theta power",
        (1,),
        _in_region("frontal", _THETA_HZ),
    ),
    Effect("An EEG {:g} % slower", "alpha frequency", (3,), _slower(slice(-1))),
    Effect("A heart {:g} % slower", "heart rate", (5,), _slower(slice(-1, None))),
    *(
        Effect(
            f"A response {{:g}} % larger, {flashes} flashes",
            "flash response",
            (25,),
            flashes=flashes,
        )
        for flashes in (50, 150, 600)
    ),
)
