"""What the top of the report says about the recording itself."""

from typing import Any

from zafu.files import heartbeats
from zafu.files.events import event_counts, sections_of
from zafu.files.heartbeats import is_beat_list
from zafu.files.names import channels_of
from zafu.files.origin import origin_of
from zafu.section_labels import shown
from zafu.signals.recording import Recording
from zafu.wording import clock_time, listed

READING_NOTES = "Notes on reading"
_KINDS = {"eeg": "EEG", "bio": "pulse", "stim": "markers", "misc": "not analysed"}
_KINDS |= {"resp": "breathing", "gsr": "skin conductance"}
_ENDINGS = {
    "complete": "ran to its end",
    "stopped": "stopped early",
    "cut short": "cut short when its signal ended",
    "recovered": "interrupted, and recovered from its journal",
}


def banner(recording: Recording) -> str:
    """Return the warning that a simulated session carries, or nothing."""
    session = recording.session
    if not recording.simulated:
        return ""
    if session is None:
        return "Simulated session. These signals, or some of them, come from the simulated kit."
    if session["replay"]:
        return (
            f"Simulated session. The simulated kit replayed {session['replay']}; no light reached"
            " a person, so the averages hold no response to it."
        )
    return "Simulated session. These signals come from a synthetic subject, not from a person."


def planted(session: dict[str, Any] | None) -> list[str]:
    """Return what a demo planted. Its protocol's description lists that, one thing to a line."""
    description = session["protocol"]["description"] if session and session["simulated"] else ""
    heading, *lines = description.split("\n")
    return lines if heading == "Planted:" else []


def recording_facts(recording: Recording) -> dict[str, str]:
    """Return the recording's facts and losses, in words."""
    raw, session = recording.raw, recording.session
    rate_hz = raw.info["sfreq"]
    eeg, origin = channels_of(raw, "eeg"), origin_of(raw)
    facts = {
        "Format": origin.format,
        "Length": clock_time(raw.n_times / rate_hz),
        "Sections": ", ".join(
            f"{_stored_and_shown(name)} ({clock_time(end_s - start_s)})"
            for name, start_s, end_s in sections_of(raw)
        ),
        "EEG channels": ", ".join(eeg) if 0 < len(eeg) <= 32 else str(len(eeg)),
        "Pulse channel": ", ".join(channels_of(raw, "bio")),
        "Sampling rate": "" if is_beat_list(raw) else f"{rate_hz:g} Hz",
        "Reference": recording.preprocessing.reference or origin.reference or "",
        READING_NOTES: " ".join(origin.warnings),
    }
    if session is None:
        others = [name for name in raw.ch_names if name not in eeg + channels_of(raw, "bio")]
        facts["Other channels"] = listed(others)
        facts["Columns"] = _columns_in_words(recording)
        facts["Events"] = listed([f"{name} ({n})" for name, n in event_counts(raw).items()])
        return {name: value for name, value in facts.items() if value}
    if session["fitted_rate_hz"]:
        clock = "the kit's crystal" if session["gain"] else "the source's stamps"
        facts["Sampling rate"] += f" ({session['fitted_rate_hz']:.3f} Hz by {clock})"
    if not session["gain"]:
        timing = session["timing"]
        facts["Amplifier"] = f"{session['board']}; loss was found by its {timing['loss_found_by']}"
        if timing["stamp_error_ms"] is not None:
            facts["Amplifier"] += f", and its stamps stray by {timing['stamp_error_ms']:g} ms"
    losses = session["losses"]
    lost = f"{losses['samples']} samples ({losses['samples'] / rate_hz:.2f} s)"
    facts |= {
        "Participant": session["participant"],
        "Started": session["started"].replace("T", " ")
        + (", by a clock that was not set" if session.get("clock_trusted") is False else ""),
        "Protocol": f"{session['protocol']['name']}, {_ENDINGS[session['status']]}",
        "About": "" if planted(session) else session["protocol"]["description"],
        "Flashes": f"{session['flashes']}, and {session['shams']} shams",
        "Losses": f"{lost}; gaps: {losses['gaps']}" if losses["gaps"] else "None",
        "Warnings": " ".join(session["warnings"]),
        "Marks and notes": "; ".join(
            f"{clock_time(note['time_s'])}: {note['text']}" for note in session.get("notes", ())
        ),
        "Interview": session.get("interview", ""),
    }
    return {name: value for name, value in facts.items() if value}


def _stored_and_shown(section: str) -> str:
    return section if shown(section) == section else f"{section}: {shown(section)}"


def _columns(recording: Recording) -> list[tuple[str, str]]:
    """Return each column of a table, or each channel of another file, and what it was taken for."""
    raw, origin = recording.raw, origin_of(recording.raw)
    channels = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    columns = origin.columns
    if sum(not role for _, role in columns) != len(raw.ch_names):
        columns = [[name, ""] for name in raw.ch_names]
    found = []
    for heading, role in columns:
        if role:
            found.append((heading, role))
            continue
        name, kind = next(channels)
        why = f" ({origin.set_aside[name]})" if name in origin.set_aside else ""
        named = heading if name.lower() in heading.lower() else f"{heading} as {name}"
        lists_beats = name == heartbeats.CHANNEL and kind == "misc" and not why
        role = "beat intervals" if lists_beats else _KINDS.get(kind, kind.upper())
        found.append((named, role + why))
    return found


def _columns_in_words(recording: Recording) -> str:
    roles: dict[str, list[str]] = {}
    for heading, role in _columns(recording):
        roles.setdefault(role, []).append(heading)
    if list(roles) == ["EEG"] and not origin_of(recording.raw).columns:
        return ""
    return "; ".join(f"{role}: {listed(names, 40)}" for role, names in roles.items())


def recording_values(recording: Recording) -> dict[str, Any]:
    """Return what a recording holds, for a script."""
    raw, origin = recording.raw, origin_of(recording.raw)
    return {
        "format": origin.format,
        "rate_hz": raw.info["sfreq"],
        "samples": raw.n_times,
        "duration_s": raw.duration,
        "channels": raw.ch_names,
        "channel_types": raw.get_channel_types(),
        "eeg_channels": channels_of(raw, "eeg"),
        "columns": [{"heading": name, "taken_for": role} for name, role in _columns(recording)],
        "sections": [section._asdict() for section in sections_of(raw)],
        "events": event_counts(raw),
        "warnings": origin.warnings,
        "session": recording.session,
    }
