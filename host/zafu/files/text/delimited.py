"""The shape of a text table of samples, however it was saved."""

import csv
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from zafu.errors import ZafuError
from zafu.files.names import electrode
from zafu.files.options import MAX_CHANNELS, volts_per
from zafu.files.text.numbers import (
    GROUPED,
    decimal_mark,
    doubtful_comma,
    proven_decimal_mark,
    split_thousands,
)
from zafu.text import PLAIN_CHARACTERS, encoding_of

MAX_BYTES = 4_000_000_000
MISSING_WORDS = ("nan", "-nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf")
SIDEWAYS_CELLS = 40
"""A line that holds a channel has more."""
_HEAD_BYTES = 1 << 18
_HEAD_LINES = 600
_LONG_LINE = 4000  # characters, in a file that has a channel on each line
_PROBES, _LONG_PROBES = 40, 5  # lines
_MOST_UNDECODED = 0.02  # of the characters; a file with more is not text
_LONGEST_ROW = 32 * MAX_CHANNELS
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d+|\.)?|[.,]\d+)([eE][-+]?\d+)?")
_QUOTED = re.compile(r"^[\[(]?'(.*)'[\])]?$")  # as Python prints a list, and PhysioNet a heading
_REMARK = re.compile(r"%|#(?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's error value
_OTHER_UNIT = re.compile(
    r"(?i)[nuµμm]?s(ecs?)?|(milli)?seconds|min|bpm|hz|%|units?|counts?|[(\[].*[)\]]"
)
_TIME_OF_DAY = re.compile(r"\d:\d\d:\d\d")
_DELIMITERS = (",", "\t", ";", "|", " ")


@dataclass(frozen=True)
class Shape:
    """How a text table is laid out."""

    path: Path
    encoding: str
    delimiter: str
    decimal: str
    preamble: str
    """All the text above the first row."""
    header: list[str] | None
    sample: list[list[str]]
    """The cells of some early rows."""
    skipped_lines: int
    width: int
    sideways: bool
    """Each line is a channel, not a sample."""
    lines: list[str] = field(default_factory=list)
    """The file's first lines."""
    notes: list[str] = field(default_factory=list)
    """Warnings, each to follow the file's name."""


def is_number(cell: str) -> bool:
    return len(cell) < 64 and bool(_NUMBER.fullmatch(cell) or GROUPED.fullmatch(cell))


def first_lines(path: Path) -> tuple[str, list[str]]:
    """Return a file's encoding, and enough of its lines to tell its kind."""
    with path.open("rb") as file:
        head = file.read(8192)
    encoding = encoding_of(head)
    return encoding, head.decode(encoding, errors="replace").splitlines()


def find_shape(path: Path) -> Shape:
    """Work out the encoding, delimiter, decimal mark and header from the file's first lines."""
    if path.stat().st_size > MAX_BYTES:
        raise ZafuError(f"{path} is over the limit of {MAX_BYTES:,} bytes for text. Split it.")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    encoding = encoding_of(head)
    text = head.decode(encoding, errors="replace").translate(PLAIN_CHARACTERS)
    lines = re.split(r"\r\n|\r|\n", text)
    if len(head) == _HEAD_BYTES and len(lines[-1]) < _HEAD_BYTES / 8:
        lines.pop()
    top, lines = lines, lines[:_HEAD_LINES]
    filled = [line for line in lines if line.strip(' \t,;"') and line.lstrip()[0] not in "%#"]
    probes = _probes(filled)
    delimiter = _delimiter(probes, filled[0]) if probes else ","
    sample = [
        cells for line in probes if any(map(is_number, cells := split_cells(line, delimiter)))
    ]
    if len(sample) * 2 <= len(probes) or text.count("\ufffd") > _MOST_UNDECODED * len(text):
        raise ZafuError(
            f"{path} holds no table of samples, and is in no other format that Zafu knows. Is it"
            " the right file? If so, export it as EDF or CSV."
        )
    width = statistics.mode(map(len, sample))
    numeric = [
        index
        for index in range(width)
        if 2 * sum(index < len(cells) and is_number(cells[index]) for cells in sample) > len(sample)
    ]
    rows = [split_cells(line[:_LONGEST_ROW], delimiter) for line in lines]
    first = next((index for index, cells in enumerate(rows) if _is_data(cells, numeric)), 0)
    header, skipped = _header(rows, first, width, numeric, delimiter)
    line_count = max(path.stat().st_size / len(head), 1) * len(filled)
    sideways = not header and SIDEWAYS_CELLS < width > line_count
    if sideways := sideways or len(rows[first]) > MAX_CHANNELS + 8:
        header, skipped = None, first + _numbers_columns(rows[first])
    notes: list[str] = []
    early = [cells for cells in rows[skipped:] if _is_data(cells, numeric)]
    if delimiter == "," and not sideways:
        refuse_split_thousands(path, early, len(header or ()) or _first_width(rows))
    if not (header or sideways):
        header = _narrow_header(path, rows[:first], sample, delimiter, notes)
    decimal = _decimal(sample, early, numeric, notes)
    return Shape(
        path=path,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        preamble="\n".join(lines[:skipped]),
        header=header,
        sample=sample,
        skipped_lines=skipped,
        width=max(width, len(header or ())),
        sideways=sideways,
        lines=top,
        notes=notes,
    )


def _decimal(
    sample: list[list[str]], early: list[list[str]], numeric: list[int], notes: list[str]
) -> str:
    """Return the decimal mark. Where 19,967 leaves it open, an earlier 967 or 0,967 settles it."""

    def columns(rows: list[list[str]]) -> list[list[str]]:
        return [[c[i] for c in rows if i < len(c) and is_number(c[i])] for i in numeric]

    if proven := proven_decimal_mark(columns(sample)):
        return proven
    numbers = columns([*early, *sample])
    if example := doubtful_comma(numbers):
        notes.append(
            f"has numbers such as {example}, whose comma is taken for a decimal mark. If it marks"
            " thousands, save the file without such marks."
        )
    return decimal_mark(numbers)


def _first_width(rows: list[list[str]]) -> int:
    """Return the cells in the first row of numbers, or in the headings above it if fewer."""
    filled = [cells for cells in rows if cells and not _REMARK.match(cells[0])]
    first = next((index for index, cells in enumerate(filled) if any(map(is_number, cells))), 0)
    widths = [len(cells) for cells in filled[max(first - 1, 0) : first + 1]]
    return min((width for width in widths if width > 1), default=1)


def refuse_split_thousands(path: Path, rows: Sequence[Sequence[str]], width: int) -> None:
    """Refuse rows that commas inside their numbers have widened, which shifts every column."""
    if example := split_thousands(rows, width):
        raise ZafuError(
            f"{path} has rows of more than {width} cells: commas seem to be both its separator and"
            f" a mark inside its numbers, as in {example}. Save it without commas between the"
            " thousands, or with semicolons between the cells."
        )


def _probes(lines: list[str]) -> list[str]:
    """Return some late lines, which are surely below any title."""
    count = _PROBES
    if max(map(len, lines), default=0) >= _LONG_LINE:
        lines, count = [line for line in lines if len(line) > _LONG_LINE / 2], _LONG_PROBES
    return [line[:_LONGEST_ROW] for line in lines[len(lines) // 2 :][-count:]]


def _narrow_header(
    path: Path, above: list[list[str]], sample: list[list[str]], delimiter: str, notes: list[str]
) -> list[str] | None:
    """Return headings that are fewer than the cells under them, if their columns can be told."""
    names = next((cells for cells in reversed(above) if cells), [""])
    width = statistics.mode(map(len, sample))
    if names[0][:1] in ("%", "#") or not 1 < len(names) < width or any(map(is_number, names)):
        return None
    found = f"has {width} cells in a row under {len(names)} headings"
    whole = all(re.fullmatch(r"[-+]?\d+", cell) for cells in sample for cell in cells)
    telling = any(electrode(name) or name.lower().startswith(("time", "ch")) for name in names)
    if delimiter == "," and whole and (telling or width == 2 * len(names)):
        raise ZafuError(
            f"{path} {found}: commas seem to be both its separator and its decimal mark. Save it"
            " with semicolons between the cells, or with decimal points."
        )
    if not telling:
        if delimiter != " " and ":" not in "".join(names):
            notes.append(f"{found}, which are taken for a title.")
        return None
    numbers = [int(cells[0]) for cells in sample if cells[0].isdecimal()]
    numbered = len(numbers) == len(sample) and numbers == sorted(set(numbers))
    if width == len(names) + 1 and numbered and not names[0].lower().startswith(("t", "sample")):
        notes.append(f"{found}. The first cell is taken for the row's number, as R writes it.")
        return ["", *names]
    notes.append(f"{found}. They are taken to head the first columns.")
    return names


def split_cells(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == " " else line
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(probes: list[str], first_line: str) -> str:
    """Choose the delimiter that leaves the most characters inside numbers."""
    if all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for line in probes):
        # Two columns of integers, or one with decimal commas?
        one_column = (
            not all("," in line for line in probes)
            or any(re.search(r",0\d|^\s*-0,", line) for line in probes)
            or ("," not in first_line and len(first_line.split()) == 1)
        )
        return ";" if one_column else ","

    def covered(delimiter: str) -> int:
        cells = (cell for line in probes for cell in split_cells(line, delimiter))
        return sum(len(cell) for cell in cells if is_number(cell) and not _is_row(cell, probes))

    best = max(_DELIMITERS, key=covered)
    # A space also splits dates from times, so it must not win by that alone.
    others = [mark for mark in _DELIMITERS[:-1] if all(mark in line for line in probes[:-1])]
    rival = max(others, key=covered, default=best)
    return rival if best == " " and covered(rival) > covered(best) / 2 else best


def _is_row(cell: str, lines: list[str]) -> bool:
    """Tell 512,498,530 in a line of its own, which is three numbers, from one with thousands."""
    if _NUMBER.fullmatch(cell) or cell not in map(str.strip, lines):
        return False
    return not re.fullmatch(r"[-+]?\d{1,3}(,\d{3}\.|\.\d{3},)\d+", cell) or not re.search(
        r"[,.]0\d\d[,.]", "".join(lines)
    )


def _is_data(cells: list[str], numeric: list[int]) -> bool:
    found = [cells[index].lower() if index < len(cells) else "" for index in numeric]
    valid = [is_number(cell) or cell in MISSING_WORDS for cell in found]
    clean = all(good or not cell for good, cell in zip(valid, found, strict=True))
    return clean and 2 * sum(valid) > len(valid) and cells[0][:1] not in ("%", "#")


def _is_unit(cell: str) -> bool:
    return cell.strip("()[]") in ("s", "ms", "-", "a.u.") or bool(volts_per(cell.strip("()[]")))


def _are_units(cells: list[str], above: list[list[str]], width: int, numeric: list[int]) -> bool:
    """Tell a row of units under a header, though some columns, such as a clock, may have none."""
    names = next((row for row in reversed(above) if row), [])
    if len(names) != width or any(map(is_number, [*names, *cells])) or len(cells) > width:
        return False
    filled = [cells[index] for index in numeric if index < len(cells) and cells[index]]
    units = [cell for cell in filled if _is_unit(cell) or _OTHER_UNIT.fullmatch(cell)]
    return 2 * len(units) > len(filled) and not _REMARK.match(names[0])


def _numbers_columns(cells: list[str]) -> bool:
    """Tell the names that pandas gives to unnamed columns. A long line's last one may be cut."""
    names = cells[not cells[0] : max(len(cells) - 1, 3)] if cells else [""]
    return counts_from_zero(names)


def counts_from_zero(cells: list[str]) -> bool:
    """Tell whether these cells are the numbers 0, 1, 2 and so on."""
    return all(
        _NUMBER.fullmatch(c) and float(c.replace(",", ".")) == n for n, c in enumerate(cells)
    )


def _header(
    rows: list[list[str]], first: int, width: int, numeric: list[int], delimiter: str
) -> tuple[list[str] | None, int]:
    """Return the column names, with any row of units folded in, and the lines to skip."""
    if width > 2 and len(rows[first]) == width and _numbers_columns(rows[first]):
        return None, first + 1
    units: list[str] = []
    skipped = first
    for index in reversed(range(first)):
        cells = [_QUOTED.sub(r"\1", cell) for cell in rows[index]]
        commented = bool(cells and _REMARK.match(cells[0]))
        if commented:
            cells[0] = cells[0].lstrip("%# ")
            cells = cells[1:] if delimiter == " " and not cells[0] else cells
        words = sum(bool(cell) and not is_number(cell) for cell in cells)
        figures = sum(is_number(cells[column]) for column in numeric if column < len(cells))
        fits = len(cells) == width or (len(cells) > width > 1 and delimiter != " ")
        pairs = zip(cells, rows[first], strict=False)
        stamped = index > 0 and any(all(map(_TIME_OF_DAY.search, pair)) for pair in pairs)
        is_spoilt_row = stamped or 2 * figures + (index > 0) > len(numeric)
        if fits and not commented and is_spoilt_row:
            first = skipped = index
            continue
        only_units = fits and 2 * sum(map(_is_unit, cells)) > width
        if not units and (only_units or _are_units(cells, rows[:index], width, numeric)):
            units, skipped = [cell.strip("()[]") for cell in cells], index + 1
            continue
        if not fits or 2 * words < width or (width == 1 and re.search(r"[=:]", cells[0])):
            continue
        if not units:
            return cells, first if commented or width == 1 else index + 1
        units += [""] * len(cells)
        named = zip(cells, units, strict=False)
        return [f"{name} ({unit})" if unit else name for name, unit in named], skipped
    return [f"({unit})" for unit in units] or None, skipped
