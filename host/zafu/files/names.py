"""What a channel's label means: its 10-5 name, its position, or that it is not EEG at all."""

import re
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any

import mne
import numpy as np

from zafu.errors import ZafuError

_OLD_NAMES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
_PREFIX = re.compile(r"^(eeg|raw|pol)[\s_.:-]+(?=[a-z])", re.IGNORECASE)
_REFERENCE = re.compile(r"\s*[-_:]\s*(ref|le|ar|avg?|car|[am][12]|a1a2|m1m2)$", re.IGNORECASE)
_SOCKET = re.compile(r"\s+\[\w{1,4}\]$")  # the amplifier's input, as in FC3 [F3]
_KINDS = {
    "bio": r"(finger |wrist )?(pulse|puls|ppg|plet|pleth\w*|cardiac|bvp"
    r"|abp|art|bp|pressure|sphygmo\w*)",
    "ecg": r"ecg|ekg|electrocardio\w*|lead ?i{1,3}|av[rlf]|mli{2,3}|^v(?=[xyz]$)",
    "eog": r"[hvlr]?eog[a-z]*|loc|roc",
    "emg": r"emg|chin",
    "resp": r"resp\w*|rsp|breath\w*|airflow|thorax|abdomen",
    "gsr": r"gsr|eda|scl|skin conductance",
    "misc": r"acc|accel\w*|a[xyz]|gyro?\w*|aux|analog|digital|temp|temperature|battery|s[ap]o2"
    r"|photo ?sensor|photodiode"
    r"|ergo?|event|marker|trigger|status|photic|counter|timestamps?|unused|leadoff"
    r"|(pulse|heart|resp\w*|breath\w*) ?(rate|freq\w*)|bpm",
}
_CLOSE_M = 0.04  # as O1 is to Oz
_HEADBAND = 4
_PATTERNS = {
    kind: re.compile(rf"(?<![a-z])({words})[xyz]?(?![a-z])") for kind, words in _KINDS.items()
}


@cache
def _montage() -> mne.channels.DigMontage:
    with mne.use_log_level("error"):
        return mne.channels.make_standard_montage("spherical_1005")


@cache
def _spellings() -> dict[str, str]:
    return {name.lower(): name for name in (*_montage().ch_names, "A1", "A2", "M1", "M2")}


def electrode(label: str) -> str | None:
    """Return the 10-5 name that a label stands for, if it stands for one."""
    bare = _PREFIX.sub("", _SOCKET.sub("", label.strip(" .")))
    bare = _REFERENCE.sub("", bare).strip(" .").lower()
    return _OLD_NAMES.get(bare) or _spellings().get(bare)


def standard_name(label: str) -> str:
    """Return the 10-5 name that a label stands for, or else the label."""
    return electrode(label) or label


