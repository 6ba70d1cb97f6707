import json

import pandas as pd
import pytest

import zafu
from zafu.signals import verdict
from zafu.study import cautions
from zafu.study.mismatches import mismatches
from zafu.study.run import run_study
from zafu.study.setups import setups

KIT = ["F3", "Fz", "F4", "Cz", "Pz", "O1", "Oz", "O2"]
QUICK = {"only": ["slow-alpha"], "jobs": 1, "figures": False}


@pytest.fixture(scope="module")
def folder(data, tmp_path_factory):
    """Three real people, as recorded and under other references and montages."""
    folder = tmp_path_factory.mktemp("references")
    for person in ("S001", "S002", "S004"):
        raw = zafu.load(data / f"eegmmidb/{person}R02.edf").crop(0, 20).load_data(verbose="error")
        whole = raw.copy().set_eeg_reference("average", verbose="error")
        for name, each in {
            "plain": raw.copy().pick(KIT),
            "average": raw.copy().pick([*KIT, "C3"]).set_eeg_reference("average", verbose="error"),
            "hidden": whole.pick(KIT),
        }.items():
            each.save(folder / f"{person}-{name}_raw.fif", fmt="double", verbose="error")
    return folder


def run(folder, other, **options):
    lines = [
        f"{person},all,{name},{person}-{name}_raw.fif"
        for person in ("S001", "S002", "S004")
        for name in ("plain", other)
    ]
    (folder / "sheet.csv").write_text("\n".join(["participant,group,condition,file", *lines]))
    run_study(folder / "sheet.csv", folder / "out", **QUICK, **options)
    return json.loads((folder / "out/results.json").read_text(encoding="utf-8"))["cautions"]


def test_another_reference_and_montage_are_told_first(folder):
    montage, reference = run(folder, "average")
    assert "9 channels (with C3) in all of average" in montage
    assert "reference" in reference
    assert "average in all of average" in reference
    page = (folder / "out/report.html").read_text(encoding="utf-8")
    assert page.index("differ in reference") < page.index("<h2")
    assert set(pd.read_csv(folder / "out/tests.csv").mismatches) == {"the montage, the reference"}


def test_a_reference_that_is_not_among_the_channels_is_suspected(folder):
    (caution,) = run(folder, "hidden")
    assert "suggest different references" in caution


def test_harmonised_recordings_give_equal_values(folder):
    assert run(folder, "average", harmonise=True) == []
    values = pd.read_csv(folder / "out/measures.csv").query("topic == 'slow-alpha'")
    plain, average = (list(rows.value) for _, rows in values.groupby("condition"))
    assert plain == pytest.approx(average, abs=0.2)


def setup_of(recordings):
    """Return the setups of recordings, given as rows of group, quality, warnings and seconds."""
    results = [
        {
            "quality": quality,
            "preprocessing": {"reference": None, "use_channels": []},
            "input": {"format": "EDF", "sha256": str(n), "options": {}, "warnings": warnings},
            "recording": {
                "rate_hz": 160,
                "eeg_channels": KIT,
                "sections": [{"name": "Sit", "start_s": 0, "end_s": length_s}],
            },
        }
        for n, (_, quality, warnings, length_s) in enumerate(recordings)
    ]
    rows = pd.DataFrame(
        {"group": [each[0] for each in recordings], "condition": "all", "visit": ""}
    )
    return setups(rows.assign(participant="P" + rows.index.astype(str)), results)


@pytest.mark.parametrize(("other", "unlike"), [(["Cz"], True), (["T9", "T10"], False)])
def test_cz_is_told_from_the_mastoids_though_neither_is_kept_and_closed_eyes_are_not(
    data, other, unlike
):
    def quality(file, reference):
        raw = zafu.load(data / "eegmmidb" / file).crop(0, 30).load_data(verbose="error")
        raw.set_eeg_reference(reference, verbose="error").pick([n for n in KIT if n != "Cz"])
        return verdict.results(zafu.Recording(raw))

    recordings = [
        (group, quality(f"S00{person}R0{run}.edf", reference), [], 30)
        for group, run, reference in (("a", 1, ["T9", "T10"]), ("b", 2, other))
        for person in (1, 2, 4, 5)
    ]
    told = cautions.cautions(setup_of(recordings))
    assert any("different references" in text for text in told) == unlike


def test_the_readers_warnings_reach_the_study_once_for_each_kind():
    unit = "{}.csv states no unit, so µV is assumed."
    lost = "b.csv is missing samples: 600 (6 %), in one gap."
    recordings = [("x", None, [unit.format(n), *[lost] * (n == "b")], 30) for n in "abc"]
    assert cautions.cautions(setup_of(recordings)) == [
        f"Reading P1 gave a warning such as: {lost}",
        f"Reading every recording gave a warning such as: {unit.format('a')}",
    ]


def test_groups_that_sat_for_unlike_times_are_told_where_the_length_matters():
    setup = setup_of([("zen", None, [], 2400), ("rest", None, [], 600)])
    tests = pd.DataFrame({"measure": ["SDNN (ms)", "RMSSD (ms)"]}).assign(
        topic="variability", between="group", first="zen", second="rest", section="sit"
    )
    told = ["the sections' length (40 min against 10 min)", ""]
    assert list(mismatches(tests, setup)) == told


def test_a_sheet_that_averages_a_person_or_pairs_nobody_is_told():
    setup = setup_of([("x", None, [], 30)] * 2)
    (averaged,) = cautions.cautions(setup.assign(participant="A"))
    assert averaged.startswith("Several recordings of A")
    (unpaired,) = cautions.cautions(setup.assign(condition=["rest", "sit"]))
    assert "nobody is in two" in unpaired


def test_settings_for_the_eeg_do_not_cost_a_recording_of_the_pulse(data):
    file = data / "pulse" / "heartpy_data.csv"
    recording = zafu.Recording(file, rate_hz=100, reference="average", use_channels=KIT)
    assert zafu.pulse(recording).values["rate_bpm"] == pytest.approx(58.9, abs=1)  # HeartPy's
