"""An ECG, a pulse, a rate and motion are told from EEG, by their headers and by their looks."""

import json

import edfio
import numpy as np
import pytest
from scipy import io

import zafu
from tests.host.files.signals import noise_uv, notes, write_edf, write_rows
from tools.benchmarks._pulses import ecg_at, pulse_at, swinging_beats_s

BEATS_S = swinging_beats_s(0.04, 12, minutes=0.7)
COUNT = 10_000
TIMES_S = np.arange(COUNT) / 250
EEG = noise_uv(4, 40)
ECG, PULSE = (wave(BEATS_S, 250)[:COUNT].round(4) for wave in (ecg_at, pulse_at))
THREE = list(zip(TIMES_S, EEG[0], ECG, PULSE, strict=True))


def kinds(path, **options):
    return zafu.load(path, **options).get_channel_types()


def rate_bpm(source):
    return zafu.pulse(source).variability.rate_bpm[0]


@pytest.mark.parametrize(
    ("columns", "wanted"),
    [
        ([2048 + 300 * ECG], ["ecg"]),
        ([2048 - 300 * PULSE], ["bio"]),
        ([512 + EEG[0]], ["eeg"]),
        ([*EEG[:2], 900 * ECG], ["eeg", "eeg", "ecg"]),
        ([*EEG, *np.random.default_rng(0).normal(0, 8, (3, COUNT))], ["eeg"] * 4 + ["misc"] * 3),
        ([*EEG[:2], *(EEG[:3] / 900 + [[0.6], [0], [0.8]]), *EEG[1:]], ["eeg"] * 2 + ["misc"] * 6),
    ],
)
def test_unnamed_columns_are_told_by_their_looks(tmp_path, columns, wanted):
    assert kinds(write_rows(tmp_path / "a.csv", np.transpose(columns)), rate_hz=250) == wanted


def test_an_ecg_in_microvolts_is_told_in_an_edf_too_and_can_be_overruled(tmp_path):
    file = write_edf(tmp_path / "a.edf", [EEG[0], 900 * ECG], ["Ch1", "Ch2"])
    assert (kinds(file), kinds(file, channels="Fz,Cz")) == (["eeg", "ecg"], ["eeg", "eeg"])


def test_slow_eeg_is_no_pulse_and_the_user_is_asked(tmp_path, caplog):
    slow = np.convolve(EEG[0], np.hanning(75), "same")
    assert kinds(write_rows(tmp_path / "a.csv", zip(slow)), rate_hz=250) == ["misc"]
    assert "could be either" in caplog.text
    assert kinds(tmp_path / "a.csv", rate_hz=250, channels="Fz") == ["eeg"]


@pytest.mark.parametrize("name", ["Pleth", "Plet"])
def test_a_rate_in_bpm_gives_way_to_the_wave(tmp_path, name):
    rate = edfio.EdfSignal(60 + np.sin(np.arange(40)), 1, label="PULSE", physical_dimension="BPM")
    edfio.Edf([rate, edfio.EdfSignal(PULSE, 250, label=name)]).write(tmp_path / "a.edf")
    assert kinds(tmp_path / "a.edf") == ["misc", "bio"]
    assert rate_bpm(tmp_path / "a.edf") == pytest.approx(60, abs=0.5)


def test_a_camera_s_clearest_colour_is_the_pulse(tmp_path):
    green = 40 - pulse_at(BEATS_S, 30)
    others = np.random.default_rng(0).normal([[240], [20]], 0.1, (2, len(green)))
    rows = zip((np.arange(len(green)) / 0.03).round(), others[0], green, others[1], strict=True)
    assert kinds(file := write_rows(tmp_path / "a.csv", rows, "time,R,G,B\n")) == [
        "misc",
        "bio",
        "misc",
    ]
    assert rate_bpm(file) == pytest.approx(60, abs=0.5)


@pytest.mark.parametrize("sampled_unevenly", [True, False])
def test_uneven_stamps_are_followed_only_if_the_samples_were_taken_at_them(
    tmp_path, sampled_unevenly
):
    waits_s = np.random.default_rng(0).uniform(0.004, 0.036, 1990)
    stamps_s = np.cumsum(waits_s) if sampled_unevenly else np.arange(1990) / 50 + waits_s / 2
    taken_s = stamps_s if sampled_unevenly else np.arange(1990) / 50
    rows = zip(stamps_s.round(4), np.interp(taken_s, TIMES_S, PULSE), strict=True)
    found = zafu.pulse(write_rows(tmp_path / "a.csv", rows, "time,ppg\n")).variability
    truth_ms = 1e3 * np.sqrt(np.mean(np.diff(BEATS_S[:40], 2) ** 2))
    assert found.rmssd_ms[0] == pytest.approx(truth_ms, rel=0.1)


