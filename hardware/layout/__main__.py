"""Write ``hardware/board/zafu.kicad_pcb`` afresh. Edits made to it in KiCad are lost."""

import itertools
import json
import math
import subprocess
from pathlib import Path
from typing import Any

import shapely

from hardware import pcb
from hardware.circuit import CIRCUIT, DECOUPLED
from hardware.layout import placement
from hardware.layout.drawn import converter_vias, digital_fan, input_tracks
from hardware.layout.router import DRILL, VIA, Router, UnroutableError
from hardware.schematic.files import read_nets, symbol_path

_KICAD_PYTHON = "/usr/bin/python3"  # pcbnew belongs to the system's Python
_SUPPLIES = {"GND", "V3P3", "AVDD", "AVSS", "VBUS", "PUMP", "VNEG", "CP", "CN", "STORE", "LED_A"}
_SUPPLIES |= {"DRAIN", "SENSE", "VREFP", "VCAP1", "X_VCC", "X_RET"}
_SCREW_MM = 3.25  # no copper lies under a screw's head or the case's pillar
_BEHIND = ("VBUS", "CHOSEN")  # long, and so kept on the far side of the planes
_TRIES = 6
_GROUND, _ANALOGUE = shapely.Polygon(placement.GROUND), shapely.Polygon(placement.ANALOGUE)
_PLANES = {"GND": _GROUND, "V3P3": _GROUND - _ANALOGUE, "AVDD": _ANALOGUE, "AVSS": _ANALOGUE}


def _plan() -> dict[str, Any]:
    nets = read_nets()
    parts: list[tuple[Any, ...]] = [
        (c.reference, c.device.value, c.device.footprint, placement.PLACES[role], symbol_path(c))
        for role, c in CIRCUIT.items()
    ]
    for prefix, footprint, places in (
        ("H", "MountingHole:MountingHole_3.2mm_M3", placement.HOLES),
        ("FID", "Fiducial:Fiducial_1mm_Mask2mm", placement.FIDUCIALS),
    ):
        parts += [(f"{prefix}{n}", "", footprint, (*at, 0), "") for n, at in enumerate(places, 1)]
    return {
        "size": placement.SIZE,
        "parts": parts,
        "pads": {f"{part} {pin}": net for (part, pin), net in nets.items()},
        "nets": {pcb.plain_net(net): net for net in nets.values()},
        "silk": _silk(),
        "zones": [],
        "bare": [list(screw.exterior.coords)[:-1] for screw in _screws()],
        "tracks": [],
        "vias": [],
    }


def _silk() -> list[tuple[str, float, float, float, int]]:
    probes = [(c.nets[0], *placement.PLACES[r][:2]) for r, c in CIRCUIT.items() if "probe" in r]
    return placement.SILK + [(str(net), x, y + 2, 1, 0) for net, x, y in probes]


def _screws() -> list[Any]:
    return [shapely.Point(at).buffer(_SCREW_MM, 6) for at in placement.HOLES]


def _route(board: pcb.Board, first: list[str]) -> Router:
    router = Router(board)
    _fence(board, router)
    drawn = _draw(board, router)
    _supply(board, router)
    front, back = router.within(_GROUND), router.within(_GROUND - _ANALOGUE)  # AVDD stays whole
    isolated = router.within(shapely.box(*placement.ISOLATED).buffer(-0.4))
    nets = sorted({pad.net for pad in board.copper} - {"", *_PLANES, *drawn})
    pads = {net: shapely.union_all([p.shape for p in board.copper if p.net == net]) for net in nets}
    for net in dict.fromkeys([*first, *sorted(nets, key=lambda net: pads[net].envelope.length)]):
        if net.startswith("X_"):
            router.finish(net, (isolated, isolated))
        else:
            ends = router.within(pads[net].buffer(2)) if net in _BEHIND else front
            router.finish(net, (ends, back))
    _stitch(router)
    return router


