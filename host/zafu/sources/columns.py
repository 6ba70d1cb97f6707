"""Sorting an amplifier's columns into EEG, a pulse, triggers and the rest, with names and units."""

import contextlib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zafu.errors import ZafuError
from zafu.numerics.motion import first_accelerometer
from zafu.sessions.session import MAX_CHANNELS
from zafu.wording import listed

_MOST_OTHERS = 64
_LABEL_CHARACTERS = 16
_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "μ": 1.0, "micro": 1.0, "n": 1e-3}
_PREFIXES |= {"nano": 1e-3}
_POWERS = {"0": "V", "-3": "mV", "-6": "uV", "-9": "nV"}  # as MNE-LSL writes them
_UNSTATED = ("", "none", "unknown", "n/a", "na")
_KINDS = {
    "trigger": r"trg|trig\w*|sti|stim|markers?|status|events?",
    "pulse": r"ppg|pulse|pleth\w*|bvp",
    "eog": r"[hv]?eog",
    "ecg": r"ecg|ekg",
    "emg": r"emg",
    "misc": r"aux|acc\w*|gyro\w*|counter|battery\w*|time ?stamps?|validation\w*|interpolated",
}
_LEAST_UV = 0.01  # peak to peak; no EEG is smaller, and in volts none is larger
_MOSTLY_COUNTING = 0.9
_UNICORN_COLUMNS, _UNICORN_EEG = 17, 8  # then motion, the battery, a counter and a flag
_SAY_UNIT = "Say so with --option unit=V, mV, uV, nV, or the microvolts in one count."


@dataclass(frozen=True)
class Column:
    """One of the values in a source's sample, as the source describes it."""

    label: str
    kind: str = "eeg"
    """Or eog, ecg, emg, pulse, misc, trigger, or marker: a trigger that is not stored."""
    unit: str = ""


def described(label: str, stated_type: str, unit: str) -> Column:
    """Return a column of the kind that its type, its label or its unit implies."""
    for text in (stated_type, label):
        words = re.sub(r"[\d_]", " ", text.lower())
        for kind, pattern in _KINDS.items():
            if re.search(rf"\b({pattern})\b", words):
                return Column(label, kind, unit)
    is_eeg = stated_type.lower() in ("eeg", "exg", "ref", "signal", *_UNSTATED)
    return Column(label, "eeg" if is_eeg else "misc", unit)


def microvolts_in(unit: str) -> float | None:
    """Return the microvolts in a unit of voltage, or None if it is none."""
    text = unicodedata.normalize("NFKC", _POWERS.get(unit.strip(), unit)).lower().replace(" ", "")
    found = re.fullmatch(r"(.*?)v(olts?)?", text)
    return _PREFIXES.get(found[1]) if found else None


def given_unit_uv(unit: str) -> float:
    """Return the microvolts in a unit that the user gave."""
    with contextlib.suppress(ValueError):
        if 0 < float(unit) < np.inf:
            return float(unit)
    if (unit_uv := microvolts_in(unit)) is None or unit.strip() in _POWERS:
        raise ZafuError(f"{unit!r} is no unit. Give V, mV, uV, nV or the microvolts in one count.")
    return unit_uv


