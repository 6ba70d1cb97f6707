import csv
import re
import zipfile

from hardware import order, pcb


def column(name, heading):
    with (order.FOLDER / name).open() as file:
        return [row[heading] for row in csv.DictReader(file)]


def test_the_makers_files_come_from_this_board_once_it_had_passed_kicads_check():
    assert (order.FOLDER / "checked.sha256").read_text().strip() == order.fingerprint(), (
        "make board"
    )
    with zipfile.ZipFile(order.FOLDER / "zafu-gerbers.zip") as archive:
        names = {name.split("-")[1].split(".")[0] for name in archive.namelist()}
    assert names >= {"F_Cu", "In1_Cu", "In2_Cu", "B_Cu", "F_Mask", "Edge_Cuts", "PTH", "NPTH"}


def test_both_assembly_lists_hold_every_surface_mount_part_once():
    pads = [item for item in pcb.read_board().copper if item.pin and item.layers == ("F.Cu",)]
    mounted = sorted({pad.part for pad in pads if not pad.part.startswith("TP")})
    assert sorted(column("placement.csv", "Designator")) == mounted
    assert sorted(",".join(column("assembly.csv", "Designator")).split(",")) == mounted


def test_each_capacitors_line_gives_its_dielectric_tolerance_and_voltage():
    lines = zip(
        column("assembly.csv", "Designator"), column("assembly.csv", "Comment"), strict=True
    )
    values = [value for names, value in lines if names.startswith("C")]
    assert len(values) > 10
    assert all(re.fullmatch(r"[\d.]+[pnu] \w+ \d+% \d+V", value) for value in values)
    assert all("C0G" in value for value in values if value.split()[0].endswith("p"))
