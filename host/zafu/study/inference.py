"""All of a study's tests, each with its question, its tier and its corrected p-value."""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from zafu.analyses import registry
from zafu.analyses.topics import Contrast
from zafu.study import confounding, models, statistics, tiers
from zafu.study.comparisons import ALL, FACTORS, Comparison, Design, Side, level_score
from zafu.study.correlating import Correlation, correlations
from zafu.study.data import StudyData
from zafu.study.grid import Grid
from zafu.study.measures import OFFERED
from zafu.study.plan import Plan
from zafu.study.roster import PERSON

COLUMNS = [
    *("measure", "by", *FACTORS, *statistics.COLUMNS[1:], "p_study", "between", "change", "topic"),
    *("family", "confounds", "question", "tier", "main", "repeats", "verdict", "unit"),
    *("p_plain", "p_permutation", "against", "r", "p_without_one", "visits", "time_s"),
]
LINKED_TOPICS = ("alpha-maps", "variability", "body")
"""The first is correlated with the others: the heart's rhythm and the skin, as Lo 2009 proposed."""
_BASELINE = "the first section"


class Made(NamedTuple):
    """A comparison or a correlation, with the rows of values that it was made on."""

    test: Comparison | Correlation
    values: pd.DataFrame


def all_tests(data: StudyData, plan: Plan) -> pd.DataFrame:
    """Return the rows of ``tests.csv``. A further column, ``made``, holds a ``Made`` for each."""
    parts = [
        part.assign(topic=topic) for topic in data.measures for part in _tests(topic, data, plan)
    ]
    tests = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    tests = tests.reindex(columns=[*COLUMNS, "p_cautious", "from_baseline", "made"])
    tests = tiers.judged(tests.astype({"main": bool, "measure": object, "topic": object}), plan)
    tests["confounds"] = [
        _doubts(row.made, row.topic, row.measure, data) if row.verdict else ""
        for row in tests.itertuples()
    ]
    return tests[[*COLUMNS, "made"]]


def design_of(topic: str, grid: Grid, data: StudyData) -> Design:
    """Return the levels in which a topic has values."""
    has_values = np.isfinite(grid.values).any(axis=(0, 1, 2))
    return Design(
        groups=list(dict.fromkeys(data.groups[has_values])),
        conditions=grid.conditions,
        sections=grid.sections,
        has_baseline=data.has_baseline,
        of_changes=OFFERED[topic].of_changes,
    )


def linked_means(data: StudyData) -> list[pd.DataFrame]:
    """Return people by measures for the alpha maps and for the body, or nothing without both."""
    means = [
        rows[~rows["measure"].isin(registry.core_measures())]
        .groupby([*PERSON, "measure"])["value"]
        .mean()
        .unstack()
        for topic in LINKED_TOPICS
        if (rows := data.measures.get(topic)) is not None
    ]
    if LINKED_TOPICS[0] not in data.measures or len(means) < 2:
        return []
    return [means[0], pd.concat(means[1:], axis=1)]


def links(data: StudyData) -> pd.DataFrame:
    """Return the correlations of where alpha lay with the body, which are exploratory."""
    found = statistics.correlations(*(linked_means(data) or [pd.DataFrame()] * 2))
    return found.assign(p_study=found["p_adjusted"])


def _tests(topic: str, data: StudyData, plan: Plan) -> Iterator[pd.DataFrame]:
    values = data.measures[topic]
    grid = data.grid(values)
    design = design_of(topic, grid, data)
    yield from _compared(list(design.comparisons()), values, grid, data, plan)
    for correlation in correlations(design, data):
        scores = correlation.scores(Grid.of(values, correlation.unit_of))
        rows = pd.DataFrame(map(correlation.tested, scores)).assign(
            measure=grid.measures, from_baseline=True, **correlation.labels()
        )
        rows["made"] = [Made(correlation, values)] * len(rows)
        yield rows[rows["n_first"] > 0]
    for contrast in OFFERED[topic].contrasts:
        yield from _contrasted(topic, contrast, data, plan)
    if "change" in data.courses.get(topic, ()) and len(grid.sections) > 1:
        yield from _by_minute(data.courses[topic], design, data, plan)


def _compared(
    comparisons: list[Comparison], values: pd.DataFrame, grid: Grid, data: StudyData, plan: Plan
) -> Iterator[pd.DataFrame]:
    for comparison in comparisons:
        columns = models.columns_for(comparison, grid, data, plan.permutations)
        labels = comparison.labels() | {"from_baseline": comparison.is_from_baseline}
        made = [Made(comparison, values)] * len(grid.measures)
        rows = pd.DataFrame({"measure": grid.measures, **labels, **columns, "made": made})
        yield rows[(columns["n_first"] > 0) & (columns["n_second"] > 0)]


def _contrasted(
    topic: str, contrast: Contrast, data: StudyData, plan: Plan
) -> Iterator[pd.DataFrame]:
    """Set two measures against each other within each person, as if they were two sections."""
    values = data.measures[topic]
    values = values[values["measure"].isin(contrast.sides)]
    if values["measure"].nunique() < 2:
        return
    sides = pd.Categorical(values["measure"].map(contrast.sides), list(contrast.sides.values()))
    values = values.assign(measure=contrast.name, section=sides)
    grid = data.grid(values)
    comparisons = [
        dataclasses.replace(each, by=contrast.factor, between=contrast.factor)
        if each.by == "section"
        else each
        for each in design_of(topic, grid, data).comparisons()
        if each.by == "section" or (each.change and each.section not in (ALL, *grid.sections))
    ]
    yield from _compared(comparisons, values, grid, data, plan)


def _by_minute(
    course: pd.DataFrame, design: Design, data: StudyData, plan: Plan
) -> Iterator[pd.DataFrame]:
    """Set each time's value against the baseline's, within each group (Liu 2007, 4.4)."""
    for time_s, rows in course.groupby("time_s"):
        minute = f"minute {time_s / 60:.3g}"
        at_baseline = rows.assign(section=_BASELINE, value=rows["value"] - rows["change"])
        values = pd.concat([rows.assign(section=minute), at_baseline])
        comparisons = [
            Comparison(
                question="change",
                by="minute",
                between="section",
                first=Side(minute, level_score([condition], [minute]), group),
                second=Side(_BASELINE, level_score([condition], [_BASELINE]), group),
                condition=condition,
            )
            for group in design.groups
            for condition in design.conditions
        ]
        for tests in _compared(comparisons, values, data.grid(values), data, plan):
            yield tests.assign(time_s=time_s)


def _doubts(made: Made, topic: str, measure: str, data: StudyData) -> str:
    rows = made.values[made.values["measure"] == measure]
    words = [each.word for each in confounding.confounds_of(made.test, topic, rows, data)]
    if isinstance(made.test, Correlation) and confounding.rests_on_the_groups(
        made.test, rows, data
    ):
        words.append("the group")
    return ", ".join(words)
