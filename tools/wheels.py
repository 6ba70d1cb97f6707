"""Check that each platform and Python finds a wheel of everything that Zafu needs."""

import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from pathlib import Path

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
EXTRAS = ("formats", "bids")
"""Those of the README's install line."""
_GLIBC = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(5, 37)), "manylinux1"]
PLATFORMS = {
    "Windows, x86-64": ["win_amd64"],
    "macOS, Apple silicon": ["macosx_14_0_arm64"],
    "macOS, Intel": ["macosx_14_0_x86_64"],
    "Linux, x86-64": [f"{name}_x86_64" for name in _GLIBC],
    "Linux, 64-bit ARM (the Pi)": [f"{name}_aarch64" for name in _GLIBC],
}


def missing(tags: list[str], python: str, folder: str) -> str:
    """Return pip's complaint, or nothing if it could download every wheel."""
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    needs = [*project["dependencies"], *(need for name in EXTRAS for need in extras[name])]
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:"]
    command += ["--dest", folder, "--python-version", python, *(f"--platform={t}" for t in tags)]
    done = subprocess.run([*command, *needs], capture_output=True, text=True, check=False)
    errors = [line for line in done.stderr.splitlines() if line.startswith("ERROR")]
    return (errors or ["pip failed"])[0][:200] if done.returncode else ""


def main(pythons: Sequence[str]) -> None:
    """Print a line for each pair. Only the newest Python may lack a wheel."""
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        for platform, tags in PLATFORMS.items():
            for python in pythons:
                complaint = missing(tags, python, folder)
                print(f"{platform}, Python {python}: {complaint or 'all wheels found'}", flush=True)
                failed |= bool(complaint) and python != PYTHONS[-1]
    sys.exit(failed)


if __name__ == "__main__":
    main(sys.argv[1:] or PYTHONS)
