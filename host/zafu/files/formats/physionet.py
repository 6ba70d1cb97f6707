"""WFDB records, PhysioNet's own format: a .hea header and its signal files."""

from pathlib import Path

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files.arrays import Signals, as_raw
from zafu.files.channels.labels import is_a_rate
from zafu.files.names import kind_of
from zafu.files.options import LoadOptions, require_room, volts_per
from zafu.files.origin import Origin, optional_library, require_companion
from zafu.numerics.windows import FloatArray

_ECG_LEADS = {"I", "II", "III", "AVR", "AVL", "AVF", "V", "MLII", "MLIII", "MCL", "MCL1"}
_ECG_LEADS |= {f"V{number}" for number in range(1, 7)}
_FAST_FRAMES_HZ = 125  # enough to time an R wave


def read_wfdb(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read every signal at the record's frame rate or, if that is slow, at the fastest one's."""
    origin.format = "WFDB"
    wfdb = optional_library("wfdb", path)
    name = str(path.resolve().with_suffix(""))
    header = wfdb.rdheader(name)
    if not header.n_sig:
        raise ZafuError(f"{path} lists no signals. Open the record that it belongs to.")
    files = dict.fromkeys(getattr(header, "file_name", None) or ())
    origin.files += [require_companion(path, path.parent / file) for file in files]
    per_frame = (
        max(getattr(header, "samps_per_frame", None) or [1]) if header.fs < _FAST_FRAMES_HZ else 1
    )
    require_room(path, header.n_sig, per_frame * (header.sig_len or 0))
    record = wfdb.rdrecord(name, smooth_frames=per_frame == 1)
    labels = [label or f"Ch{number}" for number, label in enumerate(record.sig_name, 1)]
    volts = [volts_per(unit or "") for unit in record.units]
    kinds = {
        label: "ecg" if label.upper() in _ECG_LEADS else "misc"
        for label, unit in zip(labels, volts, strict=True)
        if kind_of(label) == "eeg" and (label.upper() in _ECG_LEADS or not unit)
    }
    if per_frame == 1:
        values = np.array(record.p_signal.T, float, order="C")
    else:
        count = per_frame * record.sig_len
        values = np.array([_upsampled(channel, count) for channel in record.e_p_signal])
    rate_hz = options.rate_hz or float(record.fs) * per_frame
    signals = Signals(values, rate_hz, labels, volts, kinds)
    signals.foreign = {
        n: unit for n, unit in zip(labels, record.units, strict=True) if is_a_rate(unit or "")
    }
    return as_raw(path, signals, options, origin)


def _upsampled(values: FloatArray, count: int) -> FloatArray:
    return np.interp(np.arange(count) * len(values) / count, np.arange(len(values)), values)
