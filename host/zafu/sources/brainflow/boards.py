"""What BrainFlow does not tell of its boards: their counters, ranges and pulse sensors."""

import difflib
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from zafu.errors import ZafuError
from zafu.sources.placing import PacketCounter, Times

_SHORT = {"daisy": "cyton_daisy", "playback": "playback_file", "muse2": "muse_2", "muses": "muse_s"}
# Modulus, step and samples to a number, as BrainFlow's drivers fill the package channel.
_COUNTERS = {
    r"cyton_daisy": (256, 2, 1),
    r"ganglion(_native)?": (100, 1, 2),
    r"muse_(2|s|2016)(_bled)?": (65536, 1, 12),
    r"muse_s_athena": (256, 1, 2),  # the low byte; with four samples in its lighter presets
    r"unicorn": (2**24, 1, 1),
    r"synthetic|cyton|(cyton|cyton_daisy|ganglion)_wifi|freeeeg32": (256, 1, 1),
}
_PULSE_ON = {r"muse_2(_bled)?": "p50", r"muse_s(_bled)?": "p61"}
ANALOG_MODE = "/2"
_FULL_SCALES_UV = {r"cyton.*": 187_500.0, r"muse_s_athena": 725.0, r"muse_.*": 1000.0}
_LONGEST_PACKET_S = 0.5  # stamps that span more were spread over a dropout


def board_named(name: str, boards: Any) -> tuple[str, int]:
    """Return the plain name and the number of one of ``BoardIds``, by either."""
    known = {b.name.lower().replace("_board", ""): b.value for b in boards if b.name != "NO_BOARD"}
    plain = re.sub(r"(?<=\w)[- ]", "_", name.strip().lower()).replace("_board", "")
    plain = _SHORT.get(plain, plain)
    for board, number in known.items():
        if plain in (board, str(number)):
            return board, number
    near = [board for board in known if plain and board.startswith(plain)]
    near = near or difflib.get_close_matches(plain, known) or list(known)
    raise ZafuError(f"BrainFlow has no board {name!r}. Choose from: {', '.join(near)}.")


def counter_of(board: str) -> PacketCounter | None:
    """Return a board's counter, if its rule is known."""
    rules = (rule for pattern, rule in _COUNTERS.items() if re.fullmatch(pattern, board))
    return next((PacketCounter(*rule) for rule in rules), None)


def is_any_nearby(board: str, options: Mapping[str, str]) -> bool:
    """Return whether BrainFlow takes the first such board that it hears, whoever wears it."""
    named = options.get("mac_address") or options.get("serial_number")
    return bool(re.fullmatch(r"muse_.*|ganglion(_native)?", board)) and not named


def pulse_command(board: str) -> str | None:
    """Return what switches a board's optical sensor on, if it needs that."""
    return next((word for pattern, word in _PULSE_ON.items() if re.fullmatch(pattern, board)), None)


def full_scale_uv(board: str) -> float | None:
    """Return a board's range at its default gain, if that is known."""
    return next(
        (uv for pattern, uv in _FULL_SCALES_UV.items() if re.fullmatch(pattern, board)), None
    )


def default_options(board: str) -> dict[str, str]:
    """BrainFlow assumes a Ganglion's firmware 3, and then misreads or misses one with 2."""
    return {"other_info": "fw:auto"} if board in ("ganglion", "ganglion_native") else {}


def samples_a_packet(numbers: Times) -> int | None:
    """Return how many rows usually share a number, if there are enough packets to tell."""
    lengths = np.diff(np.flatnonzero(np.diff(numbers)))
    return int(np.median(lengths)) if len(lengths) else None


def unspread(stamps_s: Times, numbers: Times, rate_hz: float) -> Times:
    """Count a Muse's stamps back from its packet's last, where they were spread over a dropout."""
    rows = np.arange(len(numbers))
    lasts = np.r_[np.flatnonzero(np.diff(numbers)), len(numbers) - 1]
    last = lasts[np.searchsorted(lasts, rows)]
    first = np.r_[0, lasts[:-1] + 1][np.searchsorted(lasts, rows)]
    spread = stamps_s[last] - stamps_s[first] > _LONGEST_PACKET_S
    return np.where(spread, stamps_s[last] - (last - rows) / rate_hz, stamps_s)
