"""A seat's server on this computer. It outlives a hall that crashes, and is taken up again."""

import contextlib
import json
import math
import re
import subprocess
import sys
import time
from pathlib import Path

import psutil

from zafu.errors import ZafuError
from zafu.hall.seating import Seat

_RESTART_S = 3.0
_FORSAKEN_S = 120  # after which an idle seat whose hall has gone ends itself


class LocalServer:
    """Keeps ``zafu serve`` running in the seat's own data folder."""

    def __init__(self, seat: Seat, folder: Path) -> None:
        self._arguments = [*seat.serve_arguments(), f"--data={folder}", "--http-port=0"]
        self._log, self._record = folder / "server.log", folder / "server.json"
        self._child: subprocess.Popen[bytes] | None = None
        self._process: psutil.Process | None = None
        self._started_s = -math.inf
        self._address = ""
        folder.mkdir(parents=True, exist_ok=True)
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError, psutil.Error):
            process = psutil.Process(json.loads(self._record.read_text())["pid"])
            if f"--data={folder}" in process.cmdline():  # or its number has gone to another
                self._process = process

    def address(self) -> str:
        """Return the server's address, or nothing while it starts. A dead one is restarted."""
        if not self._is_running():
            if time.monotonic() - self._started_s < _RESTART_S:
                last_words = self._log.read_text(errors="replace").strip().rpartition("\n")[2]
                raise ZafuError(f"Its server has stopped, and is restarted. {last_words[:300]}")
            self._start()
        if not self._address:
            found = re.search(r"^Open (\S+)\n", self._log.read_text(errors="replace"), re.MULTILINE)
            self._address = found[1] if found else ""
        return self._address

    def ask_to_end(self) -> None:
        """Let the server save any sitting, and end."""
        with contextlib.suppress(psutil.Error):
            if self._process and self._is_running():
                self._process.terminate()

    def wait(self) -> None:
        """Wait until it has ended."""
        while self._is_running():
            time.sleep(0.05)

    def _is_running(self) -> bool:
        if self._child:
            return self._child.poll() is None
        process = self._process
        with contextlib.suppress(psutil.Error):
            return bool(process and process.is_running() and process.status() != "zombie")
        return False

    def _start(self) -> None:
        self._address, self._started_s = "", time.monotonic()
        command = [sys.executable, "-m", "zafu", "serve", f"--leave-after-s={_FORSAKEN_S}"]
        with self._log.open("wb") as log:
            self._child = subprocess.Popen(
                [*command, *self._arguments],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        self._process = psutil.Process(self._child.pid)
        self._record.write_text(json.dumps({"pid": self._child.pid}))
