import json
import shutil
from pathlib import Path

import pytest
import typer.main
from typer.testing import CliRunner

import zafu
from zafu import cli
from zafu.files.events import sections_of

SESSION = Path(__file__).parents[2] / "fixtures" / "session-v2"
RECORD = typer.main.get_command(cli.app).commands["record"]


@pytest.mark.parametrize(
    ("typed", "duration_s"), [("90", 90), ("20min", 1200), ("1h30min", 5400), ("1.5 H", 5400)]
)
def test_a_duration_may_have_units(typed, duration_s):
    assert RECORD.make_context("record", ["--duration", typed]).params["duration"] == duration_s


@pytest.mark.parametrize("typed", ["1h30", "20ms", "long"])
def test_a_duration_that_could_be_misread_is_refused(typed):
    with pytest.raises(typer.BadParameter, match="20min"):
        RECORD.make_context("record", ["--duration", typed])


def test_sections_may_have_units_but_not_at_their_end_alone():
    raw = zafu.load(SESSION, sections="a=0-0.01min, b=0.6s - 2 s")
    assert [section.end_s for section in sections_of(raw)] == pytest.approx([0.6, 2])
    with pytest.raises(zafu.ZafuError, match="Give the start one too"):
        zafu.load(SESSION, sections="sit=1-2min")


def test_a_second_report_without_out_leaves_the_first_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SESSION / "eeg.bdf", "rest.bdf")
    for folder in ("rest-report", "rest-report-2"):
        done = CliRunner().invoke(cli.app, ["analyze", "rest.bdf", "--only", "slow-alpha"])
        assert f"Wrote {Path(folder, 'report.html')}" in done.output
        assert Path(folder, "report.html").is_file()


def test_a_session_without_out_is_named_by_its_time_and_sitter(tmp_path, monkeypatch, zafu_command):
    monkeypatch.chdir(tmp_path)
    zafu_command("record", "--simulate", "--fast", "--duration", "2s", "--participant", "P07")
    (facts,) = tmp_path.glob("sessions/2*-P07/session.json")
    assert json.loads(facts.read_text())["duration_s"] == pytest.approx(2, abs=0.1)
