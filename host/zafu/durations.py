"""Durations as people type them: 90, 90s, 20min or 1h30min."""

import re

_UNITS_S = {"h": 3600, "min": 60, "m": 60, "sec": 1, "s": 1}
_TERM = r"(\d+(?:\.\d+)?) ?(h|min|m|sec|s) ?"


def seconds_with_units(text: str) -> float | None:
    """Return the seconds in a text such as ``1h30min``, or None if any number lacks its unit."""
    text = text.strip().lower()
    if not re.fullmatch(f"(?:{_TERM}){{1,3}}", text):
        return None
    return sum(float(number) * _UNITS_S[unit] for number, unit in re.findall(_TERM, text))
