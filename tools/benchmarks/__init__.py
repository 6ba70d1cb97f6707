"""``make bench``. Each module here has a ``measure()`` that yields ``Figure`` values."""

import time
from collections.abc import Callable
from dataclasses import dataclass


class UnavailableError(Exception):
    """A benchmark cannot run here, for the reason given."""


@dataclass(frozen=True)
class Figure:
    """One measurement, and its target if it has one."""

    name: str
    value: float
    unit: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        high_enough = self.at_least is None or self.value >= self.at_least
        return high_enough and (self.at_most is None or self.value <= self.at_most)

    def __str__(self) -> str:
        line = f"{self.name:<66}{self.value:>10.4g} {self.unit:<6}"
        bounds = [(">=", self.at_least), ("<=", self.at_most)]
        target = " and ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
        return f"{line} {'ok' if self.met else 'MISSED'} ({target})" if target else line


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the shortest of several timings, which is the least disturbed by other programs."""
    timings = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        timings.append(time.perf_counter() - began)
    return min(timings)
