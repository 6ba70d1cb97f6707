"""Zafu's own session folders."""

import itertools
from pathlib import Path
from typing import Any

import mne

from zafu.errors import ZafuError
from zafu.files.failures import explaining, own_fault, unreadable
from zafu.files.origin import Origin
from zafu.sessions import bdf, checksums, session
from zafu.sessions.opening import belongs


def session_folder(path: Path) -> Path | None:
    """Return the session that a path names, by its folder or by one of its files.

    Unzipping ``NAME.zip`` often gives ``NAME/NAME/``, so a folder's only session counts too.
    """
    own = (session.EEG_NAME, session.FACTS_NAME, session.EVENTS_NAME, session.JOURNAL_NAME)
    folder = path.parent if path.name in own else path
    if (folder / session.FACTS_NAME).is_file() or (path / session.JOURNAL_NAME).is_file():
        return folder
    inner = list(itertools.islice(path.glob(f"*/{session.FACTS_NAME}"), 2)) if path.is_dir() else []
    return inner[0].parent if len(inner) == 1 else None


def read_session(folder: Path, origin: Origin) -> mne.io.BaseRaw:
    """Open a finished session at its nominal rate, without loading its samples yet."""
    cure = f"Run: zafu recover {folder}"
    facts = session.read_facts(folder) if (folder / session.FACTS_NAME).is_file() else {}
    if "samples" not in facts or not (folder / session.EEG_NAME).is_file():
        raise ZafuError(f"{folder} was interrupted, or is still being recorded. {cure}")
    if not belongs(facts, folder):
        raise ZafuError(f"The {session.FACTS_NAME} in {folder} is another session's. {cure}")
    rate_hz = facts["rate_hz"]
    path = folder / session.EEG_NAME
    with explaining(path, lambda error: _failure(path, facts, error, cure)):
        raw = mne.io.read_raw_bdf(path, stim_channel=None, verbose="error")
        raw.set_annotations(None).crop(tmax=(facts["samples"] - 1) / rate_hz)
    kinds = dict.fromkeys(session.auxiliary_channels(facts), "misc")
    kinds |= {name: its["kind"] for name, its in facts.get("auxiliary", {}).items()}
    kinds |= {name: "bio" for name in kinds if name == "Pulse"}
    kinds |= {name: "misc" for name in raw.ch_names if name.startswith("unused")}
    raw.set_channel_types(kinds, on_unit_change="ignore")
    events = session.read_events(folder, rate_hz)
    annotations = mne.Annotations(
        [event.sample / rate_hz for event in events],
        [event.length / rate_hz for event in events],
        [event.description for event in events],
    )
    origin.format = "Zafu session"
    origin.files = [folder / session.EEG_NAME, folder / session.EVENTS_NAME]
    origin.from_kit(rate_hz, facts["fitted_rate_hz"], simulated=facts["simulated"])
    if facts["gain"]:
        origin.full_scale_uv = 4.5e6 / facts["gain"]
    else:  # another amplifier, whose delay is not known
        origin.full_scale_uv, origin.delay_s = facts.get("full_scale_uv"), 0.0
        if abs(origin.clock_ratio - 1) > session.MOST_DRIFT:  # a file that was played fast, perhaps
            origin.clock_ratio = 1.0
    if isinstance(stored := facts.get("checksums"), dict):
        for name in checksums.changed(origin.files, stored):
            origin.warn(
                f"{name} of {folder.name} has changed since it was recorded. Unless you edited it,"
                f" it is damaged or another session's. {cure}"
            )
    if facts["status"] == session.CUT_SHORT:
        origin.warn(f"The sitting in {folder.name} was cut short at {facts['duration_s']:.0f} s.")
    if facts.get("clock_trusted") is False:
        raw.set_meas_date(None)
    return raw.set_annotations(annotations, emit_warning=False)


def _failure(path: Path, facts: dict[str, Any], error: Exception, cure: str) -> ZafuError:
    """Blame the file only if its own length or its checksum does."""
    stored = facts.get("checksums")
    if isinstance(stored, dict) and not checksums.changed([path], stored):
        return own_fault(path, error)
    if stored is None and bdf.is_whole(path):  # format 1 has no checksums
        return unreadable(path, "BDF", error, cure)
    return ZafuError(f"{path} is damaged ({error}). {cure}")
