"""A study's sheet: whose recordings there are, where they lie, and how to open them."""

import contextlib
import os
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from zafu.errors import ZafuError
from zafu.files import session_facts
from zafu.study import sheets
from zafu.study.bids_roster import bids_table, data_set_of
from zafu.wording import spelled_as

MAX_RECORDINGS = 5000
WHO = ["participant", "group", "condition"]
PERSON = ["group", "participant"]
"""One code in two groups is two people."""
_NEEDED = ("participant", "group", "file")
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")
_EARLIEST = re.compile(r"(?i)(pre|pre-?test|before|baseline)(?![a-z])")


@dataclass(frozen=True)
class Roster:
    """A sheet, or a folder that stands for one. Both tables have a row for each recording."""

    path: Path
    rows: pd.DataFrame
    """participant, group, condition, visit, file, path, and the options for ``load``."""
    table: pd.DataFrame
    """Every column, as text."""


def roster_of(sheet: Path) -> Roster:
    """Read a sheet, a BIDS data set, or a folder of sessions and their zips."""
    if _is_a_download(sheet):
        raise ZafuError(f"{sheet} holds a whole study. Unzip it, and name the folder.")
    if sheet.is_dir() and is_a_study(sheet / "sessions.csv"):  # the page's "Download all"
        sheet = sheet / "sessions.csv"
    if root := data_set_of(sheet):
        table, folder = bids_table(root), root.resolve()
    elif sheet.is_dir():
        table, folder = _sessions_table(sheet), sheet.resolve()
    else:
        table, folder = sheets.read_sheet(sheet, _NEEDED), sheet.resolve().parent
    if len(table) > MAX_RECORDINGS:
        raise ZafuError(f"{sheet} lists {len(table)} recordings; the limit is {MAX_RECORDINGS}.")
    for name in ("participant", "group"):
        if (empty := table[name] == "").any():
            raise ZafuError(f"{sheet}, row {empty.idxmax()}, has no {name}. Fill or remove it.")
    conditions, visits = _conditions_and_visits(table)
    rows = table.assign(condition=conditions, visit=visits)[[*WHO, "visit"]].apply(sheets.alike)
    rows = rows.assign(
        file=table["file"],
        path=[_located(folder, text) for text in table["file"]],
        options=[_options(sheet, folder, row) for _, row in table.iterrows()],
    )
    return Roster(sheet, rows, table)


def _is_a_download(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with contextlib.suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return "sessions.csv" in archive.namelist()
    return False


def is_a_study(path: Path) -> bool:
    """Return whether a file is a study's sheet, and no recording."""
    try:
        return path.is_file() and not sheets.read_sheet(path, _NEEDED).empty
    except ZafuError:
        return False


def _conditions_and_visits(table: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Without a column of conditions, visits with names such as pre and post are the conditions."""
    condition, visit = (spelled_as(name, table) for name in ("condition", "visit"))
    visits = table[visit] if visit else pd.Series("", table.index)
    if condition:
        return table[condition].replace("", "none"), visits
    if visits.str.fullmatch(r"\D+").all():
        return visits, visits
    return pd.Series("all", table.index), visits


def _sessions_table(folder: Path) -> pd.DataFrame:
    """List a folder's sessions as one group, each with its protocol as its condition."""
    rows = [
        (facts["participant"] or path.stem, "all", facts["protocol"]["name"], path.name)
        for path in sorted(folder.iterdir())
        if not (path.suffix == ".zip" and path.with_suffix("").is_dir())  # it is unzipped too
        if (facts := session_facts(path))
    ]
    if not rows:
        raise ZafuError(
            f"{folder} holds no session, and is no BIDS data set. Name a study's sheet."
        )
    return pd.DataFrame(rows, range(1, len(rows) + 1), [*WHO, "file"])


def condition_order(rows: pd.DataFrame) -> list[str]:
    """Return the conditions as the person with most of them lists them, but a baseline first."""
    listed = rows.groupby(["group", "participant"], sort=False)["condition"].unique()
    names = dict.fromkeys(name for own in sorted(listed, key=len, reverse=True) for name in own)
    return sorted(names, key=lambda name: not _EARLIEST.match(name))


def _located(folder: Path, text: str) -> Path:
    """Find a file whichever way its slashes lean, and a session whether or not it is unzipped."""
    names = [text or "(no file)", text.replace("\\", "/") or "(no file)"]
    names += [f"{names[1].rstrip('/')}.zip", names[1].removesuffix(".zip")]
    # Path.exists raises for a name that is too long.
    found = (folder / name for name in names if os.path.exists(folder / name))  # noqa: PTH110
    return next(found, folder / names[1])


def _options(sheet: Path, folder: Path, row: pd.Series) -> dict[str, Any]:
    given = {
        sheets.heading_key(k): text for k, text in row.items() if text.lower() not in sheets.MISSING
    }
    options: dict[str, Any] = {
        name: given[f"file {name}"] for name in ("unit", "channels") if f"file {name}" in given
    }
    for name in ("sections", "events"):
        if text := given.get(f"file {name}"):
            options[name] = text if name == "sections" and "=" in text else _located(folder, text)
    if text := given.get("file montage"):
        options["montage"] = file if (file := _located(folder, text)).is_file() else text
    if text := given.get("kit"):
        options["kit"] = _located(folder, text)
    if text := given.get("file rate"):
        try:
            options["rate_hz"] = float(text.lower().removesuffix("hz").replace(",", "."))
        except ValueError as error:
            raise ZafuError(f"{sheet}, row {row.name}: the rate {text!r} is no number.") from error
    if text := given.get("file invert"):
        if text.lower() not in (*_YES, *_NO):
            raise ZafuError(f"{sheet}, row {row.name}: invert is {text!r}. Write yes or no.")
        options["invert"] = text.lower() in _YES
    return options
