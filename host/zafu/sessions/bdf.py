"""Writing a session's samples as BDF+, a record at a time.

No library does this for us: edfio holds a whole recording in memory, and pyEDFlib needs a compiler
on most platforms. The layout is EDFlib's, byte for byte, so a rebuilt session keeps its checksum.
"""

import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zafu.sessions.session import Event, auxiliary_channels

WIDEST = 9_999_999  # what the header's eight characters hold
_LOWEST, _HIGHEST = -(2**23), 2**23 - 1
_MAX_ANNOTATION_SIGNALS = 64  # each holds one annotation a record
_ANNOTATION_BYTES = 40
_ANNOTATION_SAMPLES = 38  # of each such signal in a record: room for the times and the text
_SAMPLE_BYTES = 3
_BLOCK = 256  # bytes of header for the file, and again for each signal
_TICKS_PER_S = 10_000
_DELIMITERS = dict.fromkeys((0x00, 0x14, 0x15), " ")  # in a text, these would end its annotation
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # whatever the locale


class _Signal(NamedTuple):
    """One signal's part of the header, in the format's order."""

    label: str
    transducer: str = ""
    unit: str = ""
    physical_min: int = -1
    physical_max: int = 1
    digital_min: int = _LOWEST
    digital_max: int = _HIGHEST
    prefilter: str = ""
    samples_per_record: int = _ANNOTATION_SAMPLES
    reserved: str = ""


_SIGNAL_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)


def storable_rate(rate_hz: float) -> float:
    """Return the nearest rate that puts whole samples in a record of ten seconds at most."""
    rate = Fraction(rate_hz).limit_denominator(10 if rate_hz < 2000 else 1)
    return rate.numerator if rate.denominator == 1 else float(rate)


def ranges_for(lowest: Iterable[float], highest: Iterable[float]) -> list[list[int]]:
    """Return for each channel the narrowest range in whole units that holds its values."""
    ranges = []
    for low, high in zip(lowest, highest, strict=True):
        bottom = math.floor(min(max(low, -WIDEST), WIDEST - 1))
        ranges.append([bottom, max(math.ceil(min(high, WIDEST)), bottom + 1)])
    return ranges


def as_counts(rows: NDArray[Any], facts: dict[str, Any]) -> NDArray[np.int32]:
    """Return the BDF's integers: the kit's counts unchanged, and others' values by their range."""
    if "ranges" not in facts:
        return rows
    low, high = np.array(facts["ranges"], float).T
    counts = np.rint((rows - low) * ((_HIGHEST - _LOWEST) / (high - low))) + _LOWEST
    return counts.clip(_LOWEST, _HIGHEST).astype(np.int32)


def write_bdf(
    path: Path,
    rows: Iterable[NDArray[Any]],
    length: int,
    events: list[Event],
    facts: dict[str, Any],
) -> None:
    """Store the samples. The last record is filled out, and marked ``BAD_padding``."""
    width, record_s = _record_shape(facts)
    records = math.ceil(length / width)
    spans = [(e.sample, e.length, e.description) for e in events if e.sample < length]
    if length % width:
        spans.insert(0, (length, -length % width, "BAD_padding"))
    annotations = [_annotation(*span, facts["rate_hz"]) for span in spans]
    per_record = min(max(math.ceil(len(annotations) / records), 1), _MAX_ANNOTATION_SIGNALS)
    with path.open("wb") as file:
        file.write(_header(facts, records, per_record))
        for index, samples in enumerate(_records(rows, facts)):
            own = annotations[index * per_record : (index + 1) * per_record]
            file.write(samples + _annotation_signals(index * record_s, own, per_record))


def holds(path: Path, rows: Iterable[NDArray[Any]], facts: dict[str, Any]) -> bool:
    """Return whether a file has these samples, with the names, rate and scales of these facts."""
    try:
        with path.open("rb") as file:
            head = file.read(_BLOCK)
            spare = int(head[252:256]) - len(_signals(facts))
            wanted = _header(facts, math.ceil(facts["samples"] / _record_shape(facts)[0]), spare)
            layout = slice(236, None)  # what comes before says who recorded, and when
            if spare < 1 or (head + file.read(len(wanted) - _BLOCK))[layout] != wanted[layout]:
                return False
            for samples in _records(rows, facts):
                if file.read(len(samples)) != samples:
                    return False
                file.read(spare * _ANNOTATION_SAMPLES * _SAMPLE_BYTES)
    except (OSError, ValueError):
        return False
    return True


def start_time(facts: dict[str, Any]) -> datetime:
    """Return the start as the header holds it."""
    started = datetime.fromisoformat(facts["started"]).replace(tzinfo=None, microsecond=0)
    # The format's range; a Pi with no clock says 1970.
    return started if 1985 <= started.year <= 2084 else datetime(1985, 1, 1)


