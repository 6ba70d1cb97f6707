"""The heart's variability against labelled beats, and the inferred breath against a belt."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError


def variability_errors_percent(data: Path) -> list[float]:
    """Return the worse of SDNN's and RMSSD's errors in MIT-BIH 100: whole, then by five minutes."""
    import wfdb

    with warnings.catch_warnings(action="ignore"):  # of pandas, about wfdb
        labels = wfdb.rdann(str(data / "heart/100"), "atr")
    are_beats = np.array(labels.symbol) != "+"
    times_s, normal = (
        labels.sample[are_beats] / labels.fs,
        np.array(labels.symbol)[are_beats] == "N",
    )
    normal_ms = np.where(normal[1:] & normal[:-1], 1e3 * np.diff(times_s), np.nan)
    spans_s = [(0, 1805), *((start_s, start_s + 300) for start_s in range(0, 1800, 300))]
    sections = ",".join(f"s{index}={a}-{b}" for index, (a, b) in enumerate(spans_s))
    found = zafu.pulse(zafu.Recording(data / "heart/100.hea", sections=sections)).variability
    errors = []
    for index, (start_s, end_s) in enumerate(spans_s):
        row = found[found.section == f"s{index}"].iloc[0]
        some_ms = normal_ms[(times_s[:-1] >= start_s) & (times_s[1:] < end_s)]
        truths = np.nanstd(some_ms, ddof=1), np.sqrt(np.nanmean(np.diff(some_ms) ** 2))
        errors.append(100 * np.abs(np.divide((row.sdnn_ms, row.rmssd_ms), truths) - 1).max())
    return errors


def breathing_errors(data: Path) -> list[float]:
    """Return how far each person's rate from the pulse is from the belt's; NaN if withheld."""
    errors = []
    for file in sorted((data / "breathing").glob("*_physio.tsv.gz")):
        raw = zafu.load(file)
        by_belt = zafu.body(raw).sections.breaths_per_min[0]
        try:
            errors.append(abs(zafu.body(raw.pick("bio")).sections.breaths_per_min[0] - by_belt))
        except zafu.UnsuitableError:
            errors.append(math.nan)
    return errors


def measure() -> Iterator[Figure]:
    if not real_data.FOLDER.is_dir():
        raise UnavailableError(real_data.MISSING)
    whole, *parts = variability_errors_percent(real_data.FOLDER)
    yield Figure("MIT-BIH 100: SDNN's or RMSSD's error", whole, "%", at_most=3)
    yield Figure("The same in its worst five minutes", max(parts), "%", at_most=3)
    errors = breathing_errors(real_data.FOLDER)
    yield Figure("People with an inferred breathing rate", np.isfinite(errors).sum(), at_least=4)
    yield Figure("Its worst error against the belt", np.nanmax(errors), "a min", at_most=2)
