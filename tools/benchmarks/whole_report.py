"""``zafu analyze`` from start to end, on real EEG beside MNE, and on the kit's longest sessions."""

import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tools.benchmarks import Figure
from tools.benchmarks._eeg import THIRTY, write_real_edf, write_unrepeated_hour
from zafu.recording.protocol import Protocol, Section
from zafu.recording.recorder import Recorder
from zafu.sessions import session
from zafu.sessions.bdf import write_bdf
from zafu.sessions.timeline import Timeline
from zafu.simulator.subject import Traits, synthetic_subject
from zafu.sources.choice import Source

_KIT = "F3 Fz F4 Cz Pz O1 Oz O2".split()
_OTHER_PROTOCOLS = ("phase", "probes")
_REPEATS = 3
_CACHES = ("NUMBA_CACHE_DIR", "PYTHONPYCACHEPREFIX", "MPLCONFIGDIR")
"""Of the kernels, of Python's bytecode, which uv does not write on installing, and of the fonts."""
_TELL_THE_PEAK = """
import atexit, sys
atexit.register(lambda: print(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]))
"""
_ON_ONE_CORE = """
import os
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
"""
_ZAFU = """
import runpy
sys.argv = ["zafu", "analyze", sys.argv[1], "--out", sys.argv[1] + "-report"]
runpy.run_module("zafu", run_name="__main__")
"""
_MNE = """
import mne
mne.set_log_level("error")
mne.io.read_raw_edf(sys.argv[1], preload=True).filter(0.3, 50).compute_psd()
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost(source: Path, script: str = _ZAFU, **environment: str) -> Cost:
    """Return what a new process takes, its imports included."""
    began_s = time.perf_counter()
    printed = subprocess.check_output(
        [sys.executable, "-c", _TELL_THE_PEAK + script, source],
        env=os.environ | environment,
        stderr=subprocess.DEVNULL,
    )
    return Cost(time.perf_counter() - began_s, int(printed.split()[-1]) / 1024)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        yield from brief_files(Path(folder))
        record(Path(folder, "hour"))
        repeat(Path(folder, "hour"), Path(folder, "ten"), 10)
        yield from sessions(Path(folder, "hour"), Path(folder, "ten"))
        for channels, rate_hz, most_mb in ((_KIT, 1000, 500), (THIRTY, 500, 900)):
            write_real_edf(Path(folder, "real.edf"), channels, rate_hz, minutes=60)
            yield from beside_mne(Path(folder, "real.edf"), len(channels), most_mb)
            Path(folder, "real.edf").unlink()
        write_unrepeated_hour(Path(folder, "real.edf"))
        yield from beside_mne(Path(folder, "real.edf"), channels=19, most_mb=900)


def beside_mne(file: Path, channels: int, most_mb: float) -> Iterator[Figure]:
    """MNE computes on one core, so the two are also timed with only one."""
    ours, peer = by_turns(file)
    name = f"A real hour of {channels} channels in {ours.seconds:.1f} s"
    ratio = ours.seconds / peer.seconds
    yield Figure(f"{name}, over MNE's {peer.seconds:.1f} s", ratio, "x", at_most=4)
    name = f"Its peak memory, where MNE takes {peer.megabytes:.0f} MB"
    yield Figure(name, ours.megabytes, "MB", at_most=most_mb)
    ours, peer = by_turns(file, _ON_ONE_CORE)
    name = f"On one core, {ours.seconds:.1f} s over MNE's {peer.seconds:.1f} s"
    yield Figure(name, ours.seconds / peer.seconds, "x")


def by_turns(file: Path, preamble: str = "") -> list[Cost]:
    """Return the cost of Zafu's runs, and of MNE's."""
    turns = [[cost(file, preamble + script) for script in (_ZAFU, _MNE)] for _ in range(_REPEATS)]
    return [summarised(runs) for runs in zip(*turns, strict=True)]


def summarised(runs: Sequence[Cost]) -> Cost:
    """Return the median time and the largest memory, which varies with how the threads fall."""
    median_s = statistics.median(run.seconds for run in runs)
    return Cost(median_s, max(run.megabytes for run in runs))


def sessions(hour: Path, ten_hours: Path) -> Iterator[Figure]:
    one, ten = summarised([cost(hour) for _ in range(_REPEATS)]), cost(ten_hours)
    undone = sum(
        entry["status"] != "done" and name not in _OTHER_PROTOCOLS
        for folder in (hour, ten_hours)
        for name, entry in json.loads(Path(f"{folder}-report", "results.json").read_bytes())[
            "analyses"
        ].items()
    )
    yield Figure("Analyses of the simulated sessions that were not done", undone, at_most=0)
    name = f"An hour of flashes, in {one.seconds:.0f} s: peak memory"
    yield Figure(name, one.megabytes, "MB", at_most=500)
    yield Figure("Peak memory of ten hours", ten.megabytes, "MB", at_most=1500)
    yield Figure(
        f"Their {ten.seconds:.0f} s, over the time of one",
        ten.seconds / one.seconds,
        "x",
        at_most=10,
    )


def brief_files(folder: Path) -> Iterator[Figure]:
    """Time 20 s of noise: just after installing, as it is, and with a day's pause in it."""
    stamps_s = 1.7e9 + np.arange(20 * 256) / 256
    noise_uv = np.random.default_rng(0).normal(0, 15, (len(stamps_s), 4))
    for name, pause_s in (("whole.csv", 0), ("paused.csv", 86_400)):
        rows = np.c_[stamps_s + pause_s * (stamps_s >= stamps_s[0] + 10), noise_uv]
        np.savetxt(folder / name, rows, "%.4f", ",", header="timestamps,Fz,Cz,Pz,Oz", comments="")
    first = cost(folder / "whole.csv", **{name: str(folder / name) for name in _CACHES})
    cost(folder / "whole.csv")  # which compiles the usual cache, if that has never been done
    whole, paused = cost(folder / "whole.csv"), cost(folder / "paused.csv")
    yield Figure(f"20 s of EEG take {whole.seconds:.1f} s; a first run", first.seconds, "s")
    yield Figure("With a pause of a day in them", paused.seconds / whole.seconds, "x", at_most=1.5)


