import pytest

from shared_dsp import fixed
from tests.firmware.rig import Rig, steady_alpha
from tests.host.recording.sessions import events, one_section
from tools.emulator.host import plan
from zafu import ZafuError
from zafu.recording.protocol import Section, load_protocol
from zafu.recording.recorder import Recorder
from zafu.sources.kit import Kit
from zafu.sources.simulated.kit import SimulatedKit
from zafu_firmware import link, trigger


@pytest.mark.parametrize(
    ("written", "degrees"),
    [
        ("Peak", (0,)),
        (-90, (270,)),
        ("trough, 45.4", (180, 45)),
        (["rising", "falling", 360], (270, 90, 0)),
    ],
)
def test_a_phase_is_a_name_or_degrees_or_a_list(written, degrees):
    assert Section("a", 10, flash="alpha", phase=written).phase == degrees


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"flash": "alpha", "phase": "crest"}, "peak, falling"),
        ({"flash": "alpha", "phase": True}, "peak, falling"),
        ({"flash": "alpha", "phase": list(range(9))}, "8 at most"),
        ({"flash": "periodic", "phase": 0}, "alpha or theta"),
    ],
)
def test_a_phase_that_cannot_be_met_is_refused(settings, words):
    with pytest.raises(ZafuError, match=words):
        Section("a", 10, **settings)


def test_the_shipped_protocol_sets_peak_against_trough_with_shams():
    (section,) = load_protocol("phase-vep").section
    assert (section.phase, section.sham) == ((0, 180), 0.5)


def test_the_seed_fixes_the_order_of_phases_and_shams():
    def dealt(seed):
        words = plan(
            250, flash="alpha", rule="strict", phase="0,90,180", count=6, sham=0.5, seed=seed
        )
        blocks = Rig(steady_alpha(250)).start(words, 250).run(18).blocks
        return [(max(b.tags), b.state[link.STATE_CODE] // 256 - 1) for b in blocks if any(b.tags)]

    first = dealt(1)
    assert sorted(first) == sorted([(tag, at) for tag in (1, 2) for at in (0, 90, 180)] * 2)
    assert first == dealt(1) != dealt(2)


def test_the_flag_alone_flashes_on_alpha(tmp_path, zafu_command):
    options = "--simulate --fast --duration 10 --detect-channel Oz --phase trough".split()
    zafu_command("record", *options, "--out", tmp_path)
    assert set(events(tmp_path, "phase").value) == {"180"}


class ReleasedKit(Kit):
    """Refuses what the first firmware did: a plan not 22 words long, or a bin above 30."""

    def plan(self, words):
        in_range = words[trigger.PLAN_RULE + fixed.RULE_LAST_BIN] < fixed.NARROW_WINDOW
        super().plan(words if len(words) == trigger.PLAN_WORDS and in_range else words[:3])


def test_a_kit_with_the_first_firmware_refuses_a_phase_and_falls_back_on_strict(tmp_path):
    with (
        SimulatedKit(steady_alpha(250), fast=True) as simulated,
        ReleasedKit(simulated.port, patience_s=60) as kit,
    ):
        with pytest.raises(ZafuError, match="zafu flash"):
            Recorder(kit, one_section(4, 250, flash="alpha", phase="peak"), tmp_path / "a").run()
        facts = Recorder(kit, one_section(4, 250, flash="alpha"), tmp_path / "a").run()
        plain = Recorder(kit, one_section(2, 250, flash="periodic"), tmp_path / "b").run()
    assert facts["flashes"]
    assert facts["protocol"]["section"][0]["rule"] == "strict"
    assert "lacks the burst rule" in " ".join(facts["warnings"])
    assert plain["flashes"]
    assert not plain["warnings"]
