"""The session folder: its file names, ``session.json`` and ``events.tsv``."""

import contextlib
import csv
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from zafu.errors import ZafuError
from zafu.text import read_text
from zafu.wording import as_cell, from_cell

FORMAT_VERSION = 2
JOURNAL_NAME = "journal.bin"
FACTS_NAME = "session.json"
EEG_NAME = "eeg.bdf"
EVENTS_NAME = "events.tsv"
MONTAGE = ("F3", "Fz", "F4", "Cz", "Pz", "O1", "Oz", "O2")
AUXILIARY_CHANNELS = ("Pulse", "LeadOff", "Detector")
CUT_SHORT = "cut short"
MAX_CHANNELS = 128
MOST_DRIFT = 0.025  # of a converter's own oscillator
_BYTES_A_SAMPLE = 70  # in the journal and in the BDF together
_MAX_TEXT_BYTES = 100_000_000


class LaterFormatError(ZafuError):
    """A session comes from a later release."""


class Event(NamedTuple):
    """One row of ``events.tsv``, in samples."""

    sample: int
    length: int
    trial_type: str
    value: str

    @property
    def description(self) -> str:
        """The event's name as an annotation. MNE leaves out whatever starts with BAD."""
        if self.trial_type in ("flash", "sham"):
            return self.trial_type
        return "BAD_gap" if self.trial_type == "gap" else f"{self.trial_type}/{self.value}"


def auxiliary_channels(facts: dict[str, Any]) -> list[str]:
    """Return the channels that follow the EEG in a session's BDF."""
    return list(facts.get("auxiliary", AUXILIARY_CHANNELS))


def require_free(folder: Path) -> None:
    """Refuse a place for a new session that already holds anything."""
    if os.path.lexists(folder) and not (folder.is_dir() and not any(folder.iterdir())):
        raise ZafuError(f"{folder} already exists, and is never overwritten. Choose another --out.")


def claim_folder(folder: Path) -> None:
    """Make the folder for a new session."""
    try:
        require_free(folder)
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ZafuError(f"Cannot make {folder}: {error.strerror}. Choose another --out.") from error


def hours_of_room(folder: Path, rate_hz: float, bytes_a_sample: int = _BYTES_A_SAMPLE) -> float:
    """Return how long a recording the disk under this folder can hold and finish."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        return shutil.disk_usage(existing).free / (bytes_a_sample * rate_hz * 3600)
    except OSError:  # the disk has gone
        return 0.0


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a name to write to. The file takes its true name only once it is whole on disk."""
    partial = path.with_name(f"partial-{path.name}")
    try:
        yield partial
        sync(partial)
        partial.replace(path)
        sync(path.parent)
    finally:
        partial.unlink(missing_ok=True)


def sync(path: Path) -> None:
    """Make a file, or a folder's list of files, survive a power cut."""
    if os.name == "nt" and path.is_dir():  # which Windows cannot open
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_facts(folder: Path, facts: dict[str, Any]) -> None:
    """Write ``session.json``."""
    with replacing(folder / FACTS_NAME) as path:
        text = json.dumps(facts, indent=2, ensure_ascii=False) + "\n"
        path.write_text(text, encoding="utf-8", errors="replace")


def read_facts(folder: Path) -> dict[str, Any]:
    """Return ``session.json``, if this Zafu knows its format."""
    path = folder / FACTS_NAME
    try:
        facts = json.loads(read_text(path, _MAX_TEXT_BYTES))
        require_known_format(facts["format_version"], folder)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise ZafuError(f"{path} is damaged. Rebuild it with: zafu recover {folder}") from error
    return facts


def baseline_of(facts: dict[str, Any] | None) -> str | None:
    """Return the section that a session's protocol names as its baseline, if any."""
    protocol = facts["protocol"] if facts else {}
    if "baseline" not in protocol and protocol.get("name") == "focused-attention":
        return "eyes-open"  # stored by Zafu 0.2.0 or earlier, whose protocols could not say so
    return protocol.get("baseline")


def require_known_format(version: int, folder: Path) -> None:
    """Refuse a session from a later release."""
    if version > FORMAT_VERSION:
        raise LaterFormatError(
            f"{folder} has format version {version}, and this Zafu reads up to {FORMAT_VERSION}."
            " Upgrade Zafu."
        )


def write_events(folder: Path, events: Iterable[Event], rate_hz: float) -> None:
    """Write ``events.tsv``."""
    with (
        replacing(folder / EVENTS_NAME) as path,
        path.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(["onset", "duration", "trial_type", "value", "sample"])
        for sample, length, trial_type, value in events:
            writer.writerow(
                [sample / rate_hz, length / rate_hz, trial_type, as_cell(value), sample]
            )


def read_events(folder: Path, rate_hz: float) -> list[Event]:
    """Return the rows of ``events.tsv``."""
    path = folder / EVENTS_NAME
    lines = [line for line in read_text(path, _MAX_TEXT_BYTES).split("\n") if line.strip()]
    try:
        return [
            Event(
                int(row["sample"]),
                round(float(row["duration"].replace(",", ".")) * rate_hz),
                row["trial_type"].strip().lower(),
                from_cell(row["value"].strip()),
            )
            for row in csv.DictReader(lines, delimiter="\t")
        ]
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError, csv.Error) as error:
        raise ZafuError(
            f"{path} is not as Zafu wrote it. Move it away and run: zafu recover {folder}"
        ) from error
