"""Where the public test recordings are. They are never part of the project."""

import os
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
_BESIDE = _ROOT.parent / "shared" / "data"  # one copy for several checkouts
_DEFAULT = _BESIDE if _BESIDE.is_dir() else _ROOT / "zafu-data"
FOLDER = Path(os.environ.get("ZAFU_TEST_DATA", _DEFAULT))
MISSING = f"The public recordings are not in {FOLDER}. Run make data, or set ZAFU_TEST_DATA."
PEOPLE = ("S001", "S002", "S004", "S005", "S079")  # of eegmmidb: R01 eyes open, R02 closed
