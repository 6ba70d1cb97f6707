"""``zafu study`` of the 36 arithmetic recordings, start-up and every report included."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from tools import real_data
from tools.benchmarks import Figure, UnavailableError


def measure() -> Iterator[Figure]:
    sheet = real_data.FOLDER / "arithmetic" / "people.csv"
    if not sheet.is_file():
        raise UnavailableError(real_data.MISSING)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "zafu", "study", str(sheet), "--out", folder]
        for name in ("The arithmetic study, on every core", "The same again, from its cache"):
            began_s = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            yield Figure(name, time.perf_counter() - began_s, "s")
