import time
from pathlib import Path

import numpy as np
import pytest

from zafu.desk.desk import Desk
from zafu.desk.drop import MAX_BYTES, MAX_FILES
from zafu.desk.web import create_app

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path / "reports")
    yield desk
    desk.close()


@pytest.fixture
def client(desk):
    client = create_app(desk, "secret", lambda: None).test_client()
    client.get("/api/state?token=secret")
    return client


def dropped(client, files):
    announced = [[name, len(content)] for name, content in files.items()]
    drop = "/api/drops/" + client.post("/api/drops", json={"files": announced}).json["key"]
    for index, content in enumerate(files.values()):
        half = len(content) // 2
        assert client.put(f"{drop}/{index}/0", data=content[:half]).status_code == 200
        assert client.put(f"{drop}/{index}/{half}", data=content[half:]).status_code == 200
    return drop


def session(name, fixture="session-v2"):
    return {f"{name}/{path.name}": path.read_bytes() for path in (FIXTURES / fixture).iterdir()}


def test_the_hall_s_guards_hold_here_too(desk, client):
    stranger = create_app(desk, "secret", lambda: None).test_client()
    assert stranger.get("/api/state").status_code == 401
    assert stranger.get("/reports/a/report.html").status_code == 401
    drop = dropped(client, {"a.csv": b"12"})
    foreign = {"Origin": "http://elsewhere.invalid"}
    assert client.put(f"{drop}/0/0", data=b"1", headers=foreign).status_code == 403
    (desk.reports.parent / "private.txt").write_text("private")
    assert client.get("/reports/../private.txt").status_code == 404


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ([["big.edf", MAX_BYTES + 1]], "the limit is 20 GB"),
        ([[f"{n}.edf", 1] for n in range(MAX_FILES + 1)], "the limit is 10,000"),
        ([["../out.edf", 1]], "cannot be used"),
        ([["/out.edf", 1]], "cannot be used"),
        ([["a.edf", 1], ["A.edf", 1]], "Two files"),
        ([["a.edf", -1]], "negative"),
        ([["a.edf"]], "wrong kind"),
        ([], "no files"),
    ],
)
def test_a_drop_is_refused_before_a_byte_is_copied(client, files, said):
    assert said in client.post("/api/drops", json={"files": files}).json["error"]


def test_a_file_takes_only_what_was_announced_and_is_not_read_in_part(client):
    drop = "/api/drops/" + client.post("/api/drops", json={"files": [["a.csv", 4]]}).json["key"]
    assert "changed" in client.put(f"{drop}/0/0", data=b"12345").json["error"]
    client.put(f"{drop}/0/0", data=b"12")
    assert "copied whole" in client.post(f"{drop}/look", json={"names": ["a.csv"]}).json["error"]
    client.put(f"{drop}/0/2", data=b"34")
    assert "not among" in client.post(f"{drop}/look", json={"names": ["../a"]}).json["error"]


@pytest.mark.parametrize(
    ("files", "chosen"),
    [
        (session("P07"), ["P07"]),
        (session("all/P07") | session("all/P08", "session-v1"), ["all"]),
        (
            {"s/people.csv": b"participant,group,file\nP,a,p.edf\n", "s/p.edf": b"0"},
            ["s/people.csv"],
        ),
        ({"a.vhdr": b"0", "a.eeg": b"0" * 99, "a.vmrk": b"0", "README.md": b"0" * 999}, ["a.vhdr"]),
        ({"a.csv": b"0" * 999, "b.csv": b"0" * 500, "events.csv": b"1,a"}, ["a.csv", "b.csv"]),
    ],
)
def test_what_the_user_most_likely_means_is_chosen(client, files, chosen):
    assert client.get(dropped(client, files)).json["chosen"] == chosen


def test_a_study_names_the_files_that_were_not_dropped(client):
    drop = dropped(client, {"people.csv": b"participant,group,file\nP,zen,p.edf\n"})
    seen = client.post(f"{drop}/look", json={"names": ["people.csv"], "is_study": True}).json
    assert seen["facts"]["People"] == "1 in zen"
    assert "not dropped: p.edf" in seen["notes"][0]


def test_the_trace_shows_a_burst_where_it_is_despite_an_offset(client):
    eeg_uv = 5000 + 10 * np.random.default_rng(0).normal(size=250 * 400)
    eeg_uv[250 * 300 : 250 * 301] += 300 * np.sin(np.arange(250) / 4)
    drop = dropped(client, {"a.csv": "\n".join(["Oz", *map("{:.1f}".format, eeg_uv)]).encode()})
    (trace,) = client.post(f"{drop}/look", json={"names": ["a.csv"], "rate_hz": 250}).json["traces"]
    assert 400 * np.argmax(trace["high"]) / len(trace["high"]) == pytest.approx(300.5, abs=1)


def test_a_stopped_report_leaves_nothing_and_closing_deletes_the_copies(desk, client):
    drop = dropped(client, session("P07"))
    client.post(f"{drop}/report", json={"names": ["P07"]})
    assert "being made" in client.post("/api/drops", json={"files": [["a", 1]]}).json["error"]
    client.post("/api/stop", json={})
    assert client.get("/api/state").json["job"]["status"] == "stopped"
    assert not list(desk.reports.iterdir())
    copies = desk.drop(Path(drop).name).folder
    desk.close()
    assert not copies.exists()


def test_a_report_that_fails_says_why(client):
    drop = dropped(client, session("P07"))
    client.post(f"{drop}/report", json={"names": ["P07"], "sections": [["late", 90, 99]]})
    while (job := client.get("/api/state").json["job"])["status"] == "running":
        time.sleep(0.05)
    assert job["status"] == "failed"
    assert "section late runs from 90 to 99 s" in job["error"]
