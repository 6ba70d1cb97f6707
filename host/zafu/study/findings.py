"""The opening of a study's report: its findings, its leads, and what it could not have found."""

import math

import pandas as pd
from scipy import stats

from zafu.analyses import registry
from zafu.analyses.core import EXPLORATORY, PRIMARY
from zafu.numerics.corrections import LEVEL
from zafu.report.headline import rose_and_fell
from zafu.report.page import Card, Chapter, Opening
from zafu.report.part import Part, Table, rendered
from zafu.section_labels import shown
from zafu.study import pictures, sentences
from zafu.study.data import StudyData
from zafu.study.headings import HEADINGS
from zafu.study.inference import LINKED_TOPICS
from zafu.study.statistics import Obstacle
from zafu.study.tiers import FINDING, LEAD, is_asked
from zafu.wording import as_sentence, counted, joined

COLUMNS = (
    "topic measure by family p p_study sentence question tier direction estimate ci_low ci_high"
    " unit first second change against r people confounds mismatches"
).split()
_QUESTIONS = {
    "interaction": "a difference in change",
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
_SHOWN = ["measure", "question", "direction", "estimate", "unit", "ci_low", "ci_high", "p_study"]
_MOST_CLAIMS, _MOST_CARDS, _MOST_LEADS_TOLD = 4, 20, 5
_POWER = 0.8
_HOPELESS_SDS = 3.0  # closing the eyes, about the largest effect in the EEG, gives some 2


def opening(tests: pd.DataFrame, links: pd.DataFrame, data: StudyData) -> tuple[Opening, Chapter]:
    """Return the first screen with a card for each finding, and the chapter of leads.

    The chapter's part holds both tables, and what ``results.json`` says of them.
    """
    findings = _told(tests[tests["verdict"] == FINDING])
    leads = pd.concat([_told(tests[tests["verdict"] == LEAD]), _linked(links)], ignore_index=True)
    leads = leads.sort_values("p", kind="stable")
    asked = tests[is_asked(tests)]
    main = asked[asked["tier"] != EXPLORATORY].dropna(subset="p")
    limits = _limits(main)
    hopeless = [text for text, is_hopeless in limits if is_hopeless]
    summary = " ".join([_headline(asked, main, findings), *hopeless])
    first = Opening(summary, cards=_cards(findings, data))
    if len(main):
        first.answers["How sure"] = (
            f"{counted(main['measure'].nunique(), 'measure')} fixed in advance were tested."
            " A finding has a corrected p under 0.05: for each question asked, chance alone"
            " gives one in about 5 % of studies, or fewer."
        )
    if possible := [text for text, is_hopeless in limits if not is_hopeless]:
        first.answers["What could be missed"] = (
            f"To be found four times in five with these people, {joined(possible)}."
        )
    part = Part(
        f"The exploratory measures gave {counted(len(leads), 'lead')}."
        if len(leads)
        else "There is none.",
        tables=[
            Table("findings", "Every finding", findings[COLUMNS], findings[_SHOWN], HEADINGS),
            Table("leads", "Every lead", leads[COLUMNS], leads[_SHOWN], HEADINGS),
        ],
        results={"findings": list(findings["sentence"]), "leads": list(leads["sentence"])},
        points=list(leads.drop_duplicates("topic")["sentence"].head(_MOST_LEADS_TOLD)),
    )
    meaning = (
        "A lead comes from the hundreds of exploratory measures. It is worth a study of its own,"
        " and is no finding."
    )
    return first, Chapter("findings", "Leads", "done", part=part, meaning=meaning)


def _cards(findings: pd.DataFrame, data: StudyData) -> list[Card]:
    cores, explained, cards = registry.core_measures(), set(), []
    drawn = findings.assign(is_partial=_is_partial(findings)).head(_MOST_CARDS)
    images = rendered(pictures.finding(row, data) for row in drawn.itertuples())
    for row, image in zip(drawn.itertuples(), images, strict=True):
        notes = ["This is a primary measure."] if row.tier == PRIMARY else []
        if row.is_partial:
            notes.append("It is an average over sides that changed differently, as told above.")
        if row.measure in cores and row.measure not in explained:
            notes.append(cores[row.measure].meaning)
        if row.unit == "dB" and row.unit not in explained:
            notes.append("Power is in decibels (dB): 3 dB more is twice as much.")
        explained |= {row.measure, row.unit}
        cards.append(Card(row.sentence, " ".join(notes), image))
    if rest := len(findings) - len(drawn):
        cards.append(Card(f"{rest} more are in the table of findings.", "", None))
    return cards


def _is_partial(findings: pd.DataFrame) -> pd.Series:
    """Mark the averages of a measure in which the groups or conditions changed differently."""
    interacting = findings["measure"][findings["question"] == "interaction"]
    return findings["question"].isin(("change", "group")) & findings["measure"].isin(interacting)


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


def _headline(asked: pd.DataFrame, main: pd.DataFrame, findings: pd.DataFrame) -> str:
    """Name the findings in a sentence for each question, and then the questions that had none."""
    if asked["p"].isna().all():
        return sentences.why_untested(asked)
    if main.empty:
        return "No core measure was tested, so there is no finding."
    if findings.empty:
        return f"There is no finding in the {counted(main['measure'].nunique(), 'main measure')}."
    told = findings[~_is_partial(findings)]
    keys = told[["question", "first", "second", "change", "against"]].astype(str)
    claims = [
        as_sentence(_claim(rows))
        for _, rows in told.groupby([keys[n] for n in keys], sort=False, dropna=False)
    ]
    unanswered = set(main["question"]) - set(findings["question"])
    nothing = [words for question, words in _NONE.items() if question in unanswered]
    return " ".join([*claims[:_MOST_CLAIMS], *nothing])


def _claim(rows: pd.DataFrame) -> str:
    """Tell the findings of one comparison, without their sizes."""
    row, measures = rows.iloc[0], joined(list(rows["measure"]))
    first, second = shown(str(row["first"])), shown(str(row["second"]))
    if row["question"] == "correlation":
        what = f"the change in {measures}" if pd.notna(row["change"]) else measures
        return f"{what} went with {row['against']}."
    if row["by"] in ("section", "condition"):
        changed = rose_and_fell(zip(rows["measure"], rows["estimate"] > 0, strict=True))
        return f"from {first} to {second}: {changed}."
    if pd.notna(row["change"]):
        # The side that changed more is named first, since a control group changes little.
        is_first = (rows["mean_first"].abs() >= rows["mean_second"].abs()).mean() >= 0.5
        changed = rose_and_fell(
            zip(rows["measure"], (rows["estimate"] > 0) == is_first, strict=True)
        )
        one, other = (first, second) if is_first else (second, first)
        return f"{sentences.from_to(row['change'])}, in {one} compared with {other}: {changed}."
    higher = rows["estimate"] > 0
    return (
        "; ".join(
            f"{joined(list(rows['measure'][is_higher]))}"
            f" {'was' if is_higher.sum() == 1 else 'were'}"
            f" higher in {one} than in {other}"
            for is_higher, one, other in ((higher, first, second), (~higher, second, first))
            if is_higher.any()
        )
        + "."
    )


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
