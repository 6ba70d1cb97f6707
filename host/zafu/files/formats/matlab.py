"""MATLAB files that hold a recording as a plain array."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np
from scipy import io

from zafu.errors import MissingRateError, ZafuError
from zafu.files.arrays import Signals, as_raw
from zafu.files.channels.labels import claims_eeg, is_a_rate
from zafu.files.options import LoadOptions, require_room, volts_per
from zafu.files.origin import Origin, optional_library
from zafu.files.timing.clock import timing
from zafu.files.timing.counters import LONGEST_TICK_S, looks_like_a_clock
from zafu.files.triggers import code_onsets, names_markers, told_apart
from zafu.numerics.windows import FloatArray, IntArray
from zafu.wording import listed

_RATES = "fs srate sfreq fsample sr rate samplerate samplingrate samplingfrequency freq".split()
_LABELS = "label labels channels chnames channelnames channames chanlocs clab".split()
_TIMES = ("t", "time", "times", "timestamp", "timestamps")
_DESCRIPTIONS = {"elec", "grad", "hdr", "cfg", "chanlocs", "sampleinfo", "trialinfo", "icaweights"}
_EVENT_LISTS = {"event", "events", "mrk", "markers"}
_CURE = "Save one array of channels by samples, with its rate as fs."
_SHORTEST = 64
_MOST_RUNS = 50


def read_matlab(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read the largest array, or all the longest vectors, with any rate, labels and events."""
    origin.format = "MATLAB"
    found = dict(_variables(_content(path)))
    values, labels, onsets = _samples(path, found, origin)
    clocks = [v for n, v in found.items() if _word(n) in _TIMES and np.shape(v) == values.shape[1:]]
    units = _texts(found, ("units", "unit"), len(values)) or [""] * len(values)
    if len(values) > 1 and not claims_eeg(labels[0]) and _is_time(values[0]):
        clocks, values, labels, units = [values[0]], values[1:], labels[1:], units[1:]
    rate_hz, places = _timing(path, found, clocks, options, origin)
    signals = Signals(values, rate_hz, labels, list(map(volts_per, units)), {}, places)
    signals.foreign = {n: unit for n, unit in zip(labels, units, strict=True) if is_a_rate(unit)}
    signals.markers = [
        ((row if places is None else places[row]) / rate_hz, name)
        for row, name in _events(path, found, onsets, values.shape[1], origin)
    ]
    return as_raw(path, signals, options, origin)


def _samples(
    path: Path, found: dict[str, Any], origin: Origin
) -> tuple[FloatArray, list[str], dict[str, list[tuple[int, str]]]]:
    """Return the channels, their labels, and the onsets in each vector of marker codes."""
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
        labels = _texts(found, _LABELS, len(values)) or labels
    else:
        values, alike = largest if len(largest) < largest.shape[1] else largest.T, [name]
        labels = _texts(found, _LABELS, len(values)) or [f"Ch{n + 1}" for n in range(len(values))]
    require_room(path, *values.shape)
    if others := [other for other in arrays if other not in alike]:
        origin.warn(f"Only {listed(alike)} of {path.name} is read, not {listed(others)}.")
    return np.array(values, float, order="C"), labels, onsets


def _is_time(values: FloatArray) -> bool:
    """Tell a first column of times, which unlike row numbers do not rise by 1."""
    steps = np.diff(values)
    return bool((steps >= 0).all() and looks_like_a_clock(values) and np.median(steps) != 1)


