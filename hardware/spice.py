"""Running parts of the circuit in ngspice."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from hardware import parts
from hardware.circuit import CIRCUIT, Component

NGSPICE = shutil.which("ngspice")
MISSING = "ngspice is not installed. Run: make hardware"

# Plain stand-ins with the parts' typical figures, and not the makers' own models.
_MODELS = """
.model SILICON D(IS=1e-14 N=1.3 RS=1 CJO=1p)
.model SCHOTTKY D(IS=5e-8 N=1.05 RS=2 CJO=10p)
.model LOW_DROP D(IS=2e-4 N=1 RS=0.1 CJO=100p)
.model WHITE D(IS=1e-21 N=2.2 RS=2.3 CJO=200p)
.model INFRARED D(IS=1e-13 N=1.8 RS=2 CJO=50p)
.model CHANNEL NMOS(LEVEL=1 VTO=1.05 KP=20)
.subckt SWITCH drain gate source
M1 drain gate source source CHANNEL W=1u L=1u
Cgs gate source 580p
Cgd gate drain 50p
Cds drain source 75p
Rleak drain source 100Meg
.ends
.param offset_A=0 offset_B=0 sink_offset=0
.subckt OPAMP plus minus out offset=0 hz=1Meg
Voffset shifted plus {offset}
G1 0 pole shifted minus 1m
R1 pole 0 400Meg
C1 pole 0 {159u/hz}
E1 out 0 pole 0 1
.ends
* The same 1 MHz, with a slew of 0.6 V/us and an output that stops at the rails.
.model STOP D(IS=1e-9 N=0.05)
.subckt RAILED plus minus out supply offset=0
B1 0 pole I=95u*tanh((v(plus)-v(minus)+{offset})/0.095)
R1 pole 0 400Meg
C1 pole 0 159p
Dlow 0 pole STOP
Dhigh pole supply STOP
E1 buffered 0 pole 0 1
R2 buffered out 150
.ends
* The LTC6993-4 at code 6: OUT is high for 2**18 us x R / 50k after each fall of the input.
.model FELL SW(VT=0.5 VH=0.1 RON=2 ROFF=100G)
.subckt MONOSTABLE input set out supply
R1 input late 1Meg
C1 late 0 100p
V1 held 0 1
Rinner held set 100
B1 0 ramp I=(v(held)-v(set))/100*(1-tanh(20*(v(ramp)-1.3)))/2
C2 ramp 0 5.243u
R2 ramp 0 1G
S1 ramp 0 late input FELL
B2 high 0 V=v(supply)*(1+tanh(1000*(1-v(ramp))))/2
R3 high out 20
.ends
"""


def sheet(name: str, scale: float = 1.0) -> str:
    """Return a sheet's components as SPICE lines, with every resistor and capacitor scaled."""
    return "\n".join(lines(part, scale) for part in CIRCUIT.values() if part.sheet == name)


def run(deck: str, analysis: str, *vectors: str) -> np.ndarray:
    """Return the sweep and then each vector, as rows."""
    control = f"set wr_singlescale\nset numdgt=12\n{analysis}\nwrdata out.txt {' '.join(vectors)}"
    with tempfile.TemporaryDirectory() as folder:
        text = f"zafu\n{_MODELS}\n{deck}\n.control\n{control}\nquit\n.endc\n.end\n"
        Path(folder, "deck.cir").write_text(text)
        command = [NGSPICE or "ngspice", "-b", "deck.cir"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
        # Without an operating point, ngspice would go on from a wrong one.
        if not Path(folder, "out.txt").exists() or "stepping failed" in done.stderr:
            raise RuntimeError(f"ngspice failed:\n{done.stdout}{done.stderr}")
        return np.loadtxt(Path(folder, "out.txt"), ndmin=2).T


def lines(part: Component, scale: float = 1.0) -> str:
    """Return one component as SPICE."""
    device, name = part.device, part.reference
    net = dict(zip(device.pin_names, part.nets, strict=True))
    if device.size:
        ends = f"{part.nets[0]} {part.nets[1]}"
        leak = f"\nR{name} {ends} {parts.FILM_INSULATION_OHM:g}" if device == parts.FILM else ""
        return f"{name} {ends} {device.size * scale:g}{leak}"
    if device in (parts.CLAMP, parts.SCHOTTKY):
        model = "SILICON" if device == parts.CLAMP else "SCHOTTKY"
        return f"{name}a {net['A']} {net['MID']} {model}\n{name}b {net['MID']} {net['K']} {model}"
    if device == parts.RAIL_CLAMP:
        return f"{name} {net['A']} {net['K']} LOW_DROP"
    if device == parts.MOSFET:
        return f"X{name} {net['D']} {net['G']} {net['S']} SWITCH"
    if device == parts.OPTO:
        return f"D{name} {net['A']} {net['K']} INFRARED"
    if device == parts.OP_AMP:
        return "\n".join(
            f"X{name}{half} {net['P' + half]} {net['N' + half]} {net['OUT' + half]} OPAMP"
            f" offset={{offset_{half}}}"
            for half in "AB"
        )
    if device == parts.SINGLE_OP_AMP:
        return (
            f"X{name} {net['P']} {net['N']} {net['OUT']} {net['VDD']} RAILED offset={{sink_offset}}"
        )
    if device == parts.MONOSTABLE:
        return f"X{name} {net['TRIGGER']} {net['SET']} {net['OUT']} {net['VCC']} MONOSTABLE"
    if device == parts.SCHMITT:  # the deck gives its thresholds, as the switch model SCHMITT
        return (
            f"S{name} {net['VCC']} {name}_high {net['A']} 0 SCHMITT\nR{name}a {name}_high 0 1k\n"
            f"E{name} {name}_out 0 {name}_high 0 1\nR{name}b {name}_out {net['Y']} 20"
        )
    return ""  # a socket, a regulator or the converter
