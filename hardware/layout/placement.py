"""Where everything lies, in millimetres from the top left corner.

The leads enter on the left and run straight to the converter. Whatever switches keeps to the right.
"""

from hardware.pcb import Point
from zafu.sessions.session import MONTAGE

SIZE = 100.0  # the largest that makers sell at their lowest price
CHIP = (50.0, 45.5)
LEAD_Y = {name: 7.5 + 8.5 * n for n, name in enumerate(("BIAS", *MONTAGE[::-1], "M1", "M2"))}
ROW_Y = {name: LEAD_Y[name] for name in MONTAGE} | {"REF": (LEAD_Y["M1"] + LEAD_Y["M2"]) / 2}
FILTER_Y = {name: 56.25 - 3 * n for n, name in enumerate(MONTAGE)} | {"REF": 60.5}
FAN_Y = {"DRDY": -6.75, "GPIO4": -5.5, "GPIO3": -4, "GPIO2": -2.5, "DOUT": -1.25, "GPIO1": 0}
FAN_Y |= {"SCLK": 1.25, "CS": 2, "START": 3.25, "CLK": 4.75, "RESET": 6, "PWDN": 6.75, "DIN": 7.5}
HOLES = ((20, 4.5), (95.5, 4.5), (95.5, 68.5), (69, 95.5), (23, 95.5))
FIDUCIALS = ((30, 4), (93, 31), (30, 96))

# A part's angle, by the side on which its first pin lies.
LEFT, BELOW, RIGHT, ABOVE = 0, 90, 180, 270


def _by_chip(x: float, y: float, angle: int) -> tuple[float, float, int]:
    return CHIP[0] + x, CHIP[1] + y, angle


