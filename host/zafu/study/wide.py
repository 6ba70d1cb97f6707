"""``measures-wide.csv``: one row a person, for R, JASP or SPSS."""

import re
import unicodedata
from collections.abc import Iterable

import pandas as pd

from zafu.errors import ZafuError
from zafu.study import sheets
from zafu.study.comparisons import ALL
from zafu.study.data import StudyData
from zafu.study.roster import PERSON

_LONGEST_NAME = 60  # SPSS takes 64 bytes, and a repeated name gets a number
_SPELLED = {"%": " percent", "µ": "u", "μ": "u", "/": " over "}
_KEYS = ["topic", "measure", "unit", "condition", "visit", "section"]


def wide_tables(data: StudyData, sheet: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the people by the sheet's columns and every measure, and what each column holds.

    A measure has a column for each condition, visit and section. So has a column of the sheet that
    differs by visit.
    """
    recordings = data.recordings
    visits = recordings["visit"].mask(recordings["visit"] == recordings["condition"], "")
    where = recordings[["condition"]].assign(visit=visits, person=data.person_of)
    parts = [_of_the_sheet(name, cells, where) for name, cells in _own_columns(sheet, data)]
    for topic, rows in data.measures.items():
        own = rows[["recording", "section", "measure", "unit", "value"]].astype({"section": str})
        parts.append(own.join(where, on="recording").assign(topic=topic))
    columns, described = [], []
    long = pd.concat(parts) if parts else pd.DataFrame(columns=[*_KEYS, "person", "value"])
    for key, rows in long.groupby(_KEYS, sort=False):
        values = rows["value"].infer_objects().groupby(rows["person"].to_numpy())
        is_number = pd.api.types.is_numeric_dtype(values.obj)
        columns.append(values.mean() if is_number else values.first())
        described.append(key)
    dictionary = pd.DataFrame(described, columns=_KEYS)
    dictionary.insert(0, "column", _names(dictionary.itertuples(index=False)))
    named = [
        column.rename(name) for column, name in zip(columns, dictionary["column"], strict=True)
    ]
    return pd.concat([data.people[["participant", "group"]], *named], axis=1), dictionary


def _own_columns(sheet: pd.DataFrame, data: StudyData) -> Iterable[tuple[str, pd.Series]]:
    for heading, cells in sheet.loc[sheet.index.intersection(data.recordings.index)].items():
        key = sheets.heading_key(str(heading))
        if key not in (*PERSON, "condition", "visit", "file") and not key.startswith("file "):
            yield str(heading), cells


def _of_the_sheet(name: str, cells: pd.Series, where: pd.DataFrame) -> pd.DataFrame:
    try:
        numbers = sheets.numbers(cells)
    except ZafuError:  # words and numbers mixed
        numbers = None
    values = cells.mask(cells.str.casefold().isin(sheets.MISSING)) if numbers is None else numbers
    rows = where.assign(
        topic="sheet", measure=name, unit="", section=ALL, value=values.astype(object)
    )
    is_the_persons_own = values.groupby(where["person"]).nunique().max() <= 1
    return rows.assign(condition=ALL, visit="") if is_the_persons_own else rows


def _names(keys: Iterable[tuple[str, ...]]) -> list[str]:
    """Return names that all three programs take: ASCII, short, unique, and from a letter."""
    names: list[str] = []
    taken = {"participant", "group"}
    for _, measure, unit, condition, visit, section in keys:
        levels = [
            level for level in (condition, visit and f"visit {visit}", section) if level != ALL
        ]
        ending = _plain(" ".join(levels))[: _LONGEST_NAME // 2]
        start = _plain(f"{measure} {unit}")[: _LONGEST_NAME - len(ending) - 1]
        stem = "_".join(filter(None, [start, ending]))
        stem = stem if stem[:1].isalpha() else f"x{stem}"
        name, number = stem, 1
        while name in taken:
            name = f"{stem}_{(number := number + 1)}"
        taken.add(name)
        names.append(name)
    return names


def _plain(text: str) -> str:
    for sign, word in _SPELLED.items():
        text = text.replace(sign, word)
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub("[^a-z0-9]+", "_", letters.lower()).strip("_")
