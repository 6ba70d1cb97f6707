"""Text tables of samples, as recordings."""

import dataclasses
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from zafu.errors import ZafuError
from zafu.files.arrays import Signals, as_raw
from zafu.files.channels import looks
from zafu.files.channels.labels import claims_eeg, is_site, never_eeg
from zafu.files.flags import flagged
from zafu.files.names import kind_of
from zafu.files.options import LoadOptions
from zafu.files.origin import Origin
from zafu.files.text import events
from zafu.files.text.beat_lists import read_beat_list
from zafu.files.text.cells import LINE_NAMES, WIDE_ROWS, as_numbers, read_cells, read_sideways
from zafu.files.text.columns import plain_layout, stated_rate_hz
from zafu.files.text.delimited import (
    MISSING_WORDS,
    Shape,
    find_shape,
    refuse_split_thousands,
)
from zafu.files.text.layouts import Layout, find_layout
from zafu.files.text.rates import place_rows, settle_rate
from zafu.files.text.sorting import sample_rows, sort_by_content
from zafu.files.text.uneven import evened
from zafu.files.timing.clock import Timing
from zafu.files.triggers import told_apart
from zafu.numerics.windows import BoolArray, FloatArray, IntArray
from zafu.text import guessed_code_page
from zafu.wording import listed

_JUDGED_WIDE_ROWS = 1000


