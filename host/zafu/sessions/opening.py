"""Whose sitting a journal holds, and with what settings."""

import json
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError
from zafu.sessions import bdf, session
from zafu.sessions.frames import SAMPLE_KINDS, Frame
from zafu.sessions.journal import JournalWriter, read_entries
from zafu_firmware import ads1299, link

_NOTE_CHARACTERS = 2000
_IDENTITY = ("session_id", "started", "seed")
_SETTINGS = ("rate_hz", "gain", "uv_per_count", "channels", "auxiliary", "board", "simulated")
_LOST = "The journal has lost its opening"


def note_facts(journal: JournalWriter, facts: dict[str, Any]) -> None:
    """Write the facts, in as many notes as they need."""
    text = json.dumps(facts)
    for part, index in enumerate(range(0, len(text), _NOTE_CHARACTERS)):
        journal.note("facts", part=part, text=text[index : index + _NOTE_CHARACTERS])
    journal.copy_notes()


def noted_facts(journal: Path, *, search: bool = False) -> dict[str, Any] | None:
    """Return the facts that a journal opens with. ``search`` also looks for their last copy."""
    parts: dict[int, str] = {}
    for entry in read_entries(journal):
        if entry.kind == link.NOTE and (note := json.loads(entry.payload))["note"] == "facts":
            parts[note.get("part", len(parts))] = note["text"]
            try:
                facts = json.loads("".join(parts[part] for part in range(len(parts))))
            except (KeyError, ValueError):
                continue
            session.require_known_format(facts["format_version"], journal.parent)
            return facts
        if entry.kind in SAMPLE_KINDS and not search:
            break
    return None


def belongs(facts: dict[str, Any], folder: Path) -> bool:
    """Return whether these facts can be those of the session in this folder."""
    journal = folder / session.JOURNAL_NAME
    if journal.is_file() and (noted := noted_facts(journal)):
        return all(facts.get(key) == noted.get(key) for key in _IDENTITY)
    if "samples" not in facts:
        return True
    return bdf.stated_start(folder / session.EEG_NAME) == bdf.start_time(facts)


def opening_facts(folder: Path) -> tuple[dict[str, Any], list[str]]:
    """Return the facts as the sitting began, and a warning for whatever had to be assumed."""
    journal = folder / session.JOURNAL_NAME
    if facts := noted_facts(journal, search=True):
        return facts, []
    frame = next((entry for entry in read_entries(journal) if entry.kind in SAMPLE_KINDS), None)
    if frame is None:
        raise ZafuError(f"The journal in {folder} holds no samples, so there is nothing to finish.")
    assumed = _assumed_facts(frame)
    try:
        copy = session.read_facts(folder)
    except ZafuError:
        copy = {}
    fits = "protocol" in copy and (frame.kind != link.SAMPLES or copy["rate_hz"] == _rate(frame))
    if fits and belongs(copy, folder):
        return copy, [f"{_LOST}, so the code and the settings are those of {session.FACTS_NAME}."]
    if fits:
        return assumed | {key: copy[key] for key in _SETTINGS if key in copy}, [
            f"{_LOST}, and {session.FACTS_NAME} seems to be another session's, so only its"
            " settings are used. The participant, the date and the protocol are unknown."
        ]
    if frame.kind != link.SAMPLES:
        raise ZafuError(
            f"The journal in {folder} has lost every copy of its rate and channels. Put this"
            f" session's own {session.FACTS_NAME} back from a backup, and try again."
        )
    return assumed, [
        f"{_LOST}. The participant, the date and the protocol are unknown. The gain is taken to"
        " be 24 and the channels the kit's usual ones; check both."
    ]


def _rate(frame: Frame) -> int:
    return frame.sample_count * 1000 // 32


def _assumed_facts(frame: Frame) -> dict[str, Any]:
    return {
        "format_version": 1,
        **dict.fromkeys(("zafu_version", "firmware_version", "board", "participant"), ""),
        **dict.fromkeys(("simulated", "screened", "clock_trusted"), False),
        **dict.fromkeys(("replay", "seed")),
        "started": "1985-01-01T00:00:00",
        "rate_hz": _rate(frame),
        "gain": 24,
        "uv_per_count": ads1299.uv_per_count(24),
        "channels": list(session.MONTAGE),
        "protocol": {"name": "unknown", "description": "", "section": []},
    }
