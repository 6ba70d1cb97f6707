"""The kit as an amplifier: setting it up, and keeping its stream numbered through any outage."""

import contextlib
import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Self

from shared_dsp.rules import STEP_S
from zafu.errors import ZafuError
from zafu.sessions.frames import Frame
from zafu.sources.amplifier import Amplifier, FaultError, Layout, LinkError, Silence
from zafu.sources.connection import TRIES, Connection
from zafu.sources.ports import find_port, open_port
from zafu_firmware import ads1299, link

_NEVER = 1 << 32
_KEEP_ALIVE_S = 0.25
_BOOT_S = 0.7  # from the board's power to the converter's
_CHARGING_S = (ads1299.SETTLED_MS - ads1299.POWER_ON_MS) / 1000


class Kit(Connection, Amplifier):
    """A connection to a kit.

    Parameters
    ----------
    port
        A device or a pyserial URL. Without one, the kit is looked for at each ``open``.
    patience_s
        How long to wait for an answer before asking again.
    """

    noun = "kit"

    def __init__(self, port: str | None = None, *, patience_s: float = 2.0) -> None:
        super().__init__(port, patience_s)
        self.firmware = ""
        self.board = ""
        self.link_version = 0
        self._settled_s = 0.0  # when the converter's reference will have settled
        self._settings = ads1299.Settings()
        self._fault: str | None = None
        self._lost = False
        self._silence = Silence()
        self._kept_alive = (0.0, 0)
        self._unsettled = self._end = 0  # in the stream's own samples

    def __enter__(self) -> Self:
        self.open()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def open(self, *, any_version: bool = False) -> None:
        """Open the port for this program alone, and learn the kit's version."""
        self.close()
        self._serial = open_port(self.port or find_port())
        try:
            hello = self._greet()
            self.link_version = hello.version
            self.firmware, _, self.board = hello.text.partition(" ")
            if hello.version != link.VERSION and not any_version:
                raise ZafuError(
                    f"The kit's firmware {self.firmware} speaks link version {hello.version}, but"
                    f" this Zafu speaks version {link.VERSION}. Run: zafu flash"
                )
        except BaseException:
            self.close()
            raise

    def configure(self, settings: ads1299.Settings) -> bytes:
        """Stop any stream, set the converter up, and return its registers as read back.

        A kit that has only just been plugged in is given time for its reference to settle.
        """
        return self._configure(settings, self._settled_s)

    @property
    def skipped_bytes(self) -> int:
        return self.decoder.skipped_bytes

    def prepare(self, rate_hz: int, gain: int, channels: tuple[str, ...]) -> Layout:
        self._settings = ads1299.Settings(rate_hz, gain)
        registers = enumerate(self.configure(self._settings))
        facts = {
            "gain": gain,
            "registers": {f"0x{index:02X}": f"0x{value:02X}" for index, value in registers},
            "timing": {"loss_found_by": "DRDY times" if self.board == "spi" else "counter"},
        }
        self.offset = 0
        return replace(
            kit_layout(rate_hz, gain, channels), has_pulse=self.board != "spi", facts=facts
        )

    def plan(self, words: Sequence[int]) -> None:
        self.ask(link.PLAN, words)

    def begin(self) -> None:
        # Released firmware does not flag these samples itself.
        self._unsettled = round((self._settled_s - time.monotonic()) * self._settings.rate)
        self.ask(link.START)
        self._silence, self._fault, self._end = Silence(), None, 0

    def take(self) -> list[Frame]:
        if self._fault is not None:
            fault, self._fault = self._fault, None
            raise FaultError(fault)
        frames = self._numbered(self.read())
        if frames:
            self._silence = Silence()
        elif self._silence.lasted(self.patience_s):
            raise LinkError("The kit has fallen silent.")
        # Both clocks count, because a simulated kit's may run faster than the wall's.
        now_s, (sent_s, sent_at) = time.monotonic(), self._kept_alive
        if max(now_s - sent_s, abs(self._end - sent_at) / self._settings.rate) >= _KEEP_ALIVE_S:
            self._kept_alive = (now_s, self._end)
            with contextlib.suppress(LinkError):  # the next read will tell, and these are kept
                self.send(link.KEEP_ALIVE)
        return frames

    def resume(self, sample_at: Callable[[float], int]) -> bool:
        self._lost = True
        if not self._is_streaming():
            try:  # opening the port anew would throw away what waits in it
                self._greet()
            except LinkError:
                if not self._is_streaming():
                    self.open()
        listening, self._silence = Silence(), Silence()
        while not self._is_streaming():
            self._receive()
            if listening.lasted(self.patience_s / 8) and not self._is_streaming():
                self._restart(sample_at)
                self._lost = False
                return True
        self._lost = False
        return False  # it never stopped, so the gap is exact

    def disarm(self) -> None:
        self.send(link.DISARM)

    def end(self) -> list[Frame]:
        with contextlib.suppress(ZafuError):
            (self.send if self._lost else self.ask)(link.STOP)
        return self._numbered(self.drain())

    def stream(self) -> Iterator[Frame]:
        """Start a configured kit, and yield its samples without recording them."""
        self.ask(link.START)
        silence, count = Silence(), 0
        while not silence.lasted(TRIES * self.patience_s):
            for frame in self.read():
                if frame.kind == link.FAULT:
                    raise ZafuError(frame.text)
                yield frame
                silence, count = Silence(), count + 1
                if count % 8 == 0:
                    self.send(link.KEEP_ALIVE)
        raise LinkError("The kit has fallen silent. Plug it in again.")

    def capture(self, settings: ads1299.Settings, duration_s: float) -> list[Frame]:
        """Return a short stretch of consecutive frames, taken with these settings."""
        self.configure(settings)
        frames = list(itertools.islice(self.stream(), round(duration_s / STEP_S)))
        self.ask(link.STOP)
        if frames[-1].number - frames[0].number != (len(frames) - 1) * frames[0].sample_count:
            raise LinkError("Samples were lost on the way. Try another USB cable.")
        return frames

    def _greet(self) -> Frame:
        hello = self.ask(link.HELLO)
        left_s = _BOOT_S + ads1299.SETTLED_MS / 1000 - hello.time_us / 1e6
        self._settled_s = time.monotonic() + left_s
        return hello

    def _configure(self, settings: ads1299.Settings, not_before_s: float) -> bytes:
        time.sleep(max(not_before_s - time.monotonic(), 0))
        registers = self.ask(link.CONFIGURE, settings.words()).payload
        self._waiting.clear()  # whatever came before belongs to an earlier stream
        return registers

    def _restart(self, sample_at: Callable[[float], int]) -> None:
        self._configure(self._settings, self._settled_s - _CHARGING_S)
        asked, started_s = self._sequence, time.monotonic()
        self._end = _NEVER  # until its place is known, no frame of the new stream may be taken
        self.begin()
        if self._sequence > asked + 1:
            self._end = _NEVER
            raise LinkError("The kit started, but it is not known when.")
        self.offset = sample_at(started_s)

    def _is_streaming(self) -> bool:
        return any(f.kind == link.SAMPLES and f.number >= self._end for f in self._waiting)

    def _numbered(self, frames: list[Frame]) -> list[Frame]:
        kept = []
        for frame in frames:
            if frame.kind == link.FAULT:
                self._fault = frame.text
            elif frame.number >= self._end:
                self._end = frame.number + frame.sample_count
                flags = link.KIT_UNSETTLED * (frame.number < self._unsettled)
                changed = flags or self.offset
                kept.append(
                    frame.renumbered(self.offset + frame.number, flags) if changed else frame
                )
        return kept


def kit_layout(rate_hz: int, gain: int, channels: tuple[str, ...]) -> Layout:
    """Return what the kit's samples hold with these settings."""
    return Layout(channels, rate_hz, ads1299.uv_per_count(gain), 4.5e6 / gain)
