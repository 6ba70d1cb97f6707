"""Naming an output folder for a user who has not named one."""

import itertools
import os
import re
from pathlib import Path

_NAME_CHARACTERS = 40
_UNPORTABLE = re.compile(r'[\x00-\x1f<>:"/\\|?*]+')


def stem_of(path: Path) -> str:
    """Return a file's name without its ending, or a folder's name."""
    path = Path(os.path.abspath(path))  # noqa: PTH100 (resolve would follow a link to another name)
    return path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem


def unused_folder(parent: Path, name: str, ending: str = "") -> Path:
    """Return ``parent/name``, with a number after it if that is taken. Nothing is made."""
    name = (_UNPORTABLE.sub("-", name)[:_NAME_CHARACTERS].strip(". -") or "zafu") + ending
    names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    return next(parent / name for name in names if not os.path.lexists(parent / name))
