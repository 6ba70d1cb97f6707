"""Counters and clocks: telling them, and how many samples lie between one row and the next.

A threshold that names no device is Zafu's own, set on real exports and simulated loggers.
"""

import numpy as np

from zafu.numerics.windows import FloatArray, IntArray

_LONGEST_PACKET = 64
_LATEST = 8  # rows by which one may be overtaken
_SECOND_RANGE = 100  # a Ganglion without its accelerometer numbers its packets from 101
_JUDGED_ROWS = 10_000
_LEAST_COUNTING = 0.6  # of the steps, which must be the usual one
_LONGEST_STEP = 2**40  # keeps a wild count from overflowing
_NEAR_THE_TOP = 0.8  # of a range, which a counter must reach to be taken to wrap there
EPOCH_S = 1e9
"""A time above this counts from 1970."""
LONGEST_TICK_S = 0.11
"""Of a clock in seconds, since nothing slower than 10 Hz is a signal."""
_RAREST_TICK = 1 / 600  # of the rows, as a clock in whole seconds has at 500 Hz
_STRAIGHT, _VERY_STRAIGHT, _EXACTLY_STRAIGHT = 0.9, 0.99, 0.9999  # correlations with the row number
_LEAST_RISING, _LEAST_RISING_IF_EXACT = 0.97, 0.9  # of the steps
_LEAST_TICKING, _LEAST_TICKING_IN_SECONDS, _TICK_TOLERANCE = 0.8, 0.25, 0.02
_MOST_BACKWARD = 1 / 20  # of the forward ticks


def counter_steps(counter: FloatArray) -> tuple[IntArray, int] | None:
    """Return how many samples lie between rows, and after how many the counter wraps (or 0).

    None if the values do not count.
    """
    if not _are_whole(counter):
        return None
    steps = np.diff(counter)
    stride = np.median(steps[:_JUDGED_ROWS])  # a Cyton with a Daisy counts in twos
    if stride not in (1, 2) or (steps == stride).mean() < _LEAST_COUNTING:
        return None
    period = 0.0
    if (steps < 0).any() and counter.max() < 2**16:
        top = counter.max()
        period = 256 if 200 < top < 256 else top - counter.min() + stride
        steps[steps < 0] %= period
    if stride == 2:  # where a Daisy's even packet is lost, its odd one repeats the last number
        steps[1:][(steps[:-1] == 0) & (steps[1:] > stride)] -= stride
    return np.clip(steps / stride, 1, _LONGEST_STEP).astype(np.int64), int(period // stride)


def true_order(counter: FloatArray) -> IntArray | None:
    """Return the rows in the counter's order, if some were written a little too late.

    Nearly a whole turn of loss also looks like a small step back, but repeats a recent count.
    """
    changes = np.diff(counter)
    if not ((changes < 0) & (changes >= -2 * _LATEST)).any():
        return None
    if not (counted := counter_steps(counter)):
        return None
    stride = np.median(changes[:_JUDGED_ROWS])
    if period := counted[1] * stride:
        changes = (changes + _LATEST * stride) % period - _LATEST * stride
    late = False
    for index in np.flatnonzero(changes < 0):
        first = max(int(index) - 2 * _LATEST, 0)
        near = changes[first : index + _LATEST]
        counts = np.cumsum(np.r_[0, near])
        fills_a_hole = counts[index + 1 - first] > 0 and len(set(counts)) == len(counts)
        if fills_a_hole and np.abs(near).max() <= 2 * _LATEST * stride:
            late = True
        else:
            changes[index] = changes[index] % period if period else 4 * _LATEST * stride
    return np.argsort(np.cumsum(np.r_[0, changes]), kind="stable") if late else None


def looks_like_a_clock(values: FloatArray) -> bool:
    """A clock rises steadily or mostly by one step, although a logger's may step back at times."""
    steps = np.diff(values)
    if len(steps) < 2 or values[-1] <= values[0]:
        return False
    since_1970 = values[0] > EPOCH_S
    if (steps >= 0).all():
        return bool(since_1970 or np.count_nonzero(steps) > _RAREST_TICK * len(values) + 2)
    straightness = np.corrcoef(values, np.arange(len(values)))[0, 1]
    if since_1970:
        return bool(straightness > _VERY_STRAIGHT)
    tick = np.median(steps)
    in_seconds = tick < LONGEST_TICK_S  # or a settling electrode's microvolts could rise so
    least_rising = _LEAST_RISING_IF_EXACT if straightness > _EXACTLY_STRAIGHT else _LEAST_RISING
    if in_seconds and (steps > 0).mean() > least_rising:
        return True
    forward, back = (
        (np.abs(steps - step) < _TICK_TOLERANCE * tick).mean() for step in (tick, -tick)
    )
    ticks = forward > (_LEAST_TICKING_IN_SECONDS if in_seconds else _LEAST_TICKING)
    return bool(ticks and back < _MOST_BACKWARD * forward and straightness > _STRAIGHT)


def _are_whole(counter: FloatArray) -> bool:
    return len(counter) > 2 and bool((np.isfinite(counter) & (counter == counter.round())).all())


def packet_steps(counter: FloatArray) -> tuple[IntArray, int] | None:
    """As ``counter_steps``, where a packet's rows share a number: a Ganglion's 2, a Muse's 12."""
    if not _are_whole(counter):
        return None
    firsts = np.r_[0, np.flatnonzero(np.diff(counter)) + 1]
    lengths = np.diff(firsts, append=len(counter))
    rows, numbers = int(np.median(lengths)), counter[firsts].astype(np.int64)
    if (
        len(firsts) < 4
        or not 1 < rows <= _LONGEST_PACKET
        or (np.diff(numbers) == 1).mean() < _LEAST_COUNTING
    ):
        return None
    if numbers.min() == 0 and numbers[numbers > 0].min() > _SECOND_RANGE and numbers.max() <= 200:
        numbers[numbers > 0] -= _SECOND_RANGE
    # The numbers at the wrap may themselves be lost, so a Ganglion's range, a byte's or a word's
    # is assumed.
    lone_zero = rows == 2 and 2 * (lengths[numbers == 0] == 1).sum() > (numbers == 0).sum()
    tops = (_SECOND_RANGE, 255, 65_535) if lone_zero else (255, 65_535)
    top = next((top for top in tops if _NEAR_THE_TOP * top < numbers.max() <= top), 0)
    if not top or numbers.min() < 0:
        numbers -= numbers.min()
        top = numbers.max()
    wraps = bool((np.diff(numbers) < 0).any())
    starts, expected, period = numbers * rows, np.full(len(numbers), rows), 0
    if wraps and top < 2**16:
        rows_by_number = np.full(top + 1, rows)
        for end in {0, top} & set(numbers):  # a Ganglion's packet 0 holds one uncompressed sample
            rows_by_number[end] = min(lengths[numbers == end].max(), rows)
        starts, expected, period = (
            (np.cumsum(rows_by_number) - rows_by_number)[numbers],
            rows_by_number[numbers],
            rows_by_number.sum(),
        )
    apart = np.diff(starts) % period if period else np.diff(starts)
    held = np.r_[expected[0], lengths[1:-1]]  # the first packet may have lost its head
    steps = np.ones(len(counter) - 1, np.int64)
    steps[firsts[1:] - 1] += np.clip(apart - held, 0, _LONGEST_STEP)
    if period:  # one number twice over is a whole turn later
        twice = lengths == 2 * expected
        steps[(firsts + expected - 1)[twice]] += period - expected[twice]
    return steps, int(period)
