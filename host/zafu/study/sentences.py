"""What is said about a test, and about a table of tests."""

import re
from typing import Any

import pandas as pd

from zafu.analyses import registry
from zafu.numerics.corrections import LEVEL
from zafu.report.amounts import Amount
from zafu.section_labels import shown
from zafu.study.comparisons import ALL, FACTORS
from zafu.study.statistics import Obstacle
from zafu.wording import as_sentence, counted, joined, p_value, rounded

NOTHING = "There was nothing to test: a comparison needs two people or more on each side."


def in_words(tests: pd.DataFrame) -> str:
    """Return a sentence or two about the tests of ``zafu compare``."""
    made = tests.dropna(subset="p")
    if made.empty:
        return why_untested(tests)
    significant = made[made["p_adjusted"] < LEVEL].sort_values("p", kind="stable")
    if significant.empty:
        if len(made) == 1:
            return "The one comparison was not significant."
        return f"None of {len(made)} comparisons was significant."
    clearest = result(significant.iloc[0])
    if len(made) == 1:
        return clearest
    verb = "was" if len(significant) == 1 else "were"
    return f"Of {len(made)} comparisons, {len(significant)} {verb} significant. {clearest}"


def why_untested(tests: pd.DataFrame) -> str:
    """Return why a table holds no p-value."""
    obstacles = set(tests["note"])
    if Obstacle.COVARIATES in obstacles:
        return "Nothing could be tested: there are too many covariates, or they tell the groups."
    return "No measure varied." if Obstacle.NO_VARIATION in obstacles else NOTHING


def result(row: Any) -> str:
    """Tell one test's result, with its size and whatever else may explain it."""
    if row.get("question") == "correlation":
        claim, details = _correlation(row)
    elif row.get("by") in ("section", "condition"):
        claim, details = _change(row)
    elif pd.notna(row.get("change")):
        claim, details = _interaction(row)
    else:
        claim, details = _difference(row)
    if row["test"] == "ancova":
        details.append("adjusted for the covariates")
    details.append(f"corrected p = {p_value(row.get('p_study', row['p_adjusted']))}")
    return f"{as_sentence(claim)} ({'; '.join(details)}){doubts(row)}.{_caveat(row)}"


def direction(row: Any) -> str:
    """Return which way a result goes, in a few words."""
    if row["question"] == "correlation":
        return "positive" if row["r"] > 0 else "negative"
    if row["by"] in ("section", "condition"):
        return "fell" if row["difference"] > 0 else "rose"
    return f"higher in {row['first'] if row['difference'] > 0 else row['second']}"


def from_to(change: str) -> str:
    """Return a test's label such as ``from I to II``, with the sections as they are shown."""
    ends = re.fullmatch("from (.*) to (.*)", change)
    return f"from {shown(ends[1])} to {shown(ends[2])}" if ends else change


def doubts(row: Any) -> str:
    """Return the clause that names the confounds and mismatches of one test, or nothing."""
    listed = ", ".join(row.get(column, "") for column in ("confounds", "mismatches"))
    named = joined([name for name in listed.split(", ") if name])
    return f", but {named} differed too, and may explain it" if named else ""


def _amount(row: Any, sign: int) -> Amount:
    low, high = sorted((sign * row["ci_low"], sign * row["ci_high"]))
    core = registry.core_measures().get(row["measure"]) if "tier" in row else None
    return Amount(sign * row["difference"], low, high, row.get("unit", ""), core)


def _change(row: Any) -> tuple[str, list[str]]:
    amount = _amount(row, sign=-1)  # the table holds the earlier less the later
    course = amount.course_in_words(
        row["first"], row["mean_first"], row["second"], row["mean_second"]
    )
    return f"{row['measure']} {course}", [
        counted(row["n_first"], "person", "people"),
        *_scope(row),
        amount.interval_in_words(),
    ]


def _interaction(row: Any) -> tuple[str, list[str]]:
    amount, ((higher, high), (lower, low)) = _ordered_sides(row)
    larger, smaller = (
        f"by {rounded(mean, signed=True, like=max(abs(high), abs(low)))} {amount.unit}".strip()
        + f" in {side}"
        for side, mean in sorted(((higher, high), (lower, low)), key=lambda each: -abs(each[1]))
    )
    changed = f"{row['measure']} changed {from_to(row['change'])}"
    claim = f"{changed} {larger}, but {smaller}: {amount.in_words()} apart"
    return claim, [*_scope(row), amount.interval_in_words()]


def _difference(row: Any) -> tuple[str, list[str]]:
    amount, ((higher, high), (lower, low)) = _ordered_sides(row)
    claim = f"{row['measure']} was higher in {higher} than in {lower}, by {amount.in_words()}"
    levels = f"{amount.level_in_words(high)} against {amount.level_in_words(low)}"
    return f"{claim}: {levels}", [*_scope(row), amount.interval_in_words()]


def _correlation(row: Any) -> tuple[str, list[str]]:
    who = counted(row["n_first"], "person", "people")
    measure, way = row["measure"], "higher" if row["r"] > 0 else "lower"
    if pd.notna(row["change"]):
        measure = f"the change in {measure} {from_to(row['change'])}"
        way = "more positive" if row["r"] > 0 else "more negative"
    if row["between"] == "visit":
        claim = f"within a person, {measure} was {way} on visits with a higher {row['against']}"
        who = f"{row['visits']:.0f} visits of {who}"
    else:
        claim = f"{measure} was {way} in people with a higher value of {row['against']}"
    return claim, [who, *_scope(row), f"r = {row['r']:.2f}".replace("-", "−")]


def _ordered_sides(row: Any) -> tuple[Amount, list[tuple[str, float]]]:
    """Return the size of a difference, and the name and mean of each side, the higher first."""
    sign = 1 if row["difference"] > 0 else -1
    sides = [(row["first"], row["mean_first"]), (row["second"], row["mean_second"])]
    return _amount(row, sign), sides[::sign]


def _scope(row: Any) -> list[str]:
    """Name the one section or condition that a test is of, where the claim does not."""
    is_of_a_change = pd.notna(row.get("change"))
    return [
        f"in {shown(row[factor])}"
        for factor in FACTORS[1:]
        if pd.notna(row.get(factor)) and row[factor] != ALL and not is_of_a_change
    ]


def _caveat(row: Any) -> str:
    if row.get("p_without_one", 0) >= LEVEL:
        return " That rests on one person."
    # Student's test finds too much where the smaller side varies more.
    student, welch = row.get("p_plain", row["p"]), row.get("welch_p", 0)
    if row.get("between", "group") == "group" and welch >= LEVEL and welch > 2 * student:
        return (
            " Take care: the sides' spreads differ, and Welch's test, which allows for that, gives"
            f" p = {p_value(welch)}."
        )
    return ""
