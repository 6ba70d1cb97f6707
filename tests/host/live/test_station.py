import json
import os
import shutil
import sys
import types
from datetime import datetime
from pathlib import Path

import pytest

import zafu
from tests.host.live.hall import wait_for
from zafu.live import panel, service, sounds
from zafu.live.archive import Archive
from zafu.live.guard import stored_token
from zafu.live.station import Station
from zafu.live.web import create_app
from zafu.recording.protocol import load_protocol
from zafu.sources.choice import Source

STORED = Path(__file__).parents[2] / "fixtures" / "session-v1"


@pytest.fixture
def station(tmp_path):
    with Station(Source(simulate=True), tmp_path / "data") as station:
        wait_for(lambda: station.phase == "idle")
        yield station


def test_the_button_starts_without_the_flash_and_only_a_long_press_stops(station, monkeypatch):
    levels, clock = {panel.BUTTON_BCM: True}, [0.0]

    def read(pin):
        clock[0] += 0.125  # the panel's time passes only as it looks
        return levels[pin]

    def keep(level, duration_s):
        levels[panel.BUTTON_BCM], until_s = level, clock[0] + duration_s
        wait_for(lambda: clock[0] > until_s)

    pins = types.SimpleNamespace(BCM=0, IN=0, OUT=1, LOW=0, PUD_UP=0)
    pins.setwarnings = pins.setmode = pins.setup = pins.cleanup = lambda *_, **__: None
    pins.input, pins.output = read, levels.__setitem__
    monkeypatch.setitem(sys.modules, "RPi", types.SimpleNamespace(GPIO=pins))
    monkeypatch.setattr(panel, "time", types.SimpleNamespace(monotonic=lambda: clock[0]))
    with panel.running(panel.Panel(station, load_protocol("periodic-vep"))):
        keep(True, 0.5)
        keep(False, 1)
        wait_for(lambda: (station.state()["sitting"] or {}).get("elapsed_s"))
        keep(False, 3)
        assert not station._order.stopped  # by the same press, still held
        wait_for(lambda: levels[panel.LED_BCM] is True)
        keep(True, 0.5)
        keep(False, 2.5)
        wait_for(lambda: station.phase == "idle")
    (file,) = station.archive.folder.glob("*/session.json")
    facts = json.loads(file.read_text())
    assert {section["flash"] for section in facts["protocol"]["section"]} == {"off"}
    assert (facts["status"], facts["screened"]) == ("stopped", False)


def test_a_start_that_is_repeated_because_its_answer_was_lost_gets_the_same_sitting(station):
    client = create_app(station).test_client()
    first, again, other = (
        client.post("/api/start", json={"protocol": "zazen", "request": request}).json
        for request in "aab"
    )
    assert first == again == {"sitting": station.state()["order"]["name"]}
    assert "busy" in other["error"]


def test_a_sitting_that_cannot_start_asks_for_attention(tmp_path):
    with Station(Source(port=str(tmp_path / "absent")), tmp_path) as station:
        wait_for(lambda: station.phase == "idle")
        station.start(load_protocol("zazen"))
        wait_for(lambda: station.phase == "idle")
        assert station.needs_attention
        assert "Cannot open" in station.state()["messages"][0]


def test_interrupted_sessions_are_recovered_at_start_and_a_hopeless_one_is_named(tmp_path):
    for name, size in (("0001_cut", 20000), ("0002_empty", 0)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "journal.bin").write_bytes((STORED / "journal.bin").read_bytes()[:size])
    with Station(Source(simulate=True), tmp_path) as station:
        wait_for(lambda: station.phase == "idle")
    assert zafu.load(tmp_path / "0001_cut").duration > 1.5
    assert "0002_empty" in station.message
    assert "cut short" in station.state()["alarms"][0]


def test_without_a_speaker_the_button_records_bare_or_asks_for_attention(station, monkeypatch):
    def press(protocol):
        button = panel.Panel(station, load_protocol(protocol), bell=True)
        for pressed, now_s in ((False, 0), (True, 1), (True, 2)):
            button.update(pressed, now_s)

    monkeypatch.setattr(sounds, "_PLAYERS", ())
    press("thought-probes")
    assert (station.phase, station.needs_attention) == ("idle", True)
    press("zazen")
    assert station.state()["order"]["sound"] == "off"
    assert "no bell" in station.message


def test_a_stop_before_the_first_sample_is_no_failure_and_leaves_nothing(station, monkeypatch):
    monkeypatch.setattr(station.archive, "cancel_report", station.stop)
    monkeypatch.setattr("zafu.sources.kit.Kit.drain", lambda _: [])
    name = station.start(load_protocol("zazen"))
    wait_for(lambda: station.phase == "idle")
    assert (station.failed, list(station.archive.folder.iterdir())) == (False, [])
    assert station.state()["latest"] == name


def test_no_folder_and_no_edited_file_hides_the_other_sessions(station, monkeypatch):
    data, is_file = station.archive.folder, Path.is_file
    edits = {"a": {"participant": 7}, "b": {"losses": None}, "c": {"notes": "calm"}}
    for name, edit in edits.items():
        file = shutil.copytree(STORED, data / name) / "session.json"
        file.write_text(json.dumps(json.loads(file.read_text()) | edit))
    (data / "lost+found").mkdir()

    def as_a_plain_user(path):
        if path.parent.name == "lost+found":
            raise PermissionError(13, "Permission denied")
        return is_file(path)

    monkeypatch.setattr(Path, "is_file", as_a_plain_user)
    client = create_app(station).test_client()
    c, b, a = client.get("/api/sessions").json
    assert (a["participant"], b["status"][:7], c["status"][:7]) == ("7", "damaged", "damaged")
    assert client.get("/sessions.csv").text.count("\n") == 4
    shutil.rmtree(data)
    assert "disk has failed" in client.get("/api/sessions").json["error"]


