"""The LSTS index against a loop over statsmodels' VAR, and around real fist movements."""

from collections.abc import Iterator

import mne
import numpy as np
from statsmodels.tsa.api import VAR

import zafu
from tools import real_data
from tools.benchmarks import Figure, best_seconds
from tools.benchmarks._eeg import RATE_HZ, THIRTY, real_eeg
from zafu.analyses.lsts import Model, event_lsts, lsts_index
from zafu.files.events import event_times_s
from zafu.numerics import montage
from zafu.numerics.threads import one_thread
from zafu.numerics.windows import FloatArray
from zafu.signals.prepare import prepare

_PEER_STEP_S = 20  # the peer takes a sample of the windows, from all five people


def measure() -> Iterator[Figure]:
    known = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    groups = montage.neighbourhoods(np.array([known[name] for name in THIRTY]))
    hour = real_eeg(60, (0.3, 30.0))
    tenth = hour[:, : hour.shape[1] // 10].copy()
    found = lsts_index(hour, RATE_HZ, groups)

    sampled = range(0, len(found.times_s) // 6, _PEER_STEP_S)

    def peer() -> list[list[float]]:
        return [
            [
                _by_statsmodels(hour[members, at * RATE_HZ : (at + 2) * RATE_HZ], found.order)
                for at in sampled
            ]
            for members in groups
        ]

    worst = np.abs(found.s[:, sampled] - peer()).max()
    yield Figure("Largest difference from statsmodels", worst, at_most=1e-4)
    given = Model(order=found.order)
    with one_thread():
        ours_s = best_seconds(lambda: lsts_index(hour, RATE_HZ, groups, model=given))
        short_s = best_seconds(lambda: lsts_index(tenth, RATE_HZ, groups, model=given))
        peer_s = best_seconds(peer) * len(found.times_s) / len(sampled)
    yield Figure(f"A real hour of 30 channels, order {found.order}, one thread", ours_s, "s")
    yield Figure("Speed over statsmodels' VAR", peer_s / ours_s, "x", at_least=30)
    yield Figure("Time for ten times the length", ours_s / short_s, "x", at_most=12)
    yield from _fists(groups)


def _by_statsmodels(window_uv: FloatArray, order: int) -> float:
    fit = VAR(window_uv.T - window_uv.mean(axis=1)).fit(order, trend="n")
    return np.linalg.slogdet(fit.sigma_u)[1] / np.log(10)


def _fists(groups: list[list[int]]) -> Iterator[Figure]:
    """Yield the change in S from rest, 3 to 1 s before each cue, to 1 to 3 s after it."""
    sites = ("C3", "C4")
    groups = [groups[THIRTY.index(site)] for site in sites]
    runs = []
    for run in ("R03", "R07", "R11"):
        raw = zafu.load(real_data.FOLDER / "eegmmidb" / f"S001{run}.edf").pick(THIRTY)
        raw.info["bads"] = []
        runs.append((raw, prepare(raw, rate_hz=RATE_HZ, band_hz=(0.3, 30.0)).eeg_uv))
    for unit_variance in (False, True):
        model = Model(unit_variance=unit_variance)
        for event, side in (("T1", "Left"), ("T2", "Right")):
            trials = [
                event_lsts(eeg_uv, RATE_HZ, groups, event_times_s(raw, event), model=model).change
                for raw, eeg_uv in runs
            ]
            curves = np.concatenate(trials, axis=1)
            for site, change in zip(sites, curves[..., -1] - curves[..., -5], strict=True):
                error = change.std(ddof=1) / np.sqrt(len(change))
                name = f"{side} fist, {site}{', unit variance' * unit_variance}"
                yield Figure(f"{name}: {len(change)} trials, s.e. {error:.2f}", change.mean())
