"""Emotiv's headsets, through EmotivPRO and the TestBench before it."""

import re
from collections.abc import Sequence

from zafu.files.flags import Flag
from zafu.files.names import electrode
from zafu.files.text.columns import Layout, bare_headings
from zafu.files.text.delimited import Shape

_LABELS = re.compile(r"labels:\s*([^,;\t\n\"]+)", re.IGNORECASE)
_RATE = re.compile(r"sampling(?: rate)?:\s*(?:eeg_)?(\d+)", re.IGNORECASE)


def emotiv(shape: Shape) -> Layout | None:
    """The names are a header such as EEG.AF3 or, in older files, a list in the first line."""
    listed = _LABELS.search(shape.preamble)
    labels = listed[1].split() if listed else bare_headings(shape)
    labels = [re.sub(r"(?i)^eeg\.", "", label) for label in labels[: shape.width]]
    column_of = {label.lower().replace(" ", ""): column for column, label in enumerate(labels)}
    if not (flags := emotiv_flags(labels)):
        return None
    signals = {column: label for column, label in enumerate(labels) if electrode(label)}
    layout = Layout(
        "Emotiv CSV", signals, dict.fromkeys(signals, 1e-6), counter=column_of["counter"]
    )
    stated = _RATE.search(shape.preamble)
    layout.rate_hz = float(stated[1]) or None if stated else None
    layout.device_hz = (layout.rate_hz,) if layout.rate_hz else (128.0, 256.0)
    if "time_stamp_s" in column_of and "time_stamp_ms" in column_of:
        layout.time, layout.milliseconds = column_of["time_stamp_s"], column_of["time_stamp_ms"]
        layout.time_unit_s = 1.0
    elif not listed:
        layout.time = column_of.get("timestamp")
    layout.markers = [
        column_of[n] for n in ("markervalueint", "markerhardware", "marker") if n in column_of
    ]
    layout.unnamed_markers = column_of.get("markerindex")
    layout.flags, layout.headings = flags, labels
    return layout


def emotiv_flags(labels: Sequence[str]) -> list[Flag]:
    """Return the flags among a table's or an EDF's labels; none unless these are Emotiv's."""
    column_of = {label.lower(): column for column, label in enumerate(labels)}
    if not {"counter", "interpolated"} <= column_of.keys():
        return []
    flags = [Flag(column_of["interpolated"], (1, float("inf")), "BAD_gap")]
    for label in filter(electrode, labels):
        contact = [
            column_of[n] for n in (f"cq.{label.lower()}", f"cq_{label.lower()}") if n in column_of
        ]
        flags += [Flag(column, (0, 0), channel=label) for column in contact]
    return flags
