"""Discontinuous EDF+ and BDF+ files, whose records MNE joins end to end."""

import re
import tempfile
from pathlib import Path
from typing import Any

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files.arrays import held_for
from zafu.files.options import require_room

_ONSET = re.compile(rb"\+(\d+\.?\d*)\x14")


def restore_pauses(raw: Any, path: Path, notes: list[bytes], encoding: str) -> mne.io.BaseRaw:
    """Put each record at the time that it states, with a gap for each pause.

    ``notes`` holds each record's annotation bytes, which open with that time.
    """
    stamps = [found[1] for note in notes if (found := _ONSET.match(note))]
    if len(stamps) < len(notes):
        raise ZafuError(f"{path} is discontinuous, but a record has no time. Export it again.")
    rate_hz, length = raw.info["sfreq"], raw.n_times // len(notes)
    onsets_s = np.array(stamps, float)
    starts = ((onsets_s - onsets_s[0]) * rate_hz).round()
    late = np.maximum.accumulate(starts - length * np.arange(len(notes)))
    pauses = np.diff(late)
    if not pauses.any():
        return raw
    require_room(path, len(raw.ch_names), raw.n_times + late[-1])
    repeats = np.ones(raw.n_times, int)
    repeats[length - 1 : -1 : length] += pauses.astype(int)
    values = held_for(raw.get_data(verbose="error"), repeats, rate_hz)
    with tempfile.TemporaryDirectory() as folder:  # the Raw has lost those past its joined end
        (alone := Path(folder, "notes.edf")).write_bytes(b"".join(notes))
        annotations = mne.read_annotations(alone, encoding=encoding)
    after = np.flatnonzero(pauses)
    firsts = (after + 1) * length + late[after]
    annotations.append(firsts / rate_hz, pauses[after] / rate_hz, ["BAD_gap"] * len(after))
    whole = mne.io.RawArray(values, raw.info, verbose="error")
    return whole.set_annotations(annotations, emit_warning=False)
