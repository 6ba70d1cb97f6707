"""The journal: frames of samples, with the recorder's notes in the same framing.

Every entry carries its own CRC, so a journal that is cut or damaged anywhere yields the rest.
Every frame holds its own place in the session, and every note is written twice, a disk block apart.
"""

import collections
import contextlib
import errno
import json
import os
import queue
import shutil
import tempfile
import threading
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from zafu.errors import ZafuError
from zafu.sessions.frames import DAMAGE, PADDING, Decoder, Frame
from zafu_firmware import link

MAX_HELD_BYTES = 128 << 20  # over an hour at 1000 SPS
BLOCK_BYTES = 4096
RESCUE_PREFIX = "zafu-rescued-"
_SYNC_S, _SYNC_BYTES = 0.5, 4 << 20
_READ_BYTES = 1 << 20


def note_entry(note: dict[str, Any]) -> bytes:
    """Return a note as the journal holds it."""
    text = json.dumps(note, ensure_ascii=False).encode(errors="replace")
    if len(text) > link.MAX_PAYLOAD_BYTES:
        raise ZafuError(f"A note holds {link.MAX_PAYLOAD_BYTES:,} bytes at most. Shorten it.")
    return bytes(link.encode(link.NOTE, 0, 0, text))


def padding_entry() -> bytes:
    """Return what keeps a note and its copy from sharing a disk block."""
    return bytes(link.encode(PADDING, 0, 0, bytes(BLOCK_BYTES)))


def rescue_places() -> tuple[Path, ...]:
    """Return where a journal goes when its own disk fails, the most lasting place first."""
    return Path.home(), Path(tempfile.gettempdir()), Path("/dev/shm")


