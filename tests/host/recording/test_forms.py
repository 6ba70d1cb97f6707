import pytest

from zafu.errors import ZafuError
from zafu.recording.forms import Form, with_changes
from zafu.recording.protocol import load_protocol

SHIPPED = load_protocol("group-sitting")


def test_answers_are_stored_by_column_with_the_change_of_a_scale():
    given = {"years": 2.5, "settled_before": 7, "settled_after": 4, "dozed": "perhaps"}
    answers = Form(consent=True, answers=given).facts(SHIPPED.question, SHIPPED.consent)["answers"]
    assert with_changes(SHIPPED.question, answers) == given | {
        "dozed": "Perhaps",
        "settled_change": -3,
    }


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ({"settled_before": 11}, "from 0 to 10"),
        ({"settled_before": 2.5}, "whole"),
        ({"years": "many"}, "a number"),
        ({"years": float("nan")}, "a number"),
        ({"years": True}, "a number"),
        ({"dozed": "Twice"}, "No, Perhaps, Yes"),
        ({"mood": 1}, "does not ask"),
    ],
)
def test_a_wrong_answer_is_refused_with_its_cause(answers, cause):
    with pytest.raises(ZafuError, match=cause):
        Form(answers=answers).facts(SHIPPED.question, "")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('name = "Group"', "study sheet"),
        ('name = "=a"', "one word"),
        ('name = "a"\nmost = 100', "11 at most"),
        ('name = "a"\nkind = "choice"\nchoices = ["x", "X"]', "different"),
        ('name = "a"\nwhen = "both"\n[[question]]\ntext = "?"\nname = "A_after"', "repeats"),
    ],
)
def test_a_question_that_would_spoil_the_sheet_is_refused(tmp_path, keys, cause):
    text = f'[[section]]\nname = "I"\nduration_s = 5\n[[question]]\ntext = "?"\n{keys}'
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(ZafuError, match=cause):
        load_protocol(tmp_path / "p.toml")
