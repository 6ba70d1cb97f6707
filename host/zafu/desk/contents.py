"""What a drop holds: studies, recordings, and which of them the user most likely means."""

from pathlib import Path
from typing import Any

from zafu.desk.drop import Drop
from zafu.errors import ZafuError
from zafu.files.formats.vendors import FOLDERS
from zafu.files.loader import recording_path
from zafu.sessions.session import FACTS_NAME
from zafu.study.bids_roster import data_set_of
from zafu.study.roster import is_a_study

_SHEETS = (".csv", ".tsv", ".xlsx", ".xlsm")
_MAX_SHEET_BYTES = 2_000_000
_NO_RECORDINGS = (".md", ".pdf", ".json", ".png", ".jpg", ".html", ".xml", ".ini", ".db", ".docx")
_MOST_JOINED = 8  # more files than this are more likely many people than one person's sections
_COMPANION_SHARE = 0.01  # a table of events is far smaller than the recording that it belongs to


def contents(drop: Drop) -> dict[str, Any]:
    """Return the paths of the studies and of the recordings, and those to open first."""
    sizes = {drop.folder / file.path: file.size for file in drop.files}
    studies = _studies(drop.folder, sizes)
    recordings: dict[Path, int] = {}
    for path, size in sizes.items():
        if path not in studies and (recording := _recording_of(path, drop.folder)):
            recordings[recording] = recordings.get(recording, 0) + size
    if not (studies or recordings):
        raise ZafuError("None of these files is a recording or a study's sheet.")

    def named(paths: list[Path]) -> list[str]:
        return [path.relative_to(drop.folder).as_posix() for path in paths]

    return {
        "studies": named(studies),
        "recordings": named(list(recordings)),
        "chosen": named(studies[:1] or _likely(recordings)),
    }


def _studies(root: Path, sizes: dict[Path, int]) -> list[Path]:
    sheets = [
        path
        for path, size in sizes.items()
        if path.suffix.lower() in _SHEETS and size <= _MAX_SHEET_BYTES and is_a_study(path)
    ]
    folders = [root, *(path for path in sorted(root.iterdir()) if path.is_dir())]
    return sheets + [
        folder
        for folder in folders
        if data_set_of(folder) or len(list(folder.glob(f"*/{FACTS_NAME}"))) > 1
    ]


def _recording_of(file: Path, root: Path) -> Path | None:
    """Return the recording that a file is, or is a part of."""
    for folder in file.relative_to(root).parents:
        if folder.suffix.lower() in FOLDERS:
            return root / folder
    name = file.name.lower()
    if name.endswith(_NO_RECORDINGS) or name.startswith((".", "readme", "licen")):
        return None
    try:
        return recording_path(file)
    except ZafuError:  # which is shown if the user opens it
        return file


def _likely(sizes: dict[Path, int]) -> list[Path]:
    largest = max(sizes, key=sizes.__getitem__)
    alike = [
        path
        for path, size in sizes.items()
        if path.suffix == largest.suffix and size >= _COMPANION_SHARE * sizes[largest]
    ]
    return alike if len(alike) <= _MOST_JOINED else alike[:1]
