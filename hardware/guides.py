"""The wiring diagram and the electrode picture."""

import itertools
import math
from typing import Any

import schemdraw
from schemdraw import elements

from hardware.circuit import GPIO
from hardware.pcb import Point
from hardware.tables import CONVERTER_SIGNALS, pico_pin
from zafu.live.panel import BUTTON_BCM, LED_BCM
from zafu.sessions.session import MONTAGE

# Distance from Cz, where 1 is the circle through Fpz and Oz, and the bearing from the nose.
_PLACES = {
    "F3": (0.68, -39),
    "Fz": (0.5, 0),
    "F4": (0.68, 39),
    "Cz": (0, 0),
    "Pz": (0.5, 180),
    "O1": (1, -162),
    "Oz": (1, 180),
    "O2": (1, 162),
    "M1": (1.42, -112),
    "M2": (1.42, 112),
    "Bias": (1, 0),
}


class Sheet:
    """A drawing on which lines and words are placed by their coordinates."""

    def __init__(self, title: str, at: Point) -> None:
        self.drawing = schemdraw.Drawing(canvas="svg", show=False)
        self.drawing.config(fontsize=11, lw=1.3, bgcolor="white", margin=0.8)
        self.text(title, at, size=16)

    def svg(self) -> bytes:
        return self.drawing.get_imagedata("svg")

    def add(self, element: Any) -> Any:
        return self.drawing.add(element)

    def text(
        self, words: str, at: Point, align: str = "left", size: int = 11, colour: str = "black"
    ) -> None:
        label = elements.Label().at((at[0] - 0.1, at[1])).theta(0)  # a label sits a little right
        self.add(label.label(words, halign=align, fontsize=size, color=colour, ofst=0))

    def wire(self, *points: Point) -> None:
        for start, end in itertools.pairwise(points):
            self.add(elements.Line().endpoints(start, end))


def _box(sheet: Sheet, name: str, corner: Point, opposite: Point) -> None:
    (left, top), (right, bottom) = corner, opposite
    sheet.wire(corner, (right, top), opposite, (left, bottom), corner)
    sheet.text(name, ((left + right) / 2, top + 0.4), "center", 12)


def wiring() -> Sheet:
    sheet = Sheet("A Pico and a ready-made ADS1299 module", (-9, 2.4))

    def lead(pin: str, y: float, far: str, colour: str = "black") -> None:
        sheet.text(f"{pin}, pin {pico_pin(pin)}", (3.9, y), "right")
        sheet.add(elements.Line(color=colour).endpoints((4, y), (8, y)))
        sheet.text(far, (8.15, y))

    rows = [(f"GP{GPIO[name]}", name, "black") for name in CONVERTER_SIGNALS]
    rows += [
        ("VBUS", "5 V in", "#d55e00"),
        ("3V3", "DVDD", "#e69f00"),
        ("GND", "DGND, START", "grey"),
    ]
    for row, (pin, far, colour) in enumerate(rows):
        lead(pin, -0.7 * row, far, colour)
    _box(sheet, "ADS1299 module (CLKSEL high)", (8, 0.6), (14, -6.9))
    others = {
        "FLASH": "Flash stage (flash sheet)",
        "PULSE": "Pulse input (pulse sheet)",
        "BUTTON_1": "Button 1, to GND",
        "BUTTON_2": "Button 2, to GND",
        "STATUS_LED": "1k and an LED, to GND",
    }
    for row, (name, far) in enumerate(others.items()):
        lead(f"GP{GPIO[name]}", -8 - 0.8 * row, far)
    _box(sheet, "Pico", (0, 0.6), (4, -11.8))
    sheet.text("For the bench only.\nConnect no electrode, and nobody.", (14.5, -3))
    _box(sheet, "Raspberry Pi", (-9, 0.6), (-3, -3.4))
    sheet.text(f"BCM {BUTTON_BCM}: button to GND\n \nBCM {LED_BCM}: 1k, LED to GND", (-8.7, -1.4))
    sheet.add(elements.Line().endpoints((-3, -1), (0, -1)).label("USB"))
    sheet.wire((-6, -3.4), (-6, -4.6))
    sheet.text("Battery pack, and nothing else", (-6, -5), "center")
    return sheet


def electrodes() -> Sheet:
    sheet = Sheet("Electrodes, seen from above", (-6, 7))
    sheet.add(elements.Dot(radius=5, open=True).at((0, 0)))
    sheet.wire((-0.5, 4.97), (0, 5.7), (0.5, 4.97))
    sheet.text("Left", (-5.4, 0.6), "right")
    sheet.text("Right", (5.4, 0.6))
    for name, (distance, bearing) in _PLACES.items():
        angle = math.radians(bearing)
        at = (4 * distance * math.sin(angle), 4 * distance * math.cos(angle))
        colour = "#bfe7dc" if name in MONTAGE else "#f9e3b5"
        sheet.add(elements.Dot(radius=0.55).at(at).fill(colour).zorder(5))
        label = f"{name}\n{MONTAGE.index(name) + 1}" if name in MONTAGE else name
        sheet.add(elements.Label().at((at[0] - 0.1, at[1])).label(label, ofst=0).zorder(6))
    sheet.text(
        "The number is the input. Measure from the bridge of the nose\n"
        "to the bump at the back of the skull: bias at 10 %, Fz at 30 %,\n"
        "Cz at 50 %, Pz at 70 % and Oz at 90 %. O1 and O2 are 5 % of the\n"
        "head's girth from Oz. F3 and F4 are halfway from Fz to the temples.\n"
        "M1 and M2, the reference, are on the bone behind each ear.",
        (-6, -7),
    )
    return sheet
