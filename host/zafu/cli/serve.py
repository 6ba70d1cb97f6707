"""``zafu serve``."""

import contextlib
import signal
import socket
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from zafu.cli import source_options as sources
from zafu.cli.console import complain
from zafu.errors import ZafuError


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
) -> None:
    """Run the hall page. Interrupted sessions are recovered first."""
    import waitress

    from zafu.live.guard import is_loopback, stored_token
    from zafu.live.panel import Panel, running
    from zafu.live.station import Station
    from zafu.live.web import MAX_BODY_BYTES, create_app
    from zafu.recording.protocol import load_protocol

    chosen = sources.chosen_source(source, port, simulate, spi, options=option, channels=channels)
    sources.require_kit_names(chosen)
    series_ohm = None if series_kohm is None else 1e3 * series_kohm
    station = Station(chosen, data, lsl=lsl, series_ohm=series_ohm)
    if station.storage_warning:
        complain(station.storage_warning)
    token = None if is_loopback(host) else stored_token(station.archive.folder)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, http_port), family=family)
    except OSError as error:
        raise ZafuError(
            f"Cannot listen on {host}:{http_port}: {error.strerror}. Check --host and --http-port."
        ) from error
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with contextlib.ExitStack() as stack:
        if panel:
            stack.enter_context(running(Panel(station, load_protocol(protocol), bell=bell)))
        stack.enter_context(station)  # left first, so the LED shows a sitting being saved
        server = waitress.create_server(
            create_app(station, token),
            sockets=[listener],
            threads=8,  # so that downloads leave some for a Stop
            max_request_body_size=MAX_BODY_BYTES,
        )
        name = f"{socket.gethostname()}.local" if host in ("0.0.0.0", "::") else host
        name = f"[{name}]" if ":" in name else name
        query = f"?token={token}" if token else ""
        print(f"Open http://{name}:{listener.getsockname()[1]}/{query}", flush=True)
        server.run()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)


COMMANDS = (serve,)
