"""The rhythm, spectrum, synchrony and alpha parts, from a file to their tables."""

import contextlib
import io
import sys

import mne
import numpy as np
import pandas as pd
import pytest
from rich.console import Console

import zafu
from tests.host.analyses.signals import KIT, planted_alpha
from zafu.analyses.interdependence.template_file import read_templates
from zafu.analyses.meter import meter
from zafu.errors import UnsuitableError

COLUMNS = {
    "rhythms/shares": "section channel flat chi delta theta alpha beta drift emg",
    "slow-alpha/spans": "channel start_s end_s",
    "spectra/band_power": "section channel band power_uv2 relative",
    "lsts/index": "time_s channel order s",
    "alpha-maps/clusters": "cluster region peak_channel epochs",
    "microstates/summary": "cluster gfp_peaks_per_s mean_ms segments_per_s max_ms",
    "interdependence/mean": "sink source s",
}
PARTS = [name.partition("/")[0] for name in COLUMNS]
TEMPLATES = "macrostate,sink,source,s\n1,A,A,1\n1,A,B,0.25\n1,B,A,0.5\n1,B,B,1\n"


def analysed(folder, eeg_uv, names=KIT, notes=(), only=PARTS, **options):
    raw = mne.io.RawArray(eeg_uv * 1e-6, mne.create_info(list(names), 256, "eeg"), verbose="error")
    for note in notes:
        raw.annotations.append(*note)
    raw.save(folder / "in_raw.fif", overwrite=True, verbose="error")
    return zafu.analyze(folder / "in_raw.fif", folder, only=only, **options)["analyses"]


@pytest.fixture(scope="module")
def sitting(tmp_path_factory):
    """A minute of occipital alpha, then one of frontal alpha with 4 s marked bad."""
    folder = tmp_path_factory.mktemp("sitting")
    notes = [(0, 60, "section/rest"), (60, 60, "section/sit"), (80.5, 3, "BAD_cough")]
    notes += [(time_s, 0, "button") for time_s in (20, 40, 82, 100)]
    entries = analysed(
        folder, planted_alpha(KIT, ["Oz"] * 30 + ["Fz"] * 30, 2), notes=notes, figures=False
    )
    return folder, entries, lambda name: pd.read_csv(folder / f"{name}.csv")


@pytest.mark.parametrize(("name", "columns"), COLUMNS.items())
def test_each_part_writes_its_public_table_and_says_what_it_left_out(sitting, name, columns):
    _, entries, table = sitting
    assert list(table(name))[: len(columns.split())] == columns.split()
    assert "Left out: " in " ".join(entries[name.partition("/")[0]]["notes"])


def test_the_tables_by_section_follow_the_planted_move_of_alpha(sitting):
    table = sitting[2]
    shares = table("rhythms/shares").set_index(["section", "channel"]).alpha
    assert min(shares["rest", "Oz"], shares["sit", "Fz"]) > 95
    assert max(shares["rest", "Fz"], shares["sit", "Oz"]) < 10
    power = table("spectra/band_power").set_index(["section", "channel", "band"]).power_uv2
    assert power["sit", "Fz", "alpha"] == pytest.approx(30**2 / 2, rel=0.05)
    regions = table("alpha-maps/regions").set_index(["section", "region"])
    assert regions.change["sit"][["frontal", "occipital"]].tolist() == [1, -1]
    occupancy = table("alpha-maps/occupancy").set_index(["section", "region"]).percent
    assert occupancy["rest", "occipital"] == occupancy["sit", "frontal"] == 100
    links = table("interdependence/sections").set_index(["section", "sink", "source"]).s
    assert links["rest", "O1", "Oz"] > links["sit", "O1", "Oz"] + 0.1


def test_nothing_is_reported_from_the_bad_stretch(sitting):
    _, entries, table = sitting
    assert not table("lsts/index").time_s.between(80, 84).any()
    for name in ("rhythms/labels", "microstates/segments"):
        assert table(name).query("end_s > 80.5 and start_s < 83.5").empty
    assert entries["lsts"]["results"]["trials"] == {"button": 3}


def test_saved_templates_label_another_recording(sitting, tmp_path):
    folder, _, table = sitting
    saved = {"interdependence": {"templates": str(folder / "interdependence" / "templates.csv")}}
    eeg = planted_alpha(KIT, ["Fz"] * 10, 2)[::-1]
    entries = analysed(
        tmp_path, eeg, KIT[::-1], only=["interdependence"], parameters=saved, figures=False
    )
    expected = table("interdependence/occupancy").query("section == 'sit'").percent.tolist()
    assert entries["interdependence"]["results"]["occupancy_percent"] == pytest.approx(
        expected, abs=15
    )


