"""What sections are called in sentences and pictures. Tables keep their stored names.

The papers number their sections I, II and III, which tells a reader nothing. While a report is
made, ``shown`` gives what each section was.
"""

import contextlib
import re
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import Any

_NUMERAL = re.compile(r"[IVX]+|\d+|[A-Z]")
_ACTIVITIES = {"rest": "rest", "relax": "relaxation", "meditat": "meditation"}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_labels: ContextVar[Mapping[str, str] | None] = ContextVar("section_labels", default=None)


def labels_of(session: dict[str, Any] | None) -> dict[str, str]:
    """Name each numbered section of a session by what its instruction asked the sitter to do."""
    sections = session["protocol"]["section"] if session else []
    by_activity: dict[str, list[str]] = {}
    for section in sections:
        instruction = section.get("instruction", "").lower()
        for opening, activity in _ACTIVITIES.items():
            if _NUMERAL.fullmatch(section["name"]) and instruction.startswith(opening):
                by_activity.setdefault(activity, []).append(section["name"])
    labels = {}
    for activity, names in by_activity.items():
        if len(names) == 1:
            labels[names[0]] = activity
        elif len(names) <= len(_ORDINALS):
            labels |= {
                name: f"{nth} {activity}" for name, nth in zip(names, _ORDINALS, strict=False)
            }
    taken = {section["name"] for section in sections}
    return {name: label for name, label in labels.items() if label not in taken}


@contextlib.contextmanager
def showing(labels: Mapping[str, str]) -> Iterator[None]:
    """Use these labels inside a ``with`` block."""
    token = _labels.set(labels)
    try:
        yield
    finally:
        _labels.reset(token)


def shown(name: str) -> str:
    """Return a section's label, or its own name if it has none."""
    return (_labels.get() or {}).get(name, name)
