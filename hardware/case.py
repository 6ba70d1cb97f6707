"""The printed case and the LED's holder, in millimetres.

The case takes every hole from the board. Its x is the board's, its y is the board's negated, and z
rises from the table.
"""

import argparse
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from manifold3d import CrossSection, Manifold
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath

from hardware import light, parts
from hardware.circuit import CIRCUIT
from hardware.pcb import Board, Point, read_board

FOLDER = Path(__file__).with_name("generated") / "case"
WALL, BOARD_BOTTOM, BOARD_TOP, RIM = 2.0, 6.0, 7.6, 25.0
SOCKET_HOLE, DIFFUSER = 6.0, light.WINDOW_MM + 4
_FOOT, _LED_HEIGHT = 14.0, 2.4  # the LED's face is this far above the floor, on its carrier
SEAT = _FOOT + _LED_HEIGHT + light.DEPTH_MM
USB_Z = BOARD_TOP + 2.5 + 1 + 1.3  # the headers' spacer, the Pico, and half its socket
_PLAY = 0.6  # around the board
_BAY = 22.0  # for the touch-proof sockets' tails and wires
_LEAD_Z = (9.0, 17.0)  # in two rows, which leaves room for their nuts
_PLUG_HEIGHT = 4.8
_WARNINGS = ("BATTERY POWER ONLY", "NOT A MEDICAL DEVICE", "FLASHES CAN CAUSE SEIZURES")


def _box(low: tuple[float, float, float], high: tuple[float, float, float]) -> Any:
    return Manifold.cube(tuple(np.subtract(high, low))).translate(low)


def _rod(across: float, bottom: float, top: float, at: Point = (0, 0)) -> Any:
    return Manifold.cylinder(top - bottom, across / 2, across / 2, 48).translate((*at, bottom))


def _slab(board: Board, margin: float, bottom: float, top: float) -> Any:
    """Return the case's inside, grown by a margin."""
    left, back, right, front = board.outline.buffer(_PLAY + margin).bounds
    return _box((left - _BAY, -front, bottom), (right, -back, top))


def _place(board: Board, role: str) -> Point:
    """Return the middle of a part's pads."""
    pads = [item for item in board.copper if item.pin and item.part == CIRCUIT[role].reference]
    x, y = np.mean([pad.shape.centroid.coords[0] for pad in pads], axis=0)
    return x, -y


def _sockets(board: Board) -> Iterator[tuple[str, Any, bool]]:
    """Yield each plug socket's name, its body, and whether it faces right rather than the front."""
    for role, part in CIRCUIT.items():
        if part.device.maker == "JST":
            body = board.parts[part.reference].body
            name = role.removesuffix(" socket").replace("_", " ").upper()
            yield name, body, board.outline.bounds[2] - body.bounds[2] < 1


def lead_holes(board: Board) -> dict[str, Point]:
    """Return the y and z of each touch-proof socket, in line with its pad."""
    leads = [part for part in CIRCUIT.values() if part.device == parts.TOUCH_PROOF]
    ys = sorted((-board.parts[part.reference].at[1], str(part.nets[0])) for part in leads)
    return {name: (y, _LEAD_Z[number % 2]) for number, (y, name) in enumerate(ys)}


def base(board: Board, socket_hole: float = SOCKET_HOLE) -> Any:
    """Return the tray. Screws pass up through its bosses and the board, into the lid."""
    solid = _slab(board, WALL, 0, RIM) - _slab(board, 0, WALL, RIM + 1)
    for x, y in board.holes():
        solid += _rod(9, 0, BOARD_BOTTOM - 1.5, (x, -y)) + _rod(6.4, 0, BOARD_BOTTOM, (x, -y))
        solid -= _rod(3.3, -1, RIM, (x, -y)) + _rod(6.2, -1, 3, (x, -y))
    for y, z in lead_holes(board).values():
        solid -= _rod(socket_hole, 0, 10).rotate((0, -90, 0)).translate((2 - _BAY, y, z))
    for _, body, faces_right in _sockets(board):
        left, back, right, front = body.buffer(1).bounds
        right, front = (right + 5, front) if faces_right else (right, front + 5)
        solid -= _box((left, -front, BOARD_TOP - 0.5), (right, -back, BOARD_TOP + _PLUG_HEIGHT + 1))
    usb_x = _place(board, "pico")[0]
    return solid - _box((usb_x - 6.5, -1, USB_Z - 4.25), (usb_x + 6.5, 5, USB_Z + 4.25))


