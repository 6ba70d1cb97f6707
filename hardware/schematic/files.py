"""The schematic as KiCad's files, and the nets that KiCad reads back from them."""

import subprocess
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import sexpdata

from hardware import parts
from hardware.circuit import Component
from hardware.pcb import BOARD, Point
from hardware.schematic import symbols
from hardware.schematic.page import CELL_MM, LETTER_CELLS, RAILS, Page, Symbol, Tag
from hardware.schematic.sheets import SHEETS, Place
from hardware.schematic.wiring import DOWN, LEFT, RIGHT, UP

SCHEMATIC = BOARD.with_suffix(".kicad_sch")
_CAUTION = "Simulated and rule-checked, but never built. Not a medical device."
_STROKE = "(stroke (width 0.2) (type solid))"
_PICO_AGND = '(pin "33" (alternate "GND"))'  # as a second source of ground it would be an error
_FONT = "(font (size 1.27 1.27))"


def _uuid(name: str) -> uuid.UUID:
    return uuid.uuid5(uuid.NAMESPACE_OID, f"zafu {name}")  # so that a rerun changes nothing


def symbol_path(part: Component) -> str:
    """Return the path by which a footprint knows its symbol."""
    return f"/{_uuid(part.sheet)}/{_uuid(f'{part.reference} 1')}"


def _xy(cell: Point) -> str:
    return f"{cell[0] * CELL_MM:.2f} {cell[1] * CELL_MM:.2f}"


def _field(name: str, text: str, at: Point, angle: int = 0, style: str = "") -> str:
    return f'(property "{name}" "{text}" (at {_xy(at)} {angle % 180}) (effects {_FONT} {style}))'


def _instance(
    sheet: str, name: str, reference: str, unit: int, place: Place, fields: list[str], listed: bool
) -> str:
    mirror = f" (mirror {place.mirror})" if place.mirror else ""
    path = f'(path "/{_uuid("root")}/{_uuid(sheet)}" (reference "{reference}") (unit {unit}))'
    return "\n    ".join(
        [
            f'(symbol (lib_id "{name}")',
            f"(at {_xy((2 * place.x, 2 * place.y))} {place.angle}){mirror}",
            f"(unit {unit}) (in_bom {'yes' if listed else 'no'}) (on_board yes)",
            f'(uuid "{_uuid(f"{reference} {unit}")}")',
            *fields,
            f'(instances (project "{BOARD.stem}" {path})))',
        ]
    )


def _part(symbol: Symbol) -> str:
    part, unit, place, (x, y), beside = symbol
    device, style = part.device, ""
    if beside:  # KiCad turns a field's justification with its symbol
        style = f"(justify {'right' if place.angle in (90, 180) else 'left'})"
    hidden = {"Footprint": device.footprint, "Manufacturer": device.maker, "MPN": device.number}
    fields = [
        _field("Reference", part.reference, (x, y - 0.8), place.angle, style),
        _field("Value", device.value, (x, y + 0.8), place.angle, style),
        *(_field(name, text, (x, y), style="(hide yes)") for name, text in hidden.items()),
    ]
    if device == parts.PICO:
        fields.append(_PICO_AGND)
    name, listed = symbols.symbol_name(device), device != parts.TEST_POINT
    return _instance(part.sheet, name, part.reference, unit, place, fields, listed)


def _power_name(tag: Tag) -> str:
    return "power:PWR_FLAG" if tag.kind == "flag" else f"power:{RAILS[tag.net]}"


def _tag(sheet: str, number: int, tag: Tag) -> str:
    (x, y), (dx, dy) = tag.at, tag.way
    if tag.kind in ("local", "global"):
        angle, side = (0, "left") if tag.way == RIGHT else (180, "right")
        if tag.kind == "local":
            opening, side = f'label "{tag.net}"', f"{side} bottom"
        else:
            opening = f'global_label "{tag.net}" (shape passive)'
        return f"({opening} (at {_xy(tag.at)} {angle}) (effects {_FONT} (justify {side})))"
    text = "PWR_FLAG" if tag.kind == "flag" else tag.net
    angle = (90 * (UP, LEFT, DOWN, RIGHT).index(tag.way) + 180 * (text == "GND")) % 360
    reference = f"#PWR{list(SHEETS).index(sheet) + 1}{number:03}"
    text_at = (x + dx * (2.6 + LETTER_CELLS * len(text) / 2), y + 3 * dy)
    fields = [
        _field("Reference", reference, tag.at, style="(hide yes)"),
        _field("Value", text, text_at, angle),
    ]
    return _instance(
        sheet, _power_name(tag), reference, 1, Place(x / 2, y / 2, angle), fields, True
    )


