"""One topic's values as an array of measures by conditions by sections by people."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from zafu.numerics.windows import FloatArray, finite_mean, ratio
from zafu.study.statistics import levels_of


class Cell(NamedTuple):
    """A place in a study's design, at which each person has one value of each measure."""

    condition: str
    section: str


@dataclass(frozen=True)
class Grid:
    measures: list[str]
    conditions: list[str]
    sections: list[str]
    values: FloatArray
    """NaN where a person has none."""

    @classmethod
    def of(cls, rows: pd.DataFrame, person_of: pd.Series, column: str = "value") -> Self:
        """Arrange rows of measure, condition, section and recording.

        ``person_of`` numbers each recording's person from 0. A person's several values in one cell
        are averaged, so that they count once.
        """
        levels = {name: levels_of(rows[name]) for name in ("measure", "condition", "section")}
        place = (
            *(pd.Index(names).get_indexer(rows[name]) for name, names in levels.items()),
            person_of[rows["recording"]].to_numpy(),
        )
        sums, counts = np.zeros((2, *map(len, levels.values()), person_of.max() + 1))
        np.add.at(sums, place, rows[column].fillna(0).to_numpy(float))
        np.add.at(counts, place, rows[column].notna().to_numpy())
        return cls(levels["measure"], levels["condition"], levels["section"], ratio(sums, counts))

    def at(self, cell: Cell) -> FloatArray:
        """Return measures by people.

        Where the grid does not have the section, as a column of the sheet does not, the mean over
        its own sections serves.
        """
        if cell.condition not in self.conditions:
            return np.full_like(self.values[:, 0, 0], np.nan)
        by_section = self.values[:, self.conditions.index(cell.condition)]
        if cell.section in self.sections:
            return by_section[:, self.sections.index(cell.section)]
        return finite_mean(by_section, axis=1)


@dataclass(frozen=True)
class Score:
    """What is taken from each person: a level in some cells, or a change to them from others."""

    cells: tuple[Cell, ...]
    less: tuple[Cell, ...] = ()

    def by_cell(self, grid: Grid) -> FloatArray:
        """Return cells by measures by people."""
        levels = np.array([grid.at(cell) for cell in self.cells])
        return levels - np.array([grid.at(cell) for cell in self.less]) if self.less else levels


def mean_over_cells(by_cell: FloatArray, cell_means: FloatArray | None = None) -> FloatArray:
    """Return measures by people, from cells by measures by people.

    Each value counts as a distance from its cell's mean. Otherwise a person who lacks a cell in
    which everybody is high would seem low.
    """
    if len(by_cell) == 1:
        return by_cell[0]
    if cell_means is None:
        cell_means = finite_mean(by_cell, axis=2)
    distances = by_cell - cell_means[:, :, None]
    return finite_mean(distances, axis=0) + finite_mean(cell_means, axis=0)[:, None]
