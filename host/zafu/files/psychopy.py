"""The events in PsychoPy's data files and logs. Their times run from the experiment's start."""

import re

from zafu.files.events import Section

NOTE = "counts from the start of PsychoPy's run, which is taken for the recording's start."
_LOG_LINE = re.compile(
    r'(?i)\W*?(\d+[.,]\d+)[\s,;"|]+(?:data|exp|info|debug|warning|error|critical)[\s,;"|]+(.*)'
)
_STARTED, _STOPPED = ".started", ".stopped"


def logged_events(lines: list[str]) -> list[Section]:
    """Return a log's messages, or nothing if these lines are no log."""
    filled = [line for line in lines if line.strip()]
    found = [match for line in filled if (match := _LOG_LINE.match(line))]
    if 2 * len(found) <= len(filled):
        return []
    times_s = [float(match[1].replace(",", ".")) for match in found]
    names = [" ".join(match[2].strip(' ,;"').split())[:200] for match in found]
    return [Section(name, time_s, time_s) for name, time_s in zip(names, times_s, strict=True)]


def component_columns(headings: list[str]) -> dict[str, tuple[int, int | None]]:
    """Return each component's name, with the columns of its start and of any stop."""
    folded = [heading.lower() for heading in headings]
    found = {}
    for column, heading in enumerate(headings):
        if heading.lower().endswith(_STARTED):
            name = heading[: -len(_STARTED)]
            stopped = name.lower() + _STOPPED
            found[name] = column, folded.index(stopped) if stopped in folded else None
    return found
