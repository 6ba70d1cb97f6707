import dataclasses
import json

import numpy as np
import pandas as pd
import pytest

import zafu
from tests.host.analyses.confounds.test_measure import NAMES, blinks_uv
from tests.host.recording.sessions import record
from zafu.analyses.tracks import Track
from zafu.files.events import Section
from zafu.recording.protocol import load_protocol
from zafu.report import changes
from zafu.simulator.subject import synthetic_subject


@pytest.fixture(scope="module")
def rest(data):
    raw = zafu.load(data / "rest30" / "test.edf")
    return raw.pick([name for name in NAMES if name in raw.ch_names]).load_data(verbose="error")


def opening(raw, out, only=("confounds", "spectra")):
    results = zafu.analyze(raw, out, only=only, sections="rest=0-96,sit=96-", figures=False)
    return results["changes"]


def test_an_unchanged_recording_is_said_not_to_change(rest, tmp_path):
    found = opening(rest, tmp_path, ["spectra"])
    assert "none changed clearly" in found["summary"]
    assert "were not measured" in found["notes"][-1]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("none changed clearly") < page.index("<h2>")
    assert "Hann windows of 4 s" in page
    assert "doi:10.3389/fnins.2013.00267" in page


def test_blinks_are_named_for_the_theta_that_they_make_and_not_for_a_true_change(rest, tmp_path):
    raw = rest.copy()
    rows = [NAMES.index(name) for name in raw.ch_names]
    alpha = raw.copy().filter(8, 13, verbose="error").get_data()
    blinks = 1e-6 * blinks_uv(raw.times, np.arange(97, 190, 3), 280)[rows]
    raw[:, :] = raw.get_data() + alpha * (raw.times > 96) + blinks
    opening(raw, tmp_path)
    found = pd.read_csv(tmp_path / "changes/changes.csv", keep_default_na=False)
    found = found.set_index("measure")
    for measure in ("posterior alpha power", "frontal alpha power"):
        assert (found.clear[measure], found.confounds[measure]) == (True, "")
    assert found.confounds["frontal midline theta power"] == "Blinks"
    assert found.change["Blinks"] == pytest.approx(20, rel=0.2)


@pytest.mark.parametrize("person", ["S001", "S002", "S004", "S079"])
def test_closed_eyes_clearly_raise_alpha_and_joining_leaves_out_what_each_file_does(
    data, tmp_path, person
):
    files = [data / "eegmmidb" / f"{person}{run}.edf" for run in ("R02", "R01")]
    recording = zafu.Recording(files, baseline=f"{person}r01")
    found = zafu.analyze(recording, tmp_path, only=["confounds", "spectra"], figures=False)
    rows = {row["measure"]: row for row in found["changes"]["results"]["rows"]}
    for name in ("posterior alpha power", "Alpha power at the back"):  # the released name too
        assert (rows[name]["clear"], rows[name]["change"] > 0) == (True, True)
        assert rows[name]["confounds"] == ""
    alone = [zafu.confounds(file).sections.left_out_percent[0] for file in files]
    together = pd.read_csv(tmp_path / "confounds/sections.csv").left_out_percent
    assert list(together) == pytest.approx(alone, abs=0.5)


def test_a_protocol_names_its_baseline_and_primary_measures(tmp_path):
    protocol = load_protocol("focused-attention").without_sphygmograms()
    sections = tuple(dataclasses.replace(each, duration_s=25) for each in protocol.section)
    protocol = dataclasses.replace(protocol, section=sections, primary=("beta power",), rate_hz=250)
    record(tmp_path / "s", synthetic_subject(), protocol)

    def rows(**options):
        found = zafu.analyze(tmp_path / "s", tmp_path, only=["spectra"], figures=False, **options)
        return pd.DataFrame(found["changes"]["results"]["rows"])

    assert set(rows().against) == {"eyes-open"}
    assert set(rows().query("tier == 'primary'").measure) == {"beta power"}
    assert set(rows(baseline="Eyes closed").against) == {"eyes-closed"}
    with pytest.raises(zafu.ZafuError, match="takes: eyes-closed, eyes-open, meditation"):
        rows(baseline="rest")
    facts = json.loads((tmp_path / "s" / "session.json").read_text())
    del facts["protocol"]["baseline"]  # as 0.2.0 stored it
    (tmp_path / "s" / "session.json").write_text(json.dumps(facts))
    assert set(rows().against) == {"eyes-open"}


def test_one_section_says_that_nothing_is_compared_and_leaves_no_old_table(rest, tmp_path):
    opening(rest, tmp_path)
    found = zafu.analyze(rest, tmp_path, only=["spectra"], figures=False)["changes"]
    assert "--sections" in found["reason"]
    assert not (tmp_path / "changes/changes.csv").exists()


@pytest.mark.parametrize(("blinking", "blamed"), [((0, 60), ""), ((60, 120), "Blinks")])
def test_confounds_are_of_the_two_sections_that_a_measure_compares(blinking, blamed):
    times_s, noise = np.arange(180.0), np.random.default_rng(0).normal(size=(2, 180))
    sections = [Section(name, 60 * n, 60 * n + 60) for n, name in enumerate(["settle", "I", "II"])]
    response = np.where(times_s < 60, np.nan, noise[0] + 9 * (times_s >= 120))
    blinks = 60.0 * ((times_s >= blinking[0]) & (times_s < blinking[1]) & (times_s % 2 == 0))
    tracks = [Track("Flash", "", times_s, response), Track("Blinks", "", times_s, blinks, True)]
    row = changes.Changes.of(tracks, [], sections).table.iloc[0]
    assert (row["against"], row["confounds"]) == ("I", blamed)


def test_sections_from_several_files_are_said_to_be_so(data, tmp_path):
    files = [data / "muse_n170" / f"data_2017-09-13-{at}.csv" for at in ("15.30.01", "15.32.50")]
    found = zafu.analyze(files, tmp_path, only=["spectra"], figures=False)["changes"]
    assert "several files" in found["notes"][-1]
