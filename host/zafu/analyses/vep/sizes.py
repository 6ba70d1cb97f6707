"""Sizes of a response that noise does not inflate, their ratios, and the trials that these need."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from zafu.analyses.vep.peaks import Windows
from zafu.numerics.windows import FloatArray

MAIN_PAIR = "N2-P2"  # the one whose change the papers report
CLEAR_ERRORS = 3.0
WANTED_ERROR = 0.1
"""Of a ratio, for ``trials_needed``."""
_FOLDS = 10
_WINDOW_DEVIATIONS = 8  # across a window, for how far one peak strays from the others
_DELAY_MS = 15.0  # by which one person's whole response is early or late
_DELAYS = np.linspace(-2.5, 2.5, 21)


class Size(NamedTuple):
    """From one peak to the next. Noise alone gives zero on average, so it can be negative."""

    size_uv: float
    error_uv: float
    trials: int

    @property
    def clear(self) -> bool:
        """Whether it stands as far from zero as three errors do with many trials."""
        least = stats.t.isf(stats.norm.sf(CLEAR_ERRORS), self.trials - 1)
        return bool(self.size_uv > least * self.error_uv)

    def minus(self, other: "Size") -> "Size":
        """Return the difference from the size in other trials, such as the shams."""
        error_uv = math.hypot(self.error_uv, other.error_uv)
        return Size(self.size_uv - other.size_uv, error_uv, min(self.trials, other.trials))


def size_of(spans_uv: FloatArray) -> Size:
    """Return the mean of two or more single trials' spans."""
    count = len(spans_uv)
    return Size(float(spans_uv.mean()), float(spans_uv.std(ddof=1)) / math.sqrt(count), count)


def trial_spans(
    times_s: FloatArray,
    groups_uv: Sequence[FloatArray],
    roles: Sequence[int],
    windows_ms: Windows,
) -> dict[str, list[FloatArray]]:
    """Return, by pair of neighbouring peaks and by group, each trial's span between the two.

    Every group of trials (by times) is read at the same latencies. These come from the groups whose
    role is 1, less those whose role is -1; 0 has no say. A tenth of the trials is read at a time,
    at latencies found in the other nine, so no trial's noise can choose where it is measured.
    """
    times_ms = 1e3 * times_s
    names = [
        n for n in sorted(windows_ms, key=windows_ms.__getitem__) if windows_ms[n][0] < times_ms[-1]
    ]
    trials_uv, lengths = np.concatenate(groups_uv), [len(group) for group in groups_uv]
    signs = [-1 if name[0].upper() == "N" else 1 for name in names]
    role, folds = np.repeat(roles, lengths), np.arange(len(trials_uv)) % _FOLDS
    heights_uv = np.empty((len(names), len(trials_uv)))
    flashes, shams = (
        np.array([_moments(trials_uv[(folds == fold) & (role == which)]) for fold in range(_FOLDS)])
        for which in (1, -1)
    )
    for fold in range(_FOLDS):
        others = (np.delete(moments, fold, axis=0).sum(axis=0) for moments in (flashes, shams))
        mean_uv, variance = _mean_and_variance(*others)
        scores = [
            _scores(times_ms, sign * mean_uv, variance, windows_ms[name])
            for name, sign in zip(names, signs, strict=True)
        ]
        delay = np.argmax(sum(score.max(axis=1) for score in scores) - _DELAYS**2)
        for height_uv, score in zip(heights_uv, scores, strict=True):
            height_uv[folds == fold] = trials_uv[folds == fold, score[delay].argmax()]
    spans: dict[str, list[FloatArray]] = {}
    for (first, _, one_uv), (second, sign, next_uv) in itertools.pairwise(
        zip(names, signs, heights_uv, strict=True)
    ):
        spans[f"{first}-{second}"] = np.split(sign * (next_uv - one_uv), np.cumsum(lengths)[:-1])
    return spans


def _moments(trials_uv: FloatArray) -> FloatArray:
    """Return the trials' count, sum and sum of squares, at each time."""
    trials_uv = trials_uv.astype(float)
    count = np.full(trials_uv.shape[1], len(trials_uv))
    return np.array([count, trials_uv.sum(axis=0), np.einsum("ij,ij->j", trials_uv, trials_uv)])


def _mean_and_variance(flashes: FloatArray, shams: FloatArray) -> tuple[FloatArray, float]:
    """Return the flashes' mean less the shams', and its variance, from their moments."""
    mean_uv, variance = np.zeros(flashes.shape[1]), 1e-12
    for sign, (counts, total, squares) in ((1, flashes), (-1, shams)):
        if (count := counts[0]) > 1:
            mean_uv += sign * total / count
            variance += max(np.mean(squares - total**2 / count), 0) / (count - 1) / count
    return mean_uv, variance


def _scores(
    times_ms: FloatArray, wave_uv: FloatArray, variance: float, window_ms: tuple[float, float]
) -> FloatArray:
    """Return how likely the peak is at each time, for each delay of the whole response.

    It is likeliest at the wave's top in the window or, the noisier that is, nearer where expected.
    """
    middle_ms, width_ms = np.mean(window_ms), np.ptp(window_ms)
    away_ms = times_ms - middle_ms
    inside = np.abs(away_ms) <= max(width_ms / 2, np.abs(away_ms).min())
    evidence = (wave_uv - np.median(wave_uv[inside])).clip(0) ** 2 / variance
    deviations = (away_ms - _DELAY_MS * _DELAYS[:, None]) / width_ms * _WINDOW_DEVIATIONS
    return np.where(inside, evidence - deviations**2, -np.inf)


def ratio_interval(later: Size, earlier: Size) -> tuple[float, float]:
    """Return Fieller's 95 % interval. It has no bounds if the earlier size may be zero."""
    t = stats.t.ppf(0.975, min(later.trials, earlier.trials) - 1)
    a, b = earlier.size_uv**2 - (t * earlier.error_uv) ** 2, later.size_uv * earlier.size_uv
    if a <= 0 or earlier.size_uv < 0:
        return -math.inf, math.inf
    root = math.sqrt(max(b**2 - a * (later.size_uv**2 - (t * later.error_uv) ** 2), 0))
    return (b - root) / a, (b + root) / a


def trials_needed(pooled: Size, deviation_uv: float) -> tuple[int, bool]:
    """Return the trials a section that give a ratio near 1 an error of ``WANTED_ERROR``.

    ``deviation_uv`` is one trial's. Where the size itself is in doubt, the largest that is likely
    serves; the number is then a least one, which the second value says.
    """
    doubtful = pooled.size_uv < 2 * pooled.error_uv
    size_uv = max(pooled.size_uv, 0) + 2 * pooled.error_uv if doubtful else pooled.size_uv
    return max(math.ceil(2 * (deviation_uv / (WANTED_ERROR * size_uv or 1)) ** 2), 2), doubtful
