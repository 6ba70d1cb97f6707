"""Adding annotations: from trigger channels, and from ``--sections`` and ``--events``."""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from zafu.durations import seconds_with_units
from zafu.errors import ZafuError
from zafu.files.events import Section, annotated
from zafu.files.names import channels_of
from zafu.files.origin import Origin
from zafu.files.span_tables import MAX_BYTES, read_spans, seconds_in
from zafu.files.triggers import flash_samples, looks_like_marks
from zafu.text import code_page_warning

__all__ = ["MAX_BYTES", "add_events", "add_sections", "annotate_flashes", "annotate_triggers"]

MAX_SECTIONS = 200
_MAX_TRIGGERS = 100_000
_WIDE_MARKS = str.maketrans("\uff0c\u3001\u060c\uff1d\uff1a\uff0d\uff0e", ",,,=:-.")
_PHOTIC = re.compile(r"(?i)(?<![a-z])(photic|photo ?stim\w*|ips|flash)(?![a-z])")
_INLINE = re.compile(r"\s*([^=]+?)\s*=\s*(\d[\w.: ]*|[.:][\d.:]*)[-–]([\w.: ]*)")


def annotate_triggers(raw: Any, origin: Origin | None = None) -> None:
    """Turn each code on a trigger channel into an annotation named by its number."""
    known = set(np.round((raw.annotations.onset - raw.first_time) * raw.info["sfreq"]))
    for name in channels_of(raw, "stim"):
        codes = _whole_channel(raw, name).round().astype(np.int64)
        if name == "Status":
            codes &= 0xFFFF  # the higher bits are BioSemi's own flags
            codes &= ~(np.bitwise_and.reduce(codes) & 0xFF00)  # an unplugged input reads as 1
        steps = np.flatnonzero(np.diff(codes)) + 1
        steps = steps[(codes[steps] != 0) & (codes[steps] != np.median(codes))]
        if len(steps) > _MAX_TRIGGERS or not looks_like_marks(codes):
            if origin:
                origin.warn(f"{name} holds an analogue signal, not codes, so it gives no events.")
            continue
        prefix = "" if len(channels_of(raw, "stim")) == 1 else f"{name}/"
        times_s = {step: step / raw.info["sfreq"] for step in steps if step not in known}
        _append(raw, [Section(f"{prefix}{codes[index]}", t, t) for index, t in times_s.items()])


def annotate_flashes(raw: Any, origin: Origin) -> None:
    """Turn the pulses of a photic stimulator's channel into flashes, unless some are marked."""
    names = [name for name in raw.ch_names if _PHOTIC.search(name)]
    if not names or annotated(raw, "flash"):
        return
    times_s = flash_samples(_whole_channel(raw, names[0]), raw.info["sfreq"]) / raw.info["sfreq"]
    _append(raw, [Section("flash", time_s, time_s) for time_s in times_s])
    origin.warn(f"{len(times_s) or 'No'} flashes are found in the channel {names[0]}.")


def _whole_channel(raw: Any, name: str) -> np.ndarray:
    return np.nan_to_num(raw.get_data([raw.ch_names.index(name)], verbose="error")[0])


def add_sections(raw: Any, given: str | Path, origin: Origin) -> None:
    """Replace the sections by those of a file, or of text such as ``rest=0-60,sit=60-600``."""
    text = unicodedata.normalize("NFC", str(given)).translate(_WIDE_MARKS)
    if (
        isinstance(given, str)
        and "=" in text
        and (len(given.encode()) > 200 or not Path(given).exists())
    ):
        spans, where = [_inline(part, raw.duration) for part in text.split(",")], "--sections"
    else:
        spans, where = (
            list(read_spans(Path(given), raw, ("name", "start", "end"), origin)),
            str(given),
        )
        _note_file(Path(given), origin)
        if any(span.name.startswith("section/") for span in spans):  # a session's events.tsv
            spans = [span for span in spans if span.name.startswith("section/")]
    if len(spans) > MAX_SECTIONS:
        raise ZafuError(f"{where} has {len(spans)} sections; the limit is {MAX_SECTIONS}.")
    seen: Counter[str] = Counter()
    sections = []
    for name, start_s, end_s in spans:
        name = name.removeprefix("section/")
        if not 0 <= start_s < min(end_s, raw.duration):
            raise ZafuError(
                f"{where}: section {name} runs from {start_s:g} to {end_s:g} s, but the recording"
                f" runs from 0 to {raw.duration:g} s. Give a start and a later end, in seconds."
            )
        if end_s > raw.duration + 1:
            origin.warn(f"Section {name} is cut short at the recording's end, {raw.duration:g} s.")
        seen[name] += 1
        name += f"-{seen[name]}" if seen[name] > 1 else ""
        sections.append(Section(f"section/{name}", start_s, min(end_s, raw.duration)))
    old = [f"{name.lower()}/".startswith("section/") for name in raw.annotations.description]
    raw.annotations.delete(np.flatnonzero(old))
    _append(raw, sections)


def add_events(raw: Any, path: Path, origin: Origin) -> None:
    """Add the events of a table with onsets in seconds, and names."""
    events = list(read_spans(path, raw, ("start", "duration", "name"), origin))
    _note_file(path, origin)
    inside = [event for event in events if 0 <= event.start_s < raw.duration]
    if not inside:
        raise ZafuError(
            f"No event of {path} lies in the recording's {raw.duration:g} s. Give onsets in"
            " seconds from its start."
        )
    if len(inside) < len(events):
        origin.warn(f"{len(events) - len(inside)} events of {path.name} lie outside the recording.")
    _append(raw, inside)


def _note_file(path: Path, origin: Origin) -> None:
    origin.files.append(path)
    if warning := code_page_warning(path):
        origin.warn(warning)


def _append(raw: Any, spans: list[Section]) -> None:
    if spans:
        names, starts_s, ends_s = zip(*spans, strict=True)
        raw.annotations.append(
            np.add(starts_s, raw.first_time), np.subtract(ends_s, starts_s), names
        )


def _inline(text: str, duration_s: float) -> Section:
    found = _INLINE.fullmatch(text)
    name, start, end = (part.strip() for part in found.groups()) if found else ("", "", "")
    start_s, end_s = _time_s(start), _time_s(end) if end else duration_s
    if start_s is None or end_s is None:
        raise ZafuError(f"Cannot read {text!r} in --sections. Write: rest=0-60,sitting=1min-21min")
    if ":" not in start and seconds_in(start) and seconds_with_units(end):  # such as 5-25min
        raise ZafuError(
            f"{text!r} in --sections has a unit only at its end. Give the start one too."
        )
    return Section(name, start_s, end_s)


def _time_s(text: str) -> float | None:
    with_units = seconds_with_units(text)
    return seconds_in(text) if with_units is None else with_units
