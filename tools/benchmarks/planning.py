"""How often a study finds an effect that is planted in one group's second section.

Eighteen real rests are analysed by ``run_study``, with and without each effect. Each simulated
study deals the people into groups anew, tosses a coin for which half of a rest comes first, and
goes through the same tests and corrections as any other.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

from tools import real_data
from tools.benchmarks import Figure, UnavailableError
from tools.benchmarks._people import EFFECTS, Effect, rest_files
from zafu.analyses import registry
from zafu.study import group_report, inference
from zafu.study.data import StudyData
from zafu.study.plan import Plan
from zafu.study.run import run_study
from zafu.study.tiers import FINDING

_STUDIES = 100
_CORE_METHODS = ("rhythms", "spectra", "vep", "pulse")
_SECTIONS = ["I", "II"]


def measure() -> Iterator[Figure]:
    if not rest_files():
        raise UnavailableError(real_data.MISSING)
    without_effect: dict[tuple[int, str], pd.DataFrame] = {}
    for effect in EFFECTS:
        key = effect.flashes, effect.other_method
        if key not in without_effect:
            without_effect[key] = _analysed(effect, 0)
        plain = without_effect[key]
        for size in effect.sizes:
            planted = _analysed(effect, size)
            before, after = (
                rows["value"][rows["measure"] == effect.measure].mean() for rows in (plain, planted)
            )
            yield Figure(f"{effect.label.format(size)}: {effect.measure} moves by", after - before)
            for each, primary in ((9, False), (9, True), (25, False), (25, True)):
                if primary or not effect.other_method:
                    found = joblib.Parallel(2)(
                        joblib.delayed(_is_found)(
                            plain, planted, effect.measure, each, primary, seed
                        )
                        for seed in range(_STUDIES)
                    )
                    tier = "primary" if primary else "core"
                    label = f"  found with {each} a group, as a {tier} measure"
                    yield Figure(label, 100 * float(np.mean(found)), "%")


def _analysed(effect: Effect, size: float) -> pd.DataFrame:
    """Return everybody's core measures, and the effect's own, in both halves of their rest."""
    with tempfile.TemporaryDirectory() as folder:
        sheet, lines = Path(folder, "sheet.csv"), ["participant,group,file"]
        for number, file in enumerate(rest_files()):
            effect.recording(file, size, number).save(f"{folder}/{number}_raw.fif", verbose="error")
            lines.append(f"{number},all,{number}_raw.fif")
        sheet.write_text("\n".join(lines))
        only = [effect.other_method] if effect.other_method else _CORE_METHODS
        recordings = run_study(sheet, Path(folder, "study"), only=only, figures=False)
        measures = group_report.read_data(sheet, recordings, Plan()).measures
    rows = pd.concat(rows.assign(topic=topic) for topic, rows in measures.items())
    rows = rows[rows["measure"].isin([*registry.core_measures(), effect.measure])]
    return rows.astype({"participant": int, "section": str})[
        ["topic", "measure", "participant", "section", "value"]
    ]


def _is_found(
    plain: pd.DataFrame, planted: pd.DataFrame, measure: str, each: int, primary: bool, seed: int
) -> bool:
    """Run one study. For more people than there are, they are drawn with replacement."""
    random, people = np.random.default_rng(seed), len(rest_files())
    drawn = random.choice(people, 2 * each, replace=2 * each > people)
    recordings = pd.DataFrame(
        {"participant": np.arange(2 * each), "group": ["meditators"] * each + ["controls"] * each}
    ).assign(condition="all", visit="")
    pieces = []
    for number, person in enumerate(drawn):
        sources = plain, planted if number < each else plain
        for name, half, rows in zip(_SECTIONS, random.permutation(_SECTIONS), sources, strict=True):
            own = rows[(rows["participant"] == person) & (rows["section"] == half)]
            pieces.append(own.assign(recording=number, section=name, condition="all"))
    values = pd.concat(pieces).astype({"section": pd.CategoricalDtype(_SECTIONS)})
    data = StudyData(recordings, dict(list(values.groupby("topic"))))
    tests = inference.all_tests(data, Plan(primary=(measure,) if primary else ()))
    own = tests[(tests["measure"] == measure) & (tests["question"] == "interaction")]
    return bool((own["verdict"] == FINDING).any())
