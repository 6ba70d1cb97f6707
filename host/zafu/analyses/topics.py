"""How a method names the few numbers of each recording that a study compares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

Tables = Mapping[str, pd.DataFrame]
"""One method's tables. One that it did not give raises ``KeyError``."""
Reader = Callable[[Tables], pd.DataFrame]


@dataclass(frozen=True)
class Course:
    """A table whose value a study draws for every person, against time or frequency."""

    table: str
    value: str
    panel: str
    """A name for its panels, filled from each row."""
    axis: str
    caption: str
    over: str = "time_s"
    decibels: bool = False
    change: str = ""
    """A column of changes from the first section, which are tested at each time."""


@dataclass(frozen=True)
class Maps:
    """A table by section and channel, whose differences a study maps."""

    table: str
    value: str
    """A power, which is compared in decibels."""
    title: str
    """A name for each map, filled from each row."""


@dataclass(frozen=True)
class Gallery:
    """A table by channel, which a study draws as one scalp map for each recording."""

    table: str
    value: str
    """From 0 to 1."""
    title: str
    """Stands under the person's code, filled from the first row."""
    caption: str


@dataclass(frozen=True)
class Contrast:
    """Two measures that are set against each other within each person."""

    name: str
    factor: str
    """What the two differ in."""
    sides: Mapping[str, str]
    """Each measure, with its name as a side."""


@dataclass(frozen=True)
class Topic:
    """One chapter of a study."""

    name: str
    title: str
    read: Reader
    """Gives rows of section, measure and value."""
    course: Course | None = None
    note: str = ""
    confound: bool = False
    """Its measures are no findings, but may explain one."""
    of_eeg: bool = True
    of_changes: bool = False
    """Its values are changes already, so a difference between groups is one of change."""
    maps: Maps | None = None
    by_length: tuple[str, ...] = ()
    """Measures that depend on a section's length, by a part of their name."""
    contrasts: tuple[Contrast, ...] = ()
    gallery: Gallery | None = None


def long_form(
    table: pd.DataFrame, title: str, values: Mapping[str, str], by: str = "section"
) -> pd.DataFrame:
    """Name each value by ``title``, and average its like.

    ``values`` maps columns to words. The title is filled from the row, and ``{column}`` with those.
    """
    if "partial" in table and "{channel}" not in title:  # it would shift only some sections' means
        table = table[~table["partial"]]
    long = table.melt([c for c in table if c not in values], list(values), "column")
    long["column"] = long["column"].map(values)
    long["measure"] = [title.format(**row) for row in long.to_dict("records")]
    return long.groupby([by, "measure"], sort=False, as_index=False)["value"].mean()


def in_decibels(values: pd.DataFrame) -> pd.DataFrame:
    """Return powers on the scale on which people can be compared: a gain is then a sum."""
    return values.assign(value=10 * np.log10(values["value"].where(values["value"] > 0)))


def columns_of(name: str, title: str, *plain: str, **worded: str) -> Reader:
    """Return a reader of some columns of one table, each under its own name or a wording."""

    def read(tables: Tables) -> pd.DataFrame:
        table = tables[name] if "section" in tables[name] else tables[name].assign(section="all")
        return long_form(table, title, {column: column for column in plain} | worded)

    return read
