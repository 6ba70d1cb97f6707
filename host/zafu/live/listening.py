"""Putting a page on the network, and telling people its address."""

import signal
import socket
import sys

import segno
import waitress
from flask import Flask

from zafu.errors import ZafuError
from zafu.live.guard import MAX_BODY_BYTES


def listen(host: str, port: int) -> socket.socket:
    """Take the port. From now on SIGTERM ends the program in good order, and SIGHUP does not."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise ZafuError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Check --host and --http-port."
        ) from error
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    return listener


def run(app: Flask, listener: socket.socket, host: str, token: str | None, threads: int) -> None:
    """Print the address, and serve until interrupted. A second interruption is ignored."""
    server = waitress.create_server(
        app, sockets=[listener], threads=threads, max_request_body_size=MAX_BODY_BYTES
    )
    name = f"{socket.gethostname()}.local" if host in ("0.0.0.0", "::") else host
    name = f"[{name}]" if ":" in name else name
    query = f"?token={token}" if token else ""
    address = f"http://{name}:{listener.getsockname()[1]}/{query}"
    print(f"Open {address}", flush=True)
    if token:
        segno.make_qr(address).terminal(compact=True)
        sys.stdout.flush()
    server.run()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
