"""Real EEG of any length, for timing.

No public recording at hand lasts an hour, so shorter ones are joined, or repeated forwards and
backwards by turns so that they meet without a step.
"""

from collections.abc import Sequence
from pathlib import Path

import mne
import numpy as np

import zafu
from tools import real_data
from tools.benchmarks import UnavailableError
from zafu.numerics.resampling import resample
from zafu.numerics.windows import FloatArray
from zafu.signals.prepare import prepare

RATE_HZ = 200
THIRTY = (
    "Fp1 Fp2 F7 F3 Fz F4 F8 FT7 FC3 FCz FC4 FT8 T7 C3 Cz C4 T8 TP7 CP3 CPz CP4 TP8"
    " P7 P3 Pz P4 P8 O1 Oz O2"
).split()
"""The papers' montage."""
_USED_S = 59  # of each file, before its padding
_TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
_ARITHMETIC_RATE_HZ, _ARITHMETIC_PADDING_S = 500, 2


def _files() -> list[Path]:
    if not (real_data.FOLDER / "eegmmidb").is_dir():
        raise UnavailableError(real_data.MISSING)
    return [real_data.FOLDER / "eegmmidb" / f"{person}R02.edf" for person in real_data.PEOPLE]


def _lengthened(pieces_uv: list[FloatArray], rate_hz: float, minutes: float) -> FloatArray:
    """Join the pieces, each starting at the level at which the last one ended."""
    pieces_uv = [piece[:, : round(_USED_S * rate_hz)] for piece in pieces_uv]
    steps_uv = np.hstack([np.diff(np.hstack([p, p[:, ::-1]]), prepend=p[:, :1]) for p in pieces_uv])
    count = round(minutes * 60 * rate_hz)
    return np.tile(steps_uv.cumsum(axis=1), -(-count // steps_uv.shape[1]))[:, :count]


def real_eeg(minutes: float, band_hz: tuple[float, float], channels: int = 30) -> FloatArray:
    """Return five people's closed-eyes EEG at 200 Hz, filtered as a method would have it."""
    info = mne.create_info(THIRTY[:channels], 160, "eeg")
    pieces_uv = [1e6 * zafu.load(file).get_data(THIRTY[:channels]) for file in _files()]
    raw = mne.io.RawArray(1e-6 * _lengthened(pieces_uv, 160, minutes), info, verbose="error")
    return prepare(raw, rate_hz=RATE_HZ, band_hz=band_hz).eeg_uv


def write_real_edf(path: Path, channels: Sequence[str], rate_hz: int, minutes: float) -> None:
    """Store the same EEG as an amplifier at this rate would."""
    pieces_uv = [
        resample(1e6 * zafu.load(f).get_data(list(channels)), 160, rate_hz) for f in _files()
    ]
    info = mne.create_info(list(channels), rate_hz, "eeg")
    raw = mne.io.RawArray(1e-6 * _lengthened(pieces_uv, rate_hz, minutes), info, verbose="error")
    raw.export(path, verbose="error")


def write_unrepeated_hour(path: Path) -> None:
    """Join the recordings of Zyma et al. 2019 as they are: 19 channels at 500 Hz."""
    files = sorted((real_data.FOLDER / "arithmetic").glob("*.edf"))
    if not files:
        raise UnavailableError(real_data.MISSING)
    padding = _ARITHMETIC_PADDING_S * _ARITHMETIC_RATE_HZ
    joined_v = np.hstack([zafu.load(file).get_data(_TEN_TWENTY)[:, :-padding] for file in files])
    info = mne.create_info(_TEN_TWENTY, _ARITHMETIC_RATE_HZ, "eeg")
    raw = mne.io.RawArray(joined_v[:, : 3600 * _ARITHMETIC_RATE_HZ], info, verbose="error")
    raw.export(path, verbose="error")
