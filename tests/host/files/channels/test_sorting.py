"""Which channels are EEG, and which give events."""

import edfio
import numpy as np
import pytest

import zafu
from tests.host.files.signals import (
    microvolts,
    noise_uv,
    notes,
    pulse_wave,
    raw_of,
    write_edf,
    write_rows,
)
from zafu.files.names import channels_of, positions_m
from zafu.files.origin import origin_of
from zafu.report.facts import recording_facts

N = np.arange(1000)


@pytest.mark.parametrize(
    "label", ["CQ_AF3", "COUNTER", "Alpha_TP9", "GYROX", "Optics1", "POL DC01", "POL $A1", "X1"]
)
def test_beside_electrodes_other_channels_are_set_aside_until_they_are_named(tmp_path, label):
    path = write_edf(tmp_path / "a.edf", noise_uv(3), ["Fz", "Oz", label])
    assert channels_of(zafu.load(path), "eeg") == ["Fz", "Oz"]
    assert microvolts(zafu.load(path, channels="Fz,Oz,Pz")) == pytest.approx(noise_uv(3), abs=0.01)


@pytest.mark.parametrize(
    "names",
    [
        [f"{bundle}{k}" for bundle in "ABCDEFGH" for k in range(1, 9)],
        [*(f"E{k}" for k in range(1, 33)), "Cz"],
        [f"{row}{k}" for row in ("Z", "L", "R", "LL", "RR") for k in range(1, 5)],
    ],
    ids=["BioSemi", "EGI", "ANT"],
)
def test_a_numbered_cap_is_all_eeg(tmp_path, names):
    raw_of(noise_uv(len(names)), names=names).save(tmp_path / "a_raw.fif", verbose="error")
    assert len(channels_of(zafu.load(tmp_path / "a_raw.fif"), "eeg")) == len(names)


