"""The files that were dropped on the page. A browser hands over copies, a piece at a time."""

import secrets
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from zafu.errors import ZafuError

MAX_BYTES = 20_000_000_000
MAX_FILES = 10_000
PIECE_BYTES = 1 << 23
_SPARE_BYTES = 200_000_000
_MAX_PATH_BYTES = 1000
_MAX_NAME_BYTES = 255
_TOO_MUCH = "Drop less, or use zafu analyze or zafu study, which read files where they lie."


class Dropped(NamedTuple):
    """A file's path within the drop, with forward slashes, and its length."""

    path: str
    size: int


class Drop:
    """A temporary folder that takes the files that were announced, and nothing else."""

    def __init__(self, files: Sequence[Dropped]) -> None:
        _require_acceptable(files)
        self.files = files
        self.key = secrets.token_hex(8)
        self._temporary = tempfile.TemporaryDirectory(prefix="zafu-", ignore_cleanup_errors=True)
        self.folder = Path(self._temporary.name).resolve() / "dropped"
        for file in files:
            (self.folder / file.path).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / file.path).touch()

    def write(self, index: int, offset: int, piece: bytes) -> None:
        """Store the next piece of a file."""
        if index >= len(self.files):
            raise ZafuError("That file is not among those dropped. Drop them again.")
        name, size = self.files[index]
        path = self.folder / name
        if offset != path.stat().st_size or offset + len(piece) > size:
            raise ZafuError(f"{name} changed while it was being copied. Drop it again.")
        with path.open("ab") as file:
            file.write(piece)

    def require_whole(self) -> None:
        """Refuse to go on while a file is incomplete, which a reader would take for damage."""
        for name, size in self.files:
            if (self.folder / name).stat().st_size != size:
                raise ZafuError(f"{name} has not been copied whole. Drop it again.")

    def located(self, name: str) -> Path:
        """Return a dropped file or folder by its path within the drop."""
        if name != "." and not any(f"{file.path}/".startswith(f"{name}/") for file in self.files):
            raise ZafuError(f"{name[:80]!r} is not among the dropped files.")
        return self.folder / name

    def as_dropped(self, text: str) -> str:
        """Return a message with the temporary folder taken out of its paths."""
        for separator in "/\\":
            text = text.replace(f"{self.folder}{separator}", "")
        return text

    def close(self) -> None:
        """Delete the copies."""
        self._temporary.cleanup()


def _require_acceptable(files: Sequence[Dropped]) -> None:
    if not files:
        raise ZafuError("That holds no files. Drop a recording, or a study's folder.")
    if len(files) > MAX_FILES:
        raise ZafuError(f"That is {len(files):,} files; the limit is {MAX_FILES:,}. {_TOO_MUCH}")
    size = sum(file.size for file in files)
    if size > MAX_BYTES:
        raise ZafuError(
            f"That is {size / 1e9:,.1f} GB; the limit is {MAX_BYTES / 1e9:g} GB. {_TOO_MUCH}"
        )
    if size + _SPARE_BYTES > shutil.disk_usage(tempfile.gettempdir()).free:
        raise ZafuError(
            f"There is no room in {tempfile.gettempdir()} for a copy of {size / 1e9:,.1f} GB."
            f" {_TOO_MUCH}"
        )
    seen = set()
    for file in files:
        if not _stays_inside(file.path):
            raise ZafuError(f"The name {file.path[:80]!r} cannot be used. Rename the file.")
        if file.path.casefold() in seen:
            raise ZafuError(f"Two files are named {file.path}. Rename one, or drop their folders.")
        seen.add(file.path.casefold())


def _stays_inside(path: str) -> bool:
    parts = path.split("/")
    if "\0" in path or len(path.encode(errors="replace")) > _MAX_PATH_BYTES:
        return False
    # On Windows a part with a backslash or a drive is not its own name.
    return all(
        part.strip(". ")
        and Path(part).name == part
        and len(part.encode(errors="replace")) <= _MAX_NAME_BYTES
        for part in parts
    )
