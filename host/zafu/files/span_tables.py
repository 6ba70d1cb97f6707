"""The tables of sections and events that a user writes, or another program exports."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError
from zafu.files import psychopy
from zafu.files.events import Section
from zafu.files.origin import Origin
from zafu.files.text.delimited import MISSING_WORDS
from zafu.files.text.numbers import ungrouped
from zafu.sessions.session import Event
from zafu.text import PLAIN_CHARACTERS, read_text
from zafu.wording import listed

MAX_BYTES = 10_000_000
_TOP_ROWS = 20  # among which the headings must be
_HEADINGS = {
    "start": ("onset", "start", "begin", "from", "time"),
    "end": ("end", "stop", "to", "offset"),
    "duration": ("duration", "length"),
    "name": ("trial_type", "name", "section", "event", "label", "description", "type", "marker"),
    "value": ("value",),
    "sample": ("sample",),
}
_VALUED = ("section", "button", "cue", "gap", "marker", "mark", "note", "bell", "probe", "phase")
_UNITS_S = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0}
_HEADING = re.compile(r"(.*?)(?:[ _]time)?(?:[ _(\[]+(s|sec|seconds|ms|min)[)\]]?)?")
_REMARK = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|```")  # but not a spreadsheet's error value
_JOINERS = "\u200c\u200d"  # unprintable, but part of the spelling in Persian and Indic scripts


def seconds_in(text: str) -> float | None:
    """Read 90, 90.5, 90,5, 1,090.5, 1:30 or 0:01:30."""
    try:
        parts = [
            float(ungrouped([part], "." if "." in part else ",")[0]) for part in text.split(":", 2)
        ]
    except ValueError:
        return None
    total = sum(part * 60**power for power, part in enumerate(reversed(parts)))
    return total if math.isfinite(total) else None


def _rows(path: Path, lines: list[str]) -> list[tuple[int, list[str]]]:
    filled = {
        index: line
        for index, line in enumerate(lines, 1)
        if line.strip(' \t,;"') and not _REMARK.match(line)
    }
    last = list(filled.values())[-1] if filled else ""
    delimiter = next(
        (mark for mark in "\t;|," if mark in last), " " if " " in last.strip() else ","
    )
    try:
        return [
            (index, [cell.strip() for cell in cells])
            for index, line in filled.items()
            for cells in csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        ]
    except csv.Error as error:
        raise ZafuError(f"{path} is not a table ({error}). Is it the right file?") from error


def _columns(cells: list[str]) -> dict[str, tuple[int, float]]:
    """Return the column and the unit of each heading that this row holds."""
    found = [
        _HEADING.fullmatch(cell.lower()[:40].replace("trial type", "trial_type")) for cell in cells
    ]
    units = {
        match[1]: (index, _UNITS_S[match[2] or ""]) for index, match in enumerate(found) if match
    }
    return {
        role: next(units[word] for word in words if word in units)
        for role, words in _HEADINGS.items()
        if units.keys() & set(words)
    }


def _ungroup(rows: list[tuple[int, list[str]]], columns: set[int], *, whole: bool) -> None:
    """Take the marks out of thousands. Samples and milliseconds are ``whole``, unlike seconds."""
    for index in columns:
        filled = [cells for _, cells in rows if index < len(cells)]
        column = [cells[index] for cells in filled]
        commas = any("," in cell for cell in column)
        decimal = "," if commas and not whole else "."
        for cells, cell in zip(filled, ungrouped(column, decimal), strict=True):
            cells[index] = cell if seconds_in(cell) is not None else cells[index]


def _is_missing(role: str, cell: str) -> bool:
    """An event may well be called "none", but a time cannot."""
    missing = ("n/a",) if role in ("name", "value") else MISSING_WORDS
    return cell in ("", "NA") or cell.lower() in missing


def _psychopy_spans(rows: list[tuple[int, list[str]]]) -> list[Section]:
    """Return an event for each time that one of PsychoPy's components started."""
    for top, (_, headings) in enumerate(rows[:_TOP_ROWS]):
        spans = []
        for name, (started, stopped) in psychopy.component_columns(headings).items():
            for _, cells in rows[top + 1 :]:
                cell_in = dict(enumerate(cells))
                if (start_s := seconds_in(cell_in.get(started, ""))) is not None:
                    end_s = None if stopped is None else seconds_in(cell_in.get(stopped, ""))
                    spans.append(Section(name, start_s, max(end_s or start_s, start_s)))
        if spans:
            return sorted(spans, key=lambda span: span.start_s)
    return []


