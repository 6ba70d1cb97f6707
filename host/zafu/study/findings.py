"""The opening of a study's report: its findings, its leads, and what it could not have found."""

import math

import pandas as pd
from scipy import stats

from zafu.analyses.core import EXPLORATORY, PRIMARY
from zafu.numerics.corrections import LEVEL
from zafu.report.page import Chapter
from zafu.report.part import Part, Table, rendered
from zafu.study import pictures, sentences
from zafu.study.data import StudyData
from zafu.study.inference import LINKED_TOPICS
from zafu.study.statistics import Obstacle
from zafu.study.tiers import FINDING, LEAD, is_asked
from zafu.wording import counted, joined

COLUMNS = (
    "topic measure by family p p_study sentence question tier direction estimate ci_low ci_high"
    " unit first second change against r people confounds mismatches"
).split()
_QUESTIONS = {
    "interaction": "a change that differs between groups or conditions",
    "change": "a change over everybody",
    "group": "a difference between groups",
    "correlation": "a correlation",
}
"""In the order in which they are told."""
_NONE = {
    "change": "No change over everybody was found.",
    "group": "No difference between the groups was found.",
    "interaction": "No change was found to differ between groups or conditions.",
    "correlation": "No correlation was found.",
}
_MOST_LEADS_TOLD = 5
_POWER = 0.8
_HOPELESS_SDS = 3.0  # closing the eyes, about the largest effect in the EEG, gives some 2


def chapter(tests: pd.DataFrame, links: pd.DataFrame, data: StudyData) -> Chapter:
    """Return the findings, the primary ones first, and the leads below them."""
    findings = _told(tests[tests["verdict"] == FINDING])
    leads = pd.concat([_told(tests[tests["verdict"] == LEAD]), _linked(links)], ignore_index=True)
    leads = leads.sort_values("p", kind="stable")
    asked = tests[is_asked(tests)]
    main = asked[asked["tier"] != EXPLORATORY].dropna(subset="p")
    limits = _limits(main)
    summary = _summary(asked, main, findings, leads)
    part = Part(
        " ".join([summary, *(text for text, is_hopeless in limits if is_hopeless)]),
        rendered(pictures.findings(findings, data)),
        [
            Table("findings", "Every finding", findings[COLUMNS]),
            Table("leads", "Every lead", leads[COLUMNS]),
        ],
        results={"findings": list(findings["sentence"]), "leads": list(leads["sentence"])},
        points=[
            f"{row.sentence} This is a primary measure." if row.tier == PRIMARY else row.sentence
            for row in findings.itertuples()
        ],
        leads=list(leads.drop_duplicates("topic")["sentence"].head(_MOST_LEADS_TOLD)),
    )
    if possible := [text for text, is_hopeless in limits if not is_hopeless]:
        part.notes.append(
            "No finding does not mean no effect. To be found four times in five with these people,"
            f" {joined(possible)}. Naming a few measures in advance, with --primary, finds smaller"
            " ones."
        )
    return Chapter("findings", "Findings", "done", part=part)


def _told(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows as they are told. A change's estimate is the later less the earlier."""
    order = [rows["tier"] != PRIMARY, rows["question"].map(list(_QUESTIONS).index), rows["p"]]
    keys = pd.concat(order, axis=1, ignore_index=True)
    rows = rows.loc[keys.sort_values(list(keys), kind="stable").index]
    is_change = rows["by"].isin(("section", "condition"))
    is_between_groups = rows["between"] == "group"
    return rows.assign(
        sentence=[sentences.result(row) for _, row in rows.iterrows()],
        direction=[sentences.direction(row) for _, row in rows.iterrows()],
        estimate=rows["difference"].mask(is_change, -rows["difference"]),
        ci_low=rows["ci_low"].mask(is_change, -rows["ci_high"]),
        ci_high=rows["ci_high"].mask(is_change, -rows["ci_low"]),
        people=rows["n_first"] + rows["n_second"].where(is_between_groups, 0),
    )


def _linked(links: pd.DataFrame) -> pd.DataFrame:
    rows = links[links["p_study"] < LEVEL].rename(columns={"n": "n_first"})
    rows = rows.assign(
        topic=LINKED_TOPICS[0],
        by="correlation",
        between="person",
        question="correlation",
        tier=EXPLORATORY,
        family="study",
        test="pearson",
        confounds="",
        mismatches="",
    )
    unused = ["change", "difference", "ci_low", "ci_high", "n_second", "unit", "first", "second"]
    return _told(rows.reindex(columns=[*rows, *unused]))


def _summary(
    asked: pd.DataFrame, main: pd.DataFrame, findings: pd.DataFrame, leads: pd.DataFrame
) -> str:
    if asked["p"].isna().all():
        return sentences.why_untested(asked)
    kind = "primary and core" if (main["tier"] == PRIMARY).any() else "core"
    measures = counted(main["measure"].nunique(), f"{kind} measure")
    text = f"There is no finding in the {measures}."
    if main.empty:
        text = "No core measure was tested, so there is no finding."
    elif len(findings):
        text = f"The {measures} gave {counted(len(findings), 'finding')}."
        unanswered = set(main["question"]) - set(findings["question"])
        text += "".join(f" {words}" for question, words in _NONE.items() if question in unanswered)
    if len(leads):
        text += f" The exploratory measures gave {counted(len(leads), 'lead')}."
    return text


def _limits(main: pd.DataFrame) -> list[tuple[str, bool]]:
    """Say for each question how large an effect must be, and whether that is out of reach."""
    limits = []
    for question, rows in main.groupby("question", sort=False):
        words = _QUESTIONS[str(question)]
        if (rows["note"] == Obstacle.TOO_FEW_TO_PERMUTE).all():
            limits.append((f"With so few people, {words} cannot pass the permutation test.", True))
            continue
        df = rows["df"].median()
        needed_t = stats.t.isf(LEVEL / 2 / len(rows), df) + stats.norm.ppf(_POWER)
        if question == "correlation":
            needed_r = needed_t / math.sqrt(needed_t**2 + df)
            limits.append((f"{words} must be about r = {needed_r:.2f}", False))
            continue
        needed_sds = needed_t * (rows["effect_size"] / rows["t"]).median()
        size = f"about {needed_sds:.1f} standard deviations"
        if needed_sds > _HOPELESS_SDS:
            limits.append((f"With so few people, {words} cannot pass unless it is {size}.", True))
        else:
            limits.append((f"{words} must be {size}", False))
    return limits
