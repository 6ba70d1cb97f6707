"""Which public recordings there are, who made them, and where each file is published."""

import csv
import tomllib
from dataclasses import dataclass
from importlib import resources
from typing import NamedTuple


class File(NamedTuple):
    """``name`` begins with its data set's folder. ``address`` is None if it cannot be fetched."""

    name: str
    size: int
    sha256: str
    address: str | None


@dataclass(frozen=True)
class DataSet:
    """One folder of recordings. ``lacking`` says why some of its files cannot be fetched."""

    name: str
    files: tuple[File, ...]
    content: str
    makers: str
    licence: str
    lacking: str = ""

    @property
    def megabytes(self) -> float:
        """The size of all its files."""
        return sum(file.size for file in self.files) / 1e6


def catalogue() -> dict[str, DataSet]:
    """Return every data set by name."""
    folder = resources.files("zafu.datasets")
    _, *rows = csv.reader((folder / "files.tsv").read_text("utf-8").splitlines(), delimiter="\t")
    files = [
        File(name, int(size), sha256, None if address == "n/a" else address)
        for name, size, sha256, address in rows
    ]
    return {
        name: DataSet(name, tuple(f for f in files if f.name.startswith(f"{name}/")), **about)
        for name, about in tomllib.loads((folder / "datasets.toml").read_text("utf-8")).items()
    }
