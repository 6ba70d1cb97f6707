"""The one picture of a whole sitting: alpha, heart and breath through time, with its marks."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from zafu.analyses.tracks import Track
from zafu.drawing import look
from zafu.drawing.pictures import Picture
from zafu.files.events import annotated, event_counts
from zafu.numerics.windows import FloatArray, ratio
from zafu.signals.recording import Recording

_WIDTH_IN = 5.8  # narrow, so that its lettering can be read on a phone
_STEPS, _SHORTEST_STEP_S = 60, 6.0
_MOST_MARKS = 100
_STIMULI = ("flash", "sham", "phase", "cue", "probe")
_ALPHA = {
    "posterior alpha power": "at the back",
    "frontal alpha power": "at the front",
    "overall alpha power": "",
}


class Shown(NamedTuple):
    """The tracks that a sitting's picture shows. Each list may be empty."""

    alpha: list[Track]
    heart: list[Track]
    breath: list[Track]


def shown_tracks(tracks: Sequence[Track]) -> Shown:
    """Pick alpha, the heart rate and the breathing rate from all that the methods gave."""
    told = [track for track in tracks if not track.repeats and track.known.any()]
    return Shown(
        alpha=[track for track in told if track.name in _ALPHA],
        heart=[track for track in told if track.name == "heart rate"],
        breath=[track for track in told if track.name.lower().startswith("breathing")][:1],
    )


def picture(recording: Recording, tracks: Shown, *, for_the_sitter: bool = False) -> Picture:
    """Draw a panel for each kind of track that there is."""
    panels = {
        "Alpha" if for_the_sitter else "Alpha\n(dB)": tracks.alpha[: 1 if for_the_sitter else None],
        "Heartbeats\na minute": tracks.heart,
        "Breaths\na minute": tracks.breath,
    }
    panels = {label: own for label, own in panels.items() if own}
    height_in = 0.9 + (1.1 if for_the_sitter else 0.85) * max(len(panels), 1.5)
    figure = Figure(figsize=(_WIDTH_IN, height_in), layout="constrained")
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    duration_s = recording.raw.duration
    unit_s, time_label = look.time_unit(duration_s)
    for axes, (label, own) in zip(column, panels.items(), strict=True):
        colours = [look.RHYTHM_COLOURS["alpha"], look.INK] if own[0].name in _ALPHA else [look.INK]
        for track, colour in zip(own, colours, strict=False):
            times_s, values = _smoothed(track, duration_s)
            axes.plot(
                times_s / unit_s, values, ".-", c=colour, ms=1.5, label=_ALPHA.get(track.name)
            )
        _widen(axes)
        axes.set_ylabel(label)
        for section in recording.sections[1::2]:
            span = section.start_s / unit_s, section.end_s / unit_s
            axes.axvspan(*span, color=look.PALE, alpha=0.6, linewidth=0, zorder=0)
    if for_the_sitter and tracks.alpha:
        column[0].set_yticks(column[0].get_ylim(), ["less", "more"])
    look.mark_sections(column[0], recording.sections, unit_s)
    column[-1].set(xlabel=time_label, xlim=(0, duration_s / unit_s))
    _mark(column[0], recording, unit_s)
    keys = [line for line in column[0].lines if line.get_label()[:1] not in ("", "_")]
    keys = [line for line in keys if not (for_the_sitter and line.get_label() in _ALPHA.values())]
    if keys:
        figure.legend(handles=keys, loc="outside lower center", ncols=4, fontsize=9, handlelength=1)
    figure.align_ylabels()
    caption = "The sitting from start to end."
    if tracks.alpha and not for_the_sitter:
        caption += " Alpha is the brain's resting rhythm; 3 decibels (dB) more is twice the power."
    if tracks.breath and not tracks.breath[0].core:
        caption += " Breathing is inferred from the heartbeat."
    return Picture(figure, caption)


def _smoothed(track: Track, duration_s: float) -> tuple[FloatArray, FloatArray]:
    """Return the track's means in steps. A step without a value is a gap."""
    spacing_s = np.median(np.diff(track.times_s)) if len(track.times_s) > 1 else 0
    steps = int(np.clip(duration_s / max(_SHORTEST_STEP_S, 2 * spacing_s), 1, _STEPS))
    edges_s, times_s = np.linspace(0, duration_s, steps + 1), track.times_s[track.known]
    sums = np.histogram(times_s, edges_s, weights=track.values[track.known])[0]
    return (edges_s[1:] + edges_s[:-1]) / 2, ratio(sums, np.histogram(times_s, edges_s)[0])


def _widen(axes: Any) -> None:
    """Show at least 6 units, or a steady measure's least ripple would fill its panel."""
    low, high = axes.get_ylim()
    margin = max(6 - (high - low), 0) / 2
    axes.set_ylim(low - margin, high + margin + 0.15 * (high - low))


def _mark(axes: Any, recording: Recording, unit_s: float) -> None:
    """Draw what a person marked: presses, a helper's marks and notes, and a file's own events."""
    kinds = dict.fromkeys(name.partition("/")[0] for name in event_counts(recording.raw))
    times_s: dict[str, list[float]] = {"button press": [], "mark": []}
    for kind in kinds:
        if kind.lower() not in _STIMULI:
            own = times_s["button press" if kind == "button" else "mark"]
            own += [span.start_s for span in annotated(recording.raw, kind)]
    times_s["mark"] += [span.start_s for span in annotated(recording.raw, "cue/mark")]
    for (label, own), marker in zip(times_s.items(), "|v", strict=True):
        if 0 < len(own) <= _MOST_MARKS:  # more are a task's stimuli
            place = {"transform": axes.get_xaxis_transform(), "color": look.series_colour(1)}
            axes.plot(np.divide(own, unit_s), [0.94] * len(own), marker, ms=5, label=label, **place)
