"""No event is lost or moved in silence."""

import gzip
import json
import struct

import edfio
import mne
import numpy as np
import pytest
from scipy import io

import zafu
from tests.host.files.signals import NAMES, noise_uv, notes, raw_of, write_edf
from tools.benchmarks._pulses import ecg_at, pulse_at
from zafu.recording.protocol import load_protocol

EEG = noise_uv(3, 20)
TIMES_S = np.arange(5000) / 250
CUES_S = list(range(2, 20, 2))


def times_s(raw, name):
    return [time_s for kind, time_s, _ in notes(raw) if kind == name]


def write_xdf(path, *streams):
    """Each stream is its type, its stated rate, its stamps, and its rows or a marker's name."""

    def chunk(tag, content):
        return b"\x04" + struct.pack("<IH", len(content) + 2, tag) + content

    data = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (kind, rate_hz, stamps_s, rows) in enumerate(streams):
        if isinstance(rows, str):
            form, width, cells = (
                "string",
                1,
                [bytes([1, len(rows)]) + rows.encode()] * len(stamps_s),
            )
        else:
            form, width, cells = (
                "float32",
                rows.shape[1],
                [row.astype("<f4").tobytes() for row in rows],
            )
        fields = {"name": kind, "type": kind, "channel_count": width, "nominal_srate": rate_hz}
        info = "".join(f"<{k}>{v}</{k}>" for k, v in (fields | {"channel_format": form}).items())
        samples = (b"\x08" + struct.pack("<d", s) + c for s, c in zip(stamps_s, cells, strict=True))
        data += chunk(2, struct.pack("<I", number) + f"<info>{info}</info>".encode())
        data += chunk(3, struct.pack("<IBI", number, 4, len(cells)) + b"".join(samples))
    path.write_bytes(data)
    return zafu.load(path)


CUES = ("Markers", 0, np.add(CUES_S, 1000.0), "cue")


def test_xdf_markers_on_another_clock_are_counted(tmp_path, caplog):
    assert not notes(write_xdf(tmp_path / "a.xdf", ("EEG", 250, 1.7e9 + TIMES_S, EEG.T), CUES))
    assert "9 markers of Markers are left out. They lie on another clock" in caplog.text


@pytest.mark.parametrize("markers_too", [False, True])
def test_xdf_stamps_that_jump_back_move_no_marker(tmp_path, caplog, markers_too):
    eeg = ("EEG", 250, 1000 + TIMES_S - 3 * (TIMES_S >= 11), EEG.T)
    cues = ("Markers", 0, CUES[2] - 3 * (CUES[2] > 1011), "cue") if markers_too else CUES
    assert times_s(write_xdf(tmp_path / "a.xdf", eeg, cues), "cue") == pytest.approx(
        CUES_S, abs=0.005
    )
    assert "may be misplaced" in caplog.text


def test_xdf_gives_a_rate_from_its_stamps_and_an_ecg_from_its_own_stream(tmp_path):
    ecg = ecg_at(np.arange(0.5, 19.5), 130)[:, None]
    strap = ("ECG", 130, 1000 + np.arange(len(ecg)) / 130, ecg)
    raw = write_xdf(tmp_path / "a.xdf", ("EEG", 0, 1000 + TIMES_S, EEG.T), strap, CUES)
    assert (raw.info["sfreq"], times_s(raw, "cue")) == (250, CUES_S)
    assert list(zafu.pulse(raw).beats.peak_s[:18]) == pytest.approx(np.arange(0.6, 18), abs=0.01)


def test_epochs_that_reach_just_around_their_events_give_their_response(tmp_path):
    ages_s = np.arange(-50, 200) / 250
    trials_uv = noise_uv(40, 1) / 10 + 8 * np.exp(-0.5 * ((ages_s - 0.19) / 0.015) ** 2)
    info = mne.create_info(["Oz"], 250, "eeg")
    epochs = mne.EpochsArray(
        1e-6 * trials_uv[:, None], info, tmin=-0.2, event_id={"flash": 1}, verbose="error"
    )
    epochs.save(tmp_path / "a-epo.fif", verbose="error")
    wave = zafu.vep(tmp_path / "a-epo.fif").averages
    peak = wave.loc[wave.mean_uv.idxmax()]
    assert (peak.time_ms, peak.mean_uv) == (pytest.approx(190, abs=4), pytest.approx(8, abs=1))


def test_matlab_gives_eeglab_s_events_and_tells_of_those_it_cannot_read(tmp_path, caplog):
    events = np.rec.fromrecords(
        [("cue", 250.0 * s + 1) for s in CUES_S], dtype=[("type", "O"), ("latency", "O")]
    )
    io.savemat(tmp_path / "a.mat", {"EEG": {"data": EEG, "srate": 250.0, "event": events}})
    assert times_s(zafu.load(tmp_path / "a.mat"), "cue") == CUES_S
    io.savemat(tmp_path / "b.mat", {"x": EEG[0], "t": TIMES_S, "mrk": {"pos": [500, 900]}})
    assert zafu.load(tmp_path / "b.mat").info["sfreq"] == 250
    assert "events in mrk.pos of b.mat are not read" in caplog.text


def test_matlab_s_time_column_gives_the_rate_and_two_triggers_stay_two(tmp_path):
    lines = [np.isin(TIMES_S, cues_s) for cues_s in ((2, 12), (7, 17))]
    io.savemat(tmp_path / "a.mat", {"SIGNAL": np.column_stack([TIMES_S, *EEG, *lines])})
    raw = zafu.load(tmp_path / "a.mat")
    assert (times_s(raw, "Ch5/1"), times_s(raw, "Ch6/1")) == ([2, 12], [7, 17])


