"""Adding a recording to a BIDS data set, through mne-bids."""

import datetime
import itertools
import re
import warnings
from pathlib import Path
from typing import Any

import mne

from zafu import __version__
from zafu.errors import ZafuError, missing_extra
from zafu.files import load, session_facts
from zafu.files.formats.bids import FITTED_RATE, MAKER, SIMULATED_MODEL
from zafu.files.names import channels_of
from zafu.files.origin import Origin, origin_of
from zafu.settings import require

_KEPT_KINDS = ("eeg", "eog", "ecg", "emg")
_MAKERS = {
    "muse|mind monitor": "InteraXon",
    "openbci|obci|cyton|ganglion": "OpenBCI",
    "unicorn": "g.tec",
    "actichamp|brainamp|liveamp": "Brain Products",
    "emotiv": "Emotiv",
    "enobio": "Neuroelectrics",
    "neurosky": "NeuroSky",
}


def export_bids(
    path: str | Path,
    root: str | Path,
    *,
    subject: str | None = None,
    session: str | None = None,
    task: str = "meditation",
    shift_days: int = 0,
    **options: Any,
) -> Path:
    """Write the EEG, the pulse and the events, and return the new recording's file.

    No name, participant code or source path is written. ``subject`` is by default the first free
    number, and ``shift_days`` moves the date back. ``options`` are those of ``zafu.load``.
    """
    try:
        import mne_bids
        import pybv  # noqa: F401
    except ImportError as error:
        raise missing_extra("BIDS needs mne-bids", "bids") from error
    root = Path(root)
    subject = subject or next(
        f"{n:02}" for n in itertools.count(1) if not (root / f"sub-{n:02}").exists()
    )
    for name, label in (("--subject", subject), ("--session", session or "1"), ("--task", task)):
        require(bool(re.fullmatch("[A-Za-z0-9]{1,40}", label)), name, label, "letters and digits")
    require(0 <= shift_days <= 36500, "--shift-days", shift_days, "0 to 36500")
    if root.is_dir() and any(root.iterdir()) and not (root / "dataset_description.json").exists():
        raise ZafuError(
            f"{root} holds other files, and is no BIDS data set. Choose another --bids."
        )
    target = mne_bids.BIDSPath(subject, session, task, root=root, datatype="eeg", suffix="eeg")
    file = target.copy().update(extension=".vhdr").fpath
    if any(file.parent.glob(f"{file.stem}.*")):
        raise ZafuError(f"{file} exists, and is never overwritten. Give another --session.")
    loaded = load(path, **options)
    raw, origin = _nameless(loaded, shift_days), origin_of(loaded)
    codes = {name: code for code, name in enumerate(sorted(set(raw.annotations.description)), 1)}
    try:
        with warnings.catch_warnings(action="ignore"):
            mne_bids.write_raw_bids(
                raw,
                target,
                event_id=codes or None,
                format="BrainVision",
                allow_preload=True,
                verbose="error",
            )
            about = _about_the_source(origin, raw.info["sfreq"], session_facts(path) or {})
            sidecar = target.copy().update(extension=".json")
            mne_bids.update_sidecar_json(sidecar, about, verbose="error")
    except OSError as error:
        for part in file.parent.glob(f"{file.stem}.*"):  # or they would pass for a whole recording
            part.unlink()
        raise ZafuError(f"Cannot write in {root}: {error.strerror}. Check --bids.") from error
    return file


def _nameless(raw: Any, shift_days: int) -> Any:
    """Return a copy that is built afresh, so that nothing else of the old header comes along."""
    if not channels_of(raw, "eeg"):
        raise ZafuError("The recording holds no EEG channel, so it is no BIDS EEG recording.")
    kinds = [kind if kind in _KEPT_KINDS else "misc" for kind in raw.get_channel_types()]
    info = mne.create_info(raw.ch_names, raw.info["sfreq"], kinds)
    info["bads"] = list(raw.info["bads"])
    copy = mne.io.RawArray(raw.get_data(verbose="error"), info, verbose="error")
    notes = raw.annotations
    copy.set_annotations(
        mne.Annotations(notes.onset - raw.first_time, notes.duration, notes.description),
        emit_warning=False,
    )
    if date := raw.info["meas_date"]:
        copy.set_meas_date(date - datetime.timedelta(days=shift_days))
    return copy


def _about_the_source(origin: Origin, rate_hz: float, facts: dict[str, Any]) -> dict[str, Any]:
    """mne-bids would name the maker of the file format, Brain Products, for any amplifier."""
    source = f"{facts.get('board', '')} {origin.format}".lower()
    makers = (maker for words, maker in _MAKERS.items() if re.search(words, source))
    about: dict[str, Any] = {"Manufacturer": next(makers, "n/a")}
    if origin.delay_s:
        about = {"Manufacturer": MAKER, "ManufacturersModelName": "ADS1299"}
        about["SoftwareVersions"] = __version__
    if origin.simulated:
        about["ManufacturersModelName"] = SIMULATED_MODEL
    if origin.delay_s or origin.clock_ratio != 1:
        about[FITTED_RATE] = rate_hz * origin.clock_ratio
    return about
