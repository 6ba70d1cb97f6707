"""``--source lsl:NAME``."""

import contextlib
import dataclasses
import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from zafu.errors import ZafuError
from zafu.settings import require
from zafu.sources.amplifier import Layout, LinkError
from zafu.sources.columns import Column, described
from zafu.sources.libraries import lsl_library
from zafu.sources.lsl import senders
from zafu.sources.lsl.inlets import (
    ANSWER_S,
    OWN_PREFIX,
    UNIX_S,
    Inlet,
    MarkerStreams,
)
from zafu.sources.placing import Times
from zafu.sources.slow_pulse import SlowPulse
from zafu.sources.stamped import Block, StampedAmplifier
from zafu.wording import as_one_line, listed

_GATHER_S = 1.0  # for every stream to answer
_REOPEN_S = 15.0  # of silence, after which a connection that reports no error is given up
_FLUSH_S = 0.5
_MOST_PULSE_ROWS = 4096
_MUSE_FULL_SCALE_UV = 1000.0


class LslStream(StampedAmplifier):
    """The EEG stream with this name or source id or, without one, the only EEG stream."""

    noun = "stream"
    _pulse_inlet: Inlet

    def __init__(self, name: str, options: Mapping[str, str], names: Sequence[str] = ()) -> None:
        super().__init__(options, names)
        self.board = f"lsl:{name}"
        self._name = name
        self._beside: dict[str, Any] = {}
        self._looked_s = self._alive_s = 0.0
        self._former: set[str] = set()
        self._in_unix_time = False
        self._slow_pulse: SlowPulse | None = None

    def open(self) -> None:
        self._pylsl = pylsl = lsl_library("--source lsl")
        self.firmware = f"liblsl {pylsl.library_version() / 100:.2f}"
        self._resolver = pylsl.ContinuousResolver()
        self._inlet = inlet = Inlet(pylsl, self._find(), recover=False)
        self.board = f"lsl:{as_one_line(inlet.info.name())[:100]}"
        self.rate_hz = inlet.info.nominal_srate()
        if inlet.info.channel_format() == pylsl.cf_string:
            raise ZafuError(f"{self.board} holds text. Name the EEG stream; its markers come too.")
        self.columns = self._own_columns = self._columns_of(inlet)
        self._is_muse = inlet.info.name().lower().startswith("muse")
        self._open_pulse()

    def close(self) -> None:
        for name in ("_inlet", "_pulse_inlet", "_marker_streams", "_resolver"):
            vars(self).pop(name, None)  # pylsl lets go when an object dies

    def start(self) -> None:
        wanted = self.options.get("markers", "all")
        self._marker_streams = MarkerStreams(
            self._pylsl, self._resolver, wanted, self._inlet.info.source_id()
        )
        self.timing = {
            "stamped_by": "the sender",
            "marker_streams": self._marker_streams.open(),
            "clock_correction_s": self._inlet.correction_s(ANSWER_S),
        }
        try:
            self._inlet.raw.open_stream(ANSWER_S)
        except RuntimeError as error:
            raise self._unanswered() from error

    def prepare(self, rate_hz: int, gain: int, channels: tuple[str, ...]) -> Layout:
        layout = super().prepare(rate_hz, gain, channels)
        if not (self._is_muse and self._is_centred_like_a_muse()):
            return layout
        facts = layout.facts | {"full_scale_uv": _MUSE_FULL_SCALE_UV}
        return dataclasses.replace(layout, full_scale_uv=_MUSE_FULL_SCALE_UV, facts=facts)

    def pull(self) -> Block | None:
        rows, stamps_s = self._inlet.pull(round(self.rate_hz))
        if len(stamps_s):
            self._alive_s, self._in_unix_time = time.monotonic(), stamps_s[-1] > UNIX_S
            if self._alive_s - self._looked_s > _GATHER_S:
                self._look_around()
        if self._slow_pulse:
            rows, stamps_s = self._with_pulse(self._slow_pulse, rows, stamps_s)
        return Block(rows, stamps_s) if len(stamps_s) else None

    def pull_markers(self) -> list[tuple[float, str]]:
        if (correction_s := self._inlet.correction_s()) is None:
            return []
        host = self._inlet.info.hostname()
        return self._marker_streams.pull(correction_s, host, unix=self._in_unix_time)

    def reconnect(self) -> bool:
        """Take up the same sender again, or one that has been started again in its place."""
        known, streams = self._inlet.info, self._resolver.results()
        others = {uid: info for uid, info in self._beside.items() if uid not in self._former}
        fresh = [info for info in streams if info.uid() not in {known.uid(), *self._former}]
        candidates = senders.successors(known, others, fresh)
        if len(candidates) > 1:  # two cannot be told apart
            candidates = []
        if self._inlet.lost or time.monotonic() - self._alive_s > _REOPEN_S:
            candidates += [info for info in streams if info.uid() == known.uid()]
        for info in candidates:
            inlet = Inlet(self._pylsl, info, recover=False)
            with contextlib.suppress(LinkError):
                if self._columns_of(inlet, _GATHER_S) == self._own_columns:
                    self._take_up(inlet)
                    break
        return False

    def _take_up(self, inlet: Inlet) -> None:
        if inlet.info.uid() != self._inlet.info.uid():
            self._warnings.append(
                f"{self.board} was started again on its computer. Check that it is this sitter's."
            )
        self._former.add(self._inlet.info.uid())
        self._inlet, self._alive_s = inlet, time.monotonic()

    def _look_around(self) -> None:
        """What streams beside this one is another sitter's, and must never stand in for it."""
        streams, self._looked_s = self._resolver.results(), time.monotonic()
        self._beside |= {info.uid(): info for info in streams}
        lacks_pulse = self._slow_pulse and self._pulse_inlet.lost
        if lacks_pulse and (info := senders.pulse_beside(self._inlet.info, streams)):
            self._pulse_inlet = Inlet(self._pylsl, info, recover=False)

    def _open_pulse(self) -> None:
        """Add the device's own pulse stream as a last column, unless there is a pulse already."""
        wanted = self.options.get("pulse", "ppg").lower()
        require(wanted in ("ppg", "off"), "--option pulse", wanted, "ppg or off")
        columns = [*self.columns, *(described(name, "", "") for name in self._names)]
        if wanted == "off" or any(column.kind == "pulse" for column in columns):
            return
        if info := senders.pulse_beside(self._inlet.info, self._resolver.results()):
            self._pulse_inlet = Inlet(self._pylsl, info, recover=False)
            with contextlib.suppress(RuntimeError):
                self._pulse_inlet.raw.open_stream(ANSWER_S)
            self._slow_pulse = SlowPulse(self.rate_hz, info.nominal_srate())
            if len(self._names) == len(self.columns):
                self._names = (*self._names, "Pulse")
            self.columns = [*self.columns, Column("Pulse", "pulse")]

    def _with_pulse(self, pulse: SlowPulse, rows: Any, stamps_s: Times) -> tuple[Any, Times]:
        lights, lights_s = self._pulse_inlet.pull(_MOST_PULSE_ROWS)
        if len(lights_s):
            values = lights[:, 1 if lights.shape[1] == 3 else 0].astype(float)  # the infrared one
            pulse.add_pulse(-values if self._is_muse else values, lights_s)
        stamped = np.column_stack([stamps_s, np.reshape(rows, (-1, len(self._own_columns)))])
        silent = time.monotonic() - self._alive_s > _FLUSH_S
        joined = pulse.joined(stamped, stamps_s, 0, everything=silent)
        return joined[:, 1:], joined[:, 0]

    def _is_centred_like_a_muse(self) -> bool:
        """Some senders leave the converter's offset in, and then its range is not known."""
        eeg_uv = self._columns.stored(self._waiting[0].rows)[:, : len(self._columns.channels)]
        return bool(np.abs(np.median(eeg_uv)) < _MUSE_FULL_SCALE_UV / 3)

    def _find(self) -> Any:
        began_s, seen = time.monotonic(), []
        while time.monotonic() - began_s < ANSWER_S:
            time.sleep(_GATHER_S)
            seen = [i for i in self._resolver.results() if not i.source_id().startswith(OWN_PREFIX)]
            found = senders.named(self._name, seen)
            if len(found) > 1:
                raise ZafuError(
                    f"Several LSL streams fit: {_names(found)}. Give one's name or source id after"
                    " lsl:"
                )
            if found:
                self._beside = {info.uid(): info for info in seen}
                return found[0]
        wanted = f"is named {self._name}" if self._name else "holds EEG"
        cure = f"These are there: {_names(seen)}." if seen else "Start it, and check the firewall."
        raise LinkError(f"No LSL stream {wanted}. {cure}")

    def _columns_of(self, inlet: Inlet, timeout_s: float = ANSWER_S) -> list[Column]:
        try:
            info = inlet.raw.info(timeout_s)
        except RuntimeError as error:
            raise self._unanswered() from error
        columns, node = [], info.desc().child("channels").child("channel")
        for _ in range(info.channel_count()):
            label = node.child_value("label") or node.child_value("name")
            columns.append(described(label, node.child_value("type"), node.child_value("unit")))
            node = node if node.empty() else node.next_sibling("channel")
        return columns

    def _unanswered(self) -> LinkError:
        return LinkError(f"{self.board} does not answer. Check its computer's firewall.")


def _names(infos: list[Any]) -> str:
    return listed([f"{i.name()} ({i.type()}, id {i.source_id() or 'none'})" for i in infos])
