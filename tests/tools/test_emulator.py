"""The UF2 that users flash, on an emulated RP2040."""

import mne
import numpy as np
import pytest

import zafu
from shared_dsp import fixed
from tests.firmware.rig import steady_alpha
from tests.host.recording.sessions import UV, events, ramp, stored_counts
from tests.shared_dsp.checked import run_plain
from tools.emulator.bridge import serial_port
from tools.emulator.emulator import WARM_S, Emulator, experiment, unavailable
from tools.emulator.host import ScriptedHost, plan
from zafu.flashing.image import build_image
from zafu.numerics.resampling import resample
from zafu.simulator.inputs import Inputs, Playback
from zafu_firmware import ads1299, link, trigger

pytestmark = pytest.mark.skipif(bool(unavailable()), reason=unavailable())
TOP = 2**23 - 1


@pytest.fixture(scope="module")
def image():
    return build_image()


def test_the_ordinary_recorder_gets_every_bit_and_each_flash(image, tmp_path, zafu_command):
    random = np.random.default_rng(0)
    counts = random.integers(-TOP - 1, TOP + 1, (3000, 8))
    counts[:256, 0] = np.arange(256) * 0x010101 - (np.arange(256) >= 128) * 2**24
    pulse = (random.integers(0, 4 * 4095, 3000) * 4).astype(np.uint16)
    options = "--duration 2.5 --flash periodic --screened".split()
    with Emulator(image, Playback(counts * UV, pulse)) as board, serial_port(board) as port:
        zafu_command("record", "--port", port, *options, "--out", tmp_path)
    stored = stored_counts(tmp_path)[:2500]
    assert np.array_equal(stored[:, :8], counts[:2500])
    assert np.array_equal(stored[:, 8], pulse[:2500])
    flashes_s = events(tmp_path, "flash").onset.to_numpy()
    assert len(flashes_s) >= 2
    pulses_s = np.array([start_s for start_s, _ in board.pulses[: len(flashes_s)]])
    assert np.diff(pulses_s) == pytest.approx(np.diff(flashes_s), abs=1e-6)
    assert not board.capturing
    assert zafu.load(tmp_path).n_times == 2500


def test_a_cold_board_waits_for_vcap1_within_its_watchdog_and_flags_what_is_unsettled(image):
    with Emulator(image, Inputs()) as board:
        host = ScriptedHost(board, warm=False).start(250).run(0.2)
    assert board.halted is None
    assert 2.4 < board.chip.first_drdy_s < 4
    assert all(block.state[link.STATE_KIT] & link.KIT_UNSETTLED for block in host.blocks)


def test_all_256_byte_values_reach_the_board(image):
    with Emulator(image, Inputs()) as board:
        host = ScriptedHost(board)
        for first in (0, 128):
            words = np.frombuffer(bytes(range(first, first + 128)), "<i4").tolist()
            assert host.ask(link.KEEP_ALIVE, words).kind == link.ACK


def assert_detector_equals_the_host_s(image, counts, rate_hz):
    words = plan(rate_hz, detect_channel="F3")
    with Emulator(image, Playback(counts[:, None] * UV)) as board:
        host = ScriptedHost(board).start(rate_hz, words).run(len(counts) / rate_hz)
    on_chip = np.array([block.state[: fixed.RESULT_WORDS] for block in host.blocks])
    on_host = run_plain(host.samples.counts[:, 0], rate_hz, words[trigger.PLAN_RULE :])
    assert np.array_equal(host.samples.counts[:100, 0], counts[:100])
    assert np.array_equal(on_chip, on_host)
    return on_chip


def test_the_viper_detector_equals_the_host_s_on_real_eeg(image, data):
    raw = mne.io.read_raw_edf(data / "eegmmidb" / "S001R02.edf", verbose="error")
    eeg_uv = resample(raw.get_data("Oz..")[0, 20 * 160 : 26 * 160] * 1e6, 160, 500) - 150e3
    results = assert_detector_equals_the_host_s(image, np.round(eeg_uv / UV), 500)
    assert 0 < (results[:, fixed.FLAGS] & fixed.PRESENT).mean() < 1


def test_the_viper_detector_equals_the_host_s_at_full_scale_and_4000_sps(image):
    times_s = np.arange(6000) / 4000
    counts = np.where(np.sin(2 * np.pi * (0.5 + 8 * times_s) * times_s) >= 0, TOP, -TOP - 1)
    assert assert_detector_equals_the_host_s(image, counts, 4000)[:, fixed.WIDE_A1].any()


def test_each_wide_pulse_starts_on_its_tagged_sample_and_a_sham_gives_none(image):
    with Emulator(image, ramp(6000)) as board:
        words = plan(flash="periodic", count=2, sham=0.5, width_us=5000)
        host = ScriptedHost(board).start(1000, words).run(4.2)
    starts_s, widths_s = np.array(board.pulses).T
    assert starts_s - host.drdy_s(host.tagged(link.TAG_FLASH)) == pytest.approx(
        [5e-7] * 2, abs=5e-7
    )
    assert widths_s == pytest.approx(5e-3, abs=1e-7)
    assert len(host.tagged(link.TAG_SHAM)) == 2
    assert np.array_equal(host.samples.counts[:, 0], np.arange(len(host.indices)))


