"""Exporting a whole study as a BIDS data set."""

import json
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from zafu.errors import ZafuError
from zafu.report.output import write_table
from zafu.study import sheets
from zafu.study.bids import export_bids
from zafu.study.roster import PERSON, Roster, condition_order, roster_of

_IN_THE_KEY = ("participant", "group", "condition", "file")
_OF_THE_SHEET = (*_IN_THE_KEY, "kit")
_PRIVATE = re.compile(
    r"name|mail|phone|tel\b|address|post|zip|birth|\bdob\b|date|\bid\b|note|interview"
)
_MOST_WORDS = 8


def export_study(
    sheet: str | Path,
    root: str | Path,
    *,
    task: str = "meditation",
    shift_days: int = 0,
    progress: Callable[[str], None] = lambda message: None,
    **options: Any,
) -> Path:
    """Write every recording of a sheet to a new data set, and return the path of its key.

    People are numbered in the sheet's order. The key, which says who is who, lies beside the data
    set and not in it. ``task`` labels a sheet without conditions, and ``options`` are those of
    ``zafu.load``.
    """
    roster, root = roster_of(Path(sheet)), Path(root).resolve()
    if root.is_dir() and any(root.iterdir()):
        raise ZafuError(f"{root} is not empty. A study needs a new folder for --bids.")
    rows = _labelled(roster.rows, task)
    shared, withheld = _shareable(roster)
    common = {name: value for name, value in options.items() if value}
    written, faults = {}, []
    for count, row in enumerate(rows.itertuples(), 1):
        progress(f"{count}/{len(rows)} {row.file}")
        labels = {"subject": row.subject, "session": row.session or None, "task": row.task}
        try:
            written[row.Index] = export_bids(
                row.path, root, shift_days=shift_days, **labels, **common | row.options
            )
        except ZafuError as error:
            faults.append(f"Row {row.Index}: {error}")
    key = root.with_name(f"{root.name}-key.csv")
    if written:
        rows = rows.loc[list(written)].assign(written=list(written.values()))
        _write_columns(root, rows, shared.loc[rows.index])
        write_table(key, rows[["subject", "session", "task", *_IN_THE_KEY]])
    if withheld:
        progress(f"Left out, since they may tell who a person is: {', '.join(withheld)}.")
    if faults:
        raise ZafuError(
            f"Wrote {len(written)} of {len(roster.rows)} recordings. {' '.join(faults)}"
        )
    return key


def _labelled(rows: pd.DataFrame, task: str) -> pd.DataFrame:
    """Add BIDS's labels, which take only letters and digits."""
    conditions = condition_order(rows)
    ascii_names = (unicodedata.normalize("NFKD", name) for name in conditions)
    tasks = [re.sub("[^A-Za-z0-9]", "", name)[:30] for name in ascii_names]
    if not all(tasks) or len({name.lower() for name in tasks}) < len(tasks):
        tasks = [f"{name}{number}" for number, name in enumerate(tasks, 1)]
    task_of = dict(zip(conditions, [task] if conditions == ["all"] else tasks, strict=True))
    person = rows.groupby(PERSON, sort=False).ngroup() + 1
    repeat = rows.groupby([*PERSON, "condition"], sort=False).cumcount() + 1
    return rows.assign(
        subject=person.astype(str).str.zfill(max(len(str(person.max())), 2)),
        session=repeat.astype(str).str.zfill(2) if repeat.max() > 1 else "",
        task=rows["condition"].map(task_of),
        order=rows["condition"].map(conditions.index) + 1,
    )


def _shareable(roster: Roster) -> tuple[pd.DataFrame, list[str]]:
    """Return the columns of numbers, or of a few words that people share, and the others' names."""
    shared, withheld = {}, []
    person = roster.rows.groupby(PERSON, sort=False).ngroup()
    for heading, cells in roster.table.items():
        key = sheets.heading_key(str(heading))
        if key in _OF_THE_SHEET or key.startswith("file ") or (cells == "").all():
            continue
        try:
            numbers = sheets.numbers(cells)
        except ZafuError:  # words and numbers mixed
            numbers = None
        words = cells.mask(cells.str.casefold().isin(sheets.MISSING))
        people_with_each = person.groupby(words).nunique()
        are_common = len(people_with_each) <= _MOST_WORDS and people_with_each.min() > 1
        if _PRIVATE.search(key) or (numbers is None and not are_common):
            withheld.append(str(heading))
        else:
            shared[key.replace(" ", "_")] = words if numbers is None else numbers
    return pd.DataFrame(shared, roster.rows.index), withheld


def _write_columns(root: Path, rows: pd.DataFrame, shared: pd.DataFrame) -> None:
    """Put what is a person's own in ``participants.tsv``, and the rest in each ``scans.tsv``."""
    by_person = shared.assign(group=rows["group"]).groupby("sub-" + rows["subject"])
    personal = [name for name, counts in by_person.nunique().items() if counts.max() <= 1]
    _write_tsv(root / "participants.tsv", by_person.first()[personal], "participant_id")
    described = {name: {"Description": f"The study's column {name}"} for name in personal}
    (root / "participants.json").write_text(json.dumps(described, indent=2), encoding="utf-8")
    by_recording = shared.drop(columns=personal, errors="ignore").join(rows[["condition", "order"]])
    for folder, own in rows.groupby(rows["written"].map(lambda file: file.parent.parent)):
        (scans,) = Path(str(folder)).glob("*_scans.tsv")
        names = [f"eeg/{file.name}" for file in own["written"]]
        listed = pd.read_csv(scans, sep="\t", index_col="filename", encoding="utf-8-sig")
        _write_tsv(scans, listed.join(by_recording.loc[own.index].set_axis(names)), "filename")


def _write_tsv(path: Path, table: pd.DataFrame, key: str) -> None:
    write_table(path, table.rename_axis(key).reset_index(), separator="\t", missing="n/a")
