"""The group report of a study."""

import collections
import dataclasses
import json
from pathlib import Path
from typing import Any

import pandas as pd

from zafu import __version__
from zafu.drawing import look
from zafu.errors import ZafuError
from zafu.report.facts import planted
from zafu.report.methods import references
from zafu.report.output import write_json, write_table
from zafu.report.page import Chapter, Page, write_page
from zafu.section_labels import showing
from zafu.study import cautions, chapters, columns, findings, inference, maps, measures, methods
from zafu.study.data import StudyData
from zafu.study.mismatches import mismatches
from zafu.study.plan import Plan
from zafu.study.roster import condition_order, roster_of
from zafu.study.setups import setups
from zafu.study.tiers import is_asked
from zafu.study.wide import wide_tables
from zafu.wording import as_sentence, counted, listed, spelled_as

_TABLES = (
    "tests",
    "means",
    "measures",
    "course",
    "correlations",
    "clusters",
    "maps",
    "findings",
    "leads",
)
_MAIN_TABLES = ("measures-wide.csv", "measures-wide-columns.csv", "tests.csv", "means.csv")


def read_results(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Return the ``results.json`` of each row, which must have been analysed."""
    return [json.loads((f / "results.json").read_text(encoding="utf-8")) for f in rows["folder"]]


def read_data(sheet: Path, recordings: pd.DataFrame, plan: Plan) -> StudyData:
    """Return the numbers of the rows that were analysed."""
    data = StudyData(
        recordings=recordings.assign(visit=recordings.get("visit", "")),
        measures=measures.by_topic(recordings, measures.measures, plan.baseline),
        courses=measures.by_topic(recordings, measures.course, plan.baseline),
        has_baseline=plan.baseline is not None,
    )
    if not (plan.covariates or plan.correlate):
        return data
    roster = roster_of(sheet)
    return dataclasses.replace(
        data,
        covariates=columns.covariates(roster, plan.covariates),
        correlates=columns.correlates(roster, plan.correlate),
    )


def write_report(
    sheet: Path, out: Path, rows: pd.DataFrame, settings: dict[str, Any], plan: Plan | None = None
) -> None:
    """Write the page and the tables, from the sheet's rows with their outcomes."""
    good = rows[rows["status"] != "failed"]
    reports = [f"recordings/{f.name}/report.html" if f else "" for f in rows["folder"]]
    write_table(out / "recordings.csv", rows.drop(columns="folder").assign(report=reports))
    if good.empty:
        raise ZafuError(f"No recording could be analysed. The first: {rows['reason'].iloc[0]}")
    results = read_results(good)
    plan = _completed(plan or Plan(), good, results)
    data = read_data(sheet, good, plan)
    setup = setups(data.recordings, results)
    tests, links = inference.all_tests(data, plan), inference.links(data)
    tests["mismatches"] = mismatches(tests, setup)
    warned = cautions.cautions(setup) + _overlaps(data)
    if len(good) < len(rows):
        warned.append(f"{len(rows) - len(good)} of {len(rows)} recordings could not be analysed.")
    with showing(_section_labels(results)):
        opening, leads = findings.opening(tests, links, data)
        scalp, topics = _chapters(data, setup, tests, links, plan, results)
        _write_tables(out, [leads, scalp, *topics])
        wide, dictionary = wide_tables(
            data, roster_of(sheet).table if sheet.exists() else pd.DataFrame()
        )
        write_table(out / "measures-wide.csv", wide)
        write_table(out / "measures-wide-columns.csv", dictionary)
        parameters = settings.get("parameters") or {}
        paragraph = methods.paragraph(
            data, results, parameters, tests, plan, mapped=bool(scalp.part)
        )
        opening.answers = {"Who": _who(data), "Signal": _signal(results), **opening.answers}
        opening.planted = planted(results[0]["session"])
        simulated = sum(result["simulated"] for result in results)
        names = rows["participant"] + (" " + rows["condition"]).replace(" all", "")
        page = Page(
            title=f"The study in {sheet.resolve().name}",
            banner=f"{simulated} of these {len(good)} recordings are simulated."
            if simulated
            else "",
            cautions=warned,
            opening=opening,
            chapters=[scalp, leads, *_those_run(topics, results)],
            folded_summary=_nothing_found(topics, tests),
            facts=_facts(rows, results, plan),
            links={
                "Tables": [(name, name) for name in _MAIN_TABLES],
                "Each recording's report": [
                    each for each in zip(names, reports, strict=True) if each[1]
                ],
            },
            methods=paragraph,
            references=references(methods.done(results)),
        )
        write_page(out / "report.html", page)
    write_json(
        out / "results.json",
        {
            "zafu_version": __version__,
            **settings,
            **dataclasses.asdict(plan),
            "cautions": warned,
            "summary": opening.headline,
            **(leads.part.results if leads.part else {}),
            "topics": {c.name: c.part.summary if c.part else c.reason for c in (scalp, *topics)},
            "methods": paragraph,
        },
    )


def _chapters(
    data: StudyData,
    setup: pd.DataFrame,
    tests: pd.DataFrame,
    links: pd.DataFrame,
    plan: Plan,
    results: list[dict[str, Any]],
) -> tuple[Chapter, list[Chapter]]:
    """Return the chapter of scalp maps, and those of the topics."""
    places = maps.recorded_positions(results)
    with look.styled():
        topics = [
            chapters.topic(topic, data, tests, _why_not(method.folder, results))
            for topic, method in measures.METHOD_OF.items()
        ]
        for chapter in topics:
            chapters.add_gallery(chapter, data, places)
        return _scalp_maps(data, setup, plan, places), [*topics, chapters.correlations(data, links)]


def _section_labels(results: list[dict[str, Any]]) -> dict[str, str]:
    """Return the labels on which all recordings agree. Controls may rest where others meditate."""
    given: dict[str, set[str]] = {}
    for result in results:
        for name, label in result["recording"].get("section_labels", {}).items():
            given.setdefault(name, set()).add(label)
    labels = {name: labels.pop() for name, labels in given.items() if len(labels) == 1}
    return labels if len(labels) == len(given) else {}


def _those_run(topics: list[Chapter], results: list[dict[str, Any]]) -> list[Chapter]:
    run = {method for result in results for method in result["analyses"]}
    not_run = {topic for topic, method in measures.METHOD_OF.items() if method.folder not in run}
    return [chapter for chapter in topics if chapter.name not in not_run]


def _nothing_found(topics: list[Chapter], tests: pd.DataFrame) -> str:
    """Return the one line for all the topics that have nothing to tell."""
    tested = tests[is_asked(tests)].dropna(subset="p")
    silent = set(tested["topic"]) - set(tested["topic"][tested["verdict"] != ""])
    titles = [chapter.title for chapter in topics if chapter.name in silent]
    if not titles:
        return "Each topic has everybody's values."
    return f"Nothing was found in: {'; '.join(titles)}."


def _who(data: StudyData) -> str:
    people = methods.groups_in_words(data.recordings)
    text = f"{as_sentence(people)}, in {counted(len(data.recordings), 'recording')}"
    conditions = [name for name in condition_order(data.recordings) if name != "all"]
    return f"{text}: {listed(conditions, 6)}." if conditions else f"{text}."


def _signal(results: list[dict[str, Any]]) -> str:
    judged = [result["quality"] for result in results if result["quality"]]
    if not judged:
        return "There is no EEG. Each recording's report tells how clean its heartbeats were."
    usable = pd.Series([100 - quality["left_out_percent"] for quality in judged])
    lacking = sum(bool(quality["bad_channels"]) for quality in judged)
    return (
        f"The EEG could be used for {usable.median():.0f} % of the time in a typical recording, and"
        f" {usable.min():.0f} % in the worst. {lacking or 'None'} had a bad electrode."
    )


def _completed(plan: Plan, recordings: pd.DataFrame, results: list[dict[str, Any]]) -> Plan:
    """Check the baseline, and take what the user left open from the sessions' protocols."""
    outlines = [result["recording"] for result in results]
    sections = [section["name"] for outline in outlines for section in outline["sections"]]
    levels = [
        name for name in dict.fromkeys([*sections, *recordings["condition"]]) if name != "all"
    ]
    if plan.baseline and not spelled_as(plan.baseline, levels):
        raise ZafuError(
            f"No section or condition is called {plan.baseline!r}. --baseline takes:"
            f" {listed(levels) or 'none'}. The recordings need not be redone."
        )
    baselines = {outline.get("baseline") for outline in outlines} - {None}
    sessions = [result["session"] for result in results]
    primaries = {tuple(s["protocol"].get("primary", ())) if s else () for s in sessions}
    return dataclasses.replace(
        plan,
        baseline=plan.baseline or (baselines.pop() if len(baselines) == 1 else None),
        primary=plan.primary or (primaries.pop() if len(primaries) == 1 else ()),
    )


def _scalp_maps(data: StudyData, setup: pd.DataFrame, plan: Plan, places: pd.DataFrame) -> Chapter:
    by_topic = measures.by_topic(data.recordings, measures.mapped, plan.baseline)
    found = [
        each
        for topic, rows in by_topic.items()
        for each in maps.difference_maps(topic, rows, data, places)
    ]
    table = maps.clusters(found) if found else pd.DataFrame()
    if found:
        table["confounds"] = maps.confounds_of(found, table, by_topic, data)
        table["mismatches"] = mismatches(table, setup)
    return chapters.scalp_maps(found, table)


def _why_not(method: str, results: list[dict[str, Any]]) -> str:
    """Return the commonest reason for which the recordings lack a method."""
    entries = [each["analyses"][method] for each in results if method in each["analyses"]]
    if said := collections.Counter(entry["reason"] for entry in entries if "reason" in entry):
        return f"One says: {said.most_common(1)[0][0]}"
    return "Their own reports say why." if entries else "Its analysis was not run."


def _write_tables(out: Path, parts: list[Chapter]) -> None:
    gathered: dict[str, list[pd.DataFrame]] = {"measures": [], "means": [], "tests": []}
    for chapter in parts:
        for name in _TABLES:  # an earlier run's would pass for this one's
            (out / chapter.name / f"{name}.csv").unlink(missing_ok=True)
        for table in chapter.part.tables if chapter.part else []:
            write_table(out / chapter.name / f"{table.name}.csv", table.rows)
            gathered.get(table.name, []).append(table.rows.assign(topic=chapter.name))
    for name, tables in gathered.items():
        write_table(out / f"{name}.csv", pd.concat(tables) if tables else pd.DataFrame())


def _overlaps(data: StudyData) -> list[str]:
    """Warn of a covariate that mostly tells the group, as years of practice do."""
    covariates = data.covariates.reindex(data.recordings.index).groupby(data.person_of).mean()
    within = (covariates - covariates.groupby(data.groups).transform("mean")).var()
    return [
        f"The covariate {name} mostly tells the groups apart, so adjusting for it takes much of"
        " their difference away."
        for name in covariates.columns[within < 0.5 * covariates.var()]
    ]


def _facts(rows: pd.DataFrame, results: list[dict[str, Any]], plan: Plan) -> dict[str, str]:
    good, bad = rows[rows["status"] != "failed"], rows[rows["status"] == "failed"]
    facts = {
        "Primary measures": ", ".join(plan.primary),
        "Covariates": ", ".join(plan.covariates),
        "Correlated with": ", ".join(plan.correlate),
        "Baseline": plan.baseline or "",
        "Recordings": f"{len(good)} of {len(rows)} analysed",
        "Left out": " ".join(f"{r.participant}, {r.file}: {r.reason}" for r in bad.itertuples()),
        "Failed analyses": ", ".join(
            f"{name} of {file}"
            for file, result in zip(good["file"], results, strict=True)
            for name, entry in result["analyses"].items()
            if entry["status"] == "failed"
        ),
    }
    return {name: text for name, text in facts.items() if text}
