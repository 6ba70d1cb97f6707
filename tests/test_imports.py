"""Imports run one way, and recording stays light."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from zafu.analyses.registry import METHODS
from zafu.moved import MODULES
from zafu.simulator.subject import synthetic_subject
from zafu.sources.simulated.kit import SimulatedKit

ROOT = Path(__file__).parents[1]
HEAVY = {"mne", "numba", "matplotlib"}
FLOORS = (
    "cli",
    "desk datasets hall",
    "study live flashing",
    "report",
    "recording",
    "sources",
    "simulator",
    "analyses",
    "drawing",
    "signals",
    "files",
    "sessions",
    "numerics",
    "durations folders memory section_labels settings text wording",
    "errors",
)
"""From the top down. A room may import only those on lower floors."""
LEVELS = {room: level for level, floor in enumerate(FLOORS) for room in floor.split()}
FORBIDDEN = {
    "shared_dsp": ("zafu", "zafu_firmware", "tools", "tests"),
    "firmware": ("zafu", "tools", "tests", "numpy", "shared_dsp.floating", "shared_dsp.design"),
    "host": ("tools", "tests", "hardware", "zafu_firmware.rp2040"),
    "host/zafu/simulator": ("zafu.files", "zafu.sessions", "zafu.signals", "zafu.analyses"),
    "host/zafu/live": ("zafu.report", "zafu.files"),
    "host/zafu/hall": ("zafu.report", "zafu.files", "zafu.study"),
    "host/zafu/files": ("matplotlib",),
}


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_imports_run_one_way(folder):
    files = list((ROOT / folder).rglob("*.py"))
    banned = tuple(f"{name}." for name in FORBIDDEN[folder])
    assert files
    assert not [(f.name, n) for f in files for n in imported_by(f) if f"{n}.".startswith(banned)]


def rooms():
    paths = (ROOT / "host/zafu").iterdir()
    paths = (path for path in paths if path.name != "moved")  # which reaches anything, on demand
    return [p for p in paths if p.name[0] != "_" and (p.suffix == ".py" or any(p.glob("*.py")))]


@pytest.mark.parametrize("room", rooms(), ids=lambda room: room.stem)
def test_no_import_runs_upwards_or_by_an_old_path(room):
    for file in [room] if room.is_file() else room.rglob("*.py"):
        for name in imported_by(file):
            package, other, *_ = f"{name}.".split(".")
            assert not f"{name}.".startswith(tuple(f"{old}." for old in MODULES)), (file, name)
            if package == "zafu" and other not in (room.stem, "__version__"):
                assert LEVELS[other] > LEVELS[room.stem], (file, name)


def test_the_report_and_the_study_import_no_method():
    methods = tuple(f"zafu.analyses.{name}." for name in METHODS)
    files = [*(ROOT / "host/zafu/report").rglob("*.py"), *(ROOT / "host/zafu/study").rglob("*.py")]
    assert not [(f.name, n) for f in files for n in imported_by(f) if f"{n}.".startswith(methods)]


def test_the_tests_mirror_the_tree():
    folders = {file.parent for file in (ROOT / "tests/host").rglob("test_*.py")}
    assert all((ROOT / "host/zafu" / f.relative_to(ROOT / "tests/host")).is_dir() for f in folders)


def packages_loaded(*arguments):
    command = [sys.executable, "-X", "importtime", *map(str, arguments)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.split("|")[-1].strip().split(".")[0] for line in lines}


def test_help_recording_and_the_hall_page_import_nothing_heavy(tmp_path):
    assert not packages_loaded("-m", "zafu", "--help") & {*HEAVY, "numpy"}
    assert not packages_loaded("-c", "import zafu.live.web, zafu.live.panel, zafu.hall.web") & HEAVY
    with SimulatedKit(synthetic_subject(), fast=True) as kit:
        options = ("--port", kit.port, "--protocol", "zazen", "--duration", 12, "--out", tmp_path)
        loaded = packages_loaded("-m", "zafu", "record", *options)
    assert "numpy" in loaded
    assert not loaded & HEAVY


def test_the_live_rhythms_compile_nothing_when_muscle_appears_during_a_sitting():
    script = """
import sys, numpy as np
from zafu.analyses.rhythms import RhythmStream
stream = RhythmStream(2, 1000)
for block_uv in np.random.default_rng(0).normal(0, 600, (10, 2, 1000)):
    stream.push(block_uv)
assert np.all(stream.shares_percent()["emg"])
print([name for name in sys.modules if name.endswith(("block_products", "biquads"))])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
