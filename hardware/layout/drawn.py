"""The tracks that are not left to the router: the inputs, and all at the converter's pins."""

import math
from collections.abc import Iterator

from hardware.circuit import CIRCUIT
from hardware.layout.placement import CHIP, FAN_Y, FILTER_Y, LEAD_Y, ROW_Y
from hardware.pcb import Board, Copper, Point

_CHAMFER = 1.25
_IN1N_PIN, _SRB1_PIN = 15, 17
# Vias, measured from the converter's centre, with the pins that each serves.
_UNDER_CHIP: dict[Point, tuple[int, ...]] = {
    **{(-4, n - 4.25): (2 * n - 1, 2 * n + 1) for n in (1, 3, 5)},
    (-4, 2.25): (13,),
    (-3, 4.25): (19,),
    (-2.25, 3.25): (20,),
    (-1.5, 4.25): (21, 22),
    (-0.25, 4): (23, 25),
    (2.75, 4): (31,),
    (4, 4.5): (32,),
    (4.25, 3.25): (33,),
    (4, -0.25): (41,),
    (3.25, -4): (49, 51),
    (1.25, -3): (53,),
    (0.75, -4): (54, 56),
    (-0.5, -4.25): (57, 58),
    (-1.25, -3.25): (59,),
    (-2, -4.25): (60,),
}


def input_tracks(board: Board) -> Iterator[tuple[str, list[Point]]]:
    """Yield nets, each with a track's corners: on the front, well apart, and without a via."""

    def pad(role: str, pin: int) -> Point:
        centre = board.pad(CIRCUIT[role].reference, pin).shape.centroid
        return round(centre.x, 4), round(centre.y, 4)

    for name in LEAD_Y:
        yield name, [pad(f"{name} socket", 1), pad(f"{name} limiter", 1)]
    yield "REF_GUARD", [pad("M1 limiter", 2), pad("M2 limiter", 2)]
    bias_x, bias_y = pad("BIASOUT probe", 1)
    top = [(12, LEAD_Y["BIAS"]), (14.5, 10), (bias_x - 6, 10), (bias_x, 16), (bias_x, bias_y)]
    x, y = pad("BIAS feedback", 1)
    yield "BIASOUT", [pad("BIAS limiter", 2), *top, (x, bias_y + x - bias_x), (x, y)]
    pin_x, pin_y = pad("converter", 63)
    yield (
        "BIASOUT",
        [
            (x, y),
            (x, 37.75),
            (x + 0.75, 38.5),
            (pin_x - 0.25, 38.5),
            (pin_x, 38.75),
            (pin_x, pin_y),
        ],
    )
    chip_nets = CIRCUIT["converter"].nets
    for name, y in ROW_Y.items():
        guard, net = map(str, CIRCUIT[f"{name} series"].nets)
        filter_y, turn_x = FILTER_Y[name], 20 + round(abs(y - CHIP[1]) / 4.25)
        step = _CHAMFER if filter_y > y else -_CHAMFER
        start = (pad("M1 limiter", 2)[0], y)
        down = [(turn_x - _CHAMFER, y), (turn_x, y + step), (turn_x, filter_y - step)]
        yield guard, [start, *down, (turn_x + _CHAMFER, filter_y), pad(f"{name} series", 1)]
        x, pin_y = pad("converter", _SRB1_PIN if name == "REF" else chip_nets.index(net) + 1)
        knee = (x, pin_y + 0.25) if name == "REF" else (x - 1.25, pin_y)
        slope = (knee[0] - abs(filter_y - knee[1]), filter_y)
        yield net, [pad(f"{name} series", 2), slope, knee, (x, pin_y)]
    (pin_x, y), (x, pin_y) = pad("converter", _IN1N_PIN), pad("converter", _SRB1_PIN)
    yield "SRB1", [(pin_x, y), (x - 0.5, y), (x, y + 0.5), (x, pin_y)]  # under the converter


def digital_fan(board: Board) -> Iterator[tuple[Copper, list[Point]]]:
    """Yield the converter's digital pins, each with a track that spreads it from the others."""
    for rank, (net, dy) in enumerate(FAN_Y.items()):
        part = CIRCUIT["converter"]
        pad = board.pad(part.reference, part.nets.index(net) + 1)
        x, y = (round(value, 4) for value in pad.shape.centroid.coords[0])
        turn_x = CHIP[0] + 6.75 + 0.25 * (rank if dy < 0 else len(FAN_Y) - 1 - rank)
        end_y = CHIP[1] + dy
        end_x = CHIP[0] + (10 if net in ("DOUT", "SCLK") else 11.25)  # these dive before the straps
        corners = [(x, y), (turn_x, y), (turn_x + abs(end_y - y), end_y), (end_x, end_y)]
        yield pad, list(dict.fromkeys(corners))


def converter_vias(board: Board) -> Iterator[tuple[str, Point, list[list[Point]]]]:
    """Yield each via under the converter: its net, its place, and the tracks from its pins."""
    for (dx, dy), pins in _UNDER_CHIP.items():
        x, y, tracks = CHIP[0] + dx, CHIP[1] + dy, []
        pads = [board.pad(CIRCUIT["converter"].reference, pin) for pin in pins]
        for pad in pads:
            pin_x, pin_y = (round(value, 4) for value in pad.shape.centroid.coords[0])
            if abs(pin_x - CHIP[0]) > abs(pin_y - CHIP[1]):
                knee = (x + math.copysign(pin_y - y, dx), pin_y)
            else:
                knee = (pin_x, y + math.copysign(pin_x - x, dy))
            tracks.append(list(dict.fromkeys([(pin_x, pin_y), knee, (x, y)])))
        yield pads[0].net, (x, y), tracks
