"""A few measures through a recording, one panel each."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from zafu.drawing import look
from zafu.files.events import Section
from zafu.numerics.windows import FloatArray, ratio


def course_chart(
    courses: dict[str, tuple[FloatArray, FloatArray]],
    sections: Sequence[Section],
    duration_s: float,
) -> Figure:
    """Draw each measure's times and values, averaged in steps of 10 s or more."""
    figure, grid = look.new_figure(len(courses), height_in=0.9 + 0.75 * len(courses), sharex=True)
    unit_s, label = look.time_unit(duration_s)
    edges_s = np.linspace(0, duration_s, int(np.clip(duration_s / 10, 1, 90)) + 1)
    for axes, (name, (times_s, values)) in zip(grid[:, 0], courses.items(), strict=True):
        known = np.isfinite(values)
        sums = np.histogram(times_s[known], edges_s, weights=values[known])[0]
        means = ratio(sums, np.histogram(times_s[known], edges_s)[0])
        axes.stairs(means, edges_s / unit_s, baseline=None, color=look.INK, linewidth=1.2)
        axes.set_ylabel(name, size=9)
        top = 1.1 * np.nanmax([*means, 1])
        axes.set_ylim(-0.03 * top, top)
        for section in sections[1:]:
            axes.axvline(section.start_s / unit_s, color=look.GREY, linewidth=0.8)
    look.mark_sections(grid[0, 0], sections, unit_s)
    grid[-1, 0].set(xlabel=label, xlim=(0, duration_s / unit_s))
    figure.align_ylabels()
    return figure
