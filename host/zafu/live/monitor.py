"""What the live page shows. The recorder only appends; the work is done when a page asks."""

import collections
import threading
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from shared_dsp import fixed
from shared_dsp.rules import STEP_S
from zafu.analyses.rhythms import RhythmStream
from zafu.recording import contact
from zafu.recording.protocol import Protocol
from zafu.recording.status import Observer
from zafu.sessions.frames import Frame, Samples, unpack
from zafu.sources.amplifier import Layout
from zafu.sources.kit import kit_layout

SHOWN_S = 4.0
_KEPT_S = 6.0  # the filters settle in the part that is not shown
_DRAWN_HZ = 125
_STALE_S = 1.0
_NOISY_UV = 400.0
_JUDGED_S = 1.0
_MOST_FINE = 32  # channels; more are drawn at half the rate
_SPECTRUM_S, _HIGHEST_HZ = 2.0, 65.0
_MOST_INTERPRETED = 16  # channels; more would not keep up on a Pi


class Monitor(Observer):
    """The last few seconds of a stream."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self.warnings: collections.deque[str] = collections.deque(maxlen=3)
        self._lock = threading.Lock()
        self.begin(kit_layout(protocol.rate_hz, protocol.gain, protocol.channels))

    def begin(self, layout: Layout) -> None:
        count, rate_hz = len(layout.channels), layout.rate_hz
        with self._lock:
            self.layout = layout
            self._frames: collections.deque[tuple[int, Frame]] = collections.deque()
            self._arrived = (0.0, 0)
            self._spread = np.arange(0, count, -(-count // _MOST_INTERPRETED))
            self._rhythms = RhythmStream(len(self._spread), rate_hz)
            edges_hz = [1, min(30, 0.45 * rate_hz)]
            self._band = signal.butter(4, edges_hz, "bandpass", fs=rate_hz, output="sos")
            self._interpreted = -1
            self._view: dict[str, Any] = {}

    def samples(self, start: int, frame: Frame) -> None:
        self._frames.append((start, frame))
        while self._frames[0][0] < start - _KEPT_S * self.layout.rate_hz:
            self._frames.popleft()
        self._arrived = (time.monotonic(), start + frame.sample_count)

    def warning(self, text: str) -> None:
        self.warnings.append(text)

    def sample_time_s(self) -> float:
        """Return the present moment on the sample clock."""
        arrived_s, end = self._arrived
        return end / self.layout.rate_hz + min(time.monotonic() - arrived_s, _STALE_S)

    def view(self) -> dict[str, Any] | None:
        """Return the signals for the page, or None if there are no fresh ones."""
        with self._lock:  # several pages share one piece of work
            frames, (arrived_s, end) = list(self._frames.copy()), self._arrived
            short = not frames or end - frames[0][0] < 8 * STEP_S * self.layout.rate_hz
            if short or time.monotonic() - arrived_s > _STALE_S:
                return None
            if fresh := [frame for start, frame in frames if start > self._interpreted]:
                self._interpreted = frames[-1][0]
                self._rhythms.push(contact.microvolts(unpack(fresh), self.layout)[self._spread])
                judged = [
                    f for start, f in frames if start >= end - _JUDGED_S * self.layout.rate_hz
                ]
                self._view = self._drawn([frame for _, frame in frames], judged or fresh)
            return self._view

    def electrodes(self) -> dict[str, str] | None:
        """Return each electrode's state over the last second, with none of the work of drawing."""
        frames, (arrived_s, end), layout = list(self._frames.copy()), self._arrived, self.layout
        judged = [frame for start, frame in frames if start >= end - _JUDGED_S * layout.rate_hz]
        if len(judged) < 2 or time.monotonic() - arrived_s > _STALE_S:
            return None
        return dict(zip(layout.channels, _states(unpack(judged), layout), strict=True))

    def _drawn(self, frames: list[Frame], judged: list[Frame]) -> dict[str, Any]:
        samples, layout = unpack(frames), self.layout
        eeg_uv = contact.microvolts(samples, layout)
        drawn_hz = _DRAWN_HZ / (1 + (len(eeg_uv) > _MOST_FINE))
        step = max(int(layout.rate_hz // drawn_hz), 1)
        shown = slice(-round(SHOWN_S * layout.rate_hz), None, step)
        traces_uv = signal.sosfilt(self._band, eeg_uv - eeg_uv[:, :1])[:, shown]
        sizes_uv = np.ptp(traces_uv[:, -round(layout.rate_hz / step) :], axis=1)
        latest = unpack(judged)
        found = _states(latest, layout)
        mains_uv = contact.mains_uv(contact.microvolts(latest, layout), layout.rate_hz)
        states = np.where((np.array(found) == "good") & (sizes_uv > _NOISY_UV), "noisy", found)
        shares = self._rhythms.shares_percent()
        good = states[self._spread] == "good"
        present = bool(frames[-1].state[fixed.FLAGS] & fixed.PRESENT)
        return {
            "channels": layout.channels,
            "electrodes": states.tolist(),
            "cures": {state: contact.CURES[state] for state in set(states.tolist()) - {"good"}},
            "mains_uv": mains_uv.round().tolist(),
            "spectrum": _spectrum(eeg_uv[states == "good"], layout.rate_hz),
            "reference": contact.reference_fault(found),
            "traces_uv": np.round(traces_uv.clip(-1e6, 1e6)).astype(int).tolist(),
            "pulse": np.nan_to_num(samples.pulse[shown]).tolist() if layout.has_pulse else [],
            "points": round(SHOWN_S * layout.rate_hz / step),
            "alpha": present if layout.has_detector else None,
            "rhythms": {
                name: round(float(np.nan_to_num(percent[good]).mean())) if good.any() else 0
                for name, percent in shares.items()
            },
        }


def _states(samples: Samples, layout: Layout) -> list[str]:
    if not samples.sound.any():
        return ["flat"] * len(layout.channels)
    return list(contact.electrode_states(samples, layout))


def _spectrum(eeg_uv: NDArray[np.float64], rate_hz: float) -> dict[str, list[float]] | None:
    """Return the mean of these channels' Welch spectra, in decibels over 1 uV^2/Hz."""
    length = round(_SPECTRUM_S * rate_hz)
    if not len(eeg_uv) or eeg_uv.shape[1] < length:
        return None
    hz, density = signal.welch(eeg_uv, rate_hz, nperseg=length)
    shown = (hz >= 1) & (hz <= _HIGHEST_HZ)
    decibels = 10 * np.log10(density.mean(axis=0)[shown] + 1e-9)
    return {"hz": hz[shown].round(2).tolist(), "db": decibels.round(1).tolist()}
