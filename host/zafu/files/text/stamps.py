"""A table's time column, in seconds."""

import bisect
import re
import warnings

import numpy as np
import pandas as pd

from zafu.files.arrays import hold
from zafu.files.text.cells import as_numbers
from zafu.files.timing.counters import EPOCH_S, LONGEST_TICK_S
from zafu.numerics.windows import FloatArray

_TIME_OF_DAY = re.compile(r"(?:(\d{1,2}):)?(\d{1,2}):(\d\d(?:[.,]\d+)?)")
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}")
_MOST_PAUSES = 100
_HOUR_S = 3600
_HALF_DAY_S, _DAY_S = 43_200, 86_400.0
_LONGEST_TICK_DAYS = 2e-6
_LAST_CHANGE_HOUR = 4  # clocks are changed on the hour, at midnight or soon after


def seconds(
    column: pd.Series, unit_s: float | None, decimal: str, notes: list[str]
) -> FloatArray | None:
    """Return the time since the first row, or None if the column cannot be read."""
    of_day = column.dtype.kind not in "fiu" and ":" in "".join(map(str, column.iloc[:20]))
    if of_day:
        stamps, unit_s = _clock_seconds(column), 1.0
    elif column.dtype.kind in "iu":  # nanoseconds since 2000 are too many digits for a float
        whole = column.to_numpy(np.int64)
        unit_s = unit_s or _epoch_unit_s(float(np.median(whole[:9])))
        stamps = (whole - whole[0]).astype(float)
    else:
        stamps = as_numbers(column, decimal).copy()
    absent = ~np.isfinite(stamps)
    if absent.mean() > 0.5:
        return None
    if absent.any():
        hold(stamps, absent)
    unit_s = unit_s or _epoch_unit_s(stamps[0])
    unit_s = unit_s or _unit_by_step_s(stamps)
    if of_day or unit_s == _DAY_S:
        stamps, unit_s = _without_clock_changes(stamps * unit_s, notes), 1.0
    return (stamps - stamps[0]) * unit_s


def _unit_by_step_s(stamps: FloatArray) -> float:
    """Return the largest unit in which the rows come fast enough to be samples."""
    lag = max(len(stamps) // 10, 1)
    step = np.median(stamps[lag:] - stamps[:-lag]) / lag
    if 0 < step < _LONGEST_TICK_DAYS:  # as a spreadsheet keeps time
        return _DAY_S
    return next((unit_s for unit_s in (1.0, 1e-3) if step * unit_s <= LONGEST_TICK_S), 1e-6)


def _without_clock_changes(local_s: FloatArray, notes: list[str]) -> FloatArray:
    """Undo the hour by which local time is put forward or back for daylight saving."""
    waits_s = np.diff(local_s)
    for index in np.flatnonzero(np.abs(np.abs(waits_s) - _HOUR_S) < 60):
        shift_s = np.copysign(_HOUR_S, waits_s[index])
        hour = round(local_s[index] / _HOUR_S)
        on_the_hour = local_s[index] - 1 <= hour * _HOUR_S <= local_s[index + 1] - shift_s + 1
        if on_the_hour and hour % 24 <= _LAST_CHANGE_HOUR:
            local_s[index + 1 :] -= shift_s
            notes.append(
                f"has a clock that is put {'forward' if shift_s > 0 else 'back'} by an hour at"
                f" {hour % 24}:00. That is taken for a daylight-saving change, and not a pause."
            )
    return local_s


def _epoch_unit_s(stamp: float) -> float | None:
    """Times since 1970 are in seconds, or a thousandth of the last."""
    return float(1000.0 ** -np.floor(np.log10(stamp / 1e8) / 3)) if stamp > EPOCH_S else None


def _clock_seconds(column: pd.Series) -> FloatArray:
    """Read times of day, with or without a date."""
    stamps, period_s = _fixed_width_seconds(column), _HALF_DAY_S  # which serves both clocks
    if stamps is None:
        parts = column.astype(str).str.extract(_TIME_OF_DAY)
        hours, minutes, rest = (
            pd.to_numeric(parts[index].str.replace(",", ".")).to_numpy(float) for index in range(3)
        )
        stamps = 3600 * np.nan_to_num(hours) + 60 * minutes + rest
        # A spreadsheet leaves either a date with hours and minutes, or minutes and seconds.
        if not np.isfinite(hours).any():
            stamps, period_s = (60 * stamps, period_s) if _date(column, 0) else (stamps, _HOUR_S)
    known = np.isfinite(stamps)
    if known.any() and np.abs(np.diff(stamps[known])).max(initial=0) > period_s / 2:
        stamps[known] = np.unwrap(stamps[known], period=period_s)
    if known.any():
        stamps[known] = _with_long_pauses(stamps[known], column if known.all() else column[known])
    return stamps


def _date(column: pd.Series, row: int) -> str | None:
    found = _DATE.search(str(column.iloc[row]))
    return found[0] if found else None


def _next_day(column: pd.Series, first: int) -> int:
    day, rows = _date(column, first), range(len(column))
    return bisect.bisect(
        rows, False, first, len(rows) - 1, key=lambda index: _date(column, index) != day
    )


def _with_long_pauses(stamps_s: FloatArray, column: pd.Series) -> FloatArray:
    """Add the half days that only the dates show. Parsing every date would be slow."""
    if not _date(column, 0):
        return stamps_s
    rows = set(np.flatnonzero(np.abs(np.diff(stamps_s)) > 1)[:_MOST_PAUSES])
    first = 0
    while len(rows) < 2 * _MOST_PAUSES and _date(column, first) != _date(column, -1):
        first = _next_day(column, first)
        rows.add(first - 1)
    for row in sorted(rows):
        unseen_s = _wait_s(column.iloc[row : row + 2]) - (stamps_s[row + 1] - stamps_s[row])
        if unseen_s > _HALF_DAY_S / 2:
            stamps_s[row + 1 :] += round(unseen_s / _HALF_DAY_S) * _HALF_DAY_S
    return stamps_s


def _wait_s(pair: pd.Series) -> float:
    """Return the time between two dated stamps: the shorter, if days and months may be swapped."""
    waits_s = []
    for day_first in (False, True):
        with warnings.catch_warnings(action="ignore"):
            times = pd.to_datetime(pair, errors="coerce", dayfirst=day_first, utc=True)
        waits_s.append(times.diff().dt.total_seconds().iloc[1])
    return float(min(filter(np.isfinite, waits_s), key=abs, default=np.nan))


def _fixed_width_seconds(column: pd.Series) -> FloatArray | None:
    """The usual case, in which every stamp has its digits in the same places, is far faster."""
    first = str(column.iloc[0])
    found = re.search(r"\d\d:\d\d:\d\d([.,]\d+)?", first)
    if not found:
        return None
    try:
        letters = np.asarray(column.array, f"S{len(first) + 1}").view(np.uint8)
    except UnicodeError:
        return None
    letters = letters.reshape(len(column), -1)
    decimals = [10.0**-n for n in range(1, len(found[1] or ""))]
    stamps = np.zeros(len(column))
    for index, weight in enumerate(
        [36_000, 3600, 0, 600, 60, 0, 10, 1, 0, *decimals][: len(found[0])]
    ):
        digits = letters[:, found.start() + index] - np.uint8(ord("0"))
        if (digits > 9).any() if weight else (digits != digits[0]).any():
            return None
        stamps += digits * float(weight)
    return None if letters[:, -1].any() else stamps
