"""The committed board against the circuit and the placement rules, without KiCad."""

import fnmatch
import json
import re

import pytest
import shapely

from hardware import parts, pcb
from hardware.circuit import CIRCUIT, DECOUPLED

LEADS = [part.nets[0] for part in CIRCUIT.values() if part.device == parts.TOUCH_PROOF]
NETS = {net for part in CIRCUIT.values() for net in part.nets if net}
INPUTS = {net for net in NETS if net.endswith("_GUARD") or net.startswith(("IN", "SRB"))}
ISOLATED = {net for net in NETS if net.startswith("X_")}


@pytest.fixture(scope="module")
def board():
    return pcb.read_board()


def copper(board, nets, kinds=("pad", "track", "via", "zone")):
    """All layers at once, as seen from above."""
    shapes = [item.shape for item in board.copper if item.net in nets and item.kind in kinds]
    assert shapes
    return shapely.GeometryCollection(shapes)


def copper_of(board, part):
    return shapely.union_all([item.shape for item in board.copper if item.part == part.reference])


def pad(board, role, pin):
    return board.pad(CIRCUIT[role].reference, pin).shape


def test_the_boards_parts_and_nets_are_the_circuits(board):
    wanted = {c.reference: (c.device.footprint, c.device.value) for c in CIRCUIT.values()}
    assert {name: part[:2] for name, part in board.parts.items() if part.value} == wanted
    pins = {(c.reference, str(n), net) for c in CIRCUIT.values() for n, net in enumerate(c.nets, 1)}
    assert {(item.part, item.pin, item.net or None) for item in board.copper if item.pin} == pins


def test_each_net_is_one_piece_of_copper(board):
    for net in NETS:
        items = [item for item in board.copper if item.net == net]
        tree, reached, rest = shapely.STRtree([item.shape for item in items]), {0}, [0]
        while rest:
            item = items[rest.pop()]
            touching = tree.query(item.shape, "intersects")
            new = {at for at in touching if set(items[at].layers) & set(item.layers)} - reached
            reached, rest = reached | new, [*rest, *new]
        assert len(reached) == len(items), net


def test_the_ground_plane_is_unbroken_and_lies_under_every_input_and_clock(board):
    inner = [i for i in board.copper if "In1.Cu" in i.layers and i.kind in ("zone", "track")]
    assert [(item.kind, item.net) for item in inner] == [("zone", "GND")]
    openings = [shapely.Polygon(ring) for ring in inner[0].shape.interiors]
    screws = shapely.MultiPoint(board.holes())
    radii = [shapely.minimum_bounding_radius(o) for o in openings if not o.intersects(screws)]
    assert 2 * max(radii) < 5  # two neighbouring pins of a socket
    plane = shapely.Polygon(inner[0].shape.exterior)
    assert all(map(plane.covers, copper(board, INPUTS | {"SCLK", "DOUT"}).geoms))


def test_the_inputs_keep_to_the_front_and_take_no_via(board):
    assert {item.layers for item in board.copper if item.net in INPUTS} == {("F.Cu",)}


@pytest.mark.parametrize("role", DECOUPLED)
def test_decoupling_is_at_its_pin_and_joined_to_it_without_a_via(board, role):
    own, pin = pad(board, role, 1), pad(board, *DECOUPLED[role])
    most_mm = 7 if CIRCUIT[role].device.size > 10e-6 else 3
    assert own.distance(pin) < most_mm
    net, near = CIRCUIT[role].nets[0], own.buffer(most_mm + 1)
    front = [i.shape for i in board.copper if i.net == net and i.layers == ("F.Cu",)]
    pieces = shapely.get_parts(shapely.union_all(front) & near)
    assert any(piece.intersects(own) and piece.intersects(pin) for piece in pieces)


@pytest.mark.parametrize(
    ("nets", "at_the_pins_mm", "elsewhere_mm"),
    [
        ({"CP", "CN", "PUMP"}, 40, 40),
        ({"DRAIN", "GATE", "LED_A", "OPTO_A"}, 28, 28),
        ({"SCLK", "DIN", "DOUT", "CS", "DRDY"}, 8, 12),  # the converter's own pins are that close
    ],
    ids=["inverter", "LED switch", "SPI"],
)
def test_what_switches_is_far_from_the_inputs(board, nets, at_the_pins_mm, elsewhere_mm):
    noisy, quiet = copper(board, nets), shapely.union_all(copper(board, INPUTS).geoms)
    assert noisy.distance(quiet) >= at_the_pins_mm
    fan = shapely.Point(board.parts[CIRCUIT["converter"].reference].at).buffer(12)
    assert noisy.distance(quiet - fan) >= elsewhere_mm


@pytest.mark.parametrize("lead", LEADS)
def test_a_lead_meets_its_limiter_at_once_with_1_5_mm_around_it(board, lead):
    assert sum(item.net == lead and item.kind == "pad" for item in board.copper) == 2
    assert pad(board, f"{lead} socket", 1).distance(pad(board, f"{lead} limiter", 1)) < 3
    assert copper(board, {lead}).distance(copper(board, {"", *NETS} - {lead})) >= 1.5


def test_the_trigger_has_8_mm_around_it_through_every_layer(board):
    trigger = copper(board, ISOLATED)
    assert trigger.distance(copper(board, NETS - ISOLATED)) >= 8
    assert trigger.distance(shapely.MultiPoint(board.holes()).buffer(3)) >= 8


def test_kicads_own_rules_cover_the_same_nets():
    project = json.loads(pcb.BOARD.with_suffix(".kicad_pro").read_text())
    named = re.findall(r'\(net \d+ "(.+)"\)', pcb.BOARD.read_text())
    classes = {"Lead": set(), "Isolated": set()}
    for entry in project["net_settings"]["netclass_patterns"]:
        classes[entry["netclass"]] |= set(
            map(pcb.plain_net, fnmatch.filter(named, entry["pattern"]))
        )
    assert classes == {"Lead": set(LEADS), "Isolated": ISOLATED}


def test_sockets_and_test_points_are_labelled_and_the_warnings_are_printed(board):
    for role, part in CIRCUIT.items():
        if role.endswith(("socket", "probe")):
            name = role.split()[-2].replace("_", " ").upper()
            at = copper_of(board, part)
            near = [text.upper() for text, to in board.silk if at.distance(shapely.Point(to)) < 8]
            assert name in near
    printed = " ".join(text for text, _ in board.silk)
    assert all(words in printed for words in ("BATTERY", "NOT A MEDICAL DEVICE", "SEIZURES"))


def test_no_copper_lies_under_a_screw(board):
    assert len(board.holes()) >= 4
    assert shapely.MultiPoint(board.holes()).distance(copper(board, NETS)) > 3
