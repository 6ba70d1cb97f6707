"""Where a recording came from, and what its reader had to say. It travels with the ``Raw``."""

import copy
import hashlib
import importlib
import logging
import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from zafu.errors import ZafuError, missing_extra
from zafu_firmware import ads1299

ADS1299_FULL_SCALE_UV = 187_500.0  # at gain 24
_log = logging.getLogger("zafu")


@dataclass
class Origin:
    """A reader's account of one recording."""

    format: str = "MNE Raw"
    files: list[Path] = field(default_factory=list)
    """Every file that was read."""
    warnings: list[str] = field(default_factory=list)
    full_scale_uv: float | None = None
    """The amplifier's range, where the format tells it."""
    named: bool = False
    """Whether the reader has already applied ``--channels``."""
    simulated: bool = False
    clock_ratio: float = 1.0
    """The kit's fitted rate over its nominal one. Divide a time by it; multiply a frequency."""
    delay_s: float = 0.0
    """How long after the scalp the kit's samples show an event. Unknown, so 0, for others."""
    sorted: bool = False
    """Whether it is settled which channels are EEG."""
    set_aside: dict[str, str] = field(default_factory=dict)
    """The channels that were not taken for EEG, each with the reason."""
    unitless: list[str] = field(default_factory=list)
    """The channels of a binary file that state no unit, so that their looks must tell."""
    foreign_units: dict[str, str] = field(default_factory=dict)
    """The units of a binary file's channels that are no voltages."""
    epoched: bool = False
    """Whether the recording is a file's epochs, end to end."""
    columns: list[list[str]] = field(default_factory=list)
    """A table's headings, each with its role. An empty role stands for the next channel."""
    reference: str | None = None
    """The electrode that every label named as its reference."""
    kit_session: dict[str, Any] | None = None
    """The ``session.json`` of the kit whose events ``--kit`` carried across."""

    def from_kit(self, rate_hz: float, fitted_rate_hz: float | None, *, simulated: bool) -> None:
        """Note what is known of a recording that Zafu's kit made."""
        self.simulated, self.delay_s = simulated, ads1299.DELAY_SAMPLES / rate_hz
        self.clock_ratio = (fitted_rate_hz or rate_hz) / rate_hz

    def warn(self, text: str) -> None:
        """Tell the user now, and keep the words for the report."""
        _log.warning("%s", text)
        self.warnings.append(text)

    def warn_of(self, path: Path, notes: Iterable[str]) -> None:
        """Give warnings that each follow the file's name."""
        for note in notes:
            self.warn(f"{path.name} {note}")

    def attach(self, raw: Any) -> None:
        """Leave a copy in MNE's slot for what is not to be saved, which takes only plain types."""
        raw.info["temp"] = {"zafu": asdict(self) | {"files": list(map(str, self.files))}}


def origin_of(raw: Any) -> Origin:
    """Return the account that ``load`` left with a recording, or an empty one."""
    kept = raw.info.get("temp")
    if not isinstance(kept, dict) or "zafu" not in kept:
        return Origin()
    values = copy.deepcopy(kept["zafu"])
    return Origin(**values | {"files": list(map(Path, values["files"]))})


def input_hash(raw: Any, *, from_files: bool) -> str:
    """Return the SHA-256 of every file that was read, in order, or of the samples and events."""
    digest = hashlib.sha256()
    if from_files:
        for file in origin_of(raw).files:
            with file.open("rb") as stream:
                while data := stream.read(1 << 20):
                    digest.update(data)
        return digest.hexdigest()
    step = 2**21 // len(raw.ch_names)
    for start in range(0, raw.n_times, step):
        digest.update(raw.get_data(start=start, stop=start + step, verbose="error").tobytes())
    notes = raw.annotations
    digest.update(notes.onset.tobytes() + notes.duration.tobytes())
    digest.update("\n".join([*raw.ch_names, *notes.description]).encode(errors="replace"))
    return digest.hexdigest()


def optional_library(name: str, path: Path, extra: str = "formats") -> Any:
    """Import a reader that an extra carries, or say how to install it."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return importlib.import_module(name)
    except ImportError as error:
        raise missing_extra(f"Reading {path.name} needs {name}", extra) from error


def require_companion(path: Path, companion: Path) -> Path:
    """Refuse a header whose data or marker file is not there."""
    if not companion.is_file():
        raise ZafuError(
            f"{path.name} needs {companion.name}, which is missing. Put it in {companion.parent}."
        )
    return companion
