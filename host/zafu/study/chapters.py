"""The chapters of a study's report, one for each topic."""

import pandas as pd

from zafu.numerics.corrections import LEVEL
from zafu.report.page import Chapter
from zafu.report.part import Part, Table, rendered
from zafu.section_labels import shown
from zafu.study import headings, measures, pictures, sentences, statistics
from zafu.study.comparisons import FACTORS
from zafu.study.data import StudyData
from zafu.study.inference import linked_means
from zafu.study.maps import DifferenceMap
from zafu.study.measures import OFFERED
from zafu.study.roster import WHO
from zafu.study.tiers import FINDING, LEAD, is_asked
from zafu.wording import counted, joined, listed, p_value


def topic(name: str, data: StudyData, tests: pd.DataFrame, why: str = "") -> Chapter:
    """Return one topic's chapter, from the tests of the whole study.

    ``why`` is the reason for which recordings lack its method.
    """
    offered, groups = OFFERED[name], list(dict.fromkeys(data.groups))
    if name not in data.measures:
        reason = f"No recording gave this measure. {why}".strip()
        return Chapter(name, offered.title, "skipped", reason=reason)
    rows, own_tests = data.measures[name], tests[tests["topic"] == name]
    values = rows[[*WHO, "section", "measure", "value", "unit"]]
    values = values.assign(visit=rows["recording"].map(data.recordings["visit"]))
    means = statistics.means(values, list(FACTORS))
    saved_tests = own_tests.drop(columns=["topic", "made"])
    part = Part(
        _of_confounds(tests) if offered.confound else _of_measures(own_tests),
        rendered([pictures.points(values, groups)]),
        [
            Table("means", "Means and standard deviations", means, headings.means_by_group(means)),
            Table("tests", "Tests", saved_tests, headings.main_tests(own_tests), headings.HEADINGS),
            Table("measures", "Each person's values", values),
        ],
    )
    lacking = data.people.drop(data.person_of[rows["recording"]].unique())
    if len(lacking):
        part.notes.append(
            f"Only {len(data.people) - len(lacking)} of {len(data.people)} people gave this"
            f" measure. It is missing for {listed(list(lacking['participant']), 6)}."
        )
    if offered.note:
        part.notes.append(offered.note)
    course, timed = offered.course, data.courses.get(name)
    if course and timed is not None and timed[course.over].nunique() > 1:
        minutes = own_tests[own_tests["by"] == "minute"].drop(columns="made")
        marked = minutes if len(minutes) else None
        picture = pictures.courses(
            timed, course.axis, course.caption, over=course.over, tests=marked
        )
        part.pictures += rendered([picture])
        part.tables.append(Table("course", "Each person's curves", timed.drop(columns="recording")))
    return Chapter(name, offered.title, "done", part=part, folded=True)


def add_gallery(chapter: Chapter, data: StudyData, places: pd.DataFrame) -> None:
    """Add everybody's own scalp map to a topic that has such."""
    shown = OFFERED[chapter.name].gallery
    if not (shown and chapter.part):
        return
    rows = measures.gathered(data.recordings, measures.gallery, chapter.name)
    if len(rows):
        chapter.part.pictures += rendered([pictures.gallery(rows, places, shown.caption)])
        chapter.part.tables.append(
            Table("maps", "Each person's map", rows.drop(columns="recording"))
        )


def _of_measures(tests: pd.DataFrame) -> str:
    asked = tests[is_asked(tests)]
    if asked["p"].isna().all():
        return sentences.why_untested(asked)
    told = []
    for verdict in (FINDING, LEAD):
        rows = asked[asked["verdict"] == verdict].sort_values("p", kind="stable")
        if len(rows):
            measures = listed(list(rows["measure"].unique()), 4)
            told.append(f"{counted(len(rows), verdict)}, in {measures}")
    if not told:
        return f"No finding or lead, in {counted(asked['p'].count(), 'test')}."
    return "; ".join(told) + "."


def _of_confounds(tests: pd.DataFrame) -> str:
    of_findings = tests["confounds"][tests["verdict"] == FINDING]
    blamed = dict.fromkeys(name for names in of_findings for name in names.split(", "))
    if named := [name for name in blamed if name and name != "the group"]:
        return f"A finding may be due to {joined(named, 'or')}. Its sentence says so."
    return "None of these could explain a finding."


def scalp_maps(maps: list[DifferenceMap], table: pd.DataFrame) -> Chapter:
    """Return the maps of differences, with a sentence for each significant cluster."""
    chapter = Chapter("maps", "Where power differed", "skipped")
    if not maps:
        chapter.reason = (
            "This needs spectra, a comparison, and four named electrodes that all share."
        )
        return chapter
    told = [_cluster(row) for _, row in table[table["p_study"] < LEVEL].iterrows()]
    chapter.status, chapter.folded = "done", not told
    chapter.meaning = "Each map shows the head from above, with the nose at the top."
    chapter.part = Part(
        f"Of {len(maps)} maps, {len(told) or 'none'} had a significant cluster of electrodes.",
        rendered([pictures.differences(maps, table)]),
        [Table("clusters", "Each map's strongest cluster", table, headings=headings.HEADINGS)],
        [
            "The maps show where an effect lies, and add no finding. A cluster shows that two maps"
            " differ, not where its edge is. They are not adjusted for covariates."
        ],
        points=told,
    )
    maps_alike = table.groupby("question")["p"].transform("size")
    if hopeless := sum(each.least_p * n >= LEVEL for each, n in zip(maps, maps_alike, strict=True)):
        chapter.part.summary += f" With so few people, {hopeless} of them cannot pass the test."
    return chapter


def _cluster(row: pd.Series) -> str:
    is_higher_first = row["difference"] > 0
    higher, lower = (row["first"], row["second"])[:: 1 if is_higher_first else -1]
    power = f"{row['measure']} power"
    if row["question"] == "change":
        verb = "fell" if is_higher_first else "rose"
        claim = f"{power} {verb} from {shown(row['first'])} to {shown(row['second'])}"
    elif row["question"] == "interaction":
        change = f"the change in {power} {sentences.from_to(row['change'])}"
        claim = f"{change} was higher in {higher} than in {lower}"
    else:
        claim = f"{power} was higher in {higher} than in {lower}"
    channels = listed(row["channels"].split(), 6)
    return (
        f"On the scalp, {claim} (by {abs(row['difference']):.2g} dB around {channels};"
        f" corrected p = {p_value(row['p_study'])}){sentences.doubts(row)}."
    )


def correlations(data: StudyData, links: pd.DataFrame) -> Chapter:
    """Return the links between where alpha lay and the heart or the skin."""
    chapter = Chapter("correlations", "Alpha maps and the body", "skipped")
    chapter.reason = "This needs alpha maps and a pulse or the skin, from three people or more."
    if links["p"].notna().any():
        left, right = linked_means(data)
        strongest = links.dropna(subset="p").nsmallest(3, "p")
        chapter.status, chapter.folded = "done", True
        chapter.part = Part(
            f"Of {links['p'].count()} links between where alpha lay and the heart or the skin,"
            f" {(links['p_study'] < LEVEL).sum() or 'none'} gave a lead.",
            rendered([pictures.scatters(left, right, strongest, list(dict.fromkeys(data.groups)))]),
            [Table("correlations", "Correlations", links, headings=headings.HEADINGS)],
            ["Each person counts once, by their mean. Groups are pooled, and may differ in both."],
        )
    return chapter
