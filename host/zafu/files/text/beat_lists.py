"""Lists of heartbeats: their intervals, their times, or both. The thresholds are Zafu's own."""

import re
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from scipy import signal, stats

from zafu.errors import MissingRateError, ZafuError
from zafu.files import heartbeats
from zafu.files.channels.labels import claims_eeg
from zafu.files.names import kind_of, words_of
from zafu.files.options import LoadOptions, require_room
from zafu.files.origin import Origin
from zafu.files.text import stamps
from zafu.files.text.cells import as_numbers, read_cells, read_sideways
from zafu.files.text.columns import plain_layout, stated_rate_hz
from zafu.files.text.delimited import Shape, first_lines, is_number, split_cells
from zafu.numerics.windows import BoolArray, FloatArray
from zafu.text import read_text

_MAX_BYTES = 30_000_000
_MOST_UNNAMED_COLUMNS = 3
_FEWEST_BEATS, _MOST_UNNAMED_BEATS = 10, 20_000  # the latter is five hours
_INTERVAL_S = (0.25, 2.5)
_LONGEST_INTERVAL_S = 10.0  # beyond which the device had lost the heart
_LEAST_PLAUSIBLE = 0.9  # of the values
_MOST_REPEATED = 0.6  # of the rows; a column that is filled at every sample has more
_LEAST_VARIATION = 0.002  # of the steps between beats; a clock has less
_SAME_INTERVAL = 0.02
_SMOOTH_STEPS, _LEAST_STEP_SHARE = 0.88, 0.05  # their autocorrelation; their share of the spread
_BLOCK, _FEWEST_BLOCKS, _SMOOTH_BLOCKS = 20, 50, 0.6  # likewise, once the noise is averaged out
_SLOWEST_USUAL_S = 1.7  # 35 beats a minute
_SPIKY_KURTOSIS, _PERIODIC, _WAVE_LAGS = 8, 0.3, slice(25, 2000)  # as an ECG's samples are
_LEAST_DROPOUT_S = 0.25
_MOST_ERROR_MS = 30  # of Polar's own estimate
_INTERVALS = re.compile(
    r"((r ?-? ?r|n-?n|p-?p)i?s?|ibis?|(inter ?-?)?beat(?=[ -]?int))([ -]?intervals?)?"
    r"( ?\(?m?s\)?)?( ?[\[(].*)?"
)
_MAYBE_INTERVALS = re.compile(r"(intervals?|duration)( ?[\[(]?m?s[\])]?)?")
_KUBIOS = "rr interval data"
_HRM_INTERVALS = re.compile(r"(?im)^interval=238\s*$")  # Polar's code for beat by beat


@dataclass
class _Beats:
    intervals_s: FloatArray
    stamps_s: FloatArray | None = None
    """Of each interval's end, by any clock."""
    sound: BoolArray | None = None
    note: str = ""
    """A warning, to follow the file's name."""