PLACES: dict[str, tuple[float, float, int]] = {
    "converter": _by_chip(0, 0, LEFT),
    "pin 19": _by_chip(-3.75, 9, ABOVE),
    "pin 21": _by_chip(-2.25, 9, ABOVE),
    "reference 1": _by_chip(-0.75, 9, ABOVE),
    "reference 0": _by_chip(-0.5, 14, ABOVE),
    "VCAP4 0": _by_chip(1.25, 9, ABOVE),
    "VCAP1": _by_chip(3.25, 15.5, ABOVE),
    "VCAP2 0": _by_chip(3.75, 9, ABOVE),
    "pin 59": _by_chip(-2.5, -9.5, BELOW),
    "pin 56": _by_chip(-1, -9.5, BELOW),
    "VCAP3 1": _by_chip(0.5, -9.5, BELOW),
    "VCAP3 0": _by_chip(2, -9.5, BELOW),
    "pin 54": _by_chip(3.5, -9.5, BELOW),
    "digital pins 1": _by_chip(5.5, -8.25, BELOW),
    "digital pins 0": _by_chip(7.5, -6.5, BELOW),
    "BIAS damping": _by_chip(-5.75, -8.5, LEFT),
    "BIAS feedback": _by_chip(-5.75, -10, LEFT),
    "CLKSEL strap": _by_chip(5.5, -13, BELOW),
    **{
        f"{net} strap": _by_chip(12, FAN_Y[net], LEFT)
        for net in ("GPIO1", "GPIO2", "GPIO3", "GPIO4", "START", "CLK")
    },
    "CS strap": (64.75, 24, RIGHT),
    "RESET strap": (64.75, 28.5, RIGHT),
    "PWDN strap": (64.75, 36.5, RIGHT),
    "plus": (54, 22, RIGHT),
    "V3P3 1": (57.25, 22.25, BELOW),
    "V3P3 0": (59.25, 22, BELOW),
    "AVDD 1": (50.75, 22.25, BELOW),
    "AVDD 0": (48.75, 22, BELOW),
    "AVDD clamp": (44.75, 22, BELOW),
    "minus": (54, 13, RIGHT),
    "VNEG 1": (57.25, 12.25, BELOW),
    "VNEG 0": (59.25, 12, BELOW),
    "noise reduction 0": (52.75, 9.5, BELOW),
    "AVSS 1": (50.75, 13.25, BELOW),
    "AVSS 0": (48.75, 13, BELOW),
    "AVSS clamp": (44.75, 13, ABOVE),
    "inverter": (94.5, 16, LEFT),
    "flying 0": (97.5, 15.5, BELOW),
    "inverter in": (93.5, 19.25, LEFT),
    "inverter out": (93.5, 12.75, LEFT),
    "ripple resistor": (90.5, 12, BELOW),
    "pico": (69, 3, LEFT),
    "status resistor": (65, 58, ABOVE),
    "status led": (62.5, 68, LEFT),
    "BUTTON_1 socket": (93.5, 38, BELOW),
    "BUTTON_1 resistor": (90.5, 37.25, BELOW),
    "BUTTON_1 0": (90.5, 34, BELOW),
    "BUTTON_2 socket": (93.5, 48.5, BELOW),
    "BUTTON_2 resistor": (90.5, 47.75, BELOW),
    "BUTTON_2 0": (90.5, 44.5, BELOW),
    "piezo socket": (39, 93.5, LEFT),
    "piezo series": (39, 85, BELOW),
    "charge resistor": (40.75, 80.75, BELOW),
    "charge capacitor": (39, 80.75, BELOW),
    "amplifier": (46, 82, LEFT),
    "amplifier supply 0": (47.75, 78.25, RIGHT),
    "block capacitor": (43.5, 88, LEFT),
    "block resistor": (51.5, 88.75, ABOVE),
    "gain high": (51.25, 82, BELOW),
    "gain capacitor": (53, 82, BELOW),
    "gain low": (53, 85.25, ABOVE),
    "mid high": (36.5, 79, ABOVE),
    "mid low": (36.5, 82.5, ABOVE),
    "mid 0": (34.25, 82.5, ABOVE),
    "optical socket": (54, 93.5, LEFT),
    "selector": (58, 81.25, LEFT),
    "adc series": (91.5, 27.5, RIGHT),
    "adc capacitor": (91.5, 25.75, LEFT),
    "flash pull-down": (69, 57, ABOVE),
    "timer capacitor": (71, 57, ABOVE),
    "timer resistor": (71, 61, ABOVE),
    "timer clamp": (74.5, 62.5, BELOW),
    "schmitt": (75.5, 57.5, LEFT),
    "schmitt supply 0": (76, 54.75, RIGHT),
    "rest": (72, 74.5, LEFT),
    "rest supply 0": (75.25, 74.5, ABOVE),
    "rest resistor": (68.75, 76.25, ABOVE),
    "rest high": (72.25, 77.5, LEFT),
    "rest low": (75.5, 77.5, LEFT),
    "rest switch": (73.5, 67.5, BELOW),
    "set high": (79, 56.5, ABOVE),
    "set low": (79, 60, ABOVE),
    "sink": (82.5, 57.5, LEFT),
    "sink supply 0": (83, 54.75, RIGHT),
    "sink damping": (81, 61.25, ABOVE),
    "sink feedback": (83.75, 60.75, RIGHT),
    "sink bias": (83.75, 62.5, RIGHT),
    "gate series": (86.25, 55.25, LEFT),
    "gate pull-down": (89.5, 55.25, LEFT),
    "switch": (87.25, 58.5, LEFT),
    "sense": (87.25, 61.75, LEFT),
    "feed": (91.25, 72.5, BELOW),
    "store": (83.25, 69, RIGHT),
    "led resistor": (90.25, 64.5, BELOW),
    "led socket": (93.5, 61.5, BELOW),
    "opto resistor": (76.5, 82, ABOVE),
    "opto": (76.5, 86, LEFT),
    "opto supply 0": (89.5, 86.75, ABOVE),
    "opto pull-up": (89.5, 90.75, ABOVE),
    "trigger socket": (93.5, 92.5, BELOW),
    "GND probe": (41, 7, LEFT),
    "AVSS probe": (41, 14, LEFT),
    "AVDD probe": (41, 21, LEFT),
    "BIASOUT probe": (36, 24, LEFT),
    "VNEG probe": (59.25, 6.5, LEFT),
    "V3P3 probe": (58, 27, LEFT),
    "SCLK probe": (64, 10.25, LEFT),
    "DRDY probe": (61.25, 34, LEFT),
    "VREFP probe": (46, 61, LEFT),
    "VCAP1 probe": (57.75, 59, LEFT),
    "FLASH probe": (67.75, 62.5, LEFT),
    "PULSE probe": (96.5, 25.5, LEFT),
    "second GND probe": (70, 82, LEFT),
}
for _name, _y in LEAD_Y.items():
    PLACES[f"{_name} socket"] = (4.5, _y, LEFT)
    PLACES[f"{_name} limiter"] = (9.5, _y, LEFT)
