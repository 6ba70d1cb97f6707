"""Running the analyses on one recording, and writing all that they give."""

import dataclasses
import functools
import logging
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import mne

from zafu import memory
from zafu.analyses import registry
from zafu.analyses.registry import CLEANING
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError, ZafuError, one_line
from zafu.files.heartbeats import is_beat_list
from zafu.report import changes, core_values, methods, sitter, timeline, traces
from zafu.report.easel import Easel
from zafu.report.facts import banner, recording_facts
from zafu.report.opening import MOST_POINTS, opening
from zafu.report.output import write_json
from zafu.report.page import Chapter, Page, without_long_tables, write_page
from zafu.report.parameters import PREPROCESSING, Parameters, chosen_settings, shared_settings
from zafu.report.part import Part, Table, also_saving_as, rendered, vector_format
from zafu.report.primary import measures_named, split_names, unknown_measure
from zafu.report.results import TableFolder, results_of
from zafu.section_labels import labels_of, showing
from zafu.signals import verdict
from zafu.signals.recording import Recording, Sources

_log = logging.getLogger(__name__)
_PLACEHOLDER_YEAR = 1985  # what an EDF without a date says
_QUALITY_HEADINGS = {
    "rms_uv": "Amplitude (µV rms)",
    "mains_uv": "Mains hum (µV rms)",
    "start_s": "Start (s)",
    "end_s": "End (s)",
}