def test_a_corrected_code_outdates_the_report_whatever_the_clock_did(tmp_path):
    page = shutil.copytree(STORED, tmp_path / "one") / "report" / "report.html"
    page.parent.mkdir()
    page.touch()
    os.utime(page, (4e9, 4e9))
    archive = Archive(tmp_path)
    assert archive.listing()[0]["report"] == "ready"
    archive.correct("one", "P8", None)
    assert archive.listing()[0]["report"] == "outdated"


def test_an_unexpected_error_ends_neither_the_preview_nor_the_station(tmp_path, monkeypatch):
    def trip():
        raise TypeError("a device vanished")

    monkeypatch.setattr("zafu.sources.ports.kit_ports", trip)
    with Station(Source(), tmp_path) as station:
        wait_for(lambda: "a device vanished" in "".join(station.state()["messages"]))
        station.start(load_protocol("zazen"))
        wait_for(lambda: station.failed and station.phase == "idle")


def test_a_killed_report_is_shown_as_failed_but_a_cancelled_one_is_not(tmp_path, monkeypatch):
    (tmp_path / "endless").write_text("#!/bin/sh\nexec sleep 600")
    (tmp_path / "endless").chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "endless"))
    shutil.copytree(STORED, tmp_path / "one")
    archive = Archive(tmp_path)
    archive.make_report("one")
    archive.cancel_report()
    assert archive.listing()[0]["report"] == "none"
    archive.make_report("one")
    archive._reports["one"].kill()
    wait_for(lambda: archive.listing()[0]["report"] == "failed")
    assert "memory" in archive.listing()[0]["report_fault"]


def test_the_service_gets_whole_paths_and_a_hotspot_that_keeps_its_password(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.toml").touch()
    serve = ["--data", "sessions", "--protocol=p.toml"]
    monkeypatch.setattr(
        sys, "argv", ["-", "--root", ".", "--user", "pi", "--hotspot", "--", *serve]
    )
    profiles = []
    for _ in range(2):
        service.main()
        profiles.append((tmp_path / service.HOTSPOT_PATH).read_text())
    unit = (tmp_path / service.UNIT_PATH).read_text()
    assert f'"--data" "{tmp_path}/sessions" "--protocol" "{tmp_path}/p.toml"' in unit
    assert profiles[0] == profiles[1]
    assert "mode=ap" in profiles[0]
    assert (tmp_path / service.HOTSPOT_PATH).stat().st_mode & 0o777 == 0o600


def test_a_clock_that_stands_still_or_runs_back_never_makes_sessions_collide(tmp_path):
    archive = Archive(tmp_path)
    times = [datetime(2026, 1, 1), datetime(1970, 1, 1), datetime(1970, 1, 1)]
    names = [archive.new_folder("../P 1", now).name for now in times]
    assert names == ["0001_2026-01-01_P-1", "0002_1970-01-01_P-1", "0003_1970-01-01_P-1"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.test"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "other.test"},
    ],
)
def test_requests_from_other_sites_are_refused(station, headers):
    client = create_app(station).test_client()
    assert client.post("/api/start", json={"protocol": "zazen"}, headers=headers).status_code == 403
    assert client.get("/api/sessions", headers=headers).status_code == 403
    assert client.post("/api/start", data={"protocol": "zazen"}).status_code == 415
    assert station.phase == "idle"


def test_on_a_network_every_route_needs_the_token(station):
    token = stored_token(station.archive.folder)
    client = create_app(station, token).test_client()
    for path in ("/", "/api/sessions", "/static/page.js", "/api/sessions?token=wröng"):
        assert client.get(path).status_code == 401
    assert client.get(f"/api/sessions?token={token}").status_code == 200
    assert client.get("/api/protocols").status_code == 200  # by its cookie
    assert stored_token(station.archive.folder) == token


def test_nothing_outside_the_data_folder_is_served_or_read(station, tmp_path):
    data = station.archive.folder
    shutil.copytree(STORED, tmp_path / "outside")
    (tmp_path / "outside" / "report").mkdir()
    (tmp_path / "outside" / "report" / "report.html").write_text("private")
    (data / "linked").symlink_to(tmp_path / "outside")
    shutil.copytree(STORED, data / "inside")
    (data / "inside" / "report").symlink_to(tmp_path / "outside" / "report")
    client = create_app(station).test_client()
    for name in ("../outside", "..%2foutside", "linked", "inside"):
        assert client.get(f"/reports/{name}").status_code == 404
        assert client.post("/api/report", json={"session": name}).status_code == 400
    shipped = Path(zafu.__file__).parent / "recording" / "protocols" / "zazen.toml"
    assert client.post("/api/start", json={"protocol": str(shipped)}).status_code == 400


@pytest.mark.parametrize("screened", [False, "yes", 1])
def test_only_a_plain_yes_confirms_screening(station, screened):
    body = {"protocol": "alpha-vep", "screened": screened}
    assert create_app(station).test_client().post("/api/start", json=body).status_code == 400


def test_the_service_runs_the_panel_and_takes_its_arguments_literally(tmp_path, monkeypatch):
    arguments = ["--root", str(tmp_path), "--user", "pi", "--", "--data", '/home/pi/50% "$x"']
    monkeypatch.setattr(sys, "argv", ["service", *arguments])
    service.main()
    unit = (tmp_path / "etc/systemd/system/zafu.service").read_text()
    assert '"serve" "--panel" "--data" "/home/pi/50%% \\"$$x\\""\n' in unit
    assert '=="2e8a"' in (tmp_path / "etc/udev/rules.d/70-zafu.rules").read_text()
