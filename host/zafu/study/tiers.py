"""Sorting a study's tests into tiers, and correcting each family for its size."""

import numpy as np
import pandas as pd

from zafu.analyses import registry
from zafu.analyses.core import CONFOUND, CORE, EXPLORATORY, PRIMARY
from zafu.numerics.corrections import LEVEL, false_discovery, holm
from zafu.study.measures import OFFERED
from zafu.study.plan import Plan

FINDING, LEAD = "finding", "lead"
_SAME_TEST = [
    "by",
    "between",
    "change",
    "group",
    "condition",
    "section",
    "first",
    "second",
    "against",
]


def judged(tests: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Add each test's ``tier``, ``p_study`` and ``verdict``, with the columns that explain them."""
    cores = registry.core_measures()
    named = plan.primary_measures(tests)
    tests = tests.assign(
        unit=[cores[name].table_unit if name in cores else "" for name in tests["measure"]],
        repeats=_repeats(tests, named),
    )
    told_as = tests["repeats"].where(tests["repeats"] != "", tests["measure"])
    confound_topics = [name for name, topic in OFFERED.items() if topic.confound]
    tests["tier"] = np.select(
        [
            told_as.isin(named),
            tests["topic"].isin(confound_topics),
            told_as.isin(cores) & tests["from_baseline"].astype(bool),
        ],
        [PRIMARY, CONFOUND, CORE],
        EXPLORATORY,
    )
    tests["family"] = np.where(tests["tier"] == PRIMARY, "primary", "study")
    tests["p_adjusted"] = tests.groupby("topic")["p"].transform(false_discovery)
    tests["p_study"] = _corrected(tests)
    holds = (tests["p_study"] < LEVEL) & is_asked(tests)
    # Among hundreds of skewed measures, some always have one far person who makes a correlation.
    is_exploratory, rests_on_one = tests["tier"] == EXPLORATORY, tests["p_without_one"] >= LEVEL
    is_finding, is_lead = holds & ~is_exploratory, holds & is_exploratory & ~rests_on_one
    tests["verdict"] = np.select([is_finding, is_lead], [FINDING, LEAD], "")
    return tests


def is_asked(tests: pd.DataFrame) -> pd.Series:
    """Return which tests can give a finding or a lead: no detail, repeat or confound can."""
    return tests["main"] & (tests["repeats"] == "") & (tests["tier"] != CONFOUND)


def _repeats(tests: pd.DataFrame, primary: set[str]) -> pd.Series:
    """Name the measure that is told in place of each, where two say the same.

    That is the core one, unless the user named only its twin as primary.
    """
    told_as: dict[str, str] = {}
    present = set(tests["measure"])
    for name, core in registry.core_measures().items():
        if name not in present:
            continue
        twins = [twin for twin in core.study_twins if twin in present]
        chosen = next((each for each in (name, *twins) if each in primary), name)
        told_as |= {other: chosen for other in (name, *twins) if other != chosen}
    return pd.Series([told_as.get(name, "") for name in tests["measure"]], tests.index, object)


def _corrected(tests: pd.DataFrame) -> pd.Series:
    p, is_told = tests["p_cautious"].astype(float), tests["repeats"] == ""
    corrected = pd.Series(np.nan, tests.index)
    # Primary measures are one family. The other tiers have one for each question.
    question = tests["question"].where(tests["tier"] != PRIMARY, "")
    for (tier, is_main, _), family in p[is_told].groupby([tests["tier"], tests["main"], question]):
        correct = false_discovery if tier == EXPLORATORY and is_main else holm
        corrected[family.index] = correct(family)
    # A measure that repeats another adds no test, and is never surer than that one.
    keys = tests[_SAME_TEST].astype(object).fillna("")
    told = keys.assign(told=tests["measure"], p_told=corrected)[is_told]
    twins = keys.assign(told=tests["repeats"]).merge(told.drop_duplicates([*keys, "told"]), "left")
    corrected = corrected.where(is_told, np.maximum(p, twins["p_told"].to_numpy(float)))
    return corrected.mask(tests["p_permutation"] > corrected, tests["p_permutation"])
