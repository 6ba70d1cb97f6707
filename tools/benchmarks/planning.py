"""How often a study finds an effect that is planted in one group's second section.

Eighteen real rests are analysed as a study's recordings are, with and without each effect. Each
simulated study deals the people into groups anew, tosses a coin for which half of a rest comes
first, and goes through the same tests and corrections as any other.
"""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

from tools import real_data
from tools.benchmarks import Figure, UnavailableError
from tools.benchmarks._people import EFFECTS, Effect, rest_files
from zafu.study import inference
from zafu.study.batch import Job, run_jobs
from zafu.study.data import StudyData
from zafu.study.plan import Plan
from zafu.study.tiers import FINDING

_STUDIES = 100
_CORE_METHODS = ("rhythms", "spectra", "vep", "pulse")
_SECTIONS = ["I", "II"]


def measure() -> Iterator[Figure]:
    if not rest_files():
        raise UnavailableError(real_data.MISSING)
    without_effect: dict[int, pd.DataFrame] = {}
    for effect in EFFECTS:
        if effect.flashes not in without_effect:
            without_effect[effect.flashes] = _analysed(effect, 0)
        plain = without_effect[effect.flashes]
        for size in effect.sizes:
            planted = _analysed(effect, size)
            moved = (planted - plain)[effect.measure].mean()
            yield Figure(f"{effect.label.format(size)}: {effect.measure} moves by", moved)
            for each, tier in itertools.product((9, 25), ("core", "primary")):
                found = joblib.Parallel(2)(
                    joblib.delayed(_is_found)(plain, planted, effect.measure, each, tier, seed)
                    for seed in range(_STUDIES)
                )
                label = f"  found with {each} a group, as a {tier} measure"
                yield Figure(label, 100 * float(np.mean(found)), "%")


def _analysed(effect: Effect, size: float) -> pd.DataFrame:
    """Return each half of each person's rest, by the core measures."""
    with tempfile.TemporaryDirectory() as folder:
        jobs = []
        for number, file in enumerate(rest_files()):
            path = Path(folder, f"{number}_raw.fif")
            effect.recording(file, size, number).save(path, verbose="error")
            jobs.append(Job(path, Path(folder), _CORE_METHODS, {}, {}, figures=False))
        tables = [
            pd.read_csv(outcome.folder / "core" / "measures.csv").assign(person=number)
            for number, outcome in enumerate(run_jobs(jobs, 2, None))
            if outcome.folder
        ]
    return pd.concat(tables).pivot(index=["person", "section"], columns="measure", values="value")


def _is_found(
    plain: pd.DataFrame, planted: pd.DataFrame, measure: str, each: int, tier: str, seed: int
) -> bool:
    """Run one study. For more people than there are, they are drawn with replacement."""
    random, people = np.random.default_rng(seed), len(plain) // 2
    drawn = random.choice(people, 2 * each, replace=2 * each > people)
    first_half = random.integers(2, size=2 * each)
    earlier, later = 2 * drawn + first_half, 2 * drawn + 1 - first_half
    sections = (
        plain.iloc[earlier],
        pd.concat([planted.iloc[later[:each]], plain.iloc[later[each:]]]),
    )
    values = pd.concat(
        rows.assign(recording=range(2 * each), section=name, condition="all")
        for name, rows in zip(_SECTIONS, sections, strict=True)
    ).melt(["recording", "section", "condition"], var_name="measure")
    recordings = pd.DataFrame(
        {"participant": np.arange(2 * each), "group": ["meditators"] * each + ["controls"] * each}
    ).assign(condition="all", visit="")
    # A core measure's family does not depend on its topic, and one topic is tested soonest.
    data = StudyData(recordings, {"spectra": values})
    tests = inference.all_tests(data, Plan(primary=(measure,) if tier == "primary" else ()))
    own = tests[(tests["measure"] == measure) & (tests["question"] == "interaction")]
    return bool((own["verdict"] == FINDING).any())
