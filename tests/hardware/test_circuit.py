import dataclasses
import re
from pathlib import Path

import pytest

from hardware import tables
from hardware.circuit import CIRCUIT
from hardware.netlist import RulesError, checked_netlist
from zafu_firmware import ads1299, pins

GENERATED = Path(tables.__file__).with_name("generated")
# From the Pico's and the ADS1299's datasheets.
PICO_PINS = {2: 4, 3: 5, 4: 6, 5: 7, 6: 9, 7: 10, 8: 11, 9: 12, 10: 14, 14: 19, 15: 20, 26: 31}
CHIP_PINS = {"DIN": 34, "PWDN": 35, "RESET": 36, "CS": 39, "SCLK": 40, "DOUT": 43, "DRDY": 47}
FIRMWARE = {name: number for name, number in vars(pins).items() if name.isupper()}


def stored_nets():
    text = (GENERATED / "zafu.net").read_text().partition("(nets")[2]
    return {
        re.search(r'\(name "(.*?)"', net)[1]: re.findall(r'\(ref "(\w+)"\)\s+\(pin "(\d+)"', net)
        for net in re.split(r"\(net\s", text)[1:]
    }


def test_the_firmware_the_netlist_and_the_wiring_table_have_one_pin_map():
    nets, table = stored_nets(), (GENERATED / "wiring.md").read_text()
    pico, chip = CIRCUIT["pico"].reference, CIRCUIT["converter"].reference
    assert len(re.findall(r"\| GP\d+ \|", table)) == len(FIRMWARE)
    for name, number in FIRMWARE.items():
        assert (pico, str(PICO_PINS[number])) in nets[name]
        assert f"| {name} | GP{number} | {PICO_PINS[number]} |" in table
    for name, number in CHIP_PINS.items():
        assert (chip, str(number)) in nets[name]


def test_the_pins_lie_where_the_pio_reader_looks_for_them():
    assert [pin - pins.DOUT for pin in (pins.BUTTON_1, pins.BUTTON_2, pins.DRDY)] == [1, 2, 4]


def test_the_converter_s_supplies_and_inputs_are_on_the_datasheet_s_pins():
    nets = dict(enumerate(CIRCUIT["converter"].nets, 1))
    assert {nets[pin] for pin in (19, 21, 22, 54, 56, 59)} == {"AVDD"}
    assert {nets[pin] for pin in (20, 23, 25, 32, 53, 57, 58)} == {"AVSS"}
    assert {nets[pin] for pin in (31, 33, 41, 49, 51)} == {"GND"}
    assert {nets[pin] for pin in (27, 29, 64)} == {None}
    assert [nets[pin] for pin in (2, 15, 16, 17, 28, 63)] == [
        "IN8P",
        "SRB1",
        "IN1P",
        "SRB1",
        "VCAP1",
        "BIASOUT",
    ]


def test_srb2_and_biasin_float_as_section_10_1_1_allows():
    assert [CIRCUIT["converter"].nets[pin - 1] for pin in (18, 62)] == [None, None]


def test_the_reference_keeps_10_uf_after_its_tolerance_and_a_40_percent_loss_to_bias():
    assert CIRCUIT["reference 0"].device.size * 0.9 * 0.6 >= 10e-6


def test_the_self_test_takes_off_the_resistance_that_is_fitted():
    fitted = CIRCUIT["Oz limiter"].device.size + CIRCUIT["Oz series"].device.size
    assert fitted == ads1299.SERIES_OHM


def test_only_the_opto_coupler_bridges_to_the_stimulator():
    def sides(part):
        return {net.startswith("X_") for net in part.nets if net}

    assert [role for role, part in CIRCUIT.items() if len(sides(part)) == 2] == ["opto"]


def test_the_stimulators_plug_fits_no_other_socket():
    ways = {role: len(part.nets) for role, part in CIRCUIT.items() if part.device.maker == "JST"}
    assert ways.pop("trigger socket") > max(ways.values())


def test_the_rules_check_passes_and_the_stored_outputs_are_current():
    netlist = checked_netlist(CIRCUIT.values())
    assert netlist == (GENERATED / "zafu.net").read_text(), "Run: make hardware"
    assert len(re.findall(r'\(footprint "\w[\w.]+:', netlist)) == len(CIRCUIT)
    assert tables.wiring() == (GENERATED / "wiring.md").read_text()
    assert tables.parts_list() == (GENERATED / "parts.csv").read_text()


def test_the_rules_check_objects_to_two_supplies_on_one_net():
    plus = CIRCUIT["plus"]
    shorted = dataclasses.replace(plus, nets=(*plus.nets[:-1], "AVSS"))
    with pytest.raises(RulesError):
        checked_netlist((CIRCUIT | {"plus": shorted}).values())
