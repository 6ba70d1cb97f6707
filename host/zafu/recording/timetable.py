"""When each section begins, and what a timekeeper may do about it."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from zafu.errors import ZafuError
from zafu.recording.protocol import MAX_DURATION_S, Section
from zafu.settings import require

ACTIONS = ("next", "extend", "open")
_SHORTEST_S = 1.0


@dataclass(frozen=True)
class Timetable:
    """The start of each section and the end of the last, on any one clock."""

    edges_s: tuple[float, ...]
    open: int | None = None
    """The section whose length is left open. It lasts as long as any sitting may."""
    over: bool = False
    """Whether the sitting has ended, so that no edge will move again."""
    stopped: bool = False

    def __post_init__(self) -> None:
        edges_s = self.edges_s
        rising = len(edges_s) > 1 and list(edges_s) == sorted(edges_s)
        require(rising, "The timetable", edges_s[:3], "two or more times in rising order")
        length_s = round(edges_s[-1] - edges_s[0])
        require(length_s <= MAX_DURATION_S, "The sitting's length", length_s, "24 h at most")

    @classmethod
    def of(cls, sections: Sequence[Section], start_s: float) -> Self:
        """Return the timetable of sections that keep their planned lengths."""
        lengths_s = (section.duration_s for section in sections)
        return cls(tuple(itertools.accumulate(lengths_s, initial=start_s)))

    def index_at(self, time_s: float) -> int:
        """Return the section that holds a time, or -1 before the first."""
        return sum(edge_s <= time_s for edge_s in self.edges_s[:-1]) - 1

    def changed(
        self,
        sections: Sequence[Section],
        action: str,
        now_s: float,
        *,
        notice_s: float,
        by_s: float = 0.0,
        section: str | None = None,
    ) -> Self:
        """Return the timetable after one of ``ACTIONS``.

        ``notice_s`` is how long a bell needs to reach whoever rings it. ``section`` is the one
        that the timekeeper saw, so that a request which comes late cannot hit the next.
        """
        require(action in ACTIONS, "The action", action[:40], "next, extend or open")
        index = self.index_at(now_s)
        name = sections[index].name if index >= 0 else ""
        if self.over or now_s >= self.edges_s[-1] or section not in (None, name):
            raise ZafuError("That section is over.")
        end_s, soon_s = self.edges_s[index + 1], now_s + notice_s
        if action == "next":
            earliest_s = self.edges_s[index] + _SHORTEST_S if index >= 0 else soon_s
            return self._ending(index, min(max(soon_s, earliest_s), end_s))
        _require_stretchable(sections[index] if index >= 0 else None)
        if action == "open":
            spare_s = MAX_DURATION_S - (self.edges_s[-1] - self.edges_s[0])
            return replace(self._ending(index, end_s + spare_s), open=index)
        require(1 <= by_s <= MAX_DURATION_S, "The extension", by_s, "1 s to 24 h")
        return self._ending(index, (now_s if self.open == index else end_s) + by_s)

    def ended_at(self, time_s: float) -> Self:
        """Return the timetable of a sitting that ends by this time."""
        edges_s = tuple(min(edge_s, time_s) for edge_s in self.edges_s)
        return replace(
            self, edges_s=edges_s, open=None, over=True, stopped=time_s < self.edges_s[-1]
        )

    def _ending(self, index: int, end_s: float) -> Self:
        shift_s = end_s - self.edges_s[index + 1]
        later_s = tuple(edge_s + shift_s for edge_s in self.edges_s[index + 1 :])
        return replace(self, edges_s=self.edges_s[: index + 1] + later_s, open=None)


def _require_stretchable(section: Section | None) -> None:
    if section is None:
        raise ZafuError("The first section has not begun yet.")
    if section.flash != "off":
        raise ZafuError("This section flashes, so it cannot last longer than its protocol says.")
    if section.is_sphygmogram:
        raise ZafuError("A record of the pulse keeps its length. Wait for the next section.")
