"""``load``: any recording as an MNE ``Raw``."""

import dataclasses
import errno
import os
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files import containers, marks
from zafu.files.channels import looks
from zafu.files.channels.not_eeg import not_eeg, overruled, tell_of
from zafu.files.formats import bids, unread, vendors
from zafu.files.formats.edf import read_edf
from zafu.files.formats.matlab import read_matlab
from zafu.files.formats.muselab import is_muselab, read_muselab
from zafu.files.formats.openbci_sd import is_sd_log, read_sd_log
from zafu.files.formats.physionet import read_wfdb
from zafu.files.formats.sessions import read_session, session_folder
from zafu.files.formats.xdf import read_xdf
from zafu.files.hand_marks import apply_marks, marks_path
from zafu.files.kit_events import carry_kit_events
from zafu.files.names import channels_of, drop_shared_reference, kind_of, positions_m, tidy_channels
from zafu.files.options import MAX_RATE_HZ, LoadOptions, require_room
from zafu.files.origin import Origin, origin_of, require_companion
from zafu.files.positions import apply_montage
from zafu.files.scale import amplitude_warning, rescale
from zafu.sessions.session import read_facts

Source: TypeAlias = str | Path | mne.io.BaseRaw
_Reader = Callable[[Path, LoadOptions, Origin], mne.io.BaseRaw]
_READERS: dict[str, _Reader] = {
    ".edf": read_edf,
    ".bdf": read_edf,
    ".xdf": read_xdf,
    ".xdfz": read_xdf,
    ".hea": read_wfdb,
    ".mat": read_matlab,
}
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}


def load(
    path: Source,
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    channels: str | Sequence[str] | None = None,
    sections: str | Path | None = None,
    events: str | Path | None = None,
    invert: bool = False,
    montage: str | Path | None = None,
    kit: str | Path | None = None,
) -> mne.io.BaseRaw:
    """Open a session folder, or an EEG or pulse file in any format of docs/formats.md.

    Parameters
    ----------
    path
        An MNE ``Raw`` is copied, and gets the same names, positions and options as a file.
    rate_hz
        The sampling rate of a text file that does not give it.
    unit
        Of the stored EEG values: V, mV, uV, nV, or the microvolts in one count.
    channels
        A name for each channel, in order; ``-`` leaves one out and ``Pulse`` makes it the pulse.
    sections
        A table of name, start and end, or text such as ``rest=0-60,sitting=60-600``.
    events
        A table of onsets in seconds, with names.
    invert
        Change the sign of the EEG or, in a file without EEG, of the pulse.
    kit
        The session whose flashes this file holds as trigger pulses. Its events are carried across.
    montage
        The electrodes' positions: one of MNE's caps, such as ``GSN-HydroCel-129``, or a file.

    Returns
    -------
    mne.io.BaseRaw
        In volts, as MNE has it. Its annotations are ``section/NAME``, ``flash``, ``sham``,
        ``button/N``, ``cue/NAME``, ``BAD_gap`` and a file's own markers. A pulse channel has the
        type ``bio``. Warnings go to the ``zafu`` logger.
    """
    options = LoadOptions(rate_hz, unit, channels, sections, events, invert, montage, kit)
    if isinstance(path, mne.io.BaseRaw):
        raw = path.copy()
        origin = dataclasses.replace(origin_of(raw), named=False, sorted=True)
        rescale(raw, dict.fromkeys(channels_of(raw, "eeg"), options.volts) if options.volts else {})
        return _finish(raw, options, origin)
    path, origin = Path(path), Origin()
    try:
        raw = _read(path, options, origin)
        return _finish(raw, options, origin, marks_path(recording_path(path)))
    except ZafuError:
        raise
    except PermissionError as error:
        raise ZafuError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    except Exception as error:  # the libraries raise many kinds for a damaged file
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise ZafuError(
                f"There is no room to unpack {path}. Free some, or set TMPDIR."
            ) from error
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise ZafuError(
            f"{path} is damaged, or is not {origin.format} ({detail}). Export or copy it again."
        ) from error


def session_facts(path: Source) -> dict[str, Any] | None:
    """Return ``session.json`` if this is one of Zafu's sessions, as a folder or zipped."""
    if isinstance(path, mne.io.BaseRaw):
        return None
    if folder := session_folder(Path(path)):
        return read_facts(folder)
    return containers.session_facts_in(Path(path))


def recording_path(path: Path) -> Path:
    """Return the session folder or main file, whichever of a recording's files was named."""
    return session_folder(path) or _main_file(path)


