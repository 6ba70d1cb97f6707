"""Finding frames in bytes, and samples in frames: the kit's, and those of other amplifiers."""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zafu_firmware import ads1299, link

VALUES = 0x06
"""The kind of frame that holds another amplifier's samples, in microvolts."""
PADDING = 0x07
DAMAGE = -1
"""Stands for bytes that are no frame. ``number`` counts them, and ``data`` holds the first."""
SAMPLE_KINDS = (link.SAMPLES, VALUES)
_SHAPE = struct.Struct("<HBB")  # EEG channels, other channels, and the bytes in a value
_KEPT_DAMAGE_BYTES = 512
_HEADER = struct.Struct("<2sBBHHII")
_STATE = struct.Struct(f"<{link.STATE_WORDS}i")


class Frame(NamedTuple):
    """One frame whose CRC holds. ``data`` is all of it, as it came."""

    version: int
    kind: int
    number: int
    """The first sample's index, or a command's sequence number."""
    time_us: int
    data: bytes

    @property
    def payload(self) -> bytes:
        return self.data[link.HEADER_BYTES : -link.CRC_BYTES]

    @property
    def text(self) -> str:
        return self.payload.rstrip(b"\0").decode(errors="replace")

    @property
    def state(self) -> tuple[int, ...]:
        """The words that open a SAMPLES payload. They are zero for other amplifiers."""
        if self.kind == VALUES:
            return (0,) * link.STATE_WORDS
        return _STATE.unpack_from(self.data, link.HEADER_BYTES)

    @property
    def sample_count(self) -> int:
        if self.kind == VALUES:
            channels, others, size = _SHAPE.unpack_from(self.data, link.HEADER_BYTES)
            length = len(self.data) - link.HEADER_BYTES - _SHAPE.size - link.CRC_BYTES
            return length // ((channels + others) * size)
        return (len(self.data) - link.SAMPLES_OFFSET - link.CRC_BYTES) // link.SAMPLE_BYTES

    @property
    def tags(self) -> bytes:
        """A byte for each sample."""
        if self.kind == VALUES:
            return bytes(self.sample_count)
        first = link.SAMPLES_OFFSET + link.SAMPLE_TAGS
        return self.data[first : -link.CRC_BYTES : link.SAMPLE_BYTES]

    @property
    def lead_off(self) -> int:
        """The first sample's bits for the electrodes that are off."""
        status = self.data[link.SAMPLES_OFFSET : link.SAMPLES_OFFSET + 2]
        return 0 if self.kind == VALUES else int.from_bytes(status) >> 4 & 0xFF

    def renumbered(self, number: int, kit_flags: int = 0) -> "Frame":
        """Return the same samples at another index, with more of the kit's flags set."""
        data = bytearray(self.data)
        data[link.HEADER_BYTES + 4 * link.STATE_KIT] |= kit_flags
        link.seal(data, self.kind, number, self.time_us)
        return self._replace(number=number, data=bytes(data))


def value_frames(
    start: int, values: NDArray[np.floating], stamps_s: NDArray[np.float64], others: int
) -> list[Frame]:
    """Return consecutive samples as frames. The last few columns are no EEG."""
    size, columns = values.itemsize, values.shape[1]
    shape = _SHAPE.pack(columns - others, others, size)
    most = (link.MAX_PAYLOAD_BYTES - _SHAPE.size) // (columns * size)
    frames = []
    for index in range(0, len(values), most):
        rows = values[index : index + most].astype(f"<f{size}", copy=False)
        time_us = round(stamps_s[index + len(rows) - 1] * 1e6) & link.TIME_MASK
        data = link.encode(VALUES, start + index, time_us, shape + rows.tobytes())
        frames.append(Frame(link.VERSION, VALUES, start + index, time_us, bytes(data)))
    return frames


