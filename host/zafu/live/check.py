"""The self-test: everything that can be wrong before a sitting, each with its cure."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from zafu import __version__
from zafu.analyses.pulse import judge_sphygmogram
from zafu.errors import ZafuError
from zafu.live import calibration
from zafu.numerics.impedance import impedance_ohm
from zafu.recording import computer, contact
from zafu.sessions.frames import Frame, Samples, unpack
from zafu.sessions.session import MONTAGE, hours_of_room
from zafu.sources.amplifier import Layout, LinkError
from zafu.sources.kit import Kit, kit_layout
from zafu.wording import listed
from zafu_firmware import ads1299, link

_RATE_HZ = 250
_UV = ads1299.uv_per_count(24)
_TEST_SIGNAL_UV = 1875.0
_SCALE_TOLERANCE = 0.05
_MOST_NOISE_UV = 0.5  # the datasheet's is 0.14
_MOST_OHM = 50e3
# Over both mastoids at 50 kOhm, and under one alone, with the current 20 % high or low.
_MOST_REFERENCE_OHM = 172e3
_RAILED = 0.9 * 2**23
_SETTLING = 32  # samples
_CLOCK_TOLERANCE = 0.025
_SUPPLY_V = 3.3


@dataclass(frozen=True)
class Finding:
    """One test's outcome. ``cure`` is empty if all is well."""

    name: str
    text: str
    cure: str = ""
    value: float | None = None
    tested: bool = True
    """False for a test that this source cannot do."""
    channel: bool = False
    """Whether ``name`` is an electrode's."""
    mains_uv: dict[str, float] | None = None
    """Of each channel, in the finding on the reference."""
    warning: bool = False
    """Whether ``cure`` is advice, which does not fail the test."""


NO_PULSE = Finding("Pulse", "this source has none", tested=False)


def check_computer(folder: Path, now: datetime | None = None) -> Iterator[Finding]:
    """Test the room on the disk, and the wall clock."""
    hours = hours_of_room(folder, 1000)
    cure = "Copy old sessions away, or use another disk." if hours < 2 else ""
    cure = computer.ram_warning(folder) or cure
    yield Finding("Disk", f"room for {hours:,.1f} hours at 1000 SPS", cure, hours)
    now = now or datetime.now()
    cure = (
        "Nothing vouches for it. If it is wrong, set it: sudo date -s 'YYYY-MM-DD HH:MM'. Then run:"
        " zafu check --clock-is-right. Sessions are safe either way, but their dates may be wrong."
    )
    yield Finding(
        "Wall clock", f"{now:%Y-%m-%d %H:%M}", cure * (not computer.clock_is_trusted(now))
    )
    if computer.is_pi():
        low = computer.under_voltage()
        yield Finding("Pi's supply", "too low" if low else "enough", computer.UNDER_VOLTAGE * low)


def isolation_finding() -> Finding:
    """Warn of any path to the mains that this computer can see."""
    ties = computer.ties_to_mains()
    if ties is None:
        return Finding(
            "Isolation", "this computer cannot tell; use its battery alone", tested=False
        )
    if not ties:
        return Finding("Isolation", "no charger, network cable or monitor is seen")
    cure = "Unplug that before anyone wears electrodes, even with a USB isolator."
    return Finding("Isolation", f"this computer has {listed(ties)}", cure, warning=True)


def calibrate(kit: Kit, current_na: int = 24) -> Path:
    """Measure a kit whose leads are all joined, and return the file that keeps the readings."""
    if kit.board == "spi":
        raise ZafuError("--calibrate is for the kit. Give another board's with --series-kohm.")
    if (reference_ohm := _reference_ohm(kit, current_na)) is None:
        raise ZafuError("This kit's firmware cannot measure its reference. Run: zafu flash")
    inputs_ohm = [_input_ohm(kit, channel, current_na) for channel in range(ads1299.CHANNELS)]
    return calibration.store(kit, [*inputs_ohm, reference_ohm])


