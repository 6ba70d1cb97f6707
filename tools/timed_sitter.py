"""A simulated sitter who writes down when each stream's samples were truly taken."""

import json
import math
import time
from pathlib import Path
from typing import Any

from zafu.simulator.inputs import Inputs, Reading
from zafu.simulator.subject import Traits, synthetic_subject


class TimedSitter(Inputs):
    """Runs in the kit's own process, so it knows nothing of any recorder's clocks."""

    def __init__(self, seed: int, clock_error: float, file: Path) -> None:
        self.clock_error = clock_error
        self._sitter = synthetic_subject(seed, Traits(clock_error=clock_error))
        self._file = file
        self._rate_hz, self._count = 1.0, 0
        self._origins_s: list[float] = []

    def start(self, rate_hz: float) -> None:
        self._sitter.start(rate_hz)
        self._rate_hz, self._count = rate_hz, 0
        self._origins_s.append(math.inf)

    def read(self, count: int) -> Reading:
        self._count += count
        origin_s = time.monotonic() - self._count / self._rate_hz
        if origin_s < self._origins_s[-1] - 1e-4:  # a sample can be read late, but never early
            self._origins_s[-1] = origin_s
            self._file.write_text(json.dumps(self._origins_s))
        return self._sitter.read(count)


def true_origin_s(file: Path, facts: dict[str, Any], clock: tuple[float, float]) -> float:
    """Return when a session's first sample was taken. Its own clock only picks the stream."""
    seat_s, sample = facts["sample_clock"][0]
    roughly_s = (seat_s - clock[0]) / (1 + clock[1]) - sample / facts["rate_hz"]
    return min(json.loads(file.read_text()), key=lambda origin_s: abs(origin_s - roughly_s))