def _timing(
    path: Path, found: dict[str, Any], clocks: list[Any], options: LoadOptions, origin: Origin
) -> tuple[float, IntArray | None]:
    """Return the rate and, if there is a vector of times, each sample's place."""
    numbers = {_word(name): v for name, v in found.items() if isinstance(v, int | float) and v > 0}
    rate_hz = options.rate_hz or next((v for word, v in numbers.items() if word in _RATES), None)
    if not rate_hz and "isi" in numbers:  # Biopac's sampling interval
        in_seconds = str(found.get("isi_units", "ms")).strip().lower() in ("s", "sec", "seconds")
        rate_hz = (1 if in_seconds else 1000) / numbers["isi"]
    places = None
    if clocks:
        stamps = np.asarray(clocks[0], float)
        step = np.median(np.diff(stamps))
        in_seconds = step * rate_hz < 2 if rate_hz else step <= LONGEST_TICK_S
        if in_seconds or not (rate_hz or step == 1):
            placed = timing(len(stamps), stamps if in_seconds else stamps / 1e3, None, rate_hz)
            places, rate_hz = placed.places, rate_hz or placed.fitted_hz
            origin.warn_of(path, [*placed.doubts, *placed.notes])
    if not rate_hz:
        raise MissingRateError(f"{path} is a MATLAB file that states no rate as fs. Pass --rate.")
    return float(rate_hz), places


def _events(
    path: Path,
    found: dict[str, Any],
    onsets: dict[str, list[tuple[int, str]]],
    samples: int,
    origin: Origin,
) -> list[tuple[int, str]]:
    """Return the rows and names of the markers, and of EEGLAB's or FieldTrip's list of events."""
    events, unread = told_apart(onsets), set()
    for name, value in found.items():
        parts = name.lower().split(".")
        if name in onsets or not _EVENT_LISTS & {part.partition("{")[0] for part in parts}:
            continue
        if parts[-1] in _EVENT_LISTS and isinstance(value, list | np.ndarray) and len(value):
            listed_events = [_event(item) for item in value]
            events += [event for event in listed_events if event and 0 <= event[0] < samples]
            if not all(event and 0 <= event[0] < samples for event in listed_events):
                unread.add(name)
        elif parts[-1] == "pos":  # as BBCI's mrk has
            unread.add(name)
    if unread:
        origin.warn(
            f"Some or all of the events in {listed(sorted(unread))} of {path.name} are not read."
            " Give them with --events."
        )
    return events


def _event(item: object) -> tuple[int, str] | None:
    if not isinstance(item, dict):
        return None
    sample = item.get("latency", item.get("sample"))
    if not isinstance(sample, int | float) or not math.isfinite(sample):
        return None
    given = [item.get("type"), item.get("value") if "sample" in item else None]
    words = [word for word in given if isinstance(word, str | int | float)]
    name = "/".join(word if isinstance(word, str) else f"{word:.10g}" for word in words) or "event"
    return max(round(sample - 1), 0), "BAD_boundary" if name == "boundary" else name


def _content(path: Path) -> dict[str, Any]:
    try:
        require_room(path, 1, sum(math.prod(shape) for _, shape, _ in io.whosmat(path)))
        return dict(io.loadmat(path, simplify_cells=True))
    except NotImplementedError:  # version 7.3 is HDF5
        require_room(path, 1, path.stat().st_size / 8)
        return dict(optional_library("pymatreader", path).read_mat(path))


def _variables(struct: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in struct.items():
        if isinstance(value, dict) and name.lower() in _EVENT_LISTS and _event(value):
            yield prefix + name, [value]  # a list of one
        elif isinstance(value, dict):
            yield from _variables(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            yield prefix + name, value
        if isinstance(value, list) and len(value) <= _MOST_RUNS:  # a cell for each run
            for number, run in enumerate(value, 1):
                if isinstance(run, dict) and name.lower() not in _DESCRIPTIONS | _EVENT_LISTS:
                    yield from _variables(run, f"{prefix}{name}{{{number}}}.")


def _word(name: str) -> str:
    return name.split(".")[-1].lower().replace("_", "")


def _texts(found: dict[str, Any], words: Sequence[str], count: int) -> list[str]:
    """Return a text for each channel, from the first variable that has one of these names."""
    for name, value in found.items():
        texts = [value] if isinstance(value, str) else value
        if _word(name) in words and isinstance(texts, list | np.ndarray) and len(texts) == count:
            texts = [item.get("labels") if isinstance(item, dict) else item for item in texts]
            if all(isinstance(text, str) and text.strip() for text in texts):
                return [str(text).strip() for text in texts]
    return []
