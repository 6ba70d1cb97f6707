"""``--kit``, on a session of the simulated kit and a lab's file with a planted clock."""

import copy
import json

import mne
import numpy as np
import pandas as pd
import pytest

import zafu
from tests.host.recording.sessions import events, record
from zafu.files.events import annotated, event_times_s
from zafu.files.kit_events import carry_kit_events
from zafu.files.origin import Origin
from zafu.recording.protocol import Protocol, Section
from zafu.simulator.subject import Traits, synthetic_subject
from zafu.study.cautions import cautions
from zafu.study.roster import roster_of
from zafu.study.setups import setups

LAB_HZ = 500
AIMED = {"flash": "alpha", "detect_channel": "Oz", "sham": 0.25}
SECTIONS = (
    Section("I", 50, code=128, **AIMED),
    Section("II", 50, code=64, phase="peak,trough", **AIMED),
)
FACTS = {"protocol": {"section": []}}


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kit") / "P01"
    subject = synthetic_subject(0, Traits(alpha_uv=40, presses_s=(30.0, 80.0)))
    record(folder, subject, Protocol("test", SECTIONS, rate_hz=250, baseline="II"))
    return folder


def marked(duration_s, rate_hz=1.0, **times_s):
    """A recording that holds only markers."""
    info = mne.create_info(["Oz"], rate_hz, "eeg")
    raw = mne.io.RawArray(np.zeros((1, int(duration_s * rate_hz))), info, verbose="error")
    for name, onsets_s in times_s.items():
        raw.annotations.append(onsets_s, 0, name)
    return raw