def _engraving(words: str, at: Point, align: float, size: float = 4.5) -> Any:
    """``align`` is 0 to start at a place, and 1 to end there."""
    font = FontProperties(family="DejaVu Sans", weight="bold")
    outlines = TextPath((0, 0), words, 10 * size, font).to_polygons()
    letters = CrossSection.even_odd([np.divide(line, 10) for line in outlines])
    shift = (at[0] - align * letters.bounds()[2], at[1] - 0.36 * size, RIM + WALL - 0.6)
    return letters.simplify(0.04).extrude(1).translate(shift)


def lid(board: Board) -> Any:
    """Return the lid, in place. Its pillars hold the board down."""
    lip = _slab(board, -0.25, RIM - 2, RIM) - _slab(board, -1.75, 0, RIM)
    solid = _slab(board, WALL, RIM, RIM + WALL) + lip
    for x, y in board.holes():
        solid += _rod(6.4, BOARD_TOP, RIM + 1, (x, -y)) - _rod(2.5, 0, RIM - 4, (x, -y))
    solid -= _rod(3.2, RIM - 1, RIM + 5, _place(board, "status led"))
    for name, (y, _) in lead_holes(board).items():
        solid -= _engraving(name, (-_BAY, y), 0)
    _, _, right, front = board.outline.bounds
    for name, body, faces_right in _sockets(board):
        x, y = body.centroid.coords[0]
        at = (right, -y) if faces_right else (x, 2.5 - front)
        solid -= _engraving(name, at, 1 if faces_right else 0.5, 4.5 if faces_right else 3.4)
    for row, words in enumerate(_WARNINGS):
        solid -= _engraving(words, (42, -12 - 7 * row), 0.5)
    return solid


def holder() -> Any:
    """Return the lamp's cone, whose floor takes the LED. Its foot takes a tripod's nut."""
    tip, window, height = light.TIP_MM / 2, light.WINDOW_MM / 2, SEAT - _FOOT
    reach = DIFFUSER / 2 + 6  # so that a tripod's plate clears the cone
    solid = _box((-tip - 3, -reach, 0), (tip + 3, tip + 3, _FOOT)) + _rod(
        DIFFUSER + 4, SEAT, SEAT + 2
    )
    solid += Manifold.cylinder(height, tip + 2, DIFFUSER / 2 + 2, 48).translate((0, 0, _FOOT))
    solid -= Manifold.cylinder(height, tip, window, 48).translate((0, 0, _FOOT))
    solid -= _rod(DIFFUSER + 0.5, SEAT - 0.01, SEAT + 3)
    solid -= _rod(4, -1, _FOOT + 1, (0, -tip + 2.2))  # for the cable, at the carrier's edge
    solid -= _rod(6.8, reach - 18, reach + 1).rotate((90, 0, 0)).translate((0, 0, _FOOT / 2))
    return solid - _box((-5.7, 2.5 - reach, 0.6), (5.7, 8.4 - reach, _FOOT + 1))


def ring() -> Any:
    """Return the cap that presses over the cone's mouth and keeps the diffuser in."""
    return _rod(DIFFUSER + 7.5, 0, 4) - _rod(DIFFUSER + 4.2, 1.5, 5) - _rod(light.WINDOW_MM, -1, 5)


def printed(board: Board, socket_hole: float = SOCKET_HOLE) -> dict[str, Any]:
    """Return each piece as it lies on the printer's bed."""
    turned = lid(board).rotate((180, 0, 0)).translate((0, 0, RIM + WALL))
    return {"base": base(board, socket_hole), "lid": turned, "holder": holder(), "ring": ring()}


def stl(solid: Any) -> bytes:
    """Return a solid as binary STL."""
    mesh = solid.to_mesh()
    corners = np.asarray(mesh.vert_properties)[np.asarray(mesh.tri_verts), :3]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    faces = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")])
    faces["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-12)
    faces["corners"] = corners
    return struct.pack("<80sI", b"Zafu", len(faces)) + faces.tobytes()


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the STL files.")
    parser.add_argument("--socket-hole", type=float, default=SOCKET_HOLE, metavar="MM")
    socket_hole = parser.parse_args().socket_hole
    if not 3 <= socket_hole <= 10:
        parser.error(f"--socket-hole is {socket_hole:g}, but only 3 to 10 mm fit the wall.")
    FOLDER.mkdir(exist_ok=True)
    for name, solid in printed(read_board(), socket_hole).items():
        (FOLDER / f"{name}.stl").write_bytes(stl(solid))
    print("Wrote hardware/generated/case/")


if __name__ == "__main__":
    main()