@pytest.fixture
def brainvision(tmp_path):
    raw = raw_of(EEG).set_annotations(mne.Annotations([2], 0, ["cue"]))
    raw.export(tmp_path / "old.vhdr", verbose="error")
    return tmp_path / "old.vhdr"


def test_a_new_brainvision_segment_is_a_seam(brainvision):
    with brainvision.with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk9=New Segment,,2501,1,0\n")
    assert times_s(zafu.load(brainvision), "BAD_boundary") == [10]


def test_brainvision_files_that_were_renamed_or_lost_their_markers_open(brainvision, caplog):
    for file in list(brainvision.parent.iterdir()):
        file.rename(file.with_stem("new"))
    assert times_s(zafu.load(brainvision.with_stem("new")), "Comment/cue") == [2]
    assert "new.eeg is read" in caplog.text
    brainvision.with_name("new.vmrk").unlink()
    assert zafu.load(brainvision.with_stem("new")).n_times == 5000
    assert "so it has no events" in caplog.text


def test_biosemi_s_unplugged_high_byte_is_no_part_of_a_code(tmp_path):
    codes = 0xFF00 + np.isin(TIMES_S, 2) + 2.0 * np.isin(TIMES_S, 4)
    whole = (-(2**23), 2**23 - 1)
    status = edfio.BdfSignal(codes, 250, label="Status", physical_range=whole)
    edfio.Bdf([edfio.BdfSignal(EEG[0], 250, label="Fz"), status]).write(tmp_path / "a.bdf")
    assert notes(zafu.load(tmp_path / "a.bdf")) == [("1", 2, 0), ("2", 4, 0)]


@pytest.mark.parametrize(
    ("text", "name", "told"),
    [
        ('"onset","duration","trial_type"\n2,NA,"cue"\n6,NA,"cue"\n', "cue", ""),
        ("onset\tduration\tname\n2\t0\tcue\nn/a\tn/a\tmissed\n6\t0\tcue\n", "cue", "left out: 3"),
        ("n,cue.started,cue.stopped,rt\n0,2,None,1\n1,,,\n2,6,6.5,1\n", "cue", "PsychoPy"),
        ("2.0000 \tEXP \tcue: on, now\n6.0000 \tDATA \tcue: on, now\n", "cue: on, now", "PsychoPy"),
    ],
)
def test_event_tables_from_r_bids_and_psychopy_are_read(tmp_path, caplog, text, name, told):
    (tmp_path / "events").write_text(text)
    raw = zafu.load(raw_of(EEG), events=tmp_path / "events")
    assert (times_s(raw, name), len(notes(raw)), told in caplog.text) == ([2, 6], 2, True)


@pytest.mark.parametrize("how", ["annexed", "inherited", "other names", "fewer names"])
def test_bids_sidecars_apply_however_the_data_set_is_kept(tmp_path, caplog, how):
    (folder := tmp_path / "sub-01/eeg").mkdir(parents=True)
    file = folder / "sub-01_task-rest_eeg.edf"
    write_edf(file, EEG, ["EEG 1", "EEG 2", "EEG 3"] if how == "other names" else NAMES)
    if how == "annexed":
        file.symlink_to(file.rename(tmp_path / "SHA256E-s1--0.edf"))
    stem = str(tmp_path / "task-rest_" if how == "inherited" else folder / "sub-01_task-rest_")
    rows = ["F3\tEEG\tuV\tgood", "Fz\tEEG\tuV\tbad", "F4\tEEG\tuV\tgood"]
    rows = ["name\ttype\tunits\tstatus", *(rows[:2] if how == "fewer names" else rows)]
    (tmp_path / f"{stem}channels.tsv").write_text("\n".join(rows))
    (tmp_path / f"{stem}events.tsv").write_text("onset\tduration\ttrial_type\n2\t0\tcue\n")
    raw = zafu.load(file)
    assert (raw.info["bads"], notes(raw)) == (["Fz"], [("cue", 2, 0)])
    assert ("channels.tsv" in caplog.text) == how.endswith("names")


def test_bids_physio_takes_its_rate_names_and_start_from_an_inherited_sidecar(tmp_path):
    (folder := tmp_path / "sub-01/beh").mkdir(parents=True)
    rows = "".join(
        f"{value:.4f}\t{np.sin(n / 30):.3f}\n"
        for n, value in enumerate(pulse_at(np.arange(20.0), 50))
    )
    (folder / "sub-01_task-rest_physio.tsv.gz").write_bytes(gzip.compress(rows.encode()))
    (folder / "sub-01_task-rest_events.tsv").write_text("onset\tduration\ttrial_type\n2\t0\tcue\n")
    told = {"StartTime": -3, "SamplingFrequency": 50, "Columns": ["cardiac", "respiratory"]}
    (tmp_path / "task-rest_physio.json").write_text(json.dumps(told))
    raw = zafu.load(tmp_path)
    assert (raw.get_channel_types(), raw.duration, notes(raw)) == (
        ["bio", "resp"],
        20,
        [("cue", 5, 0)],
    )


def test_a_protocol_in_a_code_page_gets_a_warning(tmp_path, caplog):
    text = '[[section]]\nname = "\u043f\u043e\u043a\u043e\u0439"\nduration_s = 2\n'
    (tmp_path / "a.toml").write_bytes(text.encode("cp1251"))
    load_protocol(tmp_path / "a.toml")
    assert "save it as UTF-8" in caplog.text


def test_a_session_s_events_keep_their_target_phases_on_another_file(tmp_path):
    table = tmp_path / "events.tsv"
    table.write_text("onset\tduration\ttrial_type\tvalue\n2\t0\tphase\t0\n4\t0\tphase\t180\n")
    assert notes(zafu.load(raw_of(EEG), events=table)) == [("phase/0", 2, 0), ("phase/180", 4, 0)]
