import json
import sys
import warnings

import mne
import numpy as np
import pytest

import zafu
from tests.host.files.signals import NAMES, microvolts, noise_uv, notes, raw_of, write_edf
from zafu.files.events import event_counts, sections_of
from zafu.files.names import channels_of, positions_m, preferred_channels, standard_name
from zafu.files.origin import input_hash
from zafu.sources.simulated.replay import replay

EEG = noise_uv(3, 10)


@pytest.fixture
def edf(tmp_path):
    return write_edf(tmp_path / "a.EDF", EEG)


def exported(path):
    raw = raw_of(EEG).set_annotations(mne.Annotations([2], [0], ["tone"]))
    with warnings.catch_warnings(action="ignore"):
        raw.save(path, verbose="error") if "fif" in path.name else raw.export(path, verbose="error")
    return path


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a.fif", "a.fif.gz", "a.edf"])
def test_each_format_gives_the_planted_microvolts_and_can_be_inverted(tmp_path, name):
    path = exported(tmp_path / name)
    assert microvolts(zafu.load(path)) == pytest.approx(EEG, abs=0.01)
    raw = zafu.load(path, invert=True, channels=["O1", "Oz", "O2"])
    assert microvolts(raw) == pytest.approx(-EEG, abs=0.01)
    assert (raw.ch_names, list(raw.annotations.onset)) == (["O1", "Oz", "O2"], [2])


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a.fif"])
def test_an_upper_case_extension_changes_nothing(tmp_path, name):
    path = exported(tmp_path / name)
    path = path.rename(path.with_suffix(path.suffix.upper()))
    assert microvolts(zafu.load(path)) == pytest.approx(EEG, abs=0.01)


def test_a_companion_file_is_hashed_and_is_named_when_missing(tmp_path):
    path = exported(tmp_path / "a.vhdr")
    before = input_hash(zafu.load(path), from_files=True)
    (tmp_path / "a.eeg").write_bytes((tmp_path / "a.eeg").read_bytes()[12:])
    assert input_hash(zafu.load(tmp_path / "a.eeg"), from_files=True) != before
    (tmp_path / "a.eeg").unlink()
    with pytest.raises(zafu.ZafuError, match=r"needs a\.eeg"):
        zafu.load(path)


def test_a_bids_data_set_brings_its_events_and_bad_channels(tmp_path):
    mne_bids = pytest.importorskip("mne_bids")
    raw = raw_of(EEG).set_annotations(mne.Annotations([2], [0], ["tone"]))
    raw.info["bads"] = ["Fz"]
    place = mne_bids.BIDSPath("01", task="rest", datatype="eeg", root=tmp_path)
    mne_bids.write_raw_bids(raw, place, format="EDF", allow_preload=True, verbose="error")
    read = zafu.load(tmp_path)
    assert (read.info["bads"], notes(read)) == (["Fz"], [("tone", 2, 0)])
    assert microvolts(read.copy().pick(["F3"])) == pytest.approx(EEG[:1], abs=0.01)


@pytest.mark.parametrize(
    ("pip", "command"), [(object(), "-m pip install"), (None, "uv pip install --python .*")]
)
def test_a_missing_reader_is_named_with_its_install_command(tmp_path, monkeypatch, pip, command):
    monkeypatch.setitem(sys.modules, "pyxdf", None)
    monkeypatch.setattr("zafu.errors.find_spec", lambda name: pip)
    (tmp_path / "a.xdf").write_bytes(b"XDF:")
    with pytest.raises(zafu.ZafuError, match=rf"pyxdf.*{command} 'zafu\[formats\]'"):
        zafu.load(tmp_path / "a.xdf")


def test_a_truncated_edf_gives_what_it_holds_with_a_warning(edf, caplog):
    edf.write_bytes(edf.read_bytes()[: 1024 + 6 * 1500 + 77])
    assert microvolts(zafu.load(edf)) == pytest.approx(EEG[:, :1500], abs=0.01)
    assert "holds 6 s of the 10 s" in caplog.text


