"""Running the analyses on one recording, and writing all that they give."""

import dataclasses
import json
import logging
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from zafu import __version__
from zafu.analyses import registry
from zafu.analyses.registry import CLEANING
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError, ZafuError, one_line
from zafu.files.names import channels_of, positions_m
from zafu.files.origin import input_hash, origin_of
from zafu.report import changes, core_values, memory, methods, traces
from zafu.report.facts import banner, recording_facts
from zafu.report.output import plain, write_json, write_table
from zafu.report.page import Chapter, without_long_tables, write_page
from zafu.report.parameters import (
    PREPROCESSING,
    Parameters,
    chosen_settings,
    shared_settings,
)
from zafu.report.part import Part, Table, part_of, rendered
from zafu.report.primary import measures_named, split_names, unknown_measure
from zafu.signals import verdict
from zafu.signals.recording import Recording, Sources

_log = logging.getLogger(__name__)
_PLACEHOLDER_YEAR = 1985  # what an EDF without a date says


@memory.quick_collections()
def analyze(
    path: Sources | Recording,
    out: str | Path,
    *,
    only: Sequence[str] | None = None,
    parameters: Parameters | None = None,
    progress: Callable[[str], None] = lambda message: None,
    figures: bool = True,
    primary: Sequence[str] = (),
    **options: Any,
) -> dict[str, Any]:
    """Write ``report.html``, ``results.json`` and the tables to ``out``, and return the results.

    Parameters
    ----------
    path
        A session folder, a file, an MNE ``Raw``, which is not changed, or a ``zafu.Recording``.
        Several paths are joined, and each becomes a section.
    only
        Names of analyses. By default, all that suit the recording.
    parameters
        Settings by analysis, such as ``{"vep": {"event": "sham"}}``, and for ``preprocessing``.
    progress
        Is told what is being worked on.
    figures
        False leaves the page without them, which is faster.
    primary
        Measures that were named before looking, and are corrected among themselves. By default
        those that a session's protocol names.
    **options
        Those of ``zafu.Recording``: rate_hz, unit, channels, sections, events, invert, montage,
        kit and baseline.
    """
    out = Path(out)
    settings = chosen_settings(only, parameters or {})
    to_clean = shared_settings(parameters or {})[1]
    if to_clean.method != "none":
        settings = {CLEANING: to_clean, **settings}
    recording = _opened(path, parameters or {}, options)
    try:
        out.mkdir(parents=True, exist_ok=True)
        progress("signal quality")
        chapters, earlier = [], _earlier_tables(out)
        quality = _quality(recording, figures)
        _write_tables(out, quality, earlier)
        tracks: dict[bool, list[Track]] = {True: [], False: []}
        for analysis in settings:
            progress(analysis)
            chapter, result = _chapter(analysis, recording, settings[analysis], figures)
            _write_tables(out, chapter, earlier)
            if result and result.annotations is not None:
                file = out / chapter.name / "labels-annot.fif"
                result.annotations.save(file, overwrite=True, verbose="error")
            if result and analysis == CLEANING:
                recording = result.recording
            if result:
                tracks[result.of_eeg] += result.tracks
            chapters.append(without_long_tables(chapter))
            del result
            memory.give_back()
        every_track = [*tracks[True], *tracks[False]]
        core = core_values.chapter(every_track, recording.sections)
        _write_tables(out, core, earlier)
        opening = changes.chapter(
            tracks[True],
            tracks[False],
            recording.sections,
            figures=figures,
            several_files=len(recording.paths) > 1,
            baseline=recording.baseline,
            primary=_primary(primary, recording, every_track),
        )
        _write_tables(out, opening, earlier)
        done = {
            name: settings[name] for name, each in zip(settings, chapters, strict=True) if each.part
        }
        paragraph = methods.of_a_sitting(recording, done, compared=opening.part is not None)
        results = plain(
            {
                "zafu_version": __version__,
                "input": {
                    "name": recording.name,
                    "sha256": input_hash(recording.raw, from_files=bool(recording.paths)),
                    "format": origin_of(recording.raw).format,
                    "options": recording.options,
                    "warnings": origin_of(recording.raw).warnings,
                },
                PREPROCESSING: dataclasses.asdict(recording.preprocessing),
                "quality": verdict.results(recording),
                "figures": figures,
                "simulated": recording.simulated,
                "session": recording.session,
                "recording": _outline(recording),
                "changes": _entry(opening),
                "analyses": {chapter.name: _entry(chapter) for chapter in chapters},
                "methods": paragraph,
            }
        )
        write_json(out / "results.json", results)
        write_page(
            out / "report.html",
            _title(recording),
            recording_facts(recording),
            [core, *chapters],
            banner(recording),
            verdict.in_words(recording),
            opening=opening,
            traces=quality.part,
            methods=paragraph,
            references=methods.references(done),
        )
    except OSError as error:
        raise ZafuError(
            f"Cannot write in {out}: {error.strerror}. Choose another --out."
        ) from error
    return results


