"""What ``kill -9`` costs a recording of the simulated kit, in real time."""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tools.benchmarks import Figure
from zafu.sessions import session
from zafu.sessions.frames import SAMPLE_KINDS
from zafu.sessions.journal import read_entries
from zafu.sessions.verify import repair

_KILLS = 20
_RATE_HZ = 1000
_PROTOCOL = f'rate_hz = {_RATE_HZ}\nsection = [{{name = "I", duration_s = 600}}]'
_POLL_S = 0.01


def _journalled_s(folder: Path) -> float:
    journal = folder / session.JOURNAL_NAME
    entries = read_entries(journal) if journal.exists() else ()
    ends = [entry.number + entry.sample_count for entry in entries if entry.kind in SAMPLE_KINDS]
    return max(ends, default=0) / _RATE_HZ


def lost_s(folder: Path, kill_after_s: float) -> float:
    """Return the time from the last recovered sample to the kill.

    The first sample's time is taken from the moment at which the journal was least behind, so the
    loss is too small by that delay: the link's few milliseconds.
    """
    (protocol := folder.with_suffix(".toml")).write_text(_PROTOCOL)
    command = ["record", "--simulate", "--protocol", str(protocol), "--out", str(folder)]
    began_s = np.inf
    with subprocess.Popen(
        [sys.executable, "-m", "zafu", *command], stderr=subprocess.DEVNULL
    ) as run:
        while run.poll() is None and time.monotonic() < began_s + kill_after_s:
            if written_s := _journalled_s(folder):
                began_s = min(began_s, time.monotonic() - written_s)
            time.sleep(_POLL_S)
        run.kill()
        killed_s = time.monotonic()
    repair(folder)
    return killed_s - began_s - session.read_facts(folder)["samples"] / _RATE_HZ


def measure() -> Iterator[Figure]:
    chance = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        losses_s = [lost_s(Path(folder, str(n)), chance.uniform(2, 4)) for n in range(_KILLS)]
    yield Figure(f"Lost to each of {_KILLS} kills, median", float(np.median(losses_s)), "s")
    yield Figure("At worst", max(losses_s), "s", at_most=1)
