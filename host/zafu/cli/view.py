"""``zafu view``."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from zafu.cli import load_options as given


def view(
    source: Annotated[
        Path, Argument(metavar="INPUT", help="A session folder or an EEG or pulse file.")
    ],
    rate: given.Rate = None,
    unit: given.Unit = None,
    channels: given.Channels = None,
    sections: given.Sections = None,
    events: given.Events = None,
    invert: given.Invert = False,
    montage: given.Montage = None,
) -> None:
    """Browse the traces, and mark bad channels and spans for later analyses."""
    from zafu.report.viewer import Viewer
    from zafu.signals.recording import Recording

    viewer = Viewer(
        Recording(
            source,
            rate_hz=rate,
            unit=unit,
            channels=channels,
            sections=sections,
            events=events,
            invert=invert,
            montage=montage,
        )
    )
    print(
        "Click a channel's name to mark it bad. To mark a span, press a, choose BAD_by_hand,"
        " and drag. Press ? for all keys. Closing the window saves your marks.",
        flush=True,
    )
    try:
        viewer.browse()
    except KeyboardInterrupt:
        print("Interrupted. Channels are only saved when the window is closed.")
    print("\n".join(viewer.save()))
