import contextlib
import json
import signal

import mne
import numpy as np
import pytest
from scipy import signal as dsp

import zafu
from tests.host.files.signals import noise_uv, write_rows
from tests.host.live.hall import wait_for
from tests.host.recording.sessions import events, hear, journalled, recording


@contextlib.contextmanager
def recording_for(seconds, folder):
    """Start a real-time recording, and go on once it has run for this long."""
    sections = f'[{{name = "I", duration_s = {seconds}}}, {{name = "II", duration_s = 600}}]'
    (file := folder.with_suffix(".toml")).write_text(f"rate_hz = 250\nsection = {sections}")
    with recording("--simulate", "--protocol", file, "--out", folder) as process:
        hear(process, "Section II")
        yield process
        process.wait()


def test_kill_9_costs_nothing_that_had_reached_the_journal(tmp_path, zafu_command):
    with recording_for(1, folder := tmp_path / "s") as process:
        wait_for(lambda: journalled(folder)[0] >= 250)
        process.kill()
    assert "zafu recover" in zafu_command("analyze", folder, "--out", folder, fails=True).stderr
    assert "recovered" in zafu_command("recover", folder).stdout
    assert zafu.load(folder).n_times == journalled(folder)[0]
    assert "already finished" in zafu_command("recover", folder).stdout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_and_sigterm_finish_cleanly(tmp_path, zafu_command, number):
    with recording_for(1, folder := tmp_path / "s") as process:
        assert "still being recorded" in zafu_command("recover", folder, fails=True).stderr
        process.send_signal(number)
    assert process.returncode == 0
    assert json.loads((folder / "session.json").read_text())["status"] == "stopped"
    assert zafu.load(folder).duration >= 1


def test_an_existing_session_is_never_overwritten(tmp_path, zafu_command):
    command = ("record", "--simulate", "--fast", "--duration", 1, "--out", tmp_path)
    zafu_command(*command)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    assert "never overwritten" in zafu_command(*command, fails=True).stderr
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--duration 5 --flash alpha", "--screened"),
        ("--simulate --duration 5 --rate 300", "rate is 300"),
        ("--simulate --duration -1", "duration is -1"),
        ("--simulate --duration 5 --flash alpha --detect-channel X9", "X9"),
        ("--simulate --protocol yoga", "zazen"),
        ("--simulate", "--duration"),
        ("--duration 5 --port no-such-port", "Check --port"),
    ],
)
def test_a_bad_command_names_its_cure_and_leaves_nothing(tmp_path, zafu_command, arguments, words):
    done = zafu_command("record", *arguments.split(), "--out", tmp_path / "s", fails=True)
    assert words in done.stderr
    assert not (tmp_path / "s").exists()


def test_real_eeg_is_replayed_unchanged_and_flashed_on_its_alpha(data, tmp_path, zafu_command):
    file = data / "eegmmidb" / "S001R02.edf"
    options = (
        "--simulate --fast --duration 60 --flash alpha --detect-channel Oz --rule strict".split()
    )
    zafu_command("record", *options, "--replay", file, "--out", tmp_path)
    original = mne.io.read_raw_edf(file, verbose="error").get_data("Oz..")[0, :9600] * 1e6
    stored = zafu.load(tmp_path).get_data("Oz")[0] * 1e6
    assert stored[::25] == pytest.approx(original[::4], abs=0.1)  # the instants that both share

    flashes = events(tmp_path, "flash")["sample"].to_numpy()
    hz, power = dsp.periodogram(stored[flashes[:, None] + np.arange(-1000, 0)], 1000, "hann")
    shares = power[:, (hz >= 8) & (hz <= 13)].sum(1) / power[:, (hz >= 1) & (hz <= 30)].sum(1)
    assert len(flashes) >= 15
    assert np.mean(shares >= 0.5) >= 0.85
    assert np.diff(flashes).min() >= 1000


@pytest.mark.parametrize("rate", [200, 250])
def test_a_replay_plays_the_whole_of_a_file_that_needs_its_rate_told(tmp_path, zafu_command, rate):
    file = write_rows(tmp_path / "a.csv", noise_uv(3, 4).T)
    zafu_command("record", "--replay", file, "--rate", rate, "--fast", "--out", tmp_path / "s")
    assert zafu.load(tmp_path / "s").duration == 1000 / rate
