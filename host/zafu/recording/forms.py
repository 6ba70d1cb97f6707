"""A protocol's questions, and what a sitting stores about its person."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from zafu.errors import ZafuError
from zafu.settings import require
from zafu.wording import as_one_line, spelled_as

MAX_QUESTIONS = 30
SHEET_COLUMNS = (
    *"participant group condition file started status duration_s lost_s notes interview".split(),
    *"visit seat consent".split(),
)
_MOST_STEPS, _MOST_CHOICES = 11, 12
_LABEL_CHARACTERS = 40

Answer = float | str


@dataclass(frozen=True)
class Question:
    """One question. Its name heads its column in the study sheet."""

    name: str
    text: str
    when: Literal["before", "after", "both"] = "after"
    kind: Literal["scale", "number", "choice"] = "scale"
    least: float | None = None
    most: float | None = None
    """A scale runs from 0 to 10, and a number has no bounds, unless these are given."""
    ends: tuple[str, str] | None = None
    """What the least and the most of a scale mean."""
    choices: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        is_word = bool(re.fullmatch(r"[^\W\d_]\w{0,29}", self.name))
        require(is_word, "name", self.name, "one word of up to 30 letters, digits and _")
        taken = self.name.lower() in (*SHEET_COLUMNS, "kit") or self.name.lower()[:5] == "file_"
        require(not taken, "name", self.name, "one that the study sheet does not use itself")
        require(0 < len(self.text) <= 300, "text", self.text[:40], "1 to 300 characters")
        for label in (*self.choices, *(self.ends or ())):
            require_label("A label", label)
        count = len({choice.casefold() for choice in self.choices if choice})
        if self.kind == "choice":
            fits = 2 <= count == len(self.choices) <= _MOST_CHOICES
            require(fits, "choices", self.choices, f"2 to {_MOST_CHOICES} different words")
        else:
            require(not self.choices, "kind", self.kind, "choice, to have choices")
        if self.kind == "scale":
            object.__setattr__(self, "least", 0.0 if self.least is None else self.least)
            object.__setattr__(self, "most", 10.0 if self.most is None else self.most)
        least, most = self._bounds
        require(least < most, "most", self.most, f"above least, {self.least}")
        if self.kind == "scale":
            fits = least % 1 == most % 1 == 0 and most - least < _MOST_STEPS
            require(fits, "The scale", (least, most), f"whole numbers, {_MOST_STEPS} at most")

    @property
    def columns(self) -> dict[str, str]:
        """The name under which the answer is stored, for each time that it is asked."""
        if self.when == "both":
            return {when: f"{self.name}_{when}" for when in ("before", "after")}
        return {self.when: self.name}

    def accepted(self, answer: Any) -> Answer:
        """Return an answer as it is stored, or refuse it."""
        what, shown = f"The answer on {self.name}", str(answer)[:_LABEL_CHARACTERS]
        if self.kind == "choice":
            choice = spelled_as(answer, self.choices) if isinstance(answer, str) else None
            require(bool(choice), what, shown, "one of " + ", ".join(self.choices))
            return str(choice)
        require(type(answer) in (int, float) and abs(answer) < 1e15, what, shown, "a number")
        least, most = self._bounds
        require(least <= answer <= most, what, answer, f"from {least:g} to {most:g}")
        require(self.kind == "number" or answer % 1 == 0, what, answer, "a whole number")
        return answer

    @property
    def _bounds(self) -> tuple[float, float]:
        least = -math.inf if self.least is None else self.least
        return least, math.inf if self.most is None else self.most


def require_label(what: str, text: str) -> None:
    """Refuse text that is not one short line."""
    fits = len(text) <= _LABEL_CHARACTERS and not re.search(r"[\x00-\x1f\ud800-\udfff]", text)
    require(fits, what, text[:60], f"one line of {_LABEL_CHARACTERS} characters at most")


def require_distinct(questions: Sequence[Question]) -> None:
    """Refuse too many questions, and any two that would share a column."""
    count = len(questions)
    require(count <= MAX_QUESTIONS, "the number of questions", count, f"{MAX_QUESTIONS} at most")
    names = [name for question in questions for name in question.columns.values()]
    names += [f"{question.name}_change" for question in questions if question.when == "both"]
    distinct = len({name.casefold() for name in names}) == len(names)
    require(distinct, "the list of questions", names, "free of repeats")


def accepted_answers(questions: Sequence[Question], given: Mapping[str, Any]) -> dict[str, Answer]:
    """Return the answers by column. Any question may be left out, or answered with None."""
    asked = {name: question for question in questions for name in question.columns.values()}
    if unknown := given.keys() - asked.keys():
        raise ZafuError(
            f"This protocol does not ask {min(unknown)[:40]!r}."
            f" It asks: {', '.join(asked) or 'nothing'}."
        )
    return {
        name: q.accepted(given[name]) for name, q in asked.items() if given.get(name) is not None
    }


def with_changes(questions: Sequence[Question], answers: Mapping[str, Answer]) -> dict[str, Answer]:
    """Return the answers, with after minus before for each number that was asked twice."""
    found = dict(answers)
    for question in (each for each in questions if each.when == "both" and each.kind != "choice"):
        before, after = (answers.get(name) for name in question.columns.values())
        if before is not None and after is not None:
            found[f"{question.name}_change"] = round(float(after) - float(before), 9)
    return found


@dataclass(frozen=True)
class Form:
    """What is filled in for one person before a sitting."""

    group: str = ""
    visit: int | None = None
    """Without one, the study sheet counts the person's sittings."""
    consent: bool = False
    answers: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        require_label("The group", self.group)
        require(self.visit is None or 1 <= self.visit <= 9999, "The visit", self.visit, "1 to 9999")

    def facts(self, questions: Sequence[Question], consent_text: str) -> dict[str, Any]:
        """Return the form as ``session.json`` keeps it. A protocol's consent must be given."""
        if consent_text and not self.consent:
            raise ZafuError("This protocol needs the sitter's consent. Ask, and tick its box.")
        facts = {
            "group": as_one_line(self.group),
            "visit": self.visit,
            "consent": self.consent,
            "answers": accepted_answers(questions, self.answers or {}),
        }
        return {key: value for key, value in facts.items() if value}