def _note(text: str, at: Point, size_mm: float = 1.8) -> str:
    effects = f"(effects (font (size {size_mm} {size_mm})) (justify left))"
    return f"(text {sexpdata.dumps(text)} (at {_xy((2 * at[0], 2 * at[1]))} 0) {effects})"


def _file(name: str, title: str, paper: str, library: set[str], items: list[str]) -> str:
    definitions = (sexpdata.dumps(symbols.definition(each)) for each in sorted(library))
    lines = [
        f'(kicad_sch (version 20250114) (generator "zafu") (uuid "{_uuid(name)}")',
        f'(paper "{paper}")',
        f'(title_block (title "{title}") (company "Zafu") (comment 1 "{_CAUTION}"))',
        "\n    ".join(["(lib_symbols", *definitions]) + ")",
        *items,
    ]
    return "\n  ".join(lines) + ")\n"


def _sheet(name: str) -> str:
    page = Page(name)
    library = {symbols.symbol_name(symbol.part.device) for symbol in page.symbols}
    library |= {_power_name(tag) for tag in page.tags if tag.kind in ("rail", "flag")}
    items = [
        *map(_part, page.symbols),
        *(_tag(name, number, tag) for number, tag in enumerate(page.tags)),
        *(f"(wire (pts (xy {_xy(a)}) (xy {_xy(b)})) {_STROKE})" for a, b in page.wiring.segments()),
        *(f"(junction (at {_xy(cell)}))" for cell in page.wiring.junctions()),
        *(f"(no_connect (at {_xy(cell)}))" for cell in page.open_pins),
        *(_note(text, at) for at, text in page.sheet.notes.items()),
    ]
    return _file(f"{name} file", name.capitalize(), page.sheet.paper, library, items)


def _contents() -> Iterator[str]:
    yield _note("Zafu: eight channels of EEG, a pulse and a flash", (12, 10), 3)
    yield _note("Run it from batteries only. A name in a frame joins sheets.", (12, 14))
    for number, (name, sheet) in enumerate(SHEETS.items()):
        x, y = 24, 38 + 13 * number
        path = f'(path "/{_uuid("root")}" (page "{number + 2}"))'
        yield (
            f'(sheet (at {_xy((x, y))}) (size {_xy((30, 7))}) (uuid "{_uuid(name)}")'
            f" {_field('Sheetname', name, (x, y - 1), style='(justify left)')}"
            f" {_field('Sheetfile', f'{name}.kicad_sch', (x, y + 8), style='(justify left)')}"
            f' (instances (project "{BOARD.stem}" {path})))'
        )
        yield _note(sheet.about, (30, (y + 3.5) / 2))
    yield '(sheet_instances (path "/" (page "1")))'


def texts() -> dict[Path, str]:
    """Return each file of the schematic, with the table that names its symbols' libraries."""
    found = {SCHEMATIC.with_stem(name): _sheet(name) for name in SHEETS}
    used = {part.split(":")[0] for text in found.values() for part in text.split('lib_id "')[1:]}
    rows = (
        f'  (lib (name "{name}") (type "KiCad") (uri "${{KICAD9_SYMBOL_DIR}}/{name}.kicad_sym"))\n'
        for name in sorted(used)
    )
    found[SCHEMATIC.with_name("sym-lib-table")] = f"(sym_lib_table (version 7)\n{''.join(rows)})\n"
    return found | {SCHEMATIC: _file("root", "Contents", "A4", set(), list(_contents()))}


def read_nets() -> dict[tuple[str, str], str]:
    """Return the net of each part and pin, as KiCad finds it by following the wires."""
    with tempfile.TemporaryDirectory() as folder:
        netlist = Path(folder, "nets.xml")
        command: list[Any] = ["kicad-cli", "sch", "export", "netlist", "--format", "kicadxml"]
        subprocess.run([*command, "-o", netlist, SCHEMATIC], check=True, stdout=subprocess.DEVNULL)
        nets = ElementTree.parse(netlist).iterfind("nets/net")
    return {(n.attrib["ref"], n.attrib["pin"]): net.attrib["name"] for net in nets for n in net}