def words_of(label: str) -> str:
    """Return a label in lower case, with spaces between the words of pulseWave or pulse_wave."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", label).lower()


def kind_of(label: str) -> str:
    """Return the MNE channel type that a label implies. An unknown label is taken for EEG."""
    words = words_of(label)
    if electrode(label):
        return "eeg"
    found = [kind for kind, pattern in _PATTERNS.items() if pattern.search(words)]
    if words.startswith("eeg"):  # clinical systems put that before every input, as in EEG EKG1-REF
        found = [kind for kind in found if _PATTERNS[kind].match(words[3:].lstrip(" .:-"))]
    return found[-1] if found else "eeg"


def channels_of(raw: Any, kind: str) -> list[str]:
    """Return the names of the channels of one MNE type."""
    kinds = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    return [name for name, found in kinds if found == kind]


def preferred_channels(channels: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """Return the wanted channels, with a close neighbour for any that is absent.

    If that gives none, return all of a headband's few, or the nearest at any distance or, without
    positions, the first.
    """
    places = _montage().get_positions()["ch_pos"]
    best = []
    for name in map(standard_name, wanted):
        apart = [(0.0, other) for other in channels if other.lower() == name.lower()]
        apart += [
            (float(np.linalg.norm(places[name] - places[other]).round(4)), other)
            for other in channels
            if name in places and other in places
        ]
        best += sorted(apart)[:1]
    found = [name for apart_m, name in best if apart_m < _CLOSE_M]
    if not found and len(wanted) > 1 and len(channels) <= _HEADBAND:
        return list(channels)
    return list(dict.fromkeys(found or [name for _, name in best] or channels[: len(wanted)]))


def renamed(labels: Sequence[str], candidates: Sequence[str], names: Sequence[str]) -> list[str]:
    """Apply ``--channels`` to all the labels or, if that is how many there are, the candidates."""
    targets = labels if len(names) == len(labels) else candidates
    if len(names) != len(targets):
        raise ZafuError(
            f"--channels gives {len(names)} names, but the file has {len(targets)} channels to"
            " name. Give one for each, and - for any to leave out."
        )
    given = {
        label: f"unused{number}" if name == "-" else name
        for number, (label, name) in enumerate(zip(targets, names, strict=True), 1)
    }
    result = [given.get(label, label) for label in labels]
    if len(set(result)) < len(result):
        raise ZafuError("--channels repeats the name of another channel in the file. Change it.")
    return result


def tidy_channels(raw: mne.io.BaseRaw, set_aside: Collection[str] = ()) -> None:
    """Type and respell a freshly read recording's channels, and attach known positions."""
    kinds = {name: kind for name in channels_of(raw, "eeg") if (kind := kind_of(name)) != "eeg"}
    spare = [name for name in channels_of(raw, "misc") if name not in set_aside]
    kinds |= {name: "bio" for name in spare if kind_of(name) == "bio"}
    if any(map(electrode, raw.ch_names)):  # beside a named cap, these are BioSemi's spare inputs
        kinds |= {name: "misc" for name in raw.ch_names if re.fullmatch(r"EXG\d", name)}
    raw.set_channel_types(kinds, on_unit_change="ignore", verbose="error")
    labels = channels_of(raw, "eeg")
    if {"A3", "B3"} <= set(labels):  # in a cap numbered by bundle, C3 is not the 10-5 system's C3
        return
    taken, changes = set(raw.ch_names), {}
    for label in labels:
        if (name := standard_name(label)) not in taken:
            changes[label] = name
            taken.add(name)
    raw.rename_channels(changes, verbose="error")
    placed = np.isfinite(positions_m(raw, channels_of(raw, "eeg"))).all(axis=1).sum()
    if labels and sum(electrode(label) is not None for label in labels) >= max(placed / 2, 1):
        raw.set_montage(_montage(), on_missing="ignore", verbose="error")


def drop_shared_reference(raw: Any) -> str | None:
    """Turn Fp1-CPz and Fz-CPz into Fp1 and Fz, if all the labels end alike, and return CPz."""
    labels = channels_of(raw, "eeg")
    pairs = [re.fullmatch(r"(.+?)\s*[-:–]\s*(\w+)[. ]*", label) for label in labels]
    sites = [electrode(pair[1]) or pair[1] for pair in pairs if pair]
    ends = {pair[2].lower(): pair[2] for pair in pairs if pair}
    if len(sites) < max(len(labels), 2) or len(ends) > 1 or not any(map(electrode, sites)):
        return None
    end = ends.popitem()[1]
    if end.isdecimal() or len({*sites, *raw.ch_names}) < len(sites) + len(raw.ch_names):
        return None
    raw.rename_channels(dict(zip(labels, sites, strict=True)), verbose="error")
    return None if end.lower() == "ref" else standard_name(end)


def positions_m(raw: Any, names: Sequence[str]) -> np.ndarray:
    """Return channels by x (right), y (front) and z (up); NaN where unknown."""
    places = np.array([raw.info["chs"][raw.ch_names.index(name)]["loc"][:3] for name in names])
    places = places.reshape(-1, 3)
    places[~places.any(axis=1)] = np.nan
    return places
