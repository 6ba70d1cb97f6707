"""What each column of a text table holds, as far as its heading tells."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from zafu.files.channels.labels import is_a_rate
from zafu.files.flags import Flag
from zafu.files.options import volts_per
from zafu.files.text.delimited import Shape, is_number, split_cells
from zafu.files.text.numbers import ungrouped
from zafu.files.triggers import names_markers

_RATE = re.compile(
    r"(?:sampl\w*[ _-]?(?:rate|freq\w*)|\bs?rate|\bfs|\bsfreq)\W{0,4}(?:hz\W{0,4})?"
    r"(\d+(?:[.,]\d+)?) ?(khz)?",
    re.IGNORECASE,
)
_RATE_HEADING = re.compile(r"sampl\w* ?(rate|freq\w*)( hz)?|srate|sfreq|fs")
_UNIT_LINE = re.compile(r"(?<![a-z])units?\W{1,4}(\w+)", re.IGNORECASE)
_UNIT_SUFFIX = re.compile(
    r"\s*[(\[]([^)\]]*)[)\]]$|[_ /]([mun\u00b5\u03bc]?[vs]|sec|seconds|millis)$", re.IGNORECASE
)
_TIME = re.compile(
    r"ts?|m?s|secs?|(milli|micro)?seconds|minutes|millis|micros|zeit|temps|tiempo|date|elapsed.*|unix.*"
    r"|(\w+ )?(date ?)?time(r|s| ?stamps?(ms)?)?( .*)?"
)
_COUNTER = re.compile(
    r"(sample|packet|package|frame|row|seq)s? ?(index|idx|number|num|no|id|count|counter)?"
    r"|index|idx|n|no|nr|#|count|counter|unnamed: 0"
)
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "millis": 1e-3, "milliseconds": 1e-3}
_SECONDS |= dict.fromkeys(("us", "\u00b5s", "\u03bcs", "micros", "microseconds"), 1e-6)
_SECONDS |= {"ns": 1e-9, "msec": 1e-3, "secs": 1.0}
_SECONDS |= dict.fromkeys(("min", "mins", "minutes"), 60.0)
_SECONDS |= dict.fromkeys(("h", "hr", "hours"), 3600.0)
_EPOCH = re.compile(r"[1-9]\d{9,18}([.,]\d*)?|[1-9][.,]\d+[eE]\+?(0?9|1\d)")
_OTHER_UNIT = re.compile(r"(?i)m?g|m/s.*|deg.*|°.*|dps|rad.*|%|k?(ohms?|ω)|bpm|hz|db|.?v(\^?2|²).*")


@dataclass
class Layout:
    """Column numbers by what they hold."""

    format: str
    signals: dict[int, str]
    """With their labels; empty for a column that has none."""
    volts: dict[int, float | None] = field(default_factory=dict)
    time: int | None = None
    time_unit_s: float | None = None
    counter: int | None = None
    markers: list[int] = field(default_factory=list)
    rate_hz: float | None = None
    """As the file states it."""
    full_scale_uv: float | None = None
    known: bool = True
    """False if the content must still tell which of the signals are counters or clocks."""
    device_hz: tuple[float, ...] = ()
    """The rates that the device has, the usual one first."""
    packet: int = 1
    """How many rows the device sends together."""
    milliseconds: int | None = None
    """A column to add to a time in whole seconds."""
    dates: int | None = None
    """A column that gives the markers' own times."""
    own_rate: bool = False
    """Whether the stamps are the sensor's own, so that an unusual rate is no sign of loss."""
    headings: list[str] = field(default_factory=list)
    """The columns' names, if the file gives them other than as a header."""
    files: list[Path] = field(default_factory=list)
    """Companions that were read."""
    flags: list[Flag] = field(default_factory=list)
    foreign: dict[int, str] = field(default_factory=dict)
    """The units of the signals that are no voltages."""
    leading_rows: int = 0
    """Rows of numbers at the top that are no samples."""
    zero_rows: bool = False
    """Whether a lone row of zeros is a placeholder."""
    last_count: int | None = None
    """Rows of zeros with a greater count hold impedances, and are no samples."""
    unnamed_markers: int | None = None
    """A column that is filled wherever there is a marker, even one that has no value."""
    spare: list[int] = field(default_factory=list)
    """Columns that are known to hold nothing of use."""
    slow_cure: str = (
        "If that is wrong, pass --rate. If it lists heartbeats, head their intervals RR."
    )
    """What to do about too few rows a second."""
    notes: list[str] = field(default_factory=list)
    """Warnings, each to follow the file's name."""


def stated_rate_hz(shape: Shape) -> float | None:
    """Return the rate that the text above a table states."""
    stated = _RATE.search(shape.preamble)
    if not stated:
        return None
    thousands = re.fullmatch(r"[1-9]\d?,000|1,024|2,048|4,096", stated[1]) and not stated[2]
    rate_hz = float(stated[1].replace(",", "" if thousands else "."))
    return rate_hz * (1000 if stated[2] else 1) or None


def headings(shape: Shape) -> list[str]:
    """Return the headings in lower case, with underscores for spaces, and without units."""
    return [name.lower().replace(" ", "_") for name in bare_headings(shape)]


def bare_headings(shape: Shape) -> list[str]:
    """Return the headings without a last word in brackets, which a row of units may have added."""
    return [re.sub(r" \((?!Formatted)[^()]*\)$", "", name) for name in shape.header or ()]


def is_epoch(shape: Shape, column: int) -> bool:
    """Tell whether a column holds times since 1970."""
    cells = [row[column] for row in shape.sample if 0 <= column < len(row)]
    cells = ungrouped(cells, shape.decimal)
    return sum(bool(_EPOCH.fullmatch(cell)) for cell in cells) > 0.8 * len(cells)


def _first_rate_hz(shape: Shape, column: int) -> float | None:
    """Return the rate in a column of its own. Early OpenViBE fills only the first row."""
    for line in shape.lines[shape.skipped_lines :][:5]:
        cells = split_cells(line, shape.delimiter)[column : column + 1]
        if cells and is_number(cells[0]):
            return float(ungrouped(cells, shape.decimal)[0]) or None
    return None


def plain_layout(shape: Shape) -> Layout:
    """Sort the columns of a table that no known program wrote."""
    layout = Layout("Text table", {}, known=False)
    stated = next(filter(None, map(volts_per, _UNIT_LINE.findall(shape.preamble))), None)
    header = shape.header or []
    for index, heading in enumerate(header + [""] * (shape.width - len(header))):
        suffix = _UNIT_SUFFIX.search(heading)
        label = heading[: suffix.start()] if suffix else heading
        unit = (suffix[1] or suffix[2] or "") if suffix else ""
        words = label.lower().replace("_", " ")
        if shape.width > 1 and _TIME.fullmatch(words):
            if layout.time is None or header[layout.time].lower() == "date":
                written = unit.lower() or words.rpartition(" ")[2]
                layout.time, layout.time_unit_s = index, _SECONDS.get(written)
        elif shape.width > 1 and _COUNTER.fullmatch(words):
            layout.counter = index if layout.counter is None else layout.counter
        elif shape.width > 1 and _RATE_HEADING.fullmatch(words):
            layout.rate_hz = _first_rate_hz(shape, index)
            layout.spare.append(index)
        elif names_markers(label):
            layout.markers.append(index)
        else:
            layout.signals[index] = label
            layout.volts[index] = volts_per(unit) or stated
            if _OTHER_UNIT.fullmatch(unit) or is_a_rate(unit):
                layout.foreign[index] = unit
    return layout
