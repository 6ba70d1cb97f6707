"""A text table's rate, and where its rows lie in time."""

from pathlib import Path

import numpy as np
import pandas as pd

from zafu.errors import MissingRateError, ZafuError
from zafu.files.options import MAX_RATE_HZ, LoadOptions
from zafu.files.origin import Origin
from zafu.files.text import stamps
from zafu.files.text.cells import as_numbers
from zafu.files.text.columns import Layout
from zafu.files.text.delimited import Shape
from zafu.files.timing.clock import Timing, timing
from zafu.files.timing.counters import EPOCH_S, true_order
from zafu.files.timing.usual_rates import CRYSTAL
from zafu.numerics.windows import BoolArray, FloatArray

_SLOWEST_HZ = 10
_NEARLY_ALL = 0.9  # of the rows
_LEAST_KEPT = 0.7  # of the user's rate; stamps that give less are in doubt, and show no loss
_SAME_RATE = 0.01  # two rates that differ by more are worth a warning


def place_rows(
    shape: Shape,
    layout: Layout,
    cells: pd.DataFrame,
    rows: slice | BoolArray,
    values: FloatArray,
    options: LoadOptions,
) -> Timing:
    """Find each row's sample number, and put any ``values`` that were written late in order."""
    stamps_s = counter = None
    notes: list[str] = []
    stated_hz = options.rate_hz or layout.rate_hz
    if _time_may_count(layout, cells):
        if stated_hz or layout.device_hz:
            layout.counter = layout.time if layout.counter is None else layout.counter
            layout.time = None
        else:
            notes.append(
                "has a time that rises by 1 in each row, which is taken for milliseconds. If it"
                " only numbers the rows, 1000 Hz is wrong: pass --rate."
            )
    if layout.time is not None:
        stamps_s = stamps.seconds(
            cells[layout.time][rows], layout.time_unit_s, shape.decimal, notes
        )
    if stamps_s is not None and layout.milliseconds is not None:
        stamps_s += np.nan_to_num(as_numbers(cells[layout.milliseconds])[rows]) / 1000
    if layout.counter is not None:
        counter = as_numbers(cells[layout.counter], shape.decimal)[rows]
        if (order := true_order(counter)) is not None:
            counter, values[:] = counter[order], values[:, order]
            notes.append("has rows that were written out of turn. Its counter puts them in order.")
    count = values.shape[1]
    if layout.device_hz and stamps_s is not None and not options.rate_hz:
        waits_s = np.diff(stamps_s)
        if (waits_s > 1 / _SLOWEST_HZ).mean() > _NEARLY_ALL:
            raise _unusable_rate(shape.path, 1 / float(np.median(waits_s)), layout)
    found = timing(count, stamps_s, counter, stated_hz, layout.device_hz, layout.packet)
    if options.rate_hz and found.fitted_hz:
        # A little under the user's rate, the stamps show loss. Far from it, they are in doubt.
        ratio = (found.device_hz or found.fitted_hz) / options.rate_hz
        if _LEAST_KEPT < ratio < 1 - CRYSTAL or (found.device_hz and ratio != 1):
            rates_hz = (options.rate_hz,) if ratio > _LEAST_KEPT else ()
            found = timing(count, stamps_s, counter, stated_hz, rates_hz, layout.packet)
    found.notes = [*notes, *([] if layout.own_rate else found.doubts), *found.notes]
    return found


def _time_may_count(layout: Layout, cells: pd.DataFrame) -> bool:
    """Many a column of row numbers is headed Time, and so looks like milliseconds at 1000 Hz."""
    if layout.time is None or layout.time_unit_s or cells[layout.time].dtype.kind not in "fiu":
        return False
    top = cells[layout.time].iloc[:1000].to_numpy(float)
    return bool(top[0] < EPOCH_S and (np.diff(top) == 1).mean() > _NEARLY_ALL)


def _unusable_rate(path: Path, rate_hz: float, layout: Layout) -> ZafuError:
    return ZafuError(
        f"{path} has a rate of {rate_hz:.3g} Hz, which cannot be analysed. {layout.slow_cure}"
    )


def settle_rate(
    path: Path, layout: Layout, found: Timing, options: LoadOptions, origin: Origin
) -> float:
    """Return the user's rate, the file's, the device's or the stamps', and tell if they differ."""
    rate_hz = options.rate_hz or layout.rate_hz or found.device_hz or found.fitted_hz
    if rate_hz is None:
        raise MissingRateError(
            f"{path} has no usable time column and states no sampling rate. Pass --rate with the"
            " samples a second, such as --rate 250."
        )
    if not (options.rate_hz or _SLOWEST_HZ <= rate_hz <= MAX_RATE_HZ):
        raise _unusable_rate(path, rate_hz, layout)
    fitted_hz = None if found.device_hz == rate_hz else found.fitted_hz
    others = {"header": layout.rate_hz, "time column": fitted_hz}
    if layout.device_hz and rate_hz not in layout.device_hz and not layout.rate_hz:
        others["device"] = layout.device_hz[0]
    for source, other_hz in others.items():
        if other_hz and abs(other_hz / rate_hz - 1) > _SAME_RATE:
            text = f"{path.name} is read at {rate_hz:g} Hz, but its {source} gives {other_hz:g}."
            if source == "time column" and other_hz < rate_hz and not options.rate_hz:
                text += f" If samples were lost, --rate {rate_hz:g} leaves gaps for them."
            origin.warn(text)
    return rate_hz
