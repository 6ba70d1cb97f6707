import dataclasses

import numpy as np
import pandas as pd
import pingouin
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.multitest import multipletests

from tests.host.study.planted import ALPHA, HEART, THETA, long_form, main, noise, study
from zafu import ZafuError
from zafu.study import findings, maps, methods, sentences
from zafu.study.inference import all_tests, links
from zafu.study.plan import Plan

pytestmark = pytest.mark.filterwarnings("ignore:The inplace keyword")  # in pingouin
GROUPS = ("zen",) * 6 + ("rest",) * 6
UNEVEN = ("zen",) * 4 + ("rest",) * 8
LATER = np.array([0, 1])
IN_ZEN_LATER = np.outer([1] * 6 + [0] * 6, LATER)
AGES = np.array([30, 41, 52, 38, 60, 45, 33, 29, 48, 51, 40, 36.0])[:, None]


def opening(data, plan=Plan()):  # noqa: B008
    tests = all_tests(data, plan).assign(mismatches="")
    first_screen, leads = findings.opening(tests, links(data), data)
    return first_screen, *(table.rows for table in leads.part.tables)


@pytest.mark.parametrize("over", ["section", "condition"])
def test_the_three_questions_equal_pingouins_mixed_anova(over):
    values = noise(0) + 0.3 * LATER + 0.4 * IN_ZEN_LATER
    tests = all_tests(study({ALPHA: values}, over=over), Plan())
    peer = pingouin.mixed_anova(long_form(values, GROUPS), "value", "level", "person", "group")
    found = [main(tests, question).p for question in ("group", "change", "interaction")]
    assert found == pytest.approx(list(peer.p_unc))


def test_uneven_groups_weigh_equally_as_in_statsmodels_type_3():
    values = noise(0) + np.outer([2] * 4 + [0] * 8, LATER)
    found = main(all_tests(study({ALPHA: values}, UNEVEN), Plan()), "change")
    people = pd.DataFrame({"gain": np.diff(values)[:, 0], "group": UNEVEN})
    peer = smf.ols("gain ~ C(group, Sum)", people).fit()
    assert (-found.difference, found.p) == pytest.approx(
        (peer.params.iloc[0], peer.pvalues.iloc[0])
    )
    assert found.mean_second - found.mean_first == pytest.approx(1, abs=0.15)


def test_a_core_change_is_a_finding_among_hundreds_of_exploratory_tests():
    others = {f"pair {n}": noise(n + 1) for n in range(300)}
    data = study(
        {ALPHA: noise(0) + 0.3 * LATER, THETA: noise(999), "odd": noise(1) + LATER} | others
    )
    part, found, leads = opening(data)
    assert found[["measure", "question", "direction"]].values.tolist() == [
        [ALPHA, "change", "rose"]
    ]
    assert found.estimate.iloc[0] == pytest.approx(0.3, abs=0.15)
    assert (leads.measure.iloc[0], leads.question.iloc[0]) == ("odd", "change")
    assert part.cards[0].sentence.startswith("Posterior alpha power rose by")


def test_each_tier_and_question_has_its_own_correction():
    measures = {name: noise(n) + 0.1 * LATER for n, name in enumerate([ALPHA, THETA, *"abcde"])}
    tests = all_tests(study(measures), Plan(primary=("A", "b"))).query("main")
    families = [(tests.query("tier == 'primary'"), "holm")]
    for tier, method in (("core", "holm"), ("exploratory", "fdr_bh")):
        families += [(rows, method) for _, rows in tests[tests.tier == tier].groupby("question")]
    assert sorted(len(rows) for rows, _ in families) == [2, 2, 2, 3, 3, 3, 6]
    for rows, method in families:
        assert list(rows.p_study) == pytest.approx(multipletests(rows.p, method=method)[1])
    with pytest.raises(ZafuError, match=f"nearest are: {ALPHA}"):
        all_tests(study(measures), Plan(primary=("posterior alfa",)))


