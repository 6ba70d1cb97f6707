"""Which comparisons a study makes, and which question each answers.

Each question has one main comparison, as in a mixed ANOVA: over everybody, and over all sections or
conditions that it is not about. The same comparison within one group, section or condition is a
detail, which is tabulated but never a finding.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zafu.numerics.windows import FloatArray, finite_mean
from zafu.study.grid import Cell, Grid, Score, mean_over_cells

Question = Literal["change", "group", "interaction", "correlation"]
Factor = Literal["condition", "section"]
FACTORS = ("group", "condition", "section")
ALL = "all"
"""The label of a factor over whose levels a comparison is made."""
_MOST_FOR_ALL_PAIRS = 3  # with more levels, changes are only from the first


class Side(NamedTuple):
    name: str
    score: Score
    group: str
    """Whose scores they are: one group's, or ``ALL``."""


@dataclass(frozen=True)
class Comparison:
    """Two sides to be tested against each other, with the labels of ``tests.csv``.

    Attributes
    ----------
    by
        ``change`` where the scores are changes; otherwise the factor whose levels are the sides.
    between
        The factor whose levels are the sides.
    change
        Such as ``from I to II``, where the scores are changes.
    is_main
        False for a detail.
    is_from_baseline
        False for a change between two later sections or conditions.
    """

    question: Question
    by: str
    between: str
    first: Side
    second: Side
    condition: str | None = None
    section: str | None = None
    change: str | None = None
    is_main: bool = False
    is_from_baseline: bool = True

    @property
    def is_paired(self) -> bool:
        return self.between != "group"

    def labels(self) -> dict[str, Any]:
        return {
            "by": self.by,
            "between": self.between,
            "change": self.change,
            "group": self.first.group if self.is_paired else None,
            "condition": self.condition,
            "section": self.section,
            "first": self.first.name,
            "second": self.second.name,
            "question": self.question,
            "main": self.is_main,
        }

    def sides(self, grid: Grid, groups: NDArray[np.object_]) -> tuple[FloatArray, FloatArray]:
        """Return measures by people for each side, with NaN for who is not on it."""
        first, second = (
            np.where((groups == side.group) | self._is_everybody, side.score.by_cell(grid), np.nan)
            for side in (self.first, self.second)
        )
        if self.is_paired:
            both_known = np.isfinite(first) & np.isfinite(second)
            first, second = (np.where(both_known, side, np.nan) for side in (first, second))
            return mean_over_cells(first), mean_over_cells(second)
        in_both_groups = np.isfinite(first).any(axis=2) & np.isfinite(second).any(axis=2)
        means = np.where(in_both_groups, finite_mean(np.fmax(first, second), axis=2), np.nan)
        return mean_over_cells(first, means), mean_over_cells(second, means)

    def scores(self, grid: Grid, groups: NDArray[np.object_]) -> FloatArray:
        """Return measures by people: each one's difference if paired, or else their own score."""
        first, second = self.sides(grid, groups)
        return first - second if self.is_paired else np.fmax(first, second)

    @property
    def _is_everybody(self) -> bool:
        return self.is_paired and self.first.group == ALL


class Scope(NamedTuple):
    """The levels of one factor over which a comparison is made."""

    label: str
    levels: Sequence[str]
    is_main: bool


class Step(NamedTuple):
    """From one level of a factor to a later one."""

    start: str
    end: str
    is_from_baseline: bool

    @property
    def label(self) -> str:
        return f"{self.end} - {self.start}"

    @property
    def in_words(self) -> str:
        return f"from {self.start} to {self.end}"


