"""What the flash stage does, sound and with any one fault, by simulation."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hardware import light, spice
from hardware.circuit import CIRCUIT
from zafu.recording.protocol import STANDARD_WIDTH_US

SUPPLY_V = (4.4, 5.25)  # USB's range at a device
_LOGIC_TOLERANCE = 0.03  # of the Pico's 3.3 V regulator; assumed
_FORWARD_SPREAD_V = 0.25  # half of the LED's 2.6-2.9 V, and its tester's 0.1 V
_STORE_TOLERANCE = 0.2
_REST_TOLERANCE = 0.04  # the resistor's 1 %, the LTC6993's 2.3 %, and its drift
_FLASH_MA = 20.0  # a quarter of the sink's current, and over any glow that the feed can keep up


def flashes(width_s: float = STANDARD_WIDTH_US / 1e6, period_s: float = 1.0) -> str:
    """Return SPICE that drives the pin with flashes, from 1 ms on."""
    return f"Vpin pin 0 PULSE(0 3.3 1m 5n 5n {width_s} {period_s})"


class Stage(NamedTuple):
    """The flash stage's surroundings and tolerances."""

    pin: str = flashes()
    supply_v: float = 5.0
    logic_v: float = 3.3
    extra_forward_v: float = 0.0
    off_below_v: float = 1.1
    """The Schmitt gate's lower threshold."""
    scales: tuple[tuple[str, float], ...] = ()
    """Roles, each with a factor on its resistance or capacitance."""
    fault: str = ""
    """More SPICE, such as a short."""

    def deck(self) -> str:
        parts = [part for part in CIRCUIT.values() if part.sheet == "flash"]
        circuit = "\n".join(spice.lines(p, dict(self.scales).get(p.role, 1.0)) for p in parts)
        return f"""{circuit}
            .model SCHMITT SW(VT={self.off_below_v + 0.3} VH=0.3 RON=1m ROFF=1G)
            * The default method rings after a fast edge.
            .options method=gear rshunt=10G
            Vbus VBUS 0 {self.supply_v}
            Vlogic V3P3 0 {self.logic_v}
            Vfar X_VCC X_RET 5
            Rfar X_RET 0 1
            Rcable LED_A far 0.3
            Vmeter far anode {self.extra_forward_v}
            Dled anode DRAIN WHITE
            Rpin pin FLASH 50
            {self.pin}
            {self.fault}"""

    def led_current(self, duration_s: float, steps: int = 2000) -> tuple[np.ndarray, np.ndarray]:
        """Return times and the LED's milliamps."""
        step_s = duration_s / steps
        times_s, amps = spice.run(
            self.deck(), f"tran {step_s} {duration_s} 0 {step_s}", "i(Vmeter)"
        )
        return times_s, 1e3 * amps


def dose_cd_s_m2(stage: Stage) -> float:
    """Return the strength of the fourth flash at one a second, once the store has settled."""
    times_s, ma = stage.led_current(3.1)
    last = times_s > 3
    return float(np.trapezoid(light.luminance_cd_m2(ma[last]), times_s[last]))


def dose_range_cd_s_m2() -> tuple[float, float]:
    """Return the weakest and the strongest flash, over both supplies, the LED and the store."""
    weak = (("store", 1 - _STORE_TOLERANCE), ("sense", 1.01), ("set low", 0.99), ("set high", 1.01))
    doses = [
        dose_cd_s_m2(
            Stage(
                supply_v=supply_v,
                logic_v=3.3 * (1 + sign * _LOGIC_TOLERANCE),
                extra_forward_v=-sign * _FORWARD_SPREAD_V,
                scales=tuple((role, scale**-sign) for role, scale in weak),
            )
        )
        for supply_v, sign in zip(SUPPLY_V, (-1, 1), strict=True)
    ]
    return doses[0], doses[1]


def flash_shape() -> tuple[float, float, float]:
    """Return the microseconds from the pin's edge to 90 %, the steady milliamps and the most."""
    times_s, ma = Stage(flashes(200e-6)).led_current(1.3e-3)
    level_ma = float(np.interp(1.15e-3, times_s, ma))
    return 1e6 * (times_s[np.argmax(ma > 0.9 * level_ma)] - 1e-3), level_ma, float(ma.max())


