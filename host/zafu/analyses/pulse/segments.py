"""Choosing the segments that stand for the pulse before and after."""

import contextlib
import itertools

import numpy as np

from zafu.analyses.pulse import (
    Sphygmogram,
    judge_sphygmogram,
    sphygmogram,
)
from zafu.analyses.pulse.beats import GOOD_QUALITY
from zafu.analyses.pulse.heart import Signal
from zafu.analyses.pulse.sphygmogram import UNSTEADY
from zafu.errors import UnsuitableError
from zafu.files.events import Section, bad_spans, sphygmogram_section
from zafu.signals.recording import Recording

_MOST_TRIES = 60
_MOST_AVERAGED = 12
_BEFORE_THE_FOOT_S = 0.2


def before_and_after(
    recording: Recording, signal: Signal, length_s: float, notes: list[str]
) -> tuple[dict[str, Sphygmogram], dict[str, Section]]:
    """Average the protocol's two segments, or else the first and the last good one.

    Of several files, the first gives the pulse before and the last that after.
    """
    raw = recording.raw
    shapes: dict[str, Sphygmogram] = {}
    spans: dict[str, Section] = {}
    for when in ("before", "after"):
        span = sphygmogram_section(raw, when)
        if span is None:
            earliest_s = spans["before"].end_s if "before" in spans else 0
            span = _stand_in(recording, signal, length_s, earliest_s, last=when == "after")
            if span is None:
                notes.append(f"There is no good {length_s:g} s to stand for the pulse {when}.")
                continue
            notes.append(f"The pulse {when} is that from {span.start_s:g} to {span.end_s:g} s.")
        elif fault := judge_sphygmogram(*signal.during(span)):
            notes.append(f"The sphygmogram {span.name} is left out. {fault}")
            continue
        try:
            shapes[when], spans[when] = sphygmogram(*signal.during(span)), span
        except UnsuitableError as error:
            notes.append(str(error))
    return shapes, spans


def _stand_in(
    recording: Recording, signal: Signal, length_s: float, earliest_s: float, *, last: bool
) -> Section | None:
    """Return the first or the last good segment, or the whole of a file too brief to hold two."""
    files = recording.parts or [Section("", 0.0, recording.raw.duration)]
    file = files[-1] if last else files[0]
    feet_s = signal.beats.onset_s[signal.beats.quality >= GOOD_QUALITY]
    gaps = bad_spans(recording.raw)
    free = [
        Section("", start_s, start_s + length_s)
        for start_s in np.unique((feet_s - _BEFORE_THE_FOOT_S).clip(0).round())
        if max(earliest_s, file.start_s) <= start_s and start_s + length_s <= file.end_s
        if not any(gap.start_s < start_s + length_s and start_s < gap.end_s for gap in gaps)
    ]
    if last:
        free.reverse()
    further_in = free[_MOST_TRIES :: len(free) // _MOST_TRIES + 1]
    if span := _first_steady(signal, free[:_MOST_TRIES] + further_in):
        return span
    brief = file.end_s - file.start_s < 2 * length_s
    return file if brief and (recording.parts or not last) else None


def _first_steady(signal: Signal, tries: list[Section]) -> Section | None:
    """Return the first good segment whose beats agree in shape, or else the first good one."""
    good = (span for span in tries if not judge_sphygmogram(*signal.during(span)))
    first = None
    for span in itertools.islice(good, _MOST_AVERAGED):
        first = first or span
        with contextlib.suppress(UnsuitableError):
            if not sphygmogram(*signal.during(span)).augmentation_error > UNSTEADY:
                return span
    return first
