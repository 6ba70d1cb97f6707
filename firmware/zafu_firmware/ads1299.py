"""The ADS1299 driver, after TI's datasheet SBAS499C. The bus is passed in."""

import sys

if sys.implementation.name != "micropython":
    from shared_dsp.viper import const

CHANNELS = const(8)
FRAME_BYTES = const(27)
RATES = (16000, 8000, 4000, 2000, 1000, 500, 250)  # by the value of CONFIG1's DR field
GAINS = (1, 2, 4, 6, 8, 12, 24)
LEAD_OFF_NA = (6, 24)  # the chip's 6 and 24 uA exceed the limit for current into a person
SERIES_OHM = 112_000  # in each of the kit's leads, to limit a fault's current
REFERENCE_OHM = 112_500  # both mastoids' leads side by side, and their filter
DELAY_SAMPLES = 1.5  # of the sinc3 filter

_START = const(0x08)
_STOP = const(0x0A)
_RDATAC = const(0x10)
_SDATAC = const(0x11)
_RREG = const(0x20)
_WREG = const(0x40)

ID = const(0x00)
CONFIG1 = const(0x01)
CONFIG2 = const(0x02)
CONFIG3 = const(0x03)
LOFF = const(0x04)
CH1SET = const(0x05)
BIAS_SENSP = const(0x0D)
BIAS_SENSN = const(0x0E)
LOFF_SENSP = const(0x0F)
LOFF_SENSN = const(0x10)
LOFF_FLIP = const(0x11)
MISC1 = const(0x15)
CONFIG4 = const(0x17)
REGISTERS = const(24)

INPUT_ELECTRODE = const(0)
INPUT_SHORTED = const(1)
INPUT_SUPPLY = const(3)  # channels 3 and 4 then read a quarter of the digital supply
INPUT_TEST_SIGNAL = const(5)

LEAD_OFF_DC = const(0)
LEAD_OFF_31_HZ = const(2)
LEAD_OFF_REFERENCE = const(0x100)  # in a lead-off mask: IN1N, which the kit joins to SRB1

_ID_MASK = const(0x1F)  # the other bits are the revision
_ID_8_CHANNELS = const(0x1E)
_CONFIG1_FIXED = const(0x90)
_CONFIG2_FIXED = const(0xC0)
_INTERNAL_TEST_SIGNAL = const(0x10)
_REFERENCE_ON = const(0xE0)
_BIAS_ON = const(0x0C)
_BIAS_STAT = const(0x01)
_SRB1 = const(0x20)
_COMPARATORS_ON = const(0x02)

# VCAP1's 100 uF charges through 9.8 kOhm: in 2.4 s to the 1.1 V that a reset needs, and in 6.1 s
# to the reference's own 0.2 %. These allow for a capacitor that is a fifth larger.
POWER_ON_MS = const(3000)
SETTLED_MS = const(7300)
_REFERENCE_MS = const(150)


class ChipError(Exception):
    """The converter is missing or does not do as told. The message is for the user."""


class Bus:
    """What the driver needs of a board: SPI mode 1 at 2 MHz or less, and two pins."""

    def exchange(self, data: bytearray) -> None:
        """Send the bytes under one chip select, and replace them with the reply."""
        raise NotImplementedError

    def set_powered(self, on: bool) -> None:
        """Drive the PWDN pin."""
        raise NotImplementedError

    def set_reset(self, held: bool) -> None:
        """Hold or release the RESET pin."""
        raise NotImplementedError

    def sleep_ms(self, duration: int) -> None:
        """Wait for at least this long."""
        raise NotImplementedError


