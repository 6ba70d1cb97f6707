"""The sheet's own columns, such as age or depth of sitting, as numbers for each recording."""

from collections.abc import Sequence

import pandas as pd

from zafu.errors import ZafuError
from zafu.study import sheets
from zafu.study.roster import PERSON, Roster
from zafu.wording import listed, spelled_as

_MOST_KINDS = 8
_BAND = r"\d+ ?(?:[-–]|to) ?\d+"  # such as 20-29, which is a word and no number


def covariates(roster: Roster, names: Sequence[str]) -> pd.DataFrame:
    """Return recordings by numbers. A column of words gives one for each but its first word."""
    columns = [pd.DataFrame(index=roster.rows.index)]
    for name in names:
        values = _values(roster, name)
        if values.isna().any():
            row = values.isna().idxmax()
            raise ZafuError(
                f"{roster.path}, row {row}: {roster.rows['participant'][row]} has no {name}. A"
                " covariate needs a value for each person, or for each recording if it differs by"
                " visit."
            )
        if values.dtype == float:
            columns.append(values.to_frame(name))
        elif values.nunique() <= _MOST_KINDS:
            columns.append(pd.get_dummies(values.to_frame(name), drop_first=True))
        else:
            raise ZafuError(
                f"The covariate {name} has over {_MOST_KINDS} different words. Use numbers."
            )
    return pd.concat(columns, axis=1).astype(float)


def correlates(roster: Roster, names: Sequence[str]) -> pd.DataFrame:
    """Return recordings by numbers. Whoever has none is left out of that correlation."""
    columns = {name: _values(roster, name) for name in names}
    for name, values in columns.items():
        if values.dtype != float or values.nunique() < 2:
            raise ZafuError(
                f"--correlate needs numbers that differ, but the column {name} of {roster.path}"
                f" holds {listed(list(map(str, values.dropna().unique())), 3) or 'nothing'}."
            )
    return pd.DataFrame(columns, roster.rows.index)


def _values(roster: Roster, name: str) -> pd.Series:
    """Return numbers or words. A person's only value counts for each of their recordings."""
    heading = spelled_as(name, roster.table)
    if heading is None:
        raise ZafuError(
            f"{roster.path} has no column {name}. Its columns are: {listed(list(roster.table))}."
        )
    cells = roster.table[heading]
    words = cells.mask(cells.str.casefold().isin(sheets.MISSING))
    values = None
    if not words.str.fullmatch(_BAND).any():
        values = sheets.numbers(cells, cure="Write a plain number.")
    if values is None:
        values = sheets.alike(words.dropna()).reindex(cells.index)
    of_each_person = values.groupby([roster.rows[key] for key in PERSON])
    if (of_each_person.nunique() > 1).any():  # it differs by visit, so an empty cell is unknown
        return values
    return of_each_person.transform("first")
