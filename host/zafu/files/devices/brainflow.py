"""BrainFlow's files, which name neither their board nor their columns.

The table follows ``BoardShim.get_board_descr`` of BrainFlow 5.24. Boards with the same rows share a
line. A board is told by its number of columns, and then by its rate.
"""

from typing import NamedTuple

import numpy as np

from zafu.errors import ZafuError
from zafu.files.devices.muse import LIGHT_NOTE, PACKET, SITES
from zafu.files.devices.openbci import GANGLION_LAST_COUNT
from zafu.files.origin import ADS1299_FULL_SCALE_UV
from zafu.files.text.columns import Layout, is_epoch
from zafu.files.text.delimited import Shape, split_cells
from zafu.files.text.numbers import ungrouped
from zafu.files.timing.clock import timing


class Board(NamedTuple):
    """The time and the marker are the last two columns, in either order."""

    name: str
    columns: int
    rates_hz: tuple[float, ...]
    eeg: range
    sites: str = ""
    """Only where the electrodes cannot be moved."""
    counter: int = 0
    others: tuple[tuple[int, str], ...] = ()


def _first(count: int) -> range:
    return range(1, count + 1)


_MUSE = ",".join(SITES)
_BRAINBIT = "T3,T4,O1,O2"
_ANT_HZ = (2000, 500, 512, 1000, 1024, 2048, 4000, 4096, 8000, 16_000)
_GALEA = "F1,F2,C3,C4,P3,P4,O1,O2,Cz,Pz,X1,X2,X3,X4,X5,X6"
BOARDS = (
    Board("Cyton", 24, (250, 1000), _first(8)),
    Board("Cyton with Daisy", 32, (125, 250, 1000), _first(16)),
    Board("Ganglion", 15, (200,), _first(4)),
    Board("Ganglion", 25, (1600,), _first(4)),
    Board("NTL", 25, (250,), _first(8)),
    Board("Galea", 29, (250,), range(9, 25), _GALEA),
    Board("Galea", 20, (50,), range(0), others=((3, "Pulse"),)),
    Board("Muse", 8, (256,), _first(4), _MUSE, others=((5, "AUX"),)),
    Board("Muse", 7, (256,), _first(4), _MUSE),
    Board("Muse", 11, (256,), _first(4), _MUSE),
    Board("Muse", 6, (64,), range(0), others=((2, "Pulse"),)),
    Board("BrainBit", 12, (250,), _first(4), _BRAINBIT),
    Board("BrainBit or Explore", 8, (250,), _first(4)),
    Board("Notion or Explore", 12, (250,), _first(8)),
    Board("Crown", 12, (256,), _first(8), "CP3,C3,F5,PO3,PO4,F6,C4,CP4"),
    Board("Explore", 36, (250,), _first(32)),
    Board("Unicorn", 19, (250,), range(8), "Fz,C3,Cz,C4,Pz,PO7,Oz,PO8", counter=15),
    Board("Callibri or Synchroni", 4, (250,), _first(1)),
    Board("Callibri", 4, (125,), range(0), others=((1, "ECG"),)),
    Board("Callibri", 4, (1000,), range(0), others=((1, "EMG"),)),
    Board("Synchroni", 6, (250,), _first(2)),
    Board("PiEEG, Synchroni or OB5000", 11, (250,), _first(8)),
    Board("OB3000", 27, (500,), _first(23)),
    Board("Enophone", 7, (250,), _first(4), "A2,A1,C4,C3"),
    Board("BrainAlive", 17, (250,), _first(8), "F7,FT7,T7,CP5,Cz,C6,FC6,F4"),
    Board("AAVAA", 17, (50,), _first(8)),
    Board("FreeEEG32 or IronBCI", 35, (512,), _first(32)),
    Board("FreeEEG128", 131, (256,), _first(128)),
    Board("Knight or BioListener", 13, (125, 500), _first(8)),
    Board("Knight", 22, (125,), _first(8)),
    Board("ANT Neuro", 14, _ANT_HZ, _first(8)),
    Board("ANT Neuro", 22, _ANT_HZ, _first(16)),
    Board("ANT Neuro", 34, _ANT_HZ, _first(24)),
    Board("ANT Neuro", 38, _ANT_HZ, _first(32)),
    Board("ANT Neuro", 62, _ANT_HZ, _first(32)),
    Board("ANT Neuro", 70, _ANT_HZ, _first(64)),
    Board("ANT Neuro", 94, _ANT_HZ, _first(64)),
    Board("EmotiBit", 6, (25,), range(0), others=((1, "Pulse"),)),
    Board("EmotiBit or Explore", 12, (25, 20), range(0)),
    Board("EmotiBit", 8, (15,), range(0)),
    Board("Muse", 9, (52,), range(0)),
    Board("Muse", 20, (64,), range(0)),
    Board("BioListener", 13, (50,), range(0)),
    Board("gForce", 11, (500,), range(0)),
    Board("gForce", 5, (500,), range(0)),
    Board("Shimmer", 20, (512,), range(0)),
)
_OPENBCI_COLUMNS = (15, 24, 32)
_MOST_LABELS = 3
_JUDGED_ROWS = 5000


