"""Finding the samples that a stream has lost, from its counter or from its stamps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.float64]
Places = NDArray[np.int64]

# These are Zafu's own, set on simulated radio links and LSL senders.
_KEPT_S = 30.0  # of placed samples, for late markers and for the clock's drift
_FLOOR_S = 2.0  # of recent samples, whose least lateness counts as on time
_WAIT_S, _STEADY_WAIT_S = 1.5, 0.25  # for unsteady and for steady stamps to catch up
_JITTER_S = (0.015, 0.1)  # the least and the most lateness that unsteady stamps are forgiven
_LEAPS_S = (-5.0, 60.0)  # steps beyond these, and the time waited, are the clock's and no loss
_MOST_DRIFT = 0.05  # of the stated rate
_LONG_CYCLE_S = 4.0  # a counter that takes so long to wrap is not trusted to count whole rounds
MARKER_REACH_S = 0.5


@dataclass
class PacketCounter:
    """A device's own count, which goes up by ``step`` every so many ``samples``, and wraps."""

    modulus: int
    step: int = 1
    samples: int = 1
    _last: tuple[int, float] | None = None
    _repeats: int = 0

    @property
    def cycle(self) -> int:
        """The samples in one round of the count. It cannot see a loss of whole rounds."""
        return self.modulus // self.step * self.samples

    def forget(self) -> None:
        """Note that the device has started afresh."""
        self._last, self._repeats = None, 0

    def skips(self, numbers: Times, stamps_s: Times, rate_hz: float) -> Places:
        """Return how many samples are missing before each one."""
        counts = np.nan_to_num(numbers, posinf=0, neginf=0).astype(np.int64)
        first_step = self.step if self.samples == 1 else 0
        number, stamp_s = self._last or (counts[0] - first_step, stamps_s[0])
        self._last = (counts[-1], stamps_s[-1])
        moves = np.diff(counts, prepend=number) % self.modulus // self.step
        passed = np.diff(stamps_s, prepend=stamp_s) * rate_hz
        skips = np.maximum(moves - 1, 0) * self.samples
        if self.samples == 1:
            whole_round = passed > self.cycle / 2
            skips[(moves == 0) & whole_round] = self.cycle - 1
            self._credit_repeats(skips, (moves == 0) & ~whole_round)
        # A count that has been reset claims more than there was time for.
        return np.where(skips <= passed + _LONG_CYCLE_S * rate_hz, skips, 0)

    def _credit_repeats(self, skips: Places, repeated: NDArray[np.bool_]) -> None:
        """A sample that repeats a number stands in for the next, which is then not missing.

        BrainFlow sends one where a Daisy's even packet is lost.
        """
        if not (self._repeats or repeated.any()):
            return
        for index, repeats in enumerate(repeated):
            skips[index] = max(skips[index] - self._repeats, 0)
            self._repeats = self._repeats + 1 if repeats else 0


