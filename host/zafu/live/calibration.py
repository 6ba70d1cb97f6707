"""Each kit's own impedance calibration, kept on this computer under the kit's serial number."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

from serial.tools import list_ports

from zafu.errors import ZafuError
from zafu.sources.kit import Kit
from zafu.sources.ports import kit_ports
from zafu_firmware import ads1299

REFERENCE = ads1299.CHANNELS
"""The reference's place, after the eight inputs."""
_KNOWN_OHM = (*[ads1299.SERIES_OHM] * ads1299.CHANNELS, ads1299.REFERENCE_OHM)
_MOST_ERROR = 0.25  # the lead-off current is good to 20 %, and the resistors to 1 %


def gains(kit: Kit) -> list[float] | None:
    """Return what to multiply each input's reading by, and the reference's, if they are stored."""
    path = _path(kit)
    if not path.is_file():
        return None
    try:
        return _gains(json.loads(path.read_text(encoding="utf-8"))["joined_ohm"])
    except (OSError, ValueError, KeyError, TypeError, ZeroDivisionError) as error:
        raise ZafuError(
            f"{path} is damaged. Join all leads together, and run: zafu check --calibrate"
        ) from error


def store(kit: Kit, joined_ohm: Sequence[float]) -> Path:
    """Keep the nine readings of a kit whose leads are all joined, and return their file."""
    for number, (ohm, known_ohm) in enumerate(zip(joined_ohm, _KNOWN_OHM, strict=True)):
        if not abs(ohm / known_ohm - 1) <= _MOST_ERROR:
            name = "The reference" if number == REFERENCE else f"Input {number + 1}"
            raise ZafuError(
                f"{name} reads {ohm / 1e3:.0f} kΩ, where its resistors are {known_ohm / 1e3:.0f}"
                " kΩ, so nothing is stored. Join all eleven leads together, and try again."
            )
    path = _path(kit)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({"joined_ohm": list(joined_ohm)}) + "\n", encoding="utf-8")
    except OSError as error:
        raise ZafuError(f"Cannot write {path}: {error.strerror}. Check its folder.") from error
    return path


def _gains(joined_ohm: Sequence[float]) -> list[float]:
    return [known / read for known, read in zip(_KNOWN_OHM, joined_ohm, strict=True)]


def _path(kit: Kit) -> Path:
    """Name the file after the Pico's USB serial number, or after the board where it has none."""
    device = Path(kit.port or next(iter(kit_ports()), "")).resolve()
    numbers = [p.serial_number for p in list_ports.comports() if Path(p.device).resolve() == device]
    name = re.sub(r"\W", "-", next(filter(None, numbers), kit.board))
    return Path.home() / ".config" / "zafu" / "kits" / f"{name}.json"
