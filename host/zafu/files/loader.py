"""``load``: any recording as an MNE ``Raw``."""

import dataclasses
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
from zafu.files.channels.sorting import Channels, named_channels, sort_channels
from zafu.files.failures import explaining, own_fault, unreadable
from zafu.files.formats import bids, bids_physio, unread, vendors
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
from zafu.numerics.windows import FloatArray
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
    with explaining(path, lambda error: unreadable(path, origin.format, error)):
        raw = _read(path, options, origin)
    with explaining(path, lambda error: own_fault(path, error)):
        return _finish(raw, options, origin, marks_path(recording_path(path)))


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
    if bids_physio.sidecars_of(path):
        return bids_physio.read_physio(path, options, origin)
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
    # These need pandas, which is slow to import.
    from zafu.files.formats.labchart import is_labchart, read_labchart
    from zafu.files.text.beat_lists import is_beat_report, read_beat_report
    from zafu.files.text.tables import read_table

    unread.refuse_if_known(path)
    for recognises, reader in (
        (is_sd_log, read_sd_log),
        (is_muselab, read_muselab),
        (is_labchart, read_labchart),
        (is_beat_report, read_beat_report),
    ):
        if recognises(path):
            return reader(path, options, origin)
    return read_table(path, options, origin)


def _sort_channels(raw: Any, options: LoadOptions, origin: Origin) -> None:
    """Type the channels of a file that MNE opened, and apply ``--channels``."""
    labels, rate_hz = list(raw.ch_names), raw.info["sfreq"]
    kinds = {
        name: kind_of(name) if kind == "eeg" else kind
        for name, kind in zip(labels, raw.get_channel_types(), strict=True)
    }

    def read_segments(wanted: list[str]) -> FloatArray:
        picks, parts = [labels.index(n) for n in wanted], looks.segments(raw.n_times, rate_hz)
        values = [raw.get_data(picks, part.start, part.stop, verbose="error") for part in parts]
        is_eeg = np.array([kinds[name] == "eeg" for name in wanted])
        return np.stack(values, axis=1) * np.where(is_eeg, 1e6, 1.0)[:, None, None]

    if origin.sorted:
        found = named_channels(kinds, options.names)
    else:
        placed = np.array(labels, object)[np.isfinite(positions_m(raw, labels)).all(axis=1)]
        channels = Channels(
            kinds, rate_hz, read_segments, origin.unitless, origin.foreign_units, list(placed)
        )
        found = sort_channels(channels, options.names, origin)
    raw.rename_channels(dict(zip(labels, found, strict=True)), verbose="error")
    changed = {
        n: kind
        for (n, kind), was in zip(found.items(), raw.get_channel_types(), strict=True)
        if kind != was
    }
    raw.set_channel_types(changed, on_unit_change="ignore", verbose="error")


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
    tidy_channels(raw, origin.set_aside)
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
