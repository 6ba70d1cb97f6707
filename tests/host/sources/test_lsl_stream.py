"""Recording from pylsl outlets on loopback."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import zafu
from tests.host.live.hall import wait_for
from tests.host.recording.sessions import events, hear, journalled, recording
from tools import lsl_sender
from tools.benchmarks import amplifiers
from tools.lsl_sender import Play

# Each sample is its own number. Each line of input is a step: vanish, mark, come back.
VANISHING = """
import itertools, select, sys, pylsl
def outlet():
    return pylsl.StreamOutlet(pylsl.StreamInfo("Amp", "EEG", 1, 100, "int32", sys.argv[1]))
markers = pylsl.StreamOutlet(pylsl.StreamInfo("Stimulator", "Markers", 1, 0, "string", "s"))
eeg, began_s = outlet(), pylsl.local_clock()
print(flush=True)
for sample in itertools.count():
    stamp_s = began_s + sample / 100
    if select.select([sys.stdin], [], [], max(stamp_s - pylsl.local_clock(), 0))[0]:
        step = input()
        if step == "mark":
            markers.wait_for_consumers(120)
            markers.push_sample(["during"], stamp_s)
        eeg = outlet() if step == "come back" else None
        print(sample, flush=True)
    if eeg:
        eeg.push_sample([sample], stamp_s)
"""
# A Muse in Unix time, with its pulse, and a stimulator on LSL's clock. At a line of input a twin
# with the same id appears, and at the next the first one goes.
MUSE = """
import itertools, select, sys, time, pylsl
def outlet(kind, width, rate_hz, form="float32", name="Muse"):
    return pylsl.StreamOutlet(pylsl.StreamInfo(name, kind, width, rate_hz, form, name + "00"))
eeg, ppg, twin = outlet("EEG", 1, 128), outlet("PPG", 3, 64), None
markers = outlet("Markers", 1, 0, "string", "Stimulator")
began_s, to_unix_s = pylsl.local_clock(), time.time() - pylsl.local_clock()
print(flush=True)
for sample in itertools.count():
    stamp_s = began_s + sample / 128
    if select.select([sys.stdin], [], [], max(stamp_s - pylsl.local_clock(), 0))[0]:
        input()
        eeg, twin = (None, twin) if twin else (eeg, outlet("EEG", 1, 128))
    if eeg:
        eeg.push_sample([sample / 100], stamp_s + to_unix_s)
    if twin:
        twin.push_sample([-500], stamp_s + to_unix_s)
    if sample % 2 == 0:
        ppg.push_sample([0, -sample, 0], stamp_s + to_unix_s)
    if sample % 64 == 0:
        markers.push_sample([str(sample)], stamp_s)
