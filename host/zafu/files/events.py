"""Sections, events and bad spans, as a recording's annotations hold them."""

import re
import unicodedata
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_SPHYGMOGRAM = re.compile(r"pulse-(before|after)(?:-(\d+))?", re.IGNORECASE)


class Section(NamedTuple):
    """A named segment of a recording."""

    name: str
    start_s: float
    end_s: float


def annotated(raw: Any, name: str) -> list[Section]:
    """Return the annotations called ``name`` or ``name/...``, in any letter case."""
    wanted = _folded(name)
    return [span for span in _spans(raw) if _folded(span.name).startswith(wanted)]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", f"{name.lower()}/")


def event_times_s(raw: Any, name: str) -> NDArray[np.float64]:
    """Return the onsets of the annotations called ``name`` or ``name/...``."""
    return np.array([span.start_s for span in annotated(raw, name)], dtype=float)


def sections_of(raw: Any) -> tuple[Section, ...]:
    """Return the sections. A recording that has none has one, named ``all``."""
    sections = tuple(
        span._replace(name=span.name.partition("/")[2] or span.name)
        for span in annotated(raw, "section")
    )
    return sections or (Section("all", 0.0, raw.n_times / raw.info["sfreq"]),)


def sitting_sections(raw: Any) -> tuple[Section, ...]:
    """Return the sections without those in which a sphygmogram was taken."""
    sections = tuple(span for span in sections_of(raw) if not _SPHYGMOGRAM.fullmatch(span.name))
    return sections or (Section("all", 0.0, raw.n_times / raw.info["sfreq"]),)


def sphygmogram_section(raw: Any, when: str) -> Section | None:
    """Return the last try at the sphygmogram ``before`` or ``after`` the sitting."""
    found = [(_SPHYGMOGRAM.fullmatch(span.name), span) for span in sections_of(raw)]
    tries = [span for match, span in found if match and match[1].lower() == when]
    return max(tries, key=lambda span: span.start_s, default=None)


def event_counts(raw: Any) -> dict[str, int]:
    """Return how often each event occurs, the commonest first. Sections and bad spans are not."""
    names = Counter(span.name for span in _spans(raw))
    return {
        name: count
        for name, count in names.most_common()
        if not f"{name.lower()}/".startswith(("section/", "bad"))
    }


def bad_spans(raw: Any) -> list[Section]:
    """Return the annotations that MNE would leave out."""
    return [span for span in _spans(raw) if span.name.lower().startswith("bad")]


def _spans(raw: Any) -> list[Section]:
    notes = raw.annotations
    starts_s = notes.onset - raw.first_time
    return [
        Section(str(name), float(start_s), float(start_s + length_s))
        for name, start_s, length_s in zip(notes.description, starts_s, notes.duration, strict=True)
    ]
