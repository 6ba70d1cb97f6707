"""What a table's content tells that its headings did not: which columns and rows are samples."""

import re

import numpy as np
import pandas as pd

from zafu.files.arrays import hold
from zafu.files.channels.labels import is_site, never_eeg
from zafu.files.names import kind_of
from zafu.files.text.cells import as_numbers
from zafu.files.text.columns import Layout
from zafu.files.text.delimited import MISSING_WORDS
from zafu.files.timing.counters import EPOCH_S, counter_steps, looks_like_a_clock, packet_steps
from zafu.files.triggers import are_sparse_codes
from zafu.numerics.windows import BoolArray, FloatArray, runs

_MOST_BLANK_ROWS = 5  # a longer run of empty rows is how pandas writes missing samples
_LEAST_NUMBERS = 0.01  # of the rows; a column with fewer holds text
_CLOCK = re.compile(r"\d{1,2}:\d\d")


def sort_by_content(layout: Layout, cells: pd.DataFrame, numbers: dict[int, FloatArray]) -> None:
    """Take counters, clocks, markers and text out of the signals, where no heading told of them."""
    for index, label in list(layout.signals.items()):
        values = numbers[index][np.isfinite(numbers[index])]
        if len(layout.signals) == 1 and len(values) and values[0] < EPOCH_S:
            break
        if len(values) < _LEAST_NUMBERS * len(cells) + 1:
            text = cells[index].dropna().astype(str)
            if label and text.str.lower().isin(MISSING_WORDS).all():
                continue  # a dead channel
            if len(text) and _CLOCK.search(text.iloc[0]):
                layout.time = index if layout.time is None else layout.time
            elif (text.nunique() > 1 or len(text) < len(cells) / 2) and not (
                len(values) and never_eeg(label)
            ):
                layout.markers.append(index)
        elif counter_steps(values) or (not label and index == 0 and packet_steps(values)):
            layout.counter = index if layout.counter is None else layout.counter
        elif (not label or index == 0) and looks_like_a_clock(values):
            layout.time = index if layout.time is None else layout.time
        elif not label and are_sparse_codes(values):
            layout.markers.append(index)
        else:
            continue
        del layout.signals[index]


def sample_rows(layout: Layout, cells: pd.DataFrame, numbers: dict[int, FloatArray]) -> BoolArray:
    """Return which rows stand for a sample, even a missing one.

    Blanks, remarks, placeholders and the rows of events or other sensors do not.
    """
    leading = _leading_signals(layout, numbers)
    present = np.array([np.isfinite(numbers[index]) for index in leading])
    kept = np.array(present.any(axis=0))
    for column in {layout.time, layout.counter} & set(cells):
        if cells[column].dtype.kind not in "fiu" and not re.search(
            r"\d", str(cells[column].iloc[-1])
        ):
            kept[-1] = present[0, -1] = False  # a spreadsheet's row of totals
    if not (kept.all() and present[:, -1].all()):
        _keep_missing_samples(kept, leading, layout, cells)
        whole = np.flatnonzero(present.sum(axis=0) >= np.median(present.sum(axis=0)).clip(1))
        kept[whole[-1] + 1 if len(whole) else 0 :] = False
        for index in set(layout.signals) - set(leading):
            absent = np.isnan(numbers[index])
            if (~absent & ~kept).sum() > (~absent & kept).sum():  # it has rows of its own
                hold(values := numbers[index].copy(), absent)
                numbers[index] = values
    kept[np.flatnonzero(kept)[: layout.leading_rows]] = False
    if layout.zero_rows:
        zeros = np.flatnonzero(numbers[leading[0]] == 0)
        zeros = zeros[np.all([numbers[index][zeros] == 0 for index in leading], axis=0)]
        kept[zeros[~np.isin(zeros - 1, zeros) & ~np.isin(zeros + 1, zeros)]] = False
        if layout.last_count and layout.counter is not None:
            kept[zeros[as_numbers(cells[layout.counter].iloc[zeros]) > layout.last_count]] = False
    return kept


def _leading_signals(layout: Layout, numbers: dict[int, FloatArray]) -> list[int]:
    """Return the columns whose rows set the pace: the EEG's, if there is any."""
    labels = layout.signals
    eeg = [
        index
        for index in labels
        if kind_of(labels[index]) == "eeg" and not never_eeg(labels[index])
    ]
    eeg = [index for index in eeg if np.isfinite(numbers[index]).any()]
    return [index for index in eeg if is_site(labels[index])] or eeg or list(labels)


def _keep_missing_samples(
    kept: BoolArray, leading: list[int], layout: Layout, cells: pd.DataFrame
) -> None:
    empty = np.flatnonzero(~kept)
    rest = cells.iloc[empty]
    words = rest[leading[0]].astype(str).str.strip().str.lower()
    missing = rest[leading[0]].notna() & words.isin(MISSING_WORDS)
    if cells.shape[1] == 1:  # nothing else keeps time, so a spoilt cell must hold its place
        missing = rest.iloc[:, 0].notna() & ~words.str.match(r"%|# |$")
    for column in {layout.time, layout.counter} & set(cells):
        missing |= rest[column].astype(str).str.match(r"\s*[-+]?\d") & rest[column].notna()
    if layout.device_hz and layout.time is not None:
        missing &= rest[leading[0]].notna() & ~words.isin(MISSING_WORDS)  # the stamps tell the rest
    elif layout.time is not None:
        for column in set(cells) - {*leading, layout.time, layout.counter}:
            filled = cells[column].notna().to_numpy()
            if filled[kept].sum() < filled[empty].sum():  # another sensor's rows, or events'
                missing &= ~filled[empty]
    kept[empty[missing.to_numpy(bool)]] = True
    for first, end in runs(cells.isna().all(axis=1).to_numpy()):
        kept[first:end] = end - first > _MOST_BLANK_ROWS and first > 0
