"""The events that the kit's samples carry: flashes and shams, their target phases, and presses."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from zafu.sessions.session import Event
from zafu_firmware import link


class TagReader:
    """Takes runs of samples in order."""

    def __init__(self) -> None:
        self._following = 0
        self._last = 0

    def events(self, start: int, tags: NDArray[np.uint8], codes: ArrayLike) -> list[Event]:
        """Return the events in a run. ``codes`` is the section's, for all or for each sample."""
        # A button that is down after a gap was pressed at some unknown time within it.
        before = self._last if start == self._following else 0xFF
        self._following, self._last = start + len(tags), int(tags[-1])
        if not tags.any():
            return []
        codes = np.broadcast_to(codes, tags.shape)
        pressed = tags & ~np.append(np.uint8(before), tags[:-1])
        trials = []
        for tag, name in ((link.TAG_FLASH, "flash"), (link.TAG_SHAM, "sham")):
            for index in np.flatnonzero(tags & tag).tolist():
                aimed, code = divmod(int(codes[index]), 256)
                trials.append(Event(start + index, 0, name, str(code)))
                if aimed:
                    trials.append(Event(start + index, 0, "phase", str(aimed - 1)))
        return trials + [
            Event(start + index, 0, "button", value)
            for tag, value in ((link.TAG_BUTTON_1, "1"), (link.TAG_BUTTON_2, "2"))
            for index in np.flatnonzero(pressed & tag).tolist()
        ]
