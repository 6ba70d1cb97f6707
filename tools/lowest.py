"""Make an environment with the lowest version of everything that a user of Zafu installs.

The tests' own tools are then added in whatever versions fit.
"""

import subprocess
import sys
from pathlib import Path

EXTRAS = ("bids", "brainflow", "cluster", "formats", "lsl")


def main(folder: Path) -> None:
    """Build the environment in this folder."""

    def uv(*arguments: object) -> None:
        command = [sys.executable, "-m", "uv", "--quiet", "--native-tls", *map(str, arguments)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)

    uv("venv", "--clear", "--python", sys.executable, folder)
    pins, extras = folder / "lowest.txt", [f"--extra={name}" for name in EXTRAS]
    lowest = ("--resolution=lowest-direct", "--only-binary=:all:", "--python", folder)
    uv("pip", "compile", "pyproject.toml", *extras, *lowest, "--output-file", pins)
    uv("pip", "install", "--python", folder, "--constraint", pins, "--editable", ".[dev]")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
