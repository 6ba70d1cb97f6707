"""A BIDS data set as a study's sheet."""

import re
from pathlib import Path

import pandas as pd

from zafu.errors import ZafuError
from zafu.files.formats.bids import recordings_in
from zafu.study import sheets

_GROUP_HEADINGS = ("group", "cohort", "diagnosis")
_RESTING = re.compile("rest|baseline", re.IGNORECASE)


def data_set_of(path: Path) -> Path | None:
    """Return the data set that a path names, by its folder or by its ``participants.tsv``."""
    folder = path.parent if path.name.lower() == "participants.tsv" else path
    return folder if folder.is_dir() and any(folder.glob("sub-*/")) else None


def bids_table(root: Path) -> pd.DataFrame:
    """Return a row for each EEG recording, with what the data set's own tables say of it.

    The task is the condition, and a session or a run is a visit. With only one task, the sessions
    are the conditions.
    """
    files = recordings_in(root)
    if not files:
        raise ZafuError(f"{root} holds no EEG recording in a folder sub-*/eeg or sub-*/ses-*/eeg.")
    people = _keyed(root / "participants.tsv", "participant_id")
    described = [_described(root, file, people) for file in files]
    table = pd.DataFrame(described, range(1, len(files) + 1)).fillna("")
    by_task = table["task"].nunique() > 1 or table["ses"].nunique() == 1
    if "condition" not in table:
        table["condition"] = table["task" if by_task else "ses"]
        is_resting = table["condition"].str.contains(_RESTING)
        table = table.loc[(~is_resting).sort_values(kind="stable").index]
    if "visit" not in table:
        table["visit"] = (
            (table["ses"] + " " + table["run"]).str.strip() if by_task else table["run"]
        )
    headings = {sheets.heading_key(name): name for name in table}
    group = next((headings[key] for key in _GROUP_HEADINGS if key in headings), None)
    groups = table.pop(group) if group else pd.Series("all", table.index)
    table["group"] = groups.mask(groups.str.casefold().isin(("", "n/a")), "no group")
    return table.sort_values("order", kind="stable") if "order" in table else table


def _described(root: Path, file: Path, people: dict[str, dict[str, str]]) -> dict[str, str]:
    entities = dict(part.split("-", 1) for part in file.stem.split("_") if "-" in part)
    subject, folder = f"sub-{entities.get('sub', '')}", file.parent.parent
    sessions = _keyed(root / subject / f"{subject}_sessions.tsv", "session_id")
    scans = {
        name: row
        for path in folder.glob("*_scans.tsv")
        for name, row in _keyed(path, "filename").items()
    }
    return {
        **people.get(subject, people.get(entities.get("sub", ""), {})),
        **sessions.get(folder.name, {}),
        **scans.get(file.relative_to(folder).as_posix(), {}),
        **{entity: entities.get(entity, "") for entity in ("task", "ses", "run")},
        "participant": subject,
        "file": file.relative_to(root).as_posix(),
    }


def _keyed(path: Path, key: str) -> dict[str, dict[str, str]]:
    """Return a table's rows by their key, or nothing if it is absent or holds only the key."""
    if not path.is_file() or b"\t" not in path.read_bytes():
        return {}
    table = sheets.read_sheet(path, (key,))
    return table.drop_duplicates(key).set_index(key).to_dict("index")