def _opened(
    path: Sources | Recording, parameters: Parameters, options: dict[str, Any]
) -> Recording:
    if not isinstance(path, Recording):
        return Recording(path, **options, **dataclasses.asdict(shared_settings(parameters)[0]))
    if any(options.values()) or PREPROCESSING in parameters:
        raise ZafuError("A Recording is already open. Give it the options and the preprocessing.")
    return path


def _primary(given: Sequence[str], recording: Recording, tracks: Sequence[Track]) -> set[str]:
    """Return the names of the primary tracks. One that repeats a core measure stands for that."""
    told_as = {track.name: track.repeats or track.name for track in tracks if not track.confound}
    planned = recording.sitting["protocol"].get("primary", ()) if recording.sitting else ()
    names: set[str] = set()
    for written in split_names(given or planned):
        found = measures_named(written, list(told_as))
        if given and not found:  # a protocol may name one that only a study has
            raise unknown_measure(written, list(told_as))
        names.update(told_as[name] for name in found)
    return names


def _title(recording: Recording) -> str:
    """Return the participant, or else the file's name, with the date if it is known."""
    session, day = recording.session or {}, recording.raw.info["meas_date"]
    if (started := session.get("started")) and session.get("clock_trusted") is not False:
        day = datetime.fromisoformat(started)
    known = day and day.year > _PLACEHOLDER_YEAR
    return (session.get("participant") or recording.name) + (f", {day:%Y-%m-%d}" if known else "")


def _outline(recording: Recording) -> dict[str, Any]:
    """Return what a study must find alike in its recordings."""
    return {
        "rate_hz": recording.raw.info["sfreq"],
        "duration_s": recording.raw.duration,
        "eeg_channels": channels_of(recording.raw, "eeg"),
        "sections": [section._asdict() for section in recording.sections],
        "positions_m": positions_m(recording.raw, channels_of(recording.raw, "eeg")).round(4),
        "baseline": recording.baseline,
        "protocol": recording.sitting and recording.sitting["protocol"],
    }


def _quality(recording: Recording, figures: bool) -> Chapter:
    captions = {"channels": "Each channel's verdict", "spans": "Each span left out"}
    tables = [Table(name, captions[name], rows) for name, rows in verdict.tables(recording).items()]
    part = Part("", tables=tables)
    try:
        part.pictures = rendered(traces.pictures(recording)) if figures else []
    except Exception as error:  # a picture must not cost the results
        _log.debug("The traces failed", exc_info=True)
        part.notes.append(f"The signal could not be drawn. {one_line(error)}")
    memory.give_back()
    return Chapter("quality", "Signal quality", "done", part=part if tables or figures else None)


def _chapter(name: str, recording: Recording, settings: Any, figures: bool) -> tuple[Chapter, Any]:
    """Return a method's chapter, and its result if it gave one."""
    method = registry.method(name)
    chapter = Chapter(method.folder, method.title, "done", dataclasses.asdict(settings))
    try:
        result = method.run(recording, settings)
        chapter.part = part_of(result, figures=figures)
    except UnsuitableError as error:
        chapter.status, chapter.reason = "skipped", str(error)
    except Exception as error:  # one analysis must not take the others with it
        if name == CLEANING:  # but they must not pass for cleaned
            raise
        _log.debug("%s failed", name, exc_info=True)
        chapter.status, chapter.reason = "failed", one_line(error)
    return chapter, result if chapter.part else None


def _earlier_tables(out: Path) -> set[Path]:
    """Return the tables that the last report in this folder wrote."""
    try:
        results = json.loads((out / "results.json").read_text(encoding="utf-8"))
        entries = [*results["analyses"].values(), results.get("changes", {})]
        return {out / name for entry in entries for name in entry.get("tables", ())}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return set()


def _write_tables(out: Path, chapter: Chapter, earlier: set[Path]) -> None:
    for file in earlier.intersection((out / chapter.name).glob("*.csv")):
        file.unlink()  # or it would pass for a result of this run
    for table in chapter.part.tables if chapter.part else []:
        write_table(out / chapter.name / f"{table.name}.csv", table.rows)


def _entry(chapter: Chapter) -> dict[str, Any]:
    entry: dict[str, Any] = {"status": chapter.status, "parameters": chapter.parameters}
    if chapter.part is None:
        return entry | {"reason": chapter.reason}
    part = chapter.part
    entry["tables"] = [f"{chapter.name}/{table.name}.csv" for table in part.tables]
    if part.points:
        entry["points"] = part.points
    if part.leads:
        entry["leads"] = part.leads
    return entry | {"summary": part.summary, "notes": part.notes, "results": part.results}
