"""XDF files, as LabRecorder saves Lab Streaming Layer streams."""

import logging
from pathlib import Path
from typing import Any

import mne
import numpy as np
from scipy import ndimage

from zafu.errors import ZafuError
from zafu.files.arrays import Signals, as_raw
from zafu.files.names import kind_of
from zafu.files.options import LoadOptions, require_room, volts_per
from zafu.files.origin import Origin, optional_library
from zafu.files.timing.clock import Timing, timing
from zafu.files.timing.stamp_faults import JUMP_S
from zafu.numerics.windows import FloatArray, IntArray
from zafu.wording import as_one_line

_KINDS = {"eog": "eog", "ecg": "ecg", "emg": "emg", "ppg": "bio", "pulse": "bio"}
_KINDS |= dict.fromkeys(("misc", "aux", "trigger", "stim", "marker", "acc"), "misc")
_BESIDE = {"ppg": "Pulse", "pulse": "Pulse", "bvp": "Pulse", "ecg": "ECG", "ekg": "ECG"}
_BESIDE |= {"resp": "Resp", "respiration": "Resp", "breathing": "Resp", "eda": "EDA", "gsr": "EDA"}
"""The types of the streams that are read beside the EEG, with their channels' names."""
_NO_EEG = ("accelerometer", "gyro", "gyroscope", "mocap", "gaze", "audio", "nirs")
_OTHER_CLOCK_S = 3600
_FEWEST_SAMPLES, _SLOWEST_HZ = 100, 10  # of a stream of samples that states no rate


