"""Writing labelled spans as the FIF file that ``mne.read_annotations`` reads.

``mne.Annotations.save`` would need an object for each span, and an hour has 200,000 of them.
"""

import json
import struct
from pathlib import Path

import numpy as np
from mne.io.constants import FIFF
from numpy.typing import ArrayLike

from zafu.analyses.labels import LabelledSpans

_NUMBER_TYPES = {">i4": FIFF.FIFFT_INT, ">f4": FIFF.FIFFT_FLOAT, ">f8": FIFF.FIFFT_DOUBLE}


def write_annotations(path: Path, spans: LabelledSpans) -> None:
    """Write the spans, whose names are ASCII without a colon. MNE sorts them as it reads."""
    identity = struct.pack(">5i", FIFF.FIFFC_VERSION, 0, 0, 0, 0)
    tags = [
        _tag(FIFF.FIFF_FILE_ID, FIFF.FIFFT_ID_STRUCT, identity),
        _numbers(FIFF.FIFF_DIR_POINTER, -1),
        _numbers(FIFF.FIFF_FREE_LIST, -1),
        _numbers(FIFF.FIFF_BLOCK_START, FIFF.FIFFB_MNE_ANNOTATIONS),
        # MNE borrows these kinds of tag for the starts, the ends, the names and the channels.
        _numbers(FIFF.FIFF_MNE_BASELINE_MIN, spans.onset_s, ">f4"),
        _numbers(FIFF.FIFF_MNE_BASELINE_MAX, spans.onset_s + spans.duration_s, ">f4"),
        _text(FIFF.FIFF_COMMENT, ":".join(spans.names)),
        _text(FIFF.FIFF_MNE_EPOCHS_DROP_LOG, _json_lists(spans.channels)),
    ]
    if origin := spans.origin:
        stamp = origin.replace(microsecond=0).timestamp(), origin.microsecond
        tags.append(_numbers(FIFF.FIFF_MEAS_DATE, stamp, ">f8"))
    tags.append(_numbers(FIFF.FIFF_BLOCK_END, FIFF.FIFFB_MNE_ANNOTATIONS))
    tags.append(_tag(FIFF.FIFF_NOP, FIFF.FIFFT_VOID, b"", FIFF.FIFFV_NEXT_NONE))
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"".join(tags))


def _json_lists(channels: list[str]) -> str:
    """Return a list of one channel for each span."""
    written = {channel: json.dumps([channel]) for channel in set(channels)}
    return f"[{','.join(map(written.__getitem__, channels))}]"


def _numbers(kind: int, values: ArrayLike, form: str = ">i4") -> bytes:
    return _tag(kind, _NUMBER_TYPES[form], np.asarray(values, form).tobytes())


def _text(kind: int, text: str) -> bytes:
    return _tag(kind, FIFF.FIFFT_STRING, text.encode("ascii"))


def _tag(kind: int, form: int, data: bytes, following: int = FIFF.FIFFV_NEXT_SEQ) -> bytes:
    return struct.pack(">4i", kind, form, len(data), following) + data
