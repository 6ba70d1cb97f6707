"""BrainFlow's synthetic and playback boards."""

import json
import threading

import numpy as np
import pytest
from brainflow.board_shim import BoardShim

import zafu
from tests.host.live.hall import wait_for
from tests.host.recording.sessions import events, journalled, one_section
from zafu.live.check_others import check_amplifier
from zafu.recording.recorder import Recorder
from zafu.sessions.frames import VALUES, unpack_values
from zafu.sessions.journal import read_entries
from zafu.sessions.verify import repair, verify
from zafu.sources.brainflow import board
from zafu.sources.choice import Source
from zafu.sources.libraries import brainflow_library
from zafu.sources.slow_pulse import SlowPulse
from zafu.study.bids import export_bids

CYTON_UV = 4.5e6 / 24 / (2**23 - 1)


def played(folder, master, duration_s, names=(), **files):
    for key, table in files.items():
        np.savetxt(folder / key, table, "%.6f", "\t")
    options = {"master_board": master} | {key: str(folder / key) for key in files}
    with Source("brainflow:playback", options=options, channels=names).open() as amplifier:
        start, waiting = amplifier.start, amplifier._shim.get_board_data_count

        def play_through():
            """Each file has a thread of its own, and either may be kept waiting."""
            start()
            for key, rows in files.items():
                preset = {"file": 0, "file_anc": 2}[key]
                wait_for(lambda preset=preset, rows=rows: waiting(preset) == len(rows))

        amplifier.start = play_through
        return Recorder(amplifier, one_section(duration_s), folder / "s").run()


def table(number, count, preset=0):
    about = BoardShim.get_board_descr(number, preset)
    rows = np.zeros((count, about["num_rows"]))
    rows[:, about["timestamp_channel"]] = 1.8e9 + np.arange(count) / about["sampling_rate"]
    return rows


def test_the_synthetic_board_is_recorded_exported_and_recovered(tmp_path, zafu_command):
    folder, source = tmp_path / "s", ("--source", "brainflow:synthetic")
    flashing = ("--protocol", "alpha-vep", "--screened", "--out", folder)
    assert "only Zafu's own kit" in zafu_command("record", *source, *flashing, fails=True).stderr
    zafu_command("record", *source, "--protocol", "zazen", "--duration", 2, "--out", folder)
    raw = zafu.load(folder)
    assert raw.get_channel_types() == ["eeg"] * 16 + ["bio"]
    frames = [entry for entry in read_entries(folder / "journal.bin") if entry.kind == VALUES]
    eeg_uv = unpack_values(frames)[0][:125]  # which always arrive, whatever gaps follow
    for name, hz in (("Fz", 5), ("C3", 10), ("Cz", 15)):  # as the board is documented
        wave_uv = eeg_uv[:, raw.ch_names.index(name)]
        assert abs(np.abs(np.fft.rfft(wave_uv - wave_uv.mean(), 250)).argmax() - hz) <= 1
    exported = zafu.Recording(export_bids(folder, tmp_path / "bids"))
    assert (exported.raw.ch_names, exported.simulated) == (raw.ch_names, True)
    assert exported.converter_delay_s == 0
    before = (folder / "eeg.bdf").read_bytes()
    (folder / "eeg.bdf").unlink()
    repair(folder)
    assert ((folder / "eeg.bdf").read_bytes(), verify(folder)) == (before, {})


def test_a_cyton_s_counts_and_losses_keep_their_places(tmp_path):
    rows, counts = table(0, 750), np.random.default_rng(0).integers(-(2**23), 2**23, (750, 8))
    rows[:, 0], rows[:, 1:9] = np.arange(750) % 256, counts * CYTON_UV
    kept = np.r_[:100, 101:200, 500:750]
    names = tuple("F3 Fz F4 Cz Pz O1 Oz O2".split())
    facts = played(tmp_path, "cyton", 3, names, file=rows[kept])
    stored_uv = zafu.load(tmp_path / "s").get_data(list(names)).T * 1e6
    assert np.abs(stored_uv / CYTON_UV - counts)[kept].max() < 0.51
    assert list(events(tmp_path / "s", "gap")["sample"]) == [100, 200]
    assert (facts["losses"]["samples"], facts["timing"]["loss_found_by"]) == (301, "counter")


