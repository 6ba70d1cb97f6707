"""How often a sitting's intervals exclude zero, in sections cut from one unchanged recording."""

import contextlib
import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError
from zafu.analyses import registry
from zafu.analyses.changes import changes
from zafu.analyses.core import CORE
from zafu.files.events import Section
from zafu.sessions.session import MONTAGE

_SHARES = ((1, 1), (1, 2), (2, 1), (1, 1, 1), (1, 2, 1))
_SLOW = ("fourier_ica", "vep")  # which give no track of resting EEG


def unchanged(name: str, *, methods: tuple[str, ...] = (), **options: object) -> pd.DataFrame:
    """Return the changes between sections that are cut from one recording in several ways."""
    recording, tracks = zafu.Recording(real_data.FOLDER / name, **options), []  # type: ignore[arg-type]
    for method in methods or [m for m in registry.METHODS if m not in _SLOW]:
        with contextlib.suppress(zafu.UnsuitableError):
            tracks += registry.method(method).call(recording).tracks
    tables = []
    for cut, shares in enumerate(_SHARES):
        edges_s = np.cumsum([0, *shares]) / sum(shares) * recording.raw.duration
        sections = [Section(str(n), *span) for n, span in enumerate(itertools.pairwise(edges_s))]
        tables.append(changes(tracks, sections).assign(cut=cut, recording=name))
    return pd.concat(tables).dropna(subset="p")


def measure() -> Iterator[Figure]:
    if not (real_data.FOLDER / "eegmmidb").is_dir():
        raise UnavailableError(real_data.MISSING)
    minutes = [
        f"eegmmidb/{person}{run}.edf" for person in real_data.PEOPLE for run in ("R01", "R02")
    ]
    longer = ["rest30/test.edf", *(f"eegmmidb/S001R{run}.edf" for run in ("03", "07", "11"))]
    longer += [
        f"muse_n170/{file.name}" for file in sorted(real_data.FOLDER.glob("muse_n170/*.csv"))
    ]
    groups = {
        "Ten EEGs of one minute": [unchanged(name, use_channels=MONTAGE) for name in minutes],
        "Seven EEGs of two to three minutes": [unchanged(name) for name in longer],
        "Eight minutes of heart, breath and skin": [
            unchanged("body/bio_resting_8min_100hz.csv", rate_hz=100)
        ],
    }
    for label, tables in groups.items():
        table = pd.concat(tables)
        main = table[(table["tier"] == CORE) & (table["repeats"] == "")]
        yield Figure(f"{label}: intervals", len(main))
        yield Figure("  that exclude zero", 100 * (main["p"] < 0.05).mean(), "%", at_most=10)
        told = main.groupby(["recording", "cut"])["p_adjusted"].min() < 0.05
        yield Figure("  reports that call any change clear", 100 * told.mean(), "%", at_most=10)
