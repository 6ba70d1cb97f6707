"""Fuzzy c-means against scikit-fuzzy, and alpha maps and microstates of real eyes-closed EEG."""

from collections.abc import Iterator

import numpy as np
import skfuzzy
from threadpoolctl import threadpool_limits

import zafu
from tools import real_data
from tools.benchmarks import Figure, best_seconds
from tools.benchmarks._eeg import THIRTY, real_eeg
from zafu.analyses.alpha_maps import alpha_epochs, cluster_alpha_maps
from zafu.analyses.alpha_maps.fuzzy import fuzzy_c_means
from zafu.analyses.microstates import Method, cluster_stretches, find_microstates
from zafu.errors import UnsuitableError
from zafu.numerics.wavelets import RATE_HZ
from zafu.signals.prepare import Prepared, prepare


def measure() -> Iterator[Figure]:
    epochs = alpha_epochs(real_eeg(60, (0.5, 50.0)), 200)
    maps = epochs.power_uv2[epochs.dominated]
    maps = maps / maps.max(axis=1, keepdims=True)
    with threadpool_limits(1):
        ours_s = best_seconds(lambda: fuzzy_c_means(maps, 4), 7)
        # The peer's tolerance is on the norm of all changes, and ours is on the largest.
        tolerance = 1e-6 * np.sqrt(4 * len(maps))
        peer_s = best_seconds(lambda: skfuzzy.cmeans(maps.T, 4, 2, tolerance, 500, seed=0), 7)
    yield Figure("A real hour's maps: speed over scikit-fuzzy", peer_s / ours_s, "x", at_least=1)
    for person in real_data.PEOPLE:
        try:
            yield from _real(person)
        except UnsuitableError as reason:
            print(f"  {person}: {reason}")


def _prepared(name: str) -> Prepared:
    raw = zafu.load(real_data.FOLDER / "eegmmidb" / f"{name}.edf").pick(THIRTY)
    return prepare(raw, rate_hz=RATE_HZ, band_hz=(0.5, 50.0))


def _real(person: str) -> Iterator[Figure]:
    for run, eyes in (("R01", "open"), ("R02", "closed")):
        eeg = _prepared(person + run)
        epochs = alpha_epochs(eeg.eeg_uv, RATE_HZ)
        yield Figure(f"{person}, eyes {eyes}: alpha epochs", 100 * epochs.dominated.mean(), "%")
    maps = cluster_alpha_maps(epochs)
    yield Figure(f"{person}: clusters", len(maps.centres))
    starts_s, clusters = cluster_stretches(maps)
    found = find_microstates(eeg.eeg_uv, RATE_HZ, eeg.positions_m, starts_s)
    both, alone = (found.statistics(clusters >= 0, maximum_only=flag) for flag in (False, True))
    yield Figure(f"{person}: GFP peaks", both["gfp_peaks_per_s"], "/s")
    yield Figure(f"{person}: mean segment", both["mean_ms"], "ms")
    yield Figure(f"{person}: mean segment, by the maximum alone", alone["mean_ms"], "ms")
    for method in (Method(reading="same-sites"), Method(reading="instantaneous")):
        found = find_microstates(eeg.eeg_uv, RATE_HZ, eeg.positions_m, starts_s, method)
        mean_ms = found.statistics(clusters >= 0)["mean_ms"]
        yield Figure(f"{person}: mean segment, {method.reading}", mean_ms, "ms")
