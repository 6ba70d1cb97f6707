"""The ``zafu`` command. Each module parses and prints, and imports heavy code only when run."""

import atexit
import gc
import io
import logging
import os
import sys
from typing import Annotated

import typer

from zafu import __version__
from zafu.cli import (
    analyze,
    check,
    data,
    demo,
    flash,
    hall,
    info,
    open,
    record,
    recover,
    serve,
    study,
)
from zafu.cli.console import complain
from zafu.cli.help import Command, Group, examples
from zafu.errors import ZafuError

app = typer.Typer(
    cls=Group,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (open, demo, data, flash, check, record, serve, hall, recover, info, analyze, study):
    for command in module.COMMANDS:
        app.command(cls=Command, epilog=examples(command.__name__))(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"zafu {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Record and analyse EEG of meditation. Zafu is not a medical device."""


def main() -> None:
    """Run the command. With ZAFU_DEBUG=1, an analysis that fails shows its traceback."""
    if os.environ.get("ZAFU_DEBUG"):
        logging.basicConfig()
        logging.getLogger("zafu").setLevel(logging.DEBUG)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may know no µ, or no user's name
        sys.stdout.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # or Python collects all its garbage once more as it leaves
    try:
        app()
    except ZafuError as error:
        complain(str(error))
        sys.exit(1)
