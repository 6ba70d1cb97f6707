import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from statsmodels.stats.multitest import multipletests

from tools.benchmarks.changes import unchanged
from zafu.analyses.changes import changes
from zafu.analyses.pulse import Beats
from zafu.analyses.pulse.core import heart_tracks
from zafu.analyses.tracks import Track
from zafu.files.events import Section
from zafu.numerics.corrections import holm

SECTIONS = [Section("I", 0, 120), Section("II", 120, 600)]
TIMES_S = np.arange(600.0)


def wandering(seed):
    return signal.lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(size=700))[100:]


def test_intervals_hold_the_planted_change_in_values_that_wander():
    tracks = [Track(str(n), "", TIMES_S, wandering(n) + 5 * (TIMES_S >= 120)) for n in range(200)]
    found = changes(tracks, SECTIONS)
    assert ((found.ci_low < 5) & (found.ci_high > 5)).mean() > 0.95
    assert (found.p < 0.05).mean() > 0.8


@pytest.mark.parametrize("middle_s", [120, 300])
def test_a_measure_that_drifts_is_called_changed_by_a_step_and_not_by_its_drift(middle_s):
    sections = [Section("I", 0, middle_s), Section("II", middle_s, 600)]
    walks = np.random.default_rng(0).normal(size=(200, 600)).cumsum(axis=1)

    def share_changed(rows):
        found = changes([Track("", "", TIMES_S, row, drifts=True) for row in rows], sections)
        return (found.p < 0.05).mean()

    assert share_changed(walks) <= 0.1
    assert share_changed([TIMES_S]) == 0
    assert share_changed(walks + 80 * (middle_s <= TIMES_S)) > 0.8


def test_the_real_skin_of_a_person_at_rest_seldom_differs(data):
    found = unchanged("body/bio_resting_8min_100hz.csv", methods=("body",), rate_hz=100)
    assert (found.measure == "Skin conductance").sum() == 7
    assert (found.p < 0.05).mean() <= 0.1


def test_single_trials_get_welchs_test():
    values = np.random.default_rng(0).normal(size=600)
    (found,) = changes([Track("", "", TIMES_S, values, independent=True)], SECTIONS).itertuples()
    peer = stats.ttest_ind(values[120:], values[:120], equal_var=False)
    assert (found.p, found.ci_low) == pytest.approx((peer.pvalue, peer.confidence_interval().low))


def test_a_brief_section_has_a_value_but_no_interval():
    sections = [Section("I", 0, 5), Section("II", 5, 600)]
    (found,) = changes([Track("", "", TIMES_S, TIMES_S)], sections).itertuples()
    assert (found.value_before, found.value) == (2, 302)
    assert np.isnan([found.ci_low, found.p, found.p_adjusted]).all()


def test_sections_of_unchanged_real_eeg_seldom_differ(data):
    names = ["rest30/test.edf", *(f"eegmmidb/{p}R02.edf" for p in ("S001", "S002", "S004"))]
    found = pd.concat(
        unchanged(name, methods=("spectra", "rhythms"), use_channels=("Fz", "Cz", "O1"))
        for name in names
    )
    assert len(found) > 100
    assert (found.p < 0.05).mean() <= 0.1


def test_holms_correction_equals_statsmodels():
    p = np.random.default_rng(0).uniform(size=30) ** 4
    assert holm([np.nan, *p])[1:] == pytest.approx(multipletests(p, method="holm")[1])


def test_a_brief_first_section_leaves_the_others_their_intervals():
    sections = [Section("settle", 0, 5), Section("I", 5, 300), Section("II", 300, 600)]
    found = changes([Track("", "", TIMES_S, wandering(0) + 20 * (TIMES_S >= 300))], sections)
    assert (list(found.section), set(found.against)) == (["settle", "II"], {"I"})
    assert found.ci_low[1] < 20 < found.ci_high[1]


def test_a_heart_whose_slow_waves_grow_fourfold_has_changed_clearly():
    found = []
    for seed in range(10):
        random = np.random.default_rng(seed)
        band = signal.butter(2, [0.05, 0.14], "bandpass", fs=1, output="sos")
        waves_s = 0.06 * signal.sosfilt(band, random.normal(size=1200)) * np.repeat([1, 2], 600)
        times_s = np.cumsum(1 + waves_s + random.normal(0, 0.015, 1200))
        beats = Beats(*[times_s] * 5, np.zeros(1200, bool), times_s, np.ones(1200))
        sections = [Section("rest", 0, 600), Section("sit", 600, 1200)]
        table = changes(heart_tracks(beats, sections), sections).set_index("measure")
        found.append(table.loc["low-frequency heart power"])
        planted_ms2 = np.var(1e3 * waves_s[:600])
        assert np.exp(found[-1].value_before) == pytest.approx(planted_ms2, rel=0.2)
    assert np.exp(np.mean([row.change for row in found])) == pytest.approx(4, rel=0.15)
    assert sum(row.p_adjusted < 0.05 for row in found) >= 8
