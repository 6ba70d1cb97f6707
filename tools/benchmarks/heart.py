"""The heart's variability and the breathing rate against references, and augmentation."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError
from tools.benchmarks._pulses import wrist_pulse
from tools.benchmarks.pulse import neurokit
from zafu.analyses.pulse import sphygmogram

_RESTING = "body/bio_resting_8min_100hz.csv"
_RESTING_HZ = 100
_ARTERIAL_HZ = 125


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


def _generated_augmentation() -> Iterator[Figure]:
    growing = np.linspace(0.1, 0.9, 11)
    for label, heights, delay_s in (
        ("at its usual time", growing, 0.14),
        ("40 ms early", growing, 0.10),
        ("40 ms late", growing, 0.18),
        ("absent", [0.0], 0.14),
    ):
        errors = []
        for bpm, rate_hz in ((50, 100), (70, 250), (90, 1000)):
            for height in heights:
                values, truth = wrist_pulse(height, bpm, rate_hz, delay_s=delay_s)
                errors.append(abs(sphygmogram(values, rate_hz).augmentation - truth))
        yield Figure(f"Generated, late wave {label}: augmentation's worst error", np.max(errors))


def _arterial_augmentation(data: Path) -> Iterator[Figure]:
    values = zafu.load(data / "pulse/arterial_line_125hz.csv", rate_hz=_ARTERIAL_HZ).get_data()[0]
    length = 10 * _ARTERIAL_HZ
    pieces = values[: len(values) // length * length].reshape(-1, length)
    found = np.array([sphygmogram(piece, _ARTERIAL_HZ).augmentation for piece in pieces])
    label = f"Arterial line: of {len(pieces)} pieces of 10 s, those with an augmentation"
    yield Figure(label, np.isfinite(found).sum())
    for percentile in (0, 5, 50, 95, 100):
        yield Figure(f"  percentile {percentile}", np.nanpercentile(found, percentile))


def _polar(data: Path) -> Iterator[Figure]:
    listed = pd.read_csv(data / "heart/Polar_Sense_PPI.txt", sep=";")
    is_sound = (listed["blocker"] == 0) & (listed["error estimate [ms]"] < 30)
    steps_ms = listed["PP-interval [ms]"].where(is_sound).diff()
    yield Figure("Polar's own sound intervals: RMSSD", np.sqrt((steps_ms**2).mean()), "ms")
    for kind, label in (("PPG", "optical pulse"), ("PPI", "list of intervals")):
        found = zafu.pulse(data / f"heart/Polar_Sense_{kind}.txt").variability
        yield Figure(f"Polar's {label}: RMSSD", found.rmssd_ms[0], "ms")


def _resting_ecg(data: Path) -> Iterator[Figure]:
    recording, peer = zafu.Recording(data / _RESTING, rate_hz=_RESTING_HZ), neurokit()
    ecg = peer.ecg_clean(recording.raw.get_data("ecg")[0], _RESTING_HZ)
    intervals_ms = 1e3 * np.diff(peer.ecg_peaks(ecg, _RESTING_HZ)[1]["ECG_R_Peaks"]) / _RESTING_HZ
    found = zafu.pulse(recording).variability.iloc[0]
    for name, ours, theirs, unit in (
        ("intervals", found.intervals, len(intervals_ms), ""),
        ("SDNN", found.sdnn_ms, intervals_ms.std(ddof=1), "ms"),
        ("RMSSD", found.rmssd_ms, np.sqrt(np.mean(np.diff(intervals_ms) ** 2)), "ms"),
    ):
        yield Figure(f"Resting ECG: {name}", ours, unit)
        yield Figure("  from NeuroKit2's beats", theirs, unit)


def _resting_belt(data: Path) -> Iterator[Figure]:
    sections = "first=0-120,second=120-300,third=300-"
    recording = zafu.Recording(data / _RESTING, rate_hz=_RESTING_HZ, sections=sections)
    with warnings.catch_warnings(action="ignore"):
        theirs = neurokit().rsp_process(recording.raw.get_data("RSP")[0], _RESTING_HZ)[0].RSP_Rate
    ours = zafu.body(recording).sections.breaths_per_min
    for section, rate in zip(recording.sections, ours, strict=True):
        inside = slice(round(section.start_s * _RESTING_HZ), round(section.end_s * _RESTING_HZ))
        yield Figure(f"Resting belt, {section.name} section: breaths", rate, "a min")
        yield Figure("  NeuroKit2's", theirs[inside].mean(), "a min")


def measure() -> Iterator[Figure]:
    yield from _generated_augmentation()
    if not real_data.FOLDER.is_dir():
        raise UnavailableError(real_data.MISSING)
    whole, *parts = variability_errors_percent(real_data.FOLDER)
    yield Figure("MIT-BIH 100: SDNN's or RMSSD's error", whole, "%", at_most=3)
    yield Figure("The same in its worst five minutes", max(parts), "%", at_most=3)
    errors = breathing_errors(real_data.FOLDER)
    yield Figure("People with an inferred breathing rate", np.isfinite(errors).sum(), at_least=4)
    yield Figure("Its worst error against the belt", np.nanmax(errors), "a min", at_most=2)
    for figures in (_arterial_augmentation, _polar, _resting_ecg, _resting_belt):
        yield from figures(real_data.FOLDER)
