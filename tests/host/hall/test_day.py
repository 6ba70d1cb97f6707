"""A hall's whole day from a phone: one seat of its own, and one across a network."""

import io
import json
import zipfile

import psutil
import pytest
from playwright.sync_api import expect

from tests.host.live.test_page import look
from tests.host.recording.sessions import events
from tools import browser
from tools.halls import Network, Server, until
from zafu.sessions.verify import verify
from zafu.study.columns import correlates
from zafu.study.roster import roster_of

pytestmark = pytest.mark.skipif(browser.CHROMIUM is None, reason=browser.MISSING)
expect.set_options(timeout=browser.PATIENCE_MS)
PROTOCOL = """
rate_hz = 250
consent = "I <b>agree</b>."
section = [{ name = "I", duration_s = 900 }, { name = "II", duration_s = 900 }]
question = [{ name = "calm", text = "How calm?", when = "both", ends = ["Not", "Very"] }]
"""


def test_a_day_through_a_lost_network_a_killed_seat_and_a_killed_hall(tmp_path):
    data = tmp_path / "hall"
    (data / "protocols").mkdir(parents=True)
    (data / "protocols" / "mine.toml").write_text(PROTOCOL)
    far = ("serve", "--simulate", "--clock-error=-0.004", "--data", tmp_path / "pi")
    with Server(*far, clock=(5000, 1e-4)) as pi, Network(pi.address) as network:
        seats = (
            f'seat = [{{name = 1, simulate = true}}, {{name = 2, address = "{network.address}"}}]'
        )
        (tmp_path / "hall.toml").write_text(seats)
        with (
            Server("hall", tmp_path / "hall.toml", "--data", data) as hall,
            browser.phone() as page,
        ):
            errors = []
            page.on("pageerror", errors.append)
            page.goto(hall.address)
            start(page)
            sit(page, hall, network, data)
            download = finish(page)
            withdraw(page, data)
    assert not errors
    assert len(list((tmp_path / "pi").glob("*/eeg.bdf"))) == 1

    zipfile.ZipFile(download).extractall(tmp_path / "study")
    check(tmp_path / "study")


def start(page):
    expect(page.locator("#seats button.good")).to_have_count(2)
    page.select_option("#protocol", "mine")
    page.click("[data-seat='1']")
    for code, group, calm in (("<b>A", "monks", "3"), ("B", "=novices", "5")):
        page.fill("#seat-code", code)
        page.fill("#seat .group", group)
        page.locator("#seat .choices").get_by_text(calm).click()
        if code != "B":
            page.get_by_text("I <b>agree</b>.").click()
            look(page, "hall-form")
        page.click("#seat-done" if code == "B" else "#seat-next")
    page.reload()
    expect(page.locator("[data-seat='2']")).to_contain_text("no consent")
    place = page.locator("#start").bounding_box()
    page.click("#start")
    expect(page.locator("#messages")).to_contain_text("Seat 2: This protocol needs")
    assert page.locator("#start").bounding_box() == place
    page.click("[data-seat='2']")
    page.check("#seat .consent input")
    page.click("#seat-done")
    page.click("#start")
    expect(page.locator("#section")).to_have_text("Section I")


