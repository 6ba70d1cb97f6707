import shutil
from pathlib import Path

import mne
import numpy as np
import pyedflib
import pytest

from zafu.sessions import bdf
from zafu.sessions.finish import read_account, write_files
from zafu.sessions.session import Event

FIXTURES = Path(__file__).parents[2] / "fixtures"


def facts_at(rate_hz, samples):
    return {
        "rate_hz": rate_hz,
        "samples": samples,
        "channels": ["Fz", "Oz"],
        "auxiliary": {},
        "ranges": [[-100, 100], [-9_999_999, 9_999_999]],
        "started": "2027-03-01T09:00:00+02:00",
        "simulated": False,
    }


@pytest.mark.parametrize("name", ["session-v1", "session-v2", "session-v2-lsl"])
def test_a_session_that_edflib_wrote_is_rebuilt_byte_for_byte(name, tmp_path):
    folder = shutil.copytree(FIXTURES / name, tmp_path / name)
    write_files(folder, read_account(folder))
    assert (folder / "eeg.bdf").read_bytes() == (FIXTURES / name / "eeg.bdf").read_bytes()


@pytest.mark.parametrize("rate_hz", [250, 62.5, 4000])
def test_edflib_reads_back_the_samples_and_the_events(rate_hz, tmp_path):
    values_uv = np.random.default_rng(0).uniform(-100, 100, (1301, 2))
    events = [Event(sample, 5, "mark", "坐禅" * 9) for sample in range(0, 1300, 100)]
    facts, path = facts_at(rate_hz, 1301), tmp_path / "eeg.bdf"
    bdf.write_bdf(path, np.array_split(values_uv, 7), 1301, events, facts)
    with pyedflib.EdfReader(str(path)) as reader:
        assert reader.getSampleFrequency(0) == rate_hz
        assert reader.readSignal(0)[:1301] == pytest.approx(values_uv[:, 0], abs=1e-4)
        onsets_s, _, texts = reader.readAnnotations()
    assert onsets_s[1:] == pytest.approx(np.arange(0, 1300, 100) / rate_hz, abs=1e-4)
    assert set(texts) == {"BAD_padding", "mark/" + "坐禅" * 5 + "坐"}
    assert bdf.holds(path, [values_uv], facts)
    assert not bdf.holds(path, [values_uv[::-1]], facts)


def test_a_mark_cannot_forge_another_annotation(tmp_path):
    events = [Event(0, 0, "mark", "a\x14\0+1\x14flash")]
    bdf.write_bdf(tmp_path / "eeg.bdf", [np.zeros((500, 2))], 500, events, facts_at(250, 500))
    raw = mne.io.read_raw_bdf(tmp_path / "eeg.bdf", verbose="error")
    assert list(raw.annotations.description) == ["mark/a  +1 flash"]