@dataclass(frozen=True)
class Design:
    """The levels of a topic's three factors, each in its order."""

    groups: Sequence[str]
    conditions: Sequence[str]
    sections: Sequence[str]
    has_baseline: bool = False
    of_changes: bool = False
    """The values are changes already, and each section stands for one."""

    def comparisons(self) -> Iterator[Comparison]:
        """Yield every comparison, those of changes between groups first."""
        for factor in self.changing_factors():
            yield from self._interactions_with_group(factor)
        if not self.of_changes:
            yield from self._interactions_with_condition()
        yield from self._between_groups()
        yield from self._changes("condition")
        yield from self._changes("section")

    def changing_factors(self) -> tuple[Factor, ...]:
        """Return the factors over which a person's change can be taken."""
        return ("condition",) if self.of_changes else ("section", "condition")

    def steps(self, factor: Factor) -> list[Step]:
        """Return each pair of a factor's levels. A few with no named baseline are all alike."""
        levels = self.conditions if factor == "condition" else self.sections
        all_alike = len(levels) <= _MOST_FOR_ALL_PAIRS and not self.has_baseline
        pairs = itertools.combinations(levels, 2)
        return [Step(start, end, all_alike or start == levels[0]) for start, end in pairs]

    def scopes(self, factor: str) -> list[Scope]:
        """Return each level of a factor and, where there are several, all of them together."""
        levels = {"group": self.groups, "condition": self.conditions, "section": self.sections}[
            factor
        ]
        if len(levels) == 1 or (factor == "section" and self.of_changes):
            return [Scope(level, [level], is_main=True) for level in levels]
        return [
            *(Scope(level, [level], is_main=False) for level in levels),
            Scope(ALL, levels, True),
        ]

    def _tabulated_steps(self, factor: Factor) -> list[Step]:
        steps = self.steps(factor)
        few = (
            len(self.conditions if factor == "condition" else self.sections) <= _MOST_FOR_ALL_PAIRS
        )
        return [step for step in steps if few or step.is_from_baseline]

    def _interactions_with_group(self, factor: Factor) -> Iterator[Comparison]:
        other = other_factor(factor)
        for step, scope, (one, another) in itertools.product(
            self._tabulated_steps(factor),
            self.scopes(other),
            itertools.combinations(self.groups, 2),
        ):
            score = change_score(factor, step, scope.levels)
            where = {factor: step.label, other: scope.label}
            yield Comparison(
                question="interaction",
                by="change",
                between="group",
                first=Side(one, score, one),
                second=Side(another, score, another),
                condition=where["condition"],
                section=where["section"],
                change=step.in_words,
                is_main=scope.is_main,
                is_from_baseline=step.is_from_baseline,
            )

    def _interactions_with_condition(self) -> Iterator[Comparison]:
        for step, who, conditions in itertools.product(
            self._tabulated_steps("section"), self.scopes("group"), self.steps("condition")
        ):
            first, second = (
                Side(condition, change_score("section", step, [condition]), who.label)
                for condition in (conditions.start, conditions.end)
            )
            yield Comparison(
                question="interaction",
                by="change",
                between="condition",
                first=first,
                second=second,
                section=step.label,
                change=step.in_words,
                is_main=who.is_main,
                is_from_baseline=step.is_from_baseline and conditions.is_from_baseline,
            )

    def _between_groups(self) -> Iterator[Comparison]:
        for conditions, sections, (one, another) in itertools.product(
            self.scopes("condition"), self.scopes("section"), itertools.combinations(self.groups, 2)
        ):
            score = level_score(conditions.levels, sections.levels)
            yield Comparison(
                question="interaction" if self.of_changes else "group",
                by="group",
                between="group",
                first=Side(one, score, one),
                second=Side(another, score, another),
                condition=conditions.label,
                section=sections.label,
                is_main=conditions.is_main and sections.is_main,
            )

    def _changes(self, factor: Factor) -> Iterator[Comparison]:
        other = other_factor(factor)
        for who, scope, step in itertools.product(
            self.scopes("group"), self.scopes(other), self.steps(factor)
        ):
            score = change_score(factor, step, scope.levels)
            yield Comparison(
                question="change",
                by=factor,
                between=factor,
                first=Side(step.start, Score(score.less), who.label),
                second=Side(step.end, Score(score.cells), who.label),
                condition=scope.label if other == "condition" else None,
                section=scope.label if other == "section" else None,
                is_main=who.is_main and scope.is_main,
                is_from_baseline=step.is_from_baseline,
            )


def other_factor(factor: Factor) -> Factor:
    return "section" if factor == "condition" else "condition"


def level_score(conditions: Sequence[str], sections: Sequence[str]) -> Score:
    """Return a person's mean over these conditions and sections."""
    return Score(tuple(itertools.starmap(Cell, itertools.product(conditions, sections))))


def change_score(factor: Factor, step: Step, other_levels: Sequence[str]) -> Score:
    """Return a person's change over one factor, averaged over some levels of the other."""
    if factor == "condition":
        end, start = (level_score([level], other_levels) for level in (step.end, step.start))
    else:
        end, start = (level_score(other_levels, [level]) for level in (step.end, step.start))
    return Score(end.cells, less=start.cells)
