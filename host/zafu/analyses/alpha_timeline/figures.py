"""The size of alpha through the recording."""

from collections.abc import Iterator

import numpy as np

from zafu.analyses.alpha_timeline.measure import Details
from zafu.analyses.result import Result
from zafu.drawing import look
from zafu.drawing.pictures import Picture


def draw(result: Result[Details]) -> Iterator[Picture]:
    shown = result.details
    channel, duration_s = shown.channel, shown.eeg.duration_s
    unit_s, label = look.time_unit(duration_s)
    figure, grid = look.new_figure(height_in=2.6)
    axes, green = grid[0, 0], look.RHYTHM_COLOURS["alpha"]
    full_height = axes.get_xaxis_transform()
    for spans_s, colour, name in (
        (shown.present_s, green, "Alpha detected"),
        (shown.left_out_s, look.GREY, "Left out"),
    ):
        spans = [(first, last - first) for first, last in spans_s / unit_s]
        if spans:
            axes.broken_barh(
                spans, (0, 0.9), transform=full_height, facecolor=colour, alpha=0.2, label=name
            )
    axes.plot(shown.times_s / unit_s, shown.size_uv, color=green)
    for times_s, marker, colour, name in (
        (shown.flashes_s, "|", look.INK, "Flash"),
        (shown.shams_s, ".", look.GREY, "Sham"),
    ):
        if len(times_s):
            heights = np.full(len(times_s), 0.95)
            axes.plot(
                times_s / unit_s, heights, marker, color=colour, transform=full_height, label=name
            )
    axes.set(xlabel=label, ylabel=f"Alpha at {channel} (µV rms)", xlim=(0, duration_s / unit_s))
    axes.set_ylim(0, axes.get_ylim()[1] * 1.12)
    look.mark_sections(axes, shown.eeg.sections, unit_s)
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=4)
    yield Picture(
        figure,
        f"Alpha's amplitude at {channel}. A sham is triggered like a flash, but gives no light."
        if len(shown.shams_s)
        else f"Alpha's amplitude at {channel}.",
    )
