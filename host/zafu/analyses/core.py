"""Core measures: the few that are fixed in advance, and are the same in a sitting and in a study.

Each method declares its own. They are tested apart from the hundreds of exploratory measures, so
that a true effect is not lost in the correction for all of those.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from zafu.analyses.explaining import Confound, Direction
from zafu.wording import rounded

Scale = Literal["plain", "decibels", "log"]
PRIMARY, CORE, EXPLORATORY, CONFOUND = "primary", "core", "exploratory", "confound"
"""The tiers. A significant test is a finding in the first two, and a lead in the third."""


@dataclass(frozen=True)
class CoreMeasure:
    """One core measure.

    Attributes
    ----------
    name
        As it stands in tables, in sentences and after ``--primary``.
    unit
        Of the measure itself. On the ``log`` scale, tables hold the natural logarithm of this.
    meaning
        What it is, for a reader who is no physiologist.
    topic
        The chapter of a study that holds it.
    scale
        The scale on which it is averaged and tested.
    pushed_by
        The confounds that can move it, each with the way in which more of it does.
    study_twins
        Measures in a study's tables that say the same on another scale or under an older name.
    """

    name: str
    unit: str
    meaning: str
    topic: str
    scale: Scale = "plain"
    pushed_by: Mapping[Confound, Direction] = field(default_factory=dict, hash=False)
    study_twins: tuple[str, ...] = ()

    @property
    def table_unit(self) -> str:
        """The unit of the values in tables."""
        return {"plain": self.unit, "decibels": "dB", "log": f"ln {self.unit}"}[self.scale]

    def level_in_words(self, value: float) -> str:
        """Return a value of the tables as people say it, such as ``42.0 ms`` for 3.74 ln ms."""
        if self.scale == "log":
            return f"{rounded(math.exp(value))} {self.unit}"
        return f"{rounded(value)} {self.table_unit}".strip()

    def factor(self, difference: float) -> float:
        """Return the ratio that a difference on a logarithmic scale stands for."""
        return 10 ** (difference / 10) if self.scale == "decibels" else math.exp(difference)
