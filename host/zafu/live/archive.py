"""The hall kit's data folder: naming, recovering and correcting sessions, and making reports."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import threading
import unicodedata
from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError, one_line
from zafu.live.rescues import Rescue, find_rescues
from zafu.recording import forms
from zafu.recording.permission import require_participant_code
from zafu.sessions.amending import add_events, amend, move_sections
from zafu.sessions.finish import is_finished
from zafu.sessions.journal import claimed
from zafu.sessions.opening import noted_facts
from zafu.sessions.session import FACTS_NAME, JOURNAL_NAME, Event, read_facts
from zafu.sessions.verify import repair
from zafu.settings import from_table, require
from zafu.wording import as_one_line

_INTERVIEW_CHARACTERS = 4000
_BIN_NAME = ".withdrawn"
_DAMAGE = (ArithmeticError, AttributeError, KeyError, OSError, TypeError, ValueError, ZafuError)
_STEM = re.compile(r"\d+_\d{4}-\d\d-\d\d")
_KILLED = "The report was killed, most likely for lack of memory. Make it on a larger computer."


class Archive:
    """One folder of sessions. A session's report is in its own ``report`` folder."""

    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ZafuError(f"Cannot make {folder}: {error.strerror}. Check --data.") from error
        self.folder = folder.resolve()
        self.found_interrupted = False
        """Whether ``recover`` has finished a session."""
        self.rescues: dict[str, Rescue] = {}
        self.put_off = ""
        """The session whose report had to give way to a sitting."""
        self._reports: dict[str, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self.changing = threading.RLock()
        """Held while a finished session is added to."""

    def new_folder(self, participant: str, now: datetime | None = None) -> Path:
        """Make a session's folder. Its serial number, not the clock, keeps it apart."""
        taken = (re.match(r"(\d+)_", path.name) for path in self.folder.iterdir())
        number = max((int(match[1]) for match in taken if match), default=0)
        while True:
            number += 1
            name = f"{number:04}_{now or datetime.now():%Y-%m-%d}_{_plain(participant)}".rstrip("_")
            try:
                (self.folder / name).mkdir()
            except FileExistsError:
                continue
            return self.folder / name

    def recover(self) -> list[str]:
        """Finish every interrupted session, and say what became of each."""
        outcomes = []
        shutil.rmtree(self.folder / _BIN_NAME, ignore_errors=True)
        self.rescues = find_rescues(self.folder)
        for name in list(self.rescues):
            with contextlib.suppress(ZafuError, OSError):  # the page goes on telling of it
                self.restore(name)
                outcomes.append(f"{name} is whole again, from its rescued copy.")
        for folder in self._sessions().values():
            try:
                if not is_finished(folder) and (facts := repair(folder).facts):
                    self.found_interrupted = True
                    outcomes.append(f"Recovered {facts['duration_s']:.0f} s in {folder.name}.")
            except Exception as error:  # one session must not keep the others unfinished
                outcomes.append(one_line(error))
        return outcomes

    def listing(self) -> list[dict[str, Any]]:
        """Describe the sessions, newest first."""
        with self.changing:
            return [self.row(folder) for folder in self._sessions().values()]

    def finished(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield the name and the facts of each finished session, newest first."""
        for name, folder in self._sessions().items():
            with contextlib.suppress(ZafuError):
                if "samples" in (facts := read_facts(folder)):
                    yield name, facts

    def restore(self, name: str) -> None:
        """Bring a rescued sitting back into this folder."""
        with self.changing:
            if name not in self.rescues:
                raise ZafuError("That session has no rescued copy.")
            self.rescues[name].restore()
            del self.rescues[name]

    def delete(self, name: str) -> None:
        """Delete a session with its report and any rescued copy. Its number is not used again."""
        with self.changing:
            folder, bin_folder = self.find(name), self.folder / _BIN_NAME
            with claimed(folder / JOURNAL_NAME):  # which refuses one that is being recorded
                self.cancel_report(folder.name)
            if rescue := self.rescues.pop(folder.name, None):
                shutil.rmtree(rescue.folder, ignore_errors=True)
            try:  # a power cut then leaves no half of it in the list
                bin_folder.mkdir(exist_ok=True)
                folder.rename(bin_folder / folder.name)
                shutil.rmtree(bin_folder)
            except OSError:  # a full disk has no room even for the bin
                shutil.rmtree(folder)
            if number := re.match(r"\d+_", folder.name):
                (self.folder / f"{number[0]}withdrawn").touch()

    def find(self, name: str) -> Path:
        """Return a session's folder, even by the name that it had before its code was corrected."""
        sessions, stem = self._sessions(), _STEM.match(name)
        same = [
            f for other, f in sessions.items() if stem and f"{other}_".startswith(f"{stem[0]}_")
        ]
        if name not in sessions and len(same) != 1:
            raise ZafuError("There is no session of that name.")
        return sessions.get(name) or same[0]

    def correct(
        self,
        name: str,
        participant: str | None,
        interview: str | None,
        form: dict[str, Any] | None = None,
    ) -> str:
        """Change a session's code, its interview note or its form, and return its new name."""
        changes: dict[str, Any] = {}
        if participant is not None:
            require_participant_code(participant)
            changes["participant"] = unicodedata.normalize("NFC", participant.strip())
        if interview is not None:
            most = _INTERVIEW_CHARACTERS
            require(len(interview) <= most, "The note's length", len(interview), f"{most} at most")
            changes["interview"] = "\n".join(map(as_one_line, interview.strip().splitlines()))
        with self.changing:
            folder = self.find(name)
            if folder.name in self.rescues:
                raise ZafuError(self.rescues[folder.name].text)
            if not is_finished(folder):
                raise ZafuError("That session is not finished yet.")
            facts = read_facts(folder)
            if filled := _form_changes(facts, form or {}):
                had_report = self.row(folder)["report"] == "ready"
                amend(folder, **filled)
                if had_report and (page := self.report(folder.name)):
                    page.touch()  # no report shows the form, so it is still true
            changes = {key: text for key, text in changes.items() if text != facts.get(key, "")}
            former = {}
            if "participant" in changes:
                former["former_codes"] = [*facts.get("former_codes", ()), facts["participant"]]
            if changes:
                amend(folder, **changes, **former)
                self._outdate_report(folder)
            if former and (stem := _STEM.match(folder.name)):
                new_name = f"{stem[0]}_{_plain(changes['participant'])}".rstrip("_")
                with contextlib.suppress(
                    OSError
                ):  # the code in session.json is the one that counts
                    folder = folder.rename(folder.with_name(new_name))
            return folder.name

    def add_events(self, name: str, events: list[Event]) -> None:
        """Store marks that arrived after their sitting."""
        with self.changing:
            add_events(folder := self.find(name), events)
            self._outdate_report(folder)

    def move_sections(self, name: str, sections: list[Event]) -> None:
        """Store where a hall's sections fell, for a session that ended before it heard."""
        with self.changing:
            move_sections(folder := self.find(name), sections)
            self._outdate_report(folder)

    def report(self, name: str, file: str = "report.html") -> Path | None:
        """Return a file of a session's report, if it lies inside that report's folder."""
        folder = self._sessions().get(name)
        if folder is None or "\0" in file:
            return None
        page = (folder / "report" / file).resolve()
        return page if page.is_relative_to(folder / "report") and page.is_file() else None

    def make_report(self, name: str) -> None:
        """Start analysing a session, in a process of low priority."""
        folder = self._sessions().get(name)
        if folder is None or not is_finished(folder) or (folder / "report").is_symlink():
            raise ZafuError("There is no finished session of that name.")
        with self._lock:
            if any(process.poll() is None for process in self._reports.values()):
                raise ZafuError("Another report is being made. Wait for it.")
            command = [sys.executable, "-m", "zafu", "analyze", folder, "--out", folder / "report"]
            gently = ["nice"] if shutil.which("nice") else []
            self._reports[name] = subprocess.Popen([*gently, *map(str, command)])

    def put_off_report(self) -> None:
        """End any analysis for the length of a sitting, and remember it."""
        with self._lock:
            running = [name for name, process in self._reports.items() if process.poll() is None]
        self.put_off = running[0] if running else ""
        self.cancel_report()

    def resume_report(self) -> None:
        """Start the analysis that was put off."""
        name, self.put_off = self.put_off, ""
        if name:
            with contextlib.suppress(ZafuError, OSError):  # it was deleted meanwhile
                self.make_report(self.find(name).name)

    def cancel_report(self, only: str | None = None) -> None:
        """End any analysis, which would compete with a recording for memory."""
        with self._lock:
            running = [name for name, process in self._reports.items() if process.poll() is None]
            for name in (name for name in running if only in (None, name)):
                process = self._reports.pop(name)
                process.kill()
                process.wait()

    def row(self, folder: Path) -> dict[str, Any]:
        """Describe one session, whatever has been done to its files."""
        try:
            is_whole = is_finished(folder) and folder.name not in self.rescues
            return self._row(folder, read_facts(folder) if is_whole else {})
        except _DAMAGE:
            return self._row(folder, {}) | {"status": "damaged; run zafu recover on it"}

    def _row(self, folder: Path, facts: dict[str, Any]) -> dict[str, Any]:
        code = process.poll() if (process := self._reports.get(folder.name)) else 0
        report = "none"
        if facts and (page := self.report(folder.name)):
            newer = page.stat().st_mtime + 2 >= (folder / FACTS_NAME).stat().st_mtime
            report = "ready" if newer or process else "outdated"
        notes, hall, rescue = (
            facts.get("notes", ()),
            facts.get("hall", {}),
            self.rescues.get(folder.name),
        )
        questions = _questions(facts) if facts else []
        return {
            "name": folder.name,
            "status": "rescued" if rescue else str(facts.get("status", "unfinished")),
            "duration_s": float(facts["duration_s"]) if facts else None,
            "lost_s": facts["losses"]["samples"] / facts["rate_hz"] if facts else None,
            "protocol": str(facts["protocol"]["name"]) if facts else "",
            **{key: str(facts.get(key) or "") for key in ("started", "interview", "group")},
            "participant": str(facts.get("participant") or "") if facts else _first_code(folder),
            "visit": int(facts.get("visit") or 0) or None,
            "consent": bool(facts.get("consent")),
            "questions": [asdict(question) for question in questions],
            "answers": forms.with_changes(questions, facts.get("answers") or {}),
            "seat": str(hall.get("seat", "")),
            "sitting": str(hall.get("sitting", "")),
            "rescued": rescue.text if rescue else "",
            "sitter_page": report == "ready" and bool(self.report(folder.name, "sitter.html")),
            "notes": [{"time_s": float(n["time_s"]), "text": str(n["text"])} for n in notes],
            "report": "making" if code is None else "failed" if code else report,
            "report_fault": _KILLED if code and code < 0 else "",
        }

    def _outdate_report(self, folder: Path) -> None:
        """Date it long ago, since a Pi's clock may have run back since it was made."""
        self.cancel_report(folder.name)
        with self._lock:
            self._reports.pop(folder.name, None)
        if page := self.report(folder.name):
            os.utime(page, (0, 0))

    def _sessions(self) -> dict[str, Path]:
        found = {}
        for folder in sorted(self.folder.iterdir(), reverse=True):
            with contextlib.suppress(PermissionError):  # a disk's lost+found is root's
                if not folder.is_symlink() and (folder / JOURNAL_NAME).is_file():
                    found[folder.name] = folder
        return found


def _questions(facts: dict[str, Any]) -> list[forms.Question]:
    tables = facts["protocol"].get("question", ())
    return [from_table(forms.Question, table, "A question") for table in tables]


def _form_changes(facts: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """Return what differs from the stored form. Answers that are not named are kept."""
    if not given:
        return {}
    form = from_table(forms.Form, given, "The form")
    answers = (facts.get("answers") or {}) | (form.answers or {})
    filled = replace(form, answers=answers).facts(_questions(facts), "")
    return {key: filled.get(key) for key in given if filled.get(key) != facts.get(key)}


def _first_code(folder: Path) -> str:
    """Return whose session an unfinished one is, so that a withdrawal finds it too."""
    with contextlib.suppress(*_DAMAGE):
        return str(read_facts(folder)["participant"])
    with contextlib.suppress(*_DAMAGE):
        return str((noted_facts(folder / JOURNAL_NAME) or {})["participant"])
    return ""


def _plain(participant: str) -> str:
    """Return what of a code may stand in a folder's name."""
    letters = unicodedata.normalize("NFC", participant)
    kept = (c if c == "_" or unicodedata.category(c)[0] in "LMN" else "-" for c in letters)
    return re.sub("-+", "-", "".join(kept))[:32].strip("-")
