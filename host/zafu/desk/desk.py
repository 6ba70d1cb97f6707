"""What the page works on: the latest drop, the latest job, and the folder of reports."""

import csv
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from zafu.desk import preview
from zafu.desk.contents import contents
from zafu.desk.drop import Drop, Dropped
from zafu.desk.job import REPORT, Job
from zafu.errors import ZafuError
from zafu.files.events import Section
from zafu.folders import stem_of, unused_folder
from zafu.report.parameters import chosen_settings
from zafu.study.roster import roster_of
from zafu.wording import as_one_line

_MOST_LISTED = 30
_OTHER_STEPS = 3  # before and after the analyses: the signal's quality, pictures, and the page


@dataclass(frozen=True)
class Choice:
    """What the user has chosen among the dropped files, and has said about them."""

    names: Sequence[str]
    is_study: bool
    options: dict[str, Any]
    """Those of ``zafu.load``. ``events`` is the name of a dropped file."""


class Desk:
    """Keeps one drop and runs one job at a time."""

    def __init__(self, reports: Path) -> None:
        self.reports = reports.resolve()
        try:
            self.reports.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ZafuError(
                f"Cannot make {reports}: {error.strerror}. Choose another --out."
            ) from error
        self._drop: Drop | None = None
        self._job: Job | None = None
        self._lock = threading.Lock()

    def state(self) -> dict[str, Any]:
        """Return the latest job's progress, and the reports, the newest first."""
        job = self._job.state if self._job else None  # first, so that its report is listed
        made = {page.parent.name: page.stat().st_mtime for page in self.reports.glob(f"*/{REPORT}")}
        newest = sorted(made, key=made.__getitem__, reverse=True)[:_MOST_LISTED]
        return {
            "job": job,
            "reports": [
                {"name": name, "made": f"{datetime.fromtimestamp(made[name]):%Y-%m-%d %H:%M}"}
                for name in newest
            ],
        }

    def receive(self, files: Sequence[Dropped]) -> str:
        """Make room for new files in place of the last, and return the key to them."""
        with self._lock:
            self._require_idle()
            earlier, self._drop = self._drop, Drop(files)
            if earlier:
                earlier.close()
            return self._drop.key

    def drop(self, key: str) -> Drop:
        """Return the drop with this key."""
        if self._drop is None or self._drop.key != key:
            raise ZafuError(
                "Other files have been dropped since, in another tab. Drop these again."
            )
        return self._drop

    def contents(self, key: str) -> dict[str, Any]:
        """Return what can be opened among the dropped files."""
        with self._lock:
            self.drop(key).require_whole()
            return contents(self.drop(key))

    def look(self, key: str, choice: Choice) -> dict[str, Any]:
        """Open the choice, and describe it."""
        with self._lock:
            drop = self.drop(key)
            paths, options = _located(drop, choice)
            try:
                seen = (
                    preview.of_study(paths[0])
                    if choice.is_study
                    else preview.of_recording(paths, options)
                )
            except ZafuError as error:
                raise ZafuError(drop.as_dropped(str(error))) from error
            return seen | {"notes": [drop.as_dropped(note) for note in seen["notes"]]}

    def start(
        self, key: str, choice: Choice, sections: Sequence[Section], only: Sequence[str] | None
    ) -> None:
        """Begin a report, in a new folder."""
        with self._lock:
            self._require_idle()
            drop = self.drop(key)
            paths, options = _located(drop, choice)
            steps = len(chosen_settings(only, {})) + _OTHER_STEPS
            if choice.is_study:
                steps = len(roster_of(paths[0]).rows) + 1
            folder = unused_folder(self.reports, stem_of(paths[0]), "-report")
            folder.mkdir(parents=True)
            if sections:
                options["sections"] = _saved(sections, folder / "sections.tsv")
            order = {"paths": paths, "is_study": choice.is_study, "only": only, **options}
            self._job = Job(order, folder, steps, drop.as_dropped)

    def stop(self) -> None:
        """End the job, if one is running."""
        if self._job:
            self._job.stop()

    def close(self) -> None:
        """End the job, and delete the copies of the dropped files."""
        self.stop()
        if self._drop:
            self._drop.close()

    def _require_idle(self) -> None:
        if self._job and self._job.state["status"] == "running":
            raise ZafuError("A report is being made. Wait for it, or stop it.")


def _located(drop: Drop, choice: Choice) -> tuple[list[Path], dict[str, Any]]:
    drop.require_whole()
    if not choice.names:
        raise ZafuError("Tick at least one recording.")
    options = dict(choice.options)
    if "events" in options:
        options["events"] = drop.located(options["events"])
    return [drop.located(name) for name in choice.names], options


def _saved(sections: Sequence[Section], path: Path) -> Path:
    """Keep the marked sections beside the report, as a table that ``--sections`` reads."""
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, delimiter="\t", lineterminator="\n")
        table.writerow(["start", "end", "name"])
        for name, start_s, end_s in sections:
            # The prefix is that of the annotations. It also keeps a name from being a formula.
            table.writerow([f"{start_s:.4f}", f"{end_s:.4f}", f"section/{as_one_line(name)}"])
    return path