def sit(page, hall, network, data):
    page.click("#mark")
    page.click("[data-seat='2']")
    page.locator("#seat").get_by_text("Cough").click()
    expect(page.locator("#lost")).to_contain_text("2 marks")
    network.down = True
    page.eval_on_selector("#next", "(next) => [1, 2].map(() => next.click())")
    expect(page.locator("#section")).to_have_text("Section II")
    page.locator("#names").get_by_text("Noise").click()
    expect(page.locator("#lost")).to_contain_text("3 marks")
    until(lambda: hall.ask("state")["sitting"]["section_elapsed_s"] > 2)
    psutil.Process(json.loads((data / "seats/1/server.json").read_text())["pid"]).kill()
    expect(page.locator("#alarm")).to_contain_text("Seat 2: No answer")
    look(page, "hall-alarm")
    until(lambda: len(list(data.glob("seats/1/*/journal.bin"))) == 2)
    hall.crash()
    page.fill("#note", "the hall is down")
    page.press("#note", "Enter")
    hall.start()
    expect(page.locator("#lost")).to_contain_text("4 marks")
    expect(page.locator("[data-seat='1']")).to_contain_text("recording")
    page.click("[data-seat='1']")
    page.click("#seat-page")
    expect(page.locator("#electrodes .good")).to_have_count(8)
    expect(page.locator("#who")).to_have_text("<b>A")
    look(page, "hall-seat")
    page.click("#back")
    expect(page.locator("#stop")).to_be_visible()
    page.eval_on_selector("#stop", "(stop) => [1, 2].map(() => stop.click())")
    until(lambda: not hall.ask("state")["order"])
    network.down = False


def finish(page):
    expect(page.locator("#sessions li")).to_have_count(3)
    for code, calm in (("B", "4"), ("<b>A", "9")):
        row = page.locator("#sessions li").filter(has_text=f"{code} · ").first
        row.get_by_text("Questions").click()
        page.locator("#editor .choices").get_by_text(calm).click()
        page.click("#save")
        expect(row.get_by_text("Questions")).to_have_count(0)
    look(page, "hall-after")
    with page.expect_download() as download:
        page.get_by_text("Download all").click()
    return io.BytesIO(download.value.path().read_bytes())


def withdraw(page, data):
    page.locator("#sessions li").filter(has_text="<b>A · ").first.get_by_text("Delete").click()
    page.check("#whole-person")
    expect(page.locator("#delete")).to_have_text("Delete 2 sessions")
    page.fill("#confirm", "B")
    expect(page.locator("#delete")).to_be_disabled()
    page.fill("#confirm", "<b>a")
    look(page, "hall-withdrawal")
    page.click("#delete")
    expect(page.locator("#sessions li")).to_have_count(1)
    kept = [path for path in data.rglob("*") if path.is_file()]
    assert not [
        path for path in kept if b"<b>A" in path.read_bytes() or b"monks" in path.read_bytes()
    ]


def check(study):
    (far,), (crashed, rejoined) = (sorted(study.glob(f"seat-{seat}_*")) for seat in "21")
    assert [verify(folder) for folder in (far, crashed, rejoined)] == [{}] * 3
    facts = json.loads((far / "session.json").read_text())
    assert (facts["status"], facts["losses"]["samples"]) == ("stopped", 0)
    assert (facts["hall"]["seat"], facts["consent"]) == ("2", True)
    hall_s, seat_s, round_trip_s = facts["hall_clock"][0]
    assert seat_s == pytest.approx(hall_s * (1 + 1e-4) + 5000, abs=round_trip_s / 2 + 0.001)
    assert [note["text"] for note in facts["notes"]][-1:] == ["the hall is down"]
    assert list(events(far, "mark").value) == ["cough", "noise"]
    assert list(events(crashed, "mark").value) == ["noise"]
    assert list(events(rejoined, "section").value) == ["II"]

    def true_times_s(folder, clock_error):
        onsets_s = [*events(folder, "section").onset, events(folder, "mark").onset.iloc[-1]]
        return [(onset_s - onsets_s[0]) / (1 + clock_error) for onset_s in onsets_s]

    # The 50 ms are held by the benchmark. Here a busy machine may stall a kit at any moment.
    assert true_times_s(far, -0.004) == pytest.approx(true_times_s(crashed, 0.002), abs=0.25)

    roster = roster_of(study)
    rows = roster.rows.assign(change=correlates(roster, ["calm_change"])["calm_change"])
    found = rows[["participant", "group", "visit", "change"]].drop_duplicates().values.tolist()
    assert sorted(found) == [["<b>A", "monks", "1", 6], ["B", "'=novices", "1", -1]]
    assert all(path.is_dir() for path in rows.path)
