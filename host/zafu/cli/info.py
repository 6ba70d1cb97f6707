"""``zafu info``."""

import contextlib
import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from zafu.cli import load_options as given
from zafu.cli.view import view


def info(
    source: Annotated[
        Path, Argument(metavar="INPUT", help="A session folder or an EEG or pulse file.")
    ],
    as_json: Annotated[bool, Option("--json", help="Print JSON, for a script.")] = False,
    rate: given.Rate = None,
    unit: given.Unit = None,
    channels: given.Channels = None,
    sections: given.Sections = None,
    events: given.Events = None,
    invert: given.Invert = False,
    montage: given.Montage = None,
) -> None:
    """Say what a recording holds, and how good its signals are."""
    from zafu.report.facts import READING_NOTES, recording_facts, recording_values
    from zafu.report.output import plain
    from zafu.signals import verdict
    from zafu.signals.recording import Recording

    # Some readers print as they go, which would spoil the JSON.
    with contextlib.redirect_stdout(sys.stderr):
        recording = Recording(
            source,
            rate_hz=rate,
            unit=unit,
            channels=channels,
            sections=sections,
            events=events,
            invert=invert,
            montage=montage,
        )
        if as_json:
            content = recording_values(recording) | {"quality": verdict.results(recording)}
            text = json.dumps(plain(content), indent=2, allow_nan=False)
        else:
            facts = recording_facts(recording) | verdict.in_words(recording)
            facts.pop(READING_NOTES, None)  # load has just printed them
            text = "\n".join(f"{name}: {value}" for name, value in facts.items())
    print(text)


COMMANDS = (info, view)
