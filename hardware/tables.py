"""The wiring table, the parts lists, the power budget and the simulated figures, as text."""

import csv
import io
from collections.abc import Iterable, Sequence

from hardware import flash_simulations, light, parts, simulations
from hardware.circuit import CIRCUIT, GPIO
from zafu.live.panel import BUTTON_BCM, LED_BCM

_NOTE = "<!-- Written by make hardware. -->\n\n"
CONVERTER_SIGNALS = ("SCLK", "DIN", "DOUT", "CS", "DRDY", "RESET", "PWDN")
_OTHER_ENDS = {
    "BUTTON_1": "Button 1, to ground",
    "BUTTON_2": "Button 2, to ground",
    "STATUS_LED": "1k and an LED, to ground",
    "FLASH": "The flash stage",
    "PULSE": "The pulse input",
}
_PI_HEADER_PINS = {23: 16, 24: 18}

# Milliamps from 5 V. The Pico's converter is taken as 85 % efficient.
_FROM_3V3 = 3.3 / 5 / 0.85
_LOADS_MA = {
    "Pico at 125 MHz, with its regulator out of power saving": 30.0,
    "ADS1299: 7.14 mA from each analogue rail, and 1 mA digital": (2 * 7.14 + 1) * _FROM_3V3,
    "Regulators, inverter, clamps, amplifier, straps and status LED": 6 * _FROM_3V3,
    "Optical pulse sensor": 4 * _FROM_3V3,
    "Flash: 84 mA, and 3 mA in the opto-coupler, for 4 ms a second": 87 * 0.004,
}
_ISOLATOR_MA, _ISOLATOR_EFFICIENCY = 30.0, 0.7
_COMPUTERS_MA = {"Pi Zero 2 W": 350, "Pi 4": 600, "Pi 5": 800}
_PACK_MAH_AT_5_V = 10_000 * 3.7 / 5 * 0.85


def _markdown(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "".join(
        f"| {' | '.join(map(str, row))} |\n" for row in (head, ["---"] * len(head), *rows)
    )


def pico_pin(name: str) -> int:
    """Return the number on the Pico's edge of a pin such as ``GP2``."""
    return parts.PICO.pin_names.index(name) + 1


def wiring() -> str:
    """Return the wiring table for a Pico and a ready-made module."""
    signals = [
        (name, f"GP{n}", pico_pin(f"GP{n}"), _OTHER_ENDS.get(name, f"The module's {name}"))
        for name, n in GPIO.items()
    ]
    supplies = [
        (
            "5 V",
            "VBUS",
            pico_pin("VBUS"),
            "The module's analogue supply input, and the flash stage",
        ),
        ("3.3 V", "3V3", pico_pin("3V3"), "The module's DVDD, the flash stage and the pulse input"),
        ("Ground", "GND", pico_pin("GND"), "The module's DGND and START, and both stages"),
    ]
    panel = [
        ("Button", BUTTON_BCM, _PI_HEADER_PINS[BUTTON_BCM], "The button, to ground (pin 14)"),
        ("LED", LED_BCM, _PI_HEADER_PINS[LED_BCM], "1k and the LED, to ground (pin 20)"),
    ]
    return (
        f"{_NOTE}# Wiring\n\n![Wiring](wiring.svg)\n\n## The Pico\n\n"
        + _markdown(("Signal", "Name", "Pin", "Goes to"), signals + supplies)
        + "\nStrap the module's CLKSEL high. A module is for the bench, and never for a person.\n"
        + "\n## The Pi\n\n"
        + _markdown(("Signal", "BCM", "Header pin", "Goes to"), panel)
    )


def parts_list() -> str:
    """Return all that the kit needs, as CSV."""
    grouped: dict[parts.Device, list[str]] = {}
    for part in CIRCUIT.values():
        if part.device != parts.TEST_POINT:
            grouped.setdefault(part.device, []).append(part.reference)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["quantity", "value", "maker", "number", "references", "footprint"])
    for device in sorted(grouped, key=lambda device: (device.prefix, device.size, device.value)):
        names = grouped[device]
        row = [device.value, device.maker, device.number, " ".join(names), device.footprint]
        writer.writerow([len(names), *row])
    writer.writerows([*row, "", ""] for row in parts.LOOSE_PARTS)
    return text.getvalue()


