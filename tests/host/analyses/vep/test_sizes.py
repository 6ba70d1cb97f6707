import mne
import numpy as np
import pandas as pd
import pytest

import zafu
from tests.host.files.signals import noise_uv, raw_of
from tools import real_data
from tools.benchmarks import vep as bench
from zafu.analyses.vep.sizes import Size, ratio_interval, trials_needed
from zafu.recording.protocol import load_protocol

AGES_S = np.arange(125) / 250


def bump(at_s, size_uv, width_s=0.014):
    return size_uv * np.exp(-0.5 * ((AGES_S - at_s) / width_s) ** 2)


def flashed(wave_uv, *, every_s=1.05, shams=False, covered_uv=None, **options):
    """A hundred events. With ``covered_uv``, the last fifty have that wave instead."""
    eeg_uv = noise_uv(3, 110) / 3
    events = (250 * (1 + every_s * np.arange(100))).astype(int)
    names = ["sham" if shams and number % 2 else "flash" for number in range(100)]
    for number, event in enumerate(events):
        wave = covered_uv if covered_uv is not None and number >= 50 else wave_uv
        eeg_uv[:, event : event + 125] += wave * (names[number] == "flash") + shams * bump(0.19, 9)
    raw = raw_of(eeg_uv, names=["Fz", "Cz", "Oz"])
    raw.set_annotations(mne.Annotations(events / 250, 0, names))
    return zafu.vep(zafu.Recording(raw, **options))


@pytest.mark.parametrize(("size_uv", "late_s"), [(0, 0), (15, 0), (15, 0.025)])
def test_fifty_flashes_in_real_eeg_always_give_a_size_within_two_errors(data, size_uv, late_s):
    names = [f"eegmmidb/{person}R02.edf" for person in real_data.PEOPLE]
    runs = [bench.planted_run(name, seed, size_uv, late_s) for name in names for seed in range(15)]
    sizes = pd.concat(run.sizes for run in runs)
    assert sizes[["size_uv", "error_uv"]].notna().all(axis=None)
    sizes = sizes.query("pair == 'N2-P2'")
    assert ((sizes.size_uv - size_uv).abs() < 2 * sizes.error_uv).mean() >= 0.9
    assert sizes.size_uv.mean() == pytest.approx(size_uv, abs=3.75 if size_uv else 3)
    assert not any(run.values["crosstalk"] for run in runs)


def test_what_the_shams_share_is_taken_off():
    found = flashed(bump(0.12, -10) + bump(0.19, 10), shams=True)
    plain, less = (found.tables[n].query("pair == 'N2-P2'") for n in ("sizes", "difference_sizes"))
    assert (plain.size_uv.mean(), less.size_uv.mean()) == pytest.approx((29, 20), abs=2)
    assert less.clear.all()


def test_fiellers_interval_and_the_trials_needed_follow_their_formulas():
    exact = Size(10, 1e-9, 10**6)
    assert ratio_interval(Size(12, 1, 10**6), exact) == pytest.approx((1.004, 1.396), abs=1e-3)
    assert ratio_interval(exact, Size(3, 2, 50)) == (-np.inf, np.inf)
    assert trials_needed(Size(15, 2, 150), 30) == (800, False)  # 2 (30 / 1.5)^2


def test_a_trough_outside_its_windows_is_named():
    found = flashed(bump(0.18, -8) * [[0], [0], [1]])
    largest = found.values["largest_deflection"]
    assert largest["channel"] == "Oz"
    assert largest["latency_ms"] == pytest.approx(180, abs=8)
    assert largest["amplitude_uv"] == pytest.approx(-8, abs=1.5)
    assert "a trough of" in found.summary


@pytest.mark.parametrize(
    ("wave_uv", "why"),
    [
        (15.0 * (AGES_S < 0.2), "starts with the event and is alike"),
        (15.0 * (AGES_S < 0.2) * [[1], [0], [0]], "starts with the event"),
        (bump(0.002, 30, 0.003) * [[1], [0.5], [0]], "starts with the event"),
        (-15.0 * (AGES_S > 0.1) * (AGES_S < 0.3), "is alike in all channels"),
    ],
)
def test_a_step_is_called_crosstalk_and_gets_no_peaks(wave_uv, why):
    found = flashed(wave_uv)
    assert "crosstalk" in found.summary
    assert why in found.summary
    assert found.peaks.latency_ms.isna().all()
    assert not found.sizes.clear.any()


def test_a_smooth_response_is_no_crosstalk_but_a_quick_succession_overlaps():
    found = flashed(bump(0.12, -10) + bump(0.19, 10), every_s=0.4)
    assert not found.values["crosstalk"]
    assert any("overlap" in note for note in found.notes)
    assert not any("overlap" in note for note in flashed(bump(0.19, 10)).notes)


@pytest.mark.parametrize(("left_uv", "words"), [(0, "nothing stood out"), (8, "there was still")])
def test_the_covered_section_is_the_control_and_enters_no_ratio(left_uv, words):
    sections = "I=0-27,II=27-53,covered=53-"
    found = flashed(bump(0.19, 12), covered_uv=bump(0.1, left_uv), sections=sections)
    assert words in found.summary
    assert set(found.size_ratios.sections) == {"II/I"}
    assert any("The control" in figure.get_label() for figure in found.plot())


def test_the_controlled_protocol_has_no_count_and_shams_throughout():
    sections = [s for s in load_protocol("vep-controlled").section if s.flash != "off"]
    assert [(s.name, s.count, s.sham) for s in sections] == [
        (name, None, 0.25) for name in ("I", "II", "III", "covered")
    ]


def test_a_real_response_equals_mnes(data):
    file = data / "vep/attys_vep.tsv"
    recording = zafu.Recording(file, rate_hz=500, unit="V", channels="Oz,-")
    found = zafu.vep(recording, event="1")
    raw = recording.raw.copy().filter(0.3, 50, verbose="error")
    events = mne.events_from_annotations(raw, verbose="error")[0]
    theirs = mne.Epochs(raw, events, tmin=-0.1, tmax=0.5, picks="eeg", verbose="error").average()
    assert np.corrcoef(found.averages.mean_uv, theirs.data[0])[0, 1] > 0.97
    largest = found.values["largest_deflection"]
    assert largest["latency_ms"] == pytest.approx(78, abs=2.5)
    assert largest["amplitude_uv"] == pytest.approx(8.0, abs=0.5)
