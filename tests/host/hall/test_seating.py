import json

import pytest

from zafu.errors import ZafuError
from zafu.hall import ledger
from zafu.hall.leader import Hall
from zafu.hall.seating import Seat, Seating, read_seating
from zafu.hall.web import create_app
from zafu.recording.protocol import load_protocol

MUSE = 'source = "brainflow:muse_2"'


@pytest.mark.parametrize(
    ("seats", "cause"),
    [
        (['source = "kit"\nport = "a"', 'source = "KIT"\nport = "b"'], "ground would join"),
        (['source = "kit"', 'source = "spi"'], "ground would join"),
        ([MUSE, MUSE], "same device"),
        (['address = "http://localhost:1/"', 'address = "http://127.0.0.1:1"'], "same device"),
        (['address = "127.0.0.1:1/?token=secret"'], "as zafu serve prints it"),
        ([f'{MUSE}\naddress = "http://127.0.0.1:1/"'], "either"),
        ([f'{MUSE}\noptions = {{ mac = "1" }}'], "no option mac"),
        (["simulate = true"] * 31, "1 to 30"),
    ],
)
def test_a_hall_that_cannot_work_is_refused_with_its_cause(tmp_path, seats, cause):
    text = "".join(f"[[seat]]\nname = {name}\n{keys}\n" for name, keys in enumerate(seats))
    (tmp_path / "hall.toml").write_text(text)
    with pytest.raises(ZafuError, match=cause) as refusal:
        read_seating(tmp_path / "hall.toml")
    assert "secret" not in str(refusal.value)


def test_a_file_from_windows_gives_the_same_seats_and_no_name_can_leave_the_folder(tmp_path):
    text = (
        '[[Seat]]\r\nName = "Zoë"\r\nSource = "BrainFlow:muse_2"\r\nOptions = { MAC-Address = "a" }'
    )
    (tmp_path / "hall.toml").write_text(text, encoding="utf-16", newline="")
    (seat,) = read_seating(tmp_path / "hall.toml").seat
    assert seat.serve_arguments() == ["--source=brainflow:muse_2", "--option=mac_address=a"]
    assert seat.name == "Zoë"
    with pytest.raises(ZafuError, match="letters"):
        Seat("../1", simulate=True)


@pytest.fixture
def hall(tmp_path):
    """It is never entered, so no seat is started or asked."""
    hall = Hall(Seating((Seat("1", simulate=True), Seat("2", simulate=True))), tmp_path)
    yield hall
    hall._claim.close()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"protocol": "alpha-vep", "screened": True}, "flash would reach the others"),
        ({"participants": {"3": "P3"}}, "one of 1, 2"),
        ({"participants": {}}, "Nobody"),
        ({"participants": {"1": 7}}, "Seat 1"),
        ({"participants": {"1": "p1", "2": "P1 "}}, "same code"),
        ({"protocol": "group-sitting", "forms": {"1": {"consent": True}}}, "Seat 2: This protocol"),
    ],
)
def test_a_start_that_is_wrong_for_one_seat_starts_none(hall, body, cause):
    answer = create_app(hall).test_client().post("/api/start", json={"protocol": "zazen"} | body)
    assert (answer.status_code, hall.sitting) == (400, None)
    assert cause in answer.json["error"]


def test_every_route_needs_the_token_and_no_seat_can_be_started_through_the_hall(hall):
    app = create_app(hall, "secret")
    for rule in app.url_map.iter_rules():
        method = "POST" if "POST" in rule.methods else "GET"
        path = rule.rule.replace("<name>", "1")
        assert app.test_client().open(path, method=method, json={}).status_code == 401
    body = {"protocol": "alpha-vep", "screened": True}
    answer = app.test_client().post("/seats/1/api/start?token=secret", json=body)
    assert "from the hall's page" in answer.json["error"]
    for path in ("api%2fstart", "./api/start", "x/../api/start", "api/start/"):
        answer = app.test_client().post(f"/seats/1/{path}?token=secret", json=body)
        assert answer.status_code in (400, 404)


def test_a_second_hall_is_kept_out_of_the_folder(hall):
    with pytest.raises(ZafuError, match="Another hall"):
        Hall(Seating((Seat("1", simulate=True),)), hall.folder)


def test_after_a_reboot_the_hall_keeps_its_sitting_and_waits_for_a_seat_s_clock(hall, monkeypatch):
    name = hall.start(load_protocol("zazen"), {"1": "P1"}, {}, request="a")
    assert hall.start(load_protocol("zazen"), {"1": "P1"}, {}, request="a") == name
    hall.mark("cough", "mark", seat="1")
    monkeypatch.setattr(ledger, "_boot", lambda: "another boot")
    resumed = ledger.Ledger(hall.folder)
    assert (resumed.sittings, resumed.clock_is_sure) == (hall.ledger.sittings, False)
    resumed.set_clock(3600)
    stored = json.loads((hall.folder / "hall.json").read_text())
    assert stored["now_s"] - hall.ledger.now_s() == pytest.approx(3600, abs=60)
