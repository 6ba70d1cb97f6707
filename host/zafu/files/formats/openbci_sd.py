"""The hexadecimal logs that an OpenBCI Cyton writes to its own SD card."""

import re
from pathlib import Path

import mne
import numpy as np

from zafu.errors import MissingRateError
from zafu.files.arrays import Signals, as_raw
from zafu.files.options import LoadOptions, require_room
from zafu.files.origin import ADS1299_FULL_SCALE_UV, Origin
from zafu.files.text.delimited import first_lines
from zafu.files.timing.clock import timing

_ROW = re.compile(r"(?i)\W{0,2}([0-9a-f]{2})((?:\W{1,4}[0-9a-f]{6}(?![0-9a-f.])){8,16})")
_SEPARATORS = re.compile(r"\W")
_VOLTS_PER_COUNT = ADS1299_FULL_SCALE_UV * 1e-6 / (2**23 - 1)


def is_sd_log(path: Path) -> bool:
    """Tell by the first lines: a two-digit counter, then six digits for each channel."""
    lines = [line for line in first_lines(path)[1] if line.strip(" \0,;")]
    rows = [found[0] for line in lines if (found := _ROW.match(line))]
    return len(rows) > len(lines) / 2 and bool(re.search(r"(?i)[a-f]", "".join(rows)))


def read_sd_log(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read the counts at the board's default gain of 24. The log states neither gain nor rate."""
    origin.format, origin.full_scale_uv = "OpenBCI SD log", ADS1299_FULL_SCALE_UV
    if options.rate_hz is None:
        raise MissingRateError(
            f"{path} is an OpenBCI SD log, which states no sampling rate. Pass --rate 250, unless"
            " the board was set to another."
        )
    encoding, lines = first_lines(path)
    digits = max(
        len(_SEPARATORS.sub("", found[0])) for line in lines if (found := _ROW.match(line))
    )
    channels = (digits - 2) // 6
    require_room(path, channels, path.stat().st_size / (7 * channels + 3))
    data = bytearray()
    with path.open(encoding=encoding, errors="replace") as file:
        while line := file.readline(4096):  # the unused end of the card is one endless line
            if (found := _ROW.match(line)) and len(row := _SEPARATORS.sub("", found[0])) == digits:
                data += bytes.fromhex(row)
    rows = np.frombuffer(data, np.uint8).reshape(-1, digits // 2)
    high = rows[:, 1::3].view(np.int8).astype(np.int32)
    counts = (high << 16) + (rows[:, 2::3].astype(np.int32) << 8) + rows[:, 3::3]
    found_times = timing(len(rows), None, rows[:, 0].astype(float))
    origin.warn_of(path, found_times.notes)
    places = found_times.places
    labels = [f"Ch{number + 1}" for number in range(channels)]
    values = np.array(counts.T, float, order="C")
    signals = Signals(values, options.rate_hz, labels, [_VOLTS_PER_COUNT] * channels, {}, places)
    return as_raw(path, signals, options, origin)
