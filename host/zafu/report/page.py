"""The self-contained HTML page."""

import base64
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import jinja2

from zafu import __version__
from zafu.report.part import Part

MAX_ROWS_SHOWN = 150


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


def without_long_tables(chapter: Chapter) -> Chapter:
    """Free the columns of the tables whose rows the page only counts."""
    if chapter.part:
        chapter.part.tables = [
            table if len(table.rows) <= MAX_ROWS_SHOWN else replace(table, rows=table.rows[[]])
            for table in chapter.part.tables
        ]
    return chapter


def write_page(
    path: Path,
    title: str,
    facts: dict[str, str],
    chapters: list[Chapter],
    banner: str = "",
    quality: dict[str, str] | None = None,
    links: Sequence[tuple[str, str]] = (),
    *,
    opening: Chapter | None = None,
    cautions: Sequence[str] = (),
    traces: Part | None = None,
    methods: str = "",
    references: Sequence[str] = (),
) -> None:
    """Write the report.

    ``links`` are the names and relative paths of the reports under it. ``opening`` comes before the
    summaries, and ``traces`` holds the pictures and tables of the signal's quality.
    """
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("zafu.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.filters["cell"] = _cell
    page = environment.get_template("report.html").render(
        title=title,
        banner=banner,
        facts=facts,
        quality=quality or {},
        links=links,
        chapters=chapters,
        opening=opening,
        cautions=cautions,
        traces=traces,
        methods=methods,
        references=references,
        version=__version__,
        max_rows=MAX_ROWS_SHOWN,
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
