"""The first sentence of a report: what rose and what fell."""

from collections.abc import Iterable

from zafu.wording import joined


def rose_and_fell(changes: Iterable[tuple[str, bool]]) -> str:
    """Put measures, each with whether it rose, into words: ``a and b rose, and c fell``."""
    by_verb: dict[str, list[str]] = {}
    for measure, has_risen in changes:
        by_verb.setdefault("rose" if has_risen else "fell", []).append(measure)
    return ", and ".join(f"{joined(measures)} {verb}" for verb, measures in by_verb.items())
