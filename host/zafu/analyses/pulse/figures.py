"""The averaged beats, the heart rate, and the pulse as recorded."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from zafu.analyses.pulse import Beats, Sphygmogram
from zafu.analyses.pulse.beats import ListedBeats
from zafu.analyses.pulse.measure import Details
from zafu.analyses.pulse.sphygmogram import POINTS
from zafu.analyses.result import Result
from zafu.drawing import look
from zafu.drawing.pictures import Picture
from zafu.numerics.windows import FloatArray


def draw(result: Result[Details]) -> Iterator[Picture]:
    drawn = result.details
    if drawn.shapes:
        yield _overlay(drawn.shapes)
    if len(drawn.beats) >= 10:
        yield _rate_picture(drawn)
    if not isinstance(drawn.beats, ListedBeats):
        yield _strips(drawn.beats, drawn.strips)


def _overlay(shapes: dict[str, Sphygmogram]) -> Picture:
    figure, grid = look.new_figure()
    axes = grid[0, 0]
    for number, (when, shape) in enumerate(shapes.items()):
        colour, height = look.series_colour(number), shape.heights["P"]
        label = f"{when.capitalize()} ({shape.beats} beats)"
        axes.plot(shape.times_s, shape.wave / height, color=colour, label=label)
        for name in POINTS:
            place = shape.points_s[name], shape.heights[name] / height
            if not math.isnan(place[0]):
                axes.plot(*place, "o", color=colour, markersize=4)
                offset = (10 if number else -10, -14 if name[0] == "V" else 6)
                axes.annotate(
                    name, place, offset, textcoords="offset points", ha="center", color=colour
                )
        late = np.interp(shape.late_s, shape.times_s, shape.wave) / height
        axes.plot(shape.late_s, late, "D", color=colour, markersize=7, fillstyle="none")
    axes.set(xlabel="Time from the foot (s)", ylabel="Height, with P as 1")
    axes.margins(y=0.12)
    axes.legend()
    return Picture(
        figure,
        "The averaged beat: foot V1, percussion wave P, tidal wave T, notch V3, dicrotic wave D."
        " The diamond is the late systolic wave.",
    )


def _rate_picture(drawn: Details) -> Picture:
    unit_s, label = look.time_unit(drawn.duration_s)
    figure, grid = look.new_figure(height_in=2.4)
    axes = grid[0, 0]
    axes.plot(drawn.rate.times_s / unit_s, drawn.rate.values, ".", color=look.INK, markersize=2)
    axes.set(xlabel=label, ylabel="Beats a minute", xlim=(0, drawn.duration_s / unit_s))
    look.mark_sections(axes, drawn.sections, unit_s)
    return Picture(figure, "The heart rate from each clean beat to the next.")


def _strips(beats: Beats, strips: dict[str, tuple[FloatArray, FloatArray]]) -> Picture:
    figure, grid = look.new_figure(len(strips), height_in=0.8 + 1.4 * len(strips))
    marks: Iterator[tuple[str, str, FloatArray]]
    marks = zip(POINTS, "^osvD", dataclasses.astuple(beats), strict=False)
    if not beats.have_shape:
        marks = zip(["R"], "o", [beats.peak_s], strict=True)
    for number, (name, marker, times_s) in enumerate(marks):
        for axes, (when, (clock_s, values)) in zip(grid[:, 0], strips.items(), strict=True):
            if not number:
                axes.plot(clock_s, values, color=look.GREY, linewidth=0.8)
                axes.set_ylabel(when.capitalize())
            inside = times_s[(times_s >= clock_s[0]) & (times_s <= clock_s[-1])]
            axes.plot(
                inside, np.interp(inside, clock_s, values), marker, markersize=3.5, label=name
            )
    grid[-1, 0].set_xlabel("Time (s)")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return Picture(figure, "The signal as recorded, with the points of each beat.")
