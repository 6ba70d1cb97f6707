"""Finding lost samples from how late the stamps are. Lateness is counted in samples.

A stamp is never early, but may be late. After a late packet the stamps catch up again, and after a
loss they never do. So a loss is a step in the least lateness, the floor, and is as long as the step
is high. ``steps`` holds the samples from each row to the next, and is mended in place.

The thresholds are Zafu's own, set on loggers that the tests simulate.
"""

import numpy as np
from scipy.ndimage import minimum_filter1d

from zafu.files.timing.stamp_faults import SHORTEST_PAUSE_S
from zafu.files.timing.usual_rates import CRYSTAL
from zafu.numerics.windows import FloatArray, IntArray

_CATCHING_UP_S, _FEWEST_ROWS = 4.0, 8
_LONGEST_STEP = 2**40  # keeps a wild stamp from overflowing the count
_MOST_OF_A_TURN = 0.75  # of a counter
_MOST_OF_A_PACKET = 0.6
_CLEAR_OF_JITTER = 5  # times the median jitter
_SOME_JITTER, _MUCH_JITTER, _WILD_JITTER = 0.1, 0.15, 0.25  # of the rows that come together
_THINNED_STEP, _THINNED_SPREAD = 0.9, 0.3  # where a logger kept only every n-th sample
_CLEAR_OF_DELAYS = 1.2  # times the longest delay that passed
_LONGEST_DRIFT_S = 0.1
_CRYSTAL_WANDER = 0.0005  # of the time that has passed


def places_of(steps: IntArray) -> IntArray:
    """Return each row's sample number."""
    return np.r_[0, np.cumsum(steps)]


def in_samples(stamps_s: FloatArray, places: IntArray, rate_hz: float) -> FloatArray:
    """Return how late each row's stamp is."""
    return (stamps_s - stamps_s[0]) * rate_hz - places


def mend_counted(
    steps: IntArray, late: FloatArray, rate_hz: float, period: int, counter: FloatArray
) -> None:
    """A counter is exact, but blind to its own whole turns, and wrong where it started again."""
    least = min(SHORTEST_PAUSE_S * rate_hz, _MOST_OF_A_TURN * (period or np.inf))
    if np.abs(np.diff(late)).max() < least:
        return
    floor, reach = _floor(late, rate_hz)
    overcounted = (steps > least) & (np.diff(late) < -least)
    rows = np.flatnonzero((np.diff(floor) > least) | overcounted)
    lowest = counter.min()
    for row, shift in zip(rows, _shifts(late, rows, reach), strict=True):
        whole_turns = round(shift / period) * period if period else 0
        restarted = counter[row + 1] <= lowest + 1 and steps[row] > 1
        tolerance = 2 if restarted else least / 3
        unseen = whole_turns if abs(shift - whole_turns) <= tolerance else round(shift)
        if unseen == whole_turns and counter[row + 1] == counter[row] and steps[row] == 1:
            unseen -= 1  # the same count again is whole turns later, and not a step more
        steps[row] = min(max(steps[row] + unseen, 1), _LONGEST_STEP)


def add_losses(
    steps: IntArray, late: FloatArray, rate_hz: float, packet: int, *, sure: bool
) -> int:
    """Add the losses that the stamps' jitter cannot explain. Return how many rows go together.

    ``sure`` says that the rate is known, or that the stamps are even.
    """
    burst_ends = np.r_[np.flatnonzero(np.diff(late) > -0.5), len(late) - 1]
    burst = float(np.median(np.diff(burst_ends, prepend=-1)))  # rows that came together
    unit = packet if packet / 2 <= burst else 1
    floor, reach = _floor(late, rate_hz)
    delays = (late - floor)[burst_ends]
    least = _least_losses(late, burst_ends, burst, unit, rate_hz, sure=sure)
    # Near the end, a delay that would have passed looks like a loss.
    least[-reach:] = least[-reach:].clip(_CLEAR_OF_DELAYS * np.quantile(delays, 0.999))
    if len(burst_ends) > 1 and burst_ends[-1] - burst_ends[-2] < burst:
        least[burst_ends[-2] :] += burst  # the recording stopped within a packet
    rows = np.flatnonzero(np.diff(floor) > least)
    if not len(rows):
        return unit
    shifts = _shifts(late, rows, reach).clip(0, _LONGEST_STEP)
    if unit > 1:
        lost = (shifts / unit).round() * unit
    else:  # stamps that drift to and fro leave small steps in their floor
        shifts[shifts < min(2 * np.median(delays), _LONGEST_DRIFT_S * rate_hz)] = 0
        lost = np.diff(np.cumsum(shifts).round(), prepend=0)
    steps[rows] += lost.astype(np.int64)
    return unit


