"""BIDS: finding the recording in a data set, and applying its sidecar files."""

import csv
import json
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError
from zafu.files.marks import add_events
from zafu.files.origin import Origin, optional_library
from zafu.text import read_text
from zafu.wording import listed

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
_PHYSIO_PATTERNS = tuple(
    f"{folders}*_physio.tsv.gz" for folders in ("", "*/", "ses-*/*/", "sub-*/*/", "sub-*/ses-*/*/")
)


def recordings_in(folder: Path) -> list[Path]:
    """Return the recordings in a BIDS data set, or in a subject's or session's folder."""
    found = (file for pattern in _PATTERNS for file in folder.glob(pattern))
    return sorted(file for file in found if file.suffix.lower() in _ENDINGS)


def recording_in(folder: Path) -> Path:
    """Return the one recording in a BIDS data set, or in a subject's or session's folder."""
    files = recordings_in(folder) or sorted(
        file for pattern in _PHYSIO_PATTERNS for file in folder.glob(pattern)
    )
    if not files:
        raise ZafuError(
            f"{folder} is neither a session nor a BIDS data set. Name a file inside it."
        )
    if len(files) > 1:
        raise ZafuError(f"{folder} holds several recordings. Name one, such as {files[0]}.")
    return files[0]


def inherited(path: Path, ending: str) -> list[Path]:
    """Return the sidecars with this ending that apply to a file, the most general first.

    A link is not followed: in a DataLad clone it leads into the annex, where there are none.
    """
    path = path.parent.resolve() / path.name
    entities, folders = set(path.name.split("_")[:-1]), [path.parent]
    for folder in list(path.parents)[:3]:
        inside = folder.name.startswith(("sub-", "ses-")) or folder.parent.name.startswith(
            ("sub-", "ses-")
        )
        if not inside:
            break
        folders.insert(0, folder.parent)
    return [
        file
        for folder in folders
        for file in sorted(folder.glob(f"*{ending}"), key=lambda file: len(file.name))
        if file.name.split("_")[-1] == ending and set(file.name.split("_")[:-1]) <= entities
        if file.is_file()
    ]


def merged_json(sidecars: list[Path]) -> dict[str, Any]:
    """Return what these sidecars say together. A later one overrules an earlier one."""
    told: dict[str, Any] = {}
    for file in sidecars:
        try:
            told |= json.loads(read_text(file, _MAX_BYTES))
        except (ValueError, TypeError) as error:
            raise ZafuError(f"{file} is not valid JSON ({error}). Mend or remove it.") from error
    return told


def apply_sidecars(raw: Any, path: Path, origin: Origin) -> None:
    """Take events, channel types and bad channels from the sidecars, if this is a BIDS file."""
    path = path.parent.resolve() / path.name
    if not (
        path.parent.name == "eeg" and path.name.startswith("sub-") and path.stem.endswith("_eeg")
    ):
        return
    described_by, listed_in, events_in = (
        inherited(path, ending) for ending in ("eeg.json", "channels.tsv", "events.tsv")
    )
    if not (described_by or listed_in or events_in):
        return
    mne_bids = optional_library("mne_bids", path, "bids")
    origin.format = f"BIDS ({origin.format})"
    origin.files += [*described_by, *listed_in[-1:], *events_in[-1:]]
    names = _listed_names(listed_in[-1]) if listed_in else raw.ch_names
    if len(names) != len(raw.ch_names):
        _apply_by_name(raw, listed_in[-1], events_in[-1:], origin)
        return
    reordered = sorted(names) == sorted(raw.ch_names)
    if not reordered:
        origin.warn(
            f"{listed_in[-1].name} names other channels ({listed(names, 4)}) than {path.name} does"
            f" ({listed(raw.ch_names, 4)}). Its names are used, in their order."
        )
        raw.rename_channels(dict(zip(raw.ch_names, names, strict=True)), verbose="error")
    described = mne_bids.read_raw_bids(
        mne_bids.get_bids_path_from_fname(path, check=False),
        on_ch_mismatch="reorder" if reordered else "rename",
        verbose="error",
    )
    if listed_in:
        origin.sorted = True
    kinds = dict(zip(described.ch_names, described.get_channel_types(), strict=True))
    raw.set_channel_types(kinds, on_unit_change="ignore", verbose="error")
    raw.info["bads"] = described.info["bads"]
    raw.set_meas_date(described.info["meas_date"])
    raw.set_annotations(described.annotations, emit_warning=False)
    if (montage := described.get_montage()) is not None:
        raw.set_montage(montage, on_missing="ignore", verbose="error")
    told = merged_json(described_by)
    if FITTED_RATE in told or told.get("ManufacturersModelName") == SIMULATED_MODEL:
        simulated = told.get("ManufacturersModelName") == SIMULATED_MODEL
        origin.from_kit(raw.info["sfreq"], told.get(FITTED_RATE), simulated=simulated)
        if told.get("Manufacturer") != MAKER:
            origin.delay_s = 0.0


def _channel_rows(table: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(read_text(table, _MAX_BYTES).strip().split("\n"), delimiter="\t"))


def _listed_names(table: Path) -> list[str]:
    return [row.get("name") or "" for row in _channel_rows(table)]


def _apply_by_name(raw: Any, channels: Path, events: list[Path], origin: Origin) -> None:
    """Use what can be used of a table with more or fewer channels, which mne-bids refuses."""
    rows = _channel_rows(channels)
    origin.warn(
        f"{channels.name} lists {len(rows)} channels, but the file has {len(raw.ch_names)}. Only"
        " its bad channels are used, by their names."
    )
    bad = {row.get("name") for row in rows if (row.get("status") or "").lower() == "bad"}
    raw.info["bads"] = [name for name in raw.ch_names if name in bad]
    for table in events:
        raw.set_annotations(None)
        add_events(raw, table, origin)
