"""What the page shows of a result: its words, its tables, and its figures as images."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from zafu.analyses.result import Result


class Image(NamedTuple):
    """A figure, rendered at once so that its memory is freed."""

    png: bytes
    caption: str


@dataclass(frozen=True)
class Table:
    """A tidy table, saved as ``ANALYSIS/NAME.csv``. A short one is also shown on the page."""

    name: str
    caption: str
    rows: pd.DataFrame
    shown: pd.DataFrame | None = None
    """What the page shows in their place, unfolded."""


@dataclass
class Part:
    """One part of a page. The first image is shown under the summary."""

    summary: str
    pictures: list[Image] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)
    points: list[str] = field(default_factory=list)
    """Sentences that are listed under the summary."""
    leads: list[str] = field(default_factory=list)
    """Sentences about exploratory measures, which stand apart below the pictures."""


def part_of(result: Result[Any], *, figures: bool = True) -> Part:
    """Return a result as the page shows it."""
    tables = [Table(name, result.captions[name], rows) for name, rows in result.tables.items()]
    images = rendered(result.pictures()) if figures else []
    return Part(result.summary, images, tables, result.notes, result.values)


def rendered(pictures: Iterable[tuple[Any, str]]) -> list[Image]:
    """Render figures with their captions. A generator draws them in the report's look."""
    from zafu.drawing import look
    from zafu.drawing.lettering import make_legible
    from zafu.drawing.pictures import png

    with look.styled():
        keyed = ((figure, caption + make_legible(figure)) for figure, caption in pictures)
        return [Image(png(figure), caption) for figure, caption in keyed]
