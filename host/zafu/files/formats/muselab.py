"""The text that MuseLab and MusePlayer write: a line for each message of any sensor."""

import re
from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import mne
import numpy as np

from zafu.errors import MissingRateError, ZafuError
from zafu.files.arrays import Signals, as_raw
from zafu.files.devices.muse import PACKET, RATES_HZ, SITES
from zafu.files.flags import Flag, flagged
from zafu.files.options import LoadOptions, require_room
from zafu.files.origin import Origin
from zafu.files.text.delimited import first_lines
from zafu.files.timing.clock import timing
from zafu.files.triggers import code_onsets
from zafu.numerics.windows import FloatArray

_LINE = re.compile(r'(?i)"?(\d[\d.,e+]{0,30})"?([,;\t])[ "]*((?:/|person\d/)[\w/]+)"?(.*)')
_EEG = re.compile(r"(/muse|/?person\d)/eeg", re.IGNORECASE)
_RATE = re.compile(r"eeg_output_frequency_hz\W+([1-9]\d*)")
_STATES = {"touching_forehead": [1.0], "horseshoe": [1.0] * 4, "blink": [0.0], "jaw_clench": [0.0]}
"""The messages that tell a state, each with its values before the first one."""
_FLAGS = [
    Flag(0, (0, 0)),
    *(Flag(index, (3, 4), channel=site) for index, site in enumerate(SITES, 1)),
]


@dataclass
class _Messages:
    samples: "array[float]" = field(default_factory=lambda: array("d"))
    """Each one's stamp and four values."""
    states: dict[str, list[list[float]]] = field(default_factory=lambda: defaultdict(list))
    """The number of the next sample, and the values."""
    markers: list[tuple[int, str]] = field(default_factory=list)
    headbands: set[str] = field(default_factory=set)
    rate_hz: float | None = None


def is_muselab(path: Path) -> bool:
    """Tell by the first lines: a time, and then an address such as /muse/eeg."""
    lines = first_lines(path)[1]
    addresses = [found[3].lower() for line in lines if (found := _LINE.match(line))]
    ours = any(address.lstrip("/").startswith(("muse", "person")) for address in addresses)
    return ours and len(addresses) > len(lines) / 3


def read_muselab(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read the four channels, with the markers, blinks and contact that the other lines tell."""
    origin.format = "MuseLab CSV"
    messages = _messages(path)
    if len(messages.headbands) != 1:
        found = "the EEG of several headbands" if messages.headbands else "no /muse/eeg lines"
        raise ZafuError(f"{path} is MuseLab's, but holds {found}. Export one headband's raw EEG.")
    rows = np.reshape(messages.samples, (-1, 1 + len(SITES))).T.copy()
    count, stated_hz = rows.shape[1], options.rate_hz or messages.rate_hz
    rates_hz = (stated_hz,) if stated_hz else RATES_HZ
    packet = PACKET if rates_hz[0] == RATES_HZ[0] else 1
    placed = timing(count, rows[0] - rows[0, 0], None, stated_hz, rates_hz, packet)
    origin.warn_of(path, placed.notes)
    rate_hz = stated_hz or (placed.fitted_hz and (placed.device_hz or placed.fitted_hz))
    if not rate_hz:
        raise MissingRateError(
            f"{path} has no usable times. Pass --rate 256, or --rate 220 for the Muse of 2014."
        )
    signals = Signals(rows[1:], rate_hz, list(SITES), [1e-6] * len(SITES), places=placed.places)
    contact = np.vstack(
        [_state(messages, name, count) for name in ("touching_forehead", "horseshoe")]
    )
    signals.flagged = flagged(_FLAGS, contact.__getitem__, placed.places, rate_hz)
    for name in ("blink", "jaw_clench"):
        onsets = code_onsets(_state(messages, name, count)[0]) or []
        messages.markers += [(row, f"muse/elements/{name}") for row, _ in onsets]
    signals.markers = [
        (placed.places[min(row, count - 1)] / rate_hz, name) for row, name in messages.markers
    ]
    return as_raw(path, signals, options, origin)


def _messages(path: Path) -> _Messages:
    messages = _Messages()
    require_room(path, 1, path.stat().st_size / 16)
    with path.open(encoding=first_lines(path)[0], errors="replace") as file:
        for found in filter(None, map(_LINE.match, file)):
            stamp, delimiter, address, rest = found.groups()
            row, name = len(messages.samples) // (1 + len(SITES)), address.rpartition("/")[2]
            if _EEG.fullmatch(address):
                if values := _numbers([stamp, *rest.split(delimiter)[1:]], 1 + len(SITES)):
                    messages.samples.extend(values)
                    messages.headbands.add(address)
            elif name in _STATES:
                if values := _numbers(rest.split(delimiter)[1:], len(_STATES[name])):
                    messages.states[name].append([row, *values])
            elif address.lower().startswith("/marker/"):
                messages.markers.append((row, address[1:]))
            elif name == "config" and (stated := _RATE.search(rest)):
                messages.rate_hz = float(stated[1])
    return messages


def _numbers(cells: list[str], count: int) -> list[float]:
    """Return so many numbers, or none if the line is spoilt or cut short."""
    try:
        return [float(cells[index].strip(' "').replace(",", ".")) for index in range(count)]
    except (ValueError, IndexError):
        return []


def _state(messages: _Messages, name: str, count: int) -> FloatArray:
    """Return each value of a state at each sample."""
    told = np.array([[0, *_STATES[name]], *messages.states[name]])
    return np.array(told[np.searchsorted(told[:, 0], np.arange(count), "right") - 1, 1:].T)
