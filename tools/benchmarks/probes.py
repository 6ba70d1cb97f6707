"""How often thought probes show a difference in real EEG, when the answers are dealt at random."""

from collections.abc import Iterator

import mne
import numpy as np

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError
from tools.benchmarks._people import rest_files
from zafu.sessions.session import MONTAGE

_PROBES_S = 14.5 * np.arange(1, 13)  # as many as three minutes hold, clear of each other's answers
_DEALS = 11  # for each person


def _shows_a_difference(raw: mne.io.BaseRaw, random: np.random.Generator) -> bool:
    buttons = random.permutation(["button/1", "button/2"] * (len(_PROBES_S) // 2))
    names = ["probe/tone"] * len(_PROBES_S) + list(buttons)
    probed = raw.copy()
    probed.annotations.append([*_PROBES_S, *_PROBES_S + 1], 0, names)
    return bool((zafu.probes(probed).comparison.p_holm < 0.05).any())


def measure() -> Iterator[Figure]:
    if not rest_files():
        raise UnavailableError(real_data.MISSING)
    random, shown = np.random.default_rng(0), []
    for file in rest_files():
        raw = zafu.load(file)
        raw.pick([site for site in MONTAGE if site in raw.ch_names]).load_data(verbose="error")
        shown += [_shows_a_difference(raw, random) for _ in range(_DEALS)]
    label = f"Of {len(shown)} sittings with random answers, those with a difference"
    yield Figure(label, 100 * float(np.mean(shown)), "%")