def test_the_limits_hold_across_the_wrap_of_ticks_us(image):
    words = plan(250, flash="alpha", rule="strict")
    words[trigger.PLAN_INTERVAL] = 0
    with Emulator(image, steady_alpha(250)) as board:
        board.skip_clock(2**30 / 1e6 - 3.5 - WARM_S)
        host = ScriptedHost(board).start(250, words).run(3).send(link.KEEP_ALIVE)
        silent_from_s = board.now_s
        host.run(3.6, silent=True)
    starts_s = np.array([start_s for start_s, _ in board.pulses])
    assert starts_s[0] < 2**30 / 1e6 < starts_s[-1]
    assert 1 <= np.diff(starts_s).min() <= np.diff(starts_s).max() < 1.06
    assert silent_from_s + 0.9 < starts_s[-1] < silent_from_s + 2.01
    assert not host.blocks[-1].state[link.STATE_KIT] & link.KIT_ARMED
    steps_us = np.diff([block.time_us for block in host.blocks]) & link.TIME_MASK
    assert steps_us == pytest.approx(32000, abs=4000)


@pytest.mark.parametrize(("stall_s", "loses"), [(1.0, False), (2.6, True)])
def test_a_short_stall_loses_nothing_and_a_long_one_leaves_an_exact_gap(image, stall_s, loses):
    with Emulator(image, ramp(6000)) as board:
        host = ScriptedHost(board).start().run(0.1)
        board.stalled = True
        host.run(stall_s, silent=True)
        board.stalled = False
        host.run(0.6)
    lost = host.indices[-1] + 1 - len(host.indices)
    assert np.array_equal(host.samples.counts[:, 7], host.indices)
    assert (lost > 0) == loses
    assert host.blocks[-1].state[link.STATE_OVERRUNS] == lost
    assert (host.decoder.skipped_bytes, board.halted) == (0, None)


def test_a_bouncing_button_is_one_press_on_its_first_sample(image):
    buttons = np.zeros(400, np.uint8)
    buttons[[50, 52, 55, *range(57, 120), 123, 126]] = 1
    buttons[200:260] = 2
    with Emulator(image, Playback(np.zeros((400, 8)), buttons=buttons)) as board:
        host = ScriptedHost(board).start().run(0.4)
        assert board.led
    assert host.tagged(link.TAG_BUTTON_1).tolist() == list(range(50, 156))
    assert host.tagged(link.TAG_BUTTON_2)[0] == 200


def test_the_heap_is_locked_so_an_allocation_ends_the_stream_safely_even_mid_flash():
    allocating = """
    def fire(self, tag, width_us):
        Pico.fire(self, tag, width_us)
        time.sleep_ms(2)
        bytearray(8)
    """
    with Emulator(experiment(allocating), Inputs()) as board:
        host = ScriptedHost(board).start(1000, plan(flash="periodic", width_us=5000)).run(0.8)
        assert "MemoryError" in host.faults[0]
        assert not board.capturing
        assert [lit for _, lit in board.edges] == [True, False]
        assert board.pulses[0][1] < 4e-3
        assert host.start().run(0.1).blocks[-1].number < 200  # and it can start again


def test_an_exit_turns_the_flash_off_and_stops_pio_and_dma():
    leaving = """
    def fire(self, tag, width_us):
        Pico.fire(self, tag, width_us)
        time.sleep_ms(2)
        raise self.leave
    leave = SystemExit()
    """
    with Emulator(experiment(leaving), Inputs()) as board:
        host = ScriptedHost(board).start(1000, plan(flash="periodic", width_us=5000))
        while not board.edges:
            host.run(0.004, silent=True)
        host.run(0.02, silent=True)
        assert not board.capturing
        assert board.pulses[0][1] < 4e-3


def test_the_watchdog_ends_a_hang():
    with Emulator(experiment("    def captured(self):\n        time.sleep(60)"), Inputs()) as board:
        ScriptedHost(board).start().run(4.2, silent=True)
    assert board.halted == "watchdog"


@pytest.mark.parametrize(
    ("fault", "words"), [({"wiring": "no chip"}, "No ADS1299"), ({"chip_id": 0x92}, "ID is 0x92")]
)
def test_a_missing_or_wrong_converter_is_reported_in_words(image, fault, words):
    with Emulator(image, Inputs(), **fault) as board:
        answer = ScriptedHost(board).ask(link.CONFIGURE, ads1299.Settings().words())
    assert answer.kind == link.REFUSAL
    assert words in answer.text


def test_a_silent_converter_is_reported_to_the_user(image, tmp_path, zafu_command):
    with Emulator(image, Inputs(), wiring="no drdy") as board, serial_port(board) as port:
        done = zafu_command(
            "record", "--port", port, "--duration", 5, "--out", tmp_path, fails=True
        )
    assert "DRDY" in done.stderr
    assert not any(tmp_path.iterdir())


def test_the_boot_loader_command_reaches_the_boot_rom(image):
    with Emulator(image, Inputs()) as board:
        host = ScriptedHost(board).start()
        assert host.ask(link.BOOT_LOADER).kind == link.ACK
        host.run(0.3)
    assert (board.halted, board.capturing) == ("boot loader", False)
