"""Numbers as spreadsheets write them, with marks between the thousands."""

import re
from collections.abc import Sequence
from itertools import pairwise

GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,.' ’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[,.]\d{3}")  # thousands, or three decimals
_SPLIT = re.compile(r"([-+]?[1-9]\d{0,2}|\d{3}),\d{3}(\.\d+)?")


def _shown_decimal(cell: str) -> str | None:
    """Return the decimal mark that one cell proves, if it proves one."""
    if _EITHER.fullmatch(cell):
        return None
    if grouped := GROUPED.fullmatch(cell):
        return {",": ".", ".": ","}.get(grouped[1], "," if "," in cell else None)
    return "," if "," in cell else "." if "." in cell else None


def decimal_mark(columns: Sequence[Sequence[str]]) -> str:
    """Return a table's decimal mark, from some numbers of each column."""
    return proven_decimal_mark(columns) or ("," if doubtful_comma(columns) else ".")


def proven_decimal_mark(columns: Sequence[Sequence[str]]) -> str | None:
    """Return the decimal mark, unless every mark in these numbers could also part thousands."""
    shown = {_shown_decimal(cell) for column in columns for cell in column}
    for mark in ",.":
        if mark in shown:
            return mark
    for thousands, decimal in ((",", "."), (".", ",")):
        if any(_crosses_a_thousand(column, thousands) for column in columns):
            return decimal
    return None


def doubtful_comma(columns: Sequence[Sequence[str]]) -> str | None:
    """Return a number such as 1,205, if nothing shows whether its comma marks decimals."""
    cells = (cell for column in columns for cell in column)
    example = next((cell for cell in cells if "," in cell), None)
    return None if example is None or proven_decimal_mark(columns) else example


def _crosses_a_thousand(cells: Sequence[str], mark: str) -> bool:
    """Tell 987 beside 1,205 from 1 beside 1,205."""
    plain = [abs(int(cell)) for cell in cells if cell.lstrip("+-").isdecimal()]
    marked = [cell for cell in cells if _EITHER.fullmatch(cell)]
    ones = any(cell.lstrip("+-").startswith(f"1{mark}") for cell in marked)
    return ones and bool(plain) and 500 < max(plain) < 1000


def split_thousands(rows: Sequence[Sequence[str]], width: int) -> str | None:
    """Return a number such as 1,033, if such numbers were cut in two by the commas between cells.

    That is so if joining them would mend every row of over ``width`` cells. Only a second part
    with a leading zero is proof, since 512,498 may well be two numbers.
    """
    example = None
    for cells in rows:
        pairs = [pair for pair in map(",".join, pairwise(cells)) if _SPLIT.fullmatch(pair)]
        padded = next((pair for pair in pairs if ",0" in pair and pair[0] != "0"), None)
        if len(pairs) < len(cells) - width or (padded and len(cells) <= width):
            return None
        example = example or padded
    return example


def ungrouped(cells: Sequence[str], decimal: str) -> list[str]:
    """Return one column's cells with a decimal point, and nothing between the thousands."""
    own = {_shown_decimal(cell) for cell in cells[:: len(cells) // 5000 + 1]} - {None}
    group = "," if (own.pop() if len(own) == 1 else decimal) == "." else "."
    return [
        (
            cell.replace(found[1], "")
            if (found := GROUPED.fullmatch(cell))
            and (found[1] == group or not _EITHER.fullmatch(cell))
            else cell
        ).replace(",", ".")
        for cell in cells
    ]
