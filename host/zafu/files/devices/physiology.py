"""Exports whose header names the channels: Biopac's AcqKnowledge, OpenSignals and BioSPPy."""

import dataclasses
import json
import re

from zafu.errors import ZafuError
from zafu.files.options import volts_per
from zafu.files.text.columns import Layout, plain_layout
from zafu.files.text.delimited import Shape, is_number, split_cells

_TOP_LINES = 200
_BIOPAC_PERIOD = re.compile(r"(?i)\W*(\d[\d.,]*(?:e-?\d+)?) ?msec/sample")
_BIOPAC_COUNT = re.compile(r"(?i)\W*(\d+) channels?\W*")
_BIOPAC_HEADING = re.compile(r"(?i)ch\d+")
_BIOPAC_LENGTH = re.compile(r"(?i)[1-9]\d+([.,]0+)?( samples)?")
_LABELS = re.compile(r"(?im)^\W*labels:=[ \t]*(.*)$")
_RATE = re.compile(r"(?im)^\W*sampling rate \(hz\):=\W*(\d+(?:[.,]\d+)?)")
# BITalino's sensors end in BIT and perhaps a revision.
_SENSORS = {"ECG": "ECG", "EEG": "EEG", "EMG": "EMG", "EOG": "EOG", "EDA": "EDA", "ACC": "ACC"}
_SENSORS |= {"XYZ": "ACC", "BVP": "Pulse", "PPG": "Pulse", "PULSE": "Pulse", "TEMP": "Temp"}
_SENSORS |= dict.fromkeys(("RESP", "PZT", "RIP"), "Resp")
_COUNTS_NOTE = "holds its converter's counts. For microvolts, give those in one count with --unit."


def biopac(shape: Shape) -> Layout | None:
    """The period, the count of channels, and a line each for every channel's name and unit.

    A row of headings and a row of lengths may follow.
    """
    rows = list(enumerate(shape.lines[:_TOP_LINES]))
    texts = [line.strip(' \t,;"|') for _, line in rows]
    first = next((row for row, text in enumerate(texts[:-1]) if _BIOPAC_PERIOD.match(text)), None)
    if first is None:
        return None
    if not any(texts[1::2]):  # a line end was doubled
        rows, texts, first = rows[::2], texts[::2], first // 2
    period, stated = _BIOPAC_PERIOD.match(texts[first]), _BIOPAC_COUNT.fullmatch(texts[first + 1])
    if not (period and stated and int(stated[1]) in (shape.width, shape.width - 1)):
        return None
    count = int(stated[1])
    names, units = (texts[first + start : first + 2 + 2 * count : 2] for start in (2, 3))
    columns = range(shape.width - count, shape.width)
    layout = Layout("Biopac text", dict(zip(columns, names, strict=False)), known=False)
    layout.volts = dict(zip(columns, map(volts_per, units), strict=False))
    layout.foreign = {
        c: unit for c, unit in zip(columns, units, strict=False) if not volts_per(unit)
    }
    layout.rate_hz = float(f"{1000 / float(period[1].replace(',', '.')):.6g}")
    layout.headings, layout.spare = ["time"] * columns[0] + names, list(range(columns[0]))
    below = [(n, split_cells(line, shape.delimiter)) for n, line in rows[first + 2 + 2 * count :]]
    below = [(number, cells[columns[0] :]) for number, cells in below if cells]
    if len(below) > 1 and all(map(_BIOPAC_HEADING.fullmatch, below[0][1])):
        number, lengths = below[1]
        are_lengths = all(is_number(cell) and _BIOPAC_LENGTH.fullmatch(cell) for cell in lengths)
        layout.leading_rows = int(are_lengths and number >= shape.skipped_lines)
    return layout


def opensignals(shape: Shape) -> Layout | None:
    """A line of JSON describes each device's columns. The last ones are its sensors."""
    if "opensignals" not in shape.preamble.lower() or "{" not in shape.preamble:
        return None
    text = shape.preamble[shape.preamble.index("{") : shape.preamble.rfind("}") + 1]
    layout = Layout("OpenSignals text", {}, known=False, counter=0)
    try:
        devices = json.loads(text.replace('""', '"') if text.startswith('{""') else text).values()
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            first, columns = len(layout.headings), device["column"]
            sensors = range(first + len(columns) - len(device["sensor"]), first + len(columns))
            layout.headings += columns
            layout.signals |= {
                column: _sensor_label(sensor, layout.headings[column])
                for column, sensor in zip(sensors, device["sensor"], strict=True)
            }
            digital = range(first, sensors[0])
            inputs = [c for c in digital if re.fullmatch(r"D?I\d?", layout.headings[c])]
            layout.markers += inputs
            layout.spare += [column for column in digital if column not in inputs]
            layout.rate_hz = float(device["sampling rate"])
    except (ValueError, KeyError, TypeError, AttributeError, IndexError) as error:
        raise ZafuError(
            f"The header of {shape.path} is not as OpenSignals wrote it ({error}). Use the original"
            " file, or replace the header by a row of names."
        ) from error
    if len(layout.headings) != len(shape.sample[0]):
        return None
    layout.notes = [_COUNTS_NOTE] if "EEG" in layout.signals.values() else []
    return layout


def _sensor_label(sensor: str, column: str) -> str:
    known = (label for start, label in _SENSORS.items() if sensor.upper().startswith(start))
    if label := next(known, None):
        return label
    return column if sensor.upper().startswith(("RAW", "CUSTOM")) else f"AUX {sensor}"


def biosppy(shape: Shape) -> Layout | None:
    """Remarks such as ``# Labels:= ECG`` stand above the rows."""
    labels, rate = _LABELS.search(shape.preamble), _RATE.search(shape.preamble)
    names = re.split(r"\s*[\t,;]\s*", labels[1].strip(' \t,;"')) if labels else []
    if len(names) != shape.width:
        return None
    layout = plain_layout(dataclasses.replace(shape, header=names))
    layout.format, layout.headings = "BioSPPy text", names
    layout.rate_hz = float(rate[1].replace(",", ".")) if rate else None
    return layout
