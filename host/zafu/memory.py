"""Keeping a report's memory small. A Pi has none to spare."""

import contextlib
import ctypes
import gc
from collections.abc import Iterator

# glibc's mallopt: one heap for all threads; arrays over 8 MB, and spare heap over 16 MB, go back
# when freed. An hour of one channel is smaller, and is quicker to use again than to get anew.
_ALLOCATOR_SETTINGS = {-8: 1, -3: 8_000_000, -1: 16_000_000}
_NEW_OBJECTS_BEFORE_A_COLLECTION = 50_000
_NOT_GLIBC = (AttributeError, OSError, TypeError)


def keep_little() -> None:
    """Tell glibc not to hoard freed memory, which it does for each thread. This lasts."""
    with contextlib.suppress(*_NOT_GLIBC):
        for setting, value in _ALLOCATOR_SETTINGS.items():
            ctypes.CDLL(None).mallopt(setting, value)


def give_back() -> None:
    """Free what the last step left. Figures are full of cycles, and glibc keeps what was freed."""
    gc.collect()
    with contextlib.suppress(*_NOT_GLIBC):
        ctypes.CDLL(None).malloc_trim(0)


@contextlib.contextmanager
def few_collections() -> Iterator[None]:
    """Look for garbage seldom. Loading a library or drawing makes many objects, and frees few."""
    usual = gc.get_threshold()
    gc.set_threshold(_NEW_OBJECTS_BEFORE_A_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextlib.contextmanager
def quick_collections() -> Iterator[None]:
    """Leave what exists already out of each collection, unless the caller has done so itself."""
    if gc.get_freeze_count():
        yield
        return
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
