"""BrainVision, FIF, EEGLAB and the makers' own formats, which MNE reads."""

import importlib.util
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files.formats.brainvision import open_brainvision
from zafu.files.formats.epochs import joined_epochs
from zafu.files.mne_internals import stated_unit
from zafu.files.names import channels_of, kind_of
from zafu.files.options import LoadOptions, volts_per
from zafu.files.origin import Origin, optional_library, require_companion
from zafu.files.scale import rescale

FORMATS = {
    ".vhdr": ("BrainVision", "read_raw_brainvision"),
    ".fif": ("FIF", "read_raw_fif"),
    ".fif.gz": ("FIF", "read_raw_fif"),
    ".set": ("EEGLAB", "read_raw_eeglab"),
    ".cnt": ("Neuroscan CNT", "read_raw_cnt"),
    ".raw": ("EGI", "read_raw_egi"),
    ".mff": ("EGI", "read_raw_egi"),
    ".gdf": ("GDF", "read_raw_gdf"),
}
_RARER = {
    ".ahdr": ("BrainVision", "read_raw_brainvision"),
    ".cdt": ("Curry", "read_raw_curry"),
    ".con": ("KIT", "read_raw_kit"),
    ".sqd": ("KIT", "read_raw_kit"),
    ".ds": ("CTF", "read_raw_ctf"),
    ".lay": ("Persyst", "read_raw_persyst"),
    ".mefd": ("MEF", "read_raw_mef"),
    ".nedf": ("Neuroelectrics NEDF", "read_raw_nedf"),
    ".ns3": ("Blackrock NSx", "read_raw_nsx"),
    ".nxe": ("Nexstim eXimia", "read_raw_eximia"),
}
_LIBRARIES = {"read_raw_ant": "antio", "read_raw_curry": "curryreader", "read_raw_mef": "pymef"}
_ARGUMENTS: dict[str, dict[str, Any]] = {
    "read_raw_nicolet": {"ch_type": "eeg"},
    "read_raw_nedf": {"preload": True},  # MNE fails on parts of a file that split its records
}
FOLDERS = (".mff", ".ds", ".mefd")
_NIHON = re.compile(rb"(EEG-\d{4}[A-Z ]|QI-403A  |DAE-2100D) V\d")


def suffix_of(path: Path) -> str:
    """Return the ending that names a file's format, in lower case."""
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def vendor_of(path: Path) -> tuple[str, str] | None:
    """Return a file's format and MNE's reader, by its ending or else by its first bytes."""
    suffix, head = suffix_of(path), b""
    if path.is_file():
        with path.open("rb") as file:
            head = file.read(16)
    if _NIHON.match(head):
        return "Nihon Kohden", "read_raw_nihon"
    if head.startswith((b"BCI2000V", b"HeaderLen=")):
        return "BCI2000", "read_raw_bci2k"
    if suffix == ".cnt" and head.startswith((b"RIFF", b"RF64")):
        return "ANT Neuro CNT", "read_raw_ant"
    if suffix == ".dat" and path.with_suffix(".dap").is_file():
        return _RARER[".cdt"]
    if suffix == ".data" and path.with_suffix(".head").is_file():
        return "Nicolet", "read_raw_nicolet"
    return (FORMATS | _RARER).get(suffix)