@pytest.mark.parametrize("named", [(), (HEART,), ("heart rate (bpm)",)])
def test_a_released_name_keeps_its_rows_and_one_effect_is_told_once(named):
    values = noise(0) + LATER
    data = study({HEART: values, "heart rate (bpm)": values})
    tests = all_tests(data, Plan(primary=named))
    core, released = (main(tests, "change", name) for name in (HEART, "heart rate (bpm)"))
    assert core.p_study == released.p_study
    assert core.family == released.family == ("primary" if named else "study")
    assert list(opening(data, Plan(primary=named))[1].measure) == list(named or [HEART])


def test_a_change_in_one_group_is_told_as_an_interaction_first():
    values = noise(0) + 2 * IN_ZEN_LATER
    part, found, _ = opening(study({ALPHA: values}))
    assert list(found.question) == ["interaction", "change"]
    assert f"from I to II by {np.diff(values)[:6].mean():+.2f} dB in zen" in part.cards[0].sentence


def test_with_a_named_baseline_only_changes_from_it_are_core():
    data = study({ALPHA: noise(0, levels=3)})
    for has_baseline, last in ((False, "core"), (True, "exploratory")):
        tests = all_tests(dataclasses.replace(data, has_baseline=has_baseline), Plan())
        assert list(tests.query("main and question == 'change'").tier) == ["core", "core", last]


def test_a_person_who_lacks_a_high_section_does_not_seem_low():
    values = np.tile([10.0, 50.0], (12, 1)) + noise(0) / 100
    values[:3, 1] = np.nan
    assert abs(main(all_tests(study({ALPHA: values}), Plan()), "group").difference) < 0.1


def test_a_covariate_gives_statsmodels_ancova_and_the_methods_claim_it_only_then():
    values, plan = noise(0) + 2 * IN_ZEN_LATER, Plan(covariates=("age",))
    people = pd.DataFrame({"gain": np.diff(values)[:, 0], "group": GROUPS, "age": AGES[:, 0]})
    peer = smf.ols("gain ~ group + age", people).fit()
    found = main(all_tests(study({ALPHA: values}, covariates={"age": AGES}), plan), "interaction")
    assert (found.difference, found.p) == pytest.approx((peer.params.iloc[1], peer.pvalues.iloc[1]))
    for groups, claimed in ((GROUPS, True), (("zen",) * 12, False)):
        data = study({ALPHA: values}, groups, covariates={"age": AGES})
        told = methods.paragraph(data, [], {}, all_tests(data, plan), plan, mapped=False)
        assert ("ANCOVA" in told, "Student" in told, "mixed ANOVA" in told) == (
            claimed,
            False,
            claimed,
        )


def test_a_covariate_that_differs_by_visit_takes_away_the_change_that_it_caused():
    sleep = noise(1, sd=1) + 2 * LATER
    values = noise(0) + sleep
    data = study({ALPHA: values}, ("all",) * 12, "condition", covariates={"sleep": sleep})
    found = main(all_tests(data, Plan()), "change")
    gains = pd.DataFrame({"gain": np.diff(values)[:, 0], "sleep": np.diff(sleep)[:, 0]})
    assert found.p == pytest.approx(smf.ols("gain ~ sleep", gains).fit().pvalues.iloc[0])
    assert found.p_plain < 0.01 < 0.05 < found.p


def test_a_covariate_that_is_the_group_is_blamed_for_the_lack_of_tests():
    data = study({ALPHA: noise(0, levels=1)}, covariates={"zen": IN_ZEN_LATER[:, 1:]})
    assert "covariates" in opening(data)[0].headline


def test_a_number_of_the_sheet_is_correlated_with_the_level_and_with_the_change():
    values = noise(0) + 0.1 * AGES * LATER
    data = study({ALPHA: values}, correlates={"years": AGES})
    level, change = all_tests(data, Plan()).query("question == 'correlation'").itertuples()
    for found, scores in ((level, values.mean(axis=1)), (change, np.diff(values)[:, 0])):
        assert (found.r, found.p) == pytest.approx(tuple(stats.pearsonr(AGES[:, 0], scores)))
    (sentence,) = opening(data)[1].query("question == 'correlation'").sentence
    assert "from I to II was more positive in people with a higher value of years" in sentence


