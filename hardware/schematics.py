"""The schematic pictures. Signal paths are drawn as wires, and the rest by the names of nets."""

from collections.abc import Callable

from schemdraw import elements, logic

from hardware.circuit import CIRCUIT
from hardware.drawing import Point, Sheet, title
from zafu.sessions.session import MONTAGE


def _roles(sheet: str) -> list[str]:
    return [role for role, part in CIRCUIT.items() if part.sheet == sheet]


def controller() -> Sheet:
    sheet = Sheet("Controller", (-2, 1.2))
    pico, *others = _roles("controller")
    sheet.by_names(pico, (1, 0), 4.4)
    sheet.columns(others, (12, 0), 6.5, 10)
    return sheet


def supplies() -> Sheet:
    sheet = Sheet("Supplies: AVDD is +2.5 V, AVSS -2.5 V and VNEG about -3.3 V", (-2, 1.2))
    sheet.columns(_roles("supplies"), (0, 0), 7)
    return sheet


def converter() -> Sheet:
    sheet = Sheet("Converter", (-2, 1.2))
    chip, *others = _roles("converter")
    sheet.by_names(chip, (0, 0), 5)
    sheet.columns(others, (10.5, 0), 17, 6.5)
    return sheet


def _clamp(sheet: Sheet, role: str, at: Point) -> None:
    part, (x, y) = CIRCUIT[role], at
    sheet.add(elements.Diode().endpoints(at, (x, y + 1.8)))
    sheet.add(elements.Diode().endpoints((x, y - 1.8), at))
    sheet.wire(dots=(at,))
    sheet.text(f"{part.reference}\n{part.device.value}", (x + 0.4, y + 1))
    sheet.net(part.nets[1] or "", (x, y + 1.8), "center")
    sheet.net(part.nets[0] or "", (x, y - 2.4), "center")


def _protection(sheet: Sheet, name: str, y: float) -> None:
    _clamp(sheet, f"{name} clamp", (7.5, y))
    sheet.wire((7, y), (10, y))
    sheet.shunt(f"{name} first", (10, y))
    sheet.two_pin(f"{name} series", (10, y), (13, y))
    sheet.shunt(f"{name} second", (13, y))
    sheet.wire((13, y), (15, y))
    sheet.net(CIRCUIT[f"{name} series"].nets[1] or "", (15, y))


def _socket(sheet: Sheet, name: str, y: float) -> None:
    sheet.add(elements.Dot(open=True).at((0.5, y)))
    sheet.text(f"{name} ({CIRCUIT[f'{name} socket'].reference})", (0.2, y), "right")


def inputs() -> Sheet:
    sheet = Sheet("Inputs, through touch-proof sockets", (-2, 3.4))
    sheet.wire((0.5, 0), (4, 0))
    sheet.two_pin(f"{MONTAGE[0]} limiter", (4, 0), (7, 0))
    _socket(sheet, MONTAGE[0], 0)
    _protection(sheet, MONTAGE[0], 0)
    for name, y in (("M1", -5), ("M2", -7)):
        sheet.two_pin(f"{name} limiter", (0.5, y), (3.5, y))
        _socket(sheet, name, y)
    sheet.wire((3.5, -5), (3.5, -7))
    sheet.wire((3.5, -6), (7, -6), dots=((3.5, -6),))
    _protection(sheet, "REF", -6)
    sheet.wire((0.5, -10.5), (4, -10.5))
    _socket(sheet, "BIAS", -10.5)
    sheet.two_pin("BIAS limiter", (4, -10.5), (7, -10.5))
    sheet.wire((7, -10.5), (15, -10.5), dots=((10, -10.5), (13, -10.5), (13, -12.7)))
    sheet.two_pin("BIAS feedback", (10, -10.5), (10, -12.7))
    sheet.two_pin("BIAS damping", (13, -10.5), (13, -12.7))
    sheet.wire((10, -12.7), (15, -12.7))
    sheet.net("BIASOUT", (15, -10.5))
    sheet.net("BIASINV", (15, -12.7))
    sheet.text(f"{CIRCUIT['REF second'].reference} is the part to trim.", (18, -7))
    sheet.text("All eight channels are alike:", (18, 1))
    for row, name in enumerate(MONTAGE):
        roles = ("socket", "limiter", "clamp", "first", "series", "second")
        references = " ".join(CIRCUIT[f"{name} {role}"].reference for role in roles)
        sheet.text(f"{name} to IN{row + 1}P: {references}", (18, 0.2 - 0.65 * row))
    return sheet


