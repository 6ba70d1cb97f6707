"""The kinds of part in the kit: pins, footprints and manufacturers' numbers."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Device:
    """``pins`` names the pins in order from 1. A suffix gives the kind, passive by default.

    ``<`` input, ``>`` output, ``~`` three-state or two-way, ``!`` supply input, ``^`` supply
    output, ``_`` open collector. ``-`` alone is a pin that must stay open.
    """

    prefix: str
    value: str
    maker: str
    number: str
    footprint: str
    pins: str = "1 2"
    size: float = 0.0
    """Ohms or farads."""

    @property
    def pin_names(self) -> list[str]:
        return [pin.rstrip("<>~!^_") for pin in self.pins.split()]


_METRIC = {"0603": 1608, "0805": 2012, "1206": 3216, "1210": 3225}
_POWER_CODES = {"0603": "WA", "1206": "W4"}
_DECADES = {-2: "K", -1: "J"}


def _engineering(size: float) -> str:
    scale, letter = next(
        step
        for step in zip((1e6, 1e3, 1, 1e-6, 1e-9, 1e-12), ["M", "k", "", *"unp"], strict=True)
        if size >= step[0]
    )
    return f"{size / scale:g}{letter}"


def resistor(ohm: float, package: str = "0603") -> Device:
    """Return a thick-film resistor of 1 %, or 5 % above 10 megohms."""
    percent, figures = (5, 2) if ohm > 10e6 else (1, 3)
    exponent = math.floor(math.log10(ohm)) + 1 - figures
    code = f"{round(ohm / 10**exponent):03}{_DECADES.get(exponent, exponent)}"
    number = f"{package}{_POWER_CODES[package]}{'J' if percent == 5 else 'F'}{code}T5E"
    footprint = f"Resistor_SMD:R_{package}_{_METRIC[package]}Metric"
    return Device("R", f"{_engineering(ohm)} {percent}%", "Uni-Royal", number, footprint, size=ohm)


# The dielectric, tolerance and voltage, the size, and Samsung's number. Assemblers commonly stock
# this maker's capacitors and Uni-Royal's resistors.
_CAPACITORS = {
    82e-12: ("C0G 5% 50V", "0805", "CL21C820JBANNNC"),  # large enough to change with an iron
    100e-12: ("C0G 5% 50V", "0603", "CL10C101JB8NNNC"),
    220e-12: ("C0G 5% 50V", "0603", "CL10C221JB8NNNC"),
    3.3e-9: ("C0G 5% 50V", "0603", "CL10C332JB8NNNC"),
    10e-9: ("X7R 10% 50V", "0603", "CL10B103KB8NNNC"),
    100e-9: ("X7R 10% 50V", "0603", "CL10B104KB8NNNC"),
    220e-9: ("X7R 10% 25V", "0603", "CL10B224KA8NNNC"),
    470e-9: ("X7R 10% 25V", "0603", "CL10B474KA8NNNC"),
    1e-6: ("X5R 10% 50V", "0603", "CL10A105KB8NNNC"),
    10e-6: ("X5R 10% 25V", "0805", "CL21A106KAYNNNE"),
    22e-6: ("X7R 10% 25V", "1210", "CL32B226KAJNNNE"),
}


def capacitor(farad: float) -> Device:
    """Return a ceramic capacitor. Its value says all that a substitute must match."""
    rating, package, number = _CAPACITORS[farad]
    footprint = f"Capacitor_SMD:C_{package}_{_METRIC[package]}Metric"
    return Device("C", f"{_engineering(farad)} {rating}", "Samsung", number, footprint, size=farad)


def _socket(value: str, pins: str) -> Device:
    n = len(pins.split())
    footprint = f"Connector_JST:JST_PH_S{n}B-PH-K_1x0{n}_P2.00mm_Horizontal"
    return Device("J", value, "JST", f"S{n}B-PH-K-S", footprint, pins)


_SOT = "Package_TO_SOT_SMD:SOT-23"
_TANTALUM = "Capacitor_Tantalum_SMD:CP_EIA-6032-28_Kemet-C"
_PAD = "Connector_Wire:SolderWire-0.25sqmm_1x01_D0.65mm_OD1.7mm"
_HEADER = "Connector_PinHeader_2.54mm:PinHeader_1x03_P2.54mm_Vertical"
_BOX = "Capacitor_THT:C_Rect_L7.2mm_W5.0mm_P5.00mm"
_CAN = "Capacitor_SMD:CP_Elec_10x10.5"
_THIN = "Package_TO_SOT_SMD:TSOT-23-6"
_SOIC = "Package_SO:SOIC-8_3.9x4.9mm_P1.27mm"

# Tantalum, because a ceramic of this size turns vibration into noise.
BULK = Device(
    "C", "100u tantalum 10% 10V", "KEMET", "T491C107K010AT", _TANTALUM, "PLUS MINUS", 100e-6
)
STORE = Device(
    "C", "1000u electrolytic 20% 10V", "Panasonic", "EEEFK1A102P", _CAN, "PLUS MINUS", 1e-3
)
# Film, because a ceramic's leakage would be amplified a hundred times.
FILM = Device("C", "1u PET 10% 63V", "WIMA", "MKS2C041001F00KSSD", _BOX, size=1e-6)
FILM_INSULATION_OHM = 1e9
SENSOR_INSULATION_OHM = 20e6  # the least that the first board's test accepts of each layer
RAIL_CLAMP = Device("D", "PMEG1020EA", "Nexperia", "PMEG1020EA,115", "Diode_SMD:D_SOD-323", "K A")
CLAMP = Device("D", "BAV199", "Nexperia", "BAV199,215", _SOT, "A K MID")
SCHOTTKY = Device("D", "BAT54S", "Nexperia", "BAT54S,215", _SOT, "A K MID")
GREEN_LED = Device("D", "green", "Kingbright", "WP710A10GD", "LED_THT:LED_D3.0mm", "K A")
MOSFET = Device("Q", "AO3400A", "Alpha & Omega", "AO3400A", _SOT, "G< S D")
SCHMITT = Device("U", "74LVC1G17", "TI", "SN74LVC1G17DBVR", f"{_SOT}-5", "- A< GND! Y> VCC!")
OPTO = Device(
    "U", "H11L1", "onsemi", "H11L1TVM", "Package_DIP:DIP-6_W10.16mm", "A K - OUT_ RETURN VCC"
)
OP_AMP = Device(
    "U", "MCP6002", "Microchip", "MCP6002-I/SN", _SOIC, "OUTA> NA< PA< VSS! PB< NB< OUTB> VDD!"
)
SINGLE_OP_AMP = Device(
    "U", "MCP6001", "Microchip", "MCP6001T-I/OT", f"{_SOT}-5", "OUT> VSS! P< N< VDD!"
)
MONOSTABLE = Device(
    "U",
    "LTC6993-4",
    "Analog Devices",
    "LTC6993CS6-4#TRMPBF",
    _THIN,
    "TRIGGER< GND! SET DIV< VCC! OUT>",
)
PLUS_REGULATOR = Device("U", "TLV70025", "TI", "TLV70025DDCR", f"{_SOT}-5", "IN! GND! EN< - OUT^")
INVERTER = Device("U", "LM2776", "TI", "LM2776DBVR", f"{_SOT}-6", "OUT^ GND! IN! EN< CP CN")
MINUS_REGULATOR = Device("U", "TPS72325", "TI", "TPS72325DBVR", f"{_SOT}-5", "GND! IN! EN< NR OUT^")
TOUCH_PROOF = Device("J", "DIN 42802", "Staubli", "MLB1,5-R", _PAD, "LEAD")
SELECTOR = Device("JP", "pulse source", "Wurth", "61300311121", _HEADER, "PIEZO COMMON OPTICAL")
TEST_POINT = Device("TP", "test point", "", "", "TestPoint:TestPoint_Pad_D1.5mm", "1")
BUTTON_SOCKET = _socket("button", "1 2")
LED_SOCKET = _socket("flash LED", "A K SHIELD")
PIEZO_SOCKET = _socket("piezo", "1 2")
OPTICAL_SOCKET = _socket("optical", "SUPPLY SIGNAL GND")
# Four ways, so that a stimulator's plug fits no socket that is not isolated.
TRIGGER_SOCKET = _socket("stimulator", "SUPPLY OUT RETURN SHIELD")

PICO = Device(
    "A",
    "Pico",
    "Raspberry Pi",
    "SC0915",
    "Module:RaspberryPi_Pico_Common_THT",
    "GP0~ GP1~ GND^ GP2~ GP3~ GP4~ GP5~ GND GP6~ GP7~ GP8~ GP9~ GND GP10~ GP11~ GP12~ GP13~ GND"
    " GP14~ GP15~ GP16~ GP17~ GND GP18~ GP19~ GP20~ GP21~ GND GP22~ RUN GP26~ GP27~ GND GP28~"
    " ADC_VREF 3V3^ 3V3_EN GND VSYS VBUS^",
)
ADS1299 = Device(
    "U",
    "ADS1299",
    "TI",
    "ADS1299IPAG",
    "Package_QFP:TQFP-64_10x10mm_P0.5mm",
    " ".join(f"IN{n}N< IN{n}P<" for n in range(8, 0, -1))
    + " SRB1 SRB2 AVDD! AVSS! AVDD! AVDD! AVSS! VREFP VREFN VCAP4 - VCAP1 - VCAP2 RESV1< AVSS!"
    " DGND! DIN< PWDN< RESET< CLK~ START< CS< SCLK< DAISY_IN< GPIO1~ DOUT> GPIO2~ GPIO3~ GPIO4~"
    " DRDY> DVDD! DGND! DVDD! DGND! CLKSEL< AVSS! AVDD! VCAP3 AVDD! AVSS! AVSS! AVDD! BIASREF<"
    " BIASINV BIASIN< BIASOUT> -",
)

# Quantity, what, maker and number of all that is not soldered to a board.
LOOSE_PARTS = (
    (1, "Recorder", "Raspberry Pi", "4 Model B, 2 GB or more, with a 32 GB card"),
    (2, "USB battery pack, 10 Ah or more, that stays on", "Voltaic", "V50"),
    (1, "USB A to micro-B data cable, 1 m", "StarTech", "UUSBHAUB1M"),
    (11, "Ag/AgCl cup electrode with a 1.5 mm DIN 42802 lead", "Ambu", "Neuroline Cup"),
    (1, "USB isolator with its own isolated supply", "Olimex", "USB-ISO"),
    (1, "Its USB A to B cable", "Any", ""),
    (1, "Flash LED: 5000 K, CRI 80, flux bin S6", "Samsung", "LM561C"),
    (1, "Carrier for it: a 20 mm star board for one 5630 LED", "Any", ""),
    (1, "Piezo disc, insulated from the skin; or the next", "Murata", "7BB-27-4L0"),
    (1, "Optical pulse sensor with an analogue output", "SparkFun", "SEN-11574"),
    (1, "Clear polyester tape: the pulse sensor's first insulation", "3M", "5"),
    (1, "Clear heat-shrink sleeve, 19 mm: its second", "TE Connectivity", "RNF-100-3/4-X"),
    (3, "Push button: two for the sitter, one for the Pi", "Omron", "B3F-4000"),
    (1, "The Pi's LED", "Kingbright", "WP710A10GD"),
    (1, "Its 1k resistor", "Yageo", "MFR-25FBF52-1K"),
    (1, "Jumper for the pulse source", "Wurth", "60900213421"),
    (1, "Shielded twisted pair for the flash LED, 2 m", "Belden", "8451"),
    (1, "Opal acrylic that passes 45 %, a disc 114 mm across and 2 mm thick", "Any", ""),
    (2, "Pin header for the Pico, 20 ways", "Wurth", "61302011121"),
    (3, "Two-way plug, with SPH-002T-P0.5S contacts", "JST", "PHR-2"),
    (2, "Three-way plug, with the same contacts", "JST", "PHR-3"),
    (1, "Four-way plug, with the same contacts", "JST", "PHR-4"),
    (5, "Thread-forming screw for plastic, 3 x 12 mm, pan head", "Any", ""),
    (1, "Nut, 1/4-20 UNC, to put the LED's holder on a tripod", "Any", ""),
)
