"""t-tests as the papers use them, with effect sizes, intervals and a false-discovery correction."""

import enum
import itertools
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special, stats

from zafu.numerics.corrections import LEVEL, false_discovery
from zafu.numerics.windows import FloatArray, finite_mean, ratio

Columns = dict[str, NDArray[Any]]
COLUMNS = (
    "measure t p p_adjusted effect_size first second test n_first n_second mean_first mean_second"
    " difference ci_low ci_high df welch_t welch_p note"
).split()


class Obstacle(enum.StrEnum):
    """Why a test has no p-value, or cannot pass. It stands in the column ``note``."""

    TOO_FEW = "Fewer than two people on one side."
    TOO_FEW_TO_CORRELATE = "Fewer than three people or visits have both values."
    TOO_FEW_TO_PERMUTE = "With so few people, no values can pass the permutation test."
    NO_VARIATION = "The values do not vary."
    COVARIATES = "Too few people for the covariates, or these tell the sides apart."


def levels_of(cells: pd.Series) -> list[str]:
    """Return a factor's levels: as they first appear, unless it has an order of its own."""
    present = list(cells.unique())
    ordered = isinstance(cells.dtype, pd.CategoricalDtype)
    return [name for name in cells.cat.categories if name in present] if ordered else present


def t_tests(first: FloatArray, second: FloatArray, *, paired: bool) -> Columns:
    """Compare two sides by Student's pooled test, with Welch's beside it, or by the paired test.

    Each side is tests by people, with NaN for who is not on it. The difference is first less
    second, with its 95 % interval. The effect size is Cohen's d, over the pooled standard deviation
    or that of the differences. Where there is no test, ``note`` says why.
    """
    (n1, mean1, sd1), (n2, mean2, sd2) = _moments(first), _moments(second)
    too_few, no_value = np.minimum(n1, n2) < 2, np.full(len(first), np.nan)
    with np.errstate(all="ignore"):
        if paired:
            df, sd = n1 - 1.0, _moments(first - second)[2]
            standard_error, welch_t, welch_p = sd / np.sqrt(n1), no_value, no_value
        else:
            df = n1 + n2 - 2.0
            sd = np.sqrt(((n1 - 1) * sd1**2 + (n2 - 1) * sd2**2) / df)
            standard_error = sd * np.sqrt(1 / n1 + 1 / n2)
            welch_t, welch_p = stats.ttest_ind_from_stats(mean1, sd1, n1, mean2, sd2, n2, False)
        largest = np.abs(np.nan_to_num(np.hstack([first, second]))).max(axis=1, initial=0)
        testable = ~too_few & (sd > 1e-12 * largest)
        difference = mean1 - mean2
        half_width = special.stdtrit(df, 0.975) * standard_error
        of_a_test = {
            "t": difference / standard_error,
            "p": 2 * special.stdtr(df, -np.abs(difference / standard_error)),
            "effect_size": difference / sd,
            "ci_low": difference - half_width,
            "ci_high": difference + half_width,
            "df": df,
            "welch_t": welch_t,
            "welch_p": welch_p,
        }
    of_the_sides = {"mean_first": mean1, "mean_second": mean2, "difference": difference}
    note = np.full(len(first), "", object)
    note[~testable], note[too_few] = Obstacle.NO_VARIATION, Obstacle.TOO_FEW
    return {
        **{name: np.where(testable, values, np.nan) for name, values in of_a_test.items()},
        **{name: np.where(too_few, np.nan, values) for name, values in of_the_sides.items()},
        "test": np.full(len(first), "paired" if paired else "student", object),
        "n_first": n1,
        "n_second": n2,
        "note": note,
    }


def _moments(values: FloatArray) -> tuple[Any, FloatArray, FloatArray]:
    """Return each row's count, mean and standard deviation."""
    count, mean = np.isfinite(values).sum(axis=1), finite_mean(values, 1)
    squares = np.nansum((values - mean[:, None]) ** 2, axis=1)
    return count, mean, np.sqrt(ratio(squares, (count - 1).clip(0)))


def t_test(first: FloatArray, second: FloatArray, *, paired: bool = False) -> dict[str, Any]:
    """Return one row of ``t_tests``, without what could not be computed."""
    sides = np.full((2, 1, max(len(first), len(second))), np.nan)
    sides[0, 0, : len(first)], sides[1, 0, : len(second)] = first, second
    return dict(pd.DataFrame(t_tests(sides[0], sides[1], paired=paired)).iloc[0].dropna())


def compare(
    values: pd.DataFrame, by: str, *, paired: bool = False, within: tuple[str, ...] = ()
) -> pd.DataFrame:
    """Test each measure between each two levels of ``by``, apart for each level of ``within``.

    ``values`` has the columns participant, measure and value. A person's several values in one
    place are averaged, so that they count once.
    """
    keys, rows = ["measure", *within], []
    for labels, own in values.groupby(keys, sort=False, observed=True, dropna=False):
        people = own.groupby(["participant", by], observed=True)["value"].mean().unstack()
        present = [level for level in levels_of(values[by]) if level in people]
        for one, other in itertools.combinations(present, 2):
            both = people[[one, other]].dropna() if paired else people
            test = t_test(both[one].to_numpy(float), both[other].to_numpy(float), paired=paired)
            rows.append(dict(zip(keys, labels, strict=True), first=one, second=other, **test))
    return adjusted(pd.DataFrame(rows, columns=[*COLUMNS, *within]))


def means(values: pd.DataFrame, factors: list[str]) -> pd.DataFrame:
    """Return n, the mean and the standard deviation over people, as the papers tabulate them."""
    keys = ["measure", *factors]
    people = values.groupby([*keys, "participant"], sort=False, observed=True)["value"].mean()
    cells = people.groupby(keys, sort=False, observed=True).agg(n="count", mean="mean", sd="std")
    return cells.reset_index().sort_values(
        "measure", key=lambda names: names.factorize()[0], kind="stable", ignore_index=True
    )


def adjusted(tests: pd.DataFrame) -> pd.DataFrame:
    """Return the tests with ``p_adjusted`` by Benjamini and Hochberg, over all that have a p."""
    return tests.assign(p=tests["p"].astype(float), p_adjusted=false_discovery(tests["p"]))


def correlations(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    """Return Pearson's r for each pair of columns, over the people (rows) who have both.

    ``p_without_one`` is, where p is under 0.05, the greatest p with any one person left out.
    """
    rows = []
    for one, other in itertools.product(left, right):
        both = pd.concat([left[one], right[other]], axis=1).dropna()
        r, p = _pearson(pairs := both.to_numpy())
        fewer = [
            _pearson(np.delete(pairs, index, 0))[1] for index in range(len(pairs)) if p < LEVEL
        ]
        rows.append((one, other, len(both), r, p, np.nan_to_num(fewer, nan=1).max(initial=p)))
    columns = ["measure", "against", "n", "r", "p", "p_without_one"]
    return adjusted(pd.DataFrame(rows, columns=columns))


def _pearson(pairs: FloatArray) -> tuple[float, float]:
    testable = len(pairs) >= 3 and np.ptp(pairs, axis=0).all()
    return tuple(stats.pearsonr(*pairs.T)) if testable else (np.nan, np.nan)
