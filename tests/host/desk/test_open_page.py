import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tools import browser

pytestmark = pytest.mark.skipif(not browser.CHROMIUM, reason=browser.MISSING)
NAME = "=<b>zazen</b>, 坐"


def table(seed, timed=False):
    """A minute at 125 Hz, whose alpha has four times the amplitude in its second half."""
    times_s = np.arange(60 * 125) / 125
    alpha_uv = np.where(times_s < 30, 5, 20) * np.sin(2 * np.pi * 10 * times_s)
    noise_uv = 5 * np.random.default_rng(seed).normal(size=(2, len(times_s)))
    columns = {"time": times_s} if timed else {}
    columns |= {"O1": alpha_uv + noise_uv[0], "O2": alpha_uv + noise_uv[1]}
    return pd.DataFrame(columns).to_csv(index=False, float_format="%.3f")


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    reports = tmp_path_factory.mktemp("reports")
    with browser.serving("open", "--no-browser", "--out", str(reports)) as at, browser.phone() as p:
        page, faults = browser.another(p, 1100, 900), []
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(at)
        page.get_by_text("Up to 20 GB and 10,000 files").wait_for()
        yield page, reports
        assert not faults


def drop(page, path):
    """Drop a file or a folder as the desktop would."""
    page.bring_to_front()
    chromium = page.context.new_cdp_session(page)
    dragged = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        chromium.send(
            "Input.dispatchDragEvent", {"type": kind, "x": 400, "y": 150, "data": dragged}
        )


def mark(page, start, end, name):
    page.locator("#trace").scroll_into_view_if_needed()
    box = page.locator("#trace").bounding_box()
    for share, press in ((start, page.mouse.down), (end, page.mouse.up)):
        page.mouse.move(box["x"] + 60 + share * (box["width"] - 61), box["y"] + 100)
        press()
    page.keyboard.type(name)


def make_report(page, analysis):
    page.locator("#narrowing").evaluate("details => details.open = true")
    for box in page.locator("#analyses input").all():
        box.set_checked(box.get_attribute("value") == analysis)
    page.get_by_text("Make the report").click()
    page.get_by_text("Making").wait_for()
    page.locator("#running").wait_for(state="hidden")
    expect(page.locator("#step")).to_contain_text("is ready")
    with page.expect_popup() as popup:
        page.get_by_text("Open the report").click()
    popup.value.wait_for_load_state()
    return popup.value


def test_a_dropped_file_is_asked_about_marked_and_reported(opened, tmp_path):
    page, reports = opened
    (tmp_path / "headband.csv").write_text(table(0))
    page.locator("#files").set_input_files(tmp_path / "headband.csv")
    page.get_by_role("alert").get_by_text("sampling rate").wait_for()
    assert page.get_by_role("alert").inner_text().startswith("headband.csv")
    page.get_by_label("Samples a second").fill("125")
    page.get_by_text("Read it again").click()
    page.get_by_text("2 of 2 EEG channels").wait_for()
    mark(page, 0.5, 1, NAME)
    mark(page, 0, 0.5, "rest")
    report = make_report(page, "spectra")
    assert NAME in report.inner_text("main")
    assert report.evaluate("document.images[0].naturalWidth") > 0
    report.close()

    changes = pd.read_csv(reports / "headband-report/changes/changes.csv")
    assert set(changes["against"]) == {"rest"}
    power = changes[
        changes["measure"].str.contains("alpha", case=False) & (changes["unit"] == "dB")
    ]
    assert power["change"].max() == pytest.approx(20 * np.log10(4), abs=1.5)


def test_a_study_s_folder_gives_the_group_report(opened, tmp_path):
    page, reports = opened
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw/p1.csv").write_text(table(1, timed=True))
    (tmp_path / "people.csv").write_text("participant,group,file\nP1,zen,raw/p1.csv\n")
    drop(page, tmp_path)
    page.get_by_text("1 in zen").wait_for()
    assert "zen" in make_report(page, "slow_alpha").inner_text("main")
    (own,) = reports.glob("people-report/recordings/*/results.json")
    assert json.loads(own.read_text())["analyses"]["slow-alpha"]["status"] == "done"
    page.reload()
    page.get_by_role("link", name="people-report").wait_for()


def test_quit_ends_the_server(opened):
    page, _ = opened
    page.locator("#quit").dblclick()
    page.get_by_text("Zafu has ended").wait_for()
    answers = "fetch('/api/state').then(() => true, () => false)"
    assert not all(page.evaluate(answers) for _ in range(10_000))
