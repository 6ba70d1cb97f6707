"""What every method declares. ``docs/adding-a-method.md`` has a whole example.

``tests/host/analyses/test_contract.py`` holds each method to this, and to its own docstring.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Generic, TypeVar

import pandas as pd
from threadpoolctl import threadpool_limits

from zafu.analyses.citations import Citation
from zafu.analyses.core import CoreMeasure
from zafu.analyses.result import Result
from zafu.analyses.topics import Topic
from zafu.analyses.tracks import core_table
from zafu.errors import UnsuitableError, ZafuError
from zafu.files.options import LoadOptions
from zafu.section_labels import labels_of, showing
from zafu.settings import from_table
from zafu.signals import verdict
from zafu.signals.quality import Preprocessing
from zafu.signals.recording import Recording, Sources

Settings = TypeVar("Settings")
Outcome = TypeVar("Outcome", bound=Result[Any])
COMMON_COLUMNS = {
    "section": "Section",
    "channel": "Channel",
    "region": "Region",
    "time_s": "Time (s)",
    "start_s": "Start (s)",
    "end_s": "End (s)",
    "hz": "Frequency (Hz)",
    "measure": "Measure",
    "unit": "Unit",
    "value": "Value",
    "partial": "The channel failed partway",
}
"""The columns that mean the same in every method, each with its heading."""
CORE_TABLE = "core"
_OF_THE_RECORDING = {
    *(each.name for each in (*fields(LoadOptions), *fields(Preprocessing))),
    "baseline",
}


@dataclass(frozen=True, kw_only=True)
class Method(Generic[Settings, Outcome]):
    """One method of analysis.

    Attributes
    ----------
    name
        That of its folder in ``analyses/`` and of its call, such as ``slow_alpha``.
    title
        Of its chapter in a report.
    meaning
        What it measures, in a sentence or two for a reader who is no physiologist.
    paper_found
        What its paper found with it, if it follows one.
    methods_sentence
        For a paper's methods paragraph. Braces are filled from the settings.
    citations
        The works that it follows.
    settings
        A frozen dataclass whose fields all have defaults. They are the call's keywords.
    measure
        Does the work. It raises ``UnsuitableError`` for a recording that it cannot measure, writes
        nothing, and imports no Matplotlib. Pictures are drawn by ``draw`` in ``figures.py``.
    reads_eeg
        False if it never does, as for the pulse. A report then runs it before the EEG is read.
    tables
        Every table that it can give, with its caption.
    columns
        The heading of each of their columns, in words and with its unit.
    tables_by_channel
        Those whose rows need no other channel. A channel that failed partway gets rows there.
    core_measures, topics
        What it adds to the core measures, and to a study.
    """

    name: str
    title: str
    meaning: str
    paper_found: str = ""
    methods_sentence: str
    citations: tuple[Citation, ...]
    settings: type[Settings]
    measure: Callable[[Recording, Settings], Outcome]
    reads_eeg: bool = True
    tables: Mapping[str, str]
    columns: Mapping[str, str] = field(default_factory=dict)
    tables_by_channel: tuple[str, ...] = ()
    core_measures: tuple[CoreMeasure, ...] = ()
    topics: tuple[Topic, ...] = ()

    @property
    def folder(self) -> str:
        """Its name in a report's folder and in ``results.json``, where words take hyphens."""
        return self.name.replace("_", "-")

    @property
    def headings(self) -> dict[str, str]:
        """The heading of every column that its tables can have."""
        return COMMON_COLUMNS | dict(self.columns)

    def call(self, source: Sources | Recording, **keywords: Any) -> Outcome:
        """Check a user's keywords, open the source, and run."""
        own = vars(self.settings())
        if misplaced := _OF_THE_RECORDING.intersection(keywords).difference(own):
            raise ZafuError(
                f"{min(misplaced)} belongs to the recording. Write:"
                f" zafu.{self.name}(zafu.Recording(source, {min(misplaced)}=...))"
            )
        settings = from_table(self.settings, keywords, f"zafu.{self.name}")
        recording = (source if isinstance(source, Recording) else Recording(source)).shortened()
        result = self.run(recording, settings)
        return result.with_pauses_restored(recording.pauses) if recording.pauses else result

    def run(self, recording: Recording, settings: Settings) -> Outcome:
        """Measure, and add what is the same for every method."""
        requests_before = recording.eeg_requests
        with showing(labels := labels_of(recording.sitting)), threadpool_limits(1):
            result = self.measure(recording, settings)
        result.section_labels = labels
        result.method, result.title, result.settings = self.name, self.title, settings
        if len(core := core_table(result.tracks, recording.sections)):
            result.add(CORE_TABLE, core)
        result.captions = {name: self.tables[name] for name in result.tables}
        result.of_eeg = recording.eeg_requests > requests_before
        if result.of_eeg and (note := verdict.left_out_note(recording)):
            result.notes.append(note)
        if self.tables_by_channel:
            self._add_partial_channels(recording, result)
        return result

    def _add_partial_channels(self, recording: Recording, result: Outcome) -> None:
        """Measure each channel that failed partway in its sound time, and add its rows."""
        for channel, alone in recording.partial_channels():
            try:
                with threadpool_limits(1):
                    own = self.measure(alone, result.settings).tables
            except UnsuitableError:
                continue
            names = [
                name for name in self.tables_by_channel if name in own and name in result.tables
            ]
            for name in names:
                rows = result.tables[name]
                rows = rows if "partial" in rows else rows.assign(partial=False)
                numbers = own[name].select_dtypes("number").columns
                more = own[name].dropna(subset=numbers, how="all").assign(partial=True)
                result.add(name, pd.concat([rows, more]))
            result.notes.append(
                f"{channel} failed partway. Its sound time is in the tables {', '.join(names)},"
                " marked as partial, and in no mean over channels."
            )
