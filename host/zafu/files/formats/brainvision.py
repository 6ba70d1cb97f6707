"""BrainVision's header, which names its data and its markers. MNE reads the three."""

import os
import re
import tempfile
from pathlib import Path
from typing import Any

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files.options import MAX_CHANNELS
from zafu.files.origin import Origin, require_companion
from zafu.text import read_text

_MAX_BYTES = 10_000_000
_POINTER = r"(?im)^(Data|Marker)File[ \t]*=[ \t]*(\S.*?)[ \t]*\r?$"
_ENDINGS = {"data": (".eeg", ".dat"), "marker": (".vmrk",)}


def open_brainvision(path: Path, origin: Origin) -> Any:
    """Open a recording, even one whose files were renamed or whose markers are lost."""
    header = read_text(path, _MAX_BYTES)
    claimed = re.search(r"(?im)^NumberOfChannels\s*=\s*(\d{1,30})", header)
    if claimed and int(claimed[1]) > MAX_CHANNELS:
        raise ZafuError(
            f"{path} claims {claimed[1]} channels; the limit is {MAX_CHANNELS}. Export it again."
        )
    stated = {
        role.lower(): path.parent / name.replace("$b", path.stem)
        for role, name in re.findall(_POINTER, header)
    }
    found = {role: _companion(path, role, file, origin) for role, file in stated.items()}
    origin.files += filter(None, found.values())
    if found == stated and path.suffix.islower():  # MNE insists on that
        return _with_seams(mne.io.read_raw_brainvision(path, verbose="error"), path, origin)

    def pointer(line: re.Match[bytes]) -> bytes:
        file = found[line[1].decode().lower()]
        return line[1] + b"File=" + os.fsencode(file.absolute()) if file else b""

    with tempfile.TemporaryDirectory() as folder:
        alias = Path(folder, f"{path.stem}.vhdr")
        alias.write_bytes(re.sub(_POINTER.encode(), pointer, path.read_bytes()))
        return _with_seams(mne.io.read_raw_brainvision(alias, verbose="error"), path, origin)


def _companion(path: Path, role: str, stated: Path, origin: Origin) -> Path | None:
    """Return the file that the header names or, failing that, the one that shares its name."""
    if stated.is_file():
        return stated
    for ending in (stated.suffix, *_ENDINGS[role]):
        for file in (path.with_suffix(ending.lower()), path.with_suffix(ending.upper())):
            if file != path and file.is_file():
                origin.warn(
                    f"{path.name} names {stated.name}, which is missing. {file.name} is read."
                )
                return file
    if role == "data":
        return require_companion(path, stated)
    origin.warn(f"{path.name} names {stated.name}, which is missing, so it has no events.")
    return None


def _with_seams(raw: Any, path: Path, origin: Origin) -> Any:
    """A new segment begins wherever the recorder was paused, or an epoch was cut."""
    notes = raw.annotations
    seams = np.array([name.startswith("New Segment") for name in notes.description], bool)
    seams &= notes.onset > raw.first_time + 1.5 / raw.info["sfreq"]  # the first may be marked twice
    if onsets_s := list(notes.onset[seams]):
        notes.delete(np.flatnonzero(seams))
        notes.append(onsets_s, 0, ["BAD_boundary"] * len(onsets_s))
        origin.warn(
            f"{path.name} holds {len(onsets_s) + 1} segments. They are joined end to end, with"
            " their seams marked bad."
        )
        origin.epoched = "Time 0/" in notes.description
    return raw
