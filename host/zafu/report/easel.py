"""Drawing one chapter's pictures on a second thread, while the next chapter is measured."""

import contextvars
import logging
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self

from zafu.errors import one_line
from zafu.report.part import Part, rendered

_log = logging.getLogger(__name__)
# Drawing is mostly Python, and measuring mostly brief calls that let go of the interpreter's lock.
# With the usual 5 ms, each of those would wait that long to get the lock back.
_SWITCH_INTERVAL_S = 0.0002
_MOST_WAITING = 4  # the pictures and the tables of two results, which they keep in memory


class Easel:
    """Takes drawings in turn. Leaving its ``with`` block waits for the last of them."""

    def __init__(self, *, is_used: bool) -> None:
        self._is_used = is_used
        self._thread = ThreadPoolExecutor(1)
        self._drawings: list[Future[None]] = []
        self._usual_interval_s = sys.getswitchinterval()

    def __enter__(self) -> Self:
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._thread.shutdown(cancel_futures=kind is not None)
        sys.setswitchinterval(self._usual_interval_s)
        for drawing in self._drawings if kind is None else ():
            drawing.result()

    def draw(self, part: Part, pictures: Callable[[], Iterable[tuple[Any, str]]]) -> None:
        """Have these pictures put into the part. If they fail, it gets a note instead."""
        if self._is_used:
            self.do(lambda: _draw(part, pictures))

    def do(self, chore: Callable[[], None]) -> None:
        """Have other slow Python done on that thread. Its error is raised here, later."""
        if len(self._drawings) >= _MOST_WAITING:
            self._drawings.pop(0).result()
        self._drawings.append(self._thread.submit(contextvars.copy_context().run, chore))


def _draw(part: Part, pictures: Callable[[], Iterable[tuple[Any, str]]]) -> None:
    try:
        part.pictures = rendered(pictures())
    except Exception as error:  # a picture must not cost the results
        _log.debug("A picture failed", exc_info=True)
        part.notes.append(f"The pictures could not be drawn. {one_line(error)}")