def check_kit(
    kit: Kit,
    *,
    channels: Sequence[str] = MONTAGE,
    current_na: int = 24,
    series_ohm: float | None = None,
) -> Iterator[Finding]:
    """Test the converter, then each electrode, then the pulse sensor.

    ``series_ohm`` is the protection between an electrode and the converter, which is taken off.
    Given, it replaces the kit's stored calibration.
    """
    require_safe_current(current_na)
    cure = "" if kit.firmware == __version__ else f"This Zafu is {__version__}. Run: zafu flash"
    yield Finding("Firmware", f"{kit.firmware} on the {kit.board} board", cure)
    if not kit.simulated:
        yield isolation_finding()
    yield _scale(kit)
    yield _supply(kit)
    frames = kit.capture(_settings(source=ads1299.INPUT_SHORTED), 3)
    yield _noise(frames)
    yield _sample_clock(frames)
    yield from check_electrodes(kit, channels, current_na, series_ohm)
    if kit.board != "spi":
        yield _mastoids(kit, current_na, _gains(kit, series_ohm)[calibration.REFERENCE])
    samples = unpack(kit.capture(ads1299.Settings(_RATE_HZ), 2 if kit.board == "spi" else 10))
    yield reference_finding(samples, kit_layout(_RATE_HZ, 24, tuple(channels)))
    yield NO_PULSE if kit.board == "spi" else pulse_finding(samples, _RATE_HZ)


def check_electrodes(
    kit: Kit, channels: Sequence[str], current_na: int = 24, series_ohm: float | None = None
) -> Iterator[Finding]:
    """Measure each electrode's impedance."""
    gains = _gains(kit, series_ohm)
    if series_ohm is None:
        series_ohm = 0 if kit.board == "spi" else ads1299.SERIES_OHM
    for channel, name in enumerate(channels):
        ohm = gains[channel] * _input_ohm(kit, channel, current_na) - series_ohm
        yield replace(_electrode(name, max(ohm, 0)), channel=True)


def reference_finding(samples: Samples, layout: Layout) -> Finding:
    """Judge the reference electrode by what all channels share."""
    hum_uv = contact.mains_uv(contact.microvolts(samples, layout), layout.rate_hz)
    states = contact.electrode_states(samples, layout)
    cure = contact.reference_fault(states) or ""
    humming = [name for name, s in zip(layout.channels, states, strict=False) if s == "mains"]
    if humming and not cure:
        cure = f"There is too much on {listed(humming)}. Check the contact and the leads."
    typical_uv = float(np.median(hum_uv))
    each = dict(zip(layout.channels, hum_uv.round(1).tolist(), strict=True))
    text = f"{typical_uv:.0f} µV of mains on a typical channel"
    return Finding("Reference", text, cure, typical_uv, mains_uv=each)


def pulse_finding(samples: Samples, rate_hz: float) -> Finding:
    """Judge ten seconds of the pulse."""
    fault = judge_sphygmogram(np.nan_to_num(samples.pulse.astype(float)), rate_hz)
    return Finding("Pulse", "not usable" if fault else "clear beats", fault or "")


def require_safe_current(current_na: int) -> None:
    """Refuse a lead-off current that the driver would."""
    try:
        ads1299.Settings(lead_off_na=current_na)
    except ValueError as error:
        raise ZafuError(str(error)) from error


def _settings(**changes: int) -> ads1299.Settings:
    return ads1299.Settings(**{"rate": _RATE_HZ, "lead_off": 0, **changes})


def _sound_uv(frames: list[Frame]) -> np.ndarray:
    samples = unpack(frames)
    if samples.sound[_SETTLING:].mean() < 0.25:
        raise ZafuError("Most of the converter's samples are garbled. Check its SPI wires.")
    return samples.counts[_SETTLING:][samples.sound[_SETTLING:]] * _UV


def _scale(kit: Kit) -> Finding:
    wave_uv = _sound_uv(kit.capture(_settings(source=ads1299.INPUT_TEST_SIGNAL), 1.3))
    low, high = np.percentile(wave_uv, [15, 85], axis=0)  # by its size, since it has an offset
    errors = (high - low) / 2 / _TEST_SIGNAL_UV - 1
    worst = int(np.abs(errors).argmax())
    cure = f"Input {worst + 1} is out of scale. Check the converter's supply and its reference."
    return Finding(
        "Scale",
        f"the test signal is within {abs(errors[worst]):.1%} of the datasheet's",
        cure if abs(errors[worst]) > _SCALE_TOLERANCE else "",
        float(errors[worst]),
    )


def _supply(kit: Kit) -> Finding:
    """Measure the digital supply. The test signal is a part of the reference, so it cannot."""
    try:
        frames = kit.capture(_settings(source=ads1299.INPUT_SUPPLY, gain=1), 0.4)
    except LinkError:
        raise
    except ZafuError:
        return Finding("Supply", "this firmware cannot measure it", "Run: zafu flash")
    volts = float(4 * 24 * np.median(_sound_uv(frames)[:, 2:4]) / 1e6)
    cure = (
        f"It should read {_SUPPLY_V} V. If a meter says that it is, the converter's reference is"
        " wrong, and so is every value: check VREFP and VCAP1."
    )
    wrong = abs(volts / _SUPPLY_V - 1) > _SCALE_TOLERANCE
    return Finding("Supply", f"{volts:.2f} V by the converter's reference", cure * wrong, volts)


