"""The demo, run from a wheel outside the checkout, recovers what is planted in its subject."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import mne
import pandas as pd
import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.test_released import listed
from tools import browser
from zafu.analyses.registry import METHODS, method


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(Path(__file__).parents[3])).build(directory=str(folder))
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(folder / "site")}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=folder, env=environment, text=True), folder

    return run


@pytest.fixture(scope="module")
def demo(from_wheel):
    return from_wheel("-m", "zafu", "demo", "--out", "demo")[1] / "demo"


def test_the_wheel_carries_the_firmware(from_wheel):
    script = "import zafu.flashing.image as i; print(i.zafu_firmware.__file__, *i.firmware_files())"
    text, folder = from_wheel("-c", script)
    assert text.startswith(str(folder / "site"))
    assert {"main.py", "zafu_firmware/app.mpy", "shared_dsp/fixed.mpy"} <= set(text.split())


def test_every_analysis_that_needs_no_protocol_of_its_own_is_done(demo):
    entries = json.loads((demo / "results.json").read_text(encoding="utf-8"))["analyses"]
    statuses = {name: entry["status"] for name, entry in entries.items()}
    folders = [method(name).folder for name in METHODS]
    assert statuses == dict.fromkeys(folders, "done") | {"probes": "skipped", "phase": "skipped"}


def test_the_planted_alpha_and_its_frontal_bursts_are_recovered(demo):
    chosen = pd.read_csv(demo / "fourier-ica" / "components.csv").query("selected").iloc[0]
    assert chosen.peak_hz == pytest.approx(9.5, abs=0.5)
    assert chosen.peak_channel in ("O1", "Oz", "O2")
    regions = pd.read_csv(demo / "alpha-maps" / "regions.csv").query("region == 'frontal'")
    first, second, third = regions.incidence
    assert max(first, third) < 0.05 < 0.2 < second


def test_the_rhythm_labels_open_in_mne(demo):
    labels = mne.read_annotations(demo / "rhythms" / "labels-annot.fif")
    assert labels.duration[labels.description == "rhythm/alpha"].sum() > 0.5 * 8 * 560


def test_the_planted_response_and_its_gain_are_recovered(demo):
    peaks = pd.read_csv(demo / "vep" / "peaks.csv").query("channel == 'Cz'")
    peaks = peaks.pivot(index="section", columns="peak")
    assert list(peaks.latency_ms.N2) == pytest.approx([125] * 3, abs=5)
    size_uv = peaks.amplitude_uv.P2 - peaks.amplitude_uv.N2
    assert list(size_uv) == pytest.approx([28, 42, 28], rel=0.1)


def test_the_planted_dip_and_the_pulse_are_recovered(demo):
    around = pd.read_csv(demo / "fourier-ica" / "presses.csv")
    dip = around.query("-4.5 < time_s < -1.5").amplitude.mean()
    assert dip < 0.6 * around.query("time_s < -6 or time_s > 1").amplitude.mean()
    rates = pd.read_csv(demo / "pulse" / "variability.csv").rate_bpm
    assert list(rates) == pytest.approx([66, 58, 66], abs=0.5)


def test_the_first_sentence_finds_what_was_planted(demo):
    headline = json.loads((demo / "results.json").read_text(encoding="utf-8"))["changes"]["summary"]
    fell, rose = re.fullmatch(
        "From first rest to meditation: (.*) fell, and (.*) rose.", headline
    ).groups()
    assert "heart rate" in fell
    assert "posterior alpha power" in fell
    assert rose in (
        "flash response and frontal alpha power",
        "frontal alpha power and flash response",
    )
    page = (demo / "report.html").read_text(encoding="utf-8")
    assert page.index(headline) < page.index("What was planted") < page.index("<h2>")
    assert "could not be drawn" not in page


def test_the_sitters_page_tells_the_planted_heart_and_judges_nothing(demo):
    page = (demo / "sitter.html").read_text(encoding="utf-8")
    assert "66 times a minute in first rest, 58 in meditation" in page
    assert "say nothing about your health or about your meditation" in page


@pytest.mark.skipif(browser.CHROMIUM is None, reason=browser.MISSING)
def test_the_pages_print_briefly(demo):
    with browser.phone() as page:
        assert browser.printed_pages(page, demo / "sitter.html") == 1
        assert 2 <= browser.printed_pages(page, demo / "report.html") <= 8


@pytest.mark.skipif(browser.CHROMIUM is None, reason=browser.MISSING)
def test_the_report_fits_a_phone_and_its_contents_lead_somewhere(demo):
    with browser.phone() as page:
        page.goto((demo / "report.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        targets = page.eval_on_selector_all("nav a", "links => links.map((link) => link.hash)")
        assert len(targets) > len(METHODS)
        assert all(page.locator(target).count() == 1 for target in targets)


def test_every_released_table_keeps_its_columns(demo):
    for name, columns in listed("columns.txt").items():
        if not name.startswith(("phase/", "probes/", "cleaning/")):  # test_contract.py has those
            assert set(columns) <= set(pd.read_csv(demo / name, nrows=0)), name