def power() -> str:
    """Return the power budget."""
    kit_ma = sum(_LOADS_MA.values())
    loads = [(name, f"{ma:.1f}") for name, ma in (_LOADS_MA | {"**The kit**": kit_ma}).items()]
    isolated_ma = _ISOLATOR_MA + kit_ma / _ISOLATOR_EFFICIENCY
    loads.append(("**The kit behind its USB isolator**", f"{isolated_ma:.1f}"))
    lives = [
        (name, ma, f"{_PACK_MAH_AT_5_V / (ma + isolated_ma):.1f}")
        for name, ma in _COMPUTERS_MA.items()
    ]
    return (
        f"{_NOTE}# Power\n\nCalculated, not measured. The ADS1299's currents are its datasheet's;"
        " the others are assumed.\n\n"
        + _markdown(("Load", "mA at 5 V"), loads)
        + "\nA 10 Ah pack has 3.7 V cells, and its converter is taken as 85 % efficient.\n\n"
        + _markdown(("Recorder", "Its own mA", "Hours with the kit and its isolator"), lives)
    )


def simulated_figures() -> str:
    """Run the simulations, and return their results."""
    at_100, at_1000, alias = simulations.input_gain_db([100, 1000, simulations.MODULATOR_HZ])
    floating, touching = (
        simulations.fault_current_ua(body_at_circuit_ground=grounded) for grounded in (False, True)
    )
    bare_ua, covered_ua = map(simulations.sensor_current_ua, (1e-3, parts.SENSOR_INSULATION_OHM))
    both_kohm, one_kohm = simulations.reference_kohm(5e3, 5e3), simulations.reference_kohm(5e3)
    low_hz, high_hz, gain = simulations.pulse_band()
    margin, loop_db = simulations.worst_bias_loop()
    lowest_v, highest_v = simulations.pulse_rest_v()
    trimmed_db = min(simulations.trimmed_rejection_db(pf * 1e-12) for pf in (20, 50, 90, 160))
    cable_uv = simulations.flash_artifact_uv(0.1e-12, from_cable=True)
    board_uv = simulations.flash_artifact_uv(1e-15, from_cable=False)
    rows = [
        ("Input filter at 100 Hz and 1 kHz", f"{at_100:.3f} and {at_1000:.2f} dB"),
        ("Alias rejection at the modulator's 1.024 MHz", f"{-alias:.0f} dB"),
        (
            "Rejection of 50 Hz, one electrode 10 kΩ worse, bias drive off",
            f"{simulations.mains_rejection_db():.0f} dB",
        ),
        (
            "The same with 20 pF at SRB1, not the 160 assumed; and the least once trimmed",
            f"{simulations.mains_rejection_db(20e-12):.0f}; {trimmed_db:.0f} dB",
        ),
        (
            "Bias loop at worst, over electrodes of 1-50 kΩ and up to 2 nF of body",
            f"{margin:.0f}° of phase margin, {loop_db:.0f} dB at 50 Hz",
        ),
        ("AVSS if AVDD rises first; the limit is 0.2 V", f"{simulations.lifted_avss_v():.2f} V"),
        ("Noise of the resistors, 0.5-70 Hz", f"{simulations.resistor_noise_uv():.2f} µV rms"),
        ("Worst current into a person, a rail shorted to an input", f"{floating:.0f} µA"),
        ("The same, with the person also touching the circuit's ground", f"{touching:.0f} µA"),
        (
            "A pulse sensor's wire on the skin: bare, and with one layer of insulation left",
            f"{bare_ua:.0f} and {covered_ua:.2f} µA",
        ),
        (
            "The reference's impedance with both mastoids at 5 kΩ, and with one",
            f"{both_kohm:.0f} and {one_kohm:.0f} kΩ",
        ),
        ("Piezo amplifier", f"{low_hz:.3f}-{high_hz:.0f} Hz, gain {gain:.1f}"),
        (
            "Its resting level, with 100 MΩ of leakage and 4.5 mV offsets",
            f"{lowest_v:.2f}-{highest_v:.2f} V of 3.3",
        ),
        (
            "A 5 ms flash in the EEG: 0.1 pF (5 % past the shield) and 1 nH from cable to lead",
            f"{cable_uv:.2f} µV",
        ),
        ("The same through an assumed 1 fF across the board", f"{board_uv:.2f} µV"),
    ]
    return (
        f"{_NOTE}# Simulated figures\n\nFrom ngspice, with generic models of the semiconductors."
        " `hardware/simulations.py` gives each\nmethod. The single-fault limit for direct current"
        " is 50 µA.\n\n" + _markdown(("Quantity", "Simulated"), rows) + _light() + _faults()
    )


