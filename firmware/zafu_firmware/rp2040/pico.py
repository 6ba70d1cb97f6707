"""The Raspberry Pi Pico as a ``Board``, and the guard around the loop."""

import gc
import select
import sys
import time

import machine
import micropython
from machine import SPI, Pin
from micropython import const

from zafu_firmware import pins
from zafu_firmware.app import App
from zafu_firmware.board import Board
from zafu_firmware.rp2040.capture import RING_SAMPLES, Capture

_CLOCK_HZ = const(125_000_000)  # every PIO rate divides it exactly
_SPI_HZ = const(1_000_000)
_WATCHDOG_MS = const(4000)  # a write to a stalled host can block for a second
_IDLE_MS = const(4)
_NAP_MS = const(500)
_REGULATOR_MODE = const(23)  # a GPIO inside the Pico


class Pico(Board):
    """Its LED winks while idle, is steady while streaming, and blinks slowly while armed."""

    name = "rp2040"
    ring_samples = RING_SAMPLES

    def __init__(self) -> None:
        self._flash = Pin(pins.FLASH, Pin.OUT, value=0)  # a soft reset leaves pins as they were
        machine.freq(_CLOCK_HZ)
        # In its power-saving mode the 3.3 V ripples, and that is the pulse converter's reference.
        Pin(_REGULATOR_MODE, Pin.OUT, value=1)
        self._capture = Capture()
        self._reset = Pin(pins.RESET, Pin.OUT, value=0)
        self._powered = Pin(pins.PWDN, Pin.OUT, value=1)  # early, since VCAP1 is slow to charge
        self._select = Pin(pins.CS, Pin.OUT, value=1)
        self._clock = Pin(pins.SCLK)
        self._data_in = Pin(pins.DIN)
        self._led = Pin(pins.STATUS_LED, Pin.OUT, value=0)
        self._own_led = Pin("LED", Pin.OUT, value=0)
        for number in (pins.DRDY, pins.BUTTON_1, pins.BUTTON_2):
            Pin(number, Pin.IN, Pin.PULL_UP)
        self._spi = SPI(
            0,
            _SPI_HZ,
            polarity=0,
            phase=1,
            sck=self._clock,
            mosi=self._data_in,
            miso=Pin(pins.DOUT),
        )
        self._input = sys.stdin.buffer
        self._output = sys.stdout.buffer
        self._poll = select.poll()
        self._poll.register(sys.stdin, select.POLLIN)
        self._byte = bytearray(1)
        self._period_us = 0
        self._locked = False
        self._watchdog = machine.WDT(timeout=_WATCHDOG_MS)

    def exchange(self, data: bytearray) -> None:
        self._select.value(0)
        self._spi.write_readinto(data, data)
        time.sleep_us(3)  # four of the converter's clocks
        self._select.value(1)

    def set_powered(self, on: bool) -> None:
        self._powered.value(on)

    def set_reset(self, held: bool) -> None:
        self._reset.value(not held)

    def sleep_ms(self, duration: int) -> None:
        while duration > 0:
            self._watchdog.feed()
            time.sleep_ms(min(duration, _NAP_MS) + 1)  # which may return up to a millisecond early
            duration -= _NAP_MS

    def ticks_us(self) -> int:
        return time.ticks_us()

    def prepare(self, rate: int) -> None:
        self._period_us = 1_000_000 // rate
        self._capture.prepare(rate)
        self._clock.init(Pin.ALT, alt=Pin.ALT_SPI)  # the driver has yet to send START
        gc.collect()

    def start(self) -> None:
        self._data_in.init(Pin.OUT, value=0)  # the chip decodes DIN even while it is read
        self._clock.init(Pin.ALT, alt=Pin.ALT_PIO0)
        self._select.value(0)
        self._capture.start()
        micropython.heap_lock()
        self._locked = True

    def stop(self) -> None:
        self._flash.init(Pin.OUT, value=0)
        if self._locked:
            self._locked = False
            micropython.heap_unlock()
        self._capture.stop()
        self._select.value(1)
        self._clock.init(Pin.ALT, alt=Pin.ALT_SPI)
        self._data_in.init(Pin.ALT, alt=Pin.ALT_SPI)

    def captured(self) -> int:
        return self._capture.captured()

    def take(self, index: int, count: int, frame: bytearray) -> bool:
        return self._capture.take(index, count, frame)

    def fire(self, tag: int, width_us: int) -> None:
        self._capture.fire(tag, width_us)

    def schedule(self, index: int, tag: int, width_us: int) -> None:
        self._capture.schedule(index, tag, width_us)

    def cancel(self) -> None:
        self._capture.cancel()

    def wait(self, samples: int) -> None:
        # The first of them may come at any moment. Only sleep_ms lets the core rest.
        rest_ms = (samples - 1) * self._period_us // 1000 if samples else _IDLE_MS
        time.sleep_ms(rest_ms + 1)

    def read_byte(self) -> int:
        for _ in self._poll.ipoll(0):
            self._input.readinto(self._byte)  # type: ignore[union-attr]
            return self._byte[0]
        return -1

    def write(self, frame: bytearray, start: int) -> int:
        # This form of write takes an offset, where a slice would allocate.
        sent = self._output.write(frame, start, len(frame) - start)  # type: ignore[call-overload]
        return start + (sent or 0)

    def alive(self, streaming: bool, armed: bool) -> None:
        self._watchdog.feed()
        phase = time.ticks_ms() & 2047
        lit = (not armed or phase < 1024) if streaming else phase < 64
        self._led.value(lit)
        self._own_led.value(lit)

    def enter_boot_loader(self) -> None:
        time.sleep_ms(100)  # lets the acknowledgement out
        machine.bootloader()


def run(board: Pico) -> None:
    """Run the loop for ever. However it is left, the flash goes off and PIO and DMA stop."""
    try:
        app = App(board)
        while True:
            try:
                app.turn()
            except Exception as error:
                board.stop()  # first, since it unlocks the heap
                app.fail(f"The firmware met an error ({error!r}). Please report it.")
    finally:
        board.stop()