def _fence(board: pcb.Board, router: Router) -> None:
    for shape in (*_screws(), *(shapely.Point(at).buffer(1.2) for at in placement.FIDUCIALS)):
        router.keep(shape, "", (0, 1, 2))
    for part in CIRCUIT.values():  # nothing passes between a small part's two pads
        if part.device.size and part.device.footprint.endswith("Metric"):
            router.keep(shapely.Point(board.parts[part.reference].at).buffer(0.05), "", (0, 2))
    router.keep(shapely.Point(placement.CHIP).buffer(4.5, cap_style="square"), "", (0,))
    router.keep(shapely.Point(placement.CHIP).buffer(7, cap_style="square"), "", (2,))


def _draw(board: pcb.Board, router: Router) -> set[str]:
    """Add the drawn tracks, and return the nets that they complete."""
    for pad, corners in digital_fan(board):
        router.extend(pad, corners)
    for net, at, tracks in converter_vias(board):
        router.drill(net, at)
        for corners in tracks:
            router.draw(net, corners)
    inputs = list(input_tracks(board))
    for net, corners in inputs:
        router.draw(net, corners)
    return {net for net, _ in inputs}


def _supply(board: pcb.Board, router: Router) -> None:
    """Join each capacitor to its pin, and then each supply pad to its plane."""
    chip, served = CIRCUIT["converter"].reference, set()
    for role, (owner, pin) in (DECOUPLED | {"CLKSEL strap": ("converter", 52)}).items():
        pad = board.pad(CIRCUIT[role].reference, 1)
        router.link(pad, board.pad(CIRCUIT[owner].reference, pin))
        if owner == "converter" and pad.net == "AVDD":
            served.add((pad.part, pad.pin))  # by the pin's own via
    router.finish("BIASINV", (router.within(_ANALOGUE), ~router.within(board.outline)))
    planes = {net: router.within(shape.buffer(-0.6)) for net, shape in _PLANES.items()}
    pads = [pad for pad in board.copper if pad.net in planes and pad.layers == ("F.Cu",)]
    for pad in sorted(pads, key=lambda pad: (pad.part, pad.pin)):
        if pad.part != chip and (pad.part, pad.pin) not in served:
            router.drop(pad, planes[pad.net])


def _stitch(router: Router) -> None:
    """Tie the outer pours to the ground plane, and more closely so between the inputs."""
    for words, x, y, height, _ in _silk():
        line = shapely.LineString([(x + side * 0.38 * height * len(words), y) for side in (-1, 1)])
        router.keep(line.buffer(height / 2), "", (2,))
    inside = _GROUND.buffer(-1)
    for at in itertools.product(range(12, 100, 5), range(2, 100, 5)):
        if inside.contains(shapely.Point(at)) and router.is_free(at):
            router.drill("GND", at)
    tracks = shapely.union_all(
        [item.shape for item in router.copper if item.net.endswith(("_GUARD", "P"))]
    )
    for at in itertools.product(range(20, 42), range(18, 88)):
        alone = all(math.dist(at, other) > 3.5 for _, other in router.vias)
        if alone and router.is_free(at) and 0.7 < tracks.distance(shapely.Point(at)) < 1.2:
            router.drill("GND", at)


def _write(plan: dict[str, Any]) -> None:
    command = [_KICAD_PYTHON, "-I", str(Path(__file__).with_name("kicad.py")), str(pcb.BOARD)]
    subprocess.run(command, input=json.dumps(plan), text=True, check=True)


def main() -> None:
    plan, first = _plan(), list[str]()
    _write(plan)
    board = pcb.read_board()
    for _ in range(_TRIES):
        try:
            router = _route(board, first)
            break
        except UnroutableError as error:
            print(f"No way for {error}; trying again with it first.")
            first.insert(0, str(error))
    else:
        raise SystemExit("The board cannot be routed. Make room for those nets in placement.py.")
    widths = router.widths(_SUPPLIES)
    plan["tracks"] = [(*track, width) for track, width in zip(router.tracks, widths, strict=True)]
    plan["vias"] = [(*via, VIA, DRILL) for via in router.vias]
    _write(plan | {"zones": placement.ZONES})
    print(f"Wrote {pcb.BOARD.name}, with {len(router.vias)} vias. Next, run: make board")


main()
