import edfio
import mne
import numpy as np
import pytest

import zafu
from tests.host.recording.sessions import UV, events, one_section, ramp, record, stored_counts
from zafu.recording.protocol import Protocol, Section
from zafu.recording.recorder import Recorder
from zafu.simulator.inputs import Inputs, Playback
from zafu.simulator.subject import Traits, synthetic_subject
from zafu.sources.kit import Kit


def test_the_bdf_holds_the_counts_and_reads_the_same_in_mne_and_edfio(tmp_path):
    random = np.random.default_rng(0)
    counts = random.integers(-(2**23), 2**23, (2600, 8))
    counts[:2] = [[-(2**23)], [2**23 - 1]]
    pulse = random.integers(0, 2**16, 2600).astype(np.uint16)
    record(tmp_path, Playback(counts * UV, pulse), one_section(2.5, flash="periodic"))
    stored = stored_counts(tmp_path)[:2500]
    assert np.array_equal(stored[:, :8], counts[:2500])
    assert np.array_equal(stored[:, 8], pulse[:2500])

    by_mne = mne.io.read_raw_bdf(tmp_path / "eeg.bdf", verbose="error")
    by_edfio = edfio.read_bdf(tmp_path / "eeg.bdf")
    physical = np.array([signal.data for signal in by_edfio.signals[:8]])
    assert by_mne.get_data()[:8] * 1e6 == pytest.approx(physical, abs=1e-6)
    assert physical.T[:2500] == pytest.approx(counts[:2500] * UV, abs=1.01 * UV)
    flashes_s = [note.onset for note in by_edfio.annotations if note.text == "flash"]
    assert flashes_s == list(events(tmp_path, "flash").onset) == [0.032, 1.056, 2.08]
    assert zafu.load(tmp_path).n_times == 2500


def test_each_section_has_its_own_count_and_code_and_the_true_rate_is_fitted(tmp_path):
    sections = (
        Section("I", 12, flash="alpha", detect_channel="oz", count=3, code=128),
        Section("rest", 1),
        Section("II", 10, flash="periodic", count=4, sham=0.5, code=64),
    )
    subject = synthetic_subject(1, Traits(clock_error=-0.004, presses_s=(20.0,)))
    facts = record(tmp_path, subject, Protocol("test", sections, rate_hz=500))
    assert list(events(tmp_path, "flash").value) == ["128"] * 3 + ["64"] * 4
    assert list(events(tmp_path, "sham").value) == ["64"] * 4
    assert list(events(tmp_path, "section").onset) == [0, 12, 13]
    assert list(events(tmp_path, "button")["sample"]) == [pytest.approx(20 * 498, abs=1)]
    assert facts["fitted_rate_hz"] == pytest.approx(498, abs=0.001)
    assert facts["registers"]["0x01"] == "0x95"
    assert (facts["status"], facts["losses"]["samples"], facts["warnings"]) == ("complete", 0, [])


def test_cues_follow_the_finger_movement_timing(tmp_path):
    record(tmp_path, Inputs(), one_section(40, 250, trials=2))
    cues = events(tmp_path, "cue")
    assert sorted(cues.value) == ["cross", "cross", "left", "right"]
    assert list(cues.duration) == [8, 5, 8, 5]
    assert cues.onset.iloc[1] == 9
    assert 18 <= cues.onset.iloc[2] <= 18.5


def test_a_real_kit_is_never_armed_without_screening(tmp_path):
    kit = Kit()
    kit.board = "rp2040"
    with pytest.raises(zafu.ZafuError, match="--screened"):
        Recorder(kit, one_section(5, flash="periodic"), tmp_path)


def test_a_flash_far_under_the_standard_dose_is_warned_of(tmp_path):
    facts = record(tmp_path, ramp(500), one_section(2, 250, flash="periodic", width_us=10))
    assert "0.25 % of the standard dose" in " ".join(facts["warnings"])
    assert one_section(2, flash="periodic").dim_flash_warning() is None
