"""What is odd about a column of time stamps: jumps, resets, pauses and coarse ticks.

The thresholds are Zafu's own, set on loggers that the tests simulate.
"""

import numpy as np

from zafu.files.timing.usual_rates import USUAL_RATES_HZ
from zafu.numerics.windows import BoolArray, FloatArray, IntArray

SHORTEST_PAUSE_S = 0.5
"""Where stamps are ragged, anything briefer may be only a late packet."""
JUMP_S = 1  # no jitter takes a stamp further back
_MOST_JUMPS_BACK, _FEW_JUMPS = 1 / 20, 3  # the first is a share of the rows
_HOUR_S, _HOUR_TOLERANCE_S = 3600, 5
_JUDGED_WAITS = 50_000
# How far nine waits in ten lie from a whole number of ticks. Stamps that are rounded to a quarter
# of their period, as milliseconds are at 250 Hz, must still count as regular.
_EVEN_TICKS, _REGULAR_TICKS = 0.1, 0.26
_LOSS_TICKS = 1.55  # over the 1.5 that rounding can give
_MOST_RUSHED = 0.002  # of the waits, which may be under half a tick
_COARSE_TICKS_S = np.array([0.001, 0.01, 1 / 64])  # the last is the system clock of Windows
_COARSE_TOLERANCE, _RATE_TOLERANCE = 0.03, 0.0005
_LEAST_DOUBLE_WAITS = 0.02  # of a coarse clock's


def keep_time(stamps_s: FloatArray, notes: list[str]) -> bool:
    """Tell whether the stamps go forward, on the whole."""
    waits_s = np.diff(stamps_s)
    if np.count_nonzero(waits_s < -JUMP_S) > max(_MOST_JUMPS_BACK * len(waits_s), _FEW_JUMPS):
        notes.append("has stamps that jump to and fro, so they are not used.")
        return False
    return bool((waits_s > 0).any())


def are_by_the_minute(stamps_s: FloatArray) -> bool:
    """Tell the stamps from which a spreadsheet has dropped the seconds."""
    some_s = stamps_s[:: len(stamps_s) // 1000 + 1] - stamps_s[0]
    return bool(len(stamps_s) > 2 * len(np.unique(some_s)) and not (some_s.round(3) % 60).any())


def is_an_hour(waits_s: FloatArray) -> BoolArray:
    """Tell which waits a change to daylight-saving time could explain."""
    return np.abs(waits_s - _HOUR_S) < _HOUR_TOLERANCE_S


def without_resets(stamps_s: FloatArray, notes: list[str]) -> FloatArray:
    """Take out lone wild stamps, and join up a clock that was put back."""
    waits_s = np.diff(stamps_s)
    if waits_s.min() > -JUMP_S:
        return stamps_s
    there_and_back = np.abs(waits_s[:-1] + waits_s[1:]) < JUMP_S
    for row in np.flatnonzero((np.abs(waits_s[:-1]) > JUMP_S) & there_and_back):
        waits_s[row : row + 2] = waits_s[row : row + 2].mean()
    if (back := waits_s < -JUMP_S).any():
        by_an_hour = is_an_hour(-waits_s[back])[0]
        cause = " by an hour, as at the end of daylight-saving time," if by_an_hour else ""
        notes.append(
            f"has a clock that goes back{cause} after row {back.argmax() + 1:,}. The rows are read"
            " on without a pause; if they are separate recordings, split the file."
        )
        waits_s[back] = np.median(waits_s).clip(0)
    return np.r_[0, np.cumsum(waits_s)]


def find_pauses(stamps_s: FloatArray) -> tuple[IntArray, bool]:
    """Return the rows after which the clock may have jumped, and whether the stamps are ragged."""
    waits_s = np.diff(stamps_s)
    moves_s = waits_s[waits_s > 0]
    if not len(moves_s):
        return np.array([], np.int64), True
    moves_s = moves_s[:: len(moves_s) // _JUDGED_WAITS + 1]
    tick_s = float(np.quantile(moves_s, 0.5, method="lower"))
    ticks = moves_s / tick_s
    irregularity = np.quantile(np.abs(ticks - ticks.round().clip(1)), 0.9)
    regular = irregularity < _REGULAR_TICKS and waits_s.min() >= 0
    # Packets that come in a rush after a wait were only late.
    rushed = np.count_nonzero(ticks < 0.5) >= _MOST_RUSHED * len(ticks) + 1
    if regular and not rushed and not _is_coarse(waits_s, ticks, tick_s) and _even_packets(waits_s):
        ragged = bool(irregularity > _EVEN_TICKS or waits_s.min() == 0)
        return np.flatnonzero(waits_s > _LOSS_TICKS * tick_s), ragged
    jitter_s = np.quantile(np.abs(moves_s - tick_s), 0.9)
    return np.flatnonzero(waits_s > tick_s + max(3 * jitter_s, SHORTEST_PAUSE_S)), True


def _is_coarse(waits_s: FloatArray, ticks: FloatArray, tick_s: float) -> bool:
    """A coarse clock waits one tick or two, as loss would make it, but in turns and never more."""
    if (ticks > 1.5).mean() <= _LEAST_DOUBLE_WAITS or ticks.max() >= 2.5:
        return False
    mean_hz = len(waits_s) / waits_s.sum()
    known_tick = np.abs(tick_s / _COARSE_TICKS_S - 1).min() < _COARSE_TOLERANCE
    return bool(known_tick or np.abs(mean_hz / USUAL_RATES_HZ - 1).min() < _RATE_TOLERANCE)


def _even_packets(waits_s: FloatArray) -> bool:
    """Tell whether the same number of rows nearly always shares a stamp."""
    lengths = np.diff(np.flatnonzero(waits_s > 0))
    return not len(lengths) or bool((lengths == np.median(lengths)).mean() > 0.99)
