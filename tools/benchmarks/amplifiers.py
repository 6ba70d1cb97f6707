"""Recording over LSL on loopback: an hour of 64 channels, and real EEG against its own file."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pyedflib

from tools import lsl_sender, real_data
from tools.benchmarks import Figure, UnavailableError
from tools.lsl_sender import Play

_RATE_HZ, _HOUR_S = 1000, 3600
_BEYOND_S, _BUFFERED_S = 5, 100
_RECORD = """
import sys, zafu.cli
try:
    zafu.cli.main()
finally:
    print(open("/proc/self/status").read().partition("VmHWM")[2].split()[1])
"""


def record(play: Play, duration_s: float, folder: Path) -> tuple[float, float]:
    """Run ``zafu record``, and return its seconds and its peak megabytes."""
    options = ["record", "--source", "lsl:Amp", "--duration", str(duration_s), "--out", str(folder)]
    with (
        mock.patch.dict(os.environ, LSLAPICFG=lsl_sender.loopback_settings(folder.parent)),
        lsl_sender.sending(play),
    ):
        began_s = time.perf_counter()
        done = subprocess.run([sys.executable, "-c", _RECORD, *options], capture_output=True)
        if done.returncode:
            raise RuntimeError(done.stderr.decode())
        return time.perf_counter() - began_s, int(done.stdout.split()[-1]) / 1024


def differences_percent(raw: Any, folder: Path) -> dict[str, float]:
    """Play a recording, and return the most by which its session's results differ from its own."""
    import zafu

    rows = raw.get_data().T.astype(np.float32)
    channels = [(name, "EEG", "volts") for name in raw.ch_names]
    # The sender goes on past the end, as an amplifier does, and is not paced by the clock. So the
    # sitting hangs neither on its very last packet nor on how busy the computer is.
    rate_hz = raw.info["sfreq"]
    samples = len(rows) + round(_BEYOND_S * rate_hz)
    journal = folder / "journal.bin" if raw.duration > _BUFFERED_S else None
    play = Play(rows, rate_hz, channels, samples, speed=1e6, journal=journal)
    record(play, raw.duration, folder)
    both = [zafu.Recording(source) for source in (raw, folder)]
    powers = [zafu.spectra(each).band_power["power_uv2"].to_numpy() for each in both]
    maps = [zafu.alpha_maps(each).centres.select_dtypes("number").to_numpy() for each in both]
    return {
        "band powers": 100 * np.abs(powers[1] / powers[0] - 1).max(),
        "alpha maps": 100 * np.abs(maps[1] / maps[0] - 1).max(),
    }


def _hour(folder: Path) -> Iterator[Figure]:
    rows = np.random.default_rng(0).normal(0, 30, (10_007, 64)).astype(np.float32)
    channels = [(f"E{number}", "EEG", "microvolts") for number in range(1, 65)]
    samples, journal = _HOUR_S * _RATE_HZ, folder / "journal.bin"
    play = Play(rows, _RATE_HZ, channels, samples, speed=1e6, journal=journal)
    took_s, megabytes = record(play, _HOUR_S, folder)
    wrong = 0
    with pyedflib.EdfReader(str(folder / "eeg.bdf")) as bdf:
        for channel in (0, 63):
            sent = np.resize(rows[:, channel], samples)
            wrong += int((np.abs(bdf.readSignal(channel) - sent) > 1e-4).sum())
    lost = json.loads((folder / "session.json").read_text())["losses"]["samples"]
    name = "An hour of 64 channels at 1000 Hz, to a finished folder"
    yield Figure(name, _HOUR_S / took_s, "x", at_least=20)
    yield Figure("Samples lost or wrong", lost + wrong, at_most=0)
    yield Figure("Peak memory", megabytes, "MB", at_most=200)


def measure() -> Iterator[Figure]:
    import zafu

    with tempfile.TemporaryDirectory() as folder:
        yield from _hour(Path(folder) / "hour")
        if not real_data.FOLDER.is_dir():
            raise UnavailableError(real_data.MISSING)
        raw = zafu.load(next((real_data.FOLDER / "rest30").glob("*.edf"))).pick("eeg")
        for name, percent in differences_percent(raw, Path(folder) / "real").items():
            yield Figure(f"Real 30-channel EEG against its file: {name}", percent, "%", at_most=1)
