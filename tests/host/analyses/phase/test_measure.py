import pytest
from scipy import stats
from statsmodels.stats.oneway import anova_oneway

import zafu
from tests.host.recording.sessions import events, one_section, record
from zafu.analyses.phase import sizes_differ_p
from zafu.analyses.vep.sizes import size_of
from zafu.simulator.subject import Traits, synthetic_subject


def sitting(folder, depth, duration_s=300, sham=0.5):
    settings = {"flash": "alpha", "detect_channel": "Oz", "phase": ["peak", 180], "sham": sham}
    subject = synthetic_subject(1, Traits(alpha_uv=18, background_uv=4, phase_depth=depth))
    record(folder, subject, one_section(duration_s, 250, **settings))
    return zafu.phase(folder)


def sizes_uv(result):
    return list(result.sizes.query("channel == 'Oz' and pair == 'N2-P2'").size_uv)


def test_a_response_that_depends_on_phase_is_found(tmp_path):
    result = sitting(tmp_path, 0.3)
    assert sizes_uv(result) == pytest.approx([28 * 1.3, 28 * 0.7], abs=5)
    assert "These differ beyond chance" in result.summary
    assert result.values["on_shams"]
    assert result.values["error_degrees"] < 20
    assert abs(result.values["bias_degrees"]) < 6
    assert [figure.axes[0].name for figure in result.plot()] == ["polar", "rectilinear"]
    table = events(tmp_path)
    trials = table[table.trial_type.isin(["flash", "sham"])]
    assert list(events(tmp_path, "phase")["sample"]) == list(trials["sample"])
    assert set(trials.value) == {"1"}
    counts = result.trials.groupby(["condition", "target_degrees"]).size().unstack()
    assert (counts[0] - counts[180]).abs().max() <= 1


def test_none_is_found_where_none_was_planted(tmp_path):
    result = sitting(tmp_path, 0.0)
    assert sizes_uv(result) == pytest.approx([28, 28], abs=5)
    assert "do not differ" in result.summary


def test_without_shams_the_rhythm_is_not_passed_off_as_a_response(tmp_path):
    result = sitting(tmp_path, 0.0, 30, sham=0)
    assert "no response to give for peak and trough" in result.summary
    assert "may be the rhythm itself" in zafu.vep(tmp_path).summary


def test_the_test_of_sizes_is_welchs():
    groups = [stats.norm.rvs(n, 1 + n, 10 + 5 * n, random_state=n) for n in range(3)]
    found = sizes_differ_p([size_of(each) for each in groups])
    assert found == pytest.approx(anova_oneway(groups, use_var="unequal").pvalue)
