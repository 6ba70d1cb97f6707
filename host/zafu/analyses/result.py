"""What every method returns."""

import functools
import html
import importlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

import pandas as pd

from zafu.analyses.labels import LabelledSpans
from zafu.analyses.tracks import Track
from zafu.section_labels import showing

if TYPE_CHECKING:
    from zafu.drawing.pictures import Figures, Picture
    from zafu.signals.pauses import Pauses

Details = TypeVar("Details")
_ROWS_SHOWN = 12


@dataclass(repr=False, eq=False)
class Result(Generic[Details]):
    """One method's findings in one recording. Each table is also an attribute, by its name.

    Attributes
    ----------
    summary
        One plain sentence, for a reader who is no physiologist.
    tables
        DataFrames by name. The report saves each as ``METHOD/NAME.csv``.
    notes
        Caveats, and what was left out.
    values
        Headline values, as in ``results.json``.
    annotations
        ``mne.Annotations``, if the method labels time.
    settings
        Those that it was measured with.
    details, tracks, labelled_spans, as_measured
        What the figures, changes and annotations are made from. They are not public.
    """

    summary: str
    details: Details
    notes: list[str] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    labelled_spans: LabelledSpans | None = None
    tracks: list[Track] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    captions: dict[str, str] = field(default_factory=dict)
    of_eeg: bool = False
    method: str = ""
    title: str = ""
    settings: Any = None
    section_labels: dict[str, str] = field(default_factory=dict)
    as_measured: Self | None = None

    @functools.cached_property
    def annotations(self) -> Any:
        """Are made when first asked for, since MNE takes seconds over an hour's labels."""
        return self.labelled_spans.to_annotations() if self.labelled_spans else None

    def add(self, name: str, rows: pd.DataFrame) -> None:
        """Add one of the tables that the method declares."""
        self.tables[name] = rows.reset_index(drop=True)

    def with_pauses_restored(self, pauses: "Pauses") -> Self:
        """Return it with tables and annotations on the file's own clock. Figures keep theirs."""
        return replace(
            self,
            notes=[*self.notes, pauses.note],
            tables={name: pauses.restored(rows) for name, rows in self.tables.items()},
            labelled_spans=self.labelled_spans and self.labelled_spans.with_pauses_restored(pauses),
            as_measured=self,
        )

    def plot(self) -> "Figures":
        """Return a list of Matplotlib figures. Each has its caption as its label."""
        from zafu.drawing import look, pictures

        with look.styled(), showing(self.section_labels):
            return pictures.Figures(picture.labelled() for picture in self.pictures())

    def pictures(self) -> Iterator["Picture"]:
        """Draw the figures one at a time, the main one first."""
        figures = importlib.import_module(f"zafu.analyses.{self.method}.figures")
        return figures.draw(self.as_measured or self)

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = vars(self).get("tables", {})
        if name not in tables:
            raise AttributeError(f"This result has no {name}. Its tables: {', '.join(tables)}.")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        lines = [f"{self.title}: {self.summary}", *(f"- {note}" for note in self.notes)]
        return "\n".join([*lines, f"Tables: {', '.join(self.tables)}"])

    def _repr_html_(self) -> str:
        parts = [f"<h4>{html.escape(self.title)}</h4><p>{html.escape(self.summary)}</p>"]
        for name, rows in self.tables.items():
            heading = html.escape(f"{self.captions[name]} ({len(rows)} rows)")
            opening = "<details open>" if len(parts) == 1 else "<details>"
            parts.append(
                f"{opening}<summary><code>{name}</code> {heading}</summary>"
                f"{rows.to_html(index=False, max_rows=_ROWS_SHOWN)}</details>"
            )
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        return f"{''.join(parts)}<ul>{notes}</ul>"
