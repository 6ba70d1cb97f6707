"""The circuit. The netlist, simulations, pictures and lists are all made from ``CIRCUIT``."""

import collections
from dataclasses import dataclass

from hardware import parts
from hardware.parts import Device, capacitor, resistor
from zafu.sessions.session import MONTAGE
from zafu_firmware import pins

GPIO = {name: number for name, number in vars(pins).items() if name.isupper()}


@dataclass(frozen=True)
class Component:
    """``role`` is its name in this source, and ``nets`` has one entry a pin; None is open."""

    reference: str
    role: str
    sheet: str
    device: Device
    nets: tuple[str | None, ...]


class Circuit(dict[str, Component]):
    """Components by role."""

    sheet = ""

    def __init__(self) -> None:
        super().__init__()
        self._counts: collections.Counter[str] = collections.Counter()

    def add(self, role: str, device: Device, *in_order: str, **by_name: str) -> None:
        """Add a component, with its nets in the order of its pins or by their names."""
        named = tuple(by_name.get(name) for name in device.pin_names)
        nets = in_order or named
        if role in self or len(nets) != len(device.pin_names) or {*by_name} - {*device.pin_names}:
            raise ValueError(f"{role} is doubled, or its nets do not fit its pins.")
        self._counts[device.prefix] += 1
        reference = f"{device.prefix}{self._counts[device.prefix]}"
        self[role] = Component(reference, role, self.sheet, device, nets)

    def decouple(self, role: str, high: str, low: str, *farads: float) -> None:
        """Add capacitors between two nets."""
        for number, farad in enumerate(farads):
            self.add(f"{role} {number}", capacitor(farad), high, low)


def _controller(c: Circuit) -> None:
    signals = {f"GP{number}": name for name, number in GPIO.items()}
    c.add("pico", parts.PICO, GND="GND", VBUS="VBUS", **{"3V3": "V3P3"}, **signals)
    c.add("status resistor", resistor(1e3), "STATUS_LED", "STATUS_A")
    c.add("status led", parts.GREEN_LED, "GND", "STATUS_A")
    for name in ("BUTTON_1", "BUTTON_2"):  # the Pico pulls these up
        c.add(f"{name} socket", parts.BUTTON_SOCKET, f"{name}_LEAD", "GND")
        c.add(f"{name} resistor", resistor(1e3), f"{name}_LEAD", name)
        c.decouple(name, name, "GND", 100e-9)


def _supplies(c: Circuit) -> None:
    c.add("plus", parts.PLUS_REGULATOR, IN="V3P3", EN="V3P3", GND="GND", OUT="AVDD")
    c.add("inverter", parts.INVERTER, IN="V3P3", EN="V3P3", GND="GND", OUT="PUMP", CP="CP", CN="CN")
    c.add("ripple resistor", resistor(10), "PUMP", "VNEG")
    c.add("minus", parts.MINUS_REGULATOR, IN="VNEG", EN="VNEG", GND="GND", NR="NR", OUT="AVSS")
    c.decouple("flying", "CP", "CN", 1e-6)
    c.decouple("noise reduction", "NR", "GND", 10e-9)
    c.add("inverter in", capacitor(10e-6), "V3P3", "GND")
    c.add("inverter out", capacitor(10e-6), "PUMP", "GND")
    for rail in ("V3P3", "VNEG", "AVDD", "AVSS"):
        c.decouple(rail, rail, "GND", 10e-6, 100e-9)
    # Whichever rail rises first would pull the other through the converter, past ground.
    c.add("AVSS clamp", parts.RAIL_CLAMP, K="GND", A="AVSS")
    c.add("AVDD clamp", parts.RAIL_CLAMP, K="AVDD", A="GND")


def _converter(c: Circuit) -> None:
    low_straps = ("START", "CLK", "GPIO1", "GPIO2", "GPIO3", "GPIO4", "PWDN", "RESET")
    own_names = [*low_straps, "CLKSEL", "DIN", "DOUT", "SCLK", "CS", "DRDY", "AVDD", "AVSS"]
    own_names += ("VREFP", "VCAP1", "VCAP2", "VCAP3", "VCAP4", "SRB1", "BIASINV", "BIASOUT")
    nets = {name: name for name in (*own_names, *(f"IN{n}P" for n in range(1, 9)))}
    nets |= {f"IN{n}N": "AVDD" for n in range(2, 9)}  # unused; SRB2 and BIASIN are left open
    nets["IN1N"] = "SRB1"  # so that its lead-off current can test the mastoids (figure 18)
    nets |= dict.fromkeys(("DGND", "RESV1", "DAISY_IN", "BIASREF"), "GND")
    c.add("converter", parts.ADS1299, DVDD="V3P3", VREFN="AVSS", **nets)
    for name in low_straps:
        c.add(f"{name} strap", resistor(10e3), name, "GND")
    for name in ("CLKSEL", "CS"):
        c.add(f"{name} strap", resistor(10e3), name, "V3P3")
    c.add("VCAP1", parts.BULK, "VCAP1", "AVSS")
    c.decouple("VCAP2", "VCAP2", "AVSS", 1e-6)
    c.decouple("VCAP3", "VCAP3", "AVSS", 1e-6, 100e-9)
    c.decouple("VCAP4", "VCAP4", "AVSS", 1e-6)
    c.decouple("reference", "VREFP", "AVSS", 22e-6, 100e-9)  # 10 uF must be left at 4.5 V
    for pin in (19, 21, 54, 56, 59):
        c.add(f"pin {pin}", capacitor(1e-6), "AVDD", "AVSS")
    c.decouple("digital pins", "V3P3", "GND", 1e-6, 100e-9)


