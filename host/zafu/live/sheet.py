"""The study sheet: a row for each session, with its person, visit and answers."""

import csv
import io
from typing import Any

from zafu.live.withdrawal import person
from zafu.recording.forms import SHEET_COLUMNS
from zafu.wording import as_cell, as_one_line, clock_time

SHEET_NAME = "sessions.csv"


def study_sheet(sessions: list[dict[str, Any]]) -> bytes:
    """Return a CSV file for ``zafu study``, oldest first, of sessions listed newest first."""
    groups = {person(row["participant"]): row["group"] for row in sessions[::-1] if row["group"]}
    groups.pop("", None)
    asked = list(dict.fromkeys(name for row in sessions[::-1] for name in row["answers"]))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*SHEET_COLUMNS, *map(as_cell, asked)])
    sittings: dict[str, dict[str, dict[str, Any]]] = {}
    for row in sessions[::-1]:  # a crash leaves one sitting in two sessions, which share a form
        own = sittings.setdefault(person(row["participant"] or row["name"]), {})
        visit = max((each["visit"] for each in own.values()), default=0) + 1
        form = own.setdefault(row["sitting"] or row["name"], {"visit": visit, "answers": {}})
        form["visit"] = row["visit"] or form["visit"]
        form["answers"] |= row["answers"]
    for row in sessions[::-1]:
        code = row["participant"] or row["name"]
        form = sittings[person(code)][row["sitting"] or row["name"]]
        notes = "; ".join(f"{clock_time(note['time_s'])}: {note['text']}" for note in row["notes"])
        cells = row | {
            "participant": code,
            "group": row["group"] or groups.get(person(code), "all"),
            "condition": row["protocol"],
            "file": row["name"],
            "notes": notes,
            "interview": as_one_line(row["interview"]),
            "visit": form["visit"],
            "consent": "yes" if row["consent"] else "",
        }
        values = [*(cells[name] for name in SHEET_COLUMNS), *map(form["answers"].get, asked)]
        writer.writerow([as_cell(value) if isinstance(value, str) else value for value in values])
    return text.getvalue().encode("utf-8-sig", errors="replace")
