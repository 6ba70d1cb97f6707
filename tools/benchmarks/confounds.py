"""The blinks that the kit's montage counts: planted in real EEG, and real ones."""

from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError
from zafu.numerics.windows import FloatArray
from zafu.sessions.session import MONTAGE

_BLINK_SHARES = np.array([1, 0.96, 1, 0.35, 0.15, 0.05, 0.05, 0.05])  # at each site of MONTAGE
_BLINK_WIDTH_S = 0.07  # the hump's standard deviation
_PLANTED_S = np.arange(2.0, 60, 4)
_SAME_BLINK_S = 0.2


def _blinks_s(raw: mne.io.BaseRaw) -> FloatArray:
    return zafu.confounds(raw).blinks.time_s.to_numpy()


def _matched(true_s: FloatArray, found_s: FloatArray) -> int:
    return int((np.abs(true_s[:, None] - found_s) < _SAME_BLINK_S).any(axis=1).sum())


def _planted(label: str, file: Path) -> Iterator[Figure]:
    raw = zafu.load(file)
    sites = [site for site in MONTAGE if site in raw.ch_names]  # one recording has no Oz
    raw.pick(sites).crop(0, 60).load_data(verbose="error")
    shares = _BLINK_SHARES[[MONTAGE.index(site) for site in sites]]
    yield Figure(f"{label}: counted in a minute, none planted", len(_blinks_s(raw)))
    humps = np.exp(-0.5 * ((raw.times[:, None] - _PLANTED_S) / _BLINK_WIDTH_S) ** 2).sum(axis=1)
    for amplitude_uv in (60, 100, 150):
        blinking = raw.copy()
        blinking[:, :] = raw.get_data() + 1e-6 * amplitude_uv * np.outer(shares, humps)
        found = _matched(_PLANTED_S, _blinks_s(blinking))
        yield Figure(f"  found of {len(_PLANTED_S)} blinks of {amplitude_uv} uV", found)


def _real(files: list[Path]) -> Iterator[Figure]:
    """Set the kit's eight sites against all 64, which include the forehead."""
    counts = []
    for file in files:
        raw = zafu.load(file)
        all_s, kit_s = _blinks_s(raw), _blinks_s(raw.copy().pick(list(MONTAGE)))
        both = _matched(all_s, kit_s)
        counts.append((len(all_s), len(kit_s), both))
        yield Figure(f"{file.stem}: of {len(all_s)} blinks in 64 channels, the kit finds", both)
    in_all, in_kit, in_both = np.sum(counts, axis=0)
    yield Figure(f"{len(files)} open-eyed runs: blinks in 64 channels", in_all)
    yield Figure("  counted on the kit's montage", in_kit)
    yield Figure("  the same blink in both", in_both)
    yield Figure("  missed on the kit's montage", 100 * (1 - in_both / in_all), "%")


def measure() -> Iterator[Figure]:
    folder = real_data.FOLDER / "eegmmidb"
    if not folder.is_dir():
        raise UnavailableError(real_data.MISSING)
    for person in real_data.PEOPLE:
        yield from _planted(person, folder / f"{person}R02.edf")
    yield from _planted("von Wegner's", real_data.FOLDER / "rest30" / "test.edf")
    resting = [folder / f"{person}R01.edf" for person in real_data.PEOPLE]
    yield from _real([*resting, *(folder / f"S001{run}.edf" for run in ("R03", "R07", "R11"))])
