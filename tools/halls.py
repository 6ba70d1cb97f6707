"""A hall on loopback, with seats whose clocks drift and whose network can be cut.

Run as a module, it is ``zafu`` on a computer with another steady clock:
``python -m tools.halls OFFSET_S DRIFT serve ...``
"""

import contextlib
import functools
import select
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeVar
from urllib.parse import urlsplit

from zafu.errors import ZafuError
from zafu.hall.client import SeatClient

_Value = TypeVar("_Value")


def until(condition: Callable[[], _Value | None], timeout_s: float = 180) -> _Value:
    """Wait for something, through any refusal or silence of a server."""
    deadline_s = time.monotonic() + timeout_s
    while time.monotonic() < deadline_s:
        with contextlib.suppress(ZafuError):
            if value := condition():
                return value
        time.sleep(0.1)
    raise TimeoutError("It never happened.")


class Server:
    """A ``zafu serve`` or ``zafu hall`` that can crash, and come back on the same port."""

    def __init__(self, *arguments: object, clock: tuple[float, float] = (0, 0)) -> None:
        self.clock = clock
        """By how many seconds its computer's steady clock is ahead, and how much too fast."""
        self._arguments = [str(argument) for argument in arguments]
        self._port = 0
        self.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        self.process.communicate()

    def start(self) -> None:
        """Start it. ``address`` then waits until it listens."""
        command = [sys.executable, "-m", __spec__.name, *map(str, self.clock), *self._arguments]
        self.process = subprocess.Popen(
            [*command, f"--http-port={self._port}"],
            stdout=subprocess.PIPE,
            text=True,
            cwd=Path(__file__).parents[1],
        )
        self._address = ""

    @property
    def address(self) -> str:
        if not self._address and self.process.stdout:
            self._address = self.process.stdout.readline().split()[-1]
            self._port = urlsplit(self._address).port or 0
        return self._address

    def crash(self) -> None:
        """Kill it without warning."""
        self.process.kill()
        self.process.communicate()

    def ask(self, route: str, body: Any = None) -> Any:
        """Return what a route under ``/api/`` answers."""
        return SeatClient("", self.address).ask(route, body, 120)

    def download(self, path: str) -> bytes:
        """Return a file that it serves."""
        with SeatClient("", self.address).open(path, timeout_s=120) as response:
            return response.read()


class Network:
    """The way to one server. While it is ``down``, all that is sent is lost without an answer."""

    def __init__(self, address: str) -> None:
        self.down = False
        self._target = ("127.0.0.1", urlsplit(address).port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"http://127.0.0.1:{self._listener.getsockname()[1]}/"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                threading.Thread(target=self._carry, args=(near,), daemon=True).start()

    def _carry(self, near: socket.socket) -> None:
        with contextlib.suppress(OSError), near, socket.create_connection(self._target) as far:
            for end in (near, far):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                source = select.select([near, far], [], [])[0][0]
                if not (data := source.recv(1 << 16)):
                    return
                if not self.down:
                    (far if source is near else near).sendall(data)


def main() -> None:
    from zafu import cli

    offset_s, drift, steady = float(sys.argv.pop(1)), float(sys.argv.pop(1)), time.monotonic
    # pyserial keeps it in a class, where a plain function would become a method.
    time.monotonic = functools.partial(lambda: steady() * (1 + drift) + offset_s)
    cli.main()


if __name__ == "__main__":
    main()
