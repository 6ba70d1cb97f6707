"""Judging each sphygmogram as it ends, while it can still be repeated."""

import dataclasses

import numpy as np

from zafu.recording.protocol import SPHYGMOGRAMS, Protocol
from zafu.recording.schedule import Schedule
from zafu.sessions.frames import Frame, unpack

_TRIES = 3
_LEAST_SHARE = 0.95


class SphygmogramWatch:
    """Puts a poor sphygmogram back on the schedule, twice at most."""

    def __init__(self, protocol: Protocol, schedule: Schedule, *, has_pulse: bool = True) -> None:
        self._rate_hz = schedule.rate_hz
        self._schedule = schedule
        self._frames: list[Frame] = []
        self._judge = None
        if has_pulse and any(section.is_sphygmogram for section in protocol.section):
            # Imported before the stream starts, because SciPy takes seconds on a Pi.
            from zafu.analyses.pulse import judge_sphygmogram

            self._judge = judge_sphygmogram

    def follow(self, start: int, frame: Frame) -> str | None:
        """Take a frame, and return what is wrong if it ends a poor sphygmogram."""
        if self._judge is None:
            return None
        slot = self._schedule.slot_at(start)
        if (
            not slot.section.is_sphygmogram
            or not slot.start - frame.sample_count < start < slot.end
        ):
            self._frames.clear()
            return None
        self._frames.append(frame)
        if start + frame.sample_count < slot.end:
            return None
        pulse, self._frames = unpack(self._frames).pulse.astype(np.float64), []
        if slot.end - slot.start < _LEAST_SHARE * slot.section.duration_s * self._rate_hz:
            return None  # the timekeeper went on, or the seat joined late
        fault = self._judge(np.nan_to_num(pulse), self._rate_hz)
        if fault is None:
            return None
        kind = next(kind for kind in SPHYGMOGRAMS if slot.section.name.startswith(kind))
        tries = sum(other.section.name.startswith(kind) for other in self._schedule.slots)
        if tries >= _TRIES or not self._schedule.may_repeat:
            return f"{fault} Going on without a good pulse record."
        repeat = dataclasses.replace(slot.section, name=f"{kind}-{tries + 1}")
        self._schedule.insert_after(slot, repeat)
        return f"{fault} The pulse record is being repeated."
