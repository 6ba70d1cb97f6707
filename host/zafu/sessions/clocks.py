"""Tying a session's samples to its computer's steady clock, and that clock to a hall's."""

import bisect
from collections.abc import Sequence
from typing import Any, NamedTuple

from zafu.sessions.session import Event

_CRYSTAL_DRIFT = 1e-4  # between two computers, each within 50 ppm
_NEIGHBOURS = 6


class ClockPair(NamedTuple):
    """One moment on both clocks. It is wrong by half of the round trip at most."""

    hall_s: float
    seat_s: float
    round_trip_s: float


def seat_time_s(pairs: Sequence[ClockPair], hall_s: float) -> float:
    """Return a time of the hall's on the seat's clock, from the best pair on each side of it."""

    def worst_error_s(pair: ClockPair) -> float:
        return pair.round_trip_s / 2 + _CRYSTAL_DRIFT * abs(pair.hall_s - hall_s)

    index = bisect.bisect(pairs, hall_s, key=lambda pair: pair.hall_s)
    sides = (pairs[max(index - _NEIGHBOURS, 0) : index], pairs[index : index + _NEIGHBOURS])
    best = [min(side, key=worst_error_s) for side in sides if side]
    weights = [1 / (worst_error_s(pair) + 1e-6) for pair in best]
    offsets_s = [pair.seat_s - pair.hall_s for pair in best]
    return hall_s + sum(w * s for w, s in zip(weights, offsets_s, strict=True)) / sum(weights)


def sample_at(facts: dict[str, Any], time_s: float) -> int:
    """Return a finished session's sample at a time of its computer. It may lie outside."""
    near_s, sample = min(facts["sample_clock"], key=lambda row: abs(row[0] - time_s))
    return sample + round((time_s - near_s) * (facts["fitted_rate_hz"] or facts["rate_hz"]))


def sample_at_hall_time(facts: dict[str, Any], hall_s: float) -> int:
    """Return a finished session's sample at a time of its hall."""
    return sample_at(facts, seat_time_s([ClockPair(*row) for row in facts["hall_clock"]], hall_s))


def clock_facts(notes: list[dict[str, Any]]) -> dict[str, list[list[float]]]:
    """Return the journal's readings of the clocks, as ``session.json`` lists them."""
    found: dict[str, list[list[float]]] = {}
    for note in notes:
        if note["note"] in ("sample_clock", "hall_clock"):
            found.setdefault(note["note"], []).append(note["row"])
    return {name: sorted(rows) for name, rows in found.items()}


def sections_between(names: Sequence[str], edges: Sequence[int]) -> list[Event]:
    """Return the sections with these edges. What lies before the first sample is left off."""
    edges = [max(edge, 0) for edge in edges]
    spans = zip(names, edges, edges[1:], strict=False)
    return [Event(start, end - start, "section", name) for name, start, end in spans]