class Placer:
    """Gives each sample its index.

    A stamp can be late, but stamps that are merely late catch up again. So after a jump the samples
    are held until one is on time, or until it is plain that none will be.
    """

    def __init__(self, rate_hz: float, counter: PacketCounter | None = None) -> None:
        self.rate_hz = rate_hz
        self._unit, self._least_s = 1, 0.0
        if counter:
            cycle_s = counter.cycle / rate_hz
            self._unit = counter.cycle if cycle_s < _LONG_CYCLE_S else 1
            self._least_s = min(cycle_s / 2, 0.5)
        self.leaps = 0
        """How often the stamps' clock was set."""
        self.restart(0)

    def restart(self, index: int) -> None:
        """Put the next sample here, whatever its stamp."""
        self.end = index
        self._held_s, self._skips = np.zeros(0), np.zeros(0, np.int64)
        self._stamps_s, self._places = np.zeros(0), np.zeros(0, np.int64)
        self._shift_s = 0.0
        self._last_s: float | None = None

    def follows(self, stamp_s: float, waited_s: float) -> bool:
        """Return whether a stamp after a silence is on the same clock as those before it."""
        return 0 < self.ahead_s(stamp_s) <= _LEAPS_S[1] + waited_s

    def ahead_s(self, stamp_s: float) -> float:
        """Return how far a stamp lies beyond the last sample that has its place."""
        return stamp_s + self._shift_s - self._stamps_s[-1] if len(self._stamps_s) else np.inf

    def hold(self, stamps_s: Times, skips: Places | None = None, waited_s: float = 0.0) -> None:
        """Take more samples, with what their counter says is missing before each."""
        stamps_s = np.nan_to_num(stamps_s, posinf=0, neginf=0) + self._shift_s
        steps_s = np.diff(stamps_s, prepend=stamps_s[0] if self._last_s is None else self._last_s)
        leaps = (steps_s < _LEAPS_S[0]) | (steps_s > _LEAPS_S[1] + waited_s)
        if leaps.any():
            undone_s = np.cumsum(np.where(leaps, steps_s - 1 / self.rate_hz, 0))
            stamps_s, self._shift_s = stamps_s - undone_s, self._shift_s - undone_s[-1]
            self.leaps += int(leaps.sum())
        self._last_s = stamps_s[-1]
        self._held_s = np.append(self._held_s, stamps_s)
        skips = np.zeros(len(stamps_s), np.int64) if skips is None else skips
        self._skips = np.append(self._skips, skips)

    def release(self, *, everything: bool = False) -> tuple[Places, Times]:
        """Return the indices and the stamps of the oldest held samples, as many as are sure."""
        known = len(self._places)
        while len(self._held_s) and (count := self._sure(everything)):
            self._places = np.append(self._places, self._next_places(count))
            self._stamps_s = np.append(self._stamps_s, self._held_s[:count])
            self._held_s, self._skips = self._held_s[count:], self._skips[count:]
            self.end = int(self._places[-1]) + 1
        found = self._places[known:], self._stamps_s[known:]
        kept = slice(-round(_KEPT_S * self.rate_hz), None)
        self._places, self._stamps_s = self._places[kept], self._stamps_s[kept]
        return found

    def index_at(self, stamp_s: float) -> int:
        """Return the sample of a marker, by the median of the stamps around it."""
        stamps_s, places, rate_hz = self._stamps_s, self._places, self.rate_hz
        stamp_s += self._shift_s
        rough = float(np.interp(stamp_s, np.maximum.accumulate(stamps_s), places))
        near = np.abs(places - rough) <= MARKER_REACH_S * rate_hz
        if not near.any():
            return round(rough)
        return round(float(np.median(places[near] + (stamp_s - stamps_s[near]) * rate_hz)))

    def _next_places(self, count: int) -> Places:
        return self.end + np.arange(count) + np.cumsum(self._skips[:count])

    def _sure(self, everything: bool) -> int:
        """Return how many held samples can be placed, after noting any loss before the first."""
        if not len(self._stamps_s):
            return 1
        period_s, held_s = 1 / self.rate_hz, self._held_s
        steps_s = np.diff(held_s, prepend=self._stamps_s[-1])
        jumps = steps_s - (self._skips + 1) * period_s > max(period_s / 2, self._least_s)
        if not jumps[0]:
            return int(jumps.argmax()) or len(held_s)

        period_s, floor_s, jitter_s = self._line()
        wait_s = _STEADY_WAIT_S if jitter_s is None else _WAIT_S
        waited = np.cumsum(np.minimum(steps_s, wait_s / 6)) > wait_s
        count = int(waited.argmax()) + 1 if waited.any() else len(held_s)
        late_s = held_s[:count] - floor_s - (self._next_places(count) - self.end) * period_s
        lasting_s = np.minimum.accumulate(late_s[::-1])[::-1]
        forgiven_s = period_s / 2
        if jitter_s is not None:
            forgiven_s += np.clip(2 * max(jitter_s, np.median(late_s - lasting_s)), *_JITTER_S)
        if on_time := int(np.searchsorted(lasting_s, max(forgiven_s, self._least_s), "right")):
            return on_time
        if not (waited.any() or everything):
            return 0
        self._skips[0] += round(lasting_s[0] / period_s / self._unit) * self._unit
        return 1

    def _line(self) -> tuple[float, float, float | None]:
        """Return the true period, the earliest stamp that is due, and any jitter."""
        stamps_s, back = self._stamps_s, self._places - self.end
        nominal_s, recent = 1 / self.rate_hz, round(_FLOOR_S * self.rate_hz)
        period_s = nominal_s
        if len(stamps_s) >= recent:
            steady_s = (stamps_s[-1] - stamps_s[-recent]) / (back[-1] - back[-recent])
            due_s = stamps_s[-recent:] - back[-recent:] * steady_s
            if np.ptp(due_s) < nominal_s / 10 and abs(steady_s / nominal_s - 1) < _MOST_DRIFT:
                return steady_s, due_s[-1], None
        if (third := len(stamps_s) // 3) >= recent:
            due_s = stamps_s - back * nominal_s
            first, last = due_s[:third].argmin(), due_s[-third:].argmin() - third
            drift = (due_s[last] - due_s[first]) / (back[last] - back[first]) / nominal_s
            period_s *= 1 + np.clip(drift, -_MOST_DRIFT, _MOST_DRIFT)
        due_s = stamps_s[-recent:] - back[-recent:] * period_s
        return period_s, due_s.min(), float(np.median(due_s) - due_s.min())
