"""A seeded synthetic sitter on the kit's montage: F3 Fz F4 Cz Pz O1 Oz O2."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import signal

from zafu.simulator.inputs import FloatArray, Inputs, Reading, Responding, Wave

_BACK = (0.0, 0.0, 0.0, 0.0, 0.5, 0.9, 1.0, 0.9)
_FRONT = (0.7, 0.8, 0.7, 1.0, 0.5, 0.0, 0.0, 0.0)
VEP = (
    Wave(0.080, 8.0, 0.013, _BACK),
    Wave(0.120, -12.0, 0.014, _BACK),
    Wave(0.190, 16.0, 0.022, _BACK),
    Wave(0.255, -8.0, 0.020, _BACK),
    Wave(0.315, 6.0, 0.020, _BACK),
    Wave(0.385, -5.0, 0.025, _BACK),
    Wave(0.050, -5.0, 0.010, _FRONT),
    Wave(0.085, 6.0, 0.012, _FRONT),
    Wave(0.125, -13.0, 0.015, _FRONT),
    Wave(0.195, 15.0, 0.024, _FRONT),
    Wave(0.280, -7.0, 0.028, _FRONT),
)

# Occipital, parietal and frontal alpha.
_ALPHA_MAPS = np.array(
    [
        [0.30, 0.35, 0.30, 0.40, 0.60, 0.90, 1.00, 0.90],
        [0.25, 0.30, 0.25, 0.60, 1.00, 0.45, 0.50, 0.45],
        [0.85, 1.00, 0.85, 0.60, 0.30, 0.15, 0.15, 0.15],
    ]
)
_BLINK_MAP = np.array([1.0, 0.95, 1.0, 0.35, 0.15, 0.05, 0.05, 0.05])
_SITES = np.array([(-2, 2), (0, 2), (2, 2), (0, 0), (0, -2), (-1.3, -3.8), (0, -4), (1.3, -3.8)])
_CORNERS_HZ = (0.5, 2.0, 8.0, 32.0)  # equal variance in each makes a 1/f spectrum
_STRETCH_S = 2.0
_PRESS_S = 0.2
_ANSWER_S, _WANDERING_S = 1.5, 14.0


@dataclass(frozen=True)
class Traits:
    """The planted truth. A schedule holds (from_s, value) pairs in rising order."""

    background_uv: float = 7.0
    alpha_hz: float = 10.0
    alpha_uv: float = 30.0
    alpha_shares: tuple[tuple[float, tuple[float, float, float]], ...] = ((0.0, (1.0, 0.0, 0.0)),)
    """Schedule of how often a burst of alpha is occipital, parietal and frontal."""
    blinks_per_minute: float = 3.0
    mains_hz: float = 50.0
    mains_uv: float = 15.0
    offset_mv: float = 20.0
    clock_error: float = 0.002
    heart_bpm: float = 66.0
    tidal: tuple[tuple[float, float], ...] = ((0.0, 0.35),)
    """Schedule of the tidal wave's size, the percussion wave's being 1."""
    vep_gains: tuple[tuple[float, float], ...] = ()
    presses_s: tuple[float, ...] = ()
    """When button 1 is pressed."""
    dip: float = 0.7
    """How much of the alpha is lost from 5 to 1 s before a press."""
    answers: tuple[tuple[float, int], ...] = ()
    """The time of each thought probe, and the button that answers it. Before a 2, alpha dips."""
    phase_depth: float = 0.0
    """The response is this share larger at alpha's peak, and as much smaller at its trough."""
    heart_bpm_changes: tuple[tuple[float, float], ...] = ()
    """Schedule of what is added to ``heart_bpm``."""


def synthetic_subject(seed: int = 0, traits: Traits | None = None) -> Responding:
    """Return a sitter who also answers each flash with ``VEP``."""
    traits = traits or Traits()
    return Responding(Sitter(seed, traits), VEP, traits.vep_gains, traits.phase_depth)


