"""KiCad's own symbols, and which one draws each kind of part. Lengths are in millimetres."""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import sexpdata

from hardware import parts
from hardware.pcb import Point, children, first_child

LIBRARIES = Path("/usr/share/kicad/symbols")
_BY_DEVICE = {
    parts.ADS1299: "Analog_ADC:ADS1299",
    parts.PICO: "MCU_Module:RaspberryPi_Pico",
    parts.PLUS_REGULATOR: "Regulator_Linear:TLV70025_SOT23-5",
    parts.MINUS_REGULATOR: "Regulator_Linear:TPS72325DBV",
    parts.INVERTER: "Regulator_SwitchedCapacitor:LM2776",
    parts.OP_AMP: "Amplifier_Operational:MCP6002-xSN",
    parts.SINGLE_OP_AMP: "Amplifier_Operational:MCP6001-OT",
    parts.SCHMITT: "74xGxx:74LVC1G17",
    parts.MONOSTABLE: "Timer:LTC6993xS6-4",
    parts.OPTO: "Isolator:H11L1",
    parts.MOSFET: "Transistor_FET:AO3400A",
    parts.CLAMP: "Diode:BAV99",  # the BAV199's pins
    parts.SCHOTTKY: "Diode:BAT54S",
    parts.RAIL_CLAMP: "Device:D_Schottky_Small",
    parts.GREEN_LED: "Device:LED_Small",
    parts.BULK: "Device:C_Polarized_Small",
    parts.STORE: "Device:C_Polarized_Small",
    parts.TEST_POINT: "Connector:TestPoint",
}
_BY_PREFIX = {"R": "Device:R_Small", "C": "Device:C_Small"}


class Pin(NamedTuple):
    """``at`` is where a wire meets it, with y upwards. ``angle`` points into the symbol."""

    number: str
    name: str
    at: Point
    angle: int
    hidden: bool


def symbol_name(device: parts.Device) -> str:
    """Return the library and the name of the symbol that draws a part."""
    connector = f"Connector_Generic:Conn_01x{len(device.pin_names):02}"
    return _BY_DEVICE.get(device) or _BY_PREFIX.get(device.prefix, connector)


@cache
def definition(full_name: str) -> list[Any]:
    """Return a symbol as a schematic embeds it: with all that it inherits."""
    library, name = full_name.split(":")
    text = (LIBRARIES / f"{library}.kicad_sym").read_text(encoding="utf-8")
    start = text.index(f'\n\t(symbol "{name}"\n')
    node = sexpdata.loads(text[start : text.index("\n\t)", start) + 3], nil=None, true=None)
    items = node[2:]
    if parent := first_child(node, "extends"):
        own = {field[1]: field for field in children(node, "property")}
        items = []
        for item in definition(f"{library}:{parent[0]}")[2:]:
            if str(item[0]) == "symbol":
                items.append([item[0], name + item[1].removeprefix(parent[0]), *item[2:]])
            else:
                items.append(own.pop(item[1], item) if str(item[0]) == "property" else item)
        items += own.values()
    return [node[0], full_name, *items]


def _drawings(full_name: str, unit: int) -> list[Any]:
    return [
        item
        for part in children(definition(full_name), "symbol")
        if int(part[1].split("_")[-2]) in (0, unit) and int(part[1].split("_")[-1]) <= 1
        for item in part[2:]
    ]


def pins(full_name: str, unit: int = 1) -> list[Pin]:
    """Return the pins of one unit of a symbol."""
    found = []
    for node in children(_drawings(full_name, unit), "pin"):
        x, y, angle = first_child(node, "at")
        number, name = (first_child(node, key)[0] for key in ("number", "name"))
        found.append(Pin(number, name, (x, y), angle, bool(first_child(node, "hide"))))
    return found


def outline(full_name: str, unit: int = 1) -> list[Point]:
    """Return the corners of all that one unit of a symbol draws, and the ends of its pins."""
    points = [pin.at for pin in pins(full_name, unit) if not pin.hidden]
    for item in _drawings(full_name, unit):
        ends = (first_child(item, key) for key in ("start", "end"))
        points += [(end[0], end[1]) for end in ends if end]
        points += [(x, y) for _, x, y in first_child(item, "pts")]
        for radius in first_child(item, "radius") if str(item[0]) == "circle" else ():
            x, y = first_child(item, "center")
            points += [(x - radius, y - radius), (x + radius, y + radius)]
    return points
