import numpy as np
import pytest
from manifold3d import Manifold

from hardware import case, pcb
from hardware.circuit import CIRCUIT


@pytest.fixture(scope="module")
def board():
    return pcb.read_board()


@pytest.fixture(scope="module")
def closed(board):
    return case.base(board) + case.lid(board)


def block(bounds, bottom, top):
    left, back, right, front = bounds
    size = (right - left, front - back, top - bottom)
    return Manifold.cube(size).translate((left, -front, bottom))


def hits(solid, other):
    return (solid ^ other).volume() > 1e-3


def test_each_piece_is_one_solid_on_the_bed_and_its_stored_file_is_current(board):
    for name, solid in case.printed(board).items():
        assert (len(solid.decompose()), solid.bounding_box()[2]) == (1, pytest.approx(0))
        faces = np.fromfile(case.FOLDER / f"{name}.stl", "3<f4,(3,3)<f4,<u2", offset=84)
        stored = np.linalg.det(faces["f1"].astype(float)).sum() / 6
        assert stored == pytest.approx(solid.volume(), rel=1e-3), "Run: make board"


def test_the_halves_and_the_board_with_its_parts_and_pins_do_not_collide(board, closed):
    assert not hits(case.base(board), case.lid(board))
    assert not hits(closed, block(board.outline.bounds, case.BOARD_BOTTOM, case.BOARD_TOP))
    for part in CIRCUIT.values():
        body = board.parts[part.reference].body
        assert body.is_empty or not hits(closed, block(body.bounds, case.BOARD_TOP, 20)), part.role
    pins = [item.shape for item in board.copper if item.pin and item.layers == pcb.LAYERS]
    assert not any(hits(closed, block(pin.bounds, 2.5, case.BOARD_BOTTOM)) for pin in pins)


def test_every_plug_and_screw_has_a_straight_way_in(board, closed):
    for part in CIRCUIT.values():
        placed = board.parts[part.reference]
        if part.device.maker == "JST":  # its mouth faces down the page before it is turned
            left, back, right, front = placed.body.bounds
            way = (left, back, right + 20 * (placed.angle == 90), front + 20 * (placed.angle == 0))
            assert not hits(closed, block(way, case.BOARD_TOP, case.BOARD_TOP + 4.8)), part.role
    for name in case.lead_holes(board):
        y, z = (
            board.parts[CIRCUIT[f"{name} socket"].reference].at[1],
            case.lead_holes(board)[name][1],
        )
        assert not hits(closed, block((-40, y - 2, -2, y + 2), z - 2, z + 2))
    x = board.pad(CIRCUIT["pico"].reference, 1).shape.centroid.x + 17.78 / 2
    assert not hits(closed, block((x - 5.5, -20, x + 5.5, 0), case.USB_Z - 4, case.USB_Z + 4))
    for x, y in board.holes():
        assert not hits(closed, block((x - 0.8, y - 0.8, x + 0.8, y + 0.8), -1, 15))


def test_the_case_has_no_opening_but_those(board):
    leads, plugs, usb, screws = 11, 6, 1, 5
    assert case.base(board).genus() == leads + plugs + usb + screws
    assert case.lid(board).genus() == 1  # the status LED's


def test_the_holder_takes_its_diffuser_under_the_ring():
    disc = Manifold.cylinder(2, 57).translate((0, 0, case.SEAT))  # the listed 114 mm
    ring = case.ring().rotate((180, 0, 0)).translate((0, 0, case.SEAT + 3.5))
    assert not hits(case.holder() + ring, disc)
    assert not hits(case.holder(), ring)
    assert hits(ring, disc.translate((0, 0, 0.5)))
    assert hits(case.holder(), disc.translate((0, 0, -0.5)))
