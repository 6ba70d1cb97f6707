"""What the page keeps, hands out and deletes."""

import csv
import io
import json
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from tests.host.live.hall import wait_for
from tests.host.live.test_field_day import CLEAR, begin, end
from tests.host.recording.sessions import events
from zafu.errors import ZafuError
from zafu.live import following, rescues, service
from zafu.live.archive import Archive
from zafu.live.station import Station
from zafu.live.web import create_app
from zafu.recording.protocol import Protocol, Section
from zafu.recording.timetable import Timetable
from zafu.sessions.amending import amend
from zafu.sessions.journal import JournalWriter
from zafu.sessions.verify import verify
from zafu.sources.choice import Source
from zafu.study.roster import roster_of

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def station(tmp_path, monkeypatch):
    for module in ("zafu.sessions.journal", rescues.__name__):
        monkeypatch.setattr(f"{module}.rescue_places", lambda: (tmp_path,))
    with Station(Source(simulate=True), tmp_path / "data") as station:
        wait_for(lambda: station.phase == "idle")
        yield station


@pytest.fixture
def client(station):
    return create_app(station).test_client()


def stored(station, name, version=2, **facts):
    folder = shutil.copytree(FIXTURES / f"session-v{version}", station.archive.folder / name)
    amend(folder, **facts)
    (folder / "report" / "tables").mkdir(parents=True)
    for file in ("report.html", "sitter.html", "tables/a b.csv"):
        (folder / "report" / file).write_text(file)
    return folder


def unzipped(client, path):
    with client.get(path) as response:
        archive = zipfile.ZipFile(io.BytesIO(response.data))
    return {name: archive.read(name) for name in archive.namelist()}


def test_nothing_is_deleted_without_the_word_and_the_list_and_then_only_that_person(
    station, client
):
    names = ["0002_2027-01-01_P1", "0003_2027-01-02_p1", "0004_2027-01-03_P1"]
    other = stored(station, "0001_2027-01-01_P10", participant="P10", former_codes=["P1"])
    stored(station, names[0], version=1, participant="P1")
    stored(station, names[1], participant="p1")
    (stored(station, names[2], participant="P1") / "eeg.bdf").unlink()

    def ask(**body):
        return client.post("/api/withdraw", json=body)

    assert sorted(ask(participant="P1").json["sessions"]) == names
    for body in (
        {"participant": "P1", "confirm": "P1"},
        {"participant": "P1", "confirm": "yes", "sessions": names},
        {"participant": "P1", "confirm": True, "sessions": names},
        {"participant": "P1", "confirm": "P1", "sessions": names[:2]},
        {"participant": " ", "confirm": "delete"},
        {"session": "..", "confirm": "delete", "sessions": [".."]},
    ):
        assert ask(**body).status_code == 400
    assert len(station.archive.listing()) == 4
    assert ask(session=names[0], confirm="P1", sessions=names[:1]).json["deleted"]
    assert ask(participant="P1", confirm="P1", sessions=names[1:]).json["deleted"]
    assert [path for path in station.archive.folder.iterdir() if path.is_dir()] == [other]
    assert station.archive.new_folder("").name.startswith("0005")


def test_the_sheet_gives_a_person_one_group_and_counts_their_visits(station, client, tmp_path):
    stored(station, "0001", version=1, participant="P1")
    stored(station, "0002", participant="p1", group="monks")
    stored(station, "0003", participant="P2", visit=4)
    stored(station, "0004", participant="P2")
    assert client.post("/api/amend", json={"session": "0004", "group": "guests"}).status_code == 200
    files = unzipped(client, "/all.zip")
    rows = list(csv.DictReader(files["sessions.csv"].decode("utf-8-sig").splitlines()))
    assert [row["group"] for row in rows] == ["monks", "monks", "guests", "guests"]
    assert [row["visit"] for row in rows] == ["1", "2", "4", "5"]
    assert all(f"{row['file']}/eeg.bdf" in files for row in rows)
    with client.get("/all.zip") as response:
        (tmp_path / "all.zip").write_bytes(response.data)
    with pytest.raises(ZafuError, match="Unzip"):
        roster_of(tmp_path / "all.zip")


def test_a_report_s_own_links_work_and_lead_nowhere_else(station, client):
    page = stored(station, "one", participant="P1") / "report" / "report.html"
    page.write_text('<a href="#top"><a href="tables/a%20b.csv">')
    assert client.get("/reports/one").text == '<a href="#top"><a href="one/tables/a%20b.csv">'
    with client.get("/reports/one/tables/a%20b.csv") as table:
        assert table.text == "tables/a b.csv"
    assert client.get("/api/sessions").json[0]["sitter_page"]
    for path in ("../session.json", "..%2fsession.json", "%00"):
        assert client.get(f"/reports/one/{path}").status_code == 404


