"""``zafu data``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from zafu.cli.console import complain, errors
from zafu.datasets.catalogue import DataSet, catalogue
from zafu.errors import ZafuError


def data(
    names: Annotated[
        list[str] | None,
        Argument(metavar="[NAME]...", help="Data sets, or: all. With none, they are listed."),
    ] = None,
    out: Annotated[Path, Option(help="The folder that gets a folder for each.")] = Path(
        "zafu-data"
    ),
    mirror: Annotated[
        str | None,
        Option(
            metavar="ADDRESS",
            envvar="ZAFU_DATA_MIRROR",
            help="Fetch from a copy of such a folder, and not from the makers.",
        ),
    ] = None,
) -> None:
    """Fetch public recordings from their makers, for the tutorial, the tests and the benchmarks."""
    known = catalogue()
    if not names:
        print(*map(_described, known.values()), sep="\n")
        return
    if unknown := [name for name in names if name not in (*known, "all")]:
        raise ZafuError(f"There is no data set {unknown[0]!r}. Choose: {', '.join(known)} or all.")
    if mirror and not mirror.startswith(("http://", "https://")):
        raise ZafuError(f"--mirror is {mirror!r}, but must begin with http:// or https://.")
    chosen = [known[name] for name in known if name in names or "all" in names]
    if failed := [each.name for each in chosen if not _fetched(each, out, mirror)]:
        raise ZafuError(
            f"Not whole: {', '.join(failed)}. What arrived is kept, so the same command goes on."
        )
    if not any(mirror or file.address for each in chosen for file in each.files):
        raise ZafuError("Nothing was fetched. Ask its makers, or name a --mirror that has it.")


def _described(data_set: DataSet) -> str:
    lines = [
        f"{data_set.name} ({data_set.megabytes:.0f} MB): {data_set.content}",
        f"  Made by: {data_set.makers}",
        f"  Licence: {data_set.licence}",
    ]
    if data_set.lacking:
        lines.append(f"  Cannot be fetched from its makers: {data_set.lacking}")
    return "\n".join(lines)


def _fetched(data_set: DataSet, out: Path, mirror: str | None) -> bool:
    from rich.text import Text

    from zafu.datasets.fetching import fetch

    print(_described(data_set), flush=True)
    with errors.status("Fetching") as spinner:
        faults = fetch(
            data_set, out, mirror=mirror, progress=lambda message: spinner.update(Text(message))
        )
    for fault in faults:
        complain(fault)
    there = sum((out / file.name).is_file() for file in data_set.files)
    print(f"  {there} of its {len(data_set.files)} files are in {out / data_set.name}")
    return not faults


COMMANDS = (data,)
