"""Finding the files of a session that are not as they were written, and rebuilding them."""

import itertools
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from zafu.errors import ZafuError
from zafu.sessions import bdf, checksums, session
from zafu.sessions.finish import Account, read_account, working_on, write_files
from zafu.sessions.opening import belongs
from zafu.sessions.session import EEG_NAME, EVENTS_NAME, FACTS_NAME, JOURNAL_NAME
from zafu.sessions.timeline import Timeline

_COMPARED = ("participant", "rate_hz", "gain", "channels", "samples", "flashes", "shams")
_CHANGED = "differs from its checksum"
_DISAGREES = "disagrees with the journal"


class Repair(NamedTuple):
    """What was wrong, the new facts if the files were rebuilt, and where the old ones are kept."""

    faults: dict[str, str]
    facts: dict[str, Any] | None
    kept: list[Path]


def verify(folder: Path) -> dict[str, str]:
    """Return what is wrong with each faulty file. Nothing is written.

    A session without checksums, as in format 1, is compared with its journal.
    """
    faults = {name: "is missing" for name in checksums.FILES if not (folder / name).is_file()}
    try:
        facts = session.read_facts(folder)
    except session.LaterFormatError:
        raise
    except ZafuError:
        return faults | {FACTS_NAME: "is missing or damaged"}
    if "samples" not in facts:
        return faults | {FACTS_NAME: "is that of an unfinished sitting"}
    stored = facts.get("checksums")
    if isinstance(stored, dict) and stored.get(FACTS_NAME) != checksums.of_facts(facts):
        return faults | {FACTS_NAME: _CHANGED}
    try:
        if not belongs(facts, folder):
            return faults | {FACTS_NAME: "is another session's"}
        if isinstance(stored, dict):
            changed = checksums.changed((folder / name for name in checksums.FILES), stored)
            return faults | dict.fromkeys(changed, _CHANGED)
        return faults if JOURNAL_NAME in faults else _disagreements(folder, facts) | faults
    except OSError as error:
        raise ZafuError(f"Cannot read {folder}: {error.strerror}. Copy it again.") from error


def repair(folder: Path) -> Repair:
    """Rebuild from the journal, unless the other files are sound.

    What may hold a person's edits, or samples that the journal has lost, is kept beside them.
    """
    with working_on(folder):
        faults = verify(folder)
        if not faults.keys() - {JOURNAL_NAME}:
            return Repair(faults, None, [])
        account = read_account(folder)
        names = []
        if not _is_unfinished(folder):
            names = [name for name in (FACTS_NAME, EVENTS_NAME) if name in faults]
        if JOURNAL_NAME in faults or (FACTS_NAME in faults and _may_hold_more(folder, account)):
            names = [EEG_NAME, EVENTS_NAME, FACTS_NAME]
        kept = [_kept(folder / name) for name in names if (folder / name).is_file()]
        return Repair(faults, write_files(folder, account), kept)


def _is_unfinished(folder: Path) -> bool:
    """Tell whether session.json is still the one that the recorder wrote at the start."""
    try:
        return "samples" not in session.read_facts(folder)
    except ZafuError:
        return False


def _may_hold_more(folder: Path, account: Account) -> bool:
    doubtful = account.damaged or account.facts["status"] == "recovered"
    return doubtful and (folder / EEG_NAME).is_file()


def _kept(path: Path) -> Path:
    names = (path.with_name(f"replaced-{n}-{path.name}") for n in itertools.count(1))
    return Path(shutil.copy(path, next(name for name in names if not name.exists())))


def _disagreements(folder: Path, facts: dict[str, Any]) -> dict[str, str]:
    try:
        account = read_account(folder)
    except ZafuError:
        return {JOURNAL_NAME: "holds no samples"}
    whole = bdf.is_whole(folder / EEG_NAME)
    if account.damaged or account.facts["samples"] < facts["samples"]:
        faults = {JOURNAL_NAME: "is damaged"} | ({} if whole else {EEG_NAME: "is cut"})
        # Files made after the damage may have been made wrongly, and show it by their gaps.
        suspect = facts.get("losses", {}).get("gaps") or not _has_sections(folder, account)
        return faults | ({EVENTS_NAME: _DISAGREES} if suspect and _moved(folder, account) else {})
    faults = {}
    if any(facts.get(key) != account.facts[key] for key in _COMPARED):
        faults[FACTS_NAME] = _DISAGREES
    if _moved(folder, account):
        faults[EVENTS_NAME] = _DISAGREES
    rows = Timeline(folder / JOURNAL_NAME, account.facts["rate_hz"]).rows(account.facts["samples"])
    if not (whole and bdf.holds(folder / EEG_NAME, rows, account.facts)):
        faults[EEG_NAME] = _DISAGREES
    return faults


def _stored_events(folder: Path, account: Account) -> set[session.Event]:
    try:
        return set(session.read_events(folder, account.facts["rate_hz"]))
    except ZafuError:
        return set()


def _has_sections(folder: Path, account: Account) -> bool:
    stored = {event[::2] for event in _stored_events(folder, account)}
    return all(e[::2] in stored for e in account.events if e.trial_type == "section")


def _moved(folder: Path, account: Account) -> bool:
    """Return whether the events differ. A press at a gap's end has no sure time."""
    ends = {event.sample + event.length for event in account.events if event.trial_type == "gap"}
    differing = _stored_events(folder, account) ^ set(account.events)
    return any(event.trial_type != "button" or event.sample not in ends for event in differing)
