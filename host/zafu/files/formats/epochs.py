"""EEGLAB and FIF files that were cut into epochs."""

from pathlib import Path
from typing import Any

import mne
import numpy as np
from scipy import io

from zafu.files.options import require_room
from zafu.files.origin import Origin


def joined_epochs(path: Path, origin: Origin) -> Any:
    """Return the epochs end to end, with their events and a bad mark at each join.

    None if the file holds no epochs.
    """
    try:
        if origin.format == "FIF":
            epochs = mne.read_epochs(path, preload=False, verbose="error")
        else:
            epochs = _eeglab_epochs(path)
    except Exception:  # the error of reading it as a continuous file is the one to report
        return None
    count, length, rate_hz = len(epochs.events), len(epochs.times), epochs.info["sfreq"]
    require_room(path, len(epochs.ch_names), count * length)
    raw = mne.io.RawArray(np.hstack(epochs.get_data(verbose="error")), epochs.info, verbose="error")
    starts_s = np.arange(count) * length / rate_hz
    raw.annotations.append(starts_s[1:], 0, ["BAD_boundary"] * (count - 1))
    if origin.format == "EEGLAB" and len(events := _eeglab_events(path)):
        raw.annotations.append(events.onset, 0, events.description)
    elif epochs.tmin <= 0 <= epochs.tmax and list(epochs.event_id) != ["unknown"]:
        names = {code: name for name, code in epochs.event_id.items()}
        raw.annotations.append(starts_s - epochs.tmin, 0, [names[c] for c in epochs.events[:, 2]])
    origin.epoched = True
    origin.warn(
        f"{path.name} holds {count} epochs of {length / rate_hz:g} s. They are joined end to end,"
        " with their boundaries marked bad, so its times are not the sitting's."
    )
    return raw


def _eeglab_events(path: Path) -> mne.Annotations:
    """EEGLAB times its events along the joined epochs; MNE's epochs keep only one time each."""
    try:
        with mne.use_log_level("error"):
            return mne.read_annotations(path)
    except (AttributeError, KeyError, OSError):  # a script's own file, or an ending in capitals
        return mne.Annotations([], [], [])


def _eeglab_epochs(path: Path) -> Any:
    try:
        return mne.read_epochs_eeglab(path, verbose="error")
    except AttributeError:  # MNE needs the fields that a script's own file may lack
        fields = io.loadmat(path, simplify_cells=True)
        fields = fields.get("EEG", fields)
    values = np.reshape(fields["data"], (int(fields["nbchan"]), int(fields["pnts"]), -1))
    info = mne.create_info([f"Ch{n + 1}" for n in range(len(values))], fields["srate"], "eeg")
    volts = np.moveaxis(values, 2, 0) * 1e-6
    return mne.EpochsArray(
        volts, info, tmin=fields.get("xmin", 0), event_id={"unknown": 1}, verbose="error"
    )
