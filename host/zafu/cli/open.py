"""``zafu open``."""

import _thread
import contextlib
import logging
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

from typer import Option

from zafu.errors import ZafuError

_FAREWELL_S = 0.3  # for the answer to Quit to reach the page


def open(
    out: Annotated[Path, Option(help="The folder for reports.")] = Path("~/zafu-reports"),
    http_port: Annotated[
        int, Option(min=0, max=65535, help="The page's port. 0 takes any that is free.")
    ] = 0,
    no_browser: Annotated[
        bool, Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Open a page on this computer, where you drop files and get their report."""
    import waitress

    from zafu.desk.desk import Desk
    from zafu.desk.web import MAX_BODY_BYTES, create_app

    desk, token = Desk(out.expanduser()), secrets.token_urlsafe(16)
    try:
        listener = socket.create_server(("127.0.0.1", http_port))
    except OSError as error:
        raise ZafuError(
            f"Cannot listen on port {http_port}: {error.strerror}. Leave out --http-port."
        ) from error

    def leave() -> None:
        threading.Timer(_FAREWELL_S, _thread.interrupt_main, [signal.SIGTERM]).start()

    for name in ("SIGTERM", "SIGHUP"):  # so that the copies of dropped files are deleted
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit())
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short wait is no fault
    server = waitress.create_server(
        create_app(desk, token, leave), sockets=[listener], max_request_body_size=MAX_BODY_BYTES
    )
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/?token={token}"
    print(f"Open {address}", flush=True)
    if not no_browser:  # a text browser would hold this thread before the server could answer
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    with contextlib.closing(desk):
        server.run()


COMMANDS = (open,)
