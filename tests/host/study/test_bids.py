import datetime
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import zafu
from tests.host.recording.sessions import one_section, record
from zafu.files.origin import origin_of
from zafu.simulator.subject import Traits, synthetic_subject
from zafu.study.bids import export_bids


def validator_errors(root):
    validator = Path(sys.executable).with_name("bids-validator-deno")
    environment = os.environ | {"DENO_NO_UPDATE_CHECK": "1"}
    done = subprocess.run([validator, root, "--json"], capture_output=True, env=environment)
    found = json.loads(done.stdout)
    assert found["summary"]["subjects"]
    return [issue for issue in found["issues"]["issues"] if issue["severity"] == "error"]


def test_an_export_is_valid_nameless_and_loads_back_the_same(tmp_path):
    session, root = tmp_path / "Secretname", tmp_path / "bids"
    subject = synthetic_subject(0, Traits(presses_s=(4,)))
    record(session, subject, one_section(8.5, flash="periodic", sham=0.5), participant="Secretname")
    file = export_bids(session, root, shift_days=400)
    assert "sub-02" in export_bids(session, root).name
    with pytest.raises(zafu.ZafuError, match="never overwritten"):
        export_bids(session, root, subject="01")

    before, after = zafu.load(session), zafu.load(file)
    assert (after.ch_names, after.get_channel_types()) == (
        before.ch_names,
        before.get_channel_types(),
    )
    assert after.get_data("eeg") == pytest.approx(before.get_data("eeg"), abs=5e-9)
    assert after.get_data("Pulse") == pytest.approx(before.get_data("Pulse"))
    assert list(after.annotations.description) == list(before.annotations.description)
    assert after.annotations.onset == pytest.approx(before.annotations.onset)
    assert after.annotations.duration == pytest.approx(before.annotations.duration)
    assert before.info["meas_date"] - after.info["meas_date"] == datetime.timedelta(days=400)
    kept, exported = origin_of(before), origin_of(after)
    assert (exported.simulated, exported.delay_s) == (True, 1.5 / before.info["sfreq"])
    assert exported.clock_ratio == pytest.approx(kept.clock_ratio, abs=1e-9)
    assert not [f for f in root.rglob("*.*") if b"Secretname" in f.read_bytes()]
    assert not validator_errors(root)
    assert sorted(folder.name for folder in root.glob("sub-*")) == ["sub-01", "sub-02"]
