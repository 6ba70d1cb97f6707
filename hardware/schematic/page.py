"""One sheet's content: symbols where ``sheets.py`` puts them, wires, and the nets' names."""

import itertools
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from hardware.circuit import CIRCUIT, Component
from hardware.pcb import Point
from hardware.schematic import symbols
from hardware.schematic.sheets import SHEETS, Place
from hardware.schematic.wiring import DOWN, LEFT, RIGHT, UP, Cell, Wiring, box, step

CELL_MM = 1.27
RAILS = {"GND": "GND", "V3P3": "VCC", "VBUS": "VCC", "AVDD": "VCC", "AVSS": "VEE", "VNEG": "VEE"}
"""The nets that are drawn as power symbols, each with its symbol."""
LETTER_CELLS = 0.95
_SIGNAL_REACH, _RAIL_REACH = 40.0, 2.5  # in steps; pins farther apart are joined by name
_CLEAR_CELLS = 8  # a local name sits above its wire, so it must pass a neighbour's framed one
_ANGLES = {0: RIGHT, 90: UP, 180: LEFT, 270: DOWN}


class Symbol(NamedTuple):
    """A placed unit of a part. ``text`` is midway between its name and its value."""

    part: Component
    unit: int
    place: Place
    text: Point
    beside: bool
    """Whether the text starts at that point. Otherwise it is centred on it."""


class Tag(NamedTuple):
    """A net's name: ``kind`` is ``rail``, ``global``, ``local`` or ``flag``."""

    kind: str
    net: str
    at: Cell
    way: Cell


