import gc
import hashlib
import json
import re
import sys

import edfio
import mne
import numpy as np
import pandas as pd
import pytest

import zafu
from tests.host.recording.sessions import one_section, record
from zafu.report.parameters import read_parameters
from zafu.simulator.subject import synthetic_subject

BASIC = ["alpha-timeline", "spectra", "vep"]


@pytest.fixture
def edf(tmp_path):
    """Twenty seconds of a 20 uV tone at 10 Hz, under awkward labels."""
    random = np.random.default_rng(0)
    tone = 20 * np.sin(2 * np.pi * 10 * np.arange(4000) / 200)
    signals = [
        edfio.EdfSignal(tone + random.normal(0, 3, 4000), 200, label=name, physical_dimension="uV")
        for name in ("=1+1", "<b>$x_{$")
    ]
    edfio.Edf(signals).write(tmp_path / "tone.edf")
    return tmp_path / "tone.edf"


def test_a_simulated_session_says_so_first_on_a_self_contained_page(tmp_path):
    protocol = one_section(30, 250, flash="periodic")
    record(tmp_path / "s", synthetic_subject(), protocol, participant="<script>x</script>")
    results = zafu.analyze(tmp_path / "s", tmp_path, figures=False, only=BASIC)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [entry["status"] for entry in results["analyses"].values()] == ["done"] * 3
    assert page.index("Simulated session") < page.index("<h1>")
    assert "<script>" not in page
    linked = re.findall(r'(?:src|href)="((?!data:|#)[^"]*)"', page)
    written = [file.relative_to(tmp_path).as_posix() for file in tmp_path.glob("*/*.csv")]
    assert sorted(linked) == sorted(written)
    assert f"&lt;/script&gt;, {results['session']['started'][:10]}</h1>" in page
    assert json.loads((tmp_path / "results.json").read_text(encoding="utf-8")) == results


def test_an_edf_gives_its_planted_power_and_its_labels_stay_text(edf, tmp_path):
    results = zafu.analyze(edf, tmp_path, only=BASIC)
    power = pd.read_csv(tmp_path / "spectra" / "band_power.csv").query("band == 'alpha'")
    assert list(power.power_uv2) == pytest.approx([200, 200], rel=0.03)
    assert list(power.channel) == ["'=1+1", "<b>$x_{$"]
    assert "<b>$" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert results["input"]["sha256"] == hashlib.sha256(edf.read_bytes()).hexdigest()
    assert results["analyses"]["vep"]["status"] == "skipped"


def test_a_failing_analysis_does_not_take_the_others_with_it(edf, tmp_path, monkeypatch):
    monkeypatch.setattr("zafu.analyses.spectra.measure.welch_spectrum", lambda *_, **__: 1 / 0)
    entries = zafu.analyze(edf, tmp_path, figures=False, only=BASIC)["analyses"]
    assert (entries["spectra"]["status"], entries["alpha-timeline"]["status"]) == ("failed", "done")


def test_flags_override_the_parameter_file_and_both_are_recorded(edf, tmp_path):
    (tmp_path / "p.toml").write_text('[spectra]\nwindow_s = 8\n[vep]\nevent = "T1"\n')
    parameters = read_parameters(tmp_path / "p.toml", ["spectra.window_s=2"])
    entries = zafu.analyze(edf, tmp_path, figures=False, only=BASIC, parameters=parameters)[
        "analyses"
    ]
    assert entries["spectra"]["parameters"]["window_s"] == 2
    assert entries["vep"]["parameters"]["event"] == "T1"


def test_an_unknown_analysis_is_refused_with_the_choices(edf, tmp_path):
    with pytest.raises(zafu.ZafuError, match="spectra"):
        zafu.analyze(edf, tmp_path, only=["aura"])


def test_a_loaded_session_is_still_known_to_be_simulated(tmp_path):
    record(tmp_path / "s", synthetic_subject(), one_section(5, 250))
    raw = zafu.load(tmp_path / "s").pick(["Oz"])
    assert zafu.analyze(raw, tmp_path, figures=False, only=["vep"])["simulated"]


def test_a_skipped_analysis_leaves_no_table_of_an_earlier_run_and_keeps_other_files(edf, tmp_path):
    zafu.analyze(edf, tmp_path, figures=False, only=["spectra"])
    (tmp_path / "spectra" / "mine.csv").write_text("kept")
    zafu.analyze(edf, tmp_path, figures=False, only=["spectra"], sections="brief=0-1")
    assert [file.name for file in (tmp_path / "spectra").iterdir()] == ["mine.csv"]


