"""Where each symbol lies on its sheet, in steps of 2.54 mm from the top left corner."""

from dataclasses import dataclass, field
from typing import NamedTuple

from zafu.sessions.session import MONTAGE

# A resistor's or a capacitor's angle, by the side on which its first pin lies.
ABOVE, LEFT, RIGHT = 0, 90, 270


class Place(NamedTuple):
    """``mirror`` is the axis about which it is flipped, and ``text`` moves its name and value."""

    x: float
    y: float
    angle: int = ABOVE
    mirror: str = ""
    text: tuple[float, float] | None = None


@dataclass(frozen=True)
class Sheet:
    """One page of the schematic."""

    about: str
    paper: str
    places: dict[str, Place]
    """By role. The second unit of a part is ``role:2``."""
    notes: dict[tuple[int, int], str] = field(default_factory=dict)
    reach: dict[str, float] = field(default_factory=dict)
    """How far apart a net's pins may be to get a wire, where that is not the usual distance."""
    flagged: tuple[str, ...] = ()
    """Supplies whose source the electrical check cannot see."""


def _row(roles: list[str], x: float, y: float) -> dict[str, Place]:
    return {role: Place(x + 9 * number, y) for number, role in enumerate(roles)}


def _socket(x: float, y: float) -> Place:
    return Place(x, y, mirror="y")


def _controller() -> Sheet:
    places = {
        "pico": Place(66, 38),
        "status resistor": Place(42, 54, RIGHT),
        "status led": Place(32, 54),
    }
    for name, y in (("BUTTON_1", 27), ("BUTTON_2", 38)):
        places |= {f"{name} socket": _socket(12, y), f"{name} resistor": Place(27, y, LEFT)}
        places[f"{name} 0"] = Place(35, y + 2)
    notes = {(10, 20): "The Pico pulls the buttons up.", (80, 24): "Use a plain Pico, not a W."}
    reach = {"BUTTON_1": 10.0, "BUTTON_2": 10.0}
    return Sheet("The Pico, two buttons and the status LED", "A4", places, notes, reach)


def _supplies() -> Sheet:
    places = {
        **_row(["V3P3 0", "V3P3 1"], 16, 18),
        "plus": Place(40, 17),
        **_row(["AVDD 0", "AVDD 1"], 50, 18),
        "AVDD clamp": Place(69, 18, RIGHT),
        "inverter in": Place(10, 36),
        "inverter": Place(24, 41, text=(5, -4)),
        "flying 0": Place(15, 43, text=(-5, 0)),
        "inverter out": Place(32, 42),
        "ripple resistor": Place(41, 40, LEFT),
        **_row(["VNEG 0", "VNEG 1"], 48, 42),
        "minus": Place(71, 41),
        "noise reduction 0": Place(79, 47),
        **_row(["AVSS 0", "AVSS 1"], 85, 42),
        "AVSS clamp": Place(104, 42, LEFT),
    }
    notes = {
        (10, 10): "+2.5 V",
        (10, 29): "-3.3 V by a charge pump, and -2.5 V from that",
        (79, 18): "The diodes keep a rail from crossing\nground at power-up.",
    }
    reach = {"V3P3": 16.0, "AVDD": 12.0, "AVSS": 14.0}
    return Sheet("The converter's analogue supplies", "A4", places, notes, reach, ("VNEG",))


def _converter() -> Sheet:
    references = ["VCAP2 0", "VCAP3 0", "VCAP3 1", "VCAP4 0", "reference 0", "reference 1"]
    straps = ("GPIO1", "GPIO2", "GPIO3", "GPIO4", "CS", "START", "CLK", "CLKSEL", "PWDN", "RESET")
    places = {
        "converter": Place(88, 55),
        **_row([f"pin {pin}" for pin in (19, 21, 54, 56, 59)], 32, 24),
        **_row(["digital pins 0", "digital pins 1"], 100, 24),
        "VCAP1": Place(12, 78),
        **_row(references, 24, 78),
        **{f"{net} strap": Place(122, 40 + 4 * row, LEFT) for row, net in enumerate(straps)},
    }
    notes = {
        (32, 17): "One at each of pins 19, 21, 54, 56 and 59",
        (100, 17): "At pins 48 and 50",
        (
            36,
            41,
        ): "Every channel is measured against SRB1.\nIN1N joins it, so that the self-test's\n"
        "lead-off current can reach the mastoids.",
        (114, 34): "Straps: the internal clock,\nand no floating input",
    }
    reach = dict.fromkeys(("VCAP1", "VCAP2", "VCAP3", "VCAP4", "VREFP"), 90.0)
    reach |= {"AVDD": 9.0, "AVSS": 12.0, "V3P3": 9.0} | dict.fromkeys(("SRB1", *straps), 0.0)
    return Sheet("The ADS1299, its decoupling and its straps", "A3", places, notes, reach)