def _lead(c: Circuit, name: str, ohm: float, inner: str) -> None:
    """This resistor alone limits a fault, so no node behind it needs to be trusted."""
    c.add(f"{name} socket", parts.TOUCH_PROOF, name)
    c.add(f"{name} limiter", resistor(ohm, "1206"), name, inner)


def _filter(c: Circuit, name: str, pin: str, farad: float) -> None:
    guard = f"{name}_GUARD"
    c.add(f"{name} clamp", parts.CLAMP, "AVSS", "AVDD", guard)
    c.add(f"{name} first", capacitor(100e-12), guard, "GND")
    c.add(f"{name} series", resistor(2e3), guard, pin)
    c.add(f"{name} second", capacitor(farad), pin, "GND")


def _inputs(c: Circuit) -> None:
    for number, name in enumerate(MONTAGE, 1):
        _lead(c, name, 110e3, f"{name}_GUARD")
        _filter(c, name, f"IN{number}P", 220e-12)
    for name in ("M1", "M2"):  # together they match a channel, and neither mastoid takes over
        _lead(c, name, 221e3, "REF_GUARD")
    _filter(c, "REF", "SRB1", 82e-12)  # the part to trim: eight amplifiers supply the rest
    _lead(c, "BIAS", 221e3, "BIASOUT")
    # The limiter and the filters make one slow pole, so the amplifier must not add another.
    c.add("BIAS feedback", resistor(150e3), "BIASOUT", "BIASINV")
    c.add("BIAS damping", capacitor(100e-12), "BIASOUT", "BIASINV")


def _pulse(c: Circuit) -> None:
    c.add("piezo socket", parts.PIEZO_SOCKET, "PIEZO", "VMID")
    c.add("piezo series", resistor(10e3), "PIEZO", "CHARGE_IN")
    c.add("charge resistor", resistor(22e6), "CHARGE_IN", "CHARGE")
    c.add("charge capacitor", capacitor(220e-9), "CHARGE_IN", "CHARGE")
    c.add("block capacitor", parts.FILM, "CHARGE", "BLOCKED")
    c.add("block resistor", resistor(6.8e6), "BLOCKED", "VMID")
    c.add("gain low", resistor(10e3), "GAIN_IN", "VMID")
    c.add("gain high", resistor(1e6), "GAIN_IN", "AMPLIFIED")
    c.add("gain capacitor", capacitor(3.3e-9), "GAIN_IN", "AMPLIFIED")
    stages = ("CHARGE", "CHARGE_IN", "VMID", "GND", "BLOCKED", "GAIN_IN", "AMPLIFIED", "V3P3")
    c.add("amplifier", parts.OP_AMP, *stages)
    c.add("mid high", resistor(4.99e3), "V3P3", "VMID")
    c.add("mid low", resistor(4.99e3), "VMID", "GND")
    c.decouple("mid", "VMID", "GND", 10e-6)
    c.decouple("amplifier supply", "V3P3", "GND", 100e-9)
    c.add("optical socket", parts.OPTICAL_SOCKET, "V3P3", "OPTICAL", "GND")
    c.add("selector", parts.SELECTOR, "AMPLIFIED", "CHOSEN", "OPTICAL")
    c.add("adc series", resistor(10e3), "CHOSEN", "PULSE")
    c.add("adc capacitor", capacitor(220e-9), "PULSE", "GND")


