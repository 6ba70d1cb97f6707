"""Reading the cells of a text table whose shape is known."""

import csv
import io
import os
import statistics
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TextIO

import numpy as np
import pandas as pd

from zafu.files.options import require_room
from zafu.files.text.delimited import (
    MISSING_WORDS,
    SIDEWAYS_CELLS,
    Shape,
    counts_from_zero,
    is_number,
    split_cells,
)
from zafu.files.text.numbers import ungrouped
from zafu.text import PLAIN_CHARACTERS, read_text

WIDE_ROWS = "wide rows"
"""The key, in a table's ``attrs``, of the lines that have more cells than it has columns."""
LINE_NAMES = "line names"
"""The key of the name, perhaps empty, that opens each line of a sideways table."""
_MAX_SIDEWAYS_BYTES = 100_000_000
_BLOCK_CHARACTERS = 1 << 20


def read_cells(shape: Shape, columns: Sequence[int]) -> pd.DataFrame:
    """Return these columns by number. A column that holds any text is left as text."""
    line_bytes = statistics.mean(len(",".join(cells)) + 1 for cells in shape.sample)
    require_room(shape.path, len(columns), shape.path.stat().st_size / line_bytes / 2)
    with warnings.catch_warnings(action="ignore"):
        table = _read_flawless(shape, columns)
        return _read_by_blocks(shape, columns) if table is None else table


def _separator(shape: Shape) -> str:
    return r"\s+" if shape.delimiter == " " else shape.delimiter


def _read_flawless(shape: Shape, columns: Sequence[int]) -> pd.DataFrame | None:
    """Let pandas read the file itself, which is fastest, if it holds only full rows of numbers."""
    numeric = all(is_number(cell) for cells in shape.sample for cell in cells)
    if not (numeric and shape.encoding == "utf-8" and 2 * len(columns) > shape.width):
        return None
    with shape.path.open("rb") as file:
        file.seek(-1, os.SEEK_END)
        if file.read() != b"\n":
            return None
    try:
        table = pd.read_csv(
            shape.path,
            sep=_separator(shape),
            decimal=shape.decimal,
            header=None,
            skiprows=shape.skipped_lines,
            quoting=csv.QUOTE_NONE,
            compression=None,
            dtype=float,
            na_filter=False,
        )
    except ValueError:
        return None
    return table[list(columns)] if table.shape[1] == shape.width else None


def _read_by_blocks(shape: Shape, columns: Sequence[int]) -> pd.DataFrame:
    wide: list[str] = []

    def parse(block: bytes) -> pd.DataFrame:
        wide.extend(_wide_lines(block, shape))
        return pd.read_csv(
            io.BytesIO(block),
            sep=_separator(shape),
            decimal=shape.decimal,
            usecols=list(columns),
            index_col=False,
            skipinitialspace=b'"' in block,  # slow, and numbers need it only inside quotes
            keep_default_na=False,
            na_values=["", " "],
            low_memory=False,
        )

    workers = min(os.cpu_count() or 1, 8)
    parts: list[Future[pd.DataFrame]] = []
    with (
        shape.path.open(encoding=shape.encoding, errors="replace") as file,
        ThreadPoolExecutor(workers) as pool,  # pandas parses without the interpreter's lock
    ):
        for _ in range(shape.skipped_lines):
            file.readline()
        for block in _blocks(file, shape):
            parts.append(pool.submit(parse, block))
            wait(parts[: -2 * workers][-1:])  # so that unparsed text cannot pile up
        tables = [part.result() for part in parts]
        table = pd.concat([part for part in tables if len(part)] or tables, ignore_index=True)
    table = table.rename(columns=int)
    table.attrs[WIDE_ROWS] = _Lines(wide)
    return table


class _Lines(list[str]):
    """pandas copies a table's ``attrs`` at every step, which a long list would make slow."""

    def __deepcopy__(self, _: object) -> "_Lines":
        return self


def _wide_lines(block: bytes, shape: Shape) -> list[str]:
    mark, letters = shape.delimiter.encode(), np.frombuffer(block, np.uint8)
    marks, ends = (np.count_nonzero(letters == code) for code in (mark[0], ord("\n")))
    if marks == ends * (shape.width - 1):
        return []
    suspects = (
        line.decode()
        for line in block.split(b"\n")
        if line.rstrip(b" " + mark).count(mark) >= shape.width and line[:1] not in b"%#"
    )
    return [
        line[:100]
        for line in suspects
        if len(split_cells(line[:100_000], shape.delimiter)) > shape.width
    ]


def _blocks(file: TextIO, shape: Shape) -> Iterator[bytes]:
    """Yield whole rows under a header of numbers, without a last line that was cut short."""
    header = shape.delimiter.join(map(str, range(shape.width))) + "\n"
    while text := file.read(_BLOCK_CHARACTERS):
        text = "".join((header, text, file.readline(_BLOCK_CHARACTERS)))
        if not text.isascii() or "\0" in text or "\x1a" in text:
            text = text.translate(PLAIN_CHARACTERS)
        end = text.rfind("\n") + 1
        yield (text[:end] if text[end:] and _is_cut(text[end:], shape) else text).encode()


def _is_cut(line: str, shape: Shape) -> bool:
    """Judge a last line that has no line end by its cells, and by its last number's decimals."""
    cells = split_cells(line[:100_000], shape.delimiter)
    if len(cells) < statistics.mode(map(len, shape.sample)):
        return True
    above = [row[len(cells) - 1] for row in shape.sample if len(row) >= len(cells)]
    if not above or not all(map(is_number, above)):
        return False
    decimals = {len(cell.partition(shape.decimal)[2]) for cell in above}
    shorter = len(cells[-1].partition(shape.decimal)[2]) < min(decimals)
    return not is_number(cells[-1]) or (shorter and len(decimals) == 1)


def as_numbers(column: pd.Series, decimal: str = ".") -> np.ndarray:
    """Return a column as floats, with NaN for whatever is not a number.

    ``decimal`` is the table's mark, which settles a column that holds only cells such as 1,205.
    """
    if column.dtype.kind in "fiu":
        return column.to_numpy(float)
    cells = column.to_numpy(object, copy=True)
    text = [index for index, cell in enumerate(cells) if isinstance(cell, str)]
    cells[text] = ungrouped([cell.strip() for cell in cells[text]], decimal)
    return np.asarray(pd.to_numeric(cells, errors="coerce"), float)


def read_sideways(shape: Shape) -> pd.DataFrame:
    """Return a file that has a channel on each line, as columns, with any names in ``attrs``."""
    lines = read_text(shape.path, _MAX_SIDEWAYS_BYTES).translate(PLAIN_CHARACTERS).split("\n")
    rows = [split_cells(line, shape.delimiter) for line in lines[shape.skipped_lines :]]
    rows = [cells for cells in rows if len(cells) > SIDEWAYS_CELLS]
    require_room(shape.path, len(rows), max(map(len, rows), default=0))
    firsts = [cells[0] for cells in rows]
    named = all(cell[:1].isalpha() and cell.lower() not in MISSING_WORDS for cell in firsts)
    start = int(named or (len(rows) > 2 and counts_from_zero(firsts)))
    table = pd.DataFrame(
        {index: pd.Series(row[start:], dtype=object) for index, row in enumerate(rows)}
    )
    table.attrs[LINE_NAMES] = firsts if named else [""] * len(rows)
    return table