def _noise(frames: list[Frame]) -> Finding:
    noise_uv = _sound_uv(frames).std(axis=0)
    cure = ""
    if noise_uv.max() > _MOST_NOISE_UV:
        cure = f"Input {noise_uv.argmax() + 1} is noisy. Run on batteries, away from chargers."
    elif noise_uv.min() == 0:
        cure = f"Input {noise_uv.argmin() + 1} is dead. Check the converter's analogue supply."
    return Finding("Noise", f"{noise_uv.max():.2f} µV rms, shorted", cure, float(noise_uv.max()))


def _sample_clock(frames: list[Frame]) -> Finding:
    steps_us = np.diff([frame.time_us for frame in frames]) & link.TIME_MASK
    period_us = np.polyfit([frame.number for frame in frames[1:]], np.cumsum(steps_us), 1)[0]
    error = 1e6 / period_us / _RATE_HZ - 1
    cure = "Check the converter's CLKSEL strap, and let the kit reach room temperature."
    return Finding(
        "Sample clock",
        f"{error:+.2%} from nominal",
        cure * bool(abs(error) > _CLOCK_TOLERANCE),
        error,
    )


def _gains(kit: Kit, series_ohm: float | None) -> list[float]:
    stored = calibration.gains(kit) if series_ohm is None else None
    return stored or [1.0] * (ads1299.CHANNELS + 1)


def _driven(lead_off: int, current_na: int) -> ads1299.Settings:
    return _settings(
        lead_off=lead_off, lead_off_na=current_na, lead_off_mode=ads1299.LEAD_OFF_31_HZ
    )


def _impedances_ohm(kit: Kit, settings: ads1299.Settings) -> list[float]:
    """Return what each channel shows of the driven impedance: infinity if it is railed."""
    samples = unpack(kit.capture(settings, 1.3))
    sound = samples.sound[_SETTLING:]
    return [
        math.inf
        if np.abs(counts[sound]).max(initial=0) > _RAILED
        else impedance_ohm(counts * _UV, _RATE_HZ, settings.lead_off_na, sound)
        for counts in samples.counts[_SETTLING:].T
    ]


def _input_ohm(kit: Kit, channel: int, current_na: int) -> float:
    # One at a time, since the currents would add up in the shared return.
    return _impedances_ohm(kit, _driven(1 << channel, current_na))[channel]


def _reference_ohm(kit: Kit, current_na: int) -> float | None:
    """Return the reference's impedance, or None if the firmware ignores the request."""
    settings = _driven(ads1299.LEAD_OFF_REFERENCE, current_na)
    if not kit.configure(settings)[ads1299.LOFF_SENSN]:
        return None
    shown_ohm = list(filter(math.isfinite, _impedances_ohm(kit, settings)))
    return float(np.median(shown_ohm)) if shown_ohm else math.inf


def _electrode(name: str, ohm: float) -> Finding:
    if math.isinf(ohm):
        cure = "Put it on, and check its lead. If all are off, check the reference and the bias."
        return Finding(name, "off the scalp", cure)
    cure = "Part the hair, rub the skin and add gel." if ohm > _MOST_OHM else ""
    return Finding(name, f"{ohm / 1e3:.0f} kΩ", cure, ohm)


def _mastoids(kit: Kit, current_na: int, gain: float) -> Finding:
    """Tell two mastoids from one. Either alone gives a clean signal, but a lopsided reference."""
    ohm = _reference_ohm(kit, current_na)
    if ohm is None:
        return Finding("Mastoids", "this firmware cannot test them", "Run: zafu flash")
    if math.isinf(ohm):
        return Finding("Mastoids", "every channel is railed", "Put on both, and the bias.")
    ohm *= gain
    if ohm < ads1299.REFERENCE_OHM / 2:
        return Finding("Mastoids", "this board does not join IN1N to SRB1", tested=False)
    text = f"{ohm / 1e3:.0f} kΩ with their resistors"
    if ohm > _MOST_REFERENCE_OHM:
        return Finding("Mastoids", f"{text}, so one is off", "Check M1, M2 and their leads.", ohm)
    return Finding("Mastoids", f"{text}, so both are on", value=ohm)
