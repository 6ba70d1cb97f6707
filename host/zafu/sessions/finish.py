"""Making a session's files from its journal, after a clean end or a crash alike."""

import collections
import contextlib
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from zafu.errors import ZafuError
from zafu.sessions import bdf, checksums, session
from zafu.sessions.clocks import clock_facts
from zafu.sessions.inference import lost_sections
from zafu.sessions.journal import claimed
from zafu.sessions.opening import opening_facts
from zafu.sessions.session import CUT_SHORT, JOURNAL_NAME, Event
from zafu.sessions.timeline import Timeline
from zafu.wording import clock_time, listed

_COARSEST_UV = 0.1  # a step in the BDF; a good amplifier's own noise is larger
_ON_THE_WAY_S = 0.1  # three frames
_TIMED_BY_THE_HOST = ("cue", "mark", "note", "bell", "probe")
_FORMAT_1_OUTAGE = (
    "Waiting for"  # that format stored an outage only as these words, so they are fixed
)


class Account(NamedTuple):
    """What a journal says of its session."""

    facts: dict[str, Any]
    events: list[Event]
    damaged: bool


def is_finished(folder: Path) -> bool:
    """Return whether the folder holds all of a session's files, at their full length."""
    try:
        facts = session.read_facts(folder)
    except ZafuError:
        return False
    whole = bdf.is_whole(folder / session.EEG_NAME) and (folder / session.EVENTS_NAME).is_file()
    return whole and "samples" in facts


def finish(folder: Path) -> dict[str, Any]:
    """Write ``eeg.bdf``, ``events.tsv`` and ``session.json``, and return the last.

    The journal is only read, so this can be run again after any failure.
    """
    with working_on(folder):
        return write_files(folder, read_account(folder))


@contextlib.contextmanager
def working_on(folder: Path) -> Iterator[None]:
    """Claim a session's journal, and explain any failure of the disk."""
    journal = folder / JOURNAL_NAME
    if not journal.is_file():
        raise ZafuError(f"{folder} holds no {JOURNAL_NAME}. Name a folder made by zafu record.")
    try:
        with claimed(journal):
            yield
    except OSError as error:
        raise ZafuError(
            f"Cannot finish the session: {error.strerror or error}. The recording is safe in"
            f" {journal}. Make room, or copy the folder elsewhere, and run: zafu recover {folder}"
        ) from error


def write_files(folder: Path, account: Account) -> dict[str, Any]:
    """Write the three files, ``session.json`` last."""
    facts, events, _ = account
    rate_hz, length = facts["rate_hz"], facts["samples"]
    with session.replacing(folder / session.EEG_NAME) as path:
        rows = Timeline(folder / JOURNAL_NAME, rate_hz).rows(length)
        bdf.write_bdf(path, rows, length, events, facts)
    session.write_events(folder, events, rate_hz)
    facts = checksums.sealed(facts, folder)
    session.write_facts(folder, facts)
    return facts


def read_account(folder: Path) -> Account:
    """Read the whole journal, on which the BDF's header depends."""
    facts, doubts = opening_facts(folder)
    timeline = Timeline(folder / JOURNAL_NAME, facts["rate_hz"])
    for _ in timeline.rows():
        pass
    notes = collections.defaultdict(list)
    for note in timeline.notes:
        notes[note["note"]].append(note)
    ending = next(iter(notes["end"]), {})
    length = min(ending.get("sample", timeline.length), timeline.length)
    if length == 0:
        raise ZafuError(f"The journal in {folder} holds no samples, so there is nothing to finish.")
    for note in notes["amend"]:
        facts |= note["facts"]

    noted = [Event(*(note[name] for name in Event._fields)) for note in notes["event"]]
    if notes["section"]:  # they were moved, so the protocol no longer tells where they lie
        noted = [event for event in noted if event.trial_type != "section"]
        noted += _moved_sections(timeline.notes)
    inferred = [] if notes["section"] else lost_sections(noted, facts, length)
    events = within(length, timeline.events, [*noted, *inferred], facts["rate_hz"])
    told = [note["text"] for note in notes["warning"]]
    status, unrecorded = _outcome(ending, told, facts, length)
    if any(error != 0 for _, error in timeline.guesses):
        status = "recovered"
    counts = collections.Counter(event.trial_type for event in events)
    facts |= {
        "status": status,
        "samples": length,
        "duration_s": length / facts["rate_hz"],
        "fitted_rate_hz": timeline.fitted_rate_hz(),
        "timing": facts.get("timing", {}) | {"stamp_error_ms": timeline.stamp_error_ms()},
        "flashes": counts["flash"],
        "shams": counts["sham"],
        "notes": notes_among(events, facts["rate_hz"]),
        "losses": _losses(events, unrecorded) | {"skipped_bytes": ending.get("skipped_bytes")},
    }
    facts |= clock_facts(timeline.notes)
    if timeline.extremes is not None:
        facts["ranges"] = bdf.ranges_for(*timeline.extremes)
    doubts += _damage_warnings(timeline, inferred, facts)
    facts["warnings"] = [*told, *doubts, *_value_warnings(timeline, facts)]
    if status == CUT_SHORT:
        facts["warnings"].append(cut_short_sentence(facts))
    return Account(facts, events, bool(doubts))


