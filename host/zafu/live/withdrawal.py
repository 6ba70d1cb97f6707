"""Deleting a session, or all of a person's, and what must be said first."""

import unicodedata
from dataclasses import dataclass
from typing import Any

from zafu.errors import ZafuError


def person(code: str) -> str:
    """Return a participant code without its case and width, which do not tell people apart."""
    return " ".join(unicodedata.normalize("NFKC", code).casefold().split())


@dataclass(frozen=True)
class Withdrawal:
    """A request. Without ``confirm`` it only asks what would be deleted."""

    session: str = ""
    participant: str = ""
    confirm: str | None = None
    """The word that the first answer asked for, as a person typed it."""
    sessions: tuple[str, ...] = ()
    """The sessions that the first answer listed, and so were shown to that person."""

    def __post_init__(self) -> None:
        if bool(self.session) == bool(person(self.participant)):
            raise ZafuError("Name either one session or one participant.")

    def weighed(self, rows: list[dict[str, Any]]) -> dict[str, Any]:
        """Return what is at stake among these sessions, and refuse a wrong confirmation."""
        if self.session:
            chosen = [row for row in rows if row["name"] == self.session]
        else:
            chosen = [row for row in rows if person(row["participant"]) == person(self.participant)]
        if not chosen:
            raise ZafuError("There is no session of that name or code.")
        names = [row["name"] for row in chosen]
        word = chosen[0]["participant"] or "delete"
        if self.confirm is not None:
            if person(self.confirm) != person(word):
                raise ZafuError(f"Nothing was deleted. To confirm, type {word}.")
            if sorted(self.sessions) != sorted(names):
                raise ZafuError("Nothing was deleted: these are not the sessions that you saw.")
        return {"sessions": names, "confirm": word, "deleted": self.confirm is not None}
