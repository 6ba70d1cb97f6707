"""A register-level model of the ADS1299 that objects to what its datasheet forbids.

The numbers are taken from the datasheet (SBAS499C) and not from the driver, so that one checks
the other. Times are seconds on the board's clock.
"""

import math

import numpy as np

from zafu.simulator.inputs import FloatArray, Inputs

_CLOCK_HZ = 2.048e6
_RESET_VALUES = bytes([0x3E, 0x96, 0xC0, 0x60, 0x00, *[0x61] * 8, *[0] * 7, 0x0F, 0, 0, 0])
# address: (mask, value) of the bits that must be written as the datasheet shows them
_RESERVED = {
    0x01: (0x98, 0x90),
    0x02: (0xE8, 0xC0),
    0x03: (0x60, 0x60),
    0x04: (0x10, 0x00),
    0x15: (0xDF, 0x00),
    0x16: (0xFF, 0x00),
    0x17: (0xF5, 0x00),
}
_READ_ONLY = (0x00, 0x12, 0x13)
_GAINS = np.array([1, 2, 4, 6, 8, 12, 24])
_LEAD_OFF_A = (6e-9, 24e-9, 6e-6, 24e-6)
_NOISE_UV_AT_250 = np.array([1.08, 0.57, 0.31, 0.23, 0.20, 0.16, 0.14])  # by gain
_MASTOID_OHM, _FILTER_OHM = 221e3, 2e3  # the kit's, on the way to SRB1
_FULL_SCALE = 2**23
_VCAP1_S = 9.8e3 * 100e-6  # the time constant of the band gap's capacitor (figure 25)
_VCAP1_V, _VCAP1_LEAST_V = 1.2, 1.1
_SETTLED = 0.998  # the reference's own accuracy


class DatasheetError(Exception):
    """The driver did something that the datasheet forbids."""


