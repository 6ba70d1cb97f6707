"""MATLAB files that hold a recording as a plain array."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import mne
import numpy as np
from scipy import io

from zafu.errors import MissingRateError, ZafuError
from zafu.files.arrays import Signals, as_raw
from zafu.files.options import LoadOptions, require_room
from zafu.files.origin import Origin, optional_library
from zafu.files.timing.clock import timing
from zafu.files.triggers import code_onsets, names_markers
from zafu.wording import listed

_RATES = "fs srate sfreq fsample sr rate samplerate samplingrate samplingfrequency freq".split()
_LABELS = "label labels channels chnames channelnames channames chanlocs clab".split()
_TIMES = ("t", "time", "times", "timestamp", "timestamps")
_DESCRIPTIONS = {"elec", "grad", "hdr", "cfg", "chanlocs", "sampleinfo", "trialinfo", "icaweights"}
_CURE = "Save one array of channels by samples, with its rate as fs."
_SHORTEST = 64
_MOST_RUNS = 50


def read_matlab(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read the largest array, or all the longest vectors, with a rate and labels if it has them."""
    origin.format = "MATLAB"
    found = dict(_variables(_content(path)))
    arrays = {
        name: value
        for name, value in found.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size >= _SHORTEST
        if _word(name) not in _TIMES and not _DESCRIPTIONS & set(name.lower().split("."))
    }
    if not arrays and any(_word(name) in ("trial", "trials", "epochs") for name in found):
        raise ZafuError(f"{path} is a MATLAB file that is cut into epochs. {_CURE}")
    if not arrays:
        raise ZafuError(f"{path} is a MATLAB file with no array of samples. {_CURE}")
    name = max(arrays, key=lambda name: (arrays[name].size, not names_markers(_word(name))))
    largest = arrays[name]
    if largest.ndim > 2:
        raise ZafuError(f"{path} is a MATLAB file whose {name} is cut into epochs. {_CURE}")
    samples = max(largest.shape)
    codes = {n: v for n, v in arrays.items() if v.shape == (samples,) and names_markers(_word(n))}
    onsets = {n: rows for n in codes if n != name and (rows := code_onsets(codes[n])) is not None}
    arrays = {other: value for other, value in arrays.items() if other not in onsets}
    alike = [other for other in arrays if arrays[other].shape == largest.shape]
    if largest.ndim == 1:
        values, labels = np.array([arrays[n] for n in alike]), [n.split(".")[-1] for n in alike]
    else:
        values, alike = largest if len(largest) < largest.shape[1] else largest.T, [name]
        labels = _labels(found, len(values))
    require_room(path, *values.shape)
    if others := [other for other in arrays if other not in alike]:
        origin.warn(f"Only {listed(alike)} of {path.name} is read, not {listed(others)}.")
    rates = [v for n, v in found.items() if _word(n) in _RATES and isinstance(v, int | float)]
    rate_hz, places = options.rate_hz or next(iter(rates), None), None
    clocks = [v for n, v in found.items() if _word(n) in _TIMES and np.shape(v) == values.shape[1:]]
    if clocks and rate_hz and np.median(np.diff(clocks[0])) * rate_hz < 2:  # so in seconds
        placed = timing(values.shape[1], np.asarray(clocks[0], float), None, rate_hz)
        places = placed.places
        origin.warn_of(path, placed.notes)
    if not rate_hz:
        raise MissingRateError(f"{path} is a MATLAB file that states no rate as fs. Pass --rate.")
    values = np.array(values, float, order="C")
    signals = Signals(values, float(rate_hz), labels, [None] * len(labels), {}, places)
    signals.markers = [
        ((row if places is None else places[row]) / rate_hz, code)
        for rows in onsets.values()
        for row, code in rows
    ]
    return as_raw(path, signals, options, origin)


def _content(path: Path) -> dict[str, Any]:
    try:
        require_room(path, 1, sum(math.prod(shape) for _, shape, _ in io.whosmat(path)))
        return dict(io.loadmat(path, simplify_cells=True))
    except NotImplementedError:  # version 7.3 is HDF5
        require_room(path, 1, path.stat().st_size / 8)
        return dict(optional_library("pymatreader", path).read_mat(path))


def _variables(struct: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _variables(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            yield prefix + name, value
        if isinstance(value, list) and len(value) <= _MOST_RUNS:  # a cell for each run
            for number, run in enumerate(value, 1):
                if isinstance(run, dict) and name.lower() not in _DESCRIPTIONS:
                    yield from _variables(run, f"{prefix}{name}{{{number}}}.")


def _word(name: str) -> str:
    return name.split(".")[-1].lower().replace("_", "")


def _labels(found: dict[str, Any], count: int) -> list[str]:
    for name, value in found.items():
        if _word(name) in _LABELS and isinstance(value, list | np.ndarray) and len(value) == count:
            labels = [item.get("labels") if isinstance(item, dict) else item for item in value]
            if all(isinstance(label, str) and label.strip() for label in labels):
                return [str(label).strip() for label in labels]
    return [f"Ch{number + 1}" for number in range(count)]
