"""``--montage``: electrode positions from one of MNE's named caps, or from a file."""

import difflib
import re
import warnings
from pathlib import Path
from typing import Any

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files.names import channels_of, standard_name
from zafu.files.origin import Origin
from zafu.text import read_text
from zafu.wording import listed, spelled_as

MAX_BYTES = 5_000_000
_HEAD_RADIUS_M = 0.095  # MNE's own
_TABLES = (".csv", ".tsv", ".txt")
_NAME_HEADINGS = ("name", "label", "labels", "channel", "electrode")
_LANDMARKS = {"nasion": "nasion", "nz": "nasion", "lpa": "lpa", "rpa": "rpa"}


def apply_montage(raw: Any, given: str | Path, origin: Origin) -> None:
    """Give each EEG channel the position that the montage has under its name."""
    montage = _montage(given, origin)
    known = {_key(name): name for name in montage.ch_names}
    channels = channels_of(raw, "eeg")
    matched = {known[_key(name)]: name for name in channels if _key(name) in known}
    if not matched:
        raise ZafuError(
            f"The montage {given} has none of this recording's channels. It has"
            f" {listed(montage.ch_names, 4)}, and the recording {listed(channels, 4)}. Choose"
            " another --montage, or rename the channels with --channels."
        )
    if lacking := [name for name in channels if name not in matched.values()]:
        origin.warn(f"The montage {Path(given).name} gives no position for {listed(lacking)}.")
    montage.rename_channels(matched)
    raw.set_montage(montage, on_missing="ignore", verbose="error")


def _key(name: str) -> str:
    """EGI's ``E7`` is exported as ``EEG 007`` or ``7`` too."""
    numbered = re.fullmatch(r"(?:EEG|E)?\s*0*(\d+)", name.strip(), re.IGNORECASE)
    return numbered[1] if numbered else standard_name(name).lower()


def _montage(given: str | Path, origin: Origin) -> Any:
    caps, path = mne.channels.get_builtin_montages(), Path(given)
    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        if not path.is_file():
            return _named_cap(str(given), caps)
        origin.files.append(path)
        text = read_text(path, MAX_BYTES)
        if path.suffix.lower() in _TABLES and (montage := _from_table(path, text)):
            return montage
        try:
            return mne.channels.read_custom_montage(path, head_size=_HEAD_RADIUS_M)
        except Exception as error:  # MNE raises many kinds for a layout that it does not know
            raise ZafuError(
                f"Cannot read positions from {path} ({error}). Save them as a table with the"
                " headings name, x, y and z."
            ) from error


def _named_cap(name: str, caps: list[str]) -> Any:
    try:  # MNE also takes the names that it has given up, and no longer lists
        return mne.channels.make_standard_montage(spelled_as(name, caps) or name)
    except ValueError as error:
        nearest = difflib.get_close_matches(name, caps, 5, 0.4) or caps
        raise ZafuError(
            f"--montage {name} is neither a file nor a cap that MNE knows, such as:"
            f" {listed(nearest, 8)}."
        ) from error


def _from_table(path: Path, text: str) -> Any:
    """Read rows of a name and x (right), y (front) and z (up), in any unit, if there are any."""
    positions, columns = {}, [0, 1, 2, 3]
    for line in text.splitlines():
        mark = next((mark for mark in "\t;," if mark in line), None)
        cells = [cell.strip(' "') for cell in line.split(mark)]
        columns = _columns_by_heading(cells) or columns
        try:
            name, *numbers = (cells[column] for column in columns)
            position = np.array([float(n.replace(",", ".").replace("−", "-")) for n in numbers])
        except (ValueError, IndexError):  # a heading, or BIDS's n/a; apply_montage tells of these
            continue
        if np.isfinite(position).all():
            positions[name] = position
    if not positions:
        return None
    scale = _HEAD_RADIUS_M / np.median(np.linalg.norm(list(positions.values()), axis=1))
    scaled = {name: scale * position for name, position in positions.items()}
    landmarks = {_LANDMARKS[n.lower()]: scaled.pop(n) for n in positions if n.lower() in _LANDMARKS}
    if len(landmarks) == 3:  # which fix the axes, whichever way the file has them
        return mne.channels.make_dig_montage(scaled, **landmarks)
    _require_the_usual_axes(path, {standard_name(name): at for name, at in scaled.items()})
    return mne.channels.make_dig_montage(scaled, coord_frame="head")


def _columns_by_heading(cells: list[str]) -> list[int] | None:
    """Return where the name, x, y and z stand, if this is a row of such headings."""
    headings = [cell.lower() for cell in cells]
    names = [column for column, heading in enumerate(headings) if heading in _NAME_HEADINGS]
    if not (names and {"x", "y", "z"} <= set(headings)):
        return None
    return [names[0], *map(headings.index, "xyz")]


def _require_the_usual_axes(path: Path, positions: dict[str, Any]) -> None:
    """EEGLAB's tables have x towards the nose, which would turn every map by a quarter."""
    for name in ("Fpz", "Fz", "Oz"):
        if name in positions and abs(positions[name][0]) > abs(positions[name][1]):
            raise ZafuError(
                f"In {path}, {name} lies to one side. x must point right and y to the nose: swap"
                " the columns, or add rows named nasion, LPA and RPA."
            )
