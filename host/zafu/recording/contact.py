"""Judging the electrodes, the reference among them, from the last second or two."""

import numpy as np
from numpy.typing import NDArray

from zafu.recording.protocol import Section
from zafu.sessions.frames import Frame, Samples, unpack
from zafu.sources.amplifier import Layout
from zafu.wording import listed

MOST_MAINS_UV = 200.0
_FLAT_UV = 1.0
_RAILED = 0.9
_SHARED = 0.75  # of the channels, for a fault to be the reference's
_WINDOW_S = 2.0
_STATES = {"off": "off the scalp", "railed": "railed", "flat": "flat", "mains": "full of mains"}
CURES = {
    "off": "Put it on, and check its lead.",
    "railed": "Press it on, add gel, and check its lead.",
    "flat": "It gives no signal. Check its plug, and that no gel joins it to the reference.",
    "mains": "Part the hair, add gel, and keep its lead with the others.",
    "noisy": "Ask the sitter to be still, and tape its lead.",
}
_CURE = "Check the reference and the bias electrodes, and move away from mains cables."


def microvolts(samples: Samples, layout: Layout) -> NDArray[np.float64]:
    """Return channels by samples, holding the last sound value over a garbled one."""
    counts = samples.counts
    if not samples.sound.all():
        places = np.where(samples.sound, np.arange(len(counts)), samples.sound.argmax())
        counts = counts[np.maximum.accumulate(places)]
    return np.nan_to_num(counts.T * np.float64(layout.uv_per_count), False, 0, 0, 0)


def mains_uv(eeg_uv: NDArray[np.float64], rate_hz: float) -> NDArray[np.float64]:
    """Return each channel's amplitude at 50 or 60 Hz, give or take the converter's clock."""
    window = np.hanning(eeg_uv.shape[1])
    hz = np.fft.rfftfreq(len(window), 1 / rate_hz)
    power = np.abs(np.fft.rfft((eeg_uv - eeg_uv.mean(axis=1, keepdims=True)) * window)) ** 2
    bands = [power[:, np.abs(hz - mains_hz) <= 3].sum(axis=1) for mains_hz in (50, 60)]
    return np.sqrt(4 * np.maximum(*bands) / max(len(window) * (window @ window), 1))


def electrode_states(samples: Samples, layout: Layout) -> list[str]:
    """Return ``off``, ``railed``, ``flat``, ``mains`` or ``good`` for each channel."""
    eeg_uv = microvolts(samples, layout)
    flags = int(np.bitwise_or.reduce(samples.lead_off[samples.sound]))
    off = np.array([flags >> bit & 1 for bit in range(len(eeg_uv))], bool)
    railed = (np.abs(eeg_uv) > _RAILED * (layout.full_scale_uv or np.inf)).mean(axis=1) > 0.25
    hum = mains_uv(eeg_uv, layout.rate_hz) > MOST_MAINS_UV
    faults = [off, railed, np.ptp(eeg_uv, axis=1) < _FLAT_UV, hum]
    return np.select(faults, list(_STATES), "good").tolist()


def reference_fault(states: list[str]) -> str | None:
    """Return the cure if most channels share a fault. Only the self-test drives this lead."""
    live = [state for state in states if state != "flat"]
    spoilt = sum(state in ("off", "railed", "mains") for state in live)
    if len(live) < 2 or spoilt < _SHARED * len(live):
        return None
    return f"Most channels are {_STATES[max(_STATES, key=live.count)]} at once. {_CURE}"


class ContactWatch:
    """Warns when a channel fails, and when the one that triggers the flash is of no use."""

    def __init__(self, layout: Layout) -> None:
        self.failing: tuple[str, ...] = ()
        self._layout = layout
        self._frames: list[Frame] = []
        self._count = 0
        self._good: set[str] = set()
        self._told: set[object] = set()

    def follow(self, frame: Frame, section: Section) -> list[str]:
        """Take a frame. Each fault is told once in a section."""
        self._frames.append(frame)
        self._count += frame.sample_count
        if self._count < _WINDOW_S * self._layout.rate_hz:
            return []
        samples, self._frames, self._count = unpack(self._frames), [], 0
        if not samples.sound.any():
            return []
        pairs = zip(self._layout.channels, electrode_states(samples, self._layout), strict=True)
        states = {name: state for name, state in pairs if not name.startswith("unused")}
        self.failing = tuple(name for name, state in states.items() if state != "good")
        self._good.update(states.keys() - set(self.failing))
        warnings = []
        for name in self.failing if section.flash not in ("off", "periodic") else ():
            if name.lower() == section.detect_channel.lower() and self._new(section, name, True):
                self._new(section, name)
                warnings.append(
                    f"{name}, which triggers the flash, is {_STATES[states[name]]}, so flashes"
                    " may not come. Check its electrode."
                )
        if fault := reference_fault(list(states.values())):
            return warnings + [fault] * self._new(section)
        failed = [name for name in self.failing if name in self._good and self._new(section, name)]
        if failed:
            names = listed([f"{name} ({_STATES[states[name]]})" for name in failed])
            warnings.append(f"The signal has failed on {names}. Check the contact.")
        return warnings

    def _new(self, *fault: object) -> bool:
        new = fault not in self._told
        self._told.add(fault)
        return new
