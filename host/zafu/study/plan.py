"""What a researcher decides before looking: primary measures, covariates and the kind of test."""

from dataclasses import dataclass

import pandas as pd

from zafu.report.primary import measures_named, unknown_measure
from zafu.settings import require
from zafu.wording import spelled_as

MOST_PERMUTATIONS = 100_000


@dataclass(frozen=True)
class Plan:
    primary: tuple[str, ...] = ()
    """Measures or topics, whose tests are corrected as a family of their own."""
    covariates: tuple[str, ...] = ()
    """Columns of the sheet to adjust for."""
    permutations: int = 0
    correlate: tuple[str, ...] = ()
    """Columns of the sheet to correlate each measure with."""
    baseline: str | None = None
    """The section or condition from which changes are measured."""

    def __post_init__(self) -> None:
        fits = self.permutations == 0 or 100 <= self.permutations <= MOST_PERMUTATIONS
        require(fits, "permutations", self.permutations, f"100 to {MOST_PERMUTATIONS}")

    def primary_measures(self, tests: pd.DataFrame) -> set[str]:
        """Return the measures that ``primary`` names, each by itself or by its topic."""
        measures = list(tests["measure"].unique())
        named: set[str] = set()
        for written in self.primary:
            topic = spelled_as(written, tests["topic"].unique())
            found = measures_named(written, measures) or tests["measure"][tests["topic"] == topic]
            if not len(found):
                raise unknown_measure(written, measures)
            named.update(found)
        return named