def test_info_says_what_each_column_was_taken_for_and_channels_overrules_it(tmp_path, caplog):
    table = np.c_[N / 250, noise_uv(2).T, N // 100 % 2, N == 500]
    path = write_rows(tmp_path / "a.csv", table, "time,Fz,left,Quality,marker\n")
    assert recording_facts(zafu.Recording(path))["Columns"] == (
        "time: time; EEG: Fz; not analysed (no electrode's name, unlike the others): left;"
        " not analysed (a quality flag): Quality; markers: marker"
    )
    assert "Not taken for EEG" in caplog.text
    assert channels_of(zafu.load(path, channels="Fz,F3,-"), "eeg") == ["Fz", "F3"]


def test_a_row_wider_than_its_header_is_told_of(tmp_path, caplog):
    rows = [[*values, *[9] * (n == 900)] for n, values in enumerate(noise_uv().T)]
    raw = zafu.load(write_rows(tmp_path / "a.csv", rows, "Fz,Cz,Oz\n"), rate_hz=250)
    assert microvolts(raw) == pytest.approx(noise_uv())
    assert "more than its 3 columns" in caplog.text


def test_commas_as_both_separator_and_decimal_mark_are_refused(tmp_path):
    rows = [[f"{value:.2f}".replace(".", ",") for value in row] for row in noise_uv().T]
    with pytest.raises(zafu.ZafuError, match="both its separator and its decimal mark"):
        zafu.load(write_rows(tmp_path / "a.csv", rows, "Fz,Cz,Oz\n"), rate_hz=250)


@pytest.mark.parametrize("marks", [",.", ".,", " ,", "'."])
def test_thousands_separators_change_nothing(tmp_path, marks):
    eeg = noise_uv() + np.c_[[0, 1000, 20_000]]
    rows = [[f"{v:,.2f}".translate(str.maketrans(",.", marks)) for v in row] for row in eeg.T]
    raw = zafu.load(write_rows(tmp_path / "a.csv", rows, "Fz;Cz;Oz\n", ";"), rate_hz=250)
    assert microvolts(raw) == pytest.approx(eeg)


def test_sections_may_be_in_any_script_and_a_guessed_code_page_is_told_of(tmp_path, caplog):
    path = write_rows(tmp_path / "a.csv", noise_uv().T)
    path.write_bytes("Séance\nFz,Cz,Oz\n".encode("cp1252") + path.read_bytes())
    raw = zafu.load(path, rate_hz=250, sections="ध्यान=0-2,me\u0301dite=2-4")
    assert notes(raw) == [("section/ध्यान", 0, 2), ("section/médite", 2, 2)]
    assert "Western European" in caplog.text


def test_an_analogue_signal_under_a_markers_name_gives_no_events(tmp_path, caplog):
    text = write_rows(tmp_path / "a.csv", noise_uv(2).T, "Fz,Trigger\n")
    binary = write_edf(tmp_path / "a.edf", 100 * noise_uv(2), ["Fz", "Trigger"])
    assert (notes(zafu.load(text, rate_hz=250)), notes(zafu.load(binary))) == ([], [])
    assert caplog.text.count("gives no events") == 2


def test_a_marker_channel_of_an_edf_gives_its_codes_whatever_unit_it_claims(tmp_path):
    path = write_edf(tmp_path / "a.edf", [noise_uv()[0], 7.0 * (N == 500)], ["AF3", "MARKER"])
    assert notes(zafu.load(path)) == [("7", 2, 0)]


def test_a_photic_channel_gives_flashes_and_bipolar_names_stay(tmp_path):
    photic = -500.0 * (N % 250 // 3 == 40) + noise_uv()[2] / 10
    path = write_edf(tmp_path / "a.edf", [*noise_uv(2), photic], ["P3-O1", "P4-O2", "Photic"])
    raw = zafu.load(path)
    assert channels_of(raw, "eeg") == ["P3-O1", "P4-O2"]
    assert notes(raw) == [("flash", second + 0.48, 0) for second in range(4)]


def test_a_reference_that_all_labels_share_is_taken_off(tmp_path):
    raw = zafu.load(write_edf(tmp_path / "a.edf", noise_uv(), ["Fp1-CPz", "Fz-CPz", "O1-CPz"]))
    assert (raw.ch_names, origin_of(raw).reference) == (["Fp1", "Fz", "O1"], "CPz")
    assert np.isfinite(positions_m(raw, raw.ch_names)).all()


def test_a_channel_in_another_unit_is_no_eeg(tmp_path):
    units = {"one": "uV", "two": "degC"}
    signals = [
        edfio.EdfSignal(noise_uv()[0], 250, label=k, physical_dimension=units[k]) for k in units
    ]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    assert channels_of(zafu.load(tmp_path / "a.edf"), "eeg") == ["one"]


def test_eeg_before_every_input_makes_none_of_them_eeg(tmp_path):
    names = [f"EEG {name}-REF" for name in ("FP1", "CZ", "O1", "ROC", "EKG1", "26")]
    raw = zafu.load(write_edf(tmp_path / "a.edf", noise_uv(6), names))
    assert raw.get_channel_types() == ["eeg", "eeg", "eeg", "eog", "ecg", "misc"]


def test_an_inputs_name_in_brackets_does_not_hide_the_electrode(tmp_path):
    raw = zafu.load(write_edf(tmp_path / "a.edf", noise_uv(2), ["FC3 [F3]", "CZ [CZ]"]))
    assert raw.ch_names == ["FC3", "Cz"]


def test_a_flag_beside_a_pulse_is_no_eeg(tmp_path):
    table = np.c_[N % 200 < 5, pulse_wave(4, 250)]
    raw = zafu.load(write_rows(tmp_path / "a.csv", table, "beep,pulse\n"), rate_hz=250)
    assert raw.get_channel_types() == ["misc", "bio"]


def test_a_numbered_column_of_sparse_codes_gives_events(tmp_path):
    table = np.c_[noise_uv(2).T, 3 * (N // 5 == 100), noise_uv(1, seed=1).T]
    raw = zafu.load(write_rows(tmp_path / "a.csv", table, "Ch01,Ch02,Ch03,gx\n"), rate_hz=250)
    assert (channels_of(raw, "eeg"), notes(raw)) == (["Ch01", "Ch02"], [("3", 2, 0)])
