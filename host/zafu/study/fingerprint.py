"""What a cached result depends on, besides its recording and its settings."""

import functools
import hashlib
from collections.abc import Iterator, Mapping
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

_LIBRARIES = ("mne", "numba", "numpy", "pandas", "PyWavelets", "scikit-learn", "scipy")
_SOURCE_ENDINGS = (".py", ".pyi", ".html", ".css")


@functools.cache
def code_fingerprint() -> str:
    """Return a hash of Zafu's source and of the versions of the libraries that it computes with.

    The version number alone would not do: it stays the same between two releases.
    """
    digest = hashlib.sha256(" ".join(map(metadata.version, _LIBRARIES)).encode())
    for package in ("zafu", "shared_dsp", "zafu_firmware"):
        folder = Path(import_module(package).__path__[0])
        for file in sorted(path for path in folder.rglob("*") if path.suffix in _SOURCE_ENDINGS):
            digest.update(file.relative_to(folder).as_posix().encode())
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def named_files(settings: Any) -> Iterator[str]:
    """Yield a hash of each file that a setting names, such as one of macrostate templates."""
    if isinstance(settings, Mapping):
        for key in sorted(settings):
            yield from named_files(settings[key])
    elif isinstance(settings, str | Path) and Path(settings).suffix and Path(settings).is_file():
        with Path(settings).open("rb") as file:
            yield hashlib.file_digest(file, "sha256").hexdigest()
