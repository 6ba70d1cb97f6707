"""Writing tables and JSON so that other programs read them as meant."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_table(path: Path, rows: pd.DataFrame, *, separator: str = ",", missing: str = "") -> None:
    """Write a CSV file in which no text can become a spreadsheet formula."""
    path.parent.mkdir(parents=True, exist_ok=True)
    safe = rows.rename(columns=_as_text)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        if any(_as_text(value) is not value for value in safe[column].unique()):
            safe[column] = safe[column].map(_as_text)
    safe.to_csv(
        path,
        sep=separator,
        na_rep=missing,
        index=False,
        float_format="%.10g",
        encoding="utf-8",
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


def as_typed(cell: Any) -> Any:
    """Return a cell of ``write_table`` without the quote that it put before a formula."""
    quoted = isinstance(cell, str) and cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS)
    return cell[1:] if quoted else cell


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