class JournalWriter:
    """Appends from a thread of its own, so that a slow disk never holds up the serial port.

    Whatever has not been synced stays in memory, and is offered again twice a second.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.error: OSError | None = None
        """Why the disk is refusing, for as long as it does."""
        self.rescued: Path | None = None
        self.unrescued_bytes = 0
        self._file = path.open("x+b", buffering=0)
        lock(self._file, path)
        self._entries: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._unwritten = bytearray()
        self._unsynced = bytearray()
        self._flushed = False
        self._size = self._serial = self._synced = 0
        self._copies: collections.deque[tuple[int, bytes]] = collections.deque()
        self._thread = threading.Thread(target=self._run, name="journal", daemon=True)
        self._thread.start()

    @property
    def overflowing(self) -> bool:
        """Whether as much is waiting in memory as may."""
        return len(self._unwritten) > MAX_HELD_BYTES

    def append(self, entry: bytes) -> None:
        """Queue an entry."""
        self._entries.put(entry)
        self._size += len(entry)
        while self._copies and self._copies[0][0] <= self._size:
            copy = self._copies.popleft()[1]
            self._entries.put(copy)
            self._size += len(copy)

    def note(self, kind: str, **facts: Any) -> None:
        """Queue a note. Its copy follows once a block's worth of other entries has."""
        self._serial += 1
        entry = note_entry({"note": kind, "id": self._serial, **facts})
        self.append(entry)
        self._copies.append((self._size + BLOCK_BYTES, entry))

    def copy_notes(self) -> None:
        """Queue the copies that are still owed, now."""
        if self._copies:
            self.append(padding_entry())

    def flush(self) -> None:
        """End the writing, and sync what is queued. ``error`` then says whether that worked."""
        self.copy_notes()
        self._entries.put(None)
        self._thread.join()
        self._write(sync=True)
        self._flushed = True

    def close(self) -> None:
        """Flush, unless that was done, and let go of the file."""
        if not self._flushed:
            self.flush()
        with contextlib.suppress(OSError):  # a disk that has gone has said so already
            self._file.close()

    def rescue(self) -> Path | None:
        """After a failed flush, copy the journal to any place with room, and name it.

        What the disk will not give back is left out, and counted in ``unrescued_bytes``.
        """
        for place in rescue_places():
            folder = None
            try:
                folder = Path(tempfile.mkdtemp(prefix=RESCUE_PREFIX, dir=place))
                with (folder / self.path.name).open("wb") as file:
                    file.writelines(self._read_back())
                    self.unrescued_bytes = self._synced - file.tell()
                    file.writelines((self._unsynced, self._unwritten))
                    file.flush()
                    os.fsync(file.fileno())
            except OSError:
                if folder:
                    shutil.rmtree(folder, ignore_errors=True)
            else:
                self.rescued = folder
                return folder
        return None

    def _read_back(self) -> Iterator[bytes]:
        """Yield what was synced. While the file is open, that works even if it was deleted."""
        with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
            file = stack.enter_context(self.path.open("rb")) if self._file.closed else self._file
            file.seek(0)
            while data := file.read(min(self._synced - file.tell(), _READ_BYTES)):
                yield data

    def _run(self) -> None:
        synced_s = time.monotonic()
        while (entry := self._next_entry()) is not None:
            self._unwritten += entry
            if not self._entries.empty():  # catch up in one write
                continue
            much = len(self._unsynced) > _SYNC_BYTES and not self.error
            if much or time.monotonic() - synced_s >= _SYNC_S:
                self._write(sync=True)
                synced_s = time.monotonic()
            elif not self.error:
                self._write(sync=False)

    def _next_entry(self) -> bytes | None:
        try:
            return self._entries.get(timeout=_SYNC_S)
        except queue.Empty:  # what came last before an outage must be synced too
            return b""

    def _write(self, *, sync: bool) -> None:
        try:
            self._file.seek(self._synced + len(self._unsynced))
            while self._unwritten:
                count = self._put(self._unwritten)
                self._unsynced += self._unwritten[:count]
                del self._unwritten[:count]
            if sync:
                self._sync()
                self.path.stat()  # a file that was moved or deleted still takes data
        except OSError as error:
            self.error = error
        else:
            self.error = None

    def _sync(self) -> None:
        unsynced, self._unsynced = self._unsynced, bytearray()
        try:
            os.fsync(self._file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some shares cannot sync
                self._unwritten[:0] = unsynced  # Linux drops what it failed to store
                raise
        self._synced += len(unsynced)

    def _put(self, data: bytearray) -> int:
        return os.write(self._file.fileno(), data)


def lock(file: BinaryIO, path: Path) -> None:
    """Claim a journal until the file is closed or this process dies."""
    # Where the system or the disk has no locks, recording matters more than the claim.
    with contextlib.suppress(ImportError):
        import portalocker

        try:
            portalocker.lock(file, portalocker.LOCK_EX | portalocker.LOCK_NB)
        except portalocker.AlreadyLocked as error:
            raise ZafuError(f"{path.parent} is still being recorded. Stop that first.") from error
        except portalocker.LockException:
            return


@contextlib.contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Refuse a journal that is being written, and keep others off it meanwhile."""
    with path.open("rb") as file:
        lock(file, path)
        if os.name == "nt":  # its locks would bar this process's own reading
            file.close()
        yield


def read_entries(path: Path) -> Iterator[Frame]:
    """Yield every whole entry, in constant memory."""
    return (entry for entry in scan(path) if entry.kind != DAMAGE)


def scan(path: Path) -> Iterator[Frame]:
    """Yield every whole entry, and a DAMAGE frame wherever bytes between two are none."""
    decoder = Decoder()
    decoder.reports_damage = True
    with path.open("rb") as file:
        while True:
            data = file.read(_READ_BYTES)
            for entry in decoder.feed(data, last=not data):
                yield _mended(entry) if entry.kind == DAMAGE else entry
            if not data:
                return


def _mended(damage: Frame) -> Frame:
    """Return the note that one flipped bit has spoilt, which its CRC identifies, or the damage."""
    data = bytearray(damage.data)
    if len(data) == damage.number and b'": ' in data:
        for bit in range(8 * len(data)):
            data[bit >> 3] ^= 1 << (bit & 7)
            if zlib.crc32(data[:-4]) == int.from_bytes(data[-4:], "little"):
                return next(iter(Decoder().feed(bytes(data))), damage)
            data[bit >> 3] ^= 1 << (bit & 7)
    return damage