def brainflow(shape: Shape) -> Layout | None:
    """Return the layout of the board that fits.

    An OpenBCI board's table may also follow pandas' row numbers, end in labels that a script added,
    or lack the marker, as before BrainFlow 4.
    """
    if shape.header:
        return None
    places = [(0, shape.width)] + [
        (first, columns)
        for first in (0, 1)
        for columns in _OPENBCI_COLUMNS
        if -1 <= shape.width - first - columns <= _MOST_LABELS
    ]
    return next(filter(None, (_layout(shape, *place) for place in places)), None)


def _layout(shape: Shape, first: int, columns: int) -> Layout | None:
    """Return the layout, if a board's columns, so many, begin at this one."""
    boards = [board for board in BOARDS if board.columns == columns]
    ends = first + columns - 2, first + columns - 1
    time, marker = ends if columns != 17 or is_epoch(shape, ends[0]) else ends[::-1]
    if not boards or not is_epoch(shape, time):
        return None
    rows = _top_rows(shape, min(first + columns, shape.width))
    count = rows[:, first + boards[0].counter]
    if len(rows) < 3 or (count != count.round()).any():
        return None
    if marker < shape.width and (rows[:, marker] == 0).mean() < 0.5:
        return None
    if columns != shape.width and not 0 <= count.min() < count.max() <= 255:
        return None
    own_hz = timing(len(rows), rows[:, time], count).fitted_hz or boards[0].rates_hz[0]

    def misfit(rate_hz: float) -> float:
        ratio = float(np.log(rate_hz / own_hz))
        return ratio if ratio > 0 else -4 * ratio  # loss can only have lowered the stamps' rate

    rate_hz = min((hz for board in boards for hz in board.rates_hz), key=misfit)
    boards = [board for board in boards if rate_hz in board.rates_hz]
    # A BrainBit's columns after the fourth hold resistances, which stand still while it records.
    still = len(boards) > 1 and (np.diff(rows[:, 5:9], axis=0) == 0).mean() > 0.8
    board = boards[0] if still else boards[-1]
    # Many a plain table ends in a time and a marker, so the rarer boards need BrainFlow's digits.
    if not (columns in _OPENBCI_COLUMNS or board.sites == _MUSE or _has_six_decimals(shape)):
        return None
    if not (board.eeg or board.others):
        raise ZafuError(
            f"{shape.path} looks like a BrainFlow file ({board.name}) of other sensors, with no"
            " EEG or pulse. Save the board's default preset or, if that is wrong, add headings."
        )
    sites = board.sites.split(",") if board.sites else [f"Ch{n}" for n in _first(len(board.eeg))]
    signals = dict(zip(board.eeg, sites, strict=True)) | dict(board.others)
    signals = {first + index: label for index, label in signals.items()}
    volts: dict[int, float | None] = {index: 1e-6 for index in signals if signals[index] != "Pulse"}
    layout = Layout("BrainFlow CSV", signals, volts, time, 1.0, first + board.counter)
    layout.markers = [
        index for index in (marker, *range(ends[1] + 1, shape.width)) if index < shape.width
    ]
    if board.name == "Ganglion":
        layout.zero_rows, layout.last_count = True, GANGLION_LAST_COUNT
    layout.device_hz = (float(rate_hz), *map(float, board.rates_hz))
    layout.packet = PACKET if board.sites == _MUSE else 1
    layout.full_scale_uv = ADS1299_FULL_SCALE_UV if board.name.startswith("Cyton") else None
    layout.notes = [LIGHT_NOTE] if "Pulse" in signals.values() else []
    if columns not in _OPENBCI_COLUMNS:
        layout.notes.append(f"names no board. Its columns and rate are those of: {board.name}.")
    return layout


def _has_six_decimals(shape: Shape) -> bool:
    return all(cell[-7:-6] == shape.decimal for cell in shape.sample[0])


def _top_rows(shape: Shape, columns: int) -> np.ndarray:
    rows = []
    for line in shape.lines[shape.skipped_lines :][:_JUDGED_ROWS]:
        cells = split_cells(line, shape.delimiter)[:columns]
        try:
            rows.append(list(map(float, ungrouped(cells, shape.decimal))))
        except ValueError:
            continue
    table = np.array([row for row in rows if len(row) == columns]).reshape(-1, columns)
    return table[np.isfinite(table[:, :2]).all(axis=1)]  # where the counter is