def _inputs() -> Sheet:
    places: dict[str, Place] = {}
    corners = [(x, y) for x in (14, 90) for y in range(20, 96, 17)]
    lead_places = dict(zip((*MONTAGE, "M1", "BIAS"), corners, strict=True))
    for name, (x, y) in (lead_places | {"M2": (90, 77)}).items():
        places |= {f"{name} socket": _socket(x, y), f"{name} limiter": Place(x + 11, y, LEFT)}
    for name, (x, y) in zip((*MONTAGE, "REF"), corners, strict=False):
        places |= {
            f"{name} clamp": Place(x + 26, y - 4),
            f"{name} first": Place(x + 31, y + 3),
            f"{name} series": Place(x + 41, y, LEFT),
            f"{name} second": Place(x + 46, y + 2),
        }
    places |= {
        "BIAS feedback": Place(116, 88, LEFT),
        "BIAS damping": Place(116, 93, LEFT, text=(0, 2)),
    }
    notes = {
        (14, 9): "The first resistor in each lead alone keeps a fault's current under 50 uA.",
        (130, 80): "Trim the last capacitor at SRB1 for the least hum.",
    }
    return Sheet("Protection and filters for the eleven leads", "A3", places, notes)


def _pulse() -> Sheet:
    places = {
        "piezo socket": _socket(8, 26),
        "piezo series": Place(20, 26, LEFT),
        "amplifier": Place(35, 27, mirror="x", text=(2, 3.5)),
        "charge resistor": Place(35, 21, LEFT),
        "charge capacitor": Place(35, 16, LEFT),
        "block capacitor": Place(48, 27, LEFT),
        "block resistor": Place(54, 30),
        "amplifier:2": Place(68, 28),
        "gain high": Place(69, 35, LEFT),
        "gain capacitor": Place(69, 40, LEFT),
        "gain low": Place(62, 44),
        "selector": Place(86, 29),
        "adc series": Place(90, 37, LEFT),
        "adc capacitor": Place(95, 39),
        "optical socket": _socket(70, 56),
        "mid high": Place(12, 50),
        **_row(["mid low", "mid 0"], 12, 57),
        "amplifier:3": Place(38, 55, text=(-4, 0)),
        "amplifier supply 0": Place(43, 55),
    }
    notes = {
        (28, 10): "Charge amplifier",
        (63, 20): "Gain of 101, after the DC is blocked",
        (10, 44): "Half of the supply",
        (10, 66): "Either sensor needs two layers of insulation from the skin.",
    }
    return Sheet("A piezo amplifier, or an optical sensor", "A4", places, notes, {"VMID": 10.0})


def _flash() -> Sheet:
    places = {
        "flash pull-down": Place(16, 34),
        "timer capacitor": Place(26, 32, LEFT),
        "timer resistor": Place(32, 35),
        "timer clamp": Place(42, 26),
        "schmitt": Place(60, 32, text=(3, -4)),
        "schmitt supply 0": Place(58, 20),
        "rest": Place(36, 60),
        "rest high": Place(14, 54),
        "rest low": Place(14, 61),
        "rest resistor": Place(22, 65),
        "rest switch": Place(49, 60),
        "rest supply 0": Place(36, 74),
        "set high": Place(76, 32, LEFT),
        "set low": Place(82, 35),
        "sink": Place(97, 33, text=(3, -3)),
        "sink supply 0": Place(96, 20),
        "sink damping": Place(98, 43, RIGHT),
        "sink feedback": Place(108, 49, RIGHT),
        "sink bias": Place(84, 47),
        "gate series": Place(109, 33, LEFT),
        "gate pull-down": Place(114, 37),
        "switch": Place(123, 33),
        "sense": Place(124, 52),
        "feed": Place(114, 16, LEFT),
        "store": Place(121, 19),
        "led resistor": Place(137, 16, LEFT),
        "led socket": Place(148, 27),
        "opto resistor": Place(76, 76, LEFT),
        "opto": Place(90, 77, text=(-3, -5)),
        "opto pull-up": Place(101, 74),
        "opto supply 0": Place(111, 74),
        "trigger socket": Place(130, 77),
    }
    notes = {
        (14, 17): "Length: a pin that stays high is cut off after about 7 ms.",
        (12, 46): "Rate: nothing passes for 0.94 s after the pin last fell.",
        (84, 57): "A current sink, set from the regulated 3.3 V",
        (108, 9): "Mean current: the feed can keep up only a glow.",
        (138, 32): "1 anode, 2 cathode, 3 shield",
        (90, 87): "The X_ nets are isolated. The output goes low during the flash.",
    }
    about = "The LED's driver, its limits, and the isolated trigger"
    reach = {"LIMITED": 60.0, "FLASH": 15.0}
    return Sheet(about, "A3", places, notes, reach, ("X_VCC", "X_RET"))


def _probes() -> Sheet:
    rows = (
        ("V3P3", "VNEG", "AVDD", "AVSS", "GND", "second GND"),
        ("VCAP1", "VREFP", "BIASOUT", "DRDY", "SCLK", "FLASH", "PULSE"),
    )
    places = {
        f"{net} probe": Place(22 + 30 * column, 16 + 6 * row, RIGHT)
        for column, nets in enumerate(rows)
        for row, net in enumerate(nets)
    }
    return Sheet("Test points for the first board", "A4", places)


SHEETS = {
    sheet.__name__.lstrip("_"): sheet()
    for sheet in (_controller, _supplies, _converter, _inputs, _pulse, _flash, _probes)
}
