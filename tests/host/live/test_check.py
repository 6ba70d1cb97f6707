import json
import math
from datetime import datetime
from pathlib import Path

import pytest

from zafu import ZafuError
from zafu.cli.check import check
from zafu.live.check import calibrate, check_computer, check_kit
from zafu.simulator.inputs import Inputs
from zafu.simulator.subject import Traits, synthetic_subject
from zafu.sources.choice import Source

MONTAGE = "F3 Fz F4 Cz Pz O1 Oz O2".split()


def findings(inputs, **options):
    with Source(simulate=True, fast=True).open(inputs) as kit:
        return {finding.name: finding for finding in check_kit(kit, **options)}


@pytest.mark.parametrize(("mains_hz", "current_na"), [(50, 24), (60, 24), (50, 6)])
def test_impedances_are_right_within_a_tenth_or_a_kilohm_under_eeg_and_mains(mains_hz, current_na):
    subject = synthetic_subject(3, Traits(mains_hz=mains_hz, mains_uv=500, clock_error=0.005))
    subject.impedance_ohm = (5e3, 10e3, 20e3, 40e3, 80e3, 150e3, 300e3, 500e3)
    found = findings(subject, current_na=current_na)
    measured = [found[name].value for name in MONTAGE]
    assert measured == pytest.approx(subject.impedance_ohm, rel=0.1, abs=1e3)
    assert [name for name, finding in found.items() if finding.cure] == [*MONTAGE[4:], "Reference"]
    assert 250 < found["Reference"].value < 750
    assert found["Supply"].value == pytest.approx(3.3, abs=0.01)
    assert found["Noise"].value == pytest.approx(0.14, abs=0.02)
    assert found["Sample clock"].value == pytest.approx(0.005, abs=1e-4)


def test_a_loose_electrode_a_wrong_clock_and_no_pulse_each_get_a_cure():
    inputs = Inputs()
    inputs.impedance_ohm, inputs.clock_error = (*[1e4] * 7, math.inf), 0.04
    faults = {name: finding for name, finding in findings(inputs).items() if finding.cure}
    assert list(faults) == ["Sample clock", "O2", "Pulse"]
    assert faults["O2"].text == "off the scalp"


def test_a_wrong_reference_passes_the_test_signal_and_fails_the_supply():
    inputs = synthetic_subject()
    inputs.reference_v = 4.0
    faults = {name: finding for name, finding in findings(inputs).items() if finding.cure}
    assert "Scale" not in faults
    assert "Reference" not in faults
    assert faults["Supply"].value == pytest.approx(3.3 * 4.5 / 4.0, abs=0.01)


def test_a_clock_that_was_never_set_is_a_fault(tmp_path):
    assert "date -s" in list(check_computer(tmp_path, datetime(1970, 1, 1)))[1].cure


@pytest.mark.parametrize("names", ["A,B,C,D,E,F,G,H,I", "A,A,C,D,E,F,G,H"])
def test_the_kit_s_names_must_be_eight_and_differ(names):
    with pytest.raises(ZafuError, match="8 different names"):
        check(simulate=True, channels=names)


def test_the_command_reports_as_json_and_refuses_unsafe_currents(zafu_command):
    assert "unsafe" in zafu_command("check", "--simulate", "--lead-off-na", 6000, fails=True).stderr
    found = json.loads(zafu_command("check", "--simulate", "--fast", "--json").stdout)
    assert {"Firmware", "Scale", "Noise", "Pulse", "Disk", "Oz"} <= {row["name"] for row in found}


def test_a_mastoid_that_is_off_is_found_though_the_signal_is_clean():
    subject = synthetic_subject()
    subject.mastoid_ohm = (5e3, math.inf)
    faults = {name: finding for name, finding in findings(subject).items() if finding.cure}
    assert list(faults) == ["Mastoids"]
    assert faults["Mastoids"].value == pytest.approx(228e3, rel=0.02)  # 221 + 2 + 5 kOhm


def test_a_stored_calibration_takes_out_each_channels_own_current(tmp_path, monkeypatch):
    def calibrated(ohm):
        inputs.impedance_ohm, inputs.mastoid_ohm = (ohm,) * 8, (ohm, ohm)
        with Source(simulate=True, fast=True).open(inputs) as kit:
            return calibrate(kit)

    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    inputs = Inputs()
    inputs.lead_off_gains = (1.15, 1.07, 1.11, 1.19, 1.1, 1.13, 1.08, 1.16, 0.85)
    with pytest.raises(ZafuError, match="Join all eleven leads"):
        calibrated(math.inf)
    stored = calibrated(0.0)
    inputs.impedance_ohm, inputs.mastoid_ohm = (20e3,) * 8, (5e3, 5e3)
    found = findings(inputs)
    assert [found[name].value for name in MONTAGE] == pytest.approx([20e3] * 8, abs=500)
    assert found["Mastoids"].value == pytest.approx(115e3, rel=0.01)  # 226 / 2 + 2 kOhm
    stored.write_text("{}")
    with pytest.raises(ZafuError, match="--calibrate"):
        findings(inputs)