class Sitter(Inputs):
    """Everything but the flash response. The samples do not depend on how they are read."""

    def __init__(self, seed: int, traits: Traits) -> None:
        self.clock_error = traits.clock_error
        self._traits = traits
        self._random = np.random.default_rng(seed)
        self._offsets_uv = self._random.uniform(-1e3, 1e3, 8) * traits.offset_mv
        self._mains_uv = self._random.uniform(0.5, 1.5, 8) * traits.mains_uv
        closeness = np.exp(-np.linalg.norm(_SITES[:, None] - _SITES, axis=-1) / 4)
        self._mixing = np.linalg.cholesky(closeness).T
        self._filter_states = np.zeros((len(_CORNERS_HZ), 1, 8))
        self._rate_hz = 1.0
        self._time_s = 0.0
        self._bursts: list[tuple[float, float, float, float, FloatArray]] = []
        self._next_burst_s = 0.5
        self._blinks_s = [-1.0]
        self._beats_s = [-0.3]
        self._ready = super().read(0)

    def start(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz

    def read(self, count: int) -> Reading:
        ready = self._ready
        while len(ready.pulse) < count:
            more = self._stretch()
            ready = Reading(
                np.concatenate([ready.eeg_uv, more.eeg_uv]),
                np.concatenate([ready.pulse, more.pulse]),
                np.concatenate([ready.buttons, more.buttons]),
            )
        self._ready = Reading(ready.eeg_uv[count:], ready.pulse[count:], ready.buttons[count:])
        return Reading(ready.eeg_uv[:count], ready.pulse[:count], ready.buttons[:count])

    def alpha_degrees(self, time_s: float) -> float | None:
        for start_s, length_s, hz, phase, _ in self._bursts:
            if 0 <= time_s - start_s < length_s:
                return (360 * hz * (time_s - start_s) + math.degrees(phase) - 90) % 360
        return None

    def _stretch(self) -> Reading:
        count = round(_STRETCH_S * self._rate_hz)
        times_s = self._time_s + np.arange(count) / self._rate_hz
        self._time_s += count / self._rate_hz
        mains = np.outer(np.sin(2 * np.pi * self._traits.mains_hz * times_s), self._mains_uv)
        eeg_uv = self._background(count) + self._alpha(times_s) + self._blinks(times_s) + mains
        pressed = np.zeros(count, np.uint8)
        for press_s in self._traits.presses_s:
            pressed[(times_s >= press_s) & (times_s < press_s + _PRESS_S)] = 1
        for probe_s, button in self._traits.answers:
            pressed[np.abs(times_s - probe_s - _ANSWER_S) < _PRESS_S / 2] = button
        return Reading(eeg_uv + self._offsets_uv, self._pulse(times_s), pressed)

    def _background(self, count: int) -> FloatArray:
        total = np.zeros((count, 8))
        for state, corner_hz in zip(self._filter_states, _CORNERS_HZ, strict=True):
            pole = math.exp(-2 * math.pi * corner_hz / self._rate_hz)
            noise = self._random.standard_normal((count, 8))
            part, state[:] = signal.lfilter([math.sqrt(1 - pole**2)], [1, -pole], noise, 0, state)
            total += part
        return total @ self._mixing * self._traits.background_uv / math.sqrt(len(_CORNERS_HZ))

    def _alpha(self, times_s: FloatArray) -> FloatArray:
        traits, random = self._traits, self._random
        while self._next_burst_s <= times_s[-1]:
            start_s, length_s = self._next_burst_s, random.uniform(2.5, 7)
            shares = [value for from_s, value in traits.alpha_shares if from_s <= start_s][-1]
            scalp = _ALPHA_MAPS[random.choice(3, p=np.divide(shares, sum(shares)))]
            size_uv = traits.alpha_uv * random.uniform(0.7, 1.2)
            hz, phase = traits.alpha_hz + random.normal(0, 0.25), random.uniform(0, 2 * np.pi)
            self._bursts.append((start_s, length_s, hz, phase, size_uv * scalp))
            self._next_burst_s += length_s + random.exponential(0.8)
        self._bursts = self._bursts[-3:]
        alpha = np.zeros((len(times_s), 8))
        for start_s, length_s, hz, phase, scalp_uv in self._bursts:
            age_s = times_s - start_s
            envelope = np.sqrt(np.abs(np.sin(np.pi * np.clip(age_s / length_s, 0, 1))))
            alpha += np.outer(envelope * np.sin(2 * np.pi * hz * age_s + phase), scalp_uv)
        for press_s in traits.presses_s:
            inside = np.clip(2 * (2.25 - np.abs(times_s - (press_s - 3))), 0, 1)
            alpha *= (1 - traits.dip * inside)[:, None]
        for probe_s in (probe_s for probe_s, button in traits.answers if button == 2):
            inside = np.clip(_WANDERING_S / 2 - np.abs(times_s - probe_s + _WANDERING_S / 2), 0, 1)
            alpha *= (1 - traits.dip * inside)[:, None]
        return alpha

    def _blinks(self, times_s: FloatArray) -> FloatArray:
        while self._traits.blinks_per_minute and self._blinks_s[-1] < times_s[-1] + 1:
            wait_s = 1 + self._random.exponential(60 / self._traits.blinks_per_minute)
            self._blinks_s = [*self._blinks_s[-4:], self._blinks_s[-1] + wait_s]
        shapes = np.exp(-0.5 * ((times_s[:, None] - self._blinks_s) / 0.07) ** 2)
        return 130 * np.outer(shapes.sum(axis=1), _BLINK_MAP)

    def _pulse(self, times_s: FloatArray) -> np.ndarray:
        while self._beats_s[-1] < times_s[-1] + 0.3:
            breath = 0.04 * math.sin(2 * math.pi * 0.22 * self._beats_s[-1])
            schedule = self._traits.heart_bpm_changes
            changes = [0.0, *(bpm for from_s, bpm in schedule if from_s <= self._beats_s[-1])]
            rate_bpm = self._traits.heart_bpm + changes[-1]
            beat_s = 60 / rate_bpm * (1 + breath + self._random.normal(0, 0.015))
            self._beats_s = [*self._beats_s[-12:], self._beats_s[-1] + beat_s]
        wave = 0.04 * np.sin(2 * np.pi * 0.22 * times_s)
        for beat_s in self._beats_s:
            tidal = [size for from_s, size in self._traits.tidal if from_s <= max(beat_s, 0)][-1]
            # The percussion, tidal and dicrotic waves, and the slow run-off beneath them.
            parts = ((0.11, 1.0, 0.036), (0.235, tidal, 0.04), (0.43, 0.2, 0.05), (0.36, 0.2, 0.2))
            for delay_s, size, width_s in parts:
                wave += size * np.exp(-0.5 * ((times_s - beat_s - delay_s) / width_s) ** 2)
        noise = self._random.normal(0, 30, len(times_s))
        return np.round(20000 + 18000 * wave + noise).astype(np.uint16)
