"""What a user marked in ``zafu view``. It is kept in a file beside the recording."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError
from zafu.files.origin import Origin
from zafu.text import read_text
from zafu.wording import listed

ENDING = ".marks.json"
_MAX_BYTES = 10_000_000


@dataclass
class HandMarks:
    """Times are in samples and channels have their places, so --rate and --channels move none."""

    samples: int
    """The recording's length, by which another of the same name is told apart."""
    bad_channels: dict[str, int] = field(default_factory=dict)
    """Names, with their places among all the channels."""
    spans: list[tuple[str, int, int]] = field(default_factory=list)
    """The name, first sample and length of each bad span or event."""


def marks_path(recording: Path) -> Path:
    """Return where the marks of a file or session folder are kept."""
    recording = recording.resolve() if recording.name in ("", "..") else recording
    return recording.with_name(recording.name + ENDING)


def read_marks(path: Path) -> HandMarks:
    """Read a file of marks."""
    try:
        kept = json.loads(read_text(path, _MAX_BYTES))
        return HandMarks(
            int(kept["samples"]),
            {str(name): int(index) for name, index in kept["bad_channels"].items()},
            [(str(name), int(first), int(length)) for name, first, length in kept["spans"]],
        )
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        raise ZafuError(
            f"{path} is not as zafu view saved it ({error}). Restore it, or delete it and mark the"
            " recording again."
        ) from error


def apply_marks(raw: Any, path: Path, origin: Origin) -> None:
    """Add the marks in this file, if it exists, and say so."""
    if not path.is_file():
        return
    marks, rate_hz = read_marks(path), raw.info["sfreq"]
    inside = all(0 <= first <= first + n <= raw.n_times for _, first, n in marks.spans)
    known = all(0 <= index < len(raw.ch_names) for index in marks.bad_channels.values())
    if marks.samples != raw.n_times or not (inside and known):
        raise ZafuError(
            f"{path} does not fit the recording as it is read now ({raw.n_times:,} samples; it was"
            f" marked with {marks.samples:,}). Use the same options, or move that file away."
        )
    bad = [raw.ch_names[index] for index in marks.bad_channels.values()]
    raw.info["bads"] = list(dict.fromkeys([*raw.info["bads"], *bad]))
    for name, first, length in marks.spans:
        raw.annotations.append(raw.first_time + first / rate_hz, length / rate_hz, name)
    origin.files.append(path)
    origin.warn(f"The marks made in zafu view are used, from {path.name}: {described(marks)}.")


def described(marks: HandMarks) -> str:
    """Return what the marks hold, in words."""
    spans = sum(name.lower().startswith("bad") for name, _, _ in marks.spans)
    parts = {
        "bad channels": listed(list(marks.bad_channels)),
        "bad spans": spans,
        "other marks": len(marks.spans) - spans,
    }
    return "; ".join(f"{name}: {value}" for name, value in parts.items() if value) or "none"
