"""Which sample is being taken at a given moment, even while none arrives."""

import bisect

from zafu.sessions.session import MOST_DRIFT

_LEAST_SPAN_S = 20.0
_HISTORY_STEP_S = 0.5
_NEIGHBOURS = 4


class SampleClock:
    """Follows the earliest arrivals, since a frame can be late but never early."""

    def __init__(self, rate_hz: float, now_s: float) -> None:
        self._nominal_hz = self._rate_hz = rate_hz
        self._history: list[tuple[int, float]] = []
        self.restart(0, now_s)

    def restart(self, sample: int, now_s: float) -> None:
        """Note that a stream begins."""
        self._first = self._latest = (sample, now_s)

    def heard(self, end: int, now_s: float) -> None:
        """Note that the samples before ``end`` have arrived."""
        sample, taken_s = self._latest
        latest_s = taken_s + (end - sample) / self._rate_hz * (1 + MOST_DRIFT)
        self._latest = (end, min(now_s, latest_s))
        if not self._history or self._latest[1] - self._history[-1][1] >= _HISTORY_STEP_S:
            self._history.append(self._latest)
        span_s = now_s - self._first[1]
        if now_s <= latest_s and span_s >= _LEAST_SPAN_S:
            rate_hz = (end - self._first[0]) / span_s
            if abs(rate_hz / self._nominal_hz - 1) <= MOST_DRIFT:
                self._rate_hz = rate_hz

    def sample_at(self, time_s: float, least: int | None = 0) -> int:
        """Return the sample of a ``time.monotonic``."""
        near = self._near(bisect.bisect(self._history, time_s, key=lambda arrival: arrival[1]))
        found = max(sample + round((time_s - taken_s) * self._rate_hz) for sample, taken_s in near)
        return found if least is None else max(found, least)

    def time_of(self, sample: int) -> float:
        """Return the ``time.monotonic`` of a sample."""
        near = self._near(bisect.bisect(self._history, sample, key=lambda arrival: arrival[0]))
        return min(taken_s + (sample - known) / self._rate_hz for known, taken_s in near)

    def _near(self, index: int) -> list[tuple[int, float]]:
        """Return the arrivals to go by. A past moment has its own, which no drift has spoilt."""
        if index == len(self._history):
            return [self._latest]
        return self._history[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS]