class Decoder:
    """Turns a stream into frames, whatever lies between them and however it is cut up."""

    def __init__(self) -> None:
        self.skipped_bytes = 0
        self.reports_damage = False
        self._rest = b""
        self._damage = (0, b"")

    def feed(self, data: bytes, *, last: bool = False) -> list[Frame]:
        """Return the frames that these bytes complete. ``last`` gives up on unfinished ones."""
        stream = self._rest + data
        frames: list[Frame] = []
        index = used = good_end = 0
        while (start := stream.find(link.SYNC, index)) >= 0 and start + _HEADER.size <= len(stream):
            _, version, kind, length, inverse, number, time_us = _HEADER.unpack_from(stream, start)
            index = start + 1
            if length ^ inverse != 0xFFFF or length > link.MAX_PAYLOAD_BYTES:
                continue
            end = start + link.HEADER_BYTES + length + link.CRC_BYTES
            if end > len(stream):
                if last:
                    continue
                break
            whole = stream[start:end]
            if zlib.crc32(whole[: -link.CRC_BYTES]) == int.from_bytes(whole[-4:], "little"):
                if self.reports_damage and (start > good_end or self._damage[0]):
                    count, first = self._damaged(stream[good_end:start])
                    frames.append(Frame(0, DAMAGE, count, 0, first))
                    self._damage = (0, b"")
                frames.append(Frame(version, kind, number, time_us, whole))
                used += len(whole)
                index = good_end = end
        if start < 0:  # the last byte may be half of a sync word
            start = max(index, len(stream) - stream.endswith(link.SYNC[:1]))
        if last:
            start = len(stream)
        self.skipped_bytes += start - used
        self._rest = stream[start:]
        if self.reports_damage:
            self._damage = self._damaged(stream[good_end:start])
        return frames

    def _damaged(self, more: bytes) -> tuple[int, bytes]:
        count, first = self._damage
        return count + len(more), (first + more)[:_KEPT_DAMAGE_BYTES]


@dataclass(frozen=True)
class Samples:
    """Consecutive samples as they were sent; the first axis is time."""

    counts: NDArray[Any]
    """The kit's integers, or another amplifier's microvolts."""
    pulse: NDArray[Any]
    lead_off: NDArray[np.uint8]
    """Bit 0 is set while channel 1 is off the scalp, and so on."""
    tags: NDArray[np.uint8]
    sound: NDArray[np.bool_]
    """False where the converter's status word was garbled, so the counts are wrong too."""


def unpack(frames: Sequence[Frame]) -> Samples:
    """Return the samples of frames of one kind, joined."""
    if frames and frames[0].kind == VALUES:
        values, channels = unpack_values(frames)
        nothing = np.zeros(len(values), np.uint8)
        pulse = values[:, channels] if values.shape[1] > channels else nothing
        eeg_uv = values[:, :channels]
        return Samples(eeg_uv, pulse, nothing, nothing, np.isfinite(eeg_uv).any(axis=1))
    joined = b"".join(frame.data[link.SAMPLES_OFFSET : -link.CRC_BYTES] for frame in frames)
    rows = np.frombuffer(joined, np.uint8).reshape(-1, link.SAMPLE_BYTES)
    # Each big-endian word starts at a channel's first byte; the shift drops its fourth.
    words = np.ndarray(
        (len(rows), ads1299.CHANNELS), ">i4", joined, offset=3, strides=(link.SAMPLE_BYTES, 3)
    )
    return Samples(
        counts=(words >> 8).astype(np.int32, copy=False),
        pulse=rows[:, link.SAMPLE_PULSE :].copy().view("<u2")[:, 0],
        lead_off=(rows[:, 0] << 4 | rows[:, 1] >> 4).astype(np.uint8, copy=False),
        tags=rows[:, link.SAMPLE_TAGS],
        sound=rows[:, 0] >> 4 == 0xC,
    )


def unpack_values(frames: Sequence[Frame]) -> tuple[NDArray[np.floating], int]:
    """Return the rows of VALUES frames, and how many of the columns are EEG."""
    channels, others, size = _SHAPE.unpack_from(frames[0].data, link.HEADER_BYTES)
    first = link.HEADER_BYTES + _SHAPE.size
    joined = b"".join(frame.data[first : -link.CRC_BYTES] for frame in frames)
    return np.frombuffer(joined, f"<f{size}").reshape(-1, channels + others), channels
