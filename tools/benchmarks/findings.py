"""Whether real effects are found in real people, and how often one is found where there is none."""

import dataclasses
import tempfile
from collections.abc import Iterator
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError
from zafu.study import group_report, inference
from zafu.study.data import StudyData
from zafu.study.plan import Plan
from zafu.study.run import run_study
from zafu.study.tiers import FINDING, LEAD

_CORE_METHODS = ("confounds", "rhythms", "spectra", "pulse")
_DEALS = 200
_PADDING_S = 2


def measure() -> Iterator[Figure]:
    if not (real_data.FOLDER / "arithmetic").is_dir():
        raise UnavailableError(real_data.MISSING)
    with tempfile.TemporaryDirectory() as folder:
        yield from _single_sittings(Path(folder, "sitting"))
        sheet, out = real_data.FOLDER / "arithmetic" / "people.csv", Path(folder, "study")
        recordings = run_study(sheet, out, figures=False)
        yield from _arithmetic(pd.read_csv(out / "findings" / "findings.csv"))
        data = group_report.read_data(sheet, recordings, Plan())
    for smaller_group in (9, 5):
        yield from _null_studies(data, smaller_group)


def _clear_changes(
    source: Path | list[Path], out: Path, sections: str | None = None
) -> pd.DataFrame:
    results = zafu.analyze(source, out, only=_CORE_METHODS, figures=False, sections=sections)
    rows = pd.DataFrame(results["changes"]["results"]["rows"])
    return rows.query("clear and tier == 'core' and repeats == ''")


def _single_sittings(out: Path) -> Iterator[Figure]:
    eyes = [
        [real_data.FOLDER / "eegmmidb" / f"{person}{run}.edf" for run in ("R01", "R02")]
        for person in real_data.PEOPLE
    ]
    rises = [
        _clear_changes(files, out).query("measure == 'posterior alpha power' and change > 0")
        for files in eyes
    ]
    yield Figure(
        "Of five people, closed eyes raise alpha clearly in", sum(map(len, rises)), at_least=4
    )
    rests = [
        *sorted(real_data.FOLDER.glob("arithmetic/*_1.edf")),
        *(file for files in eyes for file in files),
        real_data.FOLDER / "rest30" / "test.edf",
    ]
    changed = []
    for file in rests:
        middle_s = (zafu.load(file).duration - _PADDING_S) / 2
        changed.append(len(_clear_changes(file, out, f"a=0-{middle_s},b={middle_s}-")) > 0)
    label = f"Of {len(rests)} rests cut in two, those with a clear change"
    yield Figure(label, 100 * float(np.mean(changed)), "%", at_most=7)


def _arithmetic(findings: pd.DataFrame) -> Iterator[Figure]:
    changes = findings.query("question == 'change'").set_index("measure")
    for name, sign in (
        ("posterior alpha power", -1),
        ("frontal alpha power", -1),
        ("heart rate", 1),
    ):
        row = changes.reindex([name]).iloc[0]
        label = f"Arithmetic: {name} {'rises' if sign > 0 else 'falls'} by"
        yield Figure(label, sign * row["estimate"], "bpm" if sign > 0 else "dB", at_least=0)
        yield Figure("  corrected p", row["p_study"], at_most=0.05)
    blamed = findings["sentence"].str.contains("left out").sum()
    yield Figure("Arithmetic: findings that speak of the padding", blamed, at_most=0)


def _null_studies(data: StudyData, smaller_group: int) -> Iterator[Figure]:
    verdicts = joblib.Parallel(2)(
        joblib.delayed(_verdicts)(data, seed, smaller_group) for seed in range(_DEALS)
    )
    people = len(data.people)
    for question in ("change", "group", "interaction", "correlation"):
        label = f"{_DEALS} deals of {smaller_group} against {people - smaller_group}, {question}"
        with_finding, with_lead = (
            100 * float(np.mean([(question, verdict) in each for each in verdicts]))
            for verdict in (FINDING, LEAD)
        )
        yield Figure(f"{label}: any finding", with_finding, "%", at_most=7)
        yield Figure("  any lead", with_lead, "%")


def _verdicts(data: StudyData, seed: int, smaller_group: int) -> set[tuple[str, str]]:
    tests = inference.all_tests(_dealt(data, seed, smaller_group), Plan())
    return set(zip(tests["question"], tests["verdict"], strict=True))


def _dealt(data: StudyData, seed: int, smaller_group: int) -> StudyData:
    """Give each person a random group and number, and toss a coin for which file came first."""
    random, people = np.random.default_rng(seed), len(data.people)
    person_of, recordings = data.person_of, data.recordings
    groups = random.permutation(["a"] * smaller_group + ["b"] * (people - smaller_group))
    is_turned = (random.random(people) < 0.5)[person_of]
    other = recordings["condition"].map({"rest": "arithmetic", "arithmetic": "rest"})
    recordings = recordings.assign(
        group=groups[person_of], condition=recordings["condition"].mask(is_turned, other)
    )
    years = random.exponential(5, people)  # skewed, as years of practice are
    return dataclasses.replace(
        data,
        recordings=recordings,
        measures={
            topic: rows.assign(
                condition=pd.Categorical(
                    rows["recording"].map(recordings["condition"]), ["rest", "arithmetic"]
                )
            )
            for topic, rows in data.measures.items()
        },
        courses={},
        correlates=pd.DataFrame({"years": years[person_of]}, recordings.index),
    )
