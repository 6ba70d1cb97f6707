"""``make board``: check the schematic and the board, and write what a maker needs."""

import csv
import hashlib
import json
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from hardware.circuit import CIRCUIT
from hardware.pcb import BOARD, LAYERS, plain_net
from hardware.schematic.files import SCHEMATIC, read_nets

FOLDER = Path(__file__).with_name("generated") / "board"
_PRINTED = (*LAYERS, "F.Paste", "F.SilkS", "B.SilkS", "F.Mask", "B.Mask", "Edge.Cuts")
_PICTURES = dict(
    zip(("front", "ground", "power", "back", "assembly"), (*LAYERS, "F.Fab"), strict=True)
)
_DATE = re.compile(r"(?m)^.*(CreationDate|\bdate\b|<title>).*\n")  # so that a rerun changes nothing


def fingerprint() -> str:
    """Return the SHA-256 of the schematic, the board and their rules."""
    files = [BOARD.with_suffix(f".kicad_{kind}") for kind in ("pcb", "pro", "dru")]
    files += sorted(BOARD.parent.glob("*.kicad_sch"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _kicad(words: str, output: Path, *more: str) -> None:
    source = SCHEMATIC if words.startswith("sch") else BOARD
    command = ["kicad-cli", *words.split(), *more, "-o", str(output), str(source)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def _report(words: str, scratch: Path) -> Any:
    _kicad(f"{words} --format json --severity-error --severity-warning", scratch / "report.json")
    return json.loads((scratch / "report.json").read_text(encoding="utf-8"))


def _require_none(faults: list[Any], check: str) -> None:
    for fault in faults:
        items = (f"{i['description']} at {i['pos']['x']}, {i['pos']['y']}" for i in fault["items"])
        print(f"{fault['description']}: {'; '.join(items)}", file=sys.stderr)
    if faults:
        sys.exit(f"The {check} found {len(faults)} faults, so nothing was written.")


def _check_schematic(scratch: Path) -> None:
    sheets = _report("sch erc", scratch)["sheets"]
    _require_none([fault for sheet in sheets for fault in sheet["violations"]], "electrical check")
    drawn = {(*pin, plain_net(net)) for pin, net in read_nets().items() if plain_net(net)}
    wanted = {
        (part.reference, str(number), net)
        for part in CIRCUIT.values()
        for number, net in enumerate(part.nets, 1)
        if net
    }
    if differences := sorted(drawn ^ wanted):
        sys.exit(f"The schematic and the circuit differ at {differences[:5]}. Run: make layout")


def _check_board(scratch: Path) -> None:
    report = _report("pcb drc --schematic-parity", scratch)
    kinds = ("violations", "unconnected_items", "schematic_parity")
    _require_none([fault for kind in kinds for fault in report[kind]], "design-rule check")


def _gerbers(scratch: Path) -> None:
    _kicad("pcb export gerbers --subtract-soldermask", scratch, "-l", ",".join(_PRINTED))
    _kicad("pcb export drill --excellon-separate-th", scratch)
    with zipfile.ZipFile(FOLDER / "zafu-gerbers.zip", "w") as archive:
        for file in sorted(scratch.iterdir()):
            if file.suffix != ".gbrjob":
                text = _DATE.sub("", file.read_text(encoding="utf-8"))
                archive.writestr(zipfile.ZipInfo(file.name), text, zipfile.ZIP_DEFLATED)


def _assembly(scratch: Path) -> None:
    """Write the surface-mount parts' places and kinds, under the headings that assemblers read."""
    _kicad("pcb export pos --format csv --units mm --smd-only", scratch / "places.csv")
    devices = {part.reference: part.device for part in CIRCUIT.values()}
    rows = csv.reader((scratch / "places.csv").read_text(encoding="utf-8").splitlines())
    places = [row for row in rows if row[0] in devices]
    kinds = [
        (
            device.value,
            ",".join(row[0] for row in places if devices[row[0]] == device),
            device.footprint.partition(":")[2],
            device.maker,
            device.number,
        )
        for device in dict.fromkeys(devices[row[0]] for row in places)
    ]
    for name, headings, lines in (
        ("placement.csv", "Designator,Val,Package,Mid X,Mid Y,Rotation,Layer", places),
        ("assembly.csv", "Comment,Designator,Footprint,Manufacturer,MPN", kinds),
    ):
        with (FOLDER / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([headings.split(","), *lines])


def _pictures() -> None:
    for name, layer in _PICTURES.items():
        path = FOLDER / f"{name}.svg"
        style = ["--black-and-white"] * (layer == "F.Fab")
        words = "pcb export svg --mode-single --page-size-mode 2 --exclude-drawing-sheet"
        _kicad(words, path, "-l", f"{layer},Edge.Cuts", *style)
        text = _DATE.sub("", path.read_text(encoding="utf-8"))
        path.write_text(text.replace("<svg", '<svg style="background:white"', 1), encoding="utf-8")
    _kicad("pcb render --width 1300 --height 1300 --background opaque", FOLDER / "board.png")


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for step in (_check_schematic, _check_board, _gerbers, _assembly):
        with tempfile.TemporaryDirectory() as scratch:
            step(Path(scratch))
    _pictures()
    _kicad(
        "sch export pdf --no-background-color --exclude-pdf-property-popups",
        FOLDER / "schematic.pdf",
    )
    (FOLDER / "checked.sha256").write_text(fingerprint() + "\n")
    print("No warning, and the schematic and the board agree. Wrote hardware/generated/board/")


if __name__ == "__main__":
    main()