@pytest.mark.parametrize("pause_s", [0, 3])
def test_the_pause_of_a_discontinuous_edf_becomes_a_gap_and_moves_no_event(tmp_path, pause_s):
    raw = raw_of(EEG).set_annotations(mne.Annotations([2], 0, ["tone"]))
    raw.export(tmp_path / "a.edf", verbose="error")
    data = (tmp_path / "a.edf").read_bytes().replace(b"EDF+C", b"EDF+D")
    data = data[: 1280 + (len(data) - 1280) // 10 * 7].replace(b"10      ", b"7       ", 1)
    data = data.replace(b"+2\x15", b"+%d\x15" % (5 + pause_s))
    for second in (6, 5, 4):
        data = data.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + pause_s))
    (tmp_path / "a.edf").write_bytes(data)
    read = zafu.load(tmp_path / "a.edf")
    assert notes(read) == [("BAD_gap", 4, 3)] * bool(pause_s) + [("tone", 5 + pause_s, 0)]
    assert microvolts(read)[:, :1000] == pytest.approx(EEG[:, :1000], abs=0.01)
    assert microvolts(read)[:, -750:] == pytest.approx(EEG[:, 1000:1750], abs=0.01)
    assert read.duration == 7 + pause_s


@pytest.mark.parametrize(
    ("at", "claim"),
    [(252, b"9999"), (236, b"99999999"), (256 + 216 * 3, b"99999999"), (244, b"0 ")],
)
def test_a_header_with_absurd_sizes_is_refused(edf, at, claim):
    data = edf.read_bytes()
    edf.write_bytes(data[:at] + claim + data[at + len(claim) :])
    with pytest.raises(zafu.ZafuError, match="claims"):
        zafu.load(edf)


@pytest.mark.parametrize("ending", ["edf", "csv", "vhdr", "fif", "set", "cnt", "raw", "xdf", "hea"])
@pytest.mark.parametrize(
    "content", [b"", np.random.default_rng(0).bytes(3000)], ids=["empty", "junk"]
)
def test_an_empty_or_foreign_file_is_refused_by_name(tmp_path, ending, content):
    (tmp_path / f"odd.{ending}").write_bytes(content)
    with warnings.catch_warnings(action="ignore"), pytest.raises(zafu.ZafuError, match="odd"):
        zafu.load(tmp_path / f"odd.{ending}")


def test_an_edf_in_the_wrong_unit_is_warned_of_and_can_be_corrected(tmp_path, caplog):
    path = write_edf(tmp_path / "a.edf", EEG, unit="mV")
    zafu.load(path)
    assert "implausible" in caplog.text
    assert microvolts(zafu.load(path, unit="µV")) == pytest.approx(EEG, abs=0.01)


def test_labels_become_10_5_names_with_positions(tmp_path):
    labels = ["EEG Fp1-REF", "O1..", "FZ", "T3", "EEG T6-LE", "Fpz-Cz", "ECG", "Pleth"]
    raw = zafu.load(write_edf(tmp_path / "a.edf", noise_uv(8), labels))
    assert raw.ch_names[:6] == ["Fp1", "O1", "Fz", "T7", "P8", "Fpz-Cz"]
    assert raw.get_channel_types()[5:] == ["eeg", "ecg", "bio"]
    places = positions_m(raw, raw.ch_names[:6])
    assert (places[3, 0] < 0 < places[4, 0], np.isnan(places[5]).all()) == (True, True)
    assert standard_name("EEG 001") == "EEG 001"


@pytest.mark.parametrize(
    ("channels", "wanted", "shown"),
    [
        ("Fp1 Cz O1 O2", "fz cz oz", "Cz O1"),
        ("AF7 TP9", "Oz", "TP9"),
        ("TP9 AF7 AF8 TP10", "Fz Oz", "TP9 AF7 AF8 TP10"),
        ("A B C D E", "Fz Oz", "A B"),
        ("Ch1 Ch2 Ch3", "ch3", "Ch3"),
    ],
)
def test_an_absent_channel_is_stood_in_for_by_its_neighbour(channels, wanted, shown):
    assert preferred_channels(channels.split(), wanted.split()) == shown.split()


@pytest.mark.parametrize(
    "text",
    [
        "name,start,end\nrest,0,4.5\nsit,4.5,10\n",
        "My sections\n\nStart (s);Duration (s);Section\n0;4,5;rest\n4,5;5,5;sit\n",
        "0\t4.5\trest\n0:04.5\t0:10\tsit\n",
    ],
)
def test_sections_come_from_a_table_or_from_the_command_line(edf, tmp_path, text):
    (tmp_path / "s.csv").write_text(text, encoding="utf-16")
    for given in (tmp_path / "s.csv", "rest=0-4.5, sit=4.5-"):
        assert sections_of(zafu.load(edf, sections=given)) == (("rest", 0, 4.5), ("sit", 4.5, 10))