def test_a_number_that_differs_by_visit_gives_the_slopes_of_a_mixed_model():
    depth = noise(1, levels=4, sd=1)
    means = depth.mean(axis=1, keepdims=True)
    values = noise(0, levels=4, sd=0.5) + 0.5 * (depth - means) - 2 * means
    data = study({ALPHA: values}, over="visit", correlates={"depth": depth})
    tests = all_tests(data, Plan())
    between, within = tests.query("question == 'correlation'").itertuples()
    rows = long_form(values, GROUPS).assign(depth=depth.ravel(), mean=means.repeat(4))
    peer = smf.mixedlm("value ~ mean + I(depth - mean)", rows, groups="person").fit()
    assert [between.difference, within.difference] == pytest.approx(list(peer.fe_params[1:]))
    repeated = pingouin.rm_corr(rows, "depth", "value", "person").iloc[0]
    assert (within.r, within.p) == pytest.approx((repeated.r, repeated.pval))
    assert (within.verdict, within.n_first, within.visits) == ("finding", 12, 48)
    assert main(tests, "group").df == 10  # people count, and not visits


def test_two_things_that_both_rise_over_a_course_are_not_correlated_for_it():
    weeks = 2.0 * np.arange(4)
    values, depth = noise(0, levels=4, sd=1) + weeks, noise(1, levels=4, sd=1.5) + weeks
    columns = {"depth": depth, "week": weeks}
    tests = all_tests(study({ALPHA: values}, over="condition", correlates=columns), Plan())
    verdicts = tests.query("between == 'visit'").set_index("against").verdict
    assert dict(verdicts) == {"depth": "", "week": "finding"}


def test_a_correlation_that_rests_on_one_person_or_on_the_groups_says_so():
    lone, zen = np.eye(12)[:, :1], IN_ZEN_LATER[:, 1:]
    for number, words in ((lone, "rests on one person"), (zen, "the group differed too")):
        values = noise(0, levels=1) + 100 * number
        data = study({ALPHA: values}, correlates={"years": 30 * number + AGES / 10})
        assert words in opening(data)[1].query("question == 'correlation'").sentence.iloc[0]


def test_frontal_microstates_are_set_against_occipital_ones_within_each_person():
    back = noise(0)
    front = back + 1 + np.random.default_rng(1).normal(0, 0.3, back.shape)
    data = study({"frontal duration (ms)": front, "occipital duration (ms)": back}, ("all",) * 12)
    (lead,) = opening(data)[2].query("by == 'region'").itertuples()
    assert lead.p == pytest.approx(stats.ttest_rel(front.mean(axis=1), back.mean(axis=1)).pvalue)
    assert "higher in frontal microstates than in occipital" in lead.sentence


def test_blinks_are_named_for_what_they_explain_and_for_nothing_else():
    blinks = 5 + np.outer(np.random.default_rng(3).uniform(5, 15, 12), LATER)
    true = {
        ALPHA: noise(0) + LATER,
        "frontal alpha power": noise(4) + LATER,
        HEART: noise(2) + LATER,
    }
    data = study(true | {THETA: noise(1) + 0.2 * blinks, "blinks a minute": blinks})
    spectra = data.measures["spectra"]
    spectra["value_without_blinks"] = spectra.value.mask(spectra.measure == THETA, 20.0)
    found = opening(data)[1].set_index("measure")
    assert dict(found.confounds) == dict.fromkeys(true, "") | {THETA: "blinks"}
    assert "but blinks differed too, and may explain it" in found.sentence[THETA]


@pytest.mark.parametrize(("more", "named"), [(2.5, ""), (40, "time left out")])
def test_a_confound_must_differ_by_an_amount_that_matters_and_is_never_a_finding(more, named):
    left_out = 1 + more * LATER + noise(1) / 100
    _, found, leads = opening(study({ALPHA: noise(0) + LATER, "time left out (%)": left_out}))
    assert (list(found.measure), list(found.confounds), len(leads)) == ([ALPHA], [named], 0)


