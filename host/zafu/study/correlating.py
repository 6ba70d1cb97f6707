"""Whether a measure goes with a number in the sheet, between people and from visit to visit.

A number that differs by visit gets both tests. They are the two slopes of a mixed model with an
intercept for each person, in which the number is split into the person's mean and the rest.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from zafu.numerics.corrections import LEVEL
from zafu.numerics.least_squares import first_coefficient, orthonormal
from zafu.numerics.windows import BoolArray, FloatArray, finite_mean
from zafu.study.comparisons import ALL, Design, change_score, level_score, other_factor
from zafu.study.data import StudyData
from zafu.study.grid import Grid, Score, mean_over_cells
from zafu.study.roster import PERSON
from zafu.study.statistics import Obstacle

_LEAST_OWN_SHARE = 0.1  # of a number's variance within people, once the condition is taken out
_MOST_LEFT_OUT_SINGLY = 100  # with more people, no one of them carries a correlation


@dataclass(frozen=True)
class Correlation:
    """One column of the sheet against a score of each person, or of each visit.

    Attributes
    ----------
    unit_of
        Each recording's person or visit, numbered from 0.
    design
        Units by terms. The first is the column's number, and the others are held still.
    person_of_unit
        Each unit's person.
    """

    column: str
    score: Score
    change: str | None
    section: str
    within_people: bool
    unit_of: pd.Series
    design: FloatArray
    person_of_unit: Any

    def labels(self) -> dict[str, Any]:
        return {
            "by": "correlation",
            "between": "visit" if self.within_people else "person",
            "change": self.change,
            "section": self.section,
            "against": self.column,
            "question": "correlation",
            "main": True,
            "test": "within people" if self.within_people else "pearson",
        }

    def scores(self, grid: Grid) -> FloatArray:
        """Return measures by units."""
        by_cell = self.score.by_cell(grid)
        if not self.within_people:
            return mean_over_cells(by_cell)
        # A condition's mean stays in, since the design allows for it on both sides alike.
        conditions = np.array([cell.condition for cell in self.score.cells])
        each = [mean_over_cells(by_cell[conditions == name]) for name in dict.fromkeys(conditions)]
        return finite_mean(np.array(each), axis=0)

    def tested(self, scores: FloatArray) -> dict[str, Any]:
        """Return one measure's row of ``tests.csv``. Its difference is the slope."""
        known = np.isfinite(scores) & np.isfinite(self.design).all(axis=1)
        people = len(np.unique(self.person_of_unit[known]))
        if known.sum() < 3:
            return {"n_first": people, "note": Obstacle.TOO_FEW_TO_CORRELATE}
        fit = first_coefficient(self.design[known], scores[known])
        return {
            "n_first": people,
            "visits": known.sum() if self.within_people else np.nan,
            "difference": fit.estimate,
            "ci_low": fit.interval[0],
            "ci_high": fit.interval[1],
            "t": fit.t,
            "df": fit.df,
            "p": fit.p,
            "p_cautious": fit.p,
            "r": fit.partial_r,
            "p_without_one": self._p_without_one(scores, known) if fit.p < LEVEL else fit.p,
            "note": Obstacle.NO_VARIATION if np.isnan(fit.p) else "",
        }

    def _p_without_one(self, scores: FloatArray, known: BoolArray) -> float:
        people = np.unique(self.person_of_unit[known])
        if len(people) > _MOST_LEFT_OUT_SINGLY:
            return np.nan
        others = (known & (self.person_of_unit != person) for person in people)
        p = [first_coefficient(self.design[who], scores[who]).p for who in others if who.any()]
        return float(np.nan_to_num(p, nan=1.0).max(initial=0))


def correlations(design: Design, data: StudyData) -> Iterator[Correlation]:
    """Yield each column of ``--correlate`` against the level, and against each main change."""
    for column in data.correlates:
        numbers = data.correlates[column].loc[data.recordings.index]
        units = [(False, data.person_of)]
        if (numbers.groupby(data.person_of).nunique() > 1).any():
            units.append((True, _visit_of(data, numbers)))
        for within_people, unit_of in units:
            terms = _design(numbers, unit_of, data, within_people=within_people)
            if not np.nanstd(terms[:, 0]) > 0:  # everybody has the same visits, say
                continue
            for score, change, section in _scores(design):
                yield Correlation(
                    column=column,
                    score=score,
                    change=change,
                    section=section,
                    within_people=within_people,
                    unit_of=unit_of,
                    design=terms,
                    person_of_unit=data.person_of.groupby(unit_of).first().to_numpy(),
                )


def _scores(design: Design) -> Iterator[tuple[Score, str | None, str]]:
    for sections in design.scopes("section"):
        if sections.is_main:
            yield level_score(design.conditions, sections.levels), None, sections.label
    for factor in design.changing_factors():
        scopes = design.scopes(other_factor(factor))
        for step, scope in itertools.product(design.steps(factor), scopes):
            if step.is_from_baseline and scope.is_main:
                section = scope.label if factor == "condition" else ALL
                yield change_score(factor, step, scope.levels), step.in_words, section


def _visit_of(data: StudyData, numbers: pd.Series) -> pd.Series:
    """Number the visits. Without a column that names them, each recording is one."""
    recordings = data.recordings
    visits = recordings["visit"].where(recordings["visit"] != "", recordings.index.astype(str))
    keys = recordings[PERSON].assign(visit=visits, number=numbers)
    return keys.groupby(list(keys), sort=False, dropna=False).ngroup()


def _design(
    numbers: pd.Series, unit_of: pd.Series, data: StudyData, *, within_people: bool
) -> FloatArray:
    def by_unit(columns: pd.Series | pd.DataFrame) -> FloatArray:
        by_recording = pd.DataFrame(columns).reindex(unit_of.index).astype(float)
        return by_recording.groupby(unit_of).mean().to_numpy()

    number, covariates = by_unit(numbers), by_unit(data.covariates)
    if not within_people:
        return np.column_stack([number, np.ones(len(number)), covariates])
    people = by_unit(pd.get_dummies(data.person_of))
    conditions = by_unit(pd.get_dummies(data.recordings["condition"]))
    # What changes from one condition to the next in everybody is no link with this number, unless
    # the number is little else than the condition, such as the week of a course.
    with_conditions = np.column_stack([people, conditions])
    has_own_part = _unexplained(number, with_conditions) > _LEAST_OWN_SHARE * _unexplained(
        number, people
    )
    return np.column_stack([number, with_conditions if has_own_part else people, covariates])


def _unexplained(number: FloatArray, terms: FloatArray) -> float:
    known = np.isfinite(number[:, 0])
    basis, values = orthonormal(terms[known]), number[known, 0]
    return float(np.sum((values - basis @ (basis.T @ values)) ** 2))