class Columns:
    """Turns a source's rows into stored ones: the EEG in microvolts, any pulse, then the rest.

    Parameters
    ----------
    names
        The user's own, for all columns or for the EEG ones. ``-`` leaves one out.
    first
        The first rows, which show the unit if the source does not.
    """

    def __init__(
        self, columns: Sequence[Column], names: Sequence[str], unit: str, first: NDArray[Any]
    ) -> None:
        self.warnings: list[str] = []
        columns = _renamed(self._by_their_looks(list(columns), first), names)
        eeg = [index for index, column in enumerate(columns) if column.kind == "eeg"]
        pulse = [index for index, column in enumerate(columns) if column.kind == "pulse"][:1]
        rest = [index for index, c in enumerate(columns) if c.kind not in ("eeg", "marker", "")]
        self._kept = [*eeg, *pulse, *(index for index in rest if index not in pulse)]
        if not 1 <= len(eeg) <= MAX_CHANNELS or len(rest) > _MOST_OTHERS:
            raise ZafuError(
                f"The source has {len(eeg)} EEG channels and {len(rest)} others. A session holds 1"
                f" to {MAX_CHANNELS}, and {_MOST_OTHERS} others. Name the EEG with --channels, with"
                " - for each that is to be left out."
            )
        self.triggers = [
            index for index, c in enumerate(columns) if c.kind in ("trigger", "marker")
        ]
        self.has_pulse = bool(pulse)
        wanted = ["Pulse" if index in pulse else columns[index].label for index in self._kept]
        labels = _labels(wanted, self._kept)
        if changed := [f"{a} as {b}" for a, b in zip(wanted, labels, strict=True) if a and a != b]:
            self.warnings.append(f"BDF needs short, plain, unique names: {listed(changed, 6)}.")
        self.channels = tuple(labels[: len(eeg)])

        units_uv = self._eeg_units_uv([columns[index] for index in eeg], unit, first[:, eeg])
        self.auxiliary: dict[str, dict[str, str]] = {}
        for label, index in zip(labels[len(eeg) :], self._kept[len(eeg) :], strict=True):
            kind, unit_uv = columns[index].kind, None
            if kind in ("eog", "ecg", "emg"):
                unit_uv = given_unit_uv(unit) if unit else microvolts_in(columns[index].unit)
                unit_uv = unit_uv or units_uv[0]
            units_uv.append(unit_uv or 1.0)
            self.auxiliary[label] = {
                "kind": kind if unit_uv or index in pulse else "misc",
                "unit": "uV" if unit_uv else columns[index].unit[:40],
            }
        self.dtype = np.promote_types(first.dtype, np.float32)
        self._scales = np.array(units_uv, self.dtype)

    def stored(self, rows: NDArray[Any]) -> NDArray[np.floating]:
        """Return the rows as the journal holds them."""
        with np.errstate(over="ignore", invalid="ignore"):
            return (rows[:, self._kept] * self._scales).astype(self.dtype, copy=False)

    def _by_their_looks(self, columns: list[Column], first: NDArray[Any]) -> list[Column]:
        """Set aside the unnamed columns that count, or that are motion or follow it."""
        unnamed = [
            i for i, column in enumerate(columns) if not column.label and column.kind == "eeg"
        ]
        if len(unnamed) < 2:
            return columns
        values = np.nan_to_num(first[:, unnamed].T.astype(float))
        counts = (np.diff(values) == 1).mean(axis=1) > _MOSTLY_COUNTING
        motion = first_accelerometer(values) or len(unnamed)
        if len(unnamed) == _UNICORN_COLUMNS and counts[-3:-1].any():
            motion = _UNICORN_EEG
        others = [index for n, index in enumerate(unnamed) if counts[n] or n >= motion]
        if others and len(others) < len(unnamed):
            for index in others:
                columns[index] = Column(f"AUX{index + 1}", "misc")
            self.warnings.append(
                f"The unnamed columns {listed([str(index + 1) for index in others], 12)} look like"
                " motion or counters, and are not taken for EEG. --channels overrules that."
            )
        return columns

    def _eeg_units_uv(self, eeg: list[Column], unit: str, first: NDArray[Any]) -> list[float]:
        if unit:
            return [given_unit_uv(unit)] * len(eeg)
        units_uv = [microvolts_in(column.unit) for column in eeg]
        for column, unit_uv in zip(eeg, units_uv, strict=True):
            if unit_uv is None and column.unit.strip().lower() not in _UNSTATED:
                raise ZafuError(
                    f"The source gives {column.label or 'its EEG'} in {column.unit!r}, and Zafu"
                    f" must know how many volts that is. {_SAY_UNIT}"
                )
        peak_to_peak = np.ptp(np.nan_to_num(first.astype(float), posinf=0, neginf=0), axis=0)
        peak_to_peak *= [unit_uv or 1.0 for unit_uv in units_uv]
        like_volts = peak_to_peak.any() and np.median(peak_to_peak[peak_to_peak > 0]) < _LEAST_UV
        if None in units_uv:
            taken = "volts" if like_volts else "microvolts"
            guess = f"look like {taken}, and are taken so"
            guess = guess if peak_to_peak.any() else "are flat so far, and are taken as microvolts"
            self.warnings.append(
                f"The source states no unit. Its values {guess}. Is that wrong? {_SAY_UNIT}"
            )
        elif like_volts:
            raise ZafuError(
                f"The source says that it sends {eeg[0].unit}, but its values are as small as"
                f" volts. Which is it? {_SAY_UNIT}"
            )
        return [unit_uv or (1e6 if like_volts else 1.0) for unit_uv in units_uv]


def _renamed(columns: list[Column], names: Sequence[str]) -> list[Column]:
    if not names:
        return columns
    shown = [index for index, column in enumerate(columns) if column.kind != "marker"]
    eeg = [index for index in shown if columns[index].kind == "eeg"]
    places = shown if len(names) == len(shown) else eeg
    if len(names) != len(places):
        labels = [columns[index].label or "?" for index in eeg]
        raise ZafuError(
            f"--channels gives {len(names)} names, but the source has {len(eeg)} EEG channels"
            f" ({listed(labels)}) and {len(shown)} in all. Give"
            " one for each, and - for any to leave out."
        )
    for index, name in zip(places, names, strict=True):
        kind = "" if name == "-" else described(name, "", "").kind
        same = name == columns[index].label and eeg
        columns[index] = columns[index] if same else replace(columns[index], label=name, kind=kind)
    return columns


def _labels(wanted: list[str], places: list[int]) -> list[str]:
    labels: list[str] = []
    taken = {"bdf annotations", "edf annotations"}
    for name, index in zip(wanted, places, strict=True):
        plain = re.sub("[^ -~]", "", unicodedata.normalize("NFKD", name)).strip()
        label = stem = plain[:_LABEL_CHARACTERS].strip() or f"EEG{index + 1}"
        while label.lower() in taken:
            index += 1
            label = f"{stem[: _LABEL_CHARACTERS - 4]}.{index}"
        taken.add(label.lower())
        labels.append(label)
    return labels