def read_vendor(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Open the file, without reading its samples where the format allows."""
    suffix = suffix_of(path)
    origin.format, reader = vendor = vendor_of(path) or FORMATS[suffix]
    if suffix == ".mff":
        optional_library("defusedxml", path)
        optional_library("mffpy", path)
    if path.is_dir():
        origin.files = sorted(file for file in path.rglob("*") if file.is_file())
    if suffix == ".vhdr":
        raw = open_brainvision(path, origin)
    elif vendor == FORMATS.get(suffix):
        raw = _open_usual(reader, path, origin)
    else:
        raw = _open_rarer(reader, path, origin.format)
    known = {file.resolve() for file in origin.files}
    parts = [Path(file) for file in raw.filenames if file]
    origin.files += [file for file in parts if file.is_file() and file.resolve() not in known]
    if options.volts:
        stated = 1.0 if origin.format == "FIF" else 1e-6
        units = {name: stated_unit(raw, name) for name in channels_of(raw, "eeg")}
        rescale(raw, {name: options.volts / (volts_per(units[name]) or stated) for name in units})
    if "boundary" in raw.annotations.description:  # EEGLAB's mark where data were cut out
        raw.annotations.duration[raw.annotations.description == "boundary"] = 0
        raw.annotations.rename({"boundary": "BAD_boundary"}, verbose="error")
    return raw


def _open_usual(reader: str, path: Path, origin: Origin) -> Any:
    try:
        return _open(getattr(mne.io, reader), path)
    except (ImportError, NotImplementedError):  # MATLAB's HDF5 files need one more library
        optional_library("pymatreader", path)
        raise
    except FileNotFoundError:
        if origin.format == "EEGLAB":
            require_companion(path, path.with_suffix(".fdt"))
        raise
    except (TypeError, ValueError) as error:
        if origin.format in ("EEGLAB", "FIF") and (raw := joined_epochs(path, origin)) is not None:
            return raw
        if origin.format == "FIF" and (kind := mne.what(path)) not in ("raw", "epochs", "unknown"):
            raise ZafuError(
                f"{path} is a FIF file of another kind ({kind}), and holds no recording. Name the"
                " raw file that it was made from."
            ) from error
        raise


def _open_rarer(reader: str, path: Path, name: str) -> Any:
    """MNE reads only some versions of these, and some only with a further library."""
    if (library := _LIBRARIES.get(reader)) and not importlib.util.find_spec(library):
        raise ZafuError(
            f"{path} is in the {name} format, which needs {library}. Run:"
            f" {shlex.quote(sys.executable)} -m pip install {library}"
        )
    try:
        raw = getattr(mne.io, reader)(path, verbose="error", **_ARGUMENTS.get(reader, {}))
        raw.get_data(start=raw.n_times - 1, verbose="error")
    except PermissionError:
        raise
    except Exception as error:  # the readers raise many kinds
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise ZafuError(
            f"{path} is in the {name} format, but MNE cannot read this one ({detail}). Keep its"
            " companion files beside it, or export it as EDF or BrainVision."
        ) from error
    # MNE calls any spare input bio, which to Zafu is the pulse.
    spare = {name: kind_of(name) for name in channels_of(raw, "bio")}
    kinds = {name: "misc" if kind == "eeg" else kind for name, kind in spare.items()}
    return raw.set_channel_types(kinds, on_unit_change="ignore", verbose="error")


def _open(reader: Any, path: Path) -> Any:
    suffix = path.suffix.lower()
    if suffix == ".cnt":
        return _open_cnt(reader, path)
    if suffix == path.suffix or suffix != ".set":
        return reader(path, verbose="error")
    # MNE insists on a lower-case ending, so it is shown the files under such names.
    with tempfile.TemporaryDirectory() as folder:
        alias = Path(folder) / (path.stem + suffix)
        for file in (path, path.with_suffix(".FDT"), path.with_suffix(".fdt")):
            if file.is_file():
                shutil.copyfile(file, alias.with_suffix(file.suffix.lower()))
        return reader(alias, preload=True, verbose="error")


def _open_cnt(reader: Any, path: Path) -> Any:
    """The format does not state its sample size, and its count of samples is often wrong."""
    try:
        return reader(path, verbose="error")
    except RuntimeError:
        channels = int(np.fromfile(path, "<u2", 1, offset=370)[0])
        words = np.fromfile(path, "<i4", 100 * channels, offset=900 + 75 * channels)
    # Pairs of 16-bit samples make 32-bit words that are no plausible samples.
    steps = np.diff(words.reshape(-1, channels).astype(np.int64), axis=0)
    size = "int32" if np.median(np.abs(steps)) < 2**15 else "int16"
    raw = reader(path, data_format=size, recompute_n_samples=True, verbose="error")
    stated = int(np.fromfile(path, "<i4", 1, offset=864)[0])
    if raw.n_times / 2 < stated < raw.n_times:  # a plausible count; what follows it is no EEG
        return reader(path, data_format=size, verbose="error")
    return raw
