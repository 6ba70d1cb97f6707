"""Names in a script that Matplotlib's own font lacks, which it would draw as boxes."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any

from matplotlib import font_manager, ticker
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text

_OWN = "DejaVu Sans"


def make_legible(figure: Figure) -> str:
    """Give such names a font that has them, or else a number. Return the key to the numbers."""
    parts = list(_parts(figure))
    ticks = {axis: axis.get_majorticklabels() for axis in parts if _has_names(axis)}
    key: dict[str, str] = {}
    texts = [part for part in parts if isinstance(part, Text)]
    texts += [label for labels in ticks.values() for label in labels]
    for text in texts:
        lacking = frozenset(filter(_is_lacking, text.get_text()))
        if lacking and (family := _family_with(lacking)):
            text.set_fontfamily([_OWN, family])
        elif lacking:
            text.set_text(_numbered(text.get_text(), key))
    for axis, labels in ticks.items():  # or drawing would put the names back
        names = [label.get_text() for label in labels]
        if any(number in name for name in names for number in key.values()):
            axis.set_ticks(axis.get_majorticklocs())
            axis.set_major_formatter(ticker.FixedFormatter(names))
    told = ", ".join(f"{number} is {name}" for name, number in key.items())
    return f" For want of a font, {told}." if key else ""


def _parts(artist: Any) -> Iterator[Any]:
    """Yield all that a figure holds but its ticks, which are slow to make."""
    yield artist
    for child in [artist.label] if isinstance(artist, Axis) else artist.get_children():
        yield from _parts(child)


def _has_names(part: Any) -> bool:
    return isinstance(part, Axis) and not isinstance(part.major.formatter, ticker.ScalarFormatter)


def _numbered(text: str, key: dict[str, str]) -> str:
    runs = [(lacking, "".join(run)) for lacking, run in itertools.groupby(text, _is_lacking)]
    return "".join(
        key.setdefault(run, f"[{len(key) + 1}]") if lacking else run for lacking, run in runs
    )


@functools.cache
def _is_lacking(letter: str) -> bool:
    return not (letter.isascii() or _has(font_manager.findfont(_OWN), letter))


@functools.cache
def _family_with(letters: frozenset[str]) -> str | None:
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name):
        plain = font.style == "normal" and font.weight in (400, "normal")
        boxes = "lastresort" in font.name.lower().replace(" ", "")
        if plain and not boxes and all(_has(font.fname, letter) for letter in letters):
            return font.name
    return None


def _has(file: str, letter: str) -> bool:
    try:
        return bool(font_manager.get_font(file).get_char_index(ord(letter)))
    except (OSError, RuntimeError):  # a font that was removed since Matplotlib listed it
        return False