def read_xdf(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read the largest EEG stream, with the body's streams and every marker stream."""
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
    stream = max(
        sampled,
        key=lambda s: (_type(s) == "eeg", _role(s) == "ECG", bool(_role(s)), s["time_series"].size),
    )
    rate_hz, found, stamps_s = _timed(stream, options.rate_hz)
    if found.fitted_hz and abs(found.fitted_hz / rate_hz - 1) > 0.02:
        found.notes.append(f"is read at {rate_hz:g} Hz, but its stamps give {found.fitted_hz:g}.")
    if not (options.rate_hz or _stated_hz(stream)):
        found.notes += [f"states no rate. Its stamps give {rate_hz:g} Hz.", *found.doubts]
    origin.warn_of(path, found.notes)
    signals = _signals(stream, rate_hz, found.places)
    others = [other for other in sampled if other is not stream]
    if left_out := [_name(other) for other in others if not _add_beside(signals, stamps_s, other)]:
        origin.warn(f"These streams of {path.name} are left out: {', '.join(left_out)}.")
    marker_streams = list(filter(_is_markers, streams))
    signals.markers = _markers(
        marker_streams, stream["time_stamps"], stamps_s, found.places / rate_hz, origin
    )
    return as_raw(path, signals, options, origin)


def _timed(stream: Any, given_hz: float | None = None) -> tuple[float, Timing, FloatArray]:
    """Return a stream's rate, its rows' places, and its stamps without jitter or jumps back."""
    stamps_s, stated_hz = stream["time_stamps"], given_hz or _stated_hz(stream) or None
    found = timing(len(stamps_s), stamps_s - stamps_s[0], None, stated_hz)
    rate_hz = stated_hz or found.fitted_hz or (len(stamps_s) - 1) / np.ptp(stamps_s)
    if found.stamps_s is not None and np.diff(stamps_s).min() < -JUMP_S:
        stamps_s = stamps_s[0] + found.stamps_s
    return rate_hz, found, _smoothed(stamps_s, found.places, rate_hz)


def _signals(stream: Any, rate_hz: float, places: IntArray) -> Signals:
    values = np.array(stream["time_series"].T, float, order="C")
    described = _descriptions(stream, len(values))
    labels = [
        as_one_line(_text(entry, "label")) or f"Ch{index}"
        for index, entry in enumerate(described, 1)
    ]
    types = [(_text(entry, "type") or _type(stream)).lower() for entry in described]
    kinds = {name: _KINDS[kind] for name, kind in zip(labels, types, strict=True) if kind in _KINDS}
    if _type(stream) in _NO_EEG:
        kinds = dict.fromkeys(labels, "misc")
    elif role := _role(stream):
        kinds = dict.fromkeys(labels, kind_of(role)) | kinds
    volts = [volts_per(_text(entry, "unit")) for entry in described]
    return Signals(values, rate_hz, labels, volts, kinds, places)


def _add_beside(signals: Signals, times_s: FloatArray, stream: Any) -> bool:
    """Add a pulse, an ECG, a belt or the skin at the EEG's times. Return whether it is one."""
    role = _role(stream)
    if not role or role in signals.labels:
        return False
    rate_hz, _, stamps_s = _timed(stream)
    if stamps_s[-1] < times_s[0] or stamps_s[0] > times_s[-1]:  # it is on another clock
        return False
    series = stream["time_series"]
    column = 1 if role == "Pulse" and series.shape[1] == 3 else 0  # a Muse's infrared light
    values = series[:, column].astype(float)
    if role == "ECG" and rate_hz >= 2 * signals.rate_hz:  # or its R waves would alias
        values = ndimage.uniform_filter1d(values, int(rate_hz / signals.rate_hz) | 1)
    signals.values = np.vstack([signals.values, np.interp(times_s, stamps_s, values)])
    signals.labels.append(role)
    signals.volts.append(volts_per(_text(_descriptions(stream, series.shape[1])[column], "unit")))
    return True


def _markers(
    streams: list[Any],
    sent_s: FloatArray,
    stamps_s: FloatArray,
    times_s: FloatArray,
    origin: Origin,
) -> list[tuple[float, str]]:
    """Place the markers, given each sample's stamp as sent and as mended, and its time."""
    markers: list[tuple[float, str]] = []
    jumps = np.flatnonzero(np.diff(sent_s) < -JUMP_S)
    for stream in streams:
        marked_s = stream["time_stamps"].copy()
        for index, jump in zip(np.flatnonzero(np.diff(marked_s) < 0), jumps, strict=False):
            marked_s[index + 1 :] += sent_s[jump] - sent_s[jump + 1]  # its clock went back too
        names = np.array([str(row[0]) for row in stream["time_series"]], object)
        marked_s, names = marked_s[names != ""], names[names != ""]
        inside = (stamps_s[0] <= marked_s) & (marked_s <= stamps_s[-1])
        markers += zip(
            np.interp(marked_s[inside], stamps_s, times_s).tolist(), names[inside], strict=True
        )
        _tell_of_strays(stream, marked_s[~inside], stamps_s, origin)
        if len(jumps) and (later := (marked_s[inside] > sent_s[jumps[0] + 1]).sum()):
            origin.warn(
                f"{later} markers of {_name(stream)}, from {sent_s[jumps[0] + 1] - sent_s[0]:.1f} s"
                " on, may be misplaced by as much as the EEG's clock went back."
            )
    return markers


def _tell_of_strays(
    stream: Any, strays_s: FloatArray, stamps_s: FloatArray, origin: Origin
) -> None:
    if not len(strays_s):
        return
    distance_s = np.abs(strays_s - strays_s.clip(stamps_s[0], stamps_s[-1])).min()
    text = f"{len(strays_s)} markers of {_name(stream)} are left out. They lie"
    if distance_s > _OTHER_CLOCK_S:
        origin.warn(
            f"{text} on another clock, {distance_s:,.0f} s from the EEG's. Give their times with"
            " --events, and stamp both with LSL's own clock next time."
        )
    else:
        origin.warn(f"{text} before or after the EEG.")


def _name(stream: Any) -> str:
    return as_one_line(_text(stream["info"], "name"))


def _stated_hz(stream: Any) -> float:
    return float(_text(stream["info"], "nominal_srate") or 0)


def _type(stream: Any) -> str:
    return _text(stream["info"], "type").lower()


def _role(stream: Any) -> str | None:
    return _BESIDE.get(_type(stream))


def _smoothed(stamps_s: FloatArray, places: IntArray, rate_hz: float) -> FloatArray:
    """Return the stamps without their jitter: a straight line between each pause and the next."""
    smooth_s = stamps_s.copy()
    for rows in np.split(np.arange(len(places)), np.flatnonzero(np.diff(places) > rate_hz) + 1):
        if len(rows) > 2:
            smooth_s[rows] = np.polynomial.Polynomial.fit(places[rows], stamps_s[rows], 1)(
                places[rows]
            )
    return np.maximum.accumulate(smooth_s)


def _text(entry: Any, key: str) -> str:
    return str(((entry or {}).get(key) or [""])[0] or "").strip()


def _is_markers(stream: Any) -> bool:
    """Numbers with no stated rate are markers too, unless they come as fast as samples do."""
    if _text(stream["info"], "channel_format") == "string":
        return True
    count, length_s = len(stream["time_stamps"]), np.ptp(stream["time_stamps"])
    fast = count >= _FEWEST_SAMPLES and 0 < length_s < count / _SLOWEST_HZ
    return not _stated_hz(stream) and (not fast or _type(stream).startswith(("marker", "event")))


def _descriptions(stream: Any, count: int) -> list[Any]:
    try:
        described = stream["info"]["desc"][0]["channels"][0]["channel"]
    except (IndexError, KeyError, TypeError):
        described = []
    return described if len(described) == count else [{}] * count
