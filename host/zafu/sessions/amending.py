"""Adding to a finished session. The journal gains a note, and the signals stay untouched."""

import hashlib
import os
import secrets
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError
from zafu.sessions import checksums, session
from zafu.sessions.finish import notes_among, read_account, within, working_on, write_files
from zafu.sessions.journal import note_entry, padding_entry
from zafu.sessions.opening import belongs
from zafu.sessions.session import EVENTS_NAME, FACTS_NAME, JOURNAL_NAME, Event


def amend(folder: Path, **changes: Any) -> dict[str, Any]:
    """Correct or add facts, such as ``participant`` or ``interview``, and return them all."""
    with working_on(folder):
        facts = _whole_facts(folder)
        _append(folder, facts, [{"note": "amend", "facts": {k: v}} for k, v in changes.items()])
        return _store(folder, facts | changes)


def add_events(folder: Path, events: list[Event]) -> None:
    """Store marks that arrived only after the sitting. The BDF's annotations do not get them."""
    with working_on(folder):
        facts = _whole_facts(folder)
        sums, path, rate_hz = facts.get("checksums", {}), folder / EVENTS_NAME, facts["rate_hz"]
        known = session.read_events(folder, rate_hz)
        was_sound = sums.get(EVENTS_NAME) == checksums.of_file(path)
        _append(folder, facts, [{"note": "event", **event._asdict()} for event in events])
        joined = within(facts["samples"], [], [*known, *events], rate_hz)
        session.write_events(folder, joined, rate_hz)
        if was_sound:
            sums[EVENTS_NAME] = checksums.of_file(path)
        _store(folder, facts | {"notes": notes_among(joined, rate_hz)})


def move_sections(folder: Path, sections: list[Event]) -> None:
    """Give sections their true places, and make the files anew. One of no length is dropped."""
    with working_on(folder):
        notes = [{"note": "section", **section._asdict()} for section in sections]
        _append(folder, _whole_facts(folder), notes)
        write_files(folder, read_account(folder))


def _whole_facts(folder: Path) -> dict[str, Any]:
    facts = session.read_facts(folder)
    sums = facts.get("checksums")
    if "samples" not in facts or (sums and sums[FACTS_NAME] != checksums.of_facts(facts)):
        raise ZafuError(f"{folder} is not whole. First run: zafu recover {folder}")
    if not belongs(facts, folder):
        raise ZafuError(f"Its {FACTS_NAME} is another session's. First run: zafu recover {folder}")
    return facts


def _append(folder: Path, facts: dict[str, Any], notes: list[dict[str, Any]]) -> None:
    """Write the notes twice. A journal that was damaged goes on failing its checksum."""
    entries = b"".join(note_entry(note | {"id": secrets.token_hex(8)}) for note in notes)
    added, sums = entries + padding_entry() + entries, facts.get("checksums", {})
    with (folder / JOURNAL_NAME).open("r+b") as file:
        digest = hashlib.file_digest(file, "sha256")
        file.seek(0, os.SEEK_END)
        file.write(added)
        file.flush()
        os.fsync(file.fileno())
    if sums.get(JOURNAL_NAME) == digest.hexdigest():
        digest.update(added)
        sums[JOURNAL_NAME] = digest.hexdigest()


def _store(folder: Path, facts: dict[str, Any]) -> dict[str, Any]:
    if "checksums" in facts:
        facts["checksums"][FACTS_NAME] = checksums.of_facts(facts)
    session.write_facts(folder, facts)
    return facts