class Settings:
    """How to convert. ``bias`` and ``lead_off`` have one bit for each channel."""

    def __init__(
        self,
        rate: int = 1000,
        gain: int = 24,
        source: int = INPUT_ELECTRODE,
        bias: int = 0xFF,
        srb1: int = 1,
        lead_off: int = 0xFF,
        lead_off_na: int = 6,
        lead_off_mode: int = LEAD_OFF_DC,
    ) -> None:
        _require("rate", rate, RATES)
        _require("gain", gain, GAINS)
        _require("input", source, (INPUT_ELECTRODE, INPUT_SHORTED, INPUT_SUPPLY, INPUT_TEST_SIGNAL))
        _require("lead-off mode", lead_off_mode, (LEAD_OFF_DC, LEAD_OFF_31_HZ))
        if lead_off_na not in LEAD_OFF_NA:
            raise ValueError(f"A lead-off current of {lead_off_na} nA is unsafe. Use 6 or 24.")
        self.rate = rate
        self.gain = gain
        self.source = source
        self.bias = bias & 0xFF
        self.srb1 = srb1
        self.lead_off = lead_off & (0xFF | LEAD_OFF_REFERENCE)
        self.lead_off_na = lead_off_na
        self.lead_off_mode = lead_off_mode

    def words(self) -> "list[int]":
        """Return the constructor's arguments, as the link carries them."""
        conversion = [self.rate, self.gain, self.source, self.bias, self.srb1]
        return conversion + [self.lead_off, self.lead_off_na, self.lead_off_mode]  # noqa: RUF005

    def registers(self) -> "dict[int, int]":
        """Return the value for each register that these settings decide."""
        testing = self.source == INPUT_TEST_SIGNAL
        comparing = self.lead_off and self.lead_off_mode == LEAD_OFF_DC
        values = {
            CONFIG1: _CONFIG1_FIXED | RATES.index(self.rate),
            CONFIG2: _CONFIG2_FIXED | (_INTERNAL_TEST_SIGNAL if testing else 0),
            CONFIG3: _REFERENCE_ON | (_BIAS_ON if self.bias else 0),
            LOFF: LEAD_OFF_NA.index(self.lead_off_na) << 2 | self.lead_off_mode,
            BIAS_SENSP: self.bias,
            BIAS_SENSN: self.bias,
            LOFF_SENSP: self.lead_off & 0xFF,
            LOFF_SENSN: self.lead_off >> 8,
            LOFF_FLIP: 0,
            MISC1: _SRB1 if self.srb1 else 0,
            CONFIG4: _COMPARATORS_ON if comparing else 0,
        }
        for channel in range(CHANNELS):
            values[CH1SET + channel] = GAINS.index(self.gain) << 4 | self.source
        return values


def _require(name: str, value: int, allowed: "tuple[int, ...]") -> None:
    if value not in allowed:
        raise ValueError(f"The ADS1299 has no {name} {value}. Use one of {allowed}.")


def uv_per_count(gain: int) -> float:
    """Return the size of one count with the internal 4.5 V reference."""
    return 4.5e6 / gain / (1 << 23)


class ADS1299:
    """Call ``power_up``, ``configure`` and ``start``. The board then reads a frame on each DRDY."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus

    def power_up(self, powered_ms: int = 0) -> None:
        """Bring a chip that has had power for so long to a known state, and check its ID."""
        bus = self._bus
        bus.set_powered(True)
        bus.set_reset(False)
        bus.sleep_ms(max(POWER_ON_MS - powered_ms, 1))
        bus.set_reset(True)
        bus.sleep_ms(1)
        bus.set_reset(False)
        bus.sleep_ms(1)
        self._command(_SDATAC)  # the chip wakes in RDATAC, where it ignores register reads
        chip_id = self.read_registers()[ID]
        if chip_id in (0x00, 0xFF):
            raise ChipError("No ADS1299 answers. Check its power and its SPI wires.")
        if chip_id & _ID_MASK != _ID_8_CHANNELS:
            raise ChipError(
                f"The converter's ID is 0x{chip_id:02X}, which is not an 8-channel ADS1299."
                " Check the part and its SPI wires."
            )
        self._write(CONFIG3, _REFERENCE_ON)
        bus.sleep_ms(_REFERENCE_MS)

    def configure(self, settings: Settings) -> bytearray:
        """Write the settings, verify them, and return all registers as read back."""
        wanted = settings.registers()
        for address in sorted(wanted):
            self._write(address, wanted[address])
        found = self.read_registers()
        for address in sorted(wanted):
            read_only = _BIAS_STAT if address == CONFIG3 else 0
            if found[address] & ~read_only != wanted[address]:
                raise ChipError(
                    f"ADS1299 register 0x{address:02X} reads 0x{found[address]:02X} after"
                    f" writing 0x{wanted[address]:02X}. Check its supply and its SPI wires."
                )
        return found

    def read_registers(self) -> bytearray:
        """Return all 24 registers. The chip must be stopped."""
        data = bytearray(2 + REGISTERS)
        data[0] = _RREG
        data[1] = REGISTERS - 1
        self._bus.exchange(data)
        return data[2:]

    def start(self) -> None:
        """Convert continuously."""
        # One transfer, so that RDATAC is decoded long before the first DRDY.
        self._bus.exchange(bytearray([_START, _RDATAC]))

    def stop(self) -> None:
        """Stop converting, and open the registers again."""
        self._command(_SDATAC)
        self._command(_STOP)

    def _command(self, opcode: int) -> None:
        self._bus.exchange(bytearray([opcode]))
        self._bus.sleep_ms(1)

    def _write(self, address: int, value: int) -> None:
        self._bus.exchange(bytearray([_WREG | address, 0, value]))