def read_spans(path: Path, raw: Any, order: tuple[str, ...], origin: Origin) -> Iterator[Section]:
    """Yield a table's spans. Without headings, its times are in ``order`` and its text the name."""
    content = unicodedata.normalize("NFC", read_text(path, MAX_BYTES))
    lines = content.translate(PLAIN_CHARACTERS).split("\n")
    logged = psychopy.logged_events(lines)
    rows = [] if logged else _rows(path, lines)
    if events := logged or _psychopy_spans(rows):
        origin.warn_of(path, [psychopy.NOTE])
        yield from events
    else:
        yield from _table_spans(path, rows, raw, order, origin)


def _table_spans(
    path: Path, rows: list[tuple[int, list[str]]], raw: Any, order: tuple[str, ...], origin: Origin
) -> Iterator[Section]:
    headed = (
        index
        for index, row in enumerate(rows[:_TOP_ROWS])
        if {"start", "sample"} & set(_columns(row[1]))
    )
    top = next(headed, None)
    cure = f"Give it the columns {', '.join(order)}, with times in seconds."
    if top is not None:
        columns, rows = _columns(rows[top][1]), rows[top + 1 :]
    elif rows:
        timed = [index for index, cell in enumerate(rows[-1][1]) if seconds_in(cell) is not None]
        roles = [role for role in order if role != "name"]
        columns = {role: (index, 1.0) for role, index in zip(roles, timed, strict=False)}
        spare = [index for index in range(len(rows[-1][1])) if index not in timed[:2]]
        columns |= {"name": (spare[0], 1.0)} if spare else {}
        if "duration" in columns and not spare:
            raise ZafuError(f"{path} has two columns of numbers and no headings. {cure}")
    if not rows or not {"start", "sample"} & set(columns):
        raise ZafuError(f"{path} lists no times. {cure}")
    if "start" not in columns:
        columns["start"] = columns["sample"][0], 1 / raw.info["sfreq"]
    numeric = {index for role, (index, _) in columns.items() if role not in ("name", "value")}
    _ungroup(rows, numeric, whole=columns["start"][1] < 1)
    untimed = []
    for line, cells in rows:
        text = {
            role: cells[index] if index < len(cells) else "" for role, (index, _) in columns.items()
        }
        text = {role: cell for role, cell in text.items() if not _is_missing(role, cell)}
        start_cell = "".join(cells[columns["start"][0] :][:1])
        if start_cell.lower() in MISSING_WORDS:  # as BIDS marks an event whose time is not known
            untimed.append(str(line))
            continue
        times_s = {}
        for role in {"start"} | ({"end", "duration"} & set(text)):
            if (value := seconds_in(text.get(role, ""))) is None:
                raise ZafuError(
                    f"{path}, line {line}: {text.get(role, '')[:40]!r} is no time. {cure}"
                )
            times_s[role] = value * columns[role][1]
        name = text.get("name") or text.get("value") or ("flash" if "duration" in order else "part")
        if "value" in text and name.lower() in _VALUED:
            name = Event(0, 0, name.lower(), text["value"]).description
        start_s = times_s["start"]
        end_s = times_s.get("end", start_s + times_s.get("duration", 0.0))
        if end_s < start_s:
            raise ZafuError(f"{path}, line {line}: {name} ends before it starts. {cure}")
        yield Section(
            "".join(c if c.isprintable() or c in _JOINERS else " " for c in name), start_s, end_s
        )
    if untimed:
        origin.warn(
            f"These lines of {path.name} give no time, and are left out: {listed(untimed)}."
        )
