"""Testing one comparison: a t-test, or a linear model where there are groups or covariates."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from zafu.numerics.corrections import LEVEL
from zafu.numerics.least_squares import first_coefficient, orthonormal
from zafu.numerics.windows import BoolArray, FloatArray, IntArray, finite_mean
from zafu.study.comparisons import Comparison
from zafu.study.data import StudyData
from zafu.study.grid import Grid
from zafu.study.statistics import Columns, Obstacle, t_tests

UNEVEN = 1.5
"""Groups whose sizes differ by more than this ratio can mislead a test with one pooled variance."""
_VALUES_AT_ONCE = 2_000_000


def columns_for(
    comparison: Comparison, grid: Grid, data: StudyData, permutations: int = 0
) -> Columns:
    """Return the columns of ``tests.csv`` for each of a grid's measures.

    A pooled variance finds too much where a small group varies more than a large one. So with
    uneven groups ``p_cautious`` is never under the p of a test that does not pool: Welch's or, for
    a change over everybody, the plain paired test if that is the surer.
    """
    first, second = comparison.sides(grid, data.groups)
    tests = t_tests(first, second, paired=comparison.is_paired)
    tests["p_plain"], tests["p_cautious"] = tests["p"].copy(), tests["p"].copy()
    tests["p_permutation"] = np.full(len(first), np.nan)
    scores = first - second if comparison.is_paired else np.fmax(first, second)
    for rows, who in _with_the_same_people(scores, np.isfinite(tests["p"])):
        groups, design = data.groups[who], design_matrix(comparison, data, who)
        covariates = _covariates(comparison, data)[who]
        robust_p = tests["p"][rows] if comparison.is_paired else np.nan
        if comparison.is_paired and design.shape[1] > 1 + covariates.shape[1]:
            _weight_groups_equally(tests, rows, first[rows][:, who], second[rows][:, who], groups)
        if covariates.size:
            _adjust(tests, rows, design, scores[rows][:, who])
        elif _are_uneven(groups):
            robust_p = np.fmin(robust_p, tests["welch_p"][rows])
            tests["p_cautious"][rows] = np.fmax(tests["p"][rows], robust_p)
        if permutations:
            p = _permutation_p(design, scores[rows][:, who], permutations, comparison.is_paired)
            tests["p_permutation"][rows] = np.where(np.isfinite(tests["p"][rows]), p, np.nan)
            if _least_permutation_p(comparison, groups) >= LEVEL:
                tests["note"][rows] = Obstacle.TOO_FEW_TO_PERMUTE
    return tests


def design_matrix(comparison: Comparison, data: StudyData, who: BoolArray) -> FloatArray:
    """Return the chosen people by a model's terms. The first term is the comparison's effect."""
    groups, covariates = data.groups[who], _covariates(comparison, data)[who]
    constant = np.ones((len(groups), 1))
    if not comparison.is_paired:
        return np.column_stack([groups == comparison.first.group, constant, covariates])
    # Codes that sum to zero over the groups make the constant the mean of the groups' means.
    members = _members(groups)
    return np.column_stack([constant, (1.0 * members[1:] - members[0]).T, covariates])


def _members(groups: NDArray[np.object_]) -> BoolArray:
    """Return groups by people. A group of one cannot bear an equal weight, so then all are one."""
    members = np.unique(groups)[:, None] == groups
    return members if members.sum(axis=1).min() > 1 else np.ones((1, len(groups)), bool)


def _are_uneven(groups: NDArray[np.object_]) -> bool:
    sizes = _members(groups).sum(axis=1)
    return bool(sizes.max() > UNEVEN * sizes.min())


def _covariates(comparison: Comparison, data: StudyData) -> FloatArray:
    """Return people by covariates, each taken as the measure is.

    So a change between visits is adjusted for the covariate's change. Where that is nothing, as
    for age, groups are adjusted for its level, and a person needs no adjustment against themselves.
    """
    grid = data.covariate_grid
    if grid is None:
        return np.empty((len(data.groups), 0))
    scores = comparison.scores(grid, data.groups)
    varies = np.abs(np.nan_to_num(scores)).max(axis=1) > 1e-9
    if comparison.is_paired:
        return np.nan_to_num(scores[varies]).T
    levels = finite_mean(grid.values[:, :, 0], axis=1)
    return np.nan_to_num(np.where(varies[:, None], scores, levels)).T


def _with_the_same_people(
    scores: FloatArray, chosen: BoolArray
) -> Iterator[tuple[IntArray, BoolArray]]:
    """Yield the chosen measures that the same people have, and who those people are."""
    patterns, pattern_of = np.unique(np.isfinite(scores[chosen]), axis=0, return_inverse=True)
    for number, who in enumerate(patterns):
        yield np.flatnonzero(chosen)[pattern_of.ravel() == number], who


def _weight_groups_equally(
    tests: Columns, rows: IntArray, first: FloatArray, second: FloatArray, groups: Any
) -> None:
    """Test the mean of the groups' mean differences, as a mixed ANOVA tests its main effect."""
    members = _members(groups)
    weights = (members / members.sum(axis=1, keepdims=True)).mean(axis=0)
    design = np.column_stack([np.ones(len(groups)), (1.0 * members[1:] - members[0]).T])
    _refit(tests, rows, design, first - second, Obstacle.NO_VARIATION)
    tests["test"][rows], tests["p_plain"][rows] = "mixed anova", tests["p"][rows]
    tests["mean_first"][rows], tests["mean_second"][rows] = first @ weights, second @ weights
    # Welch and Satterthwaite's version gives each group its own variance.
    sizes = members.sum(axis=1)
    variances = np.array([(first - second)[:, each].var(axis=1, ddof=1) for each in members]).T
    parts = variances / sizes / len(sizes) ** 2
    with np.errstate(all="ignore"):
        df = parts.sum(axis=1) ** 2 / (parts**2 / (sizes - 1)).sum(axis=1)
        tests["welch_t"][rows] = tests["difference"][rows] / np.sqrt(parts.sum(axis=1))
    tests["welch_p"][rows] = 2 * stats.t.sf(np.abs(tests["welch_t"][rows]), df)


