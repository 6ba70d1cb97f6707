"""EDF, EDF+ and BDF files. MNE reads them, once the header's claims have been checked."""

import re
from pathlib import Path
from typing import Any

import mne
import numpy as np

from zafu.errors import ZafuError
from zafu.files.channels.labels import never_eeg
from zafu.files.devices.emotiv import emotiv_flags
from zafu.files.flags import flagged
from zafu.files.formats.edf_pauses import restore_pauses
from zafu.files.mne_internals import edf_factors
from zafu.files.names import kind_of
from zafu.files.options import MAX_CHANNELS, MAX_RATE_HZ, LoadOptions, volts_per
from zafu.files.origin import Origin
from zafu.files.scale import rescale
from zafu.wording import listed

_BLOCK = 256  # bytes of header for the file, and again for each signal
_MAX_RECORDS = 10_000_000
_MARKER = re.compile(r"(?i)markers?[ _]?(hardware|value ?int)?")


def read_edf(path: Path, options: LoadOptions, origin: Origin) -> mne.io.BaseRaw:
    """Open the file without reading its samples yet."""
    is_bdf = path.suffix.lower() == ".bdf"
    origin.format = "BDF" if is_bdf else "EDF"
    units, record_notes = _checked_header(path, 3 if is_bdf else 2, origin)
    reader = mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf
    encoding = "utf8"
    try:
        raw = reader(path, verbose="error")
    except Exception:  # annotations in Latin-1 break the standard, but are common
        encoding = "latin1"
        raw = reader(path, encoding=encoding, verbose="error")
        origin.warn(
            f"The annotations of {path.name} are not UTF-8, so Western European is assumed."
        )
    _apply_flags(raw, path, origin)
    _apply_units(raw, units, options, origin)
    return restore_pauses(raw, path, record_notes, encoding) if record_notes else raw


def _checked_header(path: Path, sample_bytes: int, origin: Origin) -> tuple[list[str], list[bytes]]:
    """Compare the header with the file's size.

    Return each signal's unit and, if the file may have pauses, each record's annotation bytes.
    """
    cure = "Export or copy it again."
    with path.open("rb") as file:
        header = file.read(_BLOCK * (MAX_CHANNELS + 1)).decode("latin-1").replace("\0", " ")
    try:
        claimed, record_s = int(header[236:244]), float(header[244:252].replace(",", "."))
        count = int(header[252:256])
        if not 0 < count <= MAX_CHANNELS:
            raise ZafuError(f"{path} claims {count} signals; the limit is {MAX_CHANNELS}. {cure}")

        def column(offset: int, width: int) -> list[str]:
            starts = range(_BLOCK + offset * count, _BLOCK + (offset + width) * count, width)
            return [header[start : start + width].strip() for start in starts]

        lengths = [int(text) for text in column(216, 8)]
    except ValueError as error:
        raise ZafuError(f"{path} has no whole {origin.format} header. {cure}") from error
    signals = [index for index, label in enumerate(column(0, 16)) if label[1:] != "DF Annotations"]
    if not signals:
        raise ZafuError(f"{path} holds only annotations. Open the recording that it belongs to.")
    fastest_hz = max(lengths[index] for index in signals) / record_s if record_s > 0 else 0
    if min(lengths) < 1 or not 0 < fastest_hz <= MAX_RATE_HZ or claimed > _MAX_RECORDS:
        raise ZafuError(
            f"The header of {path} is damaged: it claims {claimed:,} records of {record_s:g} s,"
            f" each of {sum(lengths):,} samples. {cure}"
        )
    held = (path.stat().st_size - _BLOCK * (count + 1)) // (sample_bytes * sum(lengths))
    if held < 1:
        raise ZafuError(f"{path} ends before its first whole record of samples. {cure}")
    if held < claimed:
        origin.warn(
            f"{path.name} is truncated: it holds {held * record_s:g} s of the"
            f" {claimed * record_s:g} s that its header claims."
        )
    units = [column(96, 8)[index] for index in signals]
    if header[193:197] != "DF+D" or len(signals) == count:
        return units, []
    is_note = np.repeat(~np.isin(range(count), signals), sample_bytes * np.array(lengths))
    records = np.memmap(path, np.uint8, "r", _BLOCK * (count + 1), (held, len(is_note)))
    return units, [row.tobytes() for row in records[:, np.flatnonzero(is_note)]]


def _apply_flags(raw: Any, path: Path, origin: Origin) -> None:
    """Emotiv keeps its contact quality in channels, which claim to be in microvolts."""
    if flags := emotiv_flags(raw.ch_names):
        picks = [flag.column for flag in flags]
        values = raw.get_data(picks, verbose="error") / edf_factors(raw)[picks, None]
        column = dict(zip(picks, values.round(), strict=True)).__getitem__
        found = flagged(flags, column, np.arange(raw.n_times), raw.info["sfreq"])
        found.mark(raw, raw.ch_names, path, origin)


def _apply_units(raw: Any, units: list[str], options: LoadOptions, origin: Origin) -> None:
    """MNE takes any unit that it does not know for volts, and any signal for EEG."""
    factors, unstated, foreign, markers = {}, [], {}, {}
    rows = zip(raw.ch_names, raw.get_channel_types(), units, edf_factors(raw), strict=True)
    for name, kind, unit, applied in rows:
        if kind == "eeg" and _MARKER.fullmatch(name):
            factors[name], markers[name] = 1 / applied, "stim"
            continue
        if kind != "eeg" or kind_of(name) != "eeg":
            if unit and not volts_per(unit):
                foreign[name] = unit
            continue
        volts = options.volts or volts_per(unit) or (applied if applied != 1 else None)
        if volts is None and unit:
            foreign[name] = unit
        elif volts is None and not never_eeg(name):
            unstated.append(name)
        factors[name] = (volts or 1e-6) / applied
    rescale(raw, factors)
    raw.set_channel_types(markers, on_unit_change="ignore", verbose="error")
    origin.foreign_units, origin.unitless = foreign, unstated
    if unstated:
        origin.warn(f"No unit is stated for {listed(unstated)}. If it is not µV, pass --unit.")
