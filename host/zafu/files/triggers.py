"""Events from channels: a trigger's codes, and a photic stimulator's flashes."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from zafu.numerics.windows import FloatArray, IntArray

# These are Zafu's own, set on real exports.
FEW_CHANGES, MOST_CHANGING = 20, 0.3
"""Markers change so few times, or in no more than this share of the rows."""
_CREEPING_STEP, _MOSTLY = 1.5, 0.9  # times the least step; and a share of the steps or rows
_BOTH_WAYS = (0.2, 0.8)  # the share of an analogue signal's steps that go up
_MOST_CODES_IN_A_ROW = 8
_CLEAR_PULSE = 12  # times the median distance from the resting level
_SHORTEST_PERIOD_S = 0.012  # of a photic stimulator, whose fastest rate is 60 Hz
_MARKER = re.compile(
    r"(event )?(markers?|triggers?|trig|trg|events?|stim|stimulus|sti|annotations?|elements"
    r"|labels?|digital input) ?(\d+|channel|id|code)?"
)


def names_markers(label: str) -> bool:
    """Tell whether a label says that its column or channel holds markers."""
    return bool(_MARKER.fullmatch(label.lower().replace("_", " ")))


def looks_like_marks(codes: FloatArray | IntArray) -> bool:
    """Marks rest between changes, and jump. An analogue signal moves all the time, or creeps."""
    steps = np.diff(codes)
    moves = steps[steps != 0]
    if len(moves) <= FEW_CHANGES:
        return True
    if len(moves) > MOST_CHANGING * len(steps):
        return False
    creeps = (np.abs(moves) < _CREEPING_STEP * np.abs(moves).min()).mean() > _MOSTLY
    wanders = _BOTH_WAYS[0] < (moves > 0).mean() < _BOTH_WAYS[1]
    return not (creeps and wanders and len(np.unique(codes)) > _MOST_CODES_IN_A_ROW)


def are_sparse_codes(values: FloatArray) -> bool:
    """Tell markers that have no name by their look: whole numbers that are mostly zero."""
    sparse = _MOSTLY < (values == 0).mean() < 1
    return bool(sparse and (values == values.round()).all() and looks_like_marks(values))


def code_onsets(values: FloatArray) -> list[tuple[int, str]] | None:
    """Return the rows where a code other than zero begins, with it; None if these are no codes."""
    codes = np.nan_to_num(values)
    rows = np.flatnonzero((codes != 0) & (np.diff(codes, prepend=0) != 0))
    return [(int(row), f"{codes[row]:.10g}") for row in rows] if looks_like_marks(codes) else None


def told_apart(onsets: Mapping[str, list[tuple[int, str]]]) -> list[tuple[int, str]]:
    """Join the events of several marker lines. A code that two share gets its line's name."""
    lines = Counter(code for found in onsets.values() for code in {code for _, code in found})
    return [
        (row, f"{line}/{code}" if lines[code] > 1 else code)
        for line, found in onsets.items()
        for row, code in found
    ]


def flash_samples(values: FloatArray, rate_hz: float) -> IntArray:
    """Return where a photic channel leaves its resting level, if it holds clear pulses."""
    away = values - np.median(values)
    if away.max() < -away.min():
        away *= -1
    if away.max() <= _CLEAR_PULSE * np.median(np.abs(away)):
        return np.array([], np.int64)
    height = np.median(away[away > away.max() / 3])
    on = np.flatnonzero(away > height / 2)
    firsts = on[np.diff(on, prepend=-len(values)) > max(_SHORTEST_PERIOD_S * rate_hz, 1)]
    return firsts[firsts > 0]