def read_table(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read a CSV, TSV or TXT file of samples, whose layout its content tells."""
    shape = find_shape(path)
    if {"onset", "duration"} <= {name.lower() for name in shape.header or ()}:
        raise ZafuError(f"{path} holds only events. Open its recording, and give it as --events.")
    if (beats := read_beat_list(shape, options, origin)) is not None:
        return beats
    layout, cells, numbers, options = _columns(shape, options)
    origin.format, origin.full_scale_uv = layout.format, layout.full_scale_uv
    origin.files += layout.files
    _refuse_if_long(path, layout, cells)
    kept = sample_rows(layout, cells, numbers)
    if kept.sum() < 2:
        raise ZafuError(f"{path} holds fewer than two rows of samples. Is it the right file?")
    _check_cells(path, layout, cells, numbers, kept, origin)
    values = np.empty((len(layout.signals), np.count_nonzero(kept)))
    rows = slice(None) if kept.all() else kept
    for row, index in zip(values, layout.signals, strict=True):
        row[:] = numbers.pop(index)[rows]

    found = place_rows(shape, layout, cells, rows, values, options)
    rate_hz = settle_rate(path, layout, found, options, origin)
    labels = [label or f"Ch{number}" for number, label in enumerate(layout.signals.values(), 1)]
    volts = [layout.volts.get(index) for index in layout.signals]
    signals = Signals(values, rate_hz, labels, volts, {}, found.places)
    times_s: FloatArray = found.places / rate_hz
    if not options.rate_hz and (even := _evened_pulse(signals, layout, found)):
        (signals.values, times_s), signals.places = even, None
        found.notes = [f"was sampled unevenly, so it is resampled at {rate_hz:g} Hz by its stamps."]
    signals.markers = _markers(shape, layout, cells, kept, times_s, origin)
    signals.flagged = flagged(
        layout.flags, lambda index: as_numbers(cells[index])[kept], found.places, rate_hz
    )
    named = zip(layout.signals, labels, strict=True)
    signals.foreign = {
        label: layout.foreign[index] for index, label in named if index in layout.foreign
    }
    signals.vouched = layout.known
    _tell(shape, layout, cells, found, origin)
    raw = as_raw(path, signals, options, origin)
    origin.columns = _roles(shape, layout, len(cells.columns))
    return raw


def _columns(
    shape: Shape, options: LoadOptions
) -> tuple[Layout, pd.DataFrame, dict[int, FloatArray], LoadOptions]:
    """Return what each column is, the cells, the signals' numbers, and the remaining options."""
    if shape.sideways:
        cells = read_sideways(shape)
        names = cells.attrs.pop(LINE_NAMES)
        layout = plain_layout(dataclasses.replace(shape, header=names, width=len(names)))
        layout.rate_hz, layout.headings = stated_rate_hz(shape), names
    else:
        layout = find_layout(shape)
        if len(options.names) == shape.width > len(layout.signals):
            _take_named(layout, options.names)
        wanted = [*layout.signals, *layout.markers, *(flag.column for flag in layout.flags)]
        others = [layout.time, layout.counter, layout.milliseconds]
        others += [layout.dates, layout.unnamed_markers]
        cells = read_cells(
            shape, sorted({*wanted, *(index for index in others if index is not None)})
        )
        if shape.delimiter == ",":
            wide = [line.split(",") for line in cells.attrs.get(WIDE_ROWS, ())[:_JUDGED_WIDE_ROWS]]
            refuse_split_thousands(shape.path, [*shape.sample, *wide], shape.width)
    numbers = {index: as_numbers(cells[index], shape.decimal) for index in layout.signals}
    if not layout.known:
        sort_by_content(layout, cells, numbers)
    if len(options.names) == shape.width > len(layout.signals) and not shape.sideways:
        _take_named(layout, options.names)
        names = [options.names[index] for index in layout.signals]
        options = dataclasses.replace(options, channels=names)
    if not layout.signals:
        raise ZafuError(
            f"{shape.path} has no column of samples, only times or labels. Is it the right file?"
        )
    return layout, cells, numbers, options


def _evened_pulse(
    signals: Signals, layout: Layout, found: Timing
) -> tuple[FloatArray, FloatArray] | None:
    """Go by the stamps, if they are all that tells the time of a table of slow waves."""
    if found.stamps_s is None or layout.device_hz or layout.flags:
        return None
    parts = looks.segments(signals.values.shape[1], signals.rate_hz)
    for label, values in zip(signals.labels, signals.values, strict=True):
        segments = np.array([values[part] for part in parts])
        if kind_of(label) == "eeg" and (
            claims_eeg(label) or not looks.is_slow(segments, signals.rate_hz)
        ):
            return None
    return evened(signals.values, found.stamps_s, found.places, signals.rate_hz)


def _refuse_if_long(path: Path, layout: Layout, cells: pd.DataFrame) -> None:
    """A table with a row for each channel at each time would pass for one fast channel."""
    for index in layout.markers if len(layout.signals) == 1 else ():
        names = cells[index].dropna().astype(str).unique() if cells[index].notna().all() else []
        if len(names) > 1 and all(is_site(name) or kind_of(name) != "eeg" for name in names):
            raise ZafuError(
                f"{path} names its channels ({listed(list(names), 4)}) in a column, a row for each."
                " Save it with a column for each channel."
            )


def _take_named(layout: Layout, names: list[str]) -> None:
    """Given a name for every column, make signals of all but those that ``-`` or a role names."""
    for index, name in enumerate(names):
        keeps_role = index in (layout.time, layout.counter, *layout.markers) and never_eeg(name)
        if name == "-" or index in layout.signals or keeps_role:
            continue
        layout.signals[index] = ""
        layout.time = None if layout.time == index else layout.time
        layout.counter = None if layout.counter == index else layout.counter
        layout.markers = [column for column in layout.markers if column != index]
    layout.signals = dict(sorted(layout.signals.items()))


def _check_cells(
    path: Path,
    layout: Layout,
    cells: pd.DataFrame,
    numbers: dict[int, FloatArray],
    kept: BoolArray,
    origin: Origin,
) -> None:
    """Tell of cells that are neither numbers nor marked as missing; refuse a file full of them."""
    spoilt = [index for index in layout.signals if cells[index].dtype.kind not in "fiu"]
    if not spoilt:
        return
    odd = pd.concat(
        [cells[index][kept & np.isnan(numbers[index])].dropna().astype(str) for index in spoilt]
    ).str.strip()
    odd = odd[~odd.str.lower().isin(("", *MISSING_WORDS))]
    if len(odd):
        found = f"{path.name} has {len(odd)} cells that are not numbers, such as"
        found += f" {odd.iloc[0][:40]!r} in data row {odd.index[0] + 1}."
        if len(odd) > max(kept.sum() / 20, 3):
            raise ZafuError(f"{found} Save plain numbers, without units.")
        origin.warn(f"{found} They are treated as gaps.")


def _markers(
    shape: Shape,
    layout: Layout,
    cells: pd.DataFrame,
    kept: BoolArray,
    times_s: FloatArray | IntArray,
    origin: Origin,
) -> list[tuple[float, str]]:
    if layout.dates is not None and layout.time is not None and layout.markers:
        first_s = as_numbers(cells[layout.time])[kept][0]
        return events.dated_marks(cells[layout.markers[0]], cells[layout.dates], first_s)
    onsets = {}
    restless = []
    for index in list(layout.markers):
        found = events.marks(cells[index])
        if found is None:
            layout.markers.remove(index)
            restless.append(_heading(shape, layout, index))
        onsets[_heading(shape, layout, index)] = found or []
    marked = told_apart(onsets)
    if restless:
        origin.warn(
            f"In {shape.path.name}, what changes too often to be markers gives no events:"
            f" {listed(restless)}."
        )
    if layout.unnamed_markers is not None:
        rows = {row for row, _ in events.marks(cells[layout.unnamed_markers]) or []}
        marked += [(row, "marker") for row in sorted(rows - {row for row, _ in marked})]
    samples = np.maximum(np.cumsum(kept) - 1, 0) if marked else []
    return [(float(times_s[samples[row]]), name) for row, name in marked]


def _heading(shape: Shape, layout: Layout, index: int) -> str:
    names = layout.headings or shape.header or []
    return names[index] if index < len(names) and names[index] else f"column {index + 1}"


def _roles(shape: Shape, layout: Layout, read: int) -> list[list[str]]:
    """Return each column's heading, and what it was taken for. A channel's is left empty."""
    roles: dict[int | None, str] = {flag.column: "quality flag" for flag in layout.flags}
    roles |= dict.fromkeys((*layout.markers, layout.dates, layout.unnamed_markers), "markers")
    roles |= {layout.time: "time", layout.milliseconds: "time", layout.counter: "counter"}
    roles |= dict.fromkeys(layout.signals, "")
    columns = range(read if shape.sideways else shape.width)
    return [[_heading(shape, layout, index), roles.get(index, "not used")] for index in columns]


def _tell(shape: Shape, layout: Layout, cells: pd.DataFrame, found: Timing, origin: Origin) -> None:
    notes = [*([] if layout.headings else shape.notes), *layout.notes, *found.notes]
    if wide := cells.attrs.get(WIDE_ROWS):
        notes.append(
            f"has {len(wide):,} rows with more than its {shape.width} columns, such as"
            f" {wide[0][:80]!r}. Their last cells are not read."
        )
    roles = enumerate(_roles(shape, layout, len(cells.columns)))
    unused = [
        name for index, (name, role) in roles if role == "not used" and index not in layout.spare
    ]
    if unused and not layout.known:
        notes.append(f"has columns that are not used: {listed(unused)}.")
    origin.warn_of(shape.path, notes)
    if shape.encoding == "cp1252":
        origin.warn(guessed_code_page(shape.path))