def _light() -> str:
    rise_us, led_ma, _ = flash_simulations.flash_shape()
    doses = [
        flash_simulations.dose_cd_s_m2(flash_simulations.Stage(supply_v=volts))
        for volts in flash_simulations.SUPPLY_V
    ]
    weakest, strongest = flash_simulations.dose_range_cd_s_m2()
    shortest_ms, longest_ms = flash_simulations.stuck_high_ms()
    least_s, most_s = flash_simulations.rest_s()
    blue = light.blue_radiance_w_m2_sr(led_ma)
    rows = [
        (
            "The LED",
            f"{led_ma:.0f} mA and {light.flux_lm(led_ma):.0f} lm, {rise_us:.0f} µs after the pin",
        ),
        ("The share of its light that leaves the disc", f"{100 * light.efficiency():.0f} %"),
        (
            "The disc, from 30 cm",
            f"{light.field_degrees():.1f}° and {light.luminance_cd_m2(led_ma):.0f} cd/m²",
        ),
        (
            "A 4 ms flash each second, at 4.4 and at 5.25 V",
            f"{doses[0]:.2f} and {doses[1]:.2f} cd·s/m²",
        ),
        (
            "The same at worst: 3 % on 3.3 V, the LED's voltage, the resistors and the store",
            f"{weakest:.2f}-{strongest:.2f} cd·s/m²",
        ),
        ("A flash on the eyelids", f"{light.at_the_eye_lux_s(doses[0]):.2f} lx·s"),
        ("Blue-light radiance, if a flash never ended", f"{blue:.2f} W/m²/sr"),
        (
            "Light with the pin stuck high, over tolerances",
            f"{shortest_ms:.1f}-{longest_ms:.1f} ms",
        ),
        ("The rest after each flash, over tolerances", f"{least_s:.2f}-{most_s:.2f} s"),
        ("LED current with the pin floating", f"{abs(flash_simulations.floating_pin_ma()):.3f} mA"),
    ]
    return (
        "\n## The light\n\nThe currents are simulated by `hardware/flash_simulations.py`, and the"
        " light is calculated from them by\n`hardware/light.py`.\n\n"
        + _markdown(("Quantity", "Figure"), rows)
    )


def _faults() -> str:
    outcomes = {
        name: flash_simulations.outcome(stage) for name, stage in flash_simulations.single_faults()
    }
    kinds: dict[tuple[str, ...], list[str]] = {}
    for name, (count, interval_s, glow_ma, strongest) in outcomes.items():
        interval = f"{interval_s:.2f}" if count > 1 else ""
        cells = (str(count), interval, f"{abs(glow_ma):.1f}", f"{strongest:.0f}")
        kinds.setdefault(cells, []).append(name)
    ranked = sorted(kinds, key=lambda cells: -float(cells[-1]))
    head = (
        "Fault",
        "Flashes",
        "Least interval (s)",
        "Lasting glow (mA)",
        "Most light in 0.1 s (cd·s/m²)",
    )
    return (
        f"\n## Single faults in the flash stage\n\nEach of {len(outcomes)} faults, for 2.9 s at"
        " 5.25 V. A sound kit flashes three times.\n\n"
        + _markdown(head, (("; ".join(kinds[cells]), *cells) for cells in ranked))
    )
