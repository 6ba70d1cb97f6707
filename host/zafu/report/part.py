"""What the page shows of a result: its words, its tables, and its figures as images."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from zafu.settings import require

VECTOR_FORMATS = ("svg", "pdf")
_vector_format: ContextVar[str | None] = ContextVar("vector_format", default=None)


class Image(NamedTuple):
    """A figure, rendered at once so that its memory is freed."""

    png: bytes
    caption: str
    vector: bytes = b""
    vector_format: str = ""


@dataclass(frozen=True)
class Table:
    """A tidy table, saved as ``ANALYSIS/NAME.csv``. A short one is also shown on the page."""

    name: str
    caption: str
    rows: pd.DataFrame
    shown: pd.DataFrame | None = None
    """What the page shows in their place."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """Of the columns, in words."""


@dataclass
class Part:
    """One chapter's content. The summary, the points and the first picture are in plain view."""

    summary: str
    pictures: list[Image] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)
    points: list[str] = field(default_factory=list)
    """Sentences that are listed under the summary."""


def vector_format(written: str | None) -> str | None:
    """Return the format that a user asked for, or refuse it."""
    chosen = written.lower().lstrip(".") if written else None
    require(chosen in (None, *VECTOR_FORMATS), "--save-figures", written, "svg or pdf")
    return chosen


@contextlib.contextmanager
def also_saving_as(chosen: str | None) -> Iterator[None]:
    """Render each figure in this format too, inside a ``with`` block."""
    token = _vector_format.set(chosen)
    try:
        yield
    finally:
        _vector_format.reset(token)


def rendered(pictures: Iterable[tuple[Any, str]]) -> list[Image]:
    """Render figures with their captions. A generator draws them in the report's look."""
    from zafu.drawing import look
    from zafu.drawing.lettering import make_legible
    from zafu.drawing.pictures import png, vector, without_empty_labels

    images, kind = [], _vector_format.get() or ""
    with look.styled():
        for figure, caption in pictures:
            keyed = caption + make_legible(figure)
            without_empty_labels(figure)
            images.append(Image(png(figure), keyed, vector(figure, kind) if kind else b"", kind))
    return images