class Chip:
    """The converter, as seen from its pins.

    It is noiseless on its electrode inputs, so that a replay arrives unchanged; shorted inputs
    show the datasheet's noise.
    """

    def __init__(self, inputs: Inputs, *, chip_id: int = 0x3E) -> None:
        self.inputs = inputs
        self.registers = bytearray(_RESET_VALUES)
        self.first_drdy_s: float | None = None
        """When the running conversions began to appear; None while stopped."""
        self._chip_id = chip_id
        self._random = np.random.default_rng(0)
        self._powered_s: float | None = None
        self._held_s: float | None = None
        self._was_reset = False
        self._busy_until_s = 0.0
        self._reference_s: float | None = None
        self._continuous = True
        self._command: list[int] = []
        self._converted = 0

    @property
    def rate_hz(self) -> float:
        """The true sampling rate."""
        return (16000 >> (self.registers[0x01] & 7)) * (1 + self.inputs.clock_error)

    def set_powered(self, on: bool, now_s: float) -> None:
        """Follow the PWDN pin."""
        if not on:
            self._powered_s = self.first_drdy_s = None
            self._was_reset = False
        elif self._powered_s is None:
            self._powered_s = now_s

    def set_reset(self, held: bool, now_s: float) -> None:
        """Follow the RESET pin."""
        if held:
            self._held_s = now_s
            return
        held_s, self._held_s = self._held_s, None
        if held_s is None or self._powered_s is None or held_s < self._powered_s:
            return  # the release that belongs to power-up
        if now_s - held_s < self._clocks(2):
            raise DatasheetError("RESET was low for less than 2 clocks.")
        self._reset(held_s, now_s)

    def deselect(self) -> None:
        """Follow a rising CS, which resets the serial interface."""
        self._command = []

    def next_byte(self) -> int:
        """Return what DOUT will shift out during the next byte."""
        command = self._command
        if len(command) >= 2 and command[0] & 0xE0 == 0x20:
            return self.registers[(command[0] & 0x1F) + len(command) - 2]
        return 0

    def receive(self, byte: int, now_s: float) -> None:
        """Take a byte that DIN has just shifted in."""
        if self._powered_s is None or self._held_s is not None:
            raise DatasheetError("SPI was used while the chip was powered down or in reset.")
        if now_s < self._busy_until_s:
            raise DatasheetError("A command came within 18 clocks of a reset or 4 of SDATAC.")
        if not self._was_reset and byte != 0x06:
            raise DatasheetError("The chip must be reset after power-up.")
        command = self._command
        if command or byte & 0xE0 in (0x20, 0x40):
            self._continue_transfer(byte, now_s)
        elif byte == 0x06:
            self._reset(now_s, now_s)
        elif byte == 0x08:
            self._start(now_s)
        elif byte == 0x0A:
            self.first_drdy_s = None
        elif byte in (0x10, 0x11):
            self._continuous = byte == 0x10
            self._busy_until_s = now_s + self._clocks(0 if self._continuous else 4)
        elif byte not in (0x00, 0x02):
            raise DatasheetError(f"The model does not know opcode 0x{byte:02X}.")

    def exchange(self, data: bytearray, now_s: float) -> None:
        """Make a whole transfer at 1 MHz, replacing the bytes with the reply."""
        for i, byte in enumerate(data):
            data[i] = self.next_byte()
            self.receive(byte, now_s + (i + 1) * 8e-6)
        self.deselect()

    def convert(self, electrodes_uv: FloatArray) -> np.ndarray:
        """Return the next 27-byte frames, for these voltages on the electrodes."""
        if self.first_drdy_s is None or not self._continuous:
            raise DatasheetError("Frames were read without START and RDATAC.")
        count = len(electrodes_uv)
        samples = self._converted + np.arange(count)
        self._converted += count
        settings = np.frombuffer(bytes(self.registers[0x05:0x0D]), np.uint8)
        gain_codes, sources = settings >> 4 & 7, settings & 7
        input_uv = electrodes_uv + self._lead_off_uv(samples)
        if sources.any():
            input_uv = np.where(sources == 0, input_uv, self._internal_uv(samples, settings))
        charged = self._charged(self.first_drdy_s + samples / self.rate_hz)[:, None]
        reference_uv = 1e6 * self.inputs.reference_v * np.where(charged < _SETTLED, charged, 1)
        input_uv = np.where(sources == 5, input_uv * reference_uv / 4.5e6, input_uv)
        counts = np.rint(input_uv * _GAINS[gain_codes] * _FULL_SCALE / reference_uv)
        counts = np.clip(counts, -_FULL_SCALE, _FULL_SCALE - 1) * (settings < 0x80)

        off = 0
        if self.registers[0x17] & 0x02:
            loose = (math.isinf(ohm) << bit for bit, ohm in enumerate(self.inputs.impedance_ohm))
            off = sum(loose) & self.registers[0x0F]
        frames = np.empty((count, 27), np.uint8)
        frames[:, :3] = list((0xC00000 | off << 12).to_bytes(3))
        words = counts.astype(">i4", order="C").view(np.uint8).reshape(count, 8, 4)
        frames[:, 3:] = words[:, :, 1:].reshape(count, 24)
        return frames

    def _charged(self, times_s: FloatArray) -> FloatArray:
        """Return VCAP1, and so the reference, as a fraction of its final value."""
        return -np.expm1(((self._powered_s or 0.0) - times_s) / _VCAP1_S)

    def _clocks(self, count: int) -> float:
        return count / _CLOCK_HZ / (1 + self.inputs.clock_error)

    def _reset(self, began_s: float, now_s: float) -> None:
        if self._powered_s is None or began_s - self._powered_s < self._clocks(2**18):
            raise DatasheetError("The reset came before tPOR, 2^18 clocks after power-up.")
        if _VCAP1_V * self._charged(np.array(began_s)) < _VCAP1_LEAST_V:
            raise DatasheetError("The reset came before VCAP1 had reached 1.1 V.")
        self.registers[:] = _RESET_VALUES
        self.registers[0] = self._chip_id
        self._reference_s = self.first_drdy_s = None
        self._was_reset = self._continuous = True
        self._busy_until_s = now_s + self._clocks(18)

    def _start(self, now_s: float) -> None:
        if self._reference_s is None or now_s - self._reference_s < 0.150:
            raise DatasheetError("START came before the reference had been on for 150 ms.")
        if self.first_drdy_s is None:
            self.first_drdy_s = now_s + 4 / self.rate_hz + self._clocks(9)
            self._converted = 0
            self.inputs.start(self.rate_hz)

    def _continue_transfer(self, byte: int, now_s: float) -> None:
        command = self._command
        command.append(byte)
        if self._continuous:
            raise DatasheetError("Registers were addressed in RDATAC. Send SDATAC first.")
        if len(command) < 2:
            return
        first, count = command[0] & 0x1F, command[1] + 1
        if first + count > len(self.registers):
            raise DatasheetError("The transfer runs past the last register.")
        if len(command) > 2 and command[0] & 0x40:
            self._write(first + len(command) - 3, byte, now_s)
        if len(command) == 2 + count:
            self._command = []

    def _write(self, address: int, value: int, now_s: float) -> None:
        mask, fixed = _RESERVED.get(address, (0, 0))
        forbidden = (
            value & mask != fixed
            or (address == 0x01 and value & 7 == 7)
            or (address == 0x02 and value & 3 == 2)
            or (0x05 <= address <= 0x0C and value >> 4 & 7 == 7)
        )
        if forbidden:
            raise DatasheetError(f"0x{value:02X} is not allowed in register 0x{address:02X}.")
        if address == 0x03:
            value &= 0xFE
            self._reference_s = (self._reference_s or now_s) if value & 0x80 else None
        if address not in _READ_ONLY:
            self.registers[address] = value

    def _lead_off_uv(self, samples: np.ndarray) -> FloatArray:
        """Return what the lead-off current adds. The steady drop is part of the input's offset."""
        driven = np.array([self.registers[0x0F] >> bit & 1 for bit in range(8)])
        ohm = np.minimum(np.add(self.inputs.impedance_ohm, self.inputs.series_ohm), 1e12)
        *gains, reference_gain = self.inputs.lead_off_gains
        driven_ohm = driven * ohm * gains
        if self.registers[0x10] & 1:  # IN1N's current meets the mastoids, which all channels share
            siemens = sum(1 / (_MASTOID_OHM + each) for each in self.inputs.mastoid_ohm)
            driven_ohm += reference_gain * (_FILTER_OHM + 1 / max(siemens, 1e-12))
        size_uv = driven_ohm * _LEAD_OFF_A[self.registers[0x04] >> 2 & 3] * 1e6
        mode = self.registers[0x04] & 3
        if mode == 0:
            return np.where(ohm >= 1e12, size_uv, 0.0)
        rate_hz = 16000 >> (self.registers[0x01] & 7)
        cycles = (7.8125, 31.25, rate_hz / 4)[mode - 1] / rate_hz
        orders = np.arange(1, 40, 2)  # of a square wave, each through the sinc3 filter
        sizes = 4 / np.pi / orders * np.sinc(orders * cycles) ** 3
        wave = np.sin(2 * np.pi * cycles * np.outer(samples + 0.3, orders)) @ sizes
        return np.outer(wave, size_uv)

    def _internal_uv(self, samples: np.ndarray, settings: np.ndarray) -> FloatArray:
        rate_hz = 16000 >> (self.registers[0x01] & 7)
        noise_uv = _NOISE_UV_AT_250[settings >> 4 & 7] * math.sqrt(rate_hz / 250)
        internal_uv = 20 + self._random.standard_normal((len(samples), 8)) * noise_uv
        internal_uv[:, 2:4] += (settings[2:4] & 7 == 3) * 1e6 * self.inputs.digital_supply_v / 4
        config2 = self.registers[0x02]
        if config2 & 0x10:
            hz = _CLOCK_HZ / 2 ** (21 - (config2 & 1))
            low = (config2 & 3 == 3) | (samples * hz / rate_hz % 1 >= 0.5)
            wave_uv = np.where(low, -1875.0, 1875.0) * (2 if config2 & 4 else 1)
            internal_uv += np.outer(wave_uv, settings & 7 == 5)
        return internal_uv