def test_a_shimmer_s_even_51_2_hz_is_no_loss(tmp_path, caplog):
    rows = ((1.6e12 + n * 1000 / 51.2, value) for n, value in enumerate(pulse_at(BEATS_S, 51.2)))
    raw = zafu.load(write_rows(tmp_path / "a.csv", rows, "Timestamp,PPG\n"))
    assert (raw.info["sfreq"], caplog.text) == (51.2, "")


@pytest.mark.parametrize(("sensor", "kind"), [("ECGBIT", "ecg"), ("EEGBITREV", "eeg")])
def test_opensignals_and_biosppy_name_the_sensor_in_their_headers(tmp_path, sensor, kind):
    device = {"sensor": [sensor], "column": ["nSeq", "I1", "O1", "A1"], "sampling rate": 100}
    head = f"# OpenSignals Text File Format\n# {json.dumps({'00': device})}\n# EndOfHeader\n"
    rows = ((n % 16, 1, 0, round(512 + value)) for n, value in enumerate(EEG[0]))
    raw = zafu.load(write_rows(tmp_path / "a.txt", rows, head, "\t"))
    assert (raw.get_channel_types(), raw.duration, notes(raw)) == ([kind], 100, [])
    head = f"# Simple Text Format\n# Sampling Rate (Hz):= 250.00\n# Labels:= {sensor[:3]}\n"
    assert kinds(write_rows(tmp_path / "b.txt", zip(EEG[0]), head)) == [kind]


def assert_are_the_three(raw, count=COUNT):
    assert (raw.get_channel_types(), raw.n_times) == (["eeg", "ecg", "bio"], count)
    assert raw.get_data()[:2, :COUNT] == pytest.approx(np.array([EEG[0] * 1e-6, ECG * 1e-3]))
    assert raw.info["sfreq"] == 250


@pytest.mark.parametrize("timed", [True, False])
def test_biopac_s_text_has_its_names_above_and_its_lengths_are_no_sample(tmp_path, timed):
    head = "a.acq\n4 msec/sample\n3 channels\nEEG\nmicroV\nECG\nmV\nPPG\nVolts\n"
    rows = [("sec", "CH1", "CH2", "CH3"), ("", COUNT, COUNT, COUNT), *THREE]
    rows = rows if timed else [row[1:] for row in rows]
    assert_are_the_three(zafu.load(write_rows(tmp_path / "a.txt", rows, head, "\t")))


def test_biopac_s_matlab_file_gives_its_interval_and_units(tmp_path):
    fields = {"isi": 4.0, "isi_units": "ms", "labels": ["EEG", "ECG", "PPG"]}
    fields |= {"units": ["microV", "mV", "Volts"], "data": np.array(THREE)[:, 1:]}
    io.savemat(tmp_path / "a.mat", fields)
    assert_are_the_three(zafu.load(tmp_path / "a.mat"))


def test_labchart_s_blocks_are_joined_with_their_titles_and_comments(tmp_path):
    head = "Interval=\t0.004 s\nChannelTitle=\tEEG\tECG\tPulse\nRange=\t200.0 uV\t2.000 mV\t2 V\n"
    rows = [(*row, "#* eyes closed ") if n == 2500 else row for n, row in enumerate(THREE)]
    file = write_rows(tmp_path / "a.txt", rows, head, "\t")
    file.write_text(2 * file.read_text())
    assert_are_the_three(raw := zafu.load(file), 2 * COUNT)
    assert notes(raw) == [("eyes closed", 10, 0), ("BAD_boundary", 40, 0), ("eyes closed", 50, 0)]


def test_a_wfdb_record_keeps_its_fast_frank_lead(tmp_path):
    header = (
        f"a 2 62.5 {COUNT // 4}\na.dat 16x4 1000/mV 16 0 0 0 0 vx\na.dat 16 1/Ohm 16 0 0 0 0 Resp\n"
    )
    (tmp_path / "a.hea").write_text(header)
    np.c_[1e3 * ECG.reshape(-1, 4), np.zeros(COUNT // 4)].astype("<i2").tofile(tmp_path / "a.dat")
    assert kinds(tmp_path / "a.hea") == ["ecg", "resp"]
    assert rate_bpm(tmp_path / "a.hea") == pytest.approx(60, abs=0.5)
