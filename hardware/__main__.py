"""``make hardware``: check the circuit, and write ``hardware/generated``."""

import sys
from pathlib import Path

from hardware import guides, spice, tables
from hardware.circuit import CIRCUIT
from hardware.netlist import checked_netlist

if spice.NGSPICE is None:
    sys.exit("ngspice is not installed. Install it with your system's package manager.")
folder = Path(__file__).with_name("generated")
texts = {
    "zafu.net": checked_netlist(CIRCUIT.values()),
    "parts.csv": tables.parts_list(),
    "wiring.md": tables.wiring(),
    "power.md": tables.power(),
    "simulations.md": tables.simulated_figures(),
}
for name, text in texts.items():
    (folder / name).write_text(text, encoding="utf-8")
for draw in (guides.wiring, guides.electrodes):
    (folder / f"{draw.__name__}.svg").write_bytes(draw().svg())
print(f"The rules check passed on {len(CIRCUIT)} parts. Wrote hardware/{folder.name}/")
