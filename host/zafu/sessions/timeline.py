"""Laying a journal's samples on one unbroken timeline, with its events and its true rate."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shared_dsp import fixed
from zafu.sessions import frames as framing
from zafu.sessions.frames import Frame, unpack
from zafu.sessions.inference import lost_offset
from zafu.sessions.journal import scan
from zafu.sessions.session import Event
from zafu.sessions.tags import TagReader
from zafu_firmware import ads1299, link

COLUMNS = ads1299.CHANNELS + 3  # the kit's: then pulse, lead-off and detector flags
_BATCH_FRAMES = 256
_BATCH_BYTES = 1 << 20
_FILL_ROWS = 1 << 12
_LEAST_FIT_S = 2.0


@dataclass
class Timeline:
    """Walk ``rows`` once; the attributes then describe the whole journal."""

    journal: Path
    rate_hz: float
    length: int = 0
    events: list[Event] = field(default_factory=list)
    notes: list[dict[str, Any]] = field(default_factory=list)
    damaged_bytes: int = 0
    guesses: list[tuple[int, int | None]] = field(default_factory=list)
    """Each restart whose place had to be inferred, and its error in samples if that is known."""
    extremes: NDArray[np.float64] | None = None
    """The lowest and the highest value in each column, unless the rows are the kit's counts."""
    absent: NDArray[np.int64] | None = None
    """How many single values each such column lacked."""
    _last_row: NDArray[Any] | None = None
    _tags: TagReader = field(default_factory=TagReader)
    _clocks: list[list[tuple[int, int]]] = field(default_factory=list)

    def rows(self, limit: int | None = None) -> Iterator[NDArray[Any]]:
        """Yield all samples in order, samples by columns. A gap holds the last value."""
        expected = 0
        for start, frames, reason in self._batches():
            if start < expected:  # a batch that would overlap is never believed
                continue
            expected = start + sum(frame.sample_count for frame in frames)
            if limit is not None and start >= limit:
                yield from self._fill(limit, reason)
            else:
                yield from self._place(start, frames, reason, limit)
        ends = [note["sample"] for note in self.notes if note["note"] == "end"]
        if ends and self.length and self.damaged_bytes and not self.guesses:
            yield from self._fill(ends[0] if limit is None else limit, "disk")

    def fitted_rate_hz(self) -> float | None:
        """Return the sampling rate by the source's stamps, or None if the record is too short."""
        runs = self._centred_clocks()
        covariance = sum(samples @ ticks for samples, ticks in runs)
        variance = sum(samples @ samples for samples, _ in runs)
        return float(1e6 * variance / covariance) if covariance > 0 else None

    def stamp_error_ms(self) -> float | None:
        """Return how far the stamps stray from that steady rate, as a root mean square."""
        if (rate_hz := self.fitted_rate_hz()) is None:
            return None
        errors_us = [ticks - samples * 1e6 / rate_hz for samples, ticks in self._centred_clocks()]
        return round(float(np.concatenate(errors_us).std()) / 1e3, 3)

    def _centred_clocks(self) -> list[tuple[NDArray[np.float64], NDArray[np.float64]]]:
        runs = []
        for clock in self._clocks:
            if clock and clock[-1][0] - clock[0][0] >= _LEAST_FIT_S * self.rate_hz:
                samples, ticks = np.array(clock, dtype=float).T
                # Count the wraps of the device's clock from what the sample index predicts.
                wrap = link.TIME_MASK + 1
                slips = np.diff(samples) * 1e6 / self.rate_hz - np.diff(ticks)
                ticks[1:] += np.cumsum(np.round(slips / wrap)) * wrap
                runs.append((samples - samples.mean(), ticks - ticks.mean()))
        return runs

    def _placed_frames(self) -> Iterator[tuple[int, Frame, str]]:
        """Yield each frame with its place, and with the restart or the damage before it."""
        offset = following = 0
        before, seen, torn = "", set(), 0
        for count, entry in enumerate(scan(self.journal)):
            last_torn, torn = torn, 0
            if entry.kind == framing.DAMAGE:
                torn = entry.number
                self.damaged_bytes += torn
                before = before or "disk"
            elif entry.kind == link.NOTE:
                note = json.loads(entry.payload)
                if note.get("id") in seen:
                    continue
                seen.add(note.get("id", object()))
                self.notes.append(note)
                if isinstance(note.get("id"), str):  # added after the sitting
                    self.damaged_bytes -= last_torn  # the half entry that a power cut left
                # In format 1, frames are numbered from the latest stream note.
                if note["note"] == "restart" or note.get("offset", offset) != offset:
                    offset, before = note.get("offset", 0), "restart"
            elif entry.kind in framing.SAMPLE_KINDS:
                numbered_by_stream = not self.notes or "id" not in self.notes[-1]
                if entry.number < following and not numbered_by_stream:
                    continue  # two parts of a journal that were joined may overlap
                if offset + entry.number < following and before != "restart":
                    offset, error = lost_offset(self.journal, count, following)
                    self.guesses.append((offset, error))
                    before = "restart"
                following = offset + entry.number + entry.sample_count
                yield offset + entry.number, entry, before
                before = ""

    def _batches(self) -> Iterator[tuple[int, list[Frame], str]]:
        """Yield runs of consecutive frames, each with what explains a gap before it."""
        batch: list[Frame] = []
        start = following = overruns = batch_bytes = 0
        reason = "link"
        self._clocks = [[]]
        for position, frame, before in self._placed_frames():
            state = frame.state
            if before == "restart":
                overruns = 0
                self._clocks.append([])
            full = len(batch) == _BATCH_FRAMES or batch_bytes > _BATCH_BYTES
            if batch and (position != following or full):
                yield start, batch, reason
                batch = []
            if not batch:
                start, batch_bytes = position, 0
                reason = before or ("overrun" if state[link.STATE_OVERRUNS] > overruns else "link")
            batch.append(frame)
            batch_bytes += len(frame.data)
            following, overruns = position + frame.sample_count, state[link.STATE_OVERRUNS]
            clock = self._clocks[-1]
            spaced = not clock or following - clock[-1][0] >= max(self.rate_hz / 4, len(clock) / 2)
            if spaced and not state[link.STATE_KIT] & link.KIT_LATE:
                clock.append((following, frame.time_us))
        if batch:
            yield start, batch, reason

    def _place(
        self, start: int, frames: list[Frame], reason: str, limit: int | None
    ) -> Iterator[NDArray[Any]]:
        kept = slice(None if limit is None else limit - start)
        read = self._value_rows if frames[0].kind == framing.VALUES else self._kit_rows
        rows, sound = read(start, frames, kept)
        edges = np.flatnonzero(np.diff(sound, prepend=False, append=False))
        if self._last_row is None:
            self._last_row = rows[edges[0]] if len(edges) else np.zeros_like(rows[0])
        yield from self._fill(start, reason)
        for first, last in edges.reshape(-1, 2).tolist():
            yield from self._fill(start + first, "converter")
            yield rows[first:last]
            self.length, self._last_row = start + last, rows[last - 1]
        yield from self._fill(start + len(rows), "converter")

    def _kit_rows(self, start: int, frames: list[Frame], kept: slice) -> tuple[Any, Any]:
        samples = unpack(frames)
        states = np.array([frame.state for frame in frames])
        states = np.repeat(states, [frame.sample_count for frame in frames], axis=0)[kept]
        columns = [samples.counts[kept], samples.pulse[kept], samples.lead_off[kept]]
        self.events += self._tags.events(start, samples.tags[kept], states[:, link.STATE_CODE])
        unsettled = states[:, link.STATE_KIT] & link.KIT_UNSETTLED > 0
        if count := int(unsettled.sum()):  # they are the first of a stream
            self.events.append(Event(start, count, "gap", "unsettled"))
        rows = np.column_stack([*columns, states[:, fixed.FLAGS]]).astype(np.int32)
        return rows, samples.sound[kept]

    def _value_rows(self, _: int, frames: list[Frame], kept: slice) -> tuple[Any, Any]:
        values, channels = framing.unpack_values(frames)
        rows = values[kept].astype(np.float64)
        known = np.isfinite(rows)
        sound = known[:, :channels].any(axis=1)
        if self.absent is None:
            self.absent = np.zeros(rows.shape[1], np.int64)
        if not known.all():  # a channel that lacks a value holds its last
            self.absent += (~known[sound]).sum(axis=0)
            first = np.nan_to_num(rows[known.argmax(axis=0), range(rows.shape[1])], False, 0, 0, 0)
            rows = np.vstack([first if self._last_row is None else self._last_row, rows])
            latest = np.maximum.accumulate(known * np.arange(1, len(rows))[:, None])
            rows = np.take_along_axis(rows, latest, axis=0)
        seen = rows if self.extremes is None else np.vstack([self.extremes, rows])
        self.extremes = np.array([seen.min(axis=0), seen.max(axis=0)])
        return rows, sound

    def _fill(self, until: int, reason: str) -> Iterator[NDArray[Any]]:
        if until <= self.length:
            return
        self.events.append(Event(self.length, until - self.length, "gap", reason))
        row = np.zeros(COLUMNS, np.int32) if self._last_row is None else self._last_row.copy()
        if self.extremes is None:
            row[-1] = 0  # the detector decided nothing
        while self.length < until:
            count = min(until - self.length, _FILL_ROWS)
            self.length += count
            yield np.broadcast_to(row, (count, len(row)))
