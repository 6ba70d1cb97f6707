"""Matching the names that a user gives as primary with the measures that were made."""

import difflib
import re
import unicodedata
from collections.abc import Sequence

from zafu.errors import ZafuError
from zafu.wording import listed

_UNIT_AT_THE_END = r" \([^()]*\)$"


def split_names(given: str | Sequence[str]) -> tuple[str, ...]:
    """Return the names in a repeated option, each of which may hold several between commas."""
    texts = [given] if isinstance(given, str) else given
    names = (name.strip() for text in texts for name in text.split(","))
    return tuple(dict.fromkeys(filter(None, names)))


def measures_named(written: str, measures: Sequence[str]) -> list[str]:
    """Return the measures that a name stands for, in any letter case and with or without a unit."""
    exact = [name for name in measures if _key(name) == _key(written)]
    bare = [name for name in measures if re.sub(_UNIT_AT_THE_END, "", _key(name)) == _key(written)]
    return exact or bare


def unknown_measure(written: str, measures: Sequence[str]) -> ZafuError:
    """Return the error for a name that stands for none of the measures."""
    nearest = difflib.get_close_matches(written, measures, 5, 0.3)
    return ZafuError(
        f"No measure that was tested is called {written!r}. The nearest are:"
        f" {listed(nearest) or 'none'}. Correct --primary."
    )


def _key(name: str) -> str:
    plain = re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", name)).strip().casefold()
    return plain.replace("μv", "uv")
