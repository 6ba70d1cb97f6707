"""One report in the making. It has its own process, which can be stopped and frees its memory."""

import contextlib
import json
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

REPORT = "report.html"


class Job:
    """Runs ``worker`` on an order. ``folder`` must be new: it is removed if no report comes."""

    def __init__(
        self, order: dict[str, Any], folder: Path, steps: int, reword: Callable[[str], str]
    ) -> None:
        self._folder, self._reword = folder, reword
        self._state = {"status": "running", "step": "starting", "done": 0, "steps": steps}
        self._stopped = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "zafu.desk.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._follower = threading.Thread(target=self._follow, args=[order | {"out": str(folder)}])
        self._follower.start()

    @property
    def state(self) -> dict[str, Any]:
        """``status`` is running, done, stopped or failed. The rest says how far it has come."""
        return self._state | {"name": self._folder.name}

    def stop(self) -> None:
        """End the process, and wait until it has gone."""
        self._stopped = True
        self._process.terminate()
        self._follower.join()

    def _follow(self, order: dict[str, Any]) -> None:
        error = "The analysis ended without a report, most likely for lack of memory."
        with contextlib.suppress(BrokenPipeError), self._process as process:
            assert process.stdin is not None
            assert process.stdout is not None
            process.stdin.write(json.dumps(order, default=str).encode())
            process.stdin.close()
            news = (json.loads(line) for line in process.stdout if line.startswith(b'{"'))
            for done, told in enumerate(news, 1):
                error = told.get("error", error)
                self._state |= {"step": self._reword(told.get("step", "")), "done": done}
        if self._process.wait() == 0 and (self._folder / REPORT).is_file():
            self._state |= {"status": "done"}
            return
        shutil.rmtree(self._folder, ignore_errors=True)
        status = "stopped" if self._stopped else "failed"
        self._state |= {"status": status, "error": self._reword(error)}
