"""Matching two records of one train of pulses, each kept by its own clock. Times are seconds."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from zafu.numerics.windows import FloatArray, IntArray

MOST_RATE_ERROR = 0.03  # the ADS1299's oscillator is within 2.5 %
_WANDER = 3e-4  # how far the ratio of the clocks may stray from its mean as the kit warms up
_WIDEST_S = 0.45  # under half of the least interval between flashes
_SEED_PULSES = 12
_ANCHORS = 16
_SMOOTHING_PULSES = 15


@dataclass(frozen=True)
class Match:
    """The pulses that both records hold, in the first clock's time and in the second's."""

    first_s: FloatArray
    second_s: FloatArray

    def __len__(self) -> int:
        return len(self.first_s)

    @property
    def line(self) -> FloatArray:
        """The slope and the offset of the second clock against the first."""
        return np.polyfit(self.first_s, self.second_s, 1)

    @property
    def residuals_s(self) -> FloatArray:
        return self.second_s - np.polyval(self.line, self.first_s)

    def converted(self, times_s: FloatArray, resolution_s: float) -> FloatArray:
        """Return times of the first clock by the second, with any wander above the resolution."""
        wander_s = ndimage.median_filter(self.residuals_s, _SMOOTHING_PULSES, mode="nearest")
        on_line_s = np.polyval(self.line, times_s)
        if np.abs(wander_s).max() <= resolution_s / 2 or self.residuals_s.std() < resolution_s / 3:
            return on_line_s  # rounding to a sample explains it all
        return on_line_s + np.interp(times_s, self.first_s, wander_s)


def nearest(sorted_s: FloatArray, times_s: FloatArray) -> IntArray:
    """Return the index of the pulse that is nearest to each time."""
    return np.searchsorted((sorted_s[1:] + sorted_s[:-1]) / 2, times_s)


def matches(first_s: FloatArray, second_s: FloatArray, tolerance_s: float) -> list[Match]:
    """Return each distinct way in which two sorted trains line up, the fullest first.

    Either train may lack pulses of the other. A few neighbouring intervals seed a match, which
    then grows outwards. An irregular train lines up in one way, and a periodic one in many.
    """
    found: list[Match] = []
    tried: set[tuple[float, float]] = set()
    last = max(len(first_s) - _SEED_PULSES, 0)
    for anchor in np.unique(np.linspace(0, last, _ANCHORS).astype(int)):
        for seed in _seeds(first_s[anchor : anchor + _SEED_PULSES], second_s, tolerance_s):
            if tried.isdisjoint(_pairs(seed)):
                found.append(_grown(seed, first_s, second_s, tolerance_s))
                tried.update(_pairs(found[-1]))
    found.sort(key=len, reverse=True)
    best = _pairs(found[0]) if found else set()
    return found[:1] + [other for other in found[1:] if best.isdisjoint(_pairs(other))]


def _pairs(match: Match) -> set[tuple[float, float]]:
    return set(zip(match.first_s.tolist(), match.second_s.tolist(), strict=True))


def _seeds(run_s: FloatArray, second_s: FloatArray, tolerance_s: float) -> list[Match]:
    """Lay a short run on every pair of pulses that could be its first and its middle one."""
    span_s = run_s[len(run_s) // 2] - run_s[0]
    slack_s = MOST_RATE_ERROR * span_s + tolerance_s
    least, most = (np.searchsorted(second_s, second_s + span_s + s) for s in (-slack_s, slack_s))
    starts = np.repeat(np.arange(len(second_s)), most - least)
    ends = np.concatenate([np.arange(*bounds) for bounds in zip(least, most, strict=True)])
    slopes = (second_s[ends] - second_s[starts]) / span_s
    expected_s = second_s[starts, None] + slopes[:, None] * (run_s - run_s[0])
    partners_s = second_s[nearest(second_s, expected_s)]
    hits = np.abs(partners_s - expected_s) <= tolerance_s + _WANDER * (run_s - run_s[0])
    likely = np.flatnonzero(hits.sum(axis=1) >= 2 / 3 * len(run_s))
    return [Match(run_s[hits[row]], partners_s[row, hits[row]]) for row in likely]


def _grown(match: Match, first_s: FloatArray, second_s: FloatArray, tolerance_s: float) -> Match:
    """Double the part of the train that is matched, until it is all of it or stops gaining."""
    centre, reach = int(np.searchsorted(first_s, match.first_s[0])), _SEED_PULSES
    while reach < 4 * len(first_s):
        reach *= 2
        part_s = first_s[max(centre - reach, 0) : centre + reach]
        expected_s = match.converted(part_s, tolerance_s)
        distance_s = np.abs(match.first_s[nearest(match.first_s, part_s)] - part_s)
        slope_error = _WANDER + tolerance_s / np.ptp(match.first_s)
        allowed_s = np.minimum(tolerance_s + slope_error * distance_s, _WIDEST_S)
        partners_s = second_s[nearest(second_s, expected_s)]
        near = np.abs(partners_s - expected_s) <= allowed_s
        if near.sum() < len(match):
            break
        wider = _steady(part_s[near], partners_s[near], expected_s[near], tolerance_s)
        if len(wider) < len(match):
            break
        match = wider
    return match


def _steady(
    first_s: FloatArray, second_s: FloatArray, expected_s: FloatArray, tolerance_s: float
) -> Match:
    """Drop stray pairs, and keep the longest run in which the second clock never jumps."""
    errors_s = second_s - expected_s
    usual = np.abs(errors_s - ndimage.median_filter(errors_s, 5, mode="nearest")) <= tolerance_s
    first_s, second_s = first_s[usual], second_s[usual]
    if len(first_s) < 2:
        return Match(first_s, second_s)
    apart = len(first_s) // 2
    slope = np.median((second_s[apart:] - second_s[:-apart]) / (first_s[apart:] - first_s[:-apart]))
    slips_s = np.abs(np.diff(second_s) - slope * np.diff(first_s))
    jumps = np.flatnonzero(slips_s > tolerance_s + _WANDER * np.diff(first_s)) + 1
    kept = max(np.split(np.arange(len(first_s)), jumps), key=len)
    return Match(first_s[kept], second_s[kept])
