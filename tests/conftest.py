import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from tools import real_data
from zafu.datasets.catalogue import catalogue

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# Tests run two at a time, so more threads in each would only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(20_000)  # a worker holds millions of objects, and would keep scanning them
_LONGEST = (
    "test_page.py",
    "test_demo.py",
    "test_day.py",
    "test_emulator.py",
    "test_study.py",
    "test_eeg_methods.py",
)


def pytest_collection_modifyitems(items):
    """Start the longest files first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.name not in _LONGEST)


class Recordings(type(Path())):
    """A folder that skips the test which asks it for a recording that has not been fetched."""

    def __truediv__(self, name):
        path = super().__truediv__(name)
        listed = (real_data.FOLDER / f.name for each in catalogue().values() for f in each.files)
        if not path.exists() and any(file.is_relative_to(path) for file in listed):
            pytest.skip(f"{path} has not been fetched. zafu data says whether it can be.")
        return path


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    if not real_data.FOLDER.is_dir():
        pytest.skip(real_data.MISSING)
    files = [real_data.FOLDER / f.name for each in catalogue().values() for f in each.files]
    return real_data.FOLDER if all(map(Path.exists, files)) else Recordings(real_data.FOLDER)


@pytest.fixture(scope="session")
def zafu_command():
    """Run ``zafu`` as a user does. ``fails=True`` expects a plain refusal."""

    def run(*arguments, fails=False):
        command = [sys.executable, "-m", "zafu", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert "Traceback" not in done.stderr, done.stderr
        assert (done.returncode != 0) == fails, done.stderr
        return done

    return run
