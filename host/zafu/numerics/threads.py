"""Sharing out compiled kernels, which release the interpreter's lock, over the cores.

These are the only threads that compute. The linear algebra libraries' own would fight them for the
same cores, so ``Method.run`` holds those to one.
"""

import contextlib
import contextvars
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from threadpoolctl import threadpool_limits

from zafu.numerics.windows import Progress

_Result = TypeVar("_Result")
_LONGEST_SHARED = 4_000_000  # samples of a channel; each thread holds a few copies of one
_is_sharing = contextvars.ContextVar("is_sharing", default=True)


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """Compute on the calling thread alone, as is right where other jobs have the other cores."""
    before = _is_sharing.set(False)
    try:
        with threadpool_limits(1):
            yield
    finally:
        _is_sharing.reset(before)


def in_chunks(
    work: Callable[[slice], _Result], count: int, size: int, progress: Progress | None = None
) -> Iterator[_Result]:
    """Yield ``work`` of each slice of ``range(count)``, in order.

    ``NUMBA_NUM_THREADS`` limits the threads. Results do not depend on their number.
    """
    import numba  # here, since the recorder imports callers of this and must start at once

    chunks = [slice(first, min(first + size, count)) for first in range(0, count, size)]
    threads = min(numba.config.NUMBA_NUM_THREADS, len(chunks)) if _is_sharing.get() else 1
    pool = ThreadPoolExecutor(max(threads, 1))
    try:
        results = pool.map(work, chunks) if threads > 1 else map(work, chunks)
        for chunk, result in zip(chunks, results, strict=True):
            if progress:
                progress(chunk.stop / count)
            yield result
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the whole job


def one_by_one(work: Callable[[int], _Result], items: Sequence[int]) -> Iterator[_Result]:
    """Yield ``work`` of each item, in order."""
    return in_chunks(lambda one: work(items[one.start]), len(items), 1)


def by_channel(work: Callable[[int], _Result], channels: int, samples: int) -> Iterator[_Result]:
    """Yield ``work`` of each channel, in order. Very long ones take turns, to spare memory."""
    if samples > _LONGEST_SHARED:
        return map(work, range(channels))
    return one_by_one(work, range(channels))
