"""The options that every command passes on to ``zafu.load``."""

from pathlib import Path
from typing import Annotated

from typer import Option

PANEL = "What the file does not say"

Rate = Annotated[
    float | None, Option("--rate", help="Its samples a second.", rich_help_panel=PANEL)
]
FileRate = Annotated[
    float | None, Option("--file-rate", help="Its samples a second.", rich_help_panel=PANEL)
]
"""For a command whose own ``--rate`` is the kit's."""
Unit = Annotated[
    str | None,
    Option("--unit", help="V, mV, uV, nV, or the microvolts in one count.", rich_help_panel=PANEL),
]
Channels = Annotated[
    str | None,
    Option(
        "--channels",
        metavar="NAME,NAME",
        help="Its channels, or all its columns, in order. Pulse is the pulse; - leaves one out.",
        rich_help_panel=PANEL,
    ),
]
Sections = Annotated[
    str | None,
    Option(
        "--sections",
        metavar="FILE_OR_LIST",
        help="A table of name, start and end, or: rest=0-60,sitting=60-600",
        rich_help_panel=PANEL,
    ),
]
Events = Annotated[
    Path | None,
    Option("--events", help="A table of onsets in seconds, with names.", rich_help_panel=PANEL),
]
Invert = Annotated[
    bool, Option("--invert", help="The board was wired backwards.", rich_help_panel=PANEL)
]
Montage = Annotated[
    str | None,
    Option(
        "--montage",
        metavar="CAP_OR_FILE",
        help="The electrodes' positions, such as GSN-HydroCel-129, or a table of name, x, y and z.",
        rich_help_panel=PANEL,
    ),
]
Kit = Annotated[
    Path | None,
    Option(
        "--kit",
        metavar="SESSION",
        help="The session whose flashes it holds as trigger pulses.",
        rich_help_panel=PANEL,
    ),
]
