"""The text that ADInstruments' LabChart exports: blocks of rows, each under its own header."""

import io
import re
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from zafu.errors import ZafuError
from zafu.files.arrays import Signals, as_raw
from zafu.files.options import LoadOptions, require_room, volts_per
from zafu.files.origin import Origin
from zafu.files.text.cells import as_numbers
from zafu.files.text.delimited import first_lines, split_cells
from zafu.numerics.windows import FloatArray
from zafu.text import PLAIN_CHARACTERS, guessed_code_page, read_text

_MAX_BYTES = 1_000_000_000
_BLOCK = re.compile(r'(?im)^[ "]*(?=Interval=)')
_FIELD = re.compile(r'(?m)^[ "]*([A-Za-z]+)=[ "]*([\t,;| ]?)(.*)$')
_FIRST_ROW = re.compile(r'(?m)^[ "]*[-+]?\d')
_PERIOD = re.compile(r"(\d[\d.,]*(?:[eE]-?\d+)?) ?(m?)s")
_COMMENT = re.compile(r"#(?:\*|\d+) ?([^#]*)")  # for all channels, or for one


def is_labchart(path: Path) -> bool:
    """Tell by the header's first field and its channels' titles."""
    top = "\n".join(first_lines(path)[1]).lower()
    return "interval=" in top and "channeltitle=" in top


def read_labchart(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read the channels and the comments. Blocks are joined, with a bad mark at each seam."""
    origin.format = "LabChart text"
    require_room(path, 1, path.stat().st_size / 8)
    text = read_text(path, _MAX_BYTES).translate(PLAIN_CHARACTERS)
    if first_lines(path)[0] == "cp1252":
        origin.warn(guessed_code_page(path))
    blocks = [block for part in _BLOCK.split(text)[1:] if (block := _block(part))]
    if not blocks:
        raise ZafuError(f"{path} holds LabChart's header, but no samples. Export it again.")
    signals = blocks[0]
    layouts = {(each.rate_hz, *each.labels, *each.volts) for each in blocks}
    if len(layouts) > 1:
        raise ZafuError(
            f"The blocks of {path} differ in their rate, channels or units. Export one at a time."
        )
    rate_hz, markers, start = options.rate_hz or signals.rate_hz, [], 0
    for block in blocks:
        if start:
            markers.append((start / rate_hz, "BAD_boundary"))
        markers += [((start + s * block.rate_hz) / rate_hz, name) for s, name in block.markers]
        start += block.values.shape[1]
    if len(blocks) > 1:
        origin.warn(f"{path.name} holds {len(blocks)} blocks, which are joined end to end.")
    signals.values = np.hstack([block.values for block in blocks])
    signals.rate_hz, signals.markers = rate_hz, markers
    return as_raw(path, signals, options, origin)


def _block(text: str) -> Signals | None:
    first_row = _FIRST_ROW.search(text)
    if not first_row:
        return None
    found = {
        name.lower(): (mark, rest) for name, mark, rest in _FIELD.findall(text[: first_row.start()])
    }
    delimiter = found["channeltitle"][0] or "\t"
    fields = {name: split_cells(rest, delimiter) for name, (_, rest) in found.items()}
    labels, period = fields["channeltitle"], _PERIOD.search(found["interval"][1])
    if not period:
        raise ValueError("it states no interval")
    period_s = float(period[1].replace(",", ".")) / (1000 if period[2] else 1)
    rate_hz = float(f"{1 / period_s:.6g}")
    values, comments = _rows(text[first_row.start() :], delimiter, len(labels))
    units = [_unit(fields, channel) for channel in range(len(labels))]
    signals = Signals(values, rate_hz, labels, list(map(volts_per, units)))
    signals.foreign = {
        n: unit for n, unit in zip(labels, units, strict=True) if not volts_per(unit)
    }
    signals.markers = [(row / rate_hz, comment) for row, comment in comments]
    return signals


def _unit(fields: dict[str, list[str]], channel: int) -> str:
    """Return the unit to which the channel was converted, or else that of its range."""
    converted, reach = (
        "".join(fields.get(name, [])[channel : channel + 1]) for name in ("unitname", "range")
    )
    return converted if converted not in ("", "*") else reach.partition(" ")[2]


def _rows(text: str, delimiter: str, channels: int) -> tuple[FloatArray, list[tuple[int, str]]]:
    """Return the samples, which follow any date and time, and the comments, which end a row."""
    lines = [line.partition("#") for line in text.split("\n") if line.strip(' \t,;"')]
    comments = [
        (row, name)
        for row, (_, mark, rest) in enumerate(lines)
        for words in (_COMMENT.findall(mark + rest) if mark else ())
        if (name := words.strip(' \t,;"'))
    ]
    width = len(split_cells(lines[0][0].rstrip('"'), delimiter))
    if width < channels:
        raise ValueError(f"it names {channels} channels, but its rows have {width} cells")
    table = pd.read_csv(
        io.StringIO("\n".join(cells.removesuffix(f'{delimiter}"') for cells, _, _ in lines)),
        sep=delimiter,
        header=None,
        names=range(width),
        usecols=range(width - channels, width),
        index_col=False,
        decimal="," if delimiter != "," and "," in lines[-1][0] else ".",
        low_memory=False,
    )
    return np.array([as_numbers(table[column]) for column in table]), comments
