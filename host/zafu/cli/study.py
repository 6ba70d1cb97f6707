"""``zafu study``, ``zafu compare`` and ``zafu export``."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from zafu.cli import analyze as analysis
from zafu.cli import load_options as given
from zafu.cli.console import complain
from zafu.errors import ZafuError
from zafu.folders import stem_of, unused_folder


def study(
    sheet: Annotated[
        Path, Argument(help="CSV or xlsx (participant, group, file), or a BIDS data set.")
    ],
    out: Annotated[
        Path | None,
        Option(help="The folder for the report (SHEET-study, beside it). Use it again to resume."),
    ] = None,
    jobs: Annotated[int | None, Option(min=1, help="Recordings at a time (one a core).")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on Dask.")] = None,
    no_figures: Annotated[
        bool, Option("--no-figures", help="Skip the figures of single recordings, which is faster.")
    ] = False,
    primary: analysis.Primary = None,
    paper: analysis.Paper = None,
    baseline: analysis.Baseline = None,
    save_figures: analysis.SaveFigures = None,
    correlate: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Test which measures go with it. May be repeated."),
    ] = None,
    covariates: Annotated[
        list[str] | None, Option(metavar="COLUMN,COLUMN", help="Adjust for these, such as age.")
    ] = None,
    permutations: Annotated[
        int, Option(metavar="N", help="Add a permutation test, which a finding must pass too.")
    ] = 0,
    harmonise: Annotated[
        bool,
        Option(
            "--harmonise",
            "--harmonize",
            help="Keep the channels that all share, against their average.",
        ),
    ] = False,
    only: analysis.Only = None,
    parameters: analysis.ParameterFile = None,
    assignments: analysis.Assignments = None,
    clean: analysis.Clean = None,
    rate: given.Rate = None,
    unit: given.Unit = None,
    channels: given.Channels = None,
    sections: given.Sections = None,
    invert: given.Invert = False,
    montage: given.Montage = None,
) -> None:
    """Analyse many recordings, and compare groups, conditions and sections."""
    from zafu.study.run import run_study

    out = out or sheet.parent / f"{stem_of(sheet)}-study"
    rows = run_study(
        sheet,
        out,
        only=only.split(",") if only else None,
        parameters=analysis.with_flags(
            parameters, assignments, {"cleaning.method": clean} | analysis.of_paper(paper)
        ),
        jobs=jobs,
        scheduler=scheduler,
        progress=complain,
        figures=not no_figures,
        primary=primary or (),
        covariates=covariates or (),
        permutations=permutations,
        harmonise=harmonise,
        correlate=correlate or (),
        baseline=baseline,
        save_figures=save_figures,
        rate_hz=rate,
        unit=unit,
        channels=channels,
        sections=sections,
        invert=invert,
        montage=montage,
    )
    results = json.loads((out / "results.json").read_text(encoding="utf-8"))
    for caution in results["cautions"]:
        complain(f"Caution: {caution}")
    print(results["summary"], *results["findings"], sep="\n- ")
    good = (rows["status"] != "failed").sum()
    print(f"Wrote {out / 'report.html'} from {good} of {len(rows)} recordings.")


def compare(
    table: Annotated[Path, Argument(help="CSV or xlsx, with a column for each measure.")],
    by: Annotated[str, Option(metavar="COLUMN", help="The column of groups.")],
    out: Annotated[
        Path | None, Option(help="The folder for tests.csv and the report (a new TABLE-report).")
    ] = None,
    pair: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of people, for paired tests.")
    ] = None,
    person: Annotated[
        str | None,
        Option(
            metavar="COLUMN", help="The column of people, or: none. By default it is looked for."
        ),
    ] = None,
    skip: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="A column that is no measure. May be repeated."),
    ] = None,
) -> None:
    """Run the study's statistics on any table of measures."""
    from zafu.study.sentences import in_words
    from zafu.study.tables import compare_table

    out = out or unused_folder(Path(), stem_of(table), "-report")
    print(in_words(compare_table(table, by, out, pair=pair, person=person, skip=skip or ())))
    print(f"Wrote {out / 'tests.csv'} and {out / 'report.html'}")


def export(
    source: Annotated[
        Path, Argument(metavar="INPUT", help="A session, an EEG file or a study's sheet.")
    ],
    bids: Annotated[Path, Option(metavar="DIR", help="A new or an existing BIDS data set.")],
    subject: Annotated[str | None, Option(help="Its label (the first free number).")] = None,
    session: Annotated[str | None, Option(help="A label, for a person's several sittings.")] = None,
    task: Annotated[str, Option(help="The task's label.")] = "meditation",
    shift_days: Annotated[int, Option(help="Move the date back by this many days.")] = 0,
    rate: given.Rate = None,
    unit: given.Unit = None,
    channels: given.Channels = None,
    sections: given.Sections = None,
    events: given.Events = None,
    invert: given.Invert = False,
) -> None:
    """Add a recording to a BIDS data set, or make one of a whole study, without names."""
    from zafu.study.bids import export_bids
    from zafu.study.roster import is_a_study
    from zafu.study.sharing import export_study

    options: dict[str, Any] = {
        "task": task,
        "shift_days": shift_days,
        "rate_hz": rate,
        "unit": unit,
        "channels": channels,
        "sections": sections,
        "events": events,
        "invert": invert,
    }
    if not is_a_study(source):
        print(f"Wrote {export_bids(source, bids, subject=subject, session=session, **options)}")
        return
    if subject or session:
        raise ZafuError("A study's people are numbered in turn. Leave out --subject and --session.")
    key = export_study(source, bids, progress=complain, **options)
    print(f"Wrote {bids}. {key} says who is who: keep it to yourself.")


COMMANDS = (study, compare, export)
