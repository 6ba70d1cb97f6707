"""A sitting's tables and its ``results.json``."""

import dataclasses
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from zafu import __version__
from zafu.analyses.labels import LabelledSpans
from zafu.files.names import channels_of, positions_m
from zafu.files.origin import input_hash, origin_of
from zafu.report.annotation_file import write_annotations
from zafu.report.output import plain, write_table
from zafu.report.page import Chapter
from zafu.report.parameters import PREPROCESSING
from zafu.section_labels import labels_of
from zafu.signals import verdict
from zafu.signals.pauses import Pauses
from zafu.signals.recording import Recording


class TableFolder:
    """A report's folder, in which each chapter replaces the tables of the last report."""

    def __init__(self, out: Path, pauses: Pauses) -> None:
        self._out, self._pauses = out, pauses
        try:
            results = json.loads((out / "results.json").read_text(encoding="utf-8"))
            entries = [*results["analyses"].values(), results.get("changes", {})]
            self._earlier = {out / name for entry in entries for name in entry.get("tables", ())}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            self._earlier = set()

    def write(self, chapter: Chapter) -> None:
        for file in self._earlier.intersection((self._out / chapter.name).glob("*.csv")):
            file.unlink()  # or it would pass for a result of this run
        for table in chapter.part.tables if chapter.part else []:
            file = self._out / chapter.name / f"{table.name}.csv"
            write_table(file, self._pauses.restored(table.rows))

    def write_labels(self, chapter: Chapter, spans: LabelledSpans) -> None:
        spans = spans.with_pauses_restored(self._pauses)
        write_annotations(self._out / chapter.name / "labels-annot.fif", spans)


def results_of(
    recording: Recording,
    changes: Chapter,
    analyses: Sequence[Chapter],
    methods: str,
    *,
    figures: bool,
) -> dict[str, Any]:
    """Return the content of ``results.json``."""
    origin = origin_of(recording.raw)
    return plain(
        {
            "zafu_version": __version__,
            "input": {
                "name": recording.name,
                "sha256": input_hash(recording.raw, from_files=bool(recording.paths)),
                "format": origin.format,
                "options": recording.options,
                "warnings": origin.warnings,
            },
            PREPROCESSING: dataclasses.asdict(recording.preprocessing),
            "quality": verdict.results(recording),
            "figures": figures,
            "simulated": recording.simulated,
            "session": recording.session,
            "recording": _outline(recording),
            "changes": _entry(changes),
            "analyses": {chapter.name: _entry(chapter) for chapter in analyses},
            "methods": methods,
        }
    )


def _outline(recording: Recording) -> dict[str, Any]:
    """Return what a study must know of each recording."""
    eeg = channels_of(recording.raw, "eeg")
    return {
        "rate_hz": recording.raw.info["sfreq"],
        "duration_s": recording.raw.duration,
        "eeg_channels": eeg,
        "positions_m": positions_m(recording.raw, eeg).round(4),
        "sections": [section._asdict() for section in recording.sections],
        "section_labels": labels_of(recording.sitting),
        "baseline": recording.baseline,
        "protocol": recording.sitting and recording.sitting["protocol"],
    }


def _entry(chapter: Chapter) -> dict[str, Any]:
    entry: dict[str, Any] = {"status": chapter.status, "parameters": chapter.parameters}
    if chapter.part is None:
        return entry | {"reason": chapter.reason}
    part = chapter.part
    entry["tables"] = [f"{chapter.name}/{table.name}.csv" for table in part.tables]
    if part.points:
        entry["points"] = part.points
    return entry | {"summary": part.summary, "notes": part.notes, "results": part.results}