for _name, _y in ROW_Y.items():
    PLACES[f"{_name} clamp"] = (14.5, _y + 0.9375, BELOW)
    PLACES[f"{_name} first"] = (18, _y + 0.775, ABOVE)
    PLACES[f"{_name} series"] = (32.5, FILTER_Y[_name], LEFT)
    PLACES[f"{_name} second"] = (35.5, FILTER_Y[_name] + (0.95 if _name == "REF" else 0.775), ABOVE)

# No pour comes under the leads' outer ends, or near the isolated corner.
GROUND = [(10.25, 0), (SIZE, 0), (SIZE, 74.5), (77.5, 74.5), (77.5, SIZE), (10.25, SIZE)]
ANALOGUE: list[Point] = [
    (10.25, 0),
    (54.5, 0),
    (54.5, 38),
    (52.75, 38),
    (52.75, 47),
    (57, 47),
    (57, 57),
]
ANALOGUE += [(57, 70), (31, 70), (31, SIZE), (10.25, SIZE)]
ZONES: list[tuple[str, str, list[Point]]] = [  # a later one wins where they overlap
    ("GND", "F.Cu", GROUND),
    ("GND", "In1.Cu", GROUND),
    ("V3P3", "In2.Cu", GROUND),
    ("GND", "B.Cu", GROUND),
    ("AVSS", "In2.Cu", ANALOGUE),
    ("AVDD", "B.Cu", ANALOGUE),
]
ISOLATED = (85.75, 82.75, SIZE, SIZE)

# Text, its centre, its height and its angle.
SILK: list[tuple[str, float, float, float, int]] = [
    *((name, 4.5, y - 2.75, 1.5, 0) for name, y in LEAD_Y.items()),
    ("TRIM", 35.5, 64.5, 1, 0),
    ("BUTTON 1", 95.5, 33.25, 1, 0),
    ("BUTTON 2", 95.5, 43.25, 1, 0),
    ("LED", 95.5, 54.25, 1, 0),
    *((name, 90.5, y, 1, 0) for name, y in (("SH", 57.5), ("K", 59.5), ("A", 61.25))),
    ("PIEZO", 34, 97, 1, 0),
    ("OPTICAL", 48.25, 97, 1, 0),
    ("3V3 S GND", 56.75, 91, 1, 0),
    ("PIEZO", 62.25, 81.25, 1, 0),
    ("OPTICAL", 63, 86.25, 1, 0),
    ("TRIGGER", 95.5, 83.25, 1, 0),
    ("1 V+  2 OUT  3,4 RET", 91, 96.5, 1, 0),
    ("ISOLATED: KEEP CLEAR", 89, 78.5, 1.1, 0),
    ("BATTERY POWER ONLY", 48, 68.5, 1.5, 0),
    ("NOT A MEDICAL DEVICE", 48, 71.25, 1.5, 0),
    ("FLASHES CAN CAUSE SEIZURES", 50, 74, 1.5, 0),
    ("NEVER BRIDGE THESE RESISTORS", 19.5, 12.25, 1, 0),
    ("ZAFU 1", 48, 3, 2, 0),
]