def stated_start(path: Path) -> datetime | None:
    """Return the start that a file's header states, whatever became of the rest."""
    try:
        with path.open("rb") as file:
            start = datetime.strptime(file.read(184)[168:].decode(), "%d.%m.%y%H.%M.%S")
    except (OSError, ValueError):
        return None
    return start.replace(year=1985 + (start.year - 1985) % 100)


def is_whole(path: Path) -> bool:
    """Return whether a file is as long as its header says."""
    try:
        with path.open("rb") as file:
            head = file.read(256)
            signals = int(head[252:256])
            file.seek(256 + 216 * signals)
            width = sum(int(file.read(8)) for _ in range(signals))
        return path.stat().st_size == 256 * (signals + 1) + 3 * width * int(head[236:244])
    except (OSError, ValueError):
        return False


def _record_shape(facts: dict[str, Any]) -> tuple[int, int]:
    """Return the samples of one signal in a record, and the record's length in seconds."""
    return Fraction(facts["rate_hz"]).limit_denominator(10).as_integer_ratio()


def _signals(facts: dict[str, Any]) -> list[_Signal]:
    eeg, others = facts["channels"], auxiliary_channels(facts)
    if (ranges := facts.get("ranges")) is None:
        range_uv = 4_500_000 // facts["gain"]
        ranges = [(-range_uv, range_uv)] * len(eeg) + [(_LOWEST, _HIGHEST)] * len(others)
    volts = [
        *eeg,
        *(name for name, its in facts.get("auxiliary", {}).items() if its["unit"] == "uV"),
    ]
    return [
        _Signal(
            name,
            unit="uV" if name in volts else "",
            physical_min=low,
            physical_max=high,
            samples_per_record=_record_shape(facts)[0],
        )
        for name, (low, high) in zip([*eeg, *others], ranges, strict=True)
    ]


def _header(facts: dict[str, Any], records: int, annotation_signals: int) -> bytes:
    signals = _signals(facts) + [_Signal("BDF Annotations")] * annotation_signals
    start = start_time(facts)
    equipment = "Zafu_simulated" if facts["simulated"] else "Zafu"
    fields: list[tuple[object, int]] = [
        ("X X X X", 80),  # the patient's code, sex, birthday and name are all withheld
        (f"Startdate {start:%d}-{_MONTHS[start.month - 1]}-{start.year} X X {equipment}", 80),
        (f"{start:%d.%m.%y%H.%M.%S}", 16),
        (_BLOCK * (len(signals) + 1), 8),
        ("BDF+C", 44),
        (records, 8),
        (_record_shape(facts)[1], 8),
        (len(signals), 4),
    ]
    for values, size in zip(zip(*signals, strict=True), _SIGNAL_FIELD_BYTES, strict=True):
        fields += [(value, size) for value in values]
    text = "".join(str(value)[:size].ljust(size) for value, size in fields)
    return b"\xffBIOSEMI" + text.encode("ascii", errors="replace")


def _records(rows: Iterable[NDArray[Any]], facts: dict[str, Any]) -> Iterator[bytes]:
    """Yield the samples of each record. The last one repeats its last sample to its end."""
    width = _record_shape(facts)[0]
    record = np.zeros((len(_signals(facts)), width), "<i4")
    low_bytes = record.view(np.uint8).reshape(-1, 4)[:, :_SAMPLE_BYTES]
    filled = 0
    for values in rows:
        block = as_counts(values, facts)
        while len(block):
            count = min(len(block), width - filled)
            record[:, filled : filled + count] = block[:count].T.clip(_LOWEST, _HIGHEST)
            block, filled = block[count:], (filled + count) % width
            if not filled:
                yield low_bytes.tobytes()
    if filled:
        record[:, filled:] = record[:, filled - 1 : filled]
        yield low_bytes.tobytes()


def _annotation(sample: int, length: int, description: str, rate_hz: float) -> bytes:
    text = description.translate(_DELIMITERS).encode()[:_ANNOTATION_BYTES].decode(errors="ignore")
    return f"+{_seconds(sample / rate_hz)}\x15{_seconds(length / rate_hz)}\x14{text}\x14".encode()


def _seconds(time_s: float) -> str:
    whole, ticks = divmod(round(time_s * _TICKS_PER_S), _TICKS_PER_S)
    return f"{whole}.{ticks:04}" if ticks else str(whole)


def _annotation_signals(start_s: int, annotations: list[bytes], count: int) -> bytes:
    """Return a record's annotation signals. The first opens with the record's own time."""
    signals = annotations + [b""] * (count - len(annotations))
    signals[0] = f"+{start_s}\x14\x14\0".encode() + signals[0]
    return b"".join(signal.ljust(_ANNOTATION_SAMPLES * _SAMPLE_BYTES, b"\0") for signal in signals)
