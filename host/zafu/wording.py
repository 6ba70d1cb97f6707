"""Lists, ranges and durations as people say them."""

import math
import re
import unicodedata
from collections.abc import Iterable

# What starts a formula in a spreadsheet. A negative number does not. Text that starts with quotes
# and then so gets one more, or reading it back would take off a quote of the user's.
_FORMULA = re.compile(r"(?!-[\d.]+$)'*[=+@\t\r-]")


def listed(items: list[str], most: int = 12) -> str:
    """Join the items, or the first of many."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def as_one_line(text: str) -> str:
    """Return any text with a space for each run of spaces, line ends and control characters."""
    text = unicodedata.normalize("NFC", text)
    return " ".join(
        "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text).split()
    )


def as_cell(text: str) -> str:
    """Return text with a quote before it, if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_cell(cell: str) -> str:
    """Undo ``as_cell``."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def clock_time(duration_s: float) -> str:
    """Return a duration as people say it."""
    minutes, seconds = divmod(round(duration_s), 60)
    if not minutes:
        return f"{duration_s:.3g} s"
    return f"{minutes} min {seconds} s" if seconds else f"{minutes} min"


def value_range(values: Iterable[float], digits: int = 0) -> str:
    """Return the least and the greatest of the values that are known, or one if they read alike."""
    known = sorted(value for value in values if not math.isnan(value))
    return " to ".join(dict.fromkeys(f"{end:.{digits}f}" for end in known[:1] + known[-1:]))


def rounded(value: float, *, signed: bool = False, like: float = math.nan) -> str:
    """Return a number without an exponent, to three figures of itself or of ``like``."""
    size = abs(like if math.isfinite(like) else value)
    digits = 2 - math.floor(math.log10(size)) if size and math.isfinite(size) else 0
    digits = min(max(digits, 0), 6)
    value = round(value, digits) + 0.0  # so that nothing is minus zero
    text = f"{value:{'+' * bool(signed and value)}.{digits}f}"
    return text.replace("-", "−")


def p_value(p: float) -> str:
    """Return two figures, or as many as show on which side of 0.05 it lies."""
    texts = (f"{p:.{figures}g}" for figures in range(2, 7))
    return next((text for text in texts if text != "0.05"), "0.05")


def joined(items: list[str], word: str = "and") -> str:
    """Join the items as in a sentence."""
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def spelled_as(written: str, names: Iterable[str]) -> str | None:
    """Return the name that a user wrote, whatever its letter case and spacing, or None."""

    def key(name: str) -> str:
        return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name)).strip().casefold()

    alike = [name for name in names if key(name) == key(written)]
    return written if written in alike else next(iter(alike), None)


def as_sentence(text: str) -> str:
    """Return text with a capital at its start, and its other letters as they are."""
    return text[:1].upper() + text[1:]


def counted(count: float, one: str, several: str = "") -> str:
    """Return a count with its noun, such as ``1 person`` or ``2 people``."""
    return f"{count:.0f} {one if count == 1 else several or f'{one}s'}"
