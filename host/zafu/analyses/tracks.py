"""A measure through time, from which its value in each section and its changes are judged."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from zafu.analyses.core import CoreMeasure
from zafu.files.events import Section
from zafu.numerics.windows import BoolArray, FloatArray

HURST = 0.8
"""With this, about 5 % of the intervals of EEG power exclude zero in real rests cut in two."""


@dataclass(frozen=True)
class Track:
    """Values at moments of a recording. A section's value is made from those within it."""

    name: str
    unit: str
    times_s: FloatArray
    values: FloatArray
    """One for each time, or one row, such as a spectrum. NaN where there is none."""
    confound: bool = False
    """It is no result, but may explain one."""
    estimate: Callable[[FloatArray], float] | None = None
    """Makes a section's value from its values, where that is not their mean."""
    weights: FloatArray | None = None
    less: "Track | None" = None
    """A control, such as the shams, whose value is taken off."""
    independent: bool = False
    """The values are of single trials, and no more alike for being close in time."""
    hurst: float = HURST
    """How much slow wander is allowed for, as fractional Gaussian noise: 0.5 is none."""
    drifts: bool = False
    """It has no level to come back to, and goes on from wherever it is, as a random walk does."""
    errors: FloatArray | None = None
    """Each value's standard error, where a section has only one value."""
    own_sections: tuple[Section, ...] = ()
    """Those to compare, if they are not the recording's."""
    core: CoreMeasure | None = None
    repeats: str = ""
    """The core measure that says the same, and is told in its place."""
    noun: str = ""
    """What a sentence calls it, where its name would not do."""
    is_inverse: bool = False
    """Its values fall as what ``noun`` names grows."""

    @classmethod
    def of(cls, core: CoreMeasure, times_s: FloatArray, values: FloatArray, **how: Any) -> Self:
        """Return the track of a core measure."""
        return cls(core.name, core.table_unit, times_s, values, core=core, **how)

    @property
    def known(self) -> BoolArray:
        """Which times have a value."""
        finite = np.isfinite(self.values)
        return finite if finite.ndim == 1 else np.asarray(finite.all(axis=1))

    def within(self, sections: Sequence[Section], name: str) -> BoolArray:
        """Return which known values lie in the sections of this name."""
        inside = np.zeros(len(self.times_s), bool)
        for section in sections:
            if section.name == name:
                inside |= (self.times_s >= section.start_s) & (self.times_s < section.end_s)
        return inside & self.known

    def value(self, chosen: BoolArray) -> float:
        """Return the measure over the chosen times, without its control. NaN if it has none."""
        chosen = chosen & self.known
        if not chosen.any():
            return math.nan
        if self.estimate:
            return float(self.estimate(self.values[chosen]))
        weights = None if self.weights is None else self.weights[chosen]
        return float(np.average(self.values[chosen], weights=weights))

    def by_section(self, sections: Sequence[Section]) -> dict[str, float]:
        """Return the value in each section, less that of the control."""
        sections = self.own_sections or sections
        values = {name: self.value(self.within(sections, name)) for name, _, _ in sections}
        control = self.less.by_section(sections) if self.less else {}
        return {name: value - control.get(name, 0.0) for name, value in values.items()}


def core_table(tracks: Sequence[Track], sections: Sequence[Section]) -> pd.DataFrame:
    """Return each core measure's value in each section."""
    rows = [
        (section, track.name, track.unit, value)
        for track in tracks
        if track.core
        for section, value in track.by_section(sections).items()
    ]
    return pd.DataFrame(rows, columns=["section", "measure", "unit", "value"])
