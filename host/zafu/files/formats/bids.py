"""BIDS: finding the recording in a data set, and applying its sidecar files."""

import json
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError
from zafu.files.origin import Origin, optional_library
from zafu.text import read_text

# How the sidecar of an exported session tells of the kit.
MAKER = "Zafu"
SIMULATED_MODEL = "Simulated kit"
FITTED_RATE = "FittedSamplingFrequency"
_MAX_BYTES = 10_000_000
_ENDINGS = (".edf", ".bdf", ".vhdr", ".set", ".fif")
_PATTERNS = (
    "*_eeg.*",
    "eeg/*_eeg.*",
    "ses-*/eeg/*_eeg.*",
    "sub-*/eeg/*_eeg.*",
    "sub-*/ses-*/eeg/*_eeg.*",
)


def recordings_in(folder: Path) -> list[Path]:
    """Return the recordings in a BIDS data set, or in a subject's or session's folder."""
    found = (file for pattern in _PATTERNS for file in folder.glob(pattern))
    return sorted(file for file in found if file.suffix.lower() in _ENDINGS)


def recording_in(folder: Path) -> Path:
    """Return the one recording in a BIDS data set, or in a subject's or session's folder."""
    files = recordings_in(folder)
    if not files:
        raise ZafuError(
            f"{folder} is neither a session nor a BIDS data set. Name a file inside it."
        )
    if len(files) > 1:
        raise ZafuError(f"{folder} holds several recordings. Name one, such as {files[0]}.")
    return files[0]


def apply_sidecars(raw: Any, path: Path, origin: Origin) -> None:
    """Take events, channel types and bad channels from the sidecars, if this is a BIDS file."""
    in_place = path.resolve().parent.name == "eeg" and path.name.startswith("sub-")
    if not (in_place and path.stem.endswith("_eeg")):
        return
    stem = path.stem.removesuffix("eeg")
    sidecars = [path.with_name(stem + end) for end in ("eeg.json", "channels.tsv", "events.tsv")]
    if not any(file.is_file() for file in sidecars):
        return
    mne_bids = optional_library("mne_bids", path, "bids")
    described = mne_bids.read_raw_bids(
        mne_bids.get_bids_path_from_fname(path.resolve(), check=False), verbose="error"
    )
    origin.sorted, origin.set_aside = sidecars[1].is_file(), {}
    origin.format = f"BIDS ({origin.format})"
    origin.files += [file for file in sidecars if file.is_file()]
    raw.rename_channels(dict(zip(raw.ch_names, described.ch_names, strict=True)), verbose="error")
    kinds = dict(zip(described.ch_names, described.get_channel_types(), strict=True))
    raw.set_channel_types(kinds, on_unit_change="ignore", verbose="error")
    raw.info["bads"] = described.info["bads"]
    raw.set_meas_date(described.info["meas_date"])
    raw.set_annotations(described.annotations, emit_warning=False)
    if (montage := described.get_montage()) is not None:
        raw.set_montage(montage, on_missing="ignore", verbose="error")
    told = json.loads(read_text(sidecars[0], _MAX_BYTES)) if sidecars[0].is_file() else {}
    if FITTED_RATE in told or told.get("ManufacturersModelName") == SIMULATED_MODEL:
        simulated = told.get("ManufacturersModelName") == SIMULATED_MODEL
        origin.from_kit(raw.info["sfreq"], told.get(FITTED_RATE), simulated=simulated)
        if told.get("Manufacturer") != MAKER:
            origin.delay_s = 0.0