"""
# That Muse reads Unix time once, so a computer that adjusts its clock would part it from the rest.
STEADY_UNIX_TIME = "import time; time.time = lambda: 1.8e9 + time.monotonic()"


@pytest.fixture(autouse=True)
def loopback(tmp_path, monkeypatch):
    monkeypatch.setenv("LSLAPICFG", lsl_sender.loopback_settings(tmp_path))


def recording_amp(folder, *options):
    return recording("--source", "lsl:Amp", "--duration", 3600, "--out", folder, *options)


def marker_count(folder):
    return sum(event["trial_type"] == "marker" for event in journalled(folder)[1].values())


def test_names_units_gaps_and_markers_are_kept_and_give_a_vep(tmp_path):
    times_s, flashes = np.arange(20000) / 500, range(700, 19000, 530)
    rows = np.random.default_rng(0).normal(0, 3, (20000, 5)) + np.array([5e4, 0, 0, 0, 0])
    for flash in flashes:
        rows[:, 0] += 15 * np.exp(-0.5 * ((times_s - flash / 500 - 0.1) / 0.015) ** 2)
    rows[:, 4] = 0
    rows[9000:9010, 4] = 12
    channels = [("Oz", "EEG", "mV"), ("Fz", "EEG", "mV"), ("VEOG", "EOG", "mV")]
    channels += [("X", "ACC", "g"), ("TRG", "Trigger", "")]
    markers = [*((flash, "flash") for flash in flashes), (3050, "=1+1\tsagte\ner")]
    sent = rows / [1e3, 1e3, 1e3, 1, 1]
    lost = [(3000, 3100), (15000, 15001)]
    with (
        lsl_sender.sending(Play(sent, 500, channels, lost=lost, markers=markers, speed=20)),
        recording_amp(folder := tmp_path / "s", "--option", "markers=Stimulator") as recorder,
    ):
        hear(recorder, "Section")
        wait_for(lambda: journalled(folder)[0] == 20000 and marker_count(folder) > len(markers))
    facts = json.loads((folder / "session.json").read_text(encoding="utf-8"))

    raw, kept = zafu.load(tmp_path / "s"), np.r_[:3000, 3100:15000, 15001:20000]
    assert raw.get_channel_types() == ["eeg", "eeg", "eog", "misc", "misc"]
    stored = raw.get_data().T * [1e6, 1e6, 1e6, 1, 1]
    assert np.abs(stored - rows)[kept].max() < 1e-4
    gaps = events(tmp_path / "s", "gap")
    assert list(zip(gaps["sample"], gaps.duration, strict=True)) == [(3000, 0.2), (15000, 0.002)]
    found = events(tmp_path / "s", "marker")
    assert list(found["sample"]) == sorted([*flashes, 3050, 9000])
    assert {"marker/12", "marker/=1+1 sagte er"} < set(raw.annotations.description)
    assert facts["timing"]["marker_streams"] == ["Stimulator"]
    assert facts["timing"]["stamp_error_ms"] < 0.01
    wave = zafu.vep(raw).averages.query("channel == 'Oz'")
    peak = wave.loc[wave["mean_uv"].idxmax()]
    assert (peak["time_ms"], peak["mean_uv"]) == pytest.approx((100, 14), abs=3)


@pytest.mark.parametrize("source_id", ["amp-1", ""])
def test_a_sender_that_vanishes_is_waited_for_and_nothing_moves(tmp_path, source_id):
    def tell(step):
        print(step, file=sender.stdin, flush=True)
        return int(sender.stdout.readline())

    command, folder = [sys.executable, "-c", VANISHING, source_id], tmp_path / "s"
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as sender:
        sender.stdout.readline()
        with recording_amp(folder) as recorder:
            hear(recorder, "Section")
            tell("vanish")
            hear(recorder, "Waiting for the stream")
            marked = tell("mark")
            tell("come back")
            hear(recorder, "is back")
            wait_for(lambda: marker_count(folder))
        sender.kill()
    (gap,) = events(folder, "gap").itertuples()
    stored = zafu.load(folder).get_data()[0] * 1e6
    after = np.arange(gap.sample + round(100 * gap.duration), len(stored))
    assert len(after) > 0
    assert stored[after] - stored[0] == pytest.approx(after, abs=0.01)
    assert list(events(folder, "marker")["sample"]) == [marked - round(stored[0])]


def test_a_muse_keeps_its_pulse_and_markers_and_never_becomes_another_sitter(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(STEADY_UNIX_TIME)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    command, folder = [sys.executable, "-c", MUSE], tmp_path / "s"
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as sender:
        sender.stdout.readline()
        with recording("--source", "lsl:Muse", "--duration", 3600, "--out", folder) as recorder:
            hear(recorder, "Section")
            print(file=sender.stdin, flush=True)
            seen = journalled(folder)[0]
            wait_for(lambda: journalled(folder)[0] > seen + 4 * 128)
            print(file=sender.stdin, flush=True)
            hear(recorder, "Waiting for the stream")
            marks = marker_count(folder)
            wait_for(lambda: marker_count(folder) > marks + 2)
        sender.kill()
    raw, facts = zafu.load(folder), json.loads((folder / "session.json").read_text())
    numbers, pulse = raw.get_data()[0] * 1e8, raw.get_data(["Pulse"])[0]
    assert numbers - numbers[0] == pytest.approx(np.arange(len(numbers)), abs=0.1)
    assert pulse[64:] == pytest.approx(numbers[64:], abs=2)
    found = events(folder, "marker")
    assert list(found["sample"] + numbers[0]) == pytest.approx(list(map(int, found.value)), abs=1.1)
    assert facts["full_scale_uv"] == 1000


def test_real_eeg_over_lsl_gives_its_file_s_maps_and_band_powers(tmp_path, data):
    raw = zafu.load(next((data / "rest30").glob("*.edf"))).pick("eeg")
    raw.crop(tmax=min(raw.duration, 48), include_tmax=False)
    assert len(raw.ch_names) == 30
    assert max(amplifiers.differences_percent(raw, tmp_path / "s").values()) < 1