def stuck_high_ms() -> tuple[float, float]:
    """Return the shortest and longest time for which a pin that sticks high lights the LED.

    The corners are 11 % on the time constant, and the gate's threshold from 0.8 to 1.45 V.
    """
    lit_ms = []
    for scale, off_below_v in ((0.89, 1.45), (1.11, 0.8)):
        stage = Stage(
            flashes(10, 20), off_below_v=off_below_v, scales=(("timer capacitor", scale),)
        )
        times_s, ma = stage.led_current(0.05)
        lit_ms.append(1e3 * np.ptp(times_s[ma > _FLASH_MA]))
    return lit_ms[0], lit_ms[1]


def floating_pin_ma() -> float:
    """Return the LED's largest current while the pin floats, leaks and picks up hum."""
    pin = "Ileak 0 pin 1u\nVhum hum 0 SIN(0 325 50)\nChum hum pin 10p\n.param sink_offset=4.5m"
    return float(Stage(pin).led_current(0.06)[1].max())


def rest_s() -> tuple[float, float]:
    """Return the shortest and the longest time after a flash in which no other can pass."""
    found = []
    for sign in (-1, 1):
        deck = Stage(flashes(period_s=9), scales=(("rest resistor", 1 + sign * _REST_TOLERANCE),))
        times_s, volts = spice.run(deck.deck(), "tran 1m 1.2 0 1m", "v(REST)")
        found.append(float(np.ptp(times_s[volts > 1.65])))
    return found[0], found[1]


class Outcome(NamedTuple):
    """What the LED does in the 2.9 s after a fault, in which a sound kit flashes three times."""

    flashes: int
    shortest_interval_s: float
    """Infinite if there are not two flashes."""
    glow_ma: float
    """The current at the end, long after the last flash was due."""
    strongest_cd_s_m2: float
    """The most light in any 0.1 s."""


def outcome(stage: Stage) -> Outcome:
    """Simulate a stage at the highest supply and with the LED that needs least voltage."""
    stage = stage._replace(supply_v=max(SUPPLY_V), extra_forward_v=-_FORWARD_SPREAD_V)
    times_s, ma = stage.led_current(2.9, 600)
    starts_s = times_s[1:][(ma[1:] > _FLASH_MA) & (ma[:-1] <= _FLASH_MA)]
    starts_s = starts_s[np.diff(starts_s, prepend=-1) > 0.01]  # the eye fuses closer ones
    interval_s = float(np.diff(starts_s).min(initial=np.inf))
    luminance = light.luminance_cd_m2(ma)
    total = np.cumsum(np.diff(times_s, prepend=0) * luminance)
    strongest = (np.interp(times_s + 0.1, times_s, total) - total).max()
    return Outcome(len(starts_s), interval_s, float(ma[-1]), float(strongest))


def single_faults() -> Iterator[tuple[str, Stage]]:
    """Yield the stage with each part open or shorted, each output stuck, and a pin run wild."""
    for hz in (1.05, 1.2, 2, 3, 10, 18, 50):
        yield f"the pin at {hz} Hz", Stage(flashes(period_s=1 / hz))
    yield "the pin stuck high", Stage(flashes(10, 20))
    bridges = {("DRAIN", "GND"), ("LED_A", "GND"), ("GATE", "SENSE"), ("GATE", "DRAIN")}
    bridges |= {("DRAIN", "SENSE"), ("REST", "TIMER")}
    bridges |= set(itertools.product(("TIMER", "LIMITED", "REST", "DRIVE"), ("V3P3", "GND")))
    for part in CIRCUIT.values():
        if part.sheet == "flash" and part.device.size and not part.role.endswith("supply 0"):
            bridges.add((str(part.nets[0]), str(part.nets[1])))
            opened = 1e9 if part.device.prefix == "R" else 1e-6
            yield f"{part.role} open", Stage(scales=((part.role, opened),))
    for one, other in sorted(bridges):
        # The short comes once the store is full, which gives the brightest flash.
        short = f"""Sshort {one} {other} shorted 0 SHORT
            .model SHORT SW(VT=0.5 VH=0.1 RON=0.1 ROFF=100G)
            Vshorted shorted 0 PULSE(0 1 0.5m 1u 1u 10 20)"""
        yield f"{one} shorted to {other}", Stage(fault=short)