def _amplifier(sheet: Sheet, x: float, half: str, feedback: tuple[str, str]) -> Point:
    """Draw one half with its inverting input at (x, 0), and return its other input."""
    symbol = sheet.add(elements.Opamp().theta(0).anchor("in1").at((x + 0.5, 0)))
    out_y, right = symbol.out[1], x + 4
    sheet.text(f"{title(CIRCUIT['amplifier'])} {half}", (x + 2.6, -1.9), "center")
    sheet.wire((x + 0.5, 0), (x, 0), (x, 3.2), dots=((x, 0), (x, 1.6)))
    for role, y in zip(feedback, (1.6, 3.2), strict=True):
        sheet.two_pin(role, (x, y), (right, y))
    sheet.wire((right, 3.2), (right, out_y), symbol.out, dots=((right, 1.6), (right, out_y)))
    return symbol.in2


def pulse() -> Sheet:
    sheet = Sheet("Pulse: a charge amplifier for a piezo disc, or an optical sensor", (-2, 5))
    sheet.net("PIEZO", (0, 0), "right")
    sheet.two_pin("piezo series", (0, 0), (3, 0))
    plus = _amplifier(sheet, 3, "A", ("charge resistor", "charge capacitor"))
    sheet.net("VMID", plus, "right")
    plus = _amplifier(sheet, 14, "B", ("gain high", "gain capacitor"))
    middle_y = plus[1] / 2
    sheet.wire((7, middle_y), (7, plus[1]))
    sheet.two_pin("block capacitor", (7, plus[1]), (10.5, plus[1]))
    sheet.wire((10.5, plus[1]), plus, dots=((10.5, plus[1]),))
    sheet.two_pin("block resistor", (10.5, plus[1]), (10.5, -3.4))
    sheet.net("VMID", (10.5, -3.4))
    sheet.two_pin("gain low", (14, 1.6), (11.5, 1.6))
    sheet.net("VMID", (11.5, 1.6), "right")
    sheet.wire((18, middle_y), (19, middle_y))
    sheet.net("AMPLIFIED", (19, middle_y))
    sheet.net("CHOSEN", (18.5, -4), "right")
    sheet.two_pin("adc series", (18.5, -4), (21, -4))
    sheet.shunt("adc capacitor", (21, -4))
    sheet.net("PULSE", (21, -4))
    named = ["piezo socket", "optical socket", "selector", "mid high", "mid low", "mid 0"]
    sheet.columns([*named, "amplifier supply 0"], (0.5, -4.5), 5.5, 10)
    sheet.text("The amplifier runs from V3P3 and GND.", (15.5, -9.5))
    return sheet


def flash() -> Sheet:
    sheet = Sheet("Flash: the timer limits the light, whatever the pin does", (-2, 8.4))
    sheet.net("FLASH", (0, 0), "right")
    sheet.wire((0, 0), (0.8, 0))
    sheet.shunt("flash pull-down", (0.8, 0))
    sheet.two_pin("timer capacitor", (0.8, 0), (3.8, 0))
    sheet.shunt("timer resistor", (3.8, 0))
    _clamp(sheet, "timer clamp", (6, 0))
    sheet.wire((3.8, 0), (8, 0))
    sheet.add(logic.Schmitt().endpoints((8, 0), (11, 0)))
    sheet.text(f"{title(CIRCUIT['schmitt'])}\non V3P3", (9.5, -1.2), "center")
    sheet.two_pin("gate series", (11, 0), (13.5, 0))
    sheet.shunt("gate pull-down", (13.5, 0))
    switch = sheet.add(elements.NMos().theta(0).anchor("gate").at((15.5, 0)))
    sheet.wire((13.5, 0), (15.5, 0))
    sheet.ground(switch.source)
    x = switch.drain[0]
    sheet.text(title(CIRCUIT["switch"]), (x + 0.5, 0.3))
    sheet.wire(switch.drain, (x, 2), (x + 1.5, 2), dots=((x, 2),))
    sheet.net("DRAIN", (x + 1.5, 2))
    sheet.add(elements.LED().endpoints((x, 4.3), (x, 2)))
    sheet.text(
        f"{title(CIRCUIT['led socket'])}\n(1 anode, 2 cathode,\n3 shield to GND)", (x + 1.1, 3.3)
    )
    sheet.two_pin("led resistor", (x, 6.5), (x, 4.3))
    sheet.net("VBUS", (9.5, 6.5), "right")
    sheet.two_pin("feed", (9.5, 6.5), (12.5, 6.5))
    sheet.shunt("store", (12.5, 6.5))
    sheet.wire((12.5, 6.5), (x + 1.5, 6.5), dots=((x, 6.5),))
    sheet.net("STORE", (x + 1.5, 6.5))
    sheet.text("Isolated trigger. The X_ nets belong to the stimulator; X_OUT falls.", (-2, -4.2))
    named = ["opto resistor", "opto", "trigger socket", "opto pull-up", "opto supply 0"]
    sheet.columns([*named, "schmitt supply 0"], (0.5, -5.2), 3.5)
    return sheet


SHEETS: tuple[Callable[[], Sheet], ...] = (controller, supplies, converter, inputs, pulse, flash)
