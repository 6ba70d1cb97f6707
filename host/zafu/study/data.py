"""A study's numbers, ready to be tested."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zafu.study.grid import Grid
from zafu.study.roster import PERSON


@dataclass(frozen=True)
class StudyData:
    """What the recordings gave, and what the sheet says of them.

    Attributes
    ----------
    recordings
        A row for each, with its participant, group, condition and visit.
    measures, courses
        By topic: rows of recording, condition, section (or a time), measure and value.
    covariates, correlates
        Columns of the sheet as numbers, with a row for each recording.
    has_baseline
        Whether the user or the protocol named the first section or condition as the baseline.
    """

    recordings: pd.DataFrame
    measures: Mapping[str, pd.DataFrame]
    courses: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    covariates: pd.DataFrame = field(default_factory=pd.DataFrame)
    correlates: pd.DataFrame = field(default_factory=pd.DataFrame)
    has_baseline: bool = False

    @cached_property
    def person_of(self) -> pd.Series:
        """Each recording's person, numbered from 0. One code in two groups is two people."""
        return self.recordings.groupby(PERSON, sort=False).ngroup()

    @cached_property
    def people(self) -> pd.DataFrame:
        """Each person's group and code, in the order of their numbers."""
        return self.recordings[PERSON].drop_duplicates(ignore_index=True)

    @cached_property
    def groups(self) -> NDArray[np.object_]:
        """Each person's group."""
        return self.people["group"].to_numpy(object)

    @cached_property
    def covariate_grid(self) -> Grid | None:
        """The covariates as if they were measures, or None without any."""
        if self.covariates.empty:
            return None
        rows = self.covariates.assign(condition=self.recordings["condition"], section="")
        rows = rows.loc[self.recordings.index].rename_axis("recording").reset_index()
        return self.grid(rows.melt(["recording", "condition", "section"], var_name="measure"))

    def grid(self, rows: pd.DataFrame, column: str = "value") -> Grid:
        """Arrange some rows of the measures by person."""
        return Grid.of(rows, self.person_of, column)