def _turned(point: Point, place: Place) -> Point:
    """Return an offset in a symbol as one on the sheet, whose y runs downwards."""
    x, y = point
    for _ in range(place.angle // 90):
        x, y = -y, x
    return (-x if place.mirror == "y" else x), (y if place.mirror == "x" else -y)


def _on_sheet(point_mm: Point, place: Place) -> Point:
    x, y = _turned(point_mm, place)
    return 2 * place.x + x / CELL_MM, 2 * place.y + y / CELL_MM


@cache
def _kind(net: str) -> str:
    sheets = {part.sheet for part in CIRCUIT.values() if net in part.nets}
    return "rail" if net in RAILS else "global" if len(sheets) > 1 else "local"


def _room(tag: Tag) -> set[Cell]:
    """Return the cells that a name covers, without the one at which it meets its wire."""
    (x, y), length = tag.at, LETTER_CELLS * len(tag.net)
    if tag.kind == "local":
        ends = (x, x + length) if tag.way == RIGHT else (x - length, x)
        return box(ends[0], y - 1, ends[1], y - 1)
    if tag.way in (UP, DOWN):
        half = 4 if tag.kind == "flag" else max(length / 2, 1)
        near, far = sorted((y + tag.way[1], y + 3 * tag.way[1]))
        return box(x - half, near, x + half, far)
    near, far = sorted((x + tag.way[0], round(x + (length + 3) * tag.way[0])))
    return box(near, y - 1, far, y + 1)


class Page:
    """Lays a sheet out as it is made."""

    def __init__(self, name: str) -> None:
        self.sheet = SHEETS[name]
        self.symbols: list[Symbol] = []
        self.tags: list[Tag] = []
        self.open_pins: list[Cell] = []
        self.wiring = Wiring()
        self._pins: dict[str, dict[Cell, Cell]] = defaultdict(dict)  # each with its way out
        for key, place in self.sheet.places.items():
            role, _, unit = key.partition(":")
            self._place(CIRCUIT[role], int(unit or 1), place)
        groups = [(net, group) for net in self._pins for group in self._groups(net)]
        for net, (pin, *others) in sorted(groups, key=lambda each: _kind(each[0]) != "local"):
            if not others:
                self._name_pin(net, pin)
        wired = sorted((each for each in groups if len(each[1]) > 1), key=lambda e: _length(e[1]))
        trees = [(net, self.wiring.join(net, [self._out(net, p) for p in g])) for net, g in wired]
        for net, tree in trees:
            self._name_wire(_kind(net), net, tree)
            if net in self.sheet.flagged:
                self._name_wire("flag", net, tree)

    def _place(self, part: Component, unit: int, place: Place) -> None:
        name = symbols.symbol_name(part.device)
        xs, ys = zip(*(_on_sheet(p, place) for p in symbols.outline(name, unit)), strict=True)
        self.wiring.taken |= box(min(xs), min(ys), max(xs), max(ys))
        ends = {}
        for pin in symbols.pins(name, unit):
            if not pin.hidden:
                x, y = _on_sheet(pin.at, place)
                inward = _ANGLES[pin.angle]
                dx, dy = _turned((-inward[0], inward[1]), place)
                ends[round(x), round(y)] = part.nets[int(pin.number) - 1], (int(dx), int(dy))
        for cell, (net, way) in ends.items():
            if net is None:
                self.open_pins.append(cell)
                continue
            self._pins[net][cell] = way
            self.wiring.ends.add(cell)
            self.wiring.taken.add(step(cell, way))
            self.wiring.lay(net, [cell, step(cell, way), step(cell, way, 2)])

        tops = [cell[0] for cell, (_, way) in ends.items() if way == UP]
        width = LETTER_CELLS * max(len(part.reference), len(part.device.value))
        beside = bool(tops) and len(ends) <= 3 and not place.text
        if place.text:
            x, y = 2 * (place.x + place.text[0]), 2 * (place.y + place.text[1])
        elif beside:
            x, y = max(xs) + 0.8, 2 * place.y
        else:
            x = max(tops) + 4 + width / 2 if tops else (min(xs) + max(xs)) / 2
            y = min(ys) - 2.2
        left = x if beside else x - width / 2
        self.wiring.taken |= box(left, y - 1.5, left + width, y + 1.5)
        self.symbols.append(Symbol(part, unit, place, (x, y), beside))

    def _out(self, net: str, pin: Cell) -> Cell:
        return step(pin, self._pins[net][pin], 2)

    def _groups(self, net: str) -> list[list[Cell]]:
        """Return a net's pins in sets that are near enough to be joined by wires."""
        usual = _RAIL_REACH if net in RAILS and net not in self.sheet.flagged else _SIGNAL_REACH
        reach, groups = 2 * self.sheet.reach.get(net, usual), list[list[Cell]]()
        for pin in sorted(self._pins[net]):
            near = [g for g in groups if any(_length([pin, other]) <= reach for other in g)]
            groups = [g for g in groups if g not in near] + [sorted([pin, *itertools.chain(*near)])]
        return groups

    def _name_pin(self, net: str, pin: Cell) -> None:
        at, way = self._out(net, pin), self._pins[net][pin]
        longer = [step(at, way, count) for count in range(_CLEAR_CELLS + 1)]
        if _kind(net) == "local" and way in (UP, DOWN):
            way = RIGHT
        elif _kind(net) == "local" and self.wiring.is_free(set(longer[1:])):
            self.wiring.lay(net, longer)
            at = longer[-1]
        self._add(Tag(_kind(net), net, at, way))

    def _name_wire(self, kind: str, net: str, tree: set[Cell]) -> None:
        """Put a name on a wire if it is local, and otherwise on a short branch of the wire."""
        upright = (DOWN, UP) if net == "GND" else (UP, DOWN)
        ways = {"local": (RIGHT, LEFT), "global": (RIGHT, LEFT, UP, DOWN)}.get(
            kind, (*upright, LEFT, RIGHT)
        )
        cells = sorted(tree, key=lambda cell: (cell[0], cell[1] * -upright[0][1]))
        for way in ways:
            for cell in cells[::-1] if (kind, way) == ("global", RIGHT) else cells:
                leaving = self.wiring.ways(net, cell)
                branch = [] if kind == "local" else [step(cell, way), step(cell, way, 2)]
                facing = RIGHT if kind == "global" and way in upright else way
                tag = Tag(kind, net, (cell, *branch)[-1], facing)
                fits = way in leaving if kind == "local" else leaving and way not in leaving
                if fits and self.wiring.is_free(_room(tag) | set(branch)):
                    self.wiring.lay(net, [cell, *branch])
                    return self._add(tag)
        raise ValueError(f"No room for the name of {net}. Make some in sheets.py.")

    def _add(self, tag: Tag) -> None:
        self.tags.append(tag)
        self.wiring.ends.add(tag.at)
        self.wiring.taken |= _room(tag)


def _length(cells: list[Cell]) -> int:
    xs, ys = zip(*cells, strict=True)
    return max(xs) - min(xs) + max(ys) - min(ys)