def _flash(c: Circuit) -> None:
    """Three limits that need no firmware: on a flash's length, its rate and the mean current."""
    # The pin passes only through a capacitor, so no steady level lights the LED.
    c.add("flash pull-down", resistor(10e3), "FLASH", "GND")
    c.add("timer capacitor", capacitor(470e-9), "FLASH", "TIMER")
    c.add("timer resistor", resistor(15e3), "TIMER", "GND")
    c.add("timer clamp", parts.SCHOTTKY, "GND", "V3P3", "TIMER")
    c.add("schmitt", parts.SCHMITT, A="TIMER", Y="LIMITED", VCC="V3P3", GND="GND")
    c.decouple("schmitt supply", "V3P3", "GND", 100e-9)
    # Each fall of the pin starts a rest afresh, so a pin that chatters gives one flash only.
    c.add("rest", parts.MONOSTABLE, "FLASH", "GND", "REST_SET", "REST_DIV", "V3P3", "REST")
    c.add("rest resistor", resistor(180e3), "REST_SET", "GND")
    c.add("rest high", resistor(1e6), "V3P3", "REST_DIV")  # code 6, which divides by 2**18
    c.add("rest low", resistor(680e3), "REST_DIV", "GND")
    c.decouple("rest supply", "V3P3", "GND", 100e-9)
    c.add("rest switch", parts.MOSFET, "REST", "GND", "TIMER")
    # A current sink, set from the regulated 3.3 V, so that the light does not follow VBUS.
    c.add("set high", resistor(10e3), "LIMITED", "SET")
    c.add("set low", resistor(680), "SET", "GND")
    c.add("sink", parts.SINGLE_OP_AMP, OUT="DRIVE", P="SET", N="FEEDBACK", VDD="V3P3", VSS="GND")
    c.decouple("sink supply", "V3P3", "GND", 100e-9)
    c.add("sink damping", capacitor(100e-12), "DRIVE", "FEEDBACK")
    c.add("sink feedback", resistor(4.7e3), "SENSE", "FEEDBACK")
    c.add("sink bias", resistor(680e3), "V3P3", "FEEDBACK")  # outweighs the offset, for true dark
    c.add("gate series", resistor(100), "DRIVE", "GATE")
    c.add("gate pull-down", resistor(100e3), "GATE", "GND")
    c.add("switch", parts.MOSFET, "GATE", "SENSE", "DRAIN")
    c.add("sense", resistor(2.2), "SENSE", "GND")
    # The store gives the flash. Its feed can keep up only a glow.
    c.add("feed", resistor(680), "VBUS", "STORE")
    c.add("store", parts.STORE, "STORE", "GND")
    c.add("led resistor", resistor(4.7, "1206"), "STORE", "LED_A")
    c.add("led socket", parts.LED_SOCKET, "LED_A", "DRAIN", "GND")
    c.add("opto resistor", resistor(680), "LIMITED", "OPTO_A")
    c.add("opto", parts.OPTO, A="OPTO_A", K="GND", OUT="X_OUT", RETURN="X_RET", VCC="X_VCC")
    c.add("opto pull-up", resistor(1e3), "X_VCC", "X_OUT")
    c.decouple("opto supply", "X_VCC", "X_RET", 100e-9)
    c.add("trigger socket", parts.TRIGGER_SOCKET, "X_VCC", "X_OUT", "X_RET", "X_RET")


def _probes(c: Circuit) -> None:
    for net in ("GND", "V3P3", "VNEG", "AVDD", "AVSS", "VCAP1", "VREFP", "BIASOUT"):
        c.add(f"{net} probe", parts.TEST_POINT, net)
    for net in ("DRDY", "SCLK", "FLASH", "PULSE"):
        c.add(f"{net} probe", parts.TEST_POINT, net)
    c.add("second GND probe", parts.TEST_POINT, "GND")


def _build() -> Circuit:
    circuit = Circuit()
    for sheet in (_controller, _supplies, _converter, _inputs, _pulse, _flash, _probes):
        circuit.sheet = sheet.__name__.lstrip("_")
        sheet(circuit)
    return circuit


CIRCUIT = _build()

DECOUPLED = {
    **{f"pin {pin}": ("converter", pin) for pin in (19, 21, 54, 56, 59)},
    "reference 1": ("converter", 24),
    "reference 0": ("converter", 24),
    "VCAP1": ("converter", 28),
    "VCAP4 0": ("converter", 26),
    "VCAP2 0": ("converter", 30),
    "VCAP3 1": ("converter", 55),
    "VCAP3 0": ("converter", 55),
    "digital pins 1": ("converter", 50),
    "digital pins 0": ("converter", 48),
    "V3P3 1": ("plus", 1),
    "AVDD 1": ("plus", 5),
    "VNEG 1": ("minus", 2),
    "AVSS 1": ("minus", 5),
    "noise reduction 0": ("minus", 4),
    "inverter in": ("inverter", 3),
    "inverter out": ("inverter", 1),
    "flying 0": ("inverter", 5),
    "amplifier supply 0": ("amplifier", 8),
    "schmitt supply 0": ("schmitt", 5),
    "sink supply 0": ("sink", 5),
    "rest supply 0": ("rest", 5),
    "opto supply 0": ("opto", 6),
}
"""The capacitors that belong at one pin, each with that part and pin."""
