"""XDF files, as LabRecorder saves Lab Streaming Layer streams."""

import logging
from pathlib import Path
from typing import Any

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files.arrays import Signals, as_raw
from zafu.files.options import LoadOptions, require_room, volts_per
from zafu.files.origin import Origin, optional_library
from zafu.files.timing.clock import timing
from zafu.numerics.windows import FloatArray, IntArray
from zafu.wording import as_one_line

_KINDS = {"eog": "eog", "ecg": "ecg", "emg": "emg", "ppg": "bio", "pulse": "bio"}
_KINDS |= dict.fromkeys(("misc", "aux", "trigger", "stim", "marker", "acc"), "misc")


def read_xdf(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read the largest EEG stream, with a pulse stream and the markers of every marker stream."""
    origin.format = "XDF"
    pyxdf = optional_library("pyxdf", path)
    require_room(path, 1, path.stat().st_size / 4)
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    # pyxdf would smooth the stamps across lost packets, and so hide them.
    streams = [
        s for s in pyxdf.load_xdf(path, dejitter_timestamps=False)[0] if len(s["time_stamps"])
    ]
    sampled = [s for s in streams if not _is_markers(s) and len(s["time_stamps"]) > 1]
    if not sampled:
        raise ZafuError(f"{path} holds no stream of samples. Record again with the EEG selected.")
    stream = max(sampled, key=lambda s: (_type(s) == "eeg", _is_pulse(s), s["time_series"].size))
    pulse = next((s for s in sampled if _is_pulse(s) and not _is_pulse(stream)), None)
    if others := [_text(s["info"], "name") for s in sampled if s is not stream and s is not pulse]:
        origin.warn(f"These streams of {path.name} are left out: {', '.join(others)}.")

    values, stamps_s = np.array(stream["time_series"].T, float, order="C"), stream["time_stamps"]
    rate_hz = options.rate_hz or float(_text(stream["info"], "nominal_srate"))
    found = timing(len(stamps_s), stamps_s - stamps_s[0], None, rate_hz)
    places, stamps_s = found.places, _smoothed(stamps_s, found.places, rate_hz)
    if found.fitted_hz and abs(found.fitted_hz / rate_hz - 1) > 0.02:
        found.notes.append(f"is read at {rate_hz:g} Hz, but its stamps give {found.fitted_hz:g}.")
    origin.warn_of(path, found.notes)
    described = _descriptions(stream, len(values))
    labels = [
        as_one_line(_text(entry, "label")) or f"Ch{index}"
        for index, entry in enumerate(described, 1)
    ]
    types = [(_text(entry, "type") or _text(stream["info"], "type")).lower() for entry in described]
    kinds = {name: _KINDS[kind] for name, kind in zip(labels, types, strict=True) if kind in _KINDS}
    if _type(stream) in ("accelerometer", "gyro", "gyroscope", "mocap", "gaze", "audio", "nirs"):
        kinds = dict.fromkeys(labels, "misc")
    markers = [
        (float(np.interp(stamp_s, stamps_s, places)) / rate_hz, str(row[0]))
        for source in filter(_is_markers, streams)
        for stamp_s, row in zip(source["time_stamps"], source["time_series"], strict=True)
        if stamps_s[0] <= stamp_s <= stamps_s[-1] and str(row[0])
    ]
    volts = [volts_per(_text(entry, "unit")) for entry in described]
    if pulse is not None:
        values = np.vstack([values, _pulse_at(stamps_s, pulse)])
        labels, volts, kinds = [*labels, "Pulse"], [*volts, None], kinds | {"Pulse": "bio"}
    return as_raw(
        path, Signals(values, rate_hz, labels, volts, kinds, places, markers), options, origin
    )


def _type(stream: Any) -> str:
    return _text(stream["info"], "type").lower()


def _is_pulse(stream: Any) -> bool:
    return _type(stream) in ("ppg", "pulse", "bvp")


def _smoothed(stamps_s: FloatArray, places: IntArray, rate_hz: float) -> FloatArray:
    """Return the stamps without their jitter: a straight line between each pause and the next."""
    smooth_s = stamps_s.copy()
    for rows in np.split(np.arange(len(places)), np.flatnonzero(np.diff(places) > rate_hz) + 1):
        if len(rows) > 2:
            smooth_s[rows] = np.polynomial.Polynomial.fit(places[rows], stamps_s[rows], 1)(
                places[rows]
            )
    return np.maximum.accumulate(smooth_s)


def _pulse_at(times_s: FloatArray, stream: Any) -> FloatArray:
    """Return a pulse stream at the EEG's times. A Muse's second light of three is infrared."""
    series, stamps_s = stream["time_series"], stream["time_stamps"]
    rate_hz = float(_text(stream["info"], "nominal_srate"))
    places = timing(len(stamps_s), stamps_s - stamps_s[0], None, rate_hz).places
    light = 1 if series.shape[1] == 3 else 0
    return np.interp(times_s, _smoothed(stamps_s, places, rate_hz), series[:, light].astype(float))


def _text(entry: Any, key: str) -> str:
    return str(((entry or {}).get(key) or [""])[0] or "").strip()


def _is_markers(stream: Any) -> bool:
    info = stream["info"]
    return _text(info, "channel_format") == "string" or not float(_text(info, "nominal_srate"))


def _descriptions(stream: Any, count: int) -> list[Any]:
    try:
        described = stream["info"]["desc"][0]["channels"][0]["channel"]
    except (IndexError, KeyError, TypeError):
        described = []
    return described if len(described) == count else [{}] * count