def _moved_sections(notes: list[dict[str, Any]]) -> list[Event]:
    """Return each section where its last note puts it. It ends where the next one begins."""
    latest = {
        note["value"]: Event(*(note[name] for name in Event._fields))
        for note in notes
        if note.get("trial_type") == "section"
    }
    sections = sorted(event for event in latest.values() if event.length)
    joined = [a._replace(length=b.sample - a.sample) for a, b in itertools.pairwise(sections)]
    return [event for event in (*joined, *sections[-1:]) if event.length]


def notes_among(events: list[Event], rate_hz: float) -> list[dict[str, Any]]:
    """Return what the helper wrote down, as ``session.json`` lists it."""
    return [
        {"time_s": event.sample / rate_hz, "text": event.value}
        for event in events
        if event.trial_type in ("note", "mark") or event.description == "cue/mark"
    ]


def cut_short_sentence(facts: dict[str, Any]) -> str:
    """Say how much of a sitting is missing at its end."""
    missing_s = facts["losses"]["unrecorded"] / facts["rate_hz"]
    return (
        f"The sitting was cut short: its signal ends at {clock_time(facts['duration_s'])}, and the"
        f" {clock_time(missing_s)} that followed were not recorded."
    )


def within(length: int, found: list[Event], noted: list[Event], rate_hz: float) -> list[Event]:
    """Join what the frames and the notes tell. A mark is kept even after the last sample."""
    known = set(found)
    events = [event for event in found if event.sample < length]
    events += [e for e in noted if e not in known and (e.sample < length or not e.length)]
    # A mark just before a stop can fall in samples that were still on their way. What a
    # stimulator or the board has timed is exact, and stays where it is.
    late = range(length, length + round(_ON_THE_WAY_S * rate_hz))
    events = [
        e._replace(sample=length - 1)
        if e.sample in late and e.trial_type in _TIMED_BY_THE_HOST
        else e
        for e in events
    ]
    return sorted(
        (e._replace(length=max(min(e.length, length - e.sample), 0)) for e in events),
        key=lambda event: (event.sample, event.trial_type != "section"),
    )


def _outcome(
    ending: dict[str, Any], told: list[str], facts: dict[str, Any], length: int
) -> tuple[str, int]:
    """Return the status, and the samples that a source which never came back still owed."""
    status = ending.get("status", "recovered")
    ended_waiting = facts["format_version"] == 1 and _FORMAT_1_OUTAGE in "".join(told[-1:])
    if status == "stopped" and ended_waiting:
        planned_s = sum(section["duration_s"] for section in facts["protocol"]["section"])
        return CUT_SHORT, max(round(planned_s * facts["rate_hz"]) - length, 0)
    return status, ending.get("unrecorded", 0)


def _losses(events: list[Event], unrecorded: int) -> dict[str, int]:
    gaps = [event for event in events if event.trial_type == "gap"]
    return {
        "samples": sum(gap.length for gap in gaps) + unrecorded,
        "gaps": len(gaps) + bool(unrecorded),
        "restarts": sum(gap.value == "restart" for gap in gaps),
        "unrecorded": unrecorded,
    }


def _damage_warnings(timeline: Timeline, inferred: list[Event], facts: dict[str, Any]) -> list[str]:
    warnings, rate_hz = [], facts["rate_hz"]
    if timeline.damaged_bytes:
        warnings.append(
            f"{timeline.damaged_bytes:,} bytes of the journal are damaged. Any samples in them are"
            " marked as gaps."
            + (" Marks and cues in them are lost." if facts["format_version"] == 1 else "")
        )
    if inferred:
        names = listed([event.value for event in inferred])
        warnings.append(f"The protocol gave the place of these sections, not the journal: {names}.")
    for sample, error in timeline.guesses:
        lost = f"The journal has lost the time of a restart at {sample / rate_hz:.1f} s"
        if error is None:
            warnings.append(
                f"{lost}. Later samples, flashes and presses agree with each other, but are too"
                " early by the length of the outage, so their sections may be wrong."
            )
        else:
            warnings.append(f"{lost}. Later notes give it to within {error / rate_hz:.3f} s.")
    return warnings


def _value_warnings(timeline: Timeline, facts: dict[str, Any]) -> list[str]:
    if timeline.absent is None:
        return []
    warnings, names, fitted_hz = [], facts["channels"], facts["fitted_rate_hz"]
    if fitted_hz and abs(fitted_hz / facts["rate_hz"] - 1) > session.MOST_DRIFT:
        warnings.append(
            f"The source states {facts['rate_hz']:g} Hz, but its stamps give {fitted_hz:.1f} Hz."
            " The stated rate is used; if that is wrong, so are all times and frequencies."
        )
    pairs = zip(names, timeline.absent, strict=False)
    if holed := [f"{name} ({count})" for name, count in pairs if count]:
        warnings.append(f"Values that were no number hold the one before: {listed(holed)}.")
    ranges = zip(names, facts["ranges"], strict=False)
    if wide := [
        name
        for name, (low, high) in ranges
        if (high - low) / 2**24 > _COARSEST_UV or max(-low, high) >= bdf.WIDEST
    ]:
        warnings.append(
            f"{listed(wide)} reached volts, so {session.EEG_NAME} holds them in steps of over"
            f" {_COARSEST_UV} µV, or clipped. Check the unit. The journal has every value."
        )
    return warnings
