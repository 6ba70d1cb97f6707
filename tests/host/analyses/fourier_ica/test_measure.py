import mne
import numpy as np
import pandas as pd
import pytest

import zafu
from tests.host.recording.sessions import one_section, record
from zafu.sessions.session import MONTAGE
from zafu.simulator.subject import Traits, synthetic_subject

TIMES_S = np.arange(120 * 250) / 250


def subject_uv(**traits):
    subject = synthetic_subject(2, Traits(blinks_per_minute=0, offset_mv=0, **traits))
    subject.start(250)
    return subject.read(len(TIMES_S)).eeg_uv.T


def raw_of(eeg_uv):
    return mne.io.RawArray(
        eeg_uv / 1e6, mne.create_info(list(MONTAGE), 250, "eeg"), verbose="error"
    )


def bumps(times_s, width_s):
    return np.exp(-0.5 * ((TIMES_S[:, None] - times_s) / width_s) ** 2).sum(axis=1)


@pytest.mark.parametrize(
    ("person", "alpha_hz"), [("S001", 10), ("S002", 11.25), ("S004", 10.75), ("S079", 10.5)]
)
def test_real_posterior_alpha_is_chosen_and_grows_with_closed_eyes(
    data, tmp_path, person, alpha_hz
):
    files = [data / "eegmmidb" / f"{person}R0{run}.edf" for run in (1, 2)]
    quick = {"only": ["fourier-ica"], "parameters": {"fourier-ica": {"shown": 1}}}
    assert (
        zafu.analyze(files, tmp_path, figures=False, **quick)["analyses"]["fourier-ica"]["results"][
            "stability"
        ]
        > 0.7
    )
    (chosen,) = pd.read_csv(tmp_path / "fourier-ica/components.csv").query("selected").itertuples()
    areas = pd.read_csv(tmp_path / "fourier-ica/conditions.csv").query("source == 'component'")
    assert "O" in chosen.peak_channel
    assert chosen.peak_hz == pytest.approx(alpha_hz, abs=1)
    assert list(areas.section) == [file.stem for file in files]
    assert areas.area.iloc[1] > 2 * areas.area.iloc[0]


def test_without_alpha_no_component_is_chosen(tmp_path):
    found = zafu.analyze(raw_of(subject_uv(alpha_uv=0)), tmp_path, only=["fourier-ica"])
    assert found["analyses"]["fourier-ica"]["results"]["selected"] is None


def test_a_planted_dip_before_presses_comes_back_through_the_kit(tmp_path):
    subject = synthetic_subject(0, Traits(presses_s=(3, *range(20, 290, 20)), dip=0.7))
    record(tmp_path / "s", subject, one_section(300, 250))
    found = zafu.analyze(tmp_path / "s", tmp_path, figures=False, only=["fourier-ica"])["analyses"][
        "fourier-ica"
    ]
    assert (found["results"]["presses_used"], found["results"]["presses_dropped"]) == (14, 1)
    assert found["results"]["change_before_press_percent"] == pytest.approx(-65, abs=12)


def test_cleaning_removes_planted_blinks_and_heartbeats_and_keeps_the_alpha():
    random = np.random.default_rng(0)
    blinks_uv = np.outer([130, 125, 130, 45, 20, 6, 6, 6], bumps(random.uniform(2, 118, 25), 0.07))
    beats_s = np.cumsum(random.normal(0.9, 0.04, 140))
    heart_uv = np.outer([-30, 0, 30, 5, 10, -40, 10, 60], bumps(beats_s, 0.012))
    pure_uv = subject_uv()
    found = zafu.cleaning(raw_of(pure_uv + blinks_uv + heart_uv))
    assert sorted(found.components.query("removed").proposed) == ["blink", "heartbeat"]
    recording = found.recording

    def power(recording, band_hz):
        return recording.prepared(rate_hz=125, band_hz=band_hz).eeg_uv

    pure, blinks = (zafu.Recording(raw_of(uv)) for uv in (pure_uv, pure_uv + blinks_uv))
    slow = (0.5, 6.0)
    planted = np.var(power(blinks, slow) - power(pure, slow))
    assert np.var(power(recording, slow) - power(pure, slow)) < 0.2 * planted
    assert np.var(power(recording, (8.0, 13.0))) > 0.9 * np.var(power(pure, (8.0, 13.0)))


def test_exclude_overrides_the_proposal_and_the_file_is_never_changed(tmp_path, zafu_command):
    file = tmp_path / "sitting_raw.fif"
    raw_of(subject_uv()).save(file, verbose="error")
    before = file.read_bytes()
    command = ("analyze", file, "--out", tmp_path, "--only", "slow-alpha", "--clean", "ica")
    zafu_command(*command, "--exclude", "2,3")
    table = pd.read_csv(tmp_path / "cleaning/components.csv")
    assert list(table.query("removed").component) == [2, 3]
    assert "1 to 8" in zafu_command(*command, "--exclude", "9", fails=True).stderr
    assert file.read_bytes() == before


def test_the_order_of_the_channels_changes_nothing_and_stability_is_given(data):
    runs = [data / f"eegmmidb/S002{run}.edf" for run in ("R01", "R02")]
    raw = zafu.Recording(runs).raw.pick(range(0, 64, 2))
    one, other = (
        zafu.fourier_ica(raw.copy().reorder_channels(names), restarts=2, max_iterations=300)
        for names in (raw.ch_names, raw.ch_names[::-1])
    )
    assert list(one.conditions.area) == pytest.approx(list(other.conditions.area), rel=0.02)
    assert one.components.query("selected").stability.item() > 0.8 > one.components.stability.min()