def test_the_title_has_no_date_from_a_clock_that_was_not_set(tmp_path, monkeypatch):
    monkeypatch.setattr("zafu.recording.computer.clock_is_trusted", lambda *_: False)
    record(tmp_path / "s", synthetic_subject(), one_section(5, 250), participant="P1")
    zafu.analyze(tmp_path / "s", tmp_path, figures=False, only=["spectra"])
    assert " P1</h1>" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("kind", "start"), [("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_figures_are_saved_for_a_paper(edf, tmp_path, kind, start):
    zafu.analyze(edf, tmp_path, only=["slow-alpha"], save_figures=kind)
    files = list(tmp_path.glob(f"figures/slow-alpha*.{kind.lower()}"))
    assert files
    assert all(file.read_bytes().startswith(start) for file in files)
    with pytest.raises(zafu.ZafuError, match="svg or pdf"):
        zafu.analyze(edf, tmp_path, save_figures="bmp")


def write_minute_with_a_pause_of_a_day(file):
    times_s = np.arange(60 * 128) / 128
    tone_uv = np.where(times_s < 30, 10, 20) * np.sin(2 * np.pi * 9 * times_s)
    noise_uv = np.random.default_rng(0).normal(0, 2, len(times_s))
    rows = np.c_[1.7e9 + times_s + 86_400 * (times_s >= 30), tone_uv + noise_uv]
    np.savetxt(file, rows, "%.4f", ",", header="timestamps,Oz", comments="")


def test_a_single_call_skips_a_pause_of_a_day_and_keeps_the_file_s_times(tmp_path):
    write_minute_with_a_pause_of_a_day(tmp_path / "a.csv")
    recording = zafu.Recording(tmp_path / "a.csv", sections="before=0-30,after=86430-")
    spectra, rhythms = zafu.spectra(recording), zafu.rhythms(recording)
    power = spectra.band_power.query("band == 'alpha'")
    assert list(power.power_uv2) == pytest.approx([50, 200], rel=0.05)
    assert list(spectra.band_power_over_time.time_s.unique()) == [15, 86_445]
    assert rhythms.labels.end_s.max() == pytest.approx(86_460, abs=1)
    assert rhythms.annotations.onset.max() > 86_429
    assert "skip 24.0 hours in 1 long pause" in rhythms.notes[-1]
    assert rhythms.details.eeg.duration_s < 400
    assert rhythms.plot()
    assert recording.raw.duration == pytest.approx(86_460, abs=0.1)


def test_a_pause_of_a_day_is_cut_from_the_work_and_not_from_the_tables(tmp_path):
    write_minute_with_a_pause_of_a_day(tmp_path / "a.csv")
    options = {"only": ["spectra", "rhythms"], "sections": "before=0-30,after=86430-"}
    results = zafu.analyze(tmp_path / "a.csv", tmp_path, figures=False, **options)
    assert results["recording"]["duration_s"] < 400
    assert "long pause" in results["input"]["warnings"][-1]
    power = pd.read_csv(tmp_path / "spectra" / "band_power.csv").query("band == 'alpha'")
    assert list(power.power_uv2) == pytest.approx([50, 200], rel=0.05)
    gap = pd.read_csv(tmp_path / "quality" / "spans.csv").query("cause == 'gap'").iloc[0]
    assert (gap.start_s, gap.end_s) == pytest.approx((30, 86_430), abs=0.05)
    assert pd.read_csv(tmp_path / "rhythms/labels.csv").end_s.max() == pytest.approx(86_460, abs=1)
    labels = mne.read_annotations(tmp_path / "rhythms" / "labels-annot.fif")
    assert labels.onset.max() > 86_429


def test_a_report_leaves_the_interpreter_s_settings_as_it_found_them(tmp_path):
    def settings():
        return gc.get_threshold(), gc.get_freeze_count(), sys.getswitchinterval()

    noise_v = np.random.default_rng(0).normal(0, 1e-5, (1, 2000))
    raw = mne.io.RawArray(noise_v, mne.create_info(["Oz"], 200, "eeg"), verbose="error")
    before = settings()
    zafu.analyze(raw, tmp_path, only=["spectra"], figures=False)
    assert settings() == before
