"""Archives and workbooks, unpacked into a folder that lasts while they are read."""

import bz2
import csv
import datetime
import gzip
import lzma
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError
from zafu.files.options import require_room
from zafu.files.origin import Origin
from zafu.sessions.session import FACTS_NAME, read_facts
from zafu.wording import listed

MAX_BYTES = 4_000_000_000
MAX_MEMBERS = 2000
_MOST_RATIO = 200  # samples do not pack so well; only a file made to fill the disk does
_FREE_BYTES = 50_000_000
_STREAMS: dict[bytes, tuple[str, Callable[[Path], Any]]] = {
    b"\x1f\x8b\x08": ("gzip", gzip.open),
    b"BZh91AY": ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
_OWN_PACKING = (".fif.gz", ".xdfz")
_HEADERS = (".vhdr", ".set", ".hea", ".easy", ".lay", ".edf", ".bdf", ".xdf", ".fif", ".nedf")
_NO_RECORDINGS = (".md", ".pdf", ".json", ".png", ".jpg", ".html", ".xml", ".ini", ".db")


def container_of(path: Path) -> str | None:
    """Name the archive or workbook that a file is, by its first bytes."""
    if path.is_dir() or path.name.lower().endswith(_OWN_PACKING):
        return None
    with path.open("rb") as file:
        head = file.read(8)
    if head.startswith(b"PK\x03\x04") and path.suffix.lower() not in (".npz", ".ods"):
        return "zip"
    return next((name for mark, (name, _) in _STREAMS.items() if head.startswith(mark)), None)


def unpack(path: Path, folder: Path, origin: Origin) -> tuple[Path, str]:
    """Unpack into the folder. Return the one recording there, and the container's kind."""
    limit = min(MAX_BYTES, max(_FREE_BYTES, _MOST_RATIO * path.stat().st_size))
    kind = container_of(path)
    origin.format = f"a whole {kind} file"
    if kind != "zip":
        name, opener = next(stream for stream in _STREAMS.values() if stream[0] == kind)
        packed = path.suffix.lower() in (".gz", ".gzip", ".bz2", ".xz")
        inner = folder / (path.stem if packed else path.name)
        with opener(path) as source, inner.open("wb") as target:
            while data := source.read(1 << 22):
                _require_size(path, target.tell() + len(data), limit)
                target.write(data)
        if (
            inner.suffix.lower() == ".easy"
            and (info := path.with_name(inner.stem + ".info")).is_file()
        ):
            shutil.copy(info, folder)  # Enobio's electrode names
        return inner, name
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        _require_size(path, sum(member.file_size for member in members), limit)
        if len(members) > MAX_MEMBERS:
            raise ZafuError(f"{path} holds over {MAX_MEMBERS:,} files. Unpack it, and name one.")
        if any(member.flag_bits & 1 for member in members):
            raise ZafuError(f"{path} has a password. Unpack it, and name the recording.")
        if "xl/workbook.xml" in archive.namelist():
            return _sheet_as_text(path, folder, origin), "xlsx"
        archive.extractall(folder)
    return _recording_in(path, folder), "zip"


def session_facts_in(path: Path) -> dict[str, Any] | None:
    """Return the ``session.json`` of a zipped session, without unpacking its signals."""
    if not (path.is_file() and zipfile.is_zipfile(path)):
        return None
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
        members = [each for each in archive.infolist() if Path(each.filename).name == FACTS_NAME]
        if len(members) != 1:
            return None
        _require_size(path, members[0].file_size, _FREE_BYTES)
        return read_facts(Path(archive.extract(members[0], folder)).parent)


def _require_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise ZafuError(
            f"{path} unpacks to over {limit:,} bytes, the limit for an archive of its size. If it"
            " is a recording, unpack it yourself."
        )


def _recording_in(path: Path, folder: Path) -> Path:
    files = [
        file
        for file in sorted(folder.rglob("*"))
        if file.is_file() and not file.name.startswith(".") and "__MACOSX" not in file.parts
    ]
    rules: tuple[Callable[[str], bool], ...] = (
        lambda name: name == FACTS_NAME,
        lambda name: name.endswith(_HEADERS),
        lambda name: name == "bvp.csv",  # Empatica's, among its slower sensors
        lambda name: not (name.endswith(_NO_RECORDINGS) or name.startswith(("readme", "licen"))),
    )
    found = next(
        (hits for rule in rules if (hits := [f for f in files if rule(f.name.lower())])), []
    )
    if len(found) != 1:
        names = listed([file.name for file in found or files], 5) or "nothing"
        raise ZafuError(f"{path} holds {names}, not one recording. Unpack it, and name one file.")
    return found[0]


def _sheet_as_text(path: Path, folder: Path, origin: Origin) -> Path:
    """Write the longest sheet as CSV, so that a workbook gives what its text would."""
    import openpyxl

    text = folder / path.name
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
        sheet = max(sheets, key=lambda sheet: sheet.max_row or 0)
        if others := [s.title for s in sheets if s is not sheet and (s.max_row or 2) > 1]:
            origin.warn(f"Only sheet {sheet.title} of {path.name} is read, not {listed(others)}.")
        sheet.reset_dimensions()  # some programs state them wrongly
        with text.open("w", encoding="utf-8", newline="") as target:
            writer = csv.writer(target, delimiter=";", lineterminator="\n")
            for count, row in enumerate(sheet.values, 1):
                require_room(path, 1, count * len(row))
                writer.writerow(map(_cell, row))
    return text


def _cell(value: object) -> object:
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="microseconds")
    return " ".join(value.split()) if isinstance(value, str) else value
