import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import zafu
from tests.host.recording.sessions import events, one_section, ramp, record, stored_counts
from zafu.sessions.finish import finish, within
from zafu.sessions.journal import read_entries
from zafu.sessions.session import Event
from zafu.sessions.verify import verify
from zafu_firmware import link

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    record(folder, ramp(6000), one_section(5, flash="periodic"))
    return folder


def rebuilt(whole, folder, change):
    entries = (change(entry) for entry in read_entries(whole / "journal.bin"))
    (folder / "journal.bin").write_bytes(b"".join(entries))
    return finish(folder)


def test_lost_frames_become_filled_gaps_that_move_no_event(whole, tmp_path):
    lost = (0, 1600, 1632)
    facts = rebuilt(
        whole, tmp_path, lambda e: b"" if e.kind == link.SAMPLES and e.number in lost else e.data
    )
    expected = np.arange(5000)
    expected[:32], expected[1600:1664] = 32, 1599
    assert np.array_equal(stored_counts(tmp_path)[:, 0], expected)
    assert events(tmp_path, "gap")[["onset", "duration"]].values.tolist() == [
        [0, 0.032],
        [1.6, 0.064],
    ]
    assert list(events(tmp_path, "flash").onset) == list(events(whole, "flash").onset)
    assert facts["losses"]["samples"] == 96
    assert list(zafu.load(tmp_path).annotations.description).count("BAD_gap") == 2


def test_a_sample_with_a_garbled_status_word_is_never_stored(whole, tmp_path):
    def garble(entry):
        data = bytearray(entry.data)
        if entry.kind == link.SAMPLES and entry.number == 320:
            at = link.SAMPLES_OFFSET + 5 * link.SAMPLE_BYTES
            data[at : at + 27] = b"\x55" * 27
            link.seal(data, entry.kind, entry.number, entry.time_us)
        return data

    rebuilt(whole, tmp_path, garble)
    assert stored_counts(tmp_path)[323:328, 0].tolist() == [323, 324, 324, 326, 327]
    assert list(events(tmp_path, "gap").value) == ["converter"]


def test_the_wrap_of_the_device_s_clock_does_not_upset_the_fitted_rate(whole, tmp_path):
    def near_the_wrap(entry):
        data = bytearray(entry.data)
        link.seal(data, entry.kind, entry.number, (entry.time_us - 4_000_000) & link.TIME_MASK)
        return data

    assert rebuilt(whole, tmp_path, near_the_wrap)["fitted_rate_hz"] == pytest.approx(1000)


def test_a_session_from_a_later_release_is_refused(whole, tmp_path):
    shutil.copytree(whole, tmp_path / "later")
    (tmp_path / "later" / "session.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(zafu.ZafuError, match="Upgrade Zafu"):
        zafu.load(tmp_path / "later")


@pytest.mark.parametrize("version", [1, 2])
def test_the_stored_session_of_each_format_opens_whole_and_can_be_rebuilt(tmp_path, version):
    stored = FIXTURES / f"session-v{version}"
    assert verify(stored) == {}
    shutil.copy(stored / "journal.bin", tmp_path)
    finish(tmp_path)
    for folder in (stored, tmp_path):
        raw = zafu.load(folder)
        assert raw.get_data("Oz")[0] * 1e6 == pytest.approx(np.arange(750) * 0.02235174, abs=0.012)
        assert list(raw.annotations.description) == ["section/all", "flash", "flash", "flash"]
        assert raw.annotations.onset == pytest.approx([0, 0.032, 1.056, 2.08])


def test_a_stimulator_s_marker_just_after_the_last_sample_is_not_moved_onto_it():
    noted = [Event(1002, 0, "marker", "flash"), Event(1003, 0, "note", "coughed")]
    assert within(1000, [], noted, 250) == [Event(999, 0, "note", "coughed"), noted[0]]
