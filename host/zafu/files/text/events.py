"""The events that a table's marker columns hold."""

import numpy as np
import pandas as pd

from zafu.files.text.delimited import MISSING_WORDS
from zafu.files.triggers import FEW_CHANGES, MOST_CHANGING, code_onsets


def marks(column: pd.Series) -> list[tuple[int, str]] | None:
    """Return the rows where a marker begins, with its name; None if these are no markers.

    Zero and blank mean no marker.
    """
    if column.dtype.kind in "fiu":
        if (column == column.iloc[0]).all():
            return []  # a line that rests high
        return code_onsets(column.to_numpy(float))
    names = (
        column.fillna("").astype(str).str.strip().str.replace(r"^(\d+)[.,]0*$", r"\1", regex=True)
    )
    begins = (names != names.shift()) & ~names.str.lower().isin(("", "0", *MISSING_WORDS))
    if begins.sum() > max(MOST_CHANGING * len(names), FEW_CHANGES):
        return None
    return [(int(row), names.iloc[row].strip("/")) for row in np.flatnonzero(begins)]


def dated_marks(names: pd.Series, dates: pd.Series, first_s: float) -> list[tuple[float, str]]:
    """Return OpenViBE's events, which state their own times. A colon parts several in a row."""
    rows = names.notna() & dates.notna()
    return [
        (float(date.replace(",", ".")) - first_s, name.removesuffix(".0"))
        for codes, times in zip(names[rows], dates[rows], strict=True)
        for name, date in zip(str(codes).split(":"), str(times).split(":"), strict=False)
    ]