def _adjust(tests: Columns, rows: IntArray, design: FloatArray, scores: FloatArray) -> None:
    _refit(tests, rows, design, scores, Obstacle.COVARIATES)
    tests["test"][rows] = "ancova"


def _refit(
    tests: Columns, rows: IntArray, design: FloatArray, scores: FloatArray, obstacle: Obstacle
) -> None:
    for row, values in zip(rows, scores, strict=True):
        fit = first_coefficient(design, values)
        tests["difference"][row], tests["t"][row], tests["df"][row] = fit.estimate, fit.t, fit.df
        tests["p"][row] = tests["p_cautious"][row] = fit.p
        tests["ci_low"][row], tests["ci_high"][row] = fit.interval
        tests["effect_size"][row] = fit.estimate / fit.residual_sd
        if math.isnan(fit.p):
            tests["note"][row] = obstacle


def _permutation_p(design: FloatArray, scores: FloatArray, count: int, paired: bool) -> FloatArray:
    """Flip the signs of people's differences, or shuffle people between the groups.

    What is flipped or shuffled is the residual from the design's other terms (Freedman and Lane).
    With few people every arrangement is tried, and the test is exact.
    """
    others = orthonormal(design[:, 1:])
    without_others = np.eye(len(design)) - others @ others.T

    def partial_correlation(arranged: FloatArray, axis: int) -> FloatArray:
        residuals = arranged @ without_others
        return np.abs(residuals @ design[:, 0]) / np.linalg.norm(residuals, axis=axis).clip(1e-300)

    return stats.permutation_test(
        (scores @ without_others,),
        partial_correlation,
        permutation_type="samples" if paired else "pairings",
        vectorized=True,
        n_resamples=count,
        batch=max(_VALUES_AT_ONCE // scores.size, 1),
        alternative="greater",
        axis=-1,
        random_state=np.random.default_rng(0),
    ).pvalue


def _least_permutation_p(comparison: Comparison, groups: NDArray[np.object_]) -> float:
    on_first = int((groups == comparison.first.group).sum())
    return least_exact_p(len(groups), None if comparison.is_paired else on_first)


def least_exact_p(people: int, on_first_side: int | None) -> float:
    """Return the smallest two-sided p that any values can get. None stands for a paired test."""
    if on_first_side is None:
        return 2 / 2**people
    mirrored = 2 if 2 * on_first_side == people else 1
    return mirrored / math.comb(people, on_first_side)
