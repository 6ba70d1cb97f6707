"""The self-contained HTML pages."""

import base64
import collections
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pandas as pd

from zafu import __version__
from zafu.report.part import VECTOR_FORMATS, Image, Part, Table
from zafu.section_labels import shown
from zafu.wording import as_sentence

MAX_ROWS_SHOWN = 100
FIGURES = "figures"
"""The folder for figures that are saved as SVG or PDF."""
_SECTION_COLUMNS = ("section", "against", "first", "second")


@dataclass
class Chapter:
    """An analysis's outcome: its part, or the reason why there is none."""

    name: str
    title: str
    status: str
    """``done``, ``skipped`` or ``failed``."""
    parameters: dict[str, Any] = field(default_factory=dict)
    part: Part | None = None
    reason: str = ""
    meaning: str = ""
    paper_found: str = ""
    changes: str = ""
    """How its measures changed between the sections."""
    facts: dict[str, str] = field(default_factory=dict)
    folded: bool = False
    """It has nothing to tell, and is shown only on a click."""


class Card(NamedTuple):
    """A finding beside its own picture."""

    sentence: str
    explanation: str
    picture: Image | None


@dataclass
class Opening:
    """The first screen."""

    headline: str
    answers: dict[str, str] = field(default_factory=dict)
    """What was recorded, how good it was, and how sure the headline is."""
    points: list[str] = field(default_factory=list)
    picture: Image | None = None
    terms: dict[str, str] = field(default_factory=dict)
    """The measures that the headline names, each with its meaning."""
    planted: list[str] = field(default_factory=list)
    cards: list[Card] = field(default_factory=list)


@dataclass(kw_only=True)
class Page:
    """A whole report."""

    title: str
    opening: Opening | None = None
    chapters: list[Chapter]
    facts: dict[str, str]
    banner: str = ""
    cautions: Sequence[str] = ()
    folded_summary: str = ""
    """The one line that stands for the folded chapters."""
    links: dict[str, Sequence[tuple[str, str]]] = field(default_factory=dict)
    """Under a heading, the names and relative paths of other pages and files."""
    methods: str = ""
    references: Sequence[str] = ()


def without_long_tables(chapter: Chapter) -> Chapter:
    """Free the columns of the tables whose rows the page only counts."""
    if chapter.part:
        chapter.part.tables = [
            table if len(table.rows) <= MAX_ROWS_SHOWN else replace(table, rows=table.rows[[]])
            for table in chapter.part.tables
        ]
    return chapter


def write_page(path: Path, page: Page) -> None:
    """Write a report, and beside it any figures that were rendered as SVG or PDF."""
    notes = [note for c in page.chapters if c.part for note in dict.fromkeys(c.part.notes)]
    common_notes = [note for note, count in collections.Counter(notes).items() if count > 1]
    files = _save_figures(path.parent, page)
    write_html(path, "report.html", page=page, common_notes=common_notes, figure_files=files)


def write_html(path: Path, template: str, **content: Any) -> None:
    """Fill one of the templates. Whatever is filled in stays text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("zafu.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.filters |= {"cell": _cell, "in_words": _in_words, "sentence": as_sentence}
    text = environment.get_template(template).render(
        version=__version__, max_rows=MAX_ROWS_SHOWN, **content
    )
    path.write_text(text, encoding="utf-8", errors="replace")


def _save_figures(out: Path, page: Page) -> dict[Image, str]:
    """Return each saved figure's relative path."""
    by_name = {each.name or "tests": each.part.pictures for each in page.chapters if each.part}
    if page.opening:
        by_name["opening"] = [page.opening.picture] if page.opening.picture else []
        by_name["finding"] = [card.picture for card in page.opening.cards if card.picture]
    ours = re.compile(rf"({'|'.join(by_name)})-\d+\.({'|'.join(VECTOR_FORMATS)})")
    for earlier in (out / FIGURES).glob("*"):
        if ours.fullmatch(earlier.name):  # or it would pass for a figure of this run
            earlier.unlink()
    files = {}
    for name, images in by_name.items():
        for number, image in enumerate(images, 1):
            if image.vector:
                files[image] = f"{FIGURES}/{name}-{number}.{image.vector_format}"
                (out / FIGURES).mkdir(exist_ok=True)
                (out / files[image]).write_bytes(image.vector)
    return files


def _in_words(table: Table) -> pd.DataFrame:
    """Return a table's rows as the page shows them, under headings in words."""
    rows = table.rows if table.shown is None else table.shown
    labelled = {name: rows[name].map(shown) for name in _SECTION_COLUMNS if name in rows}
    return rows.assign(**labelled).rename(
        columns=lambda name: table.headings.get(name) or as_sentence(str(name).replace("_", " "))
    )


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return str(value)
