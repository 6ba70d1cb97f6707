"""MNE's browser on a recording, with Zafu's findings marked, and the saving of a user's marks."""

import json
import os
from dataclasses import asdict
from typing import Any

import mne

from zafu.errors import UnsuitableError, ZafuError
from zafu.files.hand_marks import ENDING, HandMarks, described, marks_path, read_marks
from zafu.files.loader import recording_path
from zafu.files.names import channels_of
from zafu.files.origin import origin_of
from zafu.signals.recording import Recording
from zafu.wording import listed

BY_HAND = "BAD_by_hand"
_WINDOWLESS = ("agg", "cairo", "pdf", "pgf", "ps", "svg", "template")


class Viewer:
    """A copy of a recording to browse. ``save`` keeps what the user has changed in ``raw``."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self.path = marks_path(recording_path(recording.paths[0]))
        self.raw = raw = recording.raw.copy()
        used = any(file.name.endswith(ENDING) for file in origin_of(raw).files)
        self._earlier = read_marks(self.path) if used else HandMarks(raw.n_times)
        notes = raw.annotations
        # A section's shading would cover everything, so only its start is drawn.
        notes.duration[[name.startswith("section/") for name in notes.description]] = 0
        try:
            quality = recording.quality
            raw.info["bads"] = list(dict.fromkeys([*raw.info["bads"], *quality.bad_channels]))
            for cause, start_s, end_s in quality.spans:
                if cause not in ("gap", "marked bad"):
                    notes.append(raw.first_time + start_s, end_s - start_s, f"BAD_{cause}")
        except UnsuitableError:
            pass  # a pulse alone can still be seen and marked
        self._given_spans = self._spans() - set(self._earlier.spans)
        by_hand = {raw.ch_names[index] for index in self._earlier.bad_channels.values()}
        self._given_bad = set(raw.info["bads"]) - by_hand

    def window(self) -> Any:
        """Return MNE's browser, not yet shown."""
        raw, rate_hz = self.raw, self.raw.info["sfreq"]
        others = set(raw.get_channel_types()) - {"eeg"}
        filtered = bool(channels_of(raw, "eeg")) and rate_hz > 100 and raw.duration > 2
        with mne.viz.use_browser_backend("matplotlib"):
            figure = raw.plot(
                title=self._recording.name,
                scalings={"eeg": 50e-6} | dict.fromkeys(others, "auto"),
                highpass=0.5 if filtered else None,
                lowpass=45 if filtered else None,
                bad_color="#d55e00",
                show=False,
                verbose="error",
            )
        figure.mne.new_annotation_labels.append(BY_HAND)
        figure._setup_annotation_colors()  # MNE has no public way to offer a label
        return figure

    def browse(self) -> None:
        """Show the window until the user closes it."""
        from matplotlib import pyplot

        if pyplot.get_backend().lower() in _WINDOWLESS:
            raise ZafuError(
                "zafu view needs a screen, and Python's Tk (on Debian, python3-tk). Run it on a"
                " desktop or through ssh -X; the report of zafu analyze also shows traces."
            )
        if not os.access(self.path.parent, os.W_OK):
            raise ZafuError(
                f"Marks cannot be saved in {self.path.parent}, which is read-only. Copy the"
                " recording to a folder of your own."
            )
        with mne.use_log_level("error"):
            self.window()
            pyplot.show(block=True)

    def save(self) -> list[str]:
        """Write the user's marks beside the recording, and return what to tell of it."""
        raw, spans = self.raw, self._spans()
        bad = [name for name in raw.info["bads"] if name not in self._given_bad]
        marks = HandMarks(
            int(raw.n_times),
            {str(name): raw.ch_names.index(name) for name in bad},
            sorted(spans - self._given_spans, key=lambda span: span[1:]),
        )
        told = [self._written(marks)]
        if cleared := sorted(self._given_bad - set(raw.info["bads"])):
            told.append(f"Still left out: {listed(cleared)}. keep_channels overrules that.")
        if removed := len(self._given_spans - spans):
            told.append(f"Marks of Zafu's or the file's own cannot be removed; {removed} remain.")
        return told

    def _written(self, marks: HandMarks) -> str:
        earlier = self._earlier
        same_bad = set(marks.bad_channels.values()) == set(earlier.bad_channels.values())
        if same_bad and set(marks.spans) == set(earlier.spans):
            return "No marks were added or changed."
        text = json.dumps(asdict(marks), ensure_ascii=False)
        try:
            if not (marks.spans or marks.bad_channels):
                self.path.unlink(missing_ok=True)
                return f"No marks of yours are left, so {self.path} is removed."
            partial = self.path.with_suffix(".partial")
            partial.write_text(text + "\n", "utf-8")
            partial.replace(self.path)
        except OSError as error:
            raise ZafuError(
                f"Cannot write {self.path}: {error.strerror}. Save this there yourself: {text}"
            ) from error
        return f"Saved in {self.path}, for later analyses: {described(marks)}."

    def _spans(self) -> set[tuple[str, int, int]]:
        raw, rate_hz, spans = self.raw, self.raw.info["sfreq"], set()
        for note in raw.annotations:
            first = round((note["onset"] - raw.first_time) * rate_hz)
            end = first + round(note["duration"] * rate_hz)
            first, end = (int(min(max(index, 0), raw.n_times)) for index in (first, end))
            spans.add((str(note["description"]), first, end - first))
        return spans