def _read(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    if folder := session_folder(path):
        if options.unit:
            raise ZafuError(f"{folder} is a session, whose unit is known. Leave out --unit.")
        origin.sorted = True
        return read_session(folder, origin)
    path = _main_file(path)
    if containers.container_of(path):
        return _read_packed(path, options, origin)
    origin.format, origin.files = "a table of samples", [path]
    reader = vendors.read_vendor if vendors.vendor_of(path) else _READERS.get(path.suffix.lower())
    raw = (reader or _read_text)(path, options, origin)
    if not (raw.n_times and 0 < raw.info["sfreq"] <= MAX_RATE_HZ):
        raise ZafuError(
            f"{path} claims {raw.n_times} samples at {raw.info['sfreq']:g} Hz. Export it again."
        )
    raw.get_data(start=raw.n_times - 1, verbose="error")  # a file that is too short fails here
    bids.apply_sidecars(raw, path, origin)
    marks.annotate_triggers(raw, origin)
    marks.annotate_flashes(raw, origin)
    return raw


def _read_packed(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Read an archive's recording into memory, since its unpacked files do not last."""
    with tempfile.TemporaryDirectory() as folder:
        inner, kind = containers.unpack(path, Path(folder), origin)
        if kind != "xlsx" and containers.container_of(inner):
            raise ZafuError(f"{path} holds {inner.name}, which is packed too. Unpack it first.")
        try:
            raw = _read(inner, options, origin)
        except ZafuError as error:
            text = (
                str(error).replace(str(inner), str(path)) if inner.name == path.name else str(error)
            )
            raise type(error)(text.replace(folder + os.sep, f"{path}: ")) from error
        require_room(path, len(raw.ch_names), raw.n_times)
        raw.load_data(verbose="error")
    origin.format, origin.files = f"{origin.format} ({kind})", [path]
    return raw


def _main_file(path: Path) -> Path:
    """Return the file to open, when the user names a folder, a record or a companion file."""
    suffix = path.suffix.lower()
    if path.is_dir():
        return path if suffix in vendors.FOLDERS else bids.recording_in(path)
    if suffix in ("", ".dat", ".mat"):
        for header in (path.with_suffix(".hea"), path.with_suffix(".vhdr")):
            if header.is_file():
                return header
    if not path.exists():
        raise ZafuError(f"{path} does not exist. Check the path.")
    if not path.is_file() or not path.stat().st_size:
        raise ZafuError(f"{path} is empty. Copy or record it again.")
    if suffix in _HEADERS and not vendors.vendor_of(path):
        ending = _HEADERS[suffix]
        return require_companion(
            path, path.with_suffix(ending.upper() if path.suffix.isupper() else ending)
        )
    return path


def _read_text(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    from zafu.files.text.tables import read_table  # pandas is slow to import

    unread.refuse_if_known(path)
    reader = read_sd_log if is_sd_log(path) else read_muselab if is_muselab(path) else read_table
    return reader(path, options, origin)


def _sort_channels(raw: Any, options: LoadOptions, origin: Origin) -> None:
    """Set aside the channels that do not prove to be EEG, unless ``--channels`` names them."""
    labels = list(raw.ch_names)
    eeg = [name for name in channels_of(raw, "eeg") if kind_of(name) == "eeg"]
    aside: dict[str, str] = {}
    if not origin.sorted:
        aside, origin.set_aside = origin.set_aside, {}
        rest, rate_hz = [name for name in eeg if name not in aside], raw.info["sfreq"]
        unproven = {}
        if picks := [labels.index(name) for name in origin.unitless]:
            parts = looks.segments(raw.n_times, rate_hz)
            values = [raw.get_data(picks, part.start, part.stop, verbose="error") for part in parts]
            unproven = dict(zip(origin.unitless, 1e6 * np.stack(values, axis=1), strict=True))
        placed = np.isfinite(positions_m(raw, rest)).all(axis=1)
        aside |= not_eeg(rest, unproven, rate_hz, set(np.array(rest, object)[placed]))
    kinds = {}
    if options.names:
        names = overruled(labels, eeg, aside, options.names)
        spare = {name for name in channels_of(raw, "misc") if name not in eeg}
        kinds = {
            new: kind_of(new)
            for old, new in zip(labels, names, strict=True)
            if old in spare and new != old
        }
        raw.rename_channels(dict(zip(labels, names, strict=True)), verbose="error")
    kinds |= dict.fromkeys(aside, "misc")
    raw.set_channel_types(kinds, on_unit_change="ignore", verbose="error")
    tell_of(aside, origin)
    origin.sorted = True


def _finish(
    raw: Any, options: LoadOptions, origin: Origin, by_hand: Path | None = None
) -> mne.io.BaseRaw:
    """Do what is the same for every format."""
    if options.rate_hz and abs(options.rate_hz / raw.info["sfreq"] - 1) > 1e-6:
        raise ZafuError(
            f"The recording states its rate, {raw.info['sfreq']:g} Hz. Leave out --rate."
        )
    if not origin.named:
        _sort_channels(raw, options, origin)
    origin.reference = drop_shared_reference(raw) or origin.reference
    tidy_channels(raw)
    if options.montage and channels_of(raw, "eeg"):
        apply_montage(raw, options.montage, origin)
    if options.invert:
        rescale(raw, dict.fromkeys(channels_of(raw, "eeg") or channels_of(raw, "bio"), -1.0))
    if options.kit is not None:
        kit = Path(options.kit)
        carry_kit_events(raw, origin, load(kit), session_facts(kit), kit.resolve().name)
    if options.events is not None:
        marks.add_events(raw, Path(options.events), origin)
    if options.sections is not None:
        marks.add_sections(raw, options.sections, origin)
    if by_hand:
        apply_marks(raw, by_hand, origin)
    if (warning := amplitude_warning(raw)) and warning not in origin.warnings:
        origin.warn(warning)
    origin.attach(raw)
    return raw
