"""Reading small text files as people save them."""

import codecs
import logging
import tomllib
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError

MAX_TOML_BYTES = 1_000_000
PLAIN_CHARACTERS = {0x2212: "-", 0xA0: " ", 0x202F: " "} | dict.fromkeys((0, 0x1A, 0x200B, 0xFEFF))
"""For ``str.translate``: what word processors and memory cards leave among numbers."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def encoding_of(head: bytes) -> str:
    """Name the encoding of a file that begins with these bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    head = head.rstrip(b"\0")  # a memory card's unused space is not UTF-16
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[::2].count(0) > len(head) / 4:
        return "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return "cp1252" if 4 * text.count("\ufffd") > beyond_ascii else "utf-8"  # bar a stray byte


def code_page_warning(path: Path) -> str | None:
    """Return what to tell of a small file whose encoding can only be guessed."""
    return guessed_code_page(path) if encoding_of(path.read_bytes()) == "cp1252" else None


def guessed_code_page(path: Path) -> str:
    """Return the warning for a file that is not in Unicode."""
    return f"{path.name} is read as Western European. If names look wrong, save it as UTF-8."


def read_text(path: Path, max_bytes: int) -> str:
    """Return a file's text with plain line ends, whatever its encoding."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise ZafuError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if len(data) > max_bytes:
        raise ZafuError(f"{path} is over the limit of {max_bytes:,} bytes. Is it the right file?")
    text = data.decode(encoding_of(data), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_toml(path: Path) -> dict[str, Any]:
    """Return a TOML file's content."""
    text = read_text(path, MAX_TOML_BYTES)
    if warning := code_page_warning(path):
        logging.getLogger("zafu").warning("%s", warning)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ZafuError(f"{path} is not valid TOML: {error}.") from error