def _least_losses(
    late: FloatArray, burst_ends: IntArray, burst: float, unit: int, rate_hz: float, *, sure: bool
) -> FloatArray:
    """Return the least step in the floor, after each row, that counts as a loss."""
    moves = np.abs(np.diff(late[burst_ends]))
    jitter = float(np.median(moves)) if len(moves) else 0.0
    may_be_thinned = sure and burst == 1 and jitter > _THINNED_STEP
    if may_be_thinned and np.median(np.abs(moves - jitter)) < _THINNED_SPREAD:
        jitter = 0.0
    cautious = max(_MOST_OF_A_PACKET * burst, _CLEAR_OF_JITTER * jitter)
    if not sure and jitter > _MUCH_JITTER * burst:
        return np.full(len(late) - 1, max(cautious, SHORTEST_PAUSE_S * rate_hz))
    packets_show = unit > max(1, burst / 4)
    least = np.full(len(late) - 1, _MOST_OF_A_PACKET * unit if packets_show else cautious)
    if jitter > _SOME_JITTER * burst or burst > unit:  # the last rows have had no time to catch up
        wildest = np.quantile(moves, 0.9) if jitter > _WILD_JITTER * burst else 0.0
        least[-round(rate_hz / 2) :] = max(cautious, wildest)
    return least


def add_creeping_losses(steps: IntArray, stamps_s: FloatArray, rate_hz: float, unit: int) -> bool:
    """Add gaps wherever the rows fall behind the device's rate for good. Return if they do."""
    late = in_samples(stamps_s, places_of(steps), rate_hz)
    floor = np.minimum.accumulate(late[::-1])[::-1]
    settled = floor[max(len(late) - round(rate_hz), 0)]
    if settled - floor[0] <= max(CRYSTAL * len(late), 2 * unit):
        return False
    behind = np.minimum(floor, settled) - floor[0]
    steps += np.diff((behind / unit).round()).astype(np.int64) * unit
    return True


def wander_s(stamps_s: FloatArray, places: IntArray, rate_hz: float) -> float:
    """Return how far the stamps stray from an even rate, or 0 if a crystal could do that."""
    floor, _ = _floor(in_samples(stamps_s, places, rate_hz), rate_hz)
    range_s = float(np.ptp(floor[: max(len(floor) - round(rate_hz), 1)])) / rate_hz
    return range_s if range_s > _LONGEST_DRIFT_S + _CRYSTAL_WANDER * places[-1] / rate_hz else 0.0


def _floor(late: FloatArray, rate_hz: float) -> tuple[FloatArray, int]:
    """Return the least lateness from each row to some seconds after it, and that many rows."""
    reach = max(round(_CATCHING_UP_S * rate_hz), _FEWEST_ROWS)
    return minimum_filter1d(late, reach, mode="nearest", origin=-(reach // 2)), reach


def _shifts(late: FloatArray, rows: IntArray, reach: int) -> FloatArray:
    """Return by how many samples the least lateness changes after each of these rows."""
    bounds = np.r_[0, rows + 1, len(late)]
    return np.array(
        [
            late[row : min(row + reach, end)].min() - late[max(row - reach, first) : row].min()
            for first, row, end in zip(bounds, bounds[1:], bounds[2:], strict=False)
        ]
    )
