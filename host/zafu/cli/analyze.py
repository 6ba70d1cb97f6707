"""``zafu analyze``."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from zafu import memory
from zafu.cli import load_options as given
from zafu.cli.console import complain, errors
from zafu.errors import ZafuError
from zafu.folders import stem_of, unused_folder

Only = Annotated[str | None, Option(metavar="NAME,NAME", help="Run only these analyses.")]
ParameterFile = Annotated[Path | None, Option(help="A TOML file with a table for each analysis.")]
Assignments = Annotated[
    list[str] | None,
    Option("--set", metavar="ANALYSIS.KEY=VALUE", help="Set one parameter. May be repeated."),
]
Clean = Annotated[str | None, Option(metavar="ica", help="Remove blinks and heartbeats first.")]
Paper = Annotated[
    str | None, Option(metavar="liu-2007|lo-2009", help="Cluster the alpha maps as that paper did.")
]
SaveFigures = Annotated[
    str | None, Option(metavar="svg|pdf", help="Also save each figure so, for a paper.")
]
Baseline = Annotated[
    str | None, Option(metavar="SECTION", help="What changes are measured from (the first).")
]
Primary = Annotated[
    list[str] | None,
    Option(metavar="MEASURE", help="Chosen in advance, and corrected apart. May be repeated."),
]


def analyze(
    sources: Annotated[
        list[Path],
        Argument(metavar="INPUT...", help="A session or a file. Several become one's sections."),
    ],
    out: Annotated[
        Path | None, Option(help="The folder for the report and its tables (a new INPUT-report).")
    ] = None,
    only: Only = None,
    parameters: ParameterFile = None,
    assignments: Assignments = None,
    clean: Clean = None,
    exclude: Annotated[
        str | None, Option(metavar="N,N", help="The components that --clean removes, or: none")
    ] = None,
    event: Annotated[
        str | None, Option(metavar="NAME", help="The events that vep averages (flash).")
    ] = None,
    reference: Annotated[
        str | None, Option(help="Re-reference to: average, or channels such as M1,M2.")
    ] = None,
    paper: Paper = None,
    baseline: Baseline = None,
    primary: Primary = None,
    save_figures: SaveFigures = None,
    rate: given.Rate = None,
    unit: given.Unit = None,
    channels: given.Channels = None,
    sections: given.Sections = None,
    events: given.Events = None,
    invert: given.Invert = False,
    kit: given.Kit = None,
    montage: given.Montage = None,
) -> None:
    """Run every analysis that suits the input, and write the report."""
    flags: dict[str, Any] = {"vep.event": event, "preprocessing.reference": reference}
    flags |= {"cleaning.method": clean, "cleaning.exclude": _components(exclude)} | of_paper(paper)
    with memory.few_collections():  # from before the libraries load
        analyze_with_progress(
            sources,
            out or unused_folder(Path(), stem_of(sources[0]), "-report"),
            only=only.split(",") if only else None,
            parameters=with_flags(parameters, assignments, flags),
            baseline=baseline,
            primary=primary or (),
            save_figures=save_figures,
            rate_hz=rate,
            unit=unit,
            channels=channels,
            sections=sections,
            events=events,
            invert=invert,
            kit=kit,
            montage=montage,
        )


def of_paper(paper: str | None) -> dict[str, Any]:
    """Return the parameters that ``--paper`` stands for."""
    return {"alpha-maps.paper": paper, "microstates.maps.paper": paper}


def with_flags(
    file: Path | None, assignments: list[str] | None, flags: dict[str, Any]
) -> dict[str, Any]:
    """Return the parameters of a file and of ``--set``, with those of the flags that were given."""
    from zafu.report.parameters import read_parameters

    set_flags = {key: value for key, value in flags.items() if value is not None}
    quoted = [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in set_flags.items()]
    return read_parameters(file, [*(assignments or []), *quoted])


def _components(text: str | None) -> list[int] | None:
    if text is None:
        return None
    try:
        return [] if text.strip().lower() in ("none", "") else [int(n) for n in text.split(",")]
    except ValueError as error:
        raise ZafuError(f"Cannot read --exclude {text}. Write it as: --exclude 1,4") from error


def analyze_with_progress(source: Any, out: Path, **options: Any) -> None:
    """Run ``zafu.analyze``, and print how it went."""
    from rich.text import Text

    from zafu import report

    with errors.status("Reading") as spinner:
        results = report.analyze(
            source, out, progress=lambda message: spinner.update(Text(message)), **options
        )
    undone: dict[str, list[str]] = {}
    for name, entry in results["analyses"].items():
        if entry["status"] != "done":
            undone.setdefault(f"{entry['status']}: {entry['reason']}", []).append(name)
    for why, names in undone.items():
        complain(f"{', '.join(names)} {why}")
    if summary := results["changes"].get("summary"):
        print(summary)
    print(f"Wrote {out / 'report.html'}")


COMMANDS = (analyze,)
