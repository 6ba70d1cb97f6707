"""A study's inputs: sheets with their own columns, BIDS data sets, and zipped sessions."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.host.study.test_bids import validator_errors
from zafu import ZafuError
from zafu.report.output import write_table
from zafu.study import columns, measures
from zafu.study.roster import condition_order, roster_of
from zafu.study.run import run_study
from zafu.study.statistics import levels_of

SESSION = Path(__file__).parents[2] / "fixtures" / "session-v2"
QUICK = {"only": ["slow-alpha"], "jobs": 1, "figures": False}


def roster(tmp_path, heading, cells, people="abc"):
    lines = [f"{person},x,f,{cell}" for person, cell in zip(people, cells, strict=True)]
    (tmp_path / "s.csv").write_text("\n".join([f"participant,group,file,{heading}", *lines]))
    return roster_of(tmp_path / "s.csv")


def test_age_bands_are_words_and_a_wrong_age_has_a_cure(tmp_path):
    bands = roster(tmp_path, "Age", ["20-29", "60+", "20-29"])
    assert columns.covariates(bands, ["age"]).to_dict("list") == {"age_60+": [0, 1, 0]}
    for cells, cure in (
        (["20", "4o", "29"], "Write a plain number"),
        (["", 1, 2], "row 2: a has no age"),
    ):
        with pytest.raises(ZafuError, match=cure):
            columns.covariates(roster(tmp_path, "age", cells), ["age"])
    with pytest.raises(ZafuError, match="--correlate needs numbers"):
        columns.correlates(bands, ["age"])
    with pytest.raises(ZafuError, match=r"no column years\. Its columns are"):
        columns.correlates(bands, ["years"])


def test_a_person_s_only_value_serves_each_visit_unless_the_column_differs_by_visit(tmp_path):
    for cells, expected in (([3, "", 5, 5], [3, 3, 5, 5]), ([3, "", 5, 6], [3, 0, 5, 6])):
        found = columns.correlates(roster(tmp_path, "depth", cells, "aabb"), ["depth"])
        assert list(found.depth.fillna(0)) == expected


def test_visits_with_names_are_conditions_and_numbered_ones_are_repeats(tmp_path):
    assert condition_order(roster(tmp_path, "Visit", ["post", "pre"], "aa").rows) == ["pre", "post"]
    assert condition_order(roster(tmp_path, "Visit", [1, 2], "aa").rows) == ["all"]


@pytest.mark.parametrize(
    ("listed", "baseline", "order"),
    [
        ("a:week8 b:week1 b:week8", None, ["week1", "week8"]),
        ("a:post a:pre b:post b:pre", None, ["pre", "post"]),
        ("a:rest a:prep", None, ["rest", "prep"]),
        ("a:closed a:open", "Open", ["open", "closed"]),
    ],
)
def test_a_change_runs_forwards_whoever_comes_first_in_the_sheet(tmp_path, listed, baseline, order):
    table = pd.DataFrame({"section": ["-5 min"], "channel": "Oz", "percent": 1.0})
    write_table(tmp_path / "slow-alpha" / "shares.csv", table)
    sheet = pd.DataFrame([n.split(":") for n in listed.split()], None, ["participant", "condition"])
    rows = sheet.assign(group="x", folder=tmp_path)
    found = measures.gathered(rows, measures.measures, "slow-alpha", baseline)
    assert levels_of(found.condition) == order
    assert set(found.section) == {"-5 min"}  # without the quote that its CSV has for spreadsheets


def test_a_session_is_the_same_zipped_or_in_a_doubled_folder(tmp_path):
    for name in ("plain", "doubled/doubled"):
        shutil.copytree(SESSION, tmp_path / "in" / name)
    shutil.make_archive(tmp_path / "in" / "zipped", "zip", SESSION.parent, SESSION.name)
    lines = [f"{name},x,in/{name}" for name in ("plain", "doubled", "zipped", "zipped.zip")]
    (tmp_path / "s.csv").write_text("\n".join(["participant,group,file", *lines]))
    rows = run_study(tmp_path / "s.csv", tmp_path / "out", **QUICK)
    results = [json.loads((folder / "results.json").read_text()) for folder in rows.folder]
    facts = json.loads((SESSION / "session.json").read_text())
    assert [each["session"] for each in results] == [facts] * 4
    assert all(each["analyses"] == results[0]["analyses"] for each in results)
    assert list(roster_of(tmp_path / "in").rows.file) == ["doubled", "plain", "zipped.zip"]


def test_a_study_exported_as_bids_is_valid_nameless_and_gives_the_same(
    data, tmp_path, zafu_command
):
    lines = [
        f"Secret{n},{'ab'[n % 2]},{eyes},{data / 'eegmmidb'}/S00{n}R0{run}.edf,"
        f"{20 + n},{run * n},Ms Secret{n}"
        for n in (1, 2, 4, 5)
        for run, eyes in ((1, "eyes open"), (2, "eyes closed"))
    ]
    sheet, root = tmp_path / "s.csv", tmp_path / "bids"
    sheet.write_text("\n".join(["participant,group,condition,file,age,calm,who", *lines]))
    done = zafu_command("export", sheet, "--bids", root)
    assert "who" in done.stderr
    assert not validator_errors(root)
    assert not [file for file in root.rglob("*.*") if b"Secret" in file.read_bytes()]
    assert list(pd.read_csv(tmp_path / "bids-key.csv").participant[::2])[2] == "Secret4"
    tests = []
    for source in (sheet, root / "participants.tsv"):
        run_study(source, tmp_path / "out", correlate=["age", "calm"], **QUICK)
        tests.append(pd.read_csv(tmp_path / "out" / "tests.csv").query("topic == 'slow-alpha'"))
    labels = ["by", "first", "second", "against"]
    pd.testing.assert_frame_equal(tests[0][labels], tests[1][labels])
    assert list(tests[1].p) == pytest.approx(list(tests[0].p), abs=0.02, nan_ok=True)


def test_another_lab_s_data_set_has_its_tasks_as_conditions_and_rest_first(tmp_path):
    for subject in ("01", "02"):
        for session, task in ("1", "med"), ("1", "rest"), ("2", "med"):
            folder = tmp_path / f"sub-{subject}" / f"ses-{session}" / "eeg"
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"sub-{subject}_ses-{session}_task-{task}_eeg.edf").touch()
    (tmp_path / "participants.tsv").write_text("participant_id\tGroup\nsub-01\tzen\nsub-02\tn/a\n")
    rows = roster_of(tmp_path).rows
    assert condition_order(rows) == ["rest", "med"]
    assert sorted(rows.query("participant == 'sub-01'").visit) == ["1", "1", "2"]
    assert list(rows.group.unique()) == ["zen", "no group"]