@pytest.mark.parametrize(
    ("muscle_gain", "of_muscle", "named"), [(1, 1, "muscle"), (1, 0, ""), (-1, -1, "")]
)
def test_a_confound_must_push_the_right_way_and_weaken_the_finding(muscle_gain, of_muscle, named):
    muscle = 6 + muscle_gain * np.outer(np.random.default_rng(3).uniform(0, 4, 12), LATER)
    beta = noise(0) + (of_muscle * muscle if of_muscle else 2 * LATER)
    (found,) = opening(study({"beta power": beta, "muscle (µV)": muscle}))[1].itertuples()
    assert (found.direction, found.confounds) == ("rose", named)


def test_permutations_give_the_exact_test_and_say_when_none_can_pass():
    values, plan = noise(0) + LATER, Plan(permutations=5000)
    gains = np.diff(values)[:, 0]
    exact = stats.permutation_test((gains[:6], gains[6:]), lambda a, b: a.mean() - b.mean())
    found = main(all_tests(study({ALPHA: values}), plan), "interaction")
    assert found.p_permutation == pytest.approx(exact.pvalue, abs=0.02)
    five = study({ALPHA: values[:5]}, ("all",) * 5)
    assert main(all_tests(five, plan), "change").p_study == 2 / 2**5
    assert "cannot pass the permutation test" in opening(five, plan)[0].headline


def test_too_few_people_for_any_likely_effect_are_told_so():
    data = study({ALPHA: noise(0, 4), THETA: noise(1, 4)}, ("a", "a", "b", "b"))
    assert (
        "With so few people, a difference between groups cannot pass" in opening(data)[0].headline
    )


def test_each_minute_is_tested_against_the_first_section():
    data = study({"frontal alpha": noise(0)})
    first = data.measures["spectra"].query("section == 'I'").drop(columns="section")
    gains = np.diff(noise(1, levels=3)) + 2 * IN_ZEN_LATER
    course = pd.concat(first.assign(time_s=60 * (n + 2), change=gains[:, n]) for n in (0, 1))
    tests = all_tests(dataclasses.replace(data, courses={"spectra": course}), Plan())
    (found,) = tests.query("by == 'minute' and p_study < 0.05").itertuples()
    assert (found.group, found.first) == ("zen", "minute 3")
    assert found.p == pytest.approx(stats.ttest_1samp(gains[:6, 1], 0).pvalue)


@pytest.mark.parametrize(
    ("planted", "question"), [(IN_ZEN_LATER, "interaction"), (LATER, "change")]
)
def test_a_map_finds_the_planted_electrodes_and_no_others(planted, question):
    back = ("O1", "Oz", "O2")
    channels = ("F3", "Fz", "F4", "Cz", "Pz", *back)
    data = study({name: noise(n) + 2 * planted * (name in back) for n, name in enumerate(channels)})
    rows = data.measures["spectra"].rename(columns={"measure": "channel"}).assign(measure="alpha")
    found = maps.clusters(maps.difference_maps("spectra", rows, data)).set_index("question")
    assert found.channels[question] == "O1 Oz O2"
    assert found.p_study[question] < 0.01 < 0.05 < found.p_study["group"]


def test_a_tiny_group_that_scatters_more_does_not_make_findings():
    random, spread = np.random.default_rng(0), np.array([6] * 3 + [1] * 13)[:, None]
    measures = {f"m{n}": spread * random.normal(size=(16, 2)) for n in range(400)}
    tests = all_tests(study(measures, ("a",) * 3 + ("b",) * 13), Plan()).query("main")
    assert (tests.p < 0.05).mean() > 0.25
    assert (tests.verdict != "").sum() <= 3


def test_a_test_of_any_table_is_told_with_its_size():
    row = main(all_tests(study({"score": noise(0) + 30 * IN_ZEN_LATER}), Plan()), "group", "score")
    assert sentences.result(row).startswith("Score was higher in zen than in rest, by 1")
