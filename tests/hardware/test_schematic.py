import pytest

from hardware.circuit import CIRCUIT
from hardware.schematic import files, symbols
from hardware.schematic.sheets import SHEETS
from hardware.schematic.wiring import Wiring


def test_every_part_has_a_place_on_its_own_sheet():
    placed = {
        (name, key) for name, sheet in SHEETS.items() for key in sheet.places if ":" not in key
    }
    assert placed == {(part.sheet, role) for role, part in CIRCUIT.items()}


def test_wires_cross_without_a_junction_and_branch_with_one():
    wiring = Wiring()
    wiring.lay("A", [(x, 0) for x in range(-20, 21)])
    for stub in ([(0, -6), (0, -5), (0, -4)], [(0, 6), (0, 5), (0, 4)], [(4, 2), (3, 2), (2, 2)]):
        wiring.lay("B", stub)
    wiring.join("B", [(0, -4), (0, 4), (2, 2)])
    assert ((-20, 0), (20, 0)) in wiring.segments()
    assert [cell[1] for cell in wiring.junctions()] == [2]


@pytest.mark.skipif(
    not symbols.LIBRARIES.is_dir(), reason="KiCad is not installed. Run: make board"
)
def test_the_stored_schematic_is_the_circuits():
    stale = [path.name for path, text in files.texts().items() if path.read_text() != text]
    assert stale == [], "Run: make layout"
