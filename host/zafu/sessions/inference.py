"""What a damaged journal of format 1, which has each note only once, still lets one work out."""

import itertools
import json
from pathlib import Path
from typing import Any

from zafu.sessions.journal import scan
from zafu.sessions.session import Event
from zafu_firmware import link

_LATE_FRAMES = 8  # that may still arrive between a sitting's end and the kit's stop


def lost_offset(journal: Path, first_entry: int, earliest: int) -> tuple[int, int | None]:
    """Return where a stream began whose note is lost, and the most samples that this is off.

    A note was written straight after the frame in which it fell, so it ties the stream's own
    numbers to the session's. Without one, the stream is put as early as it can be.
    """
    guesses: list[tuple[int, int]] = []
    end = frames = count = 0
    for entry in itertools.islice(scan(journal), first_entry, None):
        if entry.kind == link.SAMPLES:
            if entry.number < end:
                break
            frames = frames + 1 if entry.number == end else 1
            count, end = entry.sample_count, entry.number + entry.sample_count
        elif entry.kind != link.NOTE:
            frames = 0
        elif (note := json.loads(entry.payload))["note"] == "stream":
            break
        elif frames > 1 and "sample" in note:  # what fell in a gap follows the first frame
            if note.get("status") == "complete":
                guesses.append((_LATE_FRAMES * count, note["sample"] - end + count // 2))
            elif note["note"] == "end" or not note["length"]:
                guesses.append((0, note["sample"] - end + (note["note"] == "event")))
            else:
                guesses.append((count // 2, note["sample"] - end + count // 2))
    error, offset = min((g for g in guesses if g[1] > earliest), default=(None, earliest + 1))
    return offset, error


def lost_sections(noted: list[Event], facts: dict[str, Any], length: int) -> list[Event]:
    """Return the sections that the protocol puts where no noted one lies."""
    by_start = {event.sample: event for event in noted if event.trial_type == "section"}
    names = {event.value for event in by_start.values()}
    planned = list(facts["protocol"]["section"])
    lost: list[Event] = []
    sample, last = 0, None
    while sample < length and (sample in by_start or planned):
        if sample in by_start:
            last = by_start[sample]
        elif planned[0]["name"] not in names:
            samples = round(planned[0]["duration_s"] * facts["rate_hz"])
            lost.append(last := Event(sample, samples, "section", planned[0]["name"]))
        elif last and last.value.startswith("pulse-"):  # a poor sphygmogram was repeated
            stem, _, tries = last.value.rpartition("-")
            name = f"{stem}-{int(tries) + 1}" if tries.isdigit() else f"{last.value}-2"
            lost.append(last := last._replace(sample=sample, value=name))
        else:
            break
        if planned and planned[0]["name"] == last.value:
            del planned[0]
        sample += last.length
    return lost
