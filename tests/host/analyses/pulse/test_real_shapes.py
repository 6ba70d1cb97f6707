"""Wrist pulses with shoulders, slow breathing, and the ECG."""

import warnings

import mne
import numpy as np
import pandas as pd
import pytest

import zafu
from tools.benchmarks import heart
from tools.benchmarks._pulses import pulse_at, swinging_beats_s, wrist_pulse
from zafu.analyses import pulse


@pytest.mark.parametrize(("bpm", "rate_hz"), [(50, 100), (70, 250), (90, 1000)])
def test_augmentation_follows_a_growing_late_wave_and_p_stays_early(bpm, rate_hz):
    family = [wrist_pulse(late, bpm, rate_hz) for late in np.arange(0.1, 0.95, 0.08)]
    shapes = [pulse.sphygmogram(values, rate_hz) for values, _ in family]
    found = [shape.augmentation for shape in shapes]
    assert found == pytest.approx([truth for _, truth in family], abs=0.07)
    assert 0 < np.diff(found).min() <= np.diff(found).max() < 0.13
    assert np.ptp([shape.points_s["P"] for shape in shapes]) < 0.05  # the late wave is 0.14 s on


@pytest.mark.parametrize(("later", "words"), [(0.6, "of its early one."), (0.3, "scatter")])
def test_before_and_after_may_be_two_files(tmp_path, later, words):
    files, truths = [tmp_path / "one.csv", tmp_path / "two.csv"], []
    for file, name, late in zip(files, ("Pulse", "PPG"), (0.3, later), strict=True):
        values, truth = wrist_pulse(late)
        pd.DataFrame({"time": np.arange(2500) / 250, name: values}).to_csv(file, index=False)
        truths.append(truth)
    found = zafu.pulse(files)
    assert list(found.indices.augmentation) == pytest.approx(truths, abs=0.05)
    assert words in found.summary
    assert list(found.variability.rate_bpm) == pytest.approx([70, 70], abs=0.5)


def spread_ms(beats_s):
    intervals_ms = 1e3 * np.diff(beats_s)
    return intervals_ms.std(ddof=1), np.sqrt((np.diff(intervals_ms) ** 2).mean())


@pytest.mark.parametrize(
    ("swing", "breaths"), [(0.3, 4), (0.3, 6), (0.3, 10), (0.3, 15), (0.05, 15)]
)
def test_breathing_keeps_its_beats_while_missed_and_extra_ones_go(swing, breaths):
    beats_s = swinging_beats_s(swing, breaths)
    found = pulse.variability(pulse.find_beats(pulse_at(beats_s), 100))
    assert (found.sdnn_ms, found.rmssd_ms) == pytest.approx(spread_ms(beats_s), rel=0.03)
    extra_s = np.interp([50.5, 93.3, 136.6], np.arange(len(beats_s)), beats_s)
    spoiled_s = np.sort(np.r_[np.delete(beats_s, [30, 73, 116]), extra_s])
    found = pulse.variability(pulse.Beats(*[spoiled_s] * 7, np.ones(len(spoiled_s))))
    assert (found.sdnn_ms, found.rmssd_ms) == pytest.approx(spread_ms(beats_s), rel=0.03)
    assert 6 <= found.dropped <= 15


def test_an_ecg_of_either_sign_gives_neurokits_variability(data):
    with warnings.catch_warnings(action="ignore"):
        import neurokit2

        recording = zafu.Recording(data / "body/bio_resting_8min_100hz.csv", rate_hz=100)
        ecg = recording.raw.get_data("ecg")[0]
        peaks = neurokit2.ecg_peaks(neurokit2.ecg_clean(ecg, 100), 100)[1]["ECG_R_Peaks"]
    upturned = mne.io.RawArray(-ecg[None], mne.create_info(["ECG"], 100, "ecg"), verbose="error")
    for source in (recording, upturned):
        (row,) = zafu.pulse(source).variability.itertuples()
        assert (row.intervals, row.dropped, row.source) == (len(peaks) - 1, 0, "ECG")
        assert (row.sdnn_ms, row.rmssd_ms) == pytest.approx(spread_ms(peaks / 100), rel=0.02)


def test_a_knock_on_one_beat_is_no_late_wave(data):
    values = zafu.load(data / "pulse/arterial_line_125hz.csv", rate_hz=125).get_data()[0]
    knocked, calm = (pulse.sphygmogram(values[125 * s : 125 * s + 1250], 125) for s in (140, 150))
    assert knocked.augmentation == pytest.approx(calm.augmentation, abs=0.05)


def test_a_pulse_that_its_sensor_has_filtered_gets_no_augmentation(data):
    found = zafu.pulse(zafu.Recording(data / "pulse/heartpy_data.csv", rate_hz=100))
    assert list(found.indices.augmentation.isna()) == [True, True]
    assert "dips below its foot" in found.summary
    assert any("high-pass" in note for note in found.notes)


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # in wfdb
def test_mit_bih_100_gives_the_variability_of_its_labelled_normal_beats(data):
    assert max(heart.variability_errors_percent(data)) < 3


@pytest.mark.parametrize("early", [0.2, 0.35, 0.5])
def test_an_early_beat_takes_its_pause_with_it(early):
    beats_s = swinging_beats_s(0.02, 15)
    spoiled_s = beats_s.copy()
    spoiled_s[20:-5:40] -= early
    found = pulse.variability(pulse.Beats.at_times(spoiled_s, np.ones(len(beats_s))))
    assert (found.sdnn_ms, found.rmssd_ms) == pytest.approx(spread_ms(beats_s), rel=0.03)
    assert found.dropped == 2 * len(beats_s[20:-5:40])


@pytest.mark.parametrize("name", ["PPI", "PPG"])
def test_polar_s_intervals_and_its_optical_pulse_give_the_device_s_own_values(data, name):
    (row,) = zafu.pulse(data / f"heart/Polar_Sense_{name}.txt").variability.itertuples()
    assert (row.rate_bpm, row.rmssd_ms) == pytest.approx((52.1, 100.8), rel=0.03)


def test_an_ecg_without_beats_is_blamed_and_not_a_missing_pulse():
    noise = np.random.default_rng(0).normal(0, 1e-4, (1, 7500))
    raw = mne.io.RawArray(noise, mne.create_info(["ECG"], 250, "ecg"), verbose="error")
    with pytest.raises(zafu.UnsuitableError, match="shows no clean beats"):
        zafu.pulse(raw)
