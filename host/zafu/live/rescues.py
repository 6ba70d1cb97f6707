"""Sittings that a failing disk left elsewhere, until they are back in the data folder."""

import contextlib
import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from zafu.errors import ZafuError
from zafu.sessions import session
from zafu.sessions.finish import finish
from zafu.sessions.journal import RESCUE_PREFIX, rescue_places

_LABEL_NAME = "rescued.json"  # beside the copy, since the data folder's disk takes nothing


@dataclass(frozen=True)
class Rescue:
    """A journal's copy in ``folder``. Unless it is ``whole``, its start is only in ``home``."""

    folder: Path
    home: Path
    whole: bool
    text: str

    def label(self) -> None:
        """Leave word with the copy, by which a later server finds it."""
        label = {"home": str(self.home), "whole": self.whole, "text": self.text}
        with contextlib.suppress(OSError):
            (self.folder / _LABEL_NAME).write_text(json.dumps(label), encoding="utf-8")

    def restore(self) -> None:
        """Put the copy in place of the cut journal. It goes only once the session is finished."""
        if not self.whole:
            raise ZafuError(self.text)
        try:
            self.home.mkdir(exist_ok=True)
            with session.replacing(self.home / session.JOURNAL_NAME) as path:
                shutil.copyfile(self.folder / session.JOURNAL_NAME, path)
        except OSError as error:
            raise ZafuError(
                f"The disk still refuses {self.home.name}: {error.strerror}. Make room first."
            ) from error
        finish(self.home)
        shutil.rmtree(self.folder)


def find_rescues(data: Path) -> dict[str, Rescue]:
    """Return this user's rescued copies of a data folder's sessions, by the session's name."""
    found = {}
    for place in rescue_places():
        for path in place.glob(f"{RESCUE_PREFIX}*/{_LABEL_NAME}"):
            with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
                label = json.loads(path.read_text(encoding="utf-8"))
                home = Path(label["home"])
                is_own = os.name == "nt" or path.stat().st_uid == os.getuid()
                if is_own and home.parent == data:
                    found[home.name] = Rescue(path.parent, home, label["whole"], label["text"])
    return found
