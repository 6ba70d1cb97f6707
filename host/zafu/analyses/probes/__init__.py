"""Pairing thought probes with their answers, and comparing what came before each kind."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from zafu.numerics.windows import BoolArray, FloatArray

FOCUSED, WANDERING, UNANSWERED, UNCLEAR = "focused", "wandering", "none", "both"


class Difference(NamedTuple):
    """Wandering minus focused, with its 95 % interval, for each column."""

    size: FloatArray
    low: FloatArray
    high: FloatArray
    p: FloatArray


def answers_to(
    probes_s: FloatArray, focused_s: FloatArray, wandering_s: FloatArray, within_s: float
) -> tuple[list[str], FloatArray]:
    """Return each probe's answer, and the seconds until its first press."""
    answers, delays_s = [], np.full(len(probes_s), np.nan)
    ends_s = np.minimum(probes_s + within_s, np.append(probes_s[1:], np.inf))
    for index, (probe_s, end_s) in enumerate(zip(probes_s, ends_s, strict=True)):
        one, other = (each[(each > probe_s) & (each <= end_s)] for each in (focused_s, wandering_s))
        answers.append(
            (UNANSWERED, FOCUSED, WANDERING, UNCLEAR)[bool(len(one)) + 2 * bool(len(other))]
        )
        if len(one) or len(other):
            delays_s[index] = np.append(one, other).min() - probe_s
    return answers, delays_s


def difference(values: FloatArray, wandering: BoolArray, times_s: FloatArray) -> Difference:
    """Fit probes by columns with the answer and the time, by least squares.

    Minds wander more as a sitting goes on, and the EEG drifts too, so the time is a covariate.
    """
    design = np.column_stack([wandering, np.ones(len(times_s)), stats.zscore(times_s)])
    inverse = np.linalg.inv(design.T @ design)
    fit = inverse @ design.T @ values
    freedom = len(times_s) - design.shape[1]
    error = np.sqrt(((values - design @ fit) ** 2).sum(axis=0) / freedom * inverse[0, 0])
    reach = stats.t.ppf(0.975, freedom) * error
    t = np.divide(fit[0], error, out=np.full(len(error), np.nan), where=error > 0)
    return Difference(fit[0], fit[0] - reach, fit[0] + reach, 2 * stats.t.sf(np.abs(t), freedom))
