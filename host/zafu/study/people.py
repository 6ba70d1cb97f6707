"""Finding the column of people in a table, so that a person's several rows count once."""

import enum
import re

import numpy as np
import pandas as pd

from zafu.errors import ZafuError
from zafu.study import sheets
from zafu.wording import listed

NO_COLUMN = "none"
_HEADING = re.compile(
    r"(participant|subject|subj|sub|person|sitter|patient|volunteer|proband)s?[ .-]?"
    r"(id|code|no|nr|number|name)?\.?|p?id"
)
_FEWEST_PEOPLE = 4  # a column with fewer different values is a sex, a site or a condition
_LEAST_FILLED = 0.9  # a column of people has a code in nearly every row
_MOST_NUMBERS = 0.25  # of a column's cells; with more, it is a column of numbers


class _Look(enum.Enum):
    """What a column's cells suggest."""

    NESTED = "each value repeats, and keeps to one level"
    UNIQUE = "each value stands once"
    UNCLEAR = "they may be people, or may not"
    NOT_PEOPLE = "they are a measure, or too few"


def names_people(heading: str) -> bool:
    """Return whether a heading says that its column names people."""
    return bool(_HEADING.fullmatch(sheets.heading_key(heading)))


def people_column(table: pd.DataFrame, levels: pd.Series) -> str | None:
    """Return the column that names people, or None if every row is one. Ask if that is unclear."""
    columns = {name: table[name].map(sheets.heading_key) for name in table}
    headed = [name for name in table if names_people(name)]
    for name in headed:
        if columns[name].duplicated().any():
            return name
    numeric = [name for name, cells in columns.items() if cells.str.match(r"[-+−]?[\d.,]*\d").any()]
    # The only column of numbers must be the measure, however much it looks like codes.
    looks = {
        name: _look(cells, levels, may_be_numbered=len(numeric) > 1)
        for name, cells in columns.items()
    }
    nested, unique, unclear = (
        [name for name, look in looks.items() if look is wanted]
        for wanted in (_Look.NESTED, _Look.UNIQUE, _Look.UNCLEAR)
    )
    has_a_rival = bool(headed) or any(name not in numeric for name in unique)
    if nested and not has_a_rival:
        finest = max(nested, key=lambda name: (columns[name].nunique(), name not in numeric))
        if all(_follows(columns[name], columns[finest]) for name in nested):
            return finest
    # Beside a column that is headed as people, a repeated one is a site or a teacher. But "id" may
    # only number the rows.
    is_settled = any(sheets.heading_key(name) != "id" for name in headed)
    if (doubtful := nested + unclear) and not is_settled:
        raise ZafuError(
            f"The values of {listed(doubtful)} repeat as people's would. If a column names people,"
            f" pass --person {doubtful[0]}, or --pair {doubtful[0]} if each is in several levels."
            f" If every row is another person, pass --person {NO_COLUMN}."
        )
    return next(iter(headed + unique), None)


def is_merged(cells: pd.Series) -> bool:
    """Return whether only every n-th cell is filled, as merged cells leave a column."""
    filled = np.flatnonzero(cells != "")
    steps = set(np.diff([*filled, len(cells)]))
    return len(filled) > 1 and filled[0] == 0 and len(steps) == 1 and steps != {1}


def _follows(cells: pd.Series, codes: pd.Series) -> bool:
    """Return whether the cells have one value for each code."""
    return bool(cells.groupby(codes).nunique().max() == 1)


def _look(cells: pd.Series, levels: pd.Series, *, may_be_numbered: bool) -> _Look:
    counts = cells[cells != ""].value_counts()
    if len(counts) < _FEWEST_PEOPLE:
        return _Look.NOT_PEOPLE
    if is_merged(cells) and counts.max() == 1:
        return _Look.UNCLEAR
    if counts.sum() < _LEAST_FILLED * len(cells):
        return _Look.NOT_PEOPLE
    if cells.str.fullmatch(r"\d+").all():
        return _look_of_integers(cells, counts, levels) if may_be_numbered else _Look.NOT_PEOPLE
    if cells.map(sheets.like_a_number).mean() > _MOST_NUMBERS:
        # Codes such as 1.0 or 1a, or a person's own number, such as a height
        is_each_persons_own = counts.min() > 1 and _follows(levels, cells)
        return _Look.UNCLEAR if is_each_persons_own else _Look.NOT_PEOPLE
    return _look_of_words(cells, counts, levels)


def _look_of_integers(cells: pd.Series, counts: pd.Series, levels: pd.Series) -> _Look:
    if counts.max() == 1:
        counts_up = (cells.astype(float).diff()[1:] == 1).all()
        return _Look.UNIQUE if counts_up else _Look.NOT_PEOPLE
    if (counts > 1).mean() < 0.5:  # scores repeat now and then, and people's codes mostly do
        return _Look.NOT_PEOPLE
    repeat_equally = counts.nunique() == 1
    if not _follows(levels, cells):
        return _Look.UNCLEAR if repeat_equally else _Look.NOT_PEOPLE
    stand_together = (cells != cells.shift()).sum() == len(counts)
    return _Look.NESTED if repeat_equally or stand_together else _Look.UNCLEAR


def _look_of_words(cells: pd.Series, counts: pd.Series, levels: pd.Series) -> _Look:
    if counts.max() == 1:
        return _Look.UNIQUE
    if _follows(levels, cells):
        return _Look.NESTED
    are_codes = cells.str.fullmatch(r"\D{0,12}\d+").all()
    return _Look.UNCLEAR if counts.nunique() == 1 or are_codes else _Look.NOT_PEOPLE
