"""Write the schematic in ``hardware/board`` afresh. Edits made to it in KiCad are lost."""

from hardware.schematic.files import texts

for path, text in texts().items():
    path.write_text(text, encoding="utf-8")
print("Wrote the schematic in hardware/board/")
