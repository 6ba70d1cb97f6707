"""Taking sessions off the computer, as zip files that are made as they are sent."""

import contextlib
import io
import json
import os
import threading
import time
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple
from urllib.parse import quote

from flask import Response, abort

from zafu.live.archive import Archive
from zafu.sessions.session import EVENTS_NAME, FACTS_NAME, JOURNAL_NAME, read_facts

_MOST_DOWNLOADS = 3
_PIECE_BYTES = 1 << 18
_ZIP_YEARS = ((1980, 1, 1, 0, 0, 0), (2107, 1, 1, 0, 0, 0))
_TABLES = (EVENTS_NAME, "results.json")
_PRIVATE = ("screening", "screened", "checksums")


class Member(NamedTuple):
    """One file of a zip."""

    name: str
    file: IO[bytes]
    size: int
    changed: tuple[int, int, int, int, int, int]


class _Pieces(io.RawIOBase):
    """A file that cannot seek, and hands on what is written to it."""

    def __init__(self) -> None:
        self.written = bytearray()

    def write(self, data: Any) -> int:
        self.written += data
        return len(data)

    def take(self) -> bytes:
        piece, self.written = bytes(self.written), bytearray()
        return piece


def session_files(folder: Path, *, report: bool) -> list[Path]:
    """Return a session's own files. Links are not followed."""
    return [
        path
        for top, _, names in os.walk(folder)
        for path in (Path(top, name) for name in sorted(names))
        if path.is_file() and not path.is_symlink()
        if report or path.relative_to(folder).parts[0] != "report"
    ]


def tables_among(files: list[Path]) -> list[Path]:
    """Return the events and a report's tables."""
    return [path for path in files if path.suffix == ".csv" or path.name in _TABLES]


def shareable_facts(folder: Path) -> Member:
    """Return ``session.json`` without the screening, which is health data, or its checksums."""
    facts = {key: value for key, value in read_facts(folder).items() if key not in _PRIVATE}
    text = json.dumps(facts, indent=2, ensure_ascii=False)
    return text_member(f"{folder.name}/{FACTS_NAME}", text.encode(errors="replace"))


def text_member(name: str, data: bytes) -> Member:
    """Return a member that is no file on the disk."""
    return Member(name, io.BytesIO(data), len(data), time.localtime()[:6])


def file_members(folder: Path, files: list[Path], name: str = "") -> Iterator[Member]:
    """Yield a folder's files, under its own name or another."""
    with contextlib.ExitStack() as stack:
        # All are opened first, so that a correction in the meantime cannot mix two states.
        opened = [(path, stack.enter_context(path.open("rb")), path.stat()) for path in files]
        for path, file, found in opened:
            inner = f"{name or folder.name}/{path.relative_to(folder).as_posix()}"
            yield Member(inner, file, found.st_size, time.localtime(found.st_mtime)[:6])


def session_members(archive: Archive, folder: Path) -> Iterator[Member]:
    """Yield a whole session. A rescued copy stands in for the one that the disk cut."""
    rescue = archive.rescues.get(folder.name)
    if not (rescue and rescue.whole):
        reported = archive.row(folder)["report"] == "ready"
        yield from file_members(folder, session_files(folder, report=reported))
    if rescue:
        name = folder.name if rescue.whole else f"{folder.name}/rescued"
        yield from file_members(rescue.folder, [rescue.folder / JOURNAL_NAME], name)


def zipped(members: Iterable[Member]) -> Iterator[bytes]:
    """Yield a zip file in small pieces. Signals hardly shrink, so nothing is compressed."""
    pieces = _Pieces()
    with zipfile.ZipFile(pieces, "w") as archive:
        for name, file, left, changed in members:
            entry = zipfile.ZipInfo(name, min(max(changed, _ZIP_YEARS[0]), _ZIP_YEARS[1]))
            entry.file_size = left
            entry.external_attr = 0o644 << 16
            with archive.open(entry, "w") as member:
                while data := file.read(min(left, _PIECE_BYTES)):
                    left -= member.write(data)
                    yield pieces.take()
    yield pieces.take()


class Downloads:
    """Answers with zip files, a few at a time, so that some threads are left for a Stop."""

    def __init__(self) -> None:
        self._places = threading.Semaphore(_MOST_DOWNLOADS)

    def response(self, members: Iterable[Member], name: str) -> Response:
        """Return a download that is made as it is sent."""
        if not self._places.acquire(blocking=False):
            abort(429, "Other downloads are running. Wait for one to end.")
        response = Response(zipped(members), mimetype="application/zip")
        response.call_on_close(self._places.release)
        return named(response, name)


def named(response: Response, name: str) -> Response:
    """Make a response a download with this name."""
    response.headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return response
