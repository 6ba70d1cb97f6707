"""What is wired to a simulated kit: electrodes, a pulse sensor and two buttons."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zafu_firmware import ads1299

FloatArray = NDArray[np.floating]


@dataclass
class Reading:
    """A stretch of every input; the first axis is time."""

    eeg_uv: FloatArray
    pulse: NDArray[np.uint16]
    buttons: NDArray[np.uint8]
    """Bit 0 is button 1, and bit 1 is button 2."""


class Inputs:
    """Silence on well-placed electrodes. Subclasses put signals on them."""

    clock_error = 0.0
    """How much too fast the converter's oscillator runs, as a fraction."""
    impedance_ohm: tuple[float, ...] = (10e3,) * ads1299.CHANNELS
    """Infinite for an electrode that has come off."""
    series_ohm = ads1299.SERIES_OHM
    mastoid_ohm = (10e3, 10e3)
    lead_off_gains: tuple[float, ...] = (1.0,) * (ads1299.CHANNELS + 1)
    """Each input's lead-off current over its nominal value, and last that of IN1N."""
    reference_v = 4.5
    """The converter's own reference, once it has settled."""
    digital_supply_v = 3.3

    def start(self, rate_hz: float) -> None:
        """Begin, or go on, at this true sampling rate."""

    def read(self, count: int) -> Reading:
        """Return the next samples."""
        return Reading(
            np.zeros((count, ads1299.CHANNELS)),
            np.zeros(count, np.uint16),
            np.zeros(count, np.uint8),
        )

    def flash(self) -> None:
        """See a flash on the DRDY edge of the next sample."""

    def alpha_degrees(self, time_s: float) -> float | None:
        """Return the phase of planted alpha at about the present time, if there is any."""
        return None


class Playback(Inputs):
    """Plays arrays that are already at the kit's rate, with nothing added, and then holds."""

    def __init__(
        self,
        eeg_uv: NDArray[np.floating],
        pulse: NDArray[np.uint16] | None = None,
        buttons: NDArray[np.uint8] | None = None,
    ) -> None:
        self.has_pulse = pulse is not None
        self._eeg_uv = eeg_uv
        self._pulse = pulse
        self._buttons = buttons
        self._at = 0

    def read(self, count: int) -> Reading:
        reading = super().read(count)
        rows = np.minimum(np.arange(self._at, self._at + count), len(self._eeg_uv) - 1)
        self._at += count
        reading.eeg_uv[:, : self._eeg_uv.shape[1]] = self._eeg_uv[rows]
        if self._pulse is not None:
            reading.pulse = self._pulse[rows]
        if self._buttons is not None:
            reading.buttons = self._buttons[rows]
        return reading


@dataclass(frozen=True)
class Wave:
    """One Gaussian wave of an evoked response."""

    latency_s: float
    amplitude_uv: float
    width_s: float
    weights: tuple[float, ...] = (1.0,) * ads1299.CHANNELS


class Responding(Inputs):
    """Adds a known response to other inputs after each real flash.

    ``gains`` holds (from_s, gain) pairs in rising order, to plant a change between sections.
    It is ``phase_depth`` larger at alpha's peak, and as much smaller at its trough.
    """

    def __init__(
        self,
        base: Inputs,
        waves: tuple[Wave, ...],
        gains: tuple[tuple[float, float], ...] = (),
        phase_depth: float = 0.0,
    ) -> None:
        self._phase_depth = phase_depth
        self.clock_error = base.clock_error
        self.impedance_ohm = base.impedance_ohm
        self._base = base
        self._waves = waves
        self._gains = gains
        self._rate_hz = 1.0
        self._time_s = 0.0
        self._due_uv: FloatArray = np.zeros((0, ads1299.CHANNELS))

    def response_uv(self, times_s: FloatArray) -> FloatArray:
        """Return the planted response at these times after the flash, times by channels."""
        response = np.zeros((len(times_s), ads1299.CHANNELS))
        for wave in self._waves:
            shape = np.exp(-0.5 * ((times_s - wave.latency_s) / wave.width_s) ** 2)
            response += wave.amplitude_uv * np.outer(shape, wave.weights)
        return response

    def start(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._base.start(rate_hz)

    def flash(self) -> None:
        gain = next((gain for from_s, gain in self._gains[::-1] if from_s <= self._time_s), 1.0)
        degrees = self._base.alpha_degrees(self._time_s + ads1299.DELAY_SAMPLES / self._rate_hz)
        if degrees is not None:
            gain *= 1 + self._phase_depth * math.cos(math.radians(degrees))
        samples = np.arange(math.floor(0.9 * self._rate_hz))
        # The converter's output lags the scalp.
        self._due_uv = gain * self.response_uv((samples - ads1299.DELAY_SAMPLES) / self._rate_hz)

    def read(self, count: int) -> Reading:
        reading = self._base.read(count)
        due, self._due_uv = self._due_uv[:count], self._due_uv[count:]
        reading.eeg_uv[: len(due)] += due
        self._time_s += count / self._rate_hz
        return reading
