"""A study's methods paragraph, written from the tests that were made."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from zafu.analyses.core import CORE, EXPLORATORY, PRIMARY
from zafu.analyses.registry import CLEANING, METHODS, method
from zafu.report import methods
from zafu.report.parameters import chosen_settings, shared_settings
from zafu.study.data import StudyData
from zafu.study.models import UNEVEN
from zafu.study.plan import Plan
from zafu.study.roster import WHO
from zafu.study.tiers import is_asked
from zafu.wording import counted, joined, listed

_TESTS = {
    "mixed anova": "A change over everybody was tested as the main effect of a mixed ANOVA, with"
    " the groups weighted equally.",
    "paired": "Sections or conditions were compared by paired t-tests.",
    "student": "Groups were compared by Student's t-tests.",
    "ancova": "Comparisons were adjusted for {covariates} by ANCOVA.",
    "pearson": "Each person's mean was correlated with {correlate} (Pearson's r).",
    "within people": "Correlations from visit to visit came from a linear model with an intercept"
    " for each person.",
}


def groups_in_words(recordings: pd.DataFrame) -> str:
    """Return each group with its number of people."""
    people = recordings.groupby("group", sort=False)["participant"].nunique()
    if list(people.index) == ["all"]:
        return counted(people.iloc[0], "person", "people")
    return ", ".join(f"{name} ({counted(n, 'person', 'people')})" for name, n in people.items())


def paragraph(
    data: StudyData,
    results: list[dict[str, Any]],
    parameters: dict[str, Any],
    tests: pd.DataFrame,
    plan: Plan,
    *,
    mapped: bool,
) -> str:
    """Describe the analyses that gave a result, and the tests that gave a p-value."""
    sentences = [
        f"In all, {counted(len(data.recordings), 'recording')} of"
        f" {groups_in_words(data.recordings)} were analysed with {methods.SOFTWARE}.",
        *_analyses(results, parameters),
        *_tests(data, tests.dropna(subset="p"), plan),
    ]
    if mapped:
        sentences.append(
            "Scalp maps of band power had cluster permutation tests, with Holm's correction."
        )
    return " ".join(sentences)


def done(results: list[dict[str, Any]]) -> list[str]:
    """Return the names of the methods that gave a result in some recording."""
    entries = [entry for result in results for entry in result["analyses"].items()]
    folders = {folder for folder, entry in entries if entry["status"] == "done"}
    return [name for name in (CLEANING, *METHODS) if method(name).folder in folders]


def _analyses(results: list[dict[str, Any]], parameters: dict[str, Any]) -> Iterator[str]:
    shared, cleaning = shared_settings(parameters)
    if shared.use_channels:
        yield f"Only the channels {listed(list(shared.use_channels), 64)} were used."
    if shared.reference:
        yield f"The EEG was re-referenced to {shared.reference}."
    chosen = {CLEANING: cleaning, **chosen_settings(None, parameters)}
    yield from methods.described(
        {name: each for name, each in chosen.items() if name in done(results)}
    )


def _tests(data: StudyData, made: pd.DataFrame, plan: Plan) -> Iterator[str]:
    if made.empty:
        yield "No statistical test could be made."
        return
    if data.recordings.duplicated(WHO).any():
        yield "A person's several visits in one condition were averaged before any comparison."
    names = {"covariates": joined(list(plan.covariates)), "correlate": joined(list(plan.correlate))}
    for test, sentence in _TESTS.items():
        if (made["test"] == test).any():
            yield sentence.format(**names)
    if plan.covariates and (made["question"] == "correlation").any():
        yield f"Correlations were partial, with {names['covariates']} held still."
    sizes = data.people["group"].value_counts()
    if sizes.max() > UNEVEN * sizes.min() and made["test"].isin(("student", "mixed anova")).any():
        yield "Since the groups differ in size, a test without a pooled variance had to agree."
    yield "All tests were two-sided."
    if made["p_permutation"].notna().any():
        yield f"A comparison also had to pass a test of up to {plan.permutations} permutations."
    measures = made[is_asked(made)].groupby("tier")["measure"].unique()
    if PRIMARY in measures:
        yield f"The primary measures ({listed(list(measures[PRIMARY]))}) had Holm's correction."
    if CORE in measures:
        yield (
            f"The core measures ({listed(list(measures[CORE]), 20)}) had Holm's correction within"
            " each question."
        )
    if EXPLORATORY in measures:
        yield "Other measures were exploratory, with Benjamini and Hochberg's correction."
