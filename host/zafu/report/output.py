"""Writing tables and JSON so that other programs read them as meant."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zafu.numerics.windows import FloatArray
from zafu.wording import as_cell

_ROWS_AT_ONCE = 50_000  # as text, a number takes ten times the memory


def write_table(path: Path, rows: pd.DataFrame, *, separator: str = ",", missing: str = "") -> None:
    """Write a CSV file in which no text can become a spreadsheet formula."""
    path.parent.mkdir(parents=True, exist_ok=True)
    safe = rows.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        if any(as_cell(text) != text for text in safe[column].unique() if isinstance(text, str)):
            safe[column] = safe[column].map(_as_text)
    with path.open("w", encoding="utf-8", newline="") as file:
        for first in range(0, max(len(safe), 1), _ROWS_AT_ONCE):
            some = safe.iloc[first : first + _ROWS_AT_ONCE].copy()
            for place in np.flatnonzero(some.dtypes == np.float64):  # thrice as fast as pandas
                some.isetitem(place, _as_cells(some.iloc[:, place].to_numpy(), missing))
            some.to_csv(
                file,
                sep=separator,
                na_rep=missing,
                header=first == 0,
                index=False,
                float_format="%.10g",
                lineterminator="\n",
            )


def write_json(path: Path, content: Any) -> None:
    """Write strict JSON: NumPy values become plain ones, and NaN becomes null."""
    text = json.dumps(plain(content), indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", errors="replace")


def plain(value: Any) -> Any:
    """Return the value in JSON's own types."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def _as_cells(values: FloatArray, missing: str) -> NDArray[np.object_]:
    """Write each distinct number once. A long table repeats its times in every channel."""
    codes, distinct = pd.factorize(values.view(np.int64))
    cells = [missing if math.isnan(x) else f"{x:.10g}" for x in distinct.view(float).tolist()]
    return np.array(cells, object)[codes]


def _as_text(value: Any) -> Any:
    return as_cell(value) if isinstance(value, str) else value
