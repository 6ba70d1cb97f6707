"""Placing a stimulator's markers, from trigger channels and from other streams, on the samples."""

import bisect
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zafu.sessions.session import Event
from zafu.sources.placing import MARKER_REACH_S, Placer, Places
from zafu.wording import as_one_line

_CHARACTERS = 500
_OTHER_CLOCK_S = 3600.0
_BUSIEST = 0.2  # of its samples, at which a trigger channel may change before it counts as analogue
_JUDGED = 200  # samples
_ECHO_S, _KEPT_TRIGGERS = 0.03, 1000


class Markers:
    """Holds each stamped marker until the samples around it have their places.

    ``first`` holds the first rows of the trigger channels, which show their resting codes.
    """

    def __init__(self, placer: Placer, first: NDArray[Any], warn: Callable[[str], None]) -> None:
        self._placer = placer
        self._warn = warn
        self._resting = self._last = np.sort(np.nan_to_num(first), axis=0)[len(first) // 2]
        self._digital = np.ones(first.shape[1], bool)
        self._changes, self._seen = np.zeros(first.shape[1]), 0
        self._stamped: list[tuple[float, str]] = []
        self._events: list[Event] = []
        self._triggers: deque[Event] = deque(maxlen=_KEPT_TRIGGERS)
        self._strayed = False

    def add(self, stamped: list[tuple[float, str]]) -> None:
        """Take markers whose stamps are in the samples' own clock."""
        for stamp_s, text in stamped:
            if _OTHER_CLOCK_S < abs(self._placer.ahead_s(stamp_s)) < np.inf and not self._strayed:
                self._strayed = True
                self._warn(
                    "Markers are stamped over an hour away from the EEG, so they cannot be placed."
                    " Stamp both with LSL's own clock."
                )
            bisect.insort(self._stamped, (stamp_s, as_one_line(text)[:_CHARACTERS]))

    def follow(self, places: Places, codes: NDArray[Any]) -> None:
        """Take the trigger channels of samples that have just been placed."""
        if codes.size:
            self._follow_triggers(places, codes)
        self.place(up_to_s=-MARKER_REACH_S)

    def _follow_triggers(self, places: Places, codes: NDArray[Any]) -> None:
        codes = np.nan_to_num(codes)
        changed = (codes != np.vstack([self._last, codes[:-1]])) & self._digital
        self._last, self._seen = codes[-1], self._seen + len(codes)
        self._changes += changed.sum(axis=0)
        if (
            analogue := self._digital & (self._changes > _BUSIEST * max(self._seen, _JUDGED))
        ).any():
            self._digital &= ~analogue
            self._warn("A trigger channel changes all the time, so it gives no more markers.")
        begun = changed & self._digital & (codes != 0) & (codes != self._resting)
        triggers = [
            Event(int(places[row]), 0, "marker", f"{codes[row, column]:.10g}")
            for row, column in np.argwhere(begun)
        ]
        self._events += triggers
        self._triggers.extend(triggers)

    def place(self, *, up_to_s: float) -> None:
        """Place the markers that lie at most so far beyond the last placed sample."""
        while self._stamped and self._placer.ahead_s(self._stamped[0][0]) <= up_to_s:
            stamp_s, text = self._stamped.pop(0)
            if (sample := self._placer.index_at(stamp_s)) >= 0 and not self._is_echo(sample, text):
                self._events.append(Event(sample, 0, "marker", text or "marker"))

    def _is_echo(self, sample: int, text: str) -> bool:
        """Tell a marker that only repeats a trigger, as some amplifiers' programs send both."""
        reach = _ECHO_S * self._placer.rate_hz
        for trigger in self._triggers:
            if trigger.value == text and abs(trigger.sample - sample) <= reach:
                self._triggers.remove(trigger)
                return True
        return False

    def take(self) -> list[Event]:
        """Return the events that have been placed since the last call."""
        events, self._events = self._events, []
        return events
