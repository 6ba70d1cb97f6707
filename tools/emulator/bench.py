"""``make bench-firmware``: what the firmware costs and how exactly it flashes, emulated."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from shared_dsp import design
from shared_dsp.rules import RATES_HZ, RULE_NAMES, STEP_S
from tools.benchmarks import Figure
from tools.benchmarks._phase import picks
from tools.benchmarks.trigger import flash_times_s
from tools.emulator.emulator import Emulator, experiment
from tools.emulator.host import ScriptedHost, plan
from zafu.recording.protocol import STANDARD_WIDTH_US
from zafu.simulator.subject import Sitter, Traits
from zafu_firmware import ads1299, link

_ALPHA = Traits(alpha_uv=60, blinks_per_minute=0)
_LEAST_FLASHES = 20
_REPORT_FREE_RAM = """
    def start(self):
        gc.collect()
        raise RuntimeError(gc.mem_free())
"""


def flashing(image: bytes) -> Iterator[Figure]:
    """Trigger on alpha at 1000 SPS, with every channel, the pulse and keep-alives running."""
    with Emulator(image, Sitter(0, _ALPHA)) as board:
        host = ScriptedHost(board).start(1000, plan(flash="alpha", detect_channel="Oz"))
        began_s, busy_s = board.now_s, board.busy_s
        while len(board.pulses) < _LEAST_FLASHES and board.now_s < 120:
            host.run(1)
        host.run(0.1)
        load = (board.busy_s - busy_s) / (board.now_s - began_s)
    tagged = host.tagged(link.TAG_FLASH)
    starts_s, widths_s = np.array(board.pulses)[: len(tagged)].T
    delays_us = (starts_s - host.drdy_s(tagged)) * 1e6
    # A decision uses the block before the tagged one; a loop that is behind fires nothing.
    latencies_ms = (starts_s - host.drdy_s(tagged // 32 * 32 - 1)) * 1e3
    yield Figure("load_percent", 100 * load, at_most=20)
    yield Figure("flashes", len(tagged), at_least=_LEAST_FLASHES)
    yield Figure("flash_delay_us", delays_us.mean())
    yield Figure("flash_jitter_us", np.ptp(delays_us), at_most=1)
    yield Figure("decision_latency_ms", latencies_ms.max(), at_most=10)
    errors_us = [_width_error_us(image, width_us) for width_us in (1, 5000)]
    errors_us.append(np.abs(widths_s * 1e6 - STANDARD_WIDTH_US).max())
    yield Figure("width_error_us", round(max(errors_us), 3), at_most=0.5)


def aiming(image: bytes) -> Iterator[Figure]:
    """Aim at two phases in turn, and hold each pulse against the host's twin."""
    for rate_hz, seconds in ((1000, 32), (4000, 14), (2000, 8), (500, 8), (250, 8)):
        words = plan(rate_hz, flash="alpha", detect_channel="Oz", phase="peak,trough", sham=0.1)
        with Emulator(image, Sitter(0, _ALPHA)) as board:
            host = ScriptedHost(board).start(rate_hz, words)
            began_s, busy_s = board.now_s, board.busy_s
            host.run(seconds)
        received = len(host.indices)
        twin = picks(host.samples.counts[:, 6], rate_hz, words)
        wanted = np.array([at for at, tag, *_ in twin if tag == link.TAG_FLASH and at < received])
        starts_s = np.array(
            [s for s, _ in board.pulses if s < host.drdy_s(host.indices)[-1] + 1e-5]
        )
        same = np.array_equal(host.tagged(link.TAG_FLASH), wanted) and len(starts_s) == len(wanted)
        delays_us = (starts_s - host.drdy_s(wanted)) * 1e6 if same else np.array([np.inf, 0])
        load = 100 * (board.busy_s - busy_s) / (board.now_s - began_s)
        late = sum(block.state[link.STATE_KIT] & link.KIT_LATE > 0 for block in host.blocks)
        name = f"phase_{rate_hz}_sps"
        yield Figure(f"{name}_load_percent", load, at_most=20 if rate_hz == 1000 else None)
        yield Figure(f"{name}_lost_or_late", host.indices[-1] + 1 - received + late, at_most=0)
        yield Figure(f"{name}_flashes", len(wanted), at_least=3)
        yield Figure(f"{name}_off_the_twins_sample", int((np.abs(delays_us) > 2).sum()), at_most=0)
        yield Figure(f"{name}_jitter_us", np.ptp(delays_us), at_most=1)