def test_events_come_from_a_table_and_those_outside_are_told_of(edf, tmp_path, caplog):
    (tmp_path / "e.tsv").write_text("onset\tduration\ttrial_type\n1\tn/a\tflash\n99\t0\tflash\n")
    assert notes(zafu.load(edf, events=tmp_path / "e.tsv")) == [("flash", 1, 0)]
    with pytest.raises(zafu.ZafuError, match="only events"):
        zafu.load(tmp_path / "e.tsv")
    assert "1 events of e.tsv lie outside" in caplog.text
    with pytest.raises(zafu.ZafuError, match="from 0 to 10 s"):
        zafu.load(edf, sections="late=20-30")


def test_a_raw_is_analysed_without_being_changed(tmp_path):
    raw = raw_of(EEG, names=["FZ", "cz", "OZ"])
    results = zafu.analyze(raw, tmp_path, figures=False, only=["alpha-timeline"], invert=True)
    assert results["analyses"]["alpha-timeline"]["results"]["channel"] == "Oz"
    assert (raw.ch_names[0], microvolts(raw)) == ("FZ", pytest.approx(EEG))


def test_a_replay_plays_the_pulse_channel_into_the_pulse_input(tmp_path):
    wave = np.sin(np.arange(2500) / 40)
    raw = zafu.load(write_edf(tmp_path / "a.edf", [EEG[0], wave], ["Oz", "Pleth"]))
    played = replay(raw, 250, tuple(NAMES), set()).inputs.read(2500)
    assert np.corrcoef(played.pulse, wave)[0, 1] > 0.9999
    assert 0 < played.pulse.min() < played.pulse.max() < 65520


def test_info_prints_json_with_the_quality(tmp_path, zafu_command):
    path = write_edf(tmp_path / "a.edf", [*EEG, np.full(2500, 3.0)])
    told = json.loads(zafu_command("info", path, "--json", "--sections", "a=0-5").stdout)
    assert (told["rate_hz"], told["quality"]["bad_channels"]) == (250, {"Cz": "flat"})


@pytest.mark.parametrize(
    ("name", "rate_hz", "samples", "eeg", "first_uv"),
    [
        ("openbci/OpenBCI-GUI-2024-01-24_16-28-32.txt", 250, 2840, 8, 149529.415),
        ("openbci/OpenBCI-RAW-2016-07-27_14-10-53.txt", 250, 6319, 8, -181153.02),
        ("openbci/SDconverted-2014-10-22_17-39-29.txt", 250, 3471, 8, -5758.949),
        ("muse_n170/data_2017-09-13-15.30.01.csv", 256, 30732, 4, 34.668),
    ],
)
def test_real_text_files_give_the_values_in_their_rows(data, name, rate_hz, samples, eeg, first_uv):
    raw = zafu.load(data / name, rate_hz=250 if "SD" in name else None)
    assert (raw.info["sfreq"], microvolts(raw).shape) == (rate_hz, (eeg, samples))
    assert microvolts(raw)[0, 0] == pytest.approx(first_uv)


def test_the_two_layouts_of_one_openbci_recording_are_equal(data):
    first, second = map(zafu.load, (data / "openbci").glob("*blinks-jawClench-alpha.txt"))
    assert first.ch_names == second.ch_names
    assert np.array_equal(first.get_data(), second.get_data())


def test_real_binary_files_give_mnes_samples(data):
    files = [*data.glob("formats/*/*.[eb]df"), *data.glob("formats/mne/*.vhdr")]
    for path in [*files, data / "formats/mne/test_bin_raw.fif", data / "rest30/test.edf"]:
        if "Hypnogram" in path.name:
            with pytest.raises(zafu.ZafuError, match="only annotations"):
                zafu.load(path)
            continue
        ours, theirs = zafu.load(path), mne.io.read_raw(path, verbose="error")
        assert np.array_equal(ours.get_data(verbose="error"), theirs.get_data(verbose="error"))


def test_real_markers_pulses_and_streams_are_found(data):
    counts = [event_counts(zafu.load(path)) for path in data.glob("muse_n170/*.csv")]
    assert sum(sum(count.values()) for count in counts) == 587
    for name, pulse in (
        ("03700181", "ABP"),
        ("a103l.mat", "PLETH"),
        ("heartpy_data2.csv", "Pulse"),
    ):
        raw = zafu.load(data / "pulse" / name)
        assert (channels_of(raw, "bio"), channels_of(raw, "eeg")) == ([pulse], [])
    assert raw.info["sfreq"] == pytest.approx(117, abs=0.05)
    minimal = zafu.load(data / "formats/xdf/minimal.xdf")
    assert microvolts(minimal)[:, 1] == pytest.approx([12, 22, 32])