def spoilt(pulses_s, duration_s, random):
    """The pulses as a lab's samples, with a tenth missing and as many spurious."""
    kept_s = random.permutation(pulses_s)[len(pulses_s) // 10 :]
    all_s = np.r_[kept_s, random.uniform(0, duration_s - 1, len(pulses_s) // 10)]
    return np.round(all_s[(all_s > 0.01) & (all_s < duration_s - 0.01)] * LAB_HZ) / LAB_HZ


def triggered_s(random, count=50, starts_s=(10, 610, 3010), mean_wait_s=3.0):
    """Flashes as alpha-vep gives them: a run in each section, on the detector's 32 ms steps."""
    steps = 35 + np.floor(random.exponential(mean_wait_s / 0.032, (len(starts_s), count)))
    return np.ravel(np.array(starts_s)[:, None] + 0.032 * steps.cumsum(axis=1))


def carried(kit_raw, pulses_s, duration_s):
    lab, origin = marked(duration_s, LAB_HZ, S1=pulses_s), Origin()
    carry_kit_events(lab, origin, kit_raw, FACTS, "P01")
    return lab, " ".join(origin.warnings)


def worst_samples(lab, name, true_s):
    true_s = true_s[(true_s >= 0) & (true_s < lab.duration)]
    return LAB_HZ * np.abs(event_times_s(lab, name) - true_s).max()


def test_a_labs_file_gets_every_event_of_the_session_and_its_protocol(session, tmp_path):
    def lab_s(kit_s):
        return 1.02 * np.asarray(kit_s, float) - 12.3456

    random, table = np.random.default_rng(0), events(session)
    values = random.normal(0, 1e-5, (4, 95 * LAB_HZ))
    values[3] = 0
    for pulse_s in spoilt(lab_s(events(session, "flash").onset), 95, random):
        values[3, round(pulse_s * LAB_HZ) :][:2] = 1
    info = mne.create_info(["Fz", "Cz", "Oz", "STI"], LAB_HZ, ["eeg"] * 3 + ["stim"])
    mne.io.RawArray(values, info, verbose="error").save(tmp_path / "lab_raw.fif", verbose="error")

    recording = zafu.Recording(tmp_path / "lab_raw.fif", kit=session)
    for kind in ("flash", "sham", "phase", "button"):
        assert worst_samples(recording.raw, kind, lab_s(events(session, kind).onset)) <= 1
    trials = table[table.trial_type.isin(["flash", "sham"]) & (lab_s(table.onset) >= 0)]
    assert [code.name for code in annotated(recording.raw, "code")] == list("code/" + trials.value)
    assert [section.name for section in recording.sections] == ["I", "II"]
    edges_s = [section[1:] for section in recording.sections]
    assert np.ravel(edges_s) == pytest.approx([0, *lab_s([50, 50, 100])], abs=1 / LAB_HZ)
    assert recording.baseline == "II"

    (tmp_path / "sheet.csv").write_text(f"participant,group,file,kit\na,b,lab_raw.fif,{session}\n")
    (options,) = roster_of(tmp_path / "sheet.csv").rows["options"]
    out = tmp_path / "report"
    zafu.analyze(tmp_path / "lab_raw.fif", out, only=["phase"], figures=False, **options)
    results = json.loads((out / "results.json").read_text())
    assert results["analyses"]["phase"]["status"] == "done"

    # A study sees the kit's settings behind a lab's file, and cautions where they differ.
    other = copy.deepcopy(results)
    other["recording"]["protocol"]["section"][0] |= {"width_us": 10, "rule": "strict"}
    rows = pd.DataFrame({"participant": ["a", "b"], "group": "all", "condition": "all"})
    said = " ".join(cautions(setups(rows.assign(file=["a", "b"], visit=""), [results, other])))
    assert "flash width: 4000 µs in a; 10 µs and 4000 µs in b" in said
    assert "trigger rule: burst in a; burst and strict in b" in said


@pytest.mark.parametrize("seed", range(6))
def test_an_hour_lands_within_a_sample_despite_the_clock_a_late_start_and_bad_pulses(seed):
    random = np.random.default_rng(seed)
    flashes_s = triggered_s(random, mean_wait_s=(0.1, 3, 8)[seed % 3])
    marks_s, slope = np.linspace(100, 3400, 20), (1.02, 0.98)[seed % 2]
    kit = marked(3600, flash=flashes_s, mark=marks_s)
    lab, _ = carried(kit, spoilt(slope * flashes_s - 41.7, 3700, random), 3700)
    assert worst_samples(lab, "flash", slope * flashes_s - 41.7) <= 1
    assert worst_samples(lab, "mark", slope * marks_s - 41.7) <= 1


def test_a_clock_that_warms_up_is_followed():
    def lab_s(kit_s):
        return 1.01 * kit_s + 5 + 0.1 * np.exp(-kit_s / 600)  # 170 ppm at first

    random = np.random.default_rng(0)
    trials_s = triggered_s(random, 800, (0,), 1.0)
    shams_s, flashes_s = trials_s[2::4], np.delete(trials_s, np.s_[2::4])
    kit = marked(1800, flash=flashes_s, sham=shams_s)
    lab, _ = carried(kit, spoilt(lab_s(flashes_s), 1900, random), 1900)
    assert worst_samples(lab, "sham", lab_s(shams_s)) <= 1


def test_each_side_of_a_restart_gets_its_own_clock():
    flashes_s = triggered_s(np.random.default_rng(0), starts_s=(0, 400))
    kit = marked(800, flash=flashes_s)
    kit.annotations.append(390, 5, "BAD_gap")
    true_s = 0.99 * flashes_s + 3 + 0.025 * (flashes_s > 395)
    lab, _ = carried(kit, spoilt(true_s, 800, np.random.default_rng(1)), 800)
    assert worst_samples(lab, "flash", true_s) <= 1


@pytest.mark.parametrize("mean_wait_s", [0.03, 0.3, 3])
def test_another_session_of_the_same_protocol_is_refused(mean_wait_s):
    random = np.random.default_rng(0)
    own_s, other_s = (triggered_s(random, mean_wait_s=mean_wait_s) for _ in range(2))
    with pytest.raises(zafu.ZafuError, match="both are of one sitting"):
        carried(marked(3600, flash=other_s), np.round(own_s * LAB_HZ) / LAB_HZ, 3600)


def test_periodic_flashes_are_matched_by_their_ends_with_a_warning_or_else_refused():
    flashes_s = 10 + 1.024 * np.arange(40)
    lab, said = carried(marked(60, flash=flashes_s), 1.02 * flashes_s + 3, 70)
    assert worst_samples(lab, "flash", 1.02 * flashes_s + 3) <= 1
    assert "so regular" in said
    with pytest.raises(zafu.ZafuError, match="too regular"):
        carried(marked(60, flash=flashes_s), flashes_s[10:] - 20, 70)


def test_what_is_no_session_is_refused_with_the_cure(session, tmp_path):
    marked(20, 100).save(tmp_path / "other_raw.fif", verbose="error")
    with pytest.raises(zafu.ZafuError, match="zafu record"):
        zafu.load(marked(20, 100), kit=tmp_path / "other_raw.fif")
    with pytest.raises(zafu.ZafuError, match="it has none"):
        zafu.load(marked(20, 100), kit=session)