def _width_error_us(image: bytes, width_us: int) -> float:
    with Emulator(image, Sitter(0, _ALPHA)) as board:
        ScriptedHost(board).start(1000, plan(flash="periodic", width_us=width_us)).run(0.8)
    return abs(board.pulses[0][1] * 1e6 - width_us)


def throughput(image: bytes) -> Iterator[Figure]:
    """Find the highest rate at which nothing is lost and no backlog builds up."""
    for rate_hz in RATES_HZ[::-1]:
        with Emulator(image, Sitter(0, _ALPHA)) as board:
            host = ScriptedHost(board).start(rate_hz, plan(rate_hz, flash="alpha"))
            began_s, busy_s = board.now_s, board.busy_s
            host.run(4)
        whole = np.array_equal(host.indices, np.arange(len(host.indices)))
        if whole and board.now_s - host.drdy_s(host.indices)[-1] < 2 * STEP_S:
            yield Figure("max_lossless_sps", rate_hz, at_least=4000)
            yield Figure(
                "load_percent_at_max_rate", 100 * (board.busy_s - busy_s) / (board.now_s - began_s)
            )
            return
    yield Figure("max_lossless_sps", 0, at_least=4000)


def memory() -> Iterator[Figure]:
    """Ask the same modules, under another ``main.py``, what is free as the stream starts."""
    with Emulator(experiment(_REPORT_FREE_RAM), Sitter(0, _ALPHA)) as board:
        host = ScriptedHost(board)
        host.ask(link.CONFIGURE, ads1299.Settings(4000).words())
        host.send(link.START).run(0.2)
    yield Figure("free_ram_bytes", int("".join(filter(str.isdigit, host.faults[0]))))


def reaction() -> Iterator[Figure]:
    """Time the fixed-point detector on the host, from the sudden start of a 20 uV burst."""
    wide_s, narrow_s = design.detector_delays_s(1000)
    yield Figure("filter_delay_f1_ms", wide_s * 1e3)
    yield Figure("filter_delay_f2_ms", narrow_s * 1e3)
    yield Figure("step_ms", STEP_S * 1e3)
    yield Figure("published_step_ms", 500)
    times_s = np.arange(6000) / 1000
    for rule in RULE_NAMES:
        waits_s = []
        for seed in range(40):
            sitter = Sitter(seed, Traits(alpha_uv=0, blinks_per_minute=0))
            sitter.start(1000)
            onset_s = 3 + 0.512 * seed / 40
            burst_uv = 20 * np.sin(2 * np.pi * 10 * (times_s - onset_s)) * (times_s > onset_s)
            flashes_s = flash_times_s(sitter.read(6000).eeg_uv[:, 6] + burst_uv, rule)
            waits_s.append(min(flashes_s[flashes_s > onset_s], default=np.inf) - onset_s)
        yield Figure(f"onset_to_flash_{rule}_ms", float(np.median(waits_s)) * 1e3)


def main(image_file: Path, out: Path) -> int:
    image = image_file.read_bytes()
    figures = [*flashing(image), *throughput(image), *aiming(image), *memory(), *reaction()]
    print("Emulated at 125 MHz", *figures, sep="\n  ")
    values = {figure.name: round(float(figure.value), 3) for figure in figures}
    out.write_text(json.dumps({"emulated": True, **values}, indent=2) + "\n")
    return 0 if all(figure.met for figure in figures) else 1


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:3])))