def record(folder: Path) -> None:
    """Record an hour of 1000 SPS with flashes throughout, which suits every analysis."""
    sections = (
        Section("pulse-before", 10),
        *(Section(name, 3580 / 3, flash="periodic", sham=0.25) for name in ("I", "II", "III")),
        Section("pulse-after", 10),
    )
    traits = Traits(alpha_shares=((0.0, (0.5, 0.2, 0.3)),), presses_s=tuple(range(40, 3600, 90)))
    with Source(simulate=True, fast=True).open(synthetic_subject(0, traits)) as kit:
        Recorder(kit, Protocol("hour", sections, rate_hz=1000), folder, seed=0).run()


def repeat(folder: Path, target: Path, times: int) -> None:
    """Store a session so many times over, with its sections stretched to match."""
    facts = session.read_facts(folder)
    rate_hz, length = facts["rate_hz"], facts["samples"]
    events = []
    for event in session.read_events(folder, rate_hz):
        if event.trial_type != "section":
            events += [event._replace(sample=event.sample + n * length) for n in range(times)]
        elif not event.value.startswith("pulse-"):
            events.append(event._replace(sample=event.sample * times, length=event.length * times))
    walks = (Timeline(folder / session.JOURNAL_NAME, rate_hz).rows(length) for _ in range(times))
    target.mkdir()
    write_bdf(target / session.EEG_NAME, itertools.chain(*walks), length * times, [], facts)
    session.write_events(target, sorted(events), rate_hz)
    session.write_facts(target, facts | {"samples": length * times, "checksums": None})
