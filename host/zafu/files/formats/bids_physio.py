"""BIDS physio files: a packed table without headings, which its JSON sidecar describes."""

import tempfile
from pathlib import Path
from typing import Any

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files import containers
from zafu.files.arrays import Signals, as_raw
from zafu.files.formats.bids import inherited, merged_json
from zafu.files.options import LoadOptions, volts_per
from zafu.files.origin import Origin
from zafu.files.span_tables import read_spans


def sidecars_of(path: Path) -> list[Path]:
    """Return the sidecars of a physio file, or nothing for any other."""
    is_physio = path.name.endswith(("_physio.tsv.gz", "_physio.tsv"))
    return inherited(path, "physio.json") if is_physio else []


def read_physio(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read the columns at their stated rate, with the events of the task that they accompany."""
    sidecars = sidecars_of(path)
    told, values = merged_json(sidecars), _values(path, origin)
    labels, rate_hz = told.get("Columns"), options.rate_hz or told.get("SamplingFrequency")
    if not (isinstance(labels, list) and len(labels) == len(values) and rate_hz):
        raise ZafuError(
            f"{sidecars[-1]} must give the SamplingFrequency, and a name in Columns for each of the"
            f" {len(values)} columns of {path.name}."
        )
    origin.format, origin.files = "BIDS physio", [path, *sidecars]
    units = [_unit(told.get(label)) for label in labels]
    signals = Signals(values, float(rate_hz), list(map(str, labels)), list(map(volts_per, units)))
    signals.foreign = {
        n: unit for n, unit in zip(labels, units, strict=True) if not volts_per(unit)
    }
    raw = as_raw(path, signals, options, origin)
    for table in inherited(path, "events.tsv")[-1:]:
        origin.files.append(table)
        _add_task_events(raw, table, float(told.get("StartTime", 0)), origin)
    return raw


def _unit(description: object) -> str:
    return str(description.get("Units", "")) if isinstance(description, dict) else ""


def _values(path: Path, origin: Origin) -> np.ndarray:
    from zafu.files.text.cells import as_numbers, read_cells  # pandas is slow to import
    from zafu.files.text.delimited import find_shape

    with tempfile.TemporaryDirectory() as folder:
        packed = containers.container_of(path)
        shape = find_shape(containers.unpack(path, Path(folder), origin)[0] if packed else path)
        cells = read_cells(shape, range(shape.width))
    return np.array([as_numbers(cells[column], shape.decimal) for column in cells])


def _add_task_events(raw: Any, table: Path, start_s: float, origin: Origin) -> None:
    """The task's clock reads ``start_s`` at the first sample, which is usually negative."""
    try:
        events = list(read_spans(table, raw, ("start", "duration", "name"), origin))
    except ZafuError as error:
        origin.warn(f"The task's events are left out. {error}")
        return
    inside = [event for event in events if 0 <= event.start_s - start_s < raw.duration]
    for name, first_s, end_s in inside:
        raw.annotations.append(first_s - start_s, end_s - first_s, name)
    if len(inside) < len(events):
        origin.warn(
            f"{len(events) - len(inside)} events of {table.name} lie outside the recording."
        )