def read_beat_list(shape: Shape, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw | None:
    """Return the heartbeats that a table lists, or None if it holds anything else."""
    told = len(options.names) == 1 and bool(_INTERVALS.fullmatch(options.names[0].lower()))
    if shape.path.stat().st_size > _MAX_BYTES or (options.names and not told):
        return None
    headings = [words_of(heading).strip() for heading in shape.header or ()]
    if any(
        claims_eeg(h) or kind_of(h) in ("bio", "ecg")
        for h in headings
        if not _INTERVALS.fullmatch(h)
    ):
        return None
    named = [column for column, heading in enumerate(headings) if _INTERVALS.fullmatch(heading)]
    named = named or [
        c for c, heading in enumerate(headings) if _MAYBE_INTERVALS.fullmatch(heading)
    ]
    if named:
        beats = _headed(shape, headings, named[0])
    elif shape.sideways or shape.width <= _MOST_UNNAMED_COLUMNS:
        beats = _unheaded(shape, options, origin, told=told)
    else:
        return None
    return _recording(shape.path, beats, origin) if beats else None


def is_beat_report(path: Path) -> bool:
    """Tell Polar's HRM files and the results that Kubios exports."""
    top = "\n".join(first_lines(path)[1][:20]).lower()
    if top.lstrip().startswith("[params]"):
        return True
    may_be = ("kubios" in top or "hrv analysis" in top) and path.stat().st_size < _MAX_BYTES
    return may_be and ("results" in top or _KUBIOS in read_text(path, _MAX_BYTES).lower())


def read_beat_report(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read the intervals at the end of such a file."""
    text = read_text(path, _MAX_BYTES).lower()
    if "[hrdata]" in text:
        lines = text.partition("[hrdata]")[2].partition("[")[0].split()
        intervals_ms = np.array(lines if _HRM_INTERVALS.search(text) else [], float)
        beats = _Beats(intervals_ms / 1e3)
    else:
        beats = _kubios(text.partition(_KUBIOS)[2].split("\n"))
    if len(beats.intervals_s) < _FEWEST_BEATS:
        raise ZafuError(f"{path} lists no single beats. Export its RR intervals.")
    return _recording(path, beats, origin)


def _kubios(lines: list[str]) -> _Beats:
    """Each sample that was analysed has a column of times, and then one of intervals in seconds."""
    top = next((row for row, line in enumerate(lines) if "rr interval" in line), None)
    if top is None:
        return _Beats(np.empty(0))
    delimiter = max("\t;,", key=lines[top].count)
    headings, *rows = (split_cells(line, delimiter) for line in lines[top:])
    pairs = [
        [float(cell.replace(",", ".")) for cell in cells[column - 1 : column + 1]]
        for column, heading in enumerate(headings)
        if column and heading == "rr interval"
        for cells in rows
        if len(cells) > column and all(map(is_number, cells[column - 1 : column + 1]))
    ]
    stamps_s, intervals_s = np.unique(np.reshape(pairs, (-1, 2)), axis=0).T
    return _Beats(intervals_s, stamps_s)


def _headed(shape: Shape, headings: list[str], column: int) -> _Beats | None:
    cells = read_cells(shape, range(shape.width))
    values, spoilt = _interval_column(cells[column], shape.decimal)
    listed = values > 0
    intervals_s = _in_seconds(values[listed])
    if intervals_s is None or (np.diff(intervals_s) == 0).mean() > _MOST_REPEATED:
        return None
    beats, cells = _Beats(intervals_s), cells[listed]
    layout = plain_layout(shape)
    if layout.time is not None:
        times = cells[layout.time]
        unit_s = layout.time_unit_s
        if times.dtype.kind in "fiu" and not unit_s and times.iloc[0] < 1e9:
            unit_s = 1e-3 if np.median(np.diff(times)) > _LONGEST_INTERVAL_S else 1.0
        beats.stamps_s = stamps.seconds(times, unit_s, shape.decimal, [])
    beats.sound = _vouched_for(cells, headings) & ~spoilt[listed]
    return beats


def _interval_column(column: pd.Series, decimal: str) -> tuple[FloatArray, BoolArray]:
    """Return the intervals, and which cells held none. Those get the usual one, to keep time."""
    values = as_numbers(column, decimal).copy()
    known = np.flatnonzero(np.isfinite(values))
    spoilt = np.zeros(len(values), bool)
    if len(known) < _FEWEST_BEATS:
        return values, spoilt
    in_seconds, in_ms = (
        (values * s > _INTERVAL_S[0]) & (values * s < _INTERVAL_S[1]) for s in (1, 1e-3)
    )
    if in_seconds.any() and in_ms.sum() > len(known) / 100:  # 1,020 was taken for a decimal
        values[in_seconds] *= 1000
    if np.isclose(values[known[-1]], values[known[:-1]].sum(), 1e-3):  # a spreadsheet's total
        values[known[-1]], known = np.nan, known[:-1]
    filled = column.notna() & ~column.astype(str).str.match(r"\s*($|%|# )")
    spoilt[: known[-1]] = (filled.to_numpy() & ~np.isfinite(values))[: known[-1]]
    values[spoilt] = np.median(values[known])
    return values, spoilt


def _vouched_for(cells: pd.DataFrame, headings: list[str]) -> BoolArray:
    """Return which intervals the device's own flags pass."""
    sound = np.ones(len(cells), bool)
    for column, heading in enumerate(headings):
        if heading.startswith("error estimate"):
            sound &= as_numbers(cells[column]) < _MOST_ERROR_MS
        elif heading.partition(" (")[0] in ("blocker", "offline"):  # a row of units adds that
            flags = cells[column].astype(str).str.strip().str.lower()
            sound &= ~flags.str.fullmatch(r"true|1([.,]0*)?").to_numpy(bool)
    return sound


def _unheaded(shape: Shape, options: LoadOptions, origin: Origin, *, told: bool) -> _Beats | None:
    if not (shape.sideways or _may_hold_beats(shape)):
        return None
    cells = read_sideways(shape) if shape.sideways else read_cells(shape, range(shape.width))
    if cells.shape[1] > _MOST_UNNAMED_COLUMNS:
        return None
    table = np.array([as_numbers(cells[column], shape.decimal) for column in cells])
    table = table[:, np.isfinite(table).all(axis=0)]
    if len(table) > 1 and (np.diff(table[0]) == 1).all():  # the rows' numbers
        table = table[1:]
    if table.shape[1] < _FEWEST_BEATS:
        return None
    rate_hz = options.rate_hz or stated_rate_hz(shape)
    if beats := _from_times(table, rate_hz):
        return beats
    values, spoilt = _interval_column(cells.iloc[:, -1], shape.decimal)
    intervals_s = _in_seconds(values[np.isfinite(values)]) if len(table) == 1 else None
    if intervals_s is None:
        return None
    beats = _Beats(intervals_s, sound=~spoilt[np.isfinite(values)])
    if told:
        return beats
    unclear = _like_a_wave(intervals_s) or len(intervals_s) > _MOST_UNNAMED_BEATS
    if rate_hz:
        if options.rate_hz and not unclear:
            origin.warn(f"{shape.path.name} may list beat intervals. If so, leave out --rate.")
        return None
    if unclear:
        raise MissingRateError(
            f"{shape.path} states no sampling rate. If it holds samples, pass --rate with the"
            " samples a second, such as --rate 250. If it lists beat intervals, pass --channels RR."
        )
    beats.note = "is taken for a list of beat intervals. If it holds samples, pass --rate."
    return beats


def _may_hold_beats(shape: Shape) -> bool:
    """Judge by some early rows, so that a table of samples is not read twice."""
    rows = [row for row in shape.sample if len(row) == shape.width and all(map(is_number, row))]
    if len(rows) < 3:
        return False
    columns = [
        as_numbers(pd.Series(cells, dtype=object), shape.decimal)
        for cells in zip(*rows, strict=True)
    ]
    return any(
        _unit_s(np.median(values))
        or ((np.diff(values) > 0).all() and _unit_s(np.median(np.diff(values))))
        for values in columns
    )


def _from_times(table: FloatArray, rate_hz: float | None) -> _Beats | None:
    """Return beats if the first column holds their times, and any other their interval or rate."""
    steps = np.diff(table[0])
    whole = bool((steps == steps.round()).all())
    steps_s = _in_seconds(steps / rate_hz if rate_hz and whole else steps)
    if steps_s is None or (steps <= 0).any():
        return None
    times_s = np.r_[0, np.cumsum(steps_s)]
    for values in table[1:]:
        intervals_s = _in_seconds(values)
        if intervals_s is not None and _agree(intervals_s[1:], steps_s):
            return _Beats(intervals_s, times_s)
        if intervals_s is not None and _agree(intervals_s[:-1], steps_s):
            return _Beats(intervals_s, times_s + intervals_s)
    if stats.iqr(steps_s) < _LEAST_VARIATION * np.median(steps_s):
        return None
    with np.errstate(divide="ignore"):
        as_rates = (60 / table[1:, some] for some in (slice(1, None), slice(-1)))
        if len(table) > 1 and not any(_agree(row, steps_s) for rows in as_rates for row in rows):
            return None
    note = ""
    if whole and not rate_hz:
        note = "is taken for beat times in milliseconds. If they count samples, pass --rate."
    return _Beats(steps_s, note=note)


def _agree(intervals_s: FloatArray, steps_s: FloatArray) -> bool:
    return bool(np.quantile(np.abs(intervals_s / steps_s - 1), 0.6) < _SAME_INTERVAL)


def _unit_s(usual: float) -> float | None:
    """Return the unit in which this is a heart's interval: seconds, milliseconds, or neither."""
    return next((s for s in (1.0, 1e-3) if _INTERVAL_S[0] < usual * s < _INTERVAL_S[1]), None)


def _in_seconds(values: FloatArray) -> FloatArray | None:
    if len(values) < _FEWEST_BEATS - 1 or not (unit_s := _unit_s(float(np.median(values)))):
        return None
    intervals_s = values * unit_s
    plausible = (intervals_s > _INTERVAL_S[0]) & (intervals_s < _INTERVAL_S[1])
    return intervals_s if plausible.mean() >= _LEAST_PLAUSIBLE and values.min() >= 0 else None


def _like_a_wave(values: FloatArray) -> bool:
    """Tell samples from intervals: a pulse's are smooth, and an ECG's have evenly spaced spikes."""
    steps = np.diff(values)
    if steps.std() <= _LEAST_STEP_SHARE * values.std():
        return True
    if np.median(values) > _SLOWEST_USUAL_S or _autocorrelation(steps)[1] > _SMOOTH_STEPS:
        return True
    means = values[: len(values) // _BLOCK * _BLOCK].reshape(-1, _BLOCK).mean(axis=1)
    if len(means) > _FEWEST_BLOCKS and _autocorrelation(np.diff(means))[1] > _SMOOTH_BLOCKS:
        return True
    echoes, _ = signal.find_peaks(_autocorrelation(np.abs(steps))[_WAVE_LAGS], prominence=_PERIODIC)
    return bool(len(echoes) and stats.kurtosis(steps) > _SPIKY_KURTOSIS)


def _autocorrelation(values: FloatArray) -> FloatArray:
    centred = values - values.mean()
    return signal.correlate(centred, centred)[len(values) - 1 :] / (centred @ centred or 1)


def _recording(path: Path, beats: _Beats, origin: Origin) -> mne.io.BaseRaw:
    intervals_s = beats.intervals_s
    ends_s = np.cumsum(intervals_s)
    if beats.stamps_s is not None and (lost_s := _dropouts_s(beats.stamps_s - ends_s)).any():
        ends_s += np.cumsum(lost_s)
        origin.warn(
            f"{path.name} lacks the beats of {lost_s.sum():.0f} s in all, by its stamps. No"
            " interval spans such a dropout."
        )
    sound = intervals_s < _LONGEST_INTERVAL_S
    if beats.sound is not None and not beats.sound.all():
        sound &= beats.sound
        origin.warn(
            f"{(~beats.sound).sum():,} intervals of {path.name} are left out: the device"
            " doubts them, or they are no numbers."
        )
    origin.warn_of(path, filter(None, [beats.note]))
    origin.format, origin.sorted, origin.named = "Beat intervals", True, True
    require_room(path, 1, ends_s[-1] * 10)
    listed = intervals_s > 0
    return heartbeats.as_recording(
        (ends_s - intervals_s)[listed], intervals_s[listed], sound[listed]
    )


def _dropouts_s(late_s: FloatArray) -> FloatArray:
    """Return the time that is missing before each interval. Stamps that are only late catch up."""
    floor_s = np.minimum.accumulate(late_s[::-1])[::-1]
    steps_s = np.diff(floor_s, prepend=floor_s[0])
    jitter_s = np.quantile(np.abs(np.diff(late_s)), 0.9)
    return np.where(steps_s > max(_LEAST_DROPOUT_S, 2 * jitter_s), steps_s, 0.0)
