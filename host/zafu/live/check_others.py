"""The self-test of another maker's amplifier, which can only be listened to."""

from collections.abc import Iterator

import numpy as np

from zafu.live.check import NO_PULSE, Finding, pulse_finding, reference_finding
from zafu.recording import contact
from zafu.sessions.frames import Frame, unpack
from zafu.sessions.session import MONTAGE, MOST_DRIFT
from zafu.sources.amplifier import Amplifier, Layout
from zafu_firmware import link

_LISTEN_S = 5.0
_PULSE_S = 10.0
_UNTESTED = {
    "Scale": "no test signal",
    "Supply": "no reading of its supply",
    "Noise": "no way to short its inputs",
    "Impedance": "no test current, so use its maker's program",
}


def check_amplifier(amplifier: Amplifier) -> Iterator[Finding]:
    """Listen for some seconds, and judge the stream, each channel and any pulse."""
    layout = amplifier.prepare(250, 24, MONTAGE)
    rate_hz, count = layout.rate_hz, len(layout.channels)
    text = f"{amplifier.board}, {count} channels at {rate_hz:g} Hz"
    yield Finding("Source", text, " ".join(amplifier.take_warnings()))
    for name, lack in _UNTESTED.items():
        yield Finding(name, f"this source gives Zafu {lack}", tested=False)
    amplifier.begin()
    frames: list[Frame] = []
    while not frames or frames[-1].number < (_PULSE_S if layout.has_pulse else _LISTEN_S) * rate_hz:
        frames += amplifier.take()
    amplifier.end()
    yield _clock(frames, layout)
    yield _loss(frames, layout)
    samples = unpack(frames)
    if not samples.sound.any():
        yield Finding("Signal", "none of the values is a number", "Restart the sender.")
        return
    reference = reference_finding(samples, layout)
    for name, state in zip(layout.channels, contact.electrode_states(samples, layout), strict=True):
        mains_uv = (reference.mains_uv or {})[name]
        text = f"{state}, with {mains_uv:.0f} µV of mains"
        yield Finding(name, text, contact.CURES.get(state, ""), channel=True)
    yield reference
    yield pulse_finding(samples, rate_hz) if layout.has_pulse else NO_PULSE


def _clock(frames: list[Frame], layout: Layout) -> Finding:
    half = (link.TIME_MASK + 1) // 2  # a stamp may also step back
    steps_us = (np.diff([frame.time_us for frame in frames]) + half & link.TIME_MASK) - half
    ends = [frame.number + frame.sample_count for frame in frames]
    times_us = np.append(0, np.cumsum(steps_us))
    line = np.polyfit(ends, times_us, 1)
    error, stray_ms = (
        1e6 / line[0] / layout.rate_hz - 1,
        np.std(times_us - np.polyval(line, ends)) / 1e3,
    )
    wrong = abs(error) > MOST_DRIFT + stray_ms / 1e3
    return Finding(
        "Sample clock",
        f"{error:+.2%} from nominal, and its stamps stray by {stray_ms:.1f} ms",
        "It does not send at the rate that it states. Check its settings." if wrong else "",
        float(error),
    )


def _loss(frames: list[Frame], layout: Layout) -> Finding:
    total = frames[-1].number + frames[-1].sample_count
    lost = total - sum(frame.sample_count for frame in frames)
    cure = "Bring its receiver nearer, and away from other radios and USB 3 ports." if lost else ""
    text = f"{lost} of {total} samples, by its {layout.facts['timing']['loss_found_by']}"
    return Finding("Loss", text, cure, lost)
