import json
import os
import re
import socket
import time
import zipfile
from datetime import datetime
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

from tests.host.live.hall import wait_for
from tests.host.recording.sessions import events
from tools import browser
from zafu.simulator.subject import synthetic_subject
from zafu.sources.simulated.kit import SimulatedKit

pytestmark = pytest.mark.skipif(browser.CHROMIUM is None, reason=browser.MISSING)
expect.set_options(timeout=browser.PATIENCE_MS)
# Keeps each text that an element shows, since some are gone again in a moment.
KEEP_TEXTS = """(watched) => {
  window.texts = [];
  const keep = () => texts.push([watched.innerText, document.getElementById('progress').value]);
  new MutationObserver(keep).observe(watched, { subtree: true, childList: true });
}"""


def state_of(address):
    with build_opener(ProxyHandler({})).open(f"{address}api/state") as answer:
        return json.load(answer)


def write_protocol(folder, *sections):
    """The kit holds eight seconds at this rate, for a recorder that is kept waiting."""
    (folder / "protocols").mkdir()
    text = "".join(f'[[section]]\nname = "{at}"\n{keys}\n' for at, keys in enumerate(sections))
    (folder / "protocols" / "mine.toml").write_text(f"rate_hz = 250\n{text}")


def once_shown(page, pattern):
    """Return the first text that fits, and the sitting's progress at the time."""
    found = "(pattern) => texts.find(([text]) => new RegExp(pattern).test(text))"
    return page.wait_for_function(found, arg=pattern).json_value()


def screen(page, answer="no"):
    for box in page.locator(f"#questions [value={answer}]").all():
        box.check()
    page.check("#screened")