def test_a_muse_s_slower_pulse_lies_upright_on_the_eeg_s_samples(tmp_path):
    eeg, optics = table(38, 1024), table(38, 256, 2)
    eeg[:, 0], eeg[:, 1:5] = np.arange(1024) // 12, np.random.default_rng(0).normal(0, 9, (1024, 4))
    optics[:, 2] = 2e5 - 1e3 * np.sin(2 * np.pi * 1.2 * np.arange(256) / 64)
    played(tmp_path, "muse_2", 3, file=eeg, file_anc=optics)
    pulse = zafu.load(tmp_path / "s").get_data(["Pulse"])[0] + 2e5
    assert pulse == pytest.approx(1e3 * np.sin(2 * np.pi * 1.2 * np.arange(768) / 256), abs=5)


def test_eeg_waits_for_a_pulse_that_comes_later():
    slow, times_s, rows = SlowPulse(256, 64), np.arange(512) / 256, []
    for at in range(0, 512, 64):
        earlier_s = times_s[max(at - 64, 0) : at : 4]
        slow.add_pulse(earlier_s, earlier_s)
        now_s = times_s[at : at + 64]
        rows += [*slow.joined(now_s[:, None], now_s, np.zeros(64, int), everything=False)]
    assert len(rows) > 400
    assert np.ptp(rows, axis=1).max() < 1e-6


def test_a_board_that_vanishes_is_waited_for_and_its_markers_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(board, "_REOPEN_S", 1.0)
    with Source("brainflow:synthetic").open() as amplifier:
        amplifier.patience_s = 60
        recorder = Recorder(amplifier, one_section(600), tmp_path)
        thread = threading.Thread(target=recorder.run)
        thread.start()
        try:
            wait_for(lambda: recorder.status.elapsed_s)
            amplifier._shim.insert_marker(7)
            wait_for(lambda: any(e["value"] == "7" for e in journalled(tmp_path)[1].values()))
            amplifier._shim.stop_stream()
            amplifier.patience_s = 0.5
            wait_for(lambda: recorder.status.elapsed_s * 250 > amplifier.offset > 0)
        finally:
            recorder.stop()
            thread.join()
    assert "restart" in list(events(tmp_path, "gap").value)
    assert list(events(tmp_path, "marker").value) == ["7"]
    assert "is back" in "".join(json.loads((tmp_path / "session.json").read_text())["warnings"])


@pytest.mark.parametrize("options", [{}, {"mac_address": "00:55:da:b0:00:01"}])
def test_a_headband_that_is_found_again_without_its_address_may_be_another_s(options):
    muse = board.BrainFlowBoard("muse_2", options)
    muse._connect = muse._stream = lambda: None
    muse._alive_s = -np.inf
    assert muse.reconnect()
    assert len(muse.take_warnings()) == (not options)


def test_the_self_test_says_what_it_cannot_do():
    with Source("brainflow:synthetic").open() as amplifier:
        found = list(check_amplifier(amplifier))
    untested = [finding.name for finding in found if not finding.tested]
    assert untested == ["Scale", "Supply", "Noise", "Impedance", "Pulse"]
    assert sum(finding.channel for finding in found) == 16


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("brainflow:muse", {}, "muse_2"),
        ("brainflow:playback", {}, "master_board"),
        ("brainflow:playback", {"master_board": "cyton", "file": "absent"}, "absent is no file"),
        ("brainflow:synthetic", {"pulse": "analog"}, "a channel that synthetic has"),
        ("brainflow:synthetic", {"speed": "1"}, "no option speed"),
    ],
)
def test_a_wrong_choice_is_named(name, options, words):
    with pytest.raises(zafu.ZafuError, match=words), Source(name, options=options).open():
        pass


def test_a_wheel_without_a_library_for_this_computer_is_not_blamed_on_the_extra(monkeypatch):
    def load():
        raise OSError("wrong ELF class")

    monkeypatch.setattr(BoardShim, "disable_board_logger", load)
    with pytest.raises(zafu.ZafuError, match="On a Pi, build it"):
        brainflow_library()
