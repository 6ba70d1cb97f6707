"""``zafu serve``."""

import contextlib
import dataclasses
import signal
import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from zafu.cli import source_options as sources
from zafu.cli.console import complain

if TYPE_CHECKING:
    from zafu.live.station import Station

_THREADS = 8  # so that downloads leave some for a Stop


def serve(
    data: Annotated[Path, Option(help="The folder for sessions.")] = Path("sessions"),
    host: Annotated[str, Option(help="0.0.0.0 lets a phone in, with a token.")] = "127.0.0.1",
    http_port: Annotated[int, Option(min=0, max=65535, help="The page's port.")] = 8000,
    panel: Annotated[bool, Option("--panel", help="Use the Pi's button and LED.")] = False,
    protocol: Annotated[str, Option(help="What that button starts, without flashes.")] = "zazen",
    bell: Annotated[
        bool, Option("--bell", help="Ring this computer's own sound in that button's sittings.")
    ] = False,
    series_kohm: sources.SeriesKohm = None,
    lsl: sources.Lsl = False,
    source: sources.Name = "kit",
    port: sources.Port = None,
    option: sources.Options = None,
    channels: sources.Channels = None,
    spi: sources.Spi = sources.PIEEG,
    simulate: sources.Simulate = False,
    clock_error: Annotated[float | None, Option(hidden=True, min=-0.02, max=0.02)] = None,
    leave_after_s: Annotated[float, Option(hidden=True)] = 0,
) -> None:
    """Run the hall page. Interrupted sessions are recovered first."""
    from zafu.live import listening
    from zafu.live.guard import is_loopback, stored_token
    from zafu.live.panel import Panel, running
    from zafu.live.station import Station
    from zafu.live.web import create_app
    from zafu.recording.protocol import load_protocol

    chosen = sources.chosen_source(source, port, simulate, spi, options=option, channels=channels)
    chosen = dataclasses.replace(chosen, clock_error=clock_error)
    sources.require_kit_names(chosen)
    series_ohm = None if series_kohm is None else 1e3 * series_kohm
    station = Station(chosen, data, lsl=lsl, series_ohm=series_ohm)
    if station.storage_warning:
        complain(station.storage_warning)
    token = None if is_loopback(host) else stored_token(station.archive.folder)
    listener = listening.listen(host, http_port)
    with contextlib.ExitStack() as stack:
        if panel:
            stack.enter_context(running(Panel(station, load_protocol(protocol), bell=bell)))
        stack.enter_context(station)  # left first, so the LED shows a sitting being saved
        if leave_after_s:
            threading.Thread(
                target=_leave_if_forsaken, args=(station, leave_after_s), daemon=True
            ).start()
        listening.run(create_app(station, token), listener, host, token, _THREADS)


def _leave_if_forsaken(station: "Station", patience_s: float) -> None:
    """End a seat whose hall has gone for good, once it has nothing to record."""
    while station.phase != "idle" or time.monotonic() - station.asked_s < patience_s:
        time.sleep(1)
    signal.raise_signal(signal.SIGTERM)


COMMANDS = (serve,)
