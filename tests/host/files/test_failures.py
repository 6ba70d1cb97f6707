import shutil
from pathlib import Path

import mne
import pytest

import zafu
from zafu.files import loader

SESSION = Path(__file__).parents[2] / "fixtures" / "session-v2"


def broken(*arguments, **options):
    raise TypeError("got an unexpected keyword argument")


def refusal(path):
    with pytest.raises(zafu.ZafuError) as caught:
        zafu.load(path)
    return str(caught.value)


def test_a_fault_of_a_library_is_not_called_a_damaged_file(monkeypatch, tmp_path):
    monkeypatch.setattr(mne.io, "read_raw_bdf", broken)
    for path in (SESSION, shutil.copy(SESSION / "eeg.bdf", tmp_path / "good.bdf")):
        said = refusal(path)
        assert "damaged" not in said
        assert "Zafu or a library" in said
        assert "TypeError: got an unexpected" in said
        assert f"MNE {mne.__version__}" in said


def test_a_fault_after_reading_does_not_ask_for_another_copy(monkeypatch):
    monkeypatch.setattr(loader, "tidy_channels", broken)
    assert "Keep the file as it is" in refusal(SESSION)


def test_a_session_that_is_cut_is_still_called_damaged(tmp_path):
    folder = shutil.copytree(SESSION, tmp_path / "cut")
    (folder / "eeg.bdf").write_bytes((SESSION / "eeg.bdf").read_bytes()[:1000])
    assert "is damaged" in refusal(folder)