def look(page, name):
    """Nothing may stick out sideways. With ZAFU_SCREENS set to a folder, a picture is kept."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    if folder := os.environ.get("ZAFU_SCREENS"):
        page.screenshot(path=f"{folder}/{name}.png", full_page=name != "sitter")


def cut_off(page):
    """Polls go one at a time, so once one is turned away, none is still on its way."""
    with page.expect_event("requestfailed", lambda sent: "ERR_ACCESS_DENIED" in sent.failure):
        page.route("**/api/state", lambda route: route.abort("accessdenied"))


def test_a_whole_day_from_a_phone_on_a_network_that_drops(tmp_path, monkeypatch):
    (tmp_path / "nice").write_text('#!/bin/sh\nexec "$@"')  # or other tests would starve the report
    (tmp_path / "nice").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    # A page that is held up leaves a bell out, so there are many.
    keys = 'flash = "periodic"\ninstruction = "<i>Sit</i>"\nduration_s = '
    write_protocol(tmp_path, *[f"{keys}4"] * 49, f"{keys}900")
    subject = synthetic_subject()
    subject.impedance_ohm = (*[8e3] * 7, 90e3)
    with (
        SimulatedKit(subject) as kit,
        browser.served(tmp_path, "--port", kit.port) as address,
        browser.phone() as page,
    ):
        requests, errors, rung = [], [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("response", lambda got: got.url.endswith("bell") and rung.append(got.request))
        page.on("pageerror", errors.append)
        page.goto(address)
        before(page)
        during(page, browser.another(page, 1440, 900), kit)
        wait_for(lambda: page.evaluate("true") and any("section" in r.post_data for r in rung))
        earliest_s, latest_s = offline(page)
        wait_for(lambda: page.evaluate("true") and any("bell end" in r.post_data for r in rung))
        after(page)
        due = {int(r.post_data_json["request"][5:]) for r in rung if "section" in r.post_data}
    assert not errors
    assert all(url.startswith((address, "data:")) for url in requests)

    (folder,) = tmp_path.glob("0001_*_P8")
    facts = json.loads((folder / "session.json").read_text())
    assert (facts["participant"], facts["former_codes"]) == ("P8", ["<b>P7"])
    assert (facts["screened"], len(facts["screening"]), facts["status"]) == (True, 6, "stopped")
    assert [note["text"] for note in facts["notes"]] == ["mark", "<i>a door", "cough"]
    bells = events(folder, "bell").query("value != 'start'")
    assert list(bells.value) == ["section"] * len(due) + ["end"]
    assert -0.5 < min(bells.onset[:-1] - [sample / 250 for sample in sorted(due)]) < 3.5
    assert list(events(folder, "cue").value) == ["mark"]
    assert earliest_s - 1 < events(folder, "mark").onset.item() < latest_s + 1


def before(page):
    expect(page.locator("#electrodes .good")).to_have_count(8)
    expect(page.locator("#computer")).to_contain_text("GB free")
    page.click("#check")
    expect(page.locator("#verdict")).to_contain_text("found")
    expect(page.locator("#findings .fault").first).to_contain_text("O2: 90 kΩ. Part the hair")
    expect(page.locator("#head .bad")).to_have_text("O290")
    page.select_option("#protocol", "mine")
    page.click("#start")
    expect(page.locator("#query")).to_contain_text("no participant code")
    screen(page)
    page.fill("#participant", "<b>P7")
    expect(page.locator("#screening :checked")).to_have_count(0)
    page.click("#start")
    expect(page.locator("#query")).to_contain_text("not screened")
    screen(page, "unsure")
    expect(page.locator("#start")).to_have_text("Start without the flash")
    screen(page)
    look(page, "before")


def during(page, laptop, kit):
    laptop.goto(page.url)
    laptop.fill("#participant", "P9")
    expect(laptop.locator("#description")).to_contain_text("Thirty")
    cut_off(laptop)  # so it does not learn of the Start
    page.click("#start")
    expect(page.locator("#instruction")).to_have_text("<i>Sit</i>")
    laptop.click("#start")
    laptop.unroute("**/api/state")
    expect(laptop.locator("#messages")).to_contain_text("<b>P7 is sitting (mine)")
    expect(page.locator("#flashes")).not_to_have_text("0")
    expect(page.locator("#alpha")).to_have_class("present")
    expect(page.locator("#section-left")).to_have_text(re.compile(r"^(0:0[1-4]|1\d:\d\d)$"))
    expect(page.locator("#rhythms div").filter(has_text="alpha")).not_to_have_text("alpha0 %")
    page.click("#mark")
    page.fill("#note", "<i>a door")
    page.press("#note", "Enter")
    expect(page.locator("#lost")).to_contain_text("2 marks")
    laptop.select_option("#scale", "50")
    expect(laptop.locator("#legend")).to_contain_text("50 µV")
    assert laptop.locator("#traces").bounding_box()["width"] > 600
    look(laptop, "laptop")
    laptop.close()
    look(page, "during")

    page.click("#watch")
    assert page.inner_text("#sitter").split() == ["<i>Sit</i>", "×"]
    look(page, "sitter")
    page.click("#leave")
    kit.unplug(600, powered=True)
    expect(page.locator("#alarm")).to_contain_text("cable")
    look(page, "alarm")
    kit.plug()
    expect(page.locator("#alarm")).to_be_hidden()


def offline(page):
    """Mark and stop without a network. Return the times in the sitting that bound the mark."""
    bell = state_of(page.url)["sitting"]["sounds"][0]
    began_s = bell["at_s"] - bell["sample"] / 250
    page.eval_on_selector("#outbox", KEEP_TEXTS)
    page.context.set_offline(True)
    before_s = time.monotonic()
    page.get_by_text("Cough").click()
    after_s = time.monotonic()
    taps = "(stop) => [1, 2].map(() => stop.click() ?? stop.textContent)"
    assert page.eval_on_selector("#stop", taps) == ["Tap again", "Stop"]
    expect(page.locator("#outbox")).to_contain_text("Stop has not arrived")
    expect(page.locator("#alarm")).to_contain_text("No answer")
    look(page, "offline")
    wait_for(lambda: time.monotonic() > after_s + 2)
    page.context.set_offline(False)
    once_shown(page, "Stop has arrived")
    return before_s - began_s, after_s - began_s


def after(page):
    expect(page.locator("#sessions")).to_contain_text("cough")
    expect(page.locator("#screening :checked")).to_have_count(0)
    page.fill("#participant", "<B>p7")
    page.click("#start")
    expect(page.locator("#query")).to_contain_text("has sat before")
    page.get_by_text("Edit").click()
    page.fill("#code", "P8")
    page.fill("#interview", "<i>Calm</i>")
    look(page, "edit")
    page.click("#save")
    expect(page.locator("#sessions")).to_contain_text("<i>Calm</i>")
    page.get_by_text("Make report").click()
    expect(page.get_by_role("link", name="Tables")).to_be_visible(timeout=600_000)
    look(page, "after")
    for link, wanted in (("Download", "eeg.bdf"), ("Tables", "band_power.csv")):
        with page.expect_download() as download:
            page.get_by_role("link", name=link, exact=True).click()
        with zipfile.ZipFile(download.value.path()) as archive:
            assert any(name.endswith(wanted) for name in archive.namelist())
    page.get_by_role("link", name="Report").click()
    expect(page.locator("body")).to_contain_text("<i>Calm</i>")
    expect(page.locator("body")).to_contain_text("<i>a door")


def test_a_cued_sitting_outlasts_a_lost_answer_an_electrode_and_a_closed_or_slow_browser(tmp_path):
    write_protocol(tmp_path, "duration_s = 370\ntrials = 20")
    subject = synthetic_subject()
    subject.impedance_ohm = (*[8e3] * 7, float("inf"))
    with SimulatedKit(subject) as kit, browser.served(tmp_path, "--port", kit.port) as address:
        with browser.phone() as first:
            page = browser.another(first, timezone_id="Asia/Kathmandu")
            page.add_init_script("delete Navigator.prototype.wakeLock")  # as over plain HTTP
            give_the_time(page, address)
            page.select_option("#protocol", "mine")
            page.fill("#participant", "P1")
            page.eval_on_selector("#sitter", KEEP_TEXTS)
            page.route("**/api/start", lambda route: route.fetch(timeout=0) and route.abort())
            page.click("#start")
            expect(page.locator("#sitter")).to_be_visible()
            once_shown(page, r"^\+\s+×$")
            arrow, progress = once_shown(page, "[←→]")
            page.wait_for_function("() => document.getElementById('awake').currentTime > 0")
            assert page.get_attribute("#query", "hidden") is not None
            dismiss = "(a) => a.textContent.includes('Electrode lost: O2') && [a.click(), a.hidden]"
            tapped = page.wait_for_function(dismiss, arg=page.query_selector("#alarm"))
            assert tapped.json_value()[1]
            miss_a_tone(page)
        with socket.create_connection(("127.0.0.1", urlsplit(address).port)) as never_reads:
            never_reads.sendall(b"GET /api/state HTTP/1.1\r\nHost: localhost\r\n\r\n" * 20)
            until_s = state_of(address)["sitting"]["elapsed_s"] + 1
            wait_for(lambda: state_of(address)["sitting"]["elapsed_s"] > until_s)
    (file,) = tmp_path.glob("*/session.json")
    facts = json.loads(file.read_text())
    assert (facts["status"], facts["losses"]["samples"]) == ("stopped", 0)
    assert facts["duration_s"] > until_s
    assert "The tone due here was not rung." in [note["text"] for note in facts["notes"]]
    arrows = events(file.parent, "cue").query("value != 'cross'")
    nearest = (arrows.onset - 370 * progress).abs().idxmin()
    assert arrows.value[nearest] == {"←": "left", "→": "right"}[arrow[0]]


def miss_a_tone(page):
    """To a page that was paused, a sound that it knew of is suddenly long overdue."""

    def overdue(route):
        state = route.fetch(timeout=0).json()
        state["sitting"]["sounds"] = [{"name": "tone", "sample": 1, "at_s": state["now_s"] - 9}]
        route.fulfill(json=state)

    with page.expect_response(lambda got: "missed 1" in (got.request.post_data or "")):
        page.route("**/api/state", overdue)
    expect(page.locator("#messages")).to_contain_text("not rung")
    page.unroute_all(behavior="ignoreErrors")


def give_the_time(page, address):
    def untrusted(route):
        state = route.fetch(timeout=0).json()
        route.fulfill(json=state | {"computer": state["computer"] | {"clock": None}})

    page.route("**/api/state", untrusted)
    before_s = time.time()
    with page.expect_request("**/api/clock") as request:
        page.goto(address)
    page.unroute_all(behavior="ignoreErrors")
    told = datetime.fromisoformat(request.value.post_data_json["time"])
    assert f"{told:%z}" == "+0545"
    assert before_s - 1 < told.timestamp() < time.time() + 1
