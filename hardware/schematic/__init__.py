"""The KiCad schematic, drawn from the circuit."""
