import mne
import numpy as np
import pytest
import statsmodels.api as sm

import zafu
from tests.host.recording.sessions import events
from zafu.analyses.probes import answers_to, difference
from zafu.analyses.probes.study import TOPICS


def sitting(wandering, alpha_uv):
    """A probe every 20 s, after which the alpha takes the next of these sizes."""
    times_s = np.arange(100 * 20 * len(wandering) + 500) / 100
    sizes_uv = np.append(np.repeat(alpha_uv, 2000), np.zeros(500))
    eeg_uv = np.random.default_rng(0).normal(0, 4, (2, len(times_s)))
    eeg_uv[1] += sizes_uv * np.sin(2 * np.pi * 10 * times_s)
    raw = mne.io.RawArray(eeg_uv / 1e6, mne.create_info(["Fz", "Oz"], 100, "eeg"), verbose="error")
    probes_s = 20.0 * np.arange(1, len(wandering) + 1)
    names = ["probe/tone"] * len(wandering) + [f"button/{1 + int(w)}" for w in wandering]
    return raw.set_annotations(mne.Annotations([*probes_s, *probes_s + 1], 0, names))


def test_half_the_alpha_before_wandering_is_6_db_less():
    wandering = np.arange(12) % 3 == 1
    result = zafu.probes(sitting(wandering, np.where(wandering, 10, 20)))
    found = result.comparison.set_index("measure")
    assert found.loc["alpha at the back", "difference_db"] == pytest.approx(-6, abs=0.3)
    assert found.loc["alpha at the back", "focused_uv2"] == pytest.approx(200, rel=0.03)
    assert list(found.index[found["p_holm"] < 0.05]) == ["alpha at the back"]
    assert "alpha at the back was 7" in result.summary


def test_a_drift_is_not_taken_for_wandering_that_grows_with_time():
    wandering = np.array([0, 0, 0, 1, 0, 0, 1, 0, 1, 1, 1, 1], bool)
    result = zafu.probes(sitting(wandering, 10 * 1.08 ** np.arange(12)))
    alpha = result.comparison.set_index("measure").loc["alpha at the back"]
    assert alpha["wandering_uv2"] > 1.5 * alpha["focused_uv2"]
    assert alpha["difference_db"] == pytest.approx(0, abs=0.3)


def test_too_few_of_one_answer_is_said():
    with pytest.raises(zafu.UnsuitableError, match="wandered at 1 and was focused at 5"):
        zafu.probes(sitting(np.arange(6) == 2, np.full(6, 10)))


def test_a_late_or_double_press_is_no_answer():
    presses_s = np.array([11.0, 12, 31, 65]), np.array([22.0, 33])
    answers, delays_s = answers_to(np.array([10.0, 20, 30, 50]), *presses_s, within_s=10)
    assert answers == ["focused", "wandering", "both", "none"]
    assert list(delays_s[:3]) == [1, 2, 1]


def test_the_interval_and_p_are_those_of_statsmodels():
    random = np.random.default_rng(0)
    values, wandering, times_s = random.normal(size=15), random.random(15) < 0.4, np.arange(15.0)
    peer = sm.OLS(values, np.column_stack([wandering, np.ones(15), times_s])).fit()
    found = np.ravel(difference(values[:, None], wandering, times_s))
    assert found == pytest.approx([peer.params[0], *peer.conf_int()[0], peer.pvalues[0]])


def test_the_simulated_sitter_answers_seeded_probes_and_its_dip_is_found(tmp_path, zafu_command):
    text = 'rate_hz = 250\n[[section]]\nname = "a"\nduration_s = 300\nprobe_s = [15, 20]'
    (tmp_path / "p.toml").write_text(text)
    options = ("--simulate", "--fast", "--protocol", tmp_path / "p.toml", "--out", tmp_path / "s")
    zafu_command("record", *options)
    steps_s = np.diff(events(tmp_path / "s", "probe").onset)
    assert 15 <= steps_s.min() < steps_s.max() - 1 <= 19
    result = zafu.probes(tmp_path / "s")
    assert result.probes["response_s"].to_numpy() == pytest.approx(1.4, abs=0.02)
    assert "alpha at the back was" in result.summary
    entry = zafu.analyze(tmp_path / "s", tmp_path / "r", only=["probes"])["analyses"]["probes"]
    assert (entry["status"], entry["summary"]) == ("done", result.summary)
    assert TOPICS[0].read(result.tables)["value"].notna().sum() == 4
