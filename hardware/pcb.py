"""The KiCad board, read without KiCad. Lengths are in millimetres, and y runs down the page."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import sexpdata
import shapely
from shapely import affinity

BOARD = Path(__file__).with_name("board") / "zafu.kicad_pcb"
LAYERS = ("F.Cu", "In1.Cu", "In2.Cu", "B.Cu")
Point = tuple[float, float]


class Copper(NamedTuple):
    """A pad, track, via or piece of a poured zone. Only a pad has a part and a pin."""

    kind: str
    net: str
    layers: tuple[str, ...]
    shape: Any
    part: str = ""
    pin: str = ""


class Footprint(NamedTuple):
    """A placed part. ``body`` is its outline on the fabrication layer."""

    name: str
    value: str
    at: Point
    angle: float
    body: Any


@dataclass
class Board:
    """What the placement rules and the case need to know."""

    outline: Any
    parts: dict[str, Footprint]
    copper: list[Copper]
    silk: list[tuple[str, Point]]

    def pad(self, part: str, pin: int) -> Copper:
        return next(item for item in self.copper if (item.part, item.pin) == (part, str(pin)))

    def holes(self) -> list[Point]:
        """Return the mounting holes."""
        return [part.at for part in self.parts.values() if "MountingHole" in part.name]


def plain_net(name: str) -> str:
    """Return the circuit's name for a net. KiCad adds its sheet, and names an open pin's too."""
    return "" if name.startswith("unconnected-") else name.rpartition("/")[2]


def read_board(path: Path = BOARD) -> Board:
    """Read a rectangular board whose parts are all on its front."""
    tree = sexpdata.loads(path.read_text(encoding="utf-8"), nil=None, true=None)
    names = {number: plain_net(name) for _, number, name in children(tree, "net")}
    parts, copper = {}, []
    for node in children(tree, "footprint"):
        fields = {field[1]: field[2] for field in children(node, "property")}
        x, y, angle = (*first_child(node, "at"), 0)[:3]
        drawn = [item for item in node if first_child(item, "layer") == ["F.Fab"]]
        ends = [
            end
            for item in drawn
            for end in (first_child(item, "start"), first_child(item, "end"))
            if end
        ]
        ends += [corner[1:] for item in drawn for corner in first_child(item, "pts")]
        body = _placed(shapely.MultiPoint(ends).envelope, x, y, angle)
        parts[fields["Reference"]] = Footprint(node[1], fields["Value"], (x, y), angle, body)
        copper += [_pad(pad, fields["Reference"], x, y, angle) for pad in children(node, "pad")]
    for node in children(tree, "segment"):
        line = shapely.LineString([first_child(node, "start"), first_child(node, "end")])
        shape, layers = (
            line.buffer(first_child(node, "width")[0] / 2),
            tuple(first_child(node, "layer")),
        )
        copper.append(Copper("track", names[first_child(node, "net")[0]], layers, shape))
    for node in children(tree, "via"):
        shape = shapely.Point(first_child(node, "at")).buffer(first_child(node, "size")[0] / 2)
        copper.append(Copper("via", names[first_child(node, "net")[0]], LAYERS, shape))
    for node in children(tree, "zone"):
        for fill in children(node, "filled_polygon"):
            shape = shapely.Polygon([point[1:] for point in first_child(fill, "pts")]).buffer(0)
            net = plain_net(first_child(node, "net_name")[0])
            copper.append(Copper("zone", net, (*first_child(fill, "layer"),), shape))
    edge = next(
        node for node in children(tree, "gr_rect") if first_child(node, "layer") == ["Edge.Cuts"]
    )
    texts = [
        node for node in children(tree, "gr_text") if first_child(node, "layer")[0] == "F.SilkS"
    ]
    silk = [(node[1], (first_child(node, "at")[0], first_child(node, "at")[1])) for node in texts]
    return Board(
        shapely.box(*first_child(edge, "start"), *first_child(edge, "end")), parts, copper, silk
    )


def children(node: Any, key: str) -> Iterator[list[Any]]:
    """Yield the lists in an S-expression that open with this word."""
    if isinstance(node, list):
        yield from (item for item in node if isinstance(item, list) and str(item[0]) == key)


def first_child(node: Any, key: str) -> list[Any]:
    """Return the values of the first of those, or none."""
    return next((item[1:] for item in children(node, key)), [])


def _placed(shape: Any, x: float, y: float, angle: float) -> Any:
    return affinity.translate(affinity.rotate(shape, -angle, origin=(0, 0)), x, y)


def _pad(node: list[Any], part: str, x: float, y: float, angle: float) -> Copper:
    width, height = first_child(node, "size")
    *offset, own_angle = (*first_child(node, "at"), 0)[:3]  # a pad's angle includes its part's
    share = 0.499 if str(node[3]) in ("circle", "oval") else 0
    radius = min(width, height) * min((*first_child(node, "roundrect_rratio"), share)[0], 0.499)
    core = shapely.box(
        radius - width / 2, radius - height / 2, width / 2 - radius, height / 2 - radius
    )
    centre = _placed(shapely.Point(offset), x, y, angle)
    shape = _placed(core.buffer(radius), centre.x, centre.y, math.fmod(own_angle, 360))
    layers = ("F.Cu",) if str(node[2]) == "smd" else LAYERS
    kind = "hole" if str(node[2]) == "np_thru_hole" else "pad"
    net = plain_net((*first_child(node, "net")[1:], "")[0])
    return Copper(kind, net, layers, shape, part, node[1])