def test_channels_without_positions_get_every_part_that_needs_none(tmp_path):
    eeg, parameters = planted_alpha(KIT, ["Oz"] * 10, 2)[4:], {"lsts": {"neighbours": {"p": ["q"]}}}
    entries = analysed(tmp_path, eeg, "pqrs", parameters=parameters)
    assert [name for name in PARTS if entries[name]["status"] != "done"] == ["microstates"]


@pytest.mark.parametrize(
    ("spoil", "done"),
    [
        (lambda eeg: 0 * eeg, set()),
        (lambda eeg: eeg[:, :300], {"rhythms", "slow-alpha"}),
        (lambda eeg: eeg[:1], {"rhythms", "slow-alpha", "spectra"}),
        (lambda eeg: eeg[:3] - eeg[:3].mean(axis=0), {"rhythms", "spectra", "interdependence"}),
    ],
    ids=["flat", "short", "one channel", "rank-deficient"],
)
def test_awkward_input_gets_a_result_or_a_reason(tmp_path, spoil, done):
    eeg = spoil(planted_alpha(KIT, ["Fz"] * 10, 2))
    entries = analysed(tmp_path, eeg, KIT[: len(eeg)])
    assert {name: e["reason"] for name, e in entries.items() if e["status"] == "failed"} == {}
    assert done <= {name for name in PARTS if entries[name]["status"] == "done"}
    lsts = entries["lsts"]
    assert lsts["status"] == "skipped" or "at Fz: channels there are flat" in str(lsts["notes"])


@pytest.mark.parametrize(
    ("part", "table"),
    [
        ("rhythms", {"alpha_hz": [14, 7]}),
        ("slow-alpha", {"step_s": 0}),
        ("spectra", {"bands_hz": {"gamma": [30, 90]}}),
        ("lsts", {"link_distance": 3}),
        ("alpha-maps", {"wavelet": "morl"}),
        ("microstates", {"maps": {"exponent": 1}}),
        ("interdependence", {"candidates": 6}),
    ],
)
def test_a_setting_out_of_range_is_refused(sitting, tmp_path, part, table):
    with pytest.raises(zafu.ZafuError, match="must be"):
        zafu.analyze(sitting[0] / "in_raw.fif", tmp_path, only=[part], parameters={part: table})


def test_templates_are_read_as_a_spreadsheet_saves_them(tmp_path):
    text = TEMPLATES.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    (tmp_path / "t.csv").write_bytes(text.encode("utf-8-sig"))
    assert np.array_equal(read_templates(tmp_path / "t.csv", ["b", "a"]), [[[1, 0.5], [0.25, 1]]])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "no column"),
        (TEMPLATES.replace("B", "C"), "has no B"),
        (TEMPLATES.replace("1,A,B,0.25\n", ""), "lacks"),
        (TEMPLATES.replace("0.25", "nan"), "line 3"),
        (TEMPLATES + "1,A,B,0.3", "line 6"),
    ],
)
def test_damaged_templates_get_a_reason(tmp_path, text, reason):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(UnsuitableError, match=reason):
        read_templates(tmp_path / "t.csv", ["A", "B"])


@pytest.mark.parametrize("terminal", [False, True])
@pytest.mark.parametrize("spinner", [False, True])
def test_progress_shows_only_on_a_terminal(monkeypatch, terminal, spinner):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("zafu.analyses.meter.EVERY_S", 0)
    around = Console(stderr=True).status("Reading") if spinner else contextlib.nullcontext()
    with around, meter("Work") as progress:
        if progress:
            progress(0.5)
    assert ("50%" in screen.getvalue()) == terminal


@pytest.mark.parametrize("names", ["TP9 AF7 AF8 TP10", "Fz Cz Pz Oz"])
def test_electrodes_on_one_circle_or_one_line_still_get_maps(tmp_path, names):
    eeg_uv = np.random.default_rng(0).normal(0, 10, (4, 2560))
    entry = analysed(tmp_path, eeg_uv, names.split(), only=["spectra"])["spectra"]
    assert "Maps of 4 electrodes" in " ".join(entry["notes"])


def test_among_unnamed_channels_the_timeline_follows_one_with_alpha(data):
    found = zafu.alpha_timeline(data / "openbci" / "OpenBCI_GUI-v6-blinks-jawClench-alpha.txt")
    assert found.values["channel"] in ("Ch7", "Ch8")  # at O1 and O2
    assert found.values["alpha_percent"] > 20