def analyze(
    path: Sources | Recording,
    out: str | Path,
    *,
    only: Sequence[str] | None = None,
    parameters: Parameters | None = None,
    progress: Callable[[str], None] = lambda message: None,
    figures: bool = True,
    primary: Sequence[str] = (),
    save_figures: str | None = None,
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
    save_figures
        ``svg`` or ``pdf``: also save each figure so, in the folder ``figures``.
    **options
        Those of ``zafu.Recording``, such as rate_hz, sections, montage or baseline.
    """
    out = Path(out)
    memory.keep_little()
    settings = chosen_settings(only, parameters or {})
    to_clean = shared_settings(parameters or {})[1]
    if to_clean.method != "none":
        settings = {CLEANING: to_clean, **settings}
    recording = _opened(path, parameters or {}, options).shortened()
    try:
        out.mkdir(parents=True, exist_ok=True)
        with (
            also_saving_as(vector_format(save_figures)),
            showing(labels_of(recording.sitting)),
            memory.few_collections(),
            memory.quick_collections(),
            mne.use_log_level("error"),  # two threads would undo each other's changes of it
        ):
            report = _Report(recording, out, figures=figures)
            report.measure(settings, progress)
            return report.write(settings, primary)
    except OSError as error:
        raise ZafuError(
            f"Cannot write in {out}: {error.strerror}. Choose another --out."
        ) from error


class _Report:
    """A report while it is being made."""

    def __init__(self, recording: Recording, out: Path, *, figures: bool) -> None:
        self._recording, self._out, self._figures = recording, out, figures
        self._tables = TableFolder(out, recording.pauses)
        self._quality = Chapter("quality", "Signal quality", "done")
        self._chapters: dict[str, Chapter] = {}
        self._tracks: dict[str, list[Track]] = {}
        self._eeg_tracks: list[Track] = []
        self._other_tracks: list[Track] = []

    def measure(self, settings: dict[str, Any], progress: Callable[[str], None]) -> None:
        """Run each method, write its tables, and have its pictures drawn."""
        with Easel(is_used=self._figures) as easel:

            def run_those(*, of_eeg: bool) -> None:
                for name, chosen in settings.items():
                    if registry.method(name).reads_eeg == of_eeg:
                        progress(registry.method(name).folder)
                        self._add_chapter(name, chosen, easel)

            run_those(of_eeg=False)  # first, while no copy of the EEG takes up memory
            progress("signal quality")
            self._judge_the_signal(easel)
            run_those(of_eeg=True)
            self._recording.release()
            progress("pictures")
        self._chapters = {name: self._chapters[name] for name in settings}
        self._tracks = {name: self._tracks[name] for name in settings if name in self._tracks}

    def write(self, settings: dict[str, Any], primary: Sequence[str]) -> dict[str, Any]:
        """Compare the sections, write the pages and ``results.json``, and return its content."""
        recording, analyses = self._recording, list(self._chapters.values())
        tracks = [track for own in self._tracks.values() for track in own]
        found = changes.Changes.of(
            self._eeg_tracks,
            self._other_tracks,
            recording.sections,
            baseline=recording.baseline,
            primary=_primary(primary, recording, tracks),
        )
        changed = changes.chapter(
            found, recording.sections, figures=self._figures, several_files=len(recording.paths) > 1
        )
        core = core_values.chapter(tracks, recording.sections)
        for chapter in (changed, core):
            self._tables.write(chapter)
        if found:
            for name, own in self._tracks.items():
                self._chapters[name].changes = found.of_measures([track.name for track in own])
        done = {name: settings[name] for name in self._tracks}
        paragraph = methods.of_a_sitting(recording, done, compared=found is not None)
        results = results_of(recording, changed, analyses, paragraph, figures=self._figures)
        write_json(self._out / "results.json", results)

        shown, picture, links = timeline.shown_tracks(tracks), None, []
        (self._out / sitter.FILE).unlink(missing_ok=True)
        if self._figures and any(shown):
            (picture,) = rendered(timeline.picture(recording, own) for own in [shown])
            sitter.write_sitters_page(self._out, _title(recording), recording, shown)
            links.append(("one side, to print or to show", sitter.FILE))
        page = Page(
            title=_title(recording),
            banner=banner(recording),
            opening=opening(recording, found, [core, *analyses], picture),
            chapters=[_without_repeats(changed), core, self._quality, *analyses],
            facts=recording_facts(recording),
            links={"For the sitter": links},
            methods=paragraph,
            references=methods.references(done),
        )
        write_page(self._out / "report.html", page)
        return results

    def _add_chapter(self, name: str, settings: Any, easel: Easel) -> None:
        self._chapters[name] = chapter = self._run(name, settings, easel)
        if chapter.part:
            easel.do(functools.partial(self._write_tables, chapter))
            memory.give_back()
        else:
            self._tables.write(chapter)

    def _write_tables(self, chapter: Chapter) -> None:
        self._tables.write(chapter)
        without_long_tables(chapter)

    def _judge_the_signal(self, easel: Easel) -> None:
        recording = self._recording
        captions = {"channels": "Each channel's verdict", "spans": "Each span left out"}
        tables = [
            Table(name, captions[name], rows, headings=_QUALITY_HEADINGS)
            for name, rows in verdict.tables(recording).items()
        ]
        if tables or (self._figures and not is_beat_list(recording.raw)):
            self._quality.part, self._quality.facts = (
                Part("", tables=tables),
                verdict.in_words(recording),
            )
            self._tables.write(self._quality)
            easel.draw(self._quality.part, lambda: traces.pictures(recording))

    def _run(self, name: str, settings: Any, easel: Easel) -> Chapter:
        method = registry.method(name)
        chapter = Chapter(method.folder, method.title, "done", dataclasses.asdict(settings))
        chapter.meaning, chapter.paper_found = method.meaning, method.paper_found
        try:
            result = method.run(self._recording, settings)
        except UnsuitableError as error:
            return dataclasses.replace(chapter, status="skipped", reason=str(error))
        except Exception as error:  # one analysis must not take the others with it
            if name == CLEANING:  # but they must not pass for cleaned
                raise
            _log.debug("%s failed", name, exc_info=True)
            return dataclasses.replace(chapter, status="failed", reason=one_line(error))
        tables = [
            Table(table, result.captions[table], rows, headings=method.headings)
            for table, rows in result.tables.items()
        ]
        chapter.part = Part(result.summary, [], tables, result.notes, result.values)
        easel.draw(chapter.part, result.pictures)
        self._tracks[name] = result.tracks
        (self._eeg_tracks if result.of_eeg else self._other_tracks).extend(result.tracks)
        if result.labelled_spans:
            self._tables.write_labels(chapter, result.labelled_spans)
        if name == CLEANING:
            self._recording = result.recording
        return chapter


def _without_repeats(chapter: Chapter) -> Chapter:
    """Leave out of the chapter on changes what the first screen has said."""
    if chapter.part is None:
        return chapter
    part = dataclasses.replace(chapter.part, summary="", points=chapter.part.points[MOST_POINTS:])
    return dataclasses.replace(chapter, part=part)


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
