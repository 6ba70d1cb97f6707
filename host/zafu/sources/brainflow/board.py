"""``--source brainflow:BOARD``."""

import contextlib
import re
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from zafu.errors import ZafuError
from zafu.settings import require
from zafu.sources.amplifier import LinkError
from zafu.sources.brainflow import boards
from zafu.sources.columns import Column
from zafu.sources.libraries import brainflow_library, lsl_library
from zafu.sources.lsl.inlets import MarkerStreams
from zafu.sources.placing import Times
from zafu.sources.slow_pulse import SlowPulse
from zafu.sources.stamped import Block, StampedAmplifier

_BUFFER_S = 120
_REOPEN_S = 5.0  # of silence, before a connection that may yet recover is given up
_FLUSH_S = 0.5
_FILES = {0: "file", 1: "file_aux", 2: "file_anc"}
_CURES = {
    "INVALID_ARGUMENTS": "Give what it needs, such as --port DEVICE or --option ip_address=ADDRESS",
    "PORT": "Check --port, that you may open it, and that no other program has it",
}


class BrainFlowBoard(StampedAmplifier):
    """A board by its name or number in BrainFlow. Options are its ``BrainFlowInputParams``."""

    def __init__(self, name: str, options: Mapping[str, str], names: Sequence[str] = ()) -> None:
        super().__init__(options, names)
        self._library = library = brainflow_library()
        self._name, self._number = boards.board_named(name, library.BoardIds)
        self._model, self._model_number = self._name, self._number
        self._plays = self._name == "playback_file"
        if self._plays or self._name == "streaming":
            master = options.get("master_board", "")
            require(bool(master), "--option master_board", master, "the board that made the data")
            self._model, self._model_number = boards.board_named(master, library.BoardIds)
        self.board = f"brainflow:{self._name}"
        self.firmware = f"BrainFlow {library.BoardShim.get_version()}"
        self.counter = boards.counter_of(self._model)
        self.pulse_is_noise = self._name == "synthetic"
        self._commands = [word for word in options.get("config", "").split(";") if word]
        self._is_muse = self._model.startswith("muse")
        if self._is_muse or not self._commands:  # which may change a Cyton's gain
            self.full_scale_uv = boards.full_scale_uv(self._model)
        self._shim: Any = None
        self._marker_streams: MarkerStreams | None = None
        self._slow_pulse: SlowPulse | None = None
        self._alive_s, self._packet_known = 0.0, False

    @property
    def simulated(self) -> bool:
        return self._model == "synthetic"

    def open(self) -> None:
        self._about = about = self._description(0)
        self._rows = list(about.get("eeg_channels", ()))
        if not self._rows:
            raise ZafuError(f"BrainFlow's {self._model} has no EEG channels.")
        labels = [*about.get("eeg_names", "").split(","), *[""] * len(self._rows)]
        self.columns = [Column(label, "eeg", "uV") for label in labels[: len(self._rows)]]
        self.columns += [Column("", "marker")]
        self._rows.append(about["marker_channel"])
        self._pulse = self._pulse_place()
        if self._pulse:
            self.columns += [Column("Pulse", "pulse")]
        self._connect()
        asked = self._call(self._shim.get_board_sampling_rate) if not self._plays else 0
        self.rate_hz = float(asked or about["sampling_rate"])

    def close(self) -> None:
        self._marker_streams = None
        self._release_board()

    def start(self) -> None:
        self.timing = {"stamped_by": "arrival"}
        if (wanted := self.options.get("markers", "none")).lower() != "none":
            self._pylsl = lsl_library("--option markers")
            resolver = self._pylsl.ContinuousResolver()
            time.sleep(1)  # for every stream to answer
            self._marker_streams = MarkerStreams(self._pylsl, resolver, wanted)
            self.timing["marker_streams"] = self._marker_streams.open()
        self._stream()

    def pull(self) -> Block | None:
        if self._shim is None:
            return None
        data = self._data(0, self._whole_packets())
        arrived_s, skips = data[self._about["timestamp_channel"]], np.zeros(data.shape[1], np.int64)
        if len(skips):
            self._alive_s = time.monotonic()
        if self.counter and len(skips):
            numbers = data[self._about["package_num_channel"]]
            if self._is_muse:
                arrived_s = boards.unspread(arrived_s, numbers, self.rate_hz)
            if self._model == "muse_s_athena" and not self._packet_known:
                samples = boards.samples_a_packet(numbers)
                self.counter.samples, self._packet_known = samples or 2, bool(samples)
            skips = self.counter.skips(numbers, self._steady(arrived_s), self.rate_hz)
        stamps_s = self._steady(arrived_s)
        rows: Any = np.column_stack([stamps_s, skips, *data[self._rows]])
        if self._pulse and self._slow_pulse:
            preset, row, stamp_row = self._pulse
            slow = self._data(preset, None)
            sign = -1 if self._is_muse else 1  # more blood reflects less light
            self._slow_pulse.add_pulse(sign * slow[row], slow[stamp_row])
            silent = time.monotonic() - self._alive_s > _FLUSH_S
            rows = self._slow_pulse.joined(rows, arrived_s, skips, everything=silent)
        elif self._pulse:
            rows = np.column_stack([rows, data[self._pulse[1]]])
        return Block(rows[:, 2:], rows[:, 0], rows[:, 1].astype(np.int64)) if len(rows) else None

    def pull_markers(self) -> list[tuple[float, str]]:
        if self._marker_streams is None:
            return []
        return self._marker_streams.pull(self._pylsl.local_clock() - time.monotonic())

    def reconnect(self) -> bool:
        if self._plays or time.monotonic() - self._alive_s < _REOPEN_S:
            return False
        self._release_board()
        self._connect()
        self._stream()
        if boards.is_any_nearby(self._name, self.options):
            self._warnings.append(
                f"The {self._name} was found again by its kind alone. If others are near, check"
                " that it is this sitter's. Name it next time: --option mac_address=ADDRESS"
            )
        return True

    def _steady(self, stamps_s: Times) -> Times:
        """A live board's stamps are the wall clock's, which may be set."""
        return stamps_s if self._plays else stamps_s + (time.monotonic() - time.time())

    def _whole_packets(self) -> int:
        """Return how many rows to take: a second's at most, and no part of a Muse's packet."""
        most = round(self.rate_hz)
        if not (self._is_muse and self.counter):
            return most
        waiting = min(self._asked(self._shim.get_board_data_count), most)
        return waiting - waiting % self.counter.samples

    def _description(self, preset: int) -> dict[str, Any]:
        return self._library.BoardShim.get_board_descr(self._model_number, preset)

    def _pulse_place(self) -> tuple[int, int, int] | None:
        """Return the preset that holds the pulse, its row, and the row of its stamps."""
        wanted = self.options.get("pulse", "").lower()
        found = re.fullmatch(r"off|(ppg|analog)([1-9]\d?)?|", wanted)
        require(
            bool(found), "--option pulse", wanted, "off, ppg or analog, with or without a number"
        )
        if not found or wanted == "off":
            return None
        kind = found[1] or "ppg"
        for preset in sorted(self._library.BoardShim.get_board_presets(self._model_number)):
            about = self._description(preset)
            rows = about.get(f"{kind}_channels", [])
            usual = 2 if kind == "ppg" else 1  # the second light is the infrared one
            if kind == "ppg" and not rows:  # and the third of a Muse Athena's
                rows, usual = about.get("optical_channels", []), 3
            number = int(found[2] or min(usual, len(rows)))
            if 0 < number <= len(rows) and (not self._plays or _FILES[preset] in self.options):
                command = boards.pulse_command(self._model)
                command = boards.ANALOG_MODE if kind == "analog" else command
                if command and (kind == "ppg" or self._model.startswith("cyton")):
                    self._commands.insert(0, command)
                return preset, rows[number - 1], about["timestamp_channel"]
        require(not wanted, "--option pulse", wanted, f"a channel that {self._model} has")
        return None

    def _parameters(self) -> Any:
        parameters = self._library.BrainFlowInputParams()
        for key, text in {**boards.default_options(self._name), **self.options}.items():
            if key in _FILES.values() and not Path(text).is_file():
                raise ZafuError(f"{text} is no file. Check --option {key}.")
            if key == "master_board":
                parameters.master_board = self._model_number
            elif isinstance(getattr(parameters, key, None), int):
                number = {"udp": "1", "tcp": "2"}.get(text.lower(), text)
                require(number.isdecimal(), f"--option {key}", text, "a whole number")
                setattr(parameters, key, int(number))
            elif hasattr(parameters, key):
                setattr(parameters, key, text)
        return parameters

    def _connect(self) -> None:
        shim = self._library.BoardShim(self._number, self._parameters())
        self._call(shim.prepare_session)
        self._shim = shim
        if self._name == "streaming":  # the program that owns the board sets it up
            return
        for command in ["old_timestamps"] if self._plays else self._commands:
            self._call(shim.config_board, command)

    def _stream(self) -> None:
        if self.counter:
            self.counter.forget()
        if self._pulse and self._pulse[0]:
            pulse_hz = self._description(self._pulse[0])["sampling_rate"]
            self._slow_pulse = SlowPulse(self.rate_hz, pulse_hz)
        self._call(self._shim.start_stream, round(_BUFFER_S * self.rate_hz))
        self._alive_s = time.monotonic()

    def _release_board(self) -> None:
        shim, self._shim = self._shim, None
        if shim is not None:
            with contextlib.suppress(Exception):
                shim.release_session()

    def _data(self, preset: int, most: int | None) -> Any:
        if most == 0:  # which BrainFlow refuses
            return np.zeros((self._about["num_rows"], 0))
        return self._asked(self._shim.get_board_data, most, preset)

    def _asked(self, function: Any, *arguments: Any) -> Any:
        try:
            return self._call(function, *arguments)
        except LinkError:
            self._release_board()
            raise

    def _call(self, function: Any, *arguments: Any) -> Any:
        try:
            return function(*arguments)
        except self._library.BrainFlowError as error:
            code = self._library.BrainFlowExitCodes(error.exit_code).name
            cures = (cure for word, cure in _CURES.items() if word in code)
            cure = next(cures, "Check that it is switched on, charged and near")
            raise LinkError(f"BrainFlow cannot reach {self._name} ({code}). {cure}.") from error
