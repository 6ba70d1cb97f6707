"""``zafu demo``."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option


def demo(
    out: Annotated[Path, Option(help="A folder for the session and its report.")] = Path("demo"),
    study: Annotated[
        bool, Option("--study", help="Simulate six meditators and six controls, and compare them.")
    ] = False,
) -> None:
    """Record a short sitting from the simulated kit, and report it."""
    (_study if study else _sitting)(out)


def _study(out: Path) -> None:
    from zafu.cli.console import complain
    from zafu.study.demo import PRIMARY, PROTOCOL, record_study
    from zafu.study.run import run_study

    run_study(record_study(out, complain), out, primary=PRIMARY, figures=False, progress=complain)
    print(PROTOCOL.description.replace("\n", "\n- "))
    print("Found:", json.loads((out / "results.json").read_text(encoding="utf-8"))["summary"])
    print(f"Wrote {out / 'report.html'} from the sheet {out / 'people.csv'}")


def _sitting(out: Path) -> None:
    from zafu.cli.analyze import analyze_with_progress
    from zafu.cli.progress import record_with_progress
    from zafu.recording.demo import PROTOCOL, TRAITS
    from zafu.sessions.session import require_free
    from zafu.simulator.subject import synthetic_subject
    from zafu.sources.choice import Source

    folder = out / "session"
    require_free(folder)
    with Source(simulate=True, fast=True).open(synthetic_subject(0, TRAITS)) as kit:
        record_with_progress(kit, PROTOCOL, folder, participant="synthetic", seed=0)
    analyze_with_progress(folder, out)


COMMANDS = (demo,)
