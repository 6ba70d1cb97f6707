"""The bell and the probe's tone, synthesised, and playing them on this computer."""

import contextlib
import functools
import io
import shutil
import subprocess
import tempfile
import threading
import wave
import weakref
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from zafu.errors import ZafuError
from zafu.recording.status import Observer, Status
from zafu.sources.amplifier import Layout

BELLS = ("start", "section", "end")
NAMES = (*BELLS, "tone")
_RATE_HZ = 22050
_STROKES = {"start": 2, "section": 1, "end": 3}
_STROKE_S, _RING_S = 1.6, 5.0
# A bowl's modes lie near these multiples of its lowest, and each is a pair that beats.
_BOWL_HZ = 330.0
_MODES = ((1.0, 1.0, 1.3), (2.77, 0.6, 0.9), (5.18, 0.25, 0.5), (8.16, 0.1, 0.25))
_TONE_HZ, _TONE_S = 660.0, 0.4
_PLAYERS = (("paplay",), ("aplay", "-q"), ("afplay",))


@functools.cache
def wav(name: str) -> bytes:
    """Return one of ``NAMES`` as a WAV file."""
    sound = _tone() if name == "tone" else _bell(_STROKES[name])
    return _encoded(0.7 * sound / np.abs(sound).max())


class Player(Observer):
    """Sounds the probes and, if asked, the bells. A bell is stored when it is rung."""

    def __init__(self, *, bells: bool = True) -> None:
        self._bells = bells
        self._folder = Path(tempfile.mkdtemp(prefix="zafu-"))
        self._remove_files = weakref.finalize(self, shutil.rmtree, self._folder, True)
        for name in NAMES:
            (self._folder / f"{name}.wav").write_bytes(wav(name))
        self._command = _working_player(self._folder)
        self._playing: subprocess.Popen[bytes] | None = None
        self._rate_hz = 1.0
        self._sounded = -1
        self._ended = self._failed = False

    def join(self, mark: Callable[[str, str], None], warn: Callable[[str], None]) -> None:
        self._mark, self._warn = mark, warn

    def begin(self, layout: Layout) -> None:
        self._rate_hz = layout.rate_hz

    def status(self, status: Status) -> None:
        if self._playing and self._playing.poll() and not self._failed:
            self._failed = True
            self._warn("This computer's sound has failed, so a bell or a probe was not heard.")
        position = status.elapsed_s * self._rate_hz
        due = [e for e in status.sounds if self._sounded < e.sample < position and e.value != "end"]
        if status.finishing and not self._ended:
            self._ended = True
            self._sound("end")
        elif due and not self._ended:
            self._sounded = due[-1].sample
            self._sound(due[-1].value)

    def try_bell(self) -> None:
        """Ring once, outside any sitting."""
        playing = _started(self._command, self._folder / "section.wav")
        threading.Thread(target=self._tidy, args=(playing,)).start()

    def _sound(self, name: str) -> None:
        if name != "tone" and not self._bells:
            return
        if self._playing:  # a bare sound card plays one thing at a time
            self._playing.kill()
            self._playing.wait()
        self._playing = _started(self._command, self._folder / f"{name}.wav")
        if name != "tone":
            self._mark(name, "bell")
        if name == "end":  # the last bell outlasts the sitting, and the files outlast the bell
            threading.Thread(target=self._tidy, args=(self._playing,)).start()

    def _tidy(self, playing: "subprocess.Popen[bytes]") -> None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            playing.wait(30)
        playing.kill()
        playing.wait()
        self._remove_files()


def _started(command: tuple[str, ...], file: Path) -> "subprocess.Popen[bytes]":
    quiet = subprocess.DEVNULL
    return subprocess.Popen([*command, file], stdin=quiet, stdout=quiet, stderr=quiet)


def _working_player(folder: Path) -> tuple[str, ...]:
    (folder / "silence.wav").write_bytes(_encoded(np.zeros(_RATE_HZ // 20)))
    for command in (command for command in _PLAYERS if shutil.which(command[0])):
        with _started(command, folder / "silence.wav") as trial:
            try:
                if trial.wait(10) == 0:
                    return command
            except subprocess.TimeoutExpired:
                trial.kill()
    raise ZafuError(
        "This computer cannot play a sound. Plug a speaker in and install alsa-utils, or let a"
        " phone ring from the hall page."
    )


def _bell(strokes: int) -> NDArray[np.float64]:
    times_s = np.arange(round((_RING_S + (strokes - 1) * _STROKE_S) * _RATE_HZ)) / _RATE_HZ
    sound = np.zeros(len(times_s))
    for stroke in range(strokes):
        age_s = np.maximum(times_s - stroke * _STROKE_S, 0)
        for multiple, size, decay_s in _MODES:
            pair = sum(np.sin(2 * np.pi * _BOWL_HZ * multiple * d * age_s) for d in (1, 1.004))
            sound += size * pair * np.exp(-age_s / decay_s) * np.minimum(age_s / 0.005, 1)
    return sound * np.minimum(times_s[::-1] / 0.5, 1)


def _tone() -> NDArray[np.float64]:
    times_s = np.arange(round(_TONE_S * _RATE_HZ)) / _RATE_HZ
    edges = np.minimum(np.minimum(times_s, times_s[::-1]) / 0.03, 1)
    return edges * np.sin(2 * np.pi * _TONE_HZ * times_s)


def _encoded(sound: NDArray[np.float64]) -> bytes:
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, _RATE_HZ, len(sound), "NONE", ""))
        writer.writeframes(np.round(32767 * sound).astype("<i2").tobytes())
    return file.getvalue()