def test_two_servers_on_one_computer_keep_their_own_cookies_and_a_stranger_gets_a_form(station):
    first, second = (create_app(station, token).test_client() for token in ("one", "two"))
    form = first.get("/")
    assert (form.status_code, form.mimetype) == (401, "text/html")
    assert 'name="token"' in form.text
    first.get("/?token=one")
    name, value = second.get("/?token=two").headers["Set-Cookie"].split(";")[0].split("=")
    first.set_cookie(name, value)
    assert first.post("/api/stop", json={}).status_code == 200
    assert first.get("/api/invitation").json["qr"].startswith("data:image/svg+xml")


def test_a_sitting_keeps_its_tests_puts_a_report_off_and_takes_marks_after_a_restart(
    station, client, tmp_path, monkeypatch
):
    (tmp_path / "endless").write_text("#!/bin/sh\nexec sleep 600")
    (tmp_path / "endless").chmod(0o755)
    monkeypatch.setattr("zafu.live.archive.sys", type("", (), {"executable": tmp_path / "endless"}))
    stored(station, "0001", participant="P0")
    client.post("/api/report", json={"session": "0001"})
    client.post("/api/check", json={"live": True})
    wait_for(lambda: station.state()["check"]["findings"])
    name = begin(station, client, participant="P1", screening=CLEAR)
    assert "report of 0001 is put off" in "".join(station.state()["messages"])
    assert "being recorded" in client.post("/api/withdraw", json={"participant": "P1"}).text
    at_s = station._order.recorder.clock.time_of(300)
    mark = {"sitting": name, "at_s": at_s}
    client.post("/api/mark", json=mark)
    folder = end(station, client)
    assert station.archive.listing()[1]["report"] == "making"

    with Station(Source(simulate=True), station.archive.folder) as restarted:
        wait_for(lambda: restarted.phase == "idle")
        again = create_app(restarted).test_client()
        for _ in range(2):
            assert again.post("/api/note", json=mark | {"text": "a door"}).status_code == 200
    facts = json.loads((folder / "session.json").read_text())
    assert sorted(note["text"] for note in facts["notes"]) == ["a door", "mark"]
    assert events(folder, "note").onset.item() == pytest.approx(0.3, abs=0.2)
    assert facts["impedances"]["findings"][0]["value"] == pytest.approx(10e3, rel=0.1)
    assert verify(folder) == {}
    tables = b"".join(unzipped(client, f"/tables/{folder.name}.zip").values())
    assert (b"a door" in tables, b"Epilepsy" in tables) == (True, False)


def test_after_a_full_disk_the_rescued_copy_is_offered_remembered_and_brought_back(
    station, client, monkeypatch
):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    begin(station, client)
    with monkeypatch.context() as full:
        full.setattr(JournalWriter, "_put", refuse)
        wait_for(lambda: station.state()["sitting"]["disk_refusing"])
        folder = end(station, client)
    cut = (folder / "journal.bin").read_bytes()
    whole = unzipped(client, f"/sessions/{folder.name}.zip")[f"{folder.name}/journal.bin"]
    assert whole.startswith(cut)
    assert len(whole) > len(cut)
    station.message = ""  # as the next Start does
    assert "All of it is in" in "".join(station.state()["messages"])
    assert "whole again" in Archive(station.archive.folder).recover()[0]
    assert ((folder / "journal.bin").read_bytes(), verify(folder)) == (whole, {})


def test_a_session_that_ended_out_of_the_hall_s_reach_is_corrected_later(station):
    facts = {"hall": {"sitting": "s", "seat": "1"}, "sample_clock": [[50, 0]], "fitted_rate_hz": 0}
    folder = stored(station, "0001", **facts, hall_clock=[[10, 50, 0.001]])
    (first, *_) = events(folder, "section").value
    protocol = Protocol("p", (Section(first, 9), Section("later", 9)))
    timetable = Timetable((10.25, 11, 11.5), over=True)
    assert station.follow(following.HallWord("s", "1", 0, protocol, timetable, (99, 139, 0.001)))
    found = events(folder, "section").query(f"value in ('{first}', 'later')")
    assert list(found.onset) == pytest.approx([0.25, 1], abs=0.01)
    assert verify(folder) == {}


def test_a_hall_s_other_pis_join_its_hotspot(tmp_path, monkeypatch):
    arguments = ["--root", str(tmp_path), "--user", "pi", "--join", "0123456789ab"]
    monkeypatch.setattr(sys, "argv", ["-", *arguments])
    service.main()
    lines = set((tmp_path / service.HOTSPOT_PATH).read_text().splitlines())
    assert {"mode=infrastructure", "method=auto", "psk=0123456789ab"} < lines
    assert {"mode=ap", "pmf=1"} < set(service.hotspot("a").splitlines())
