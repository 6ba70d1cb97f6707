"""Flashes at a chosen phase on an emulated RP2040, and the limits that hold for scheduled ones."""

import numpy as np
import pytest

from tests.host.recording.sessions import UV
from tools.benchmarks._phase import picks
from tools.emulator.emulator import Emulator, experiment, unavailable
from tools.emulator.host import ScriptedHost, plan
from zafu.flashing.image import build_image
from zafu.simulator.inputs import Playback
from zafu_firmware import link, trigger

pytestmark = pytest.mark.skipif(bool(unavailable()), reason=unavailable())
RATE_HZ = 250


@pytest.fixture(scope="module")
def image():
    return build_image()


def aimed(**settings):
    settings = {"phase": "trough", "rule": "strict", **settings}  # a tone has no bursts
    return plan(RATE_HZ, flash="alpha", detect_channel="F3", **settings)


def alpha(quiet_s=0):
    times_s = np.arange(10 * RATE_HZ) / RATE_HZ
    return Playback((30 * np.sin(2 * np.pi * 10 * times_s) * (times_s > quiet_s))[:, None])


def first_pick(words, quiet_s=0):
    """Return the first flash's sample, and the newest on which it rests."""
    counts = np.round(alpha(quiet_s).read(4 * RATE_HZ).eeg_uv[:, 0] / UV)
    return picks(counts, RATE_HZ, words)[0][::3]


def latest(quiet_s=0):
    """Return the plan whose first flash is scheduled longest ahead."""
    plans = [aimed(phase=degrees) for degrees in range(0, 360, 20)]
    return max(plans, key=lambda words: np.subtract(*first_pick(words, quiet_s)))


def run_to(host, sample, **options):
    host.run(host.drdy_s(np.array(sample)) - host.board.now_s, **options)


def test_each_pulse_is_on_the_twins_sample_and_the_rest_and_the_silence_hold(image):
    words = aimed(phase="peak,trough,rising")
    words[trigger.PLAN_INTERVAL] = 0
    with Emulator(image, alpha()) as board:
        host = ScriptedHost(board).start(RATE_HZ, words).run(3.2).send(link.KEEP_ALIVE)
        silent_from_s = board.now_s
        host.run(3.3, silent=True)
    starts_s, widths_s = np.transpose(board.pulses)
    tagged = host.tagged(link.TAG_FLASH)
    assert starts_s - host.drdy_s(tagged) == pytest.approx([5e-7] * len(tagged), abs=5e-7)
    assert widths_s == pytest.approx(4e-3, abs=1e-7)
    assert tagged[0] == first_pick(words)[0]
    assert 1 <= np.diff(starts_s).min() <= np.diff(starts_s).max() < 1.2
    assert silent_from_s + 0.8 < starts_s[-1] < silent_from_s + 2


@pytest.mark.parametrize("command", [link.STOP, link.DISARM])
def test_a_stop_or_a_disarm_withdraws_a_scheduled_flash(image, command):
    words = latest()
    sample, newest = first_pick(words)
    assert sample - newest >= 9
    with Emulator(image, alpha()) as board:
        host = ScriptedHost(board).start(RATE_HZ, words)
        run_to(host, newest + 2)
        assert host.blocks[-1].number + 7 == newest  # so the kit has decided
        host.send(command).run(0.2)
        assert (board.edges, len(host.tagged(link.TAG_FLASH))) == ([], 0)
        if command == link.DISARM:  # the withdrawn flash leaves its width behind for no other
            host.ask(link.PLAN, aimed(width_us=700))
            host.run(1.3)
            assert [width_s for _, width_s in board.pulses] == pytest.approx([700e-6], abs=1e-7)


@pytest.mark.parametrize(("blocks", "pulses"), [(61, 1), (62, 0)])
def test_no_flash_is_scheduled_for_after_the_disarm_on_silence(image, blocks, pulses):
    """62 blocks after it last heard the host, the kit is armed for 16 ms more."""
    words = latest(quiet_s=2)
    sample, newest = first_pick(words, quiet_s=2)
    assert (sample - newest) / RATE_HZ > 0.03
    with Emulator(image, alpha(quiet_s=2)) as board:
        host = ScriptedHost(board).start(RATE_HZ, words)
        run_to(host, newest - 8 * blocks - 3)
        host.send(link.KEEP_ALIVE).run(2.2, silent=True)
    assert len(board.pulses) == pulses


def test_a_request_that_comes_too_late_is_never_met():
    dawdling = """
    def schedule(self, index, tag, width_us):
        time.sleep_ms(50)
        Pico.schedule(self, index, tag, width_us)
    """
    with Emulator(experiment(dawdling), alpha()) as board:
        host = ScriptedHost(board).start(RATE_HZ, aimed()).run(2.2)
    assert any(block.state[link.STATE_CODE] for block in host.blocks)
    assert (board.edges, len(host.tagged(link.TAG_FLASH))) == ([], 0)
