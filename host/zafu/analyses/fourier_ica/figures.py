"""The independent rhythms, posterior alpha by section, and alpha around presses."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from zafu.analyses.fourier_ica.measure import Details
from zafu.analyses.result import Result
from zafu.drawing import charts, look, scalp
from zafu.drawing.pictures import Picture
from zafu.numerics import montage
from zafu.numerics.windows import FloatArray, finite_mean


def draw(result: Result[Details]) -> Iterator[Picture]:
    if result.details.curves:
        yield _conditions(result.details)
    yield _components(result.details)
    if result.details.presses is not None:
        yield _presses(result.presses, result.details.presses)


def _components(drawn: Details) -> Picture:
    eeg, chosen, shown, hz = drawn.eeg, drawn.chosen, list(drawn.sizes), drawn.hz
    figure, grid = look.fixed_figure(
        len(shown),
        3,
        height_in=0.7 + 1.05 * len(shown),
        margins_in=(0.7, 0.5, 0.05, 0.3),
        gaps=(0.26, 0.15),
        width_ratios=[5, 1.6, 1.0],
    )
    duration_s = eeg.duration_s
    unit_s, label = look.time_unit(duration_s)
    for (course, spectrum, head), component in zip(grid, shown, strict=True):
        sizes = drawn.sizes[component]
        image = charts.thinned(sizes)
        extent = (0, duration_s / unit_s, hz[0], hz[-1])
        top = np.nanpercentile(image, 99.5)
        course.imshow(image, origin="lower", aspect="auto", extent=extent, vmin=0, vmax=top)
        course.set_ylabel(f"{component + 1}{' (alpha)' if component == chosen else ''}\nHz")
        colour = look.RHYTHM_COLOURS["alpha"] if component == chosen else look.INK
        spectrum.plot(hz, finite_mean(sizes**2, 1), color=colour)
        spectrum.set_ylim(bottom=0)
        head.set_axis_off()
        if montage.can_map(eeg.positions_m):
            scalp.draw_map(head, np.abs(drawn.mixing[:, component]), eeg.positions_m, (0, 1))
        for axes in (course, spectrum):
            axes.tick_params(labelbottom=component == shown[-1])
    look.mark_sections(grid[0, 0], eeg.sections, unit_s)
    grid[0, 1].set_title("µV²/Hz")
    grid[-1, 0].set_xlabel(label)
    grid[-1, 1].set_xlabel("Hz")
    return Picture(figure, "Each rhythm through time, its spectrum, and its size over the scalp.")


def _conditions(drawn: Details) -> Picture:
    figure, grid = look.new_figure(1, 2, height_in=2.6, sharey=True)
    for number, (name, curves) in enumerate(drawn.curves.items()):
        for axes, curve in zip(grid[0], curves.values(), strict=False):
            axes.plot(drawn.hz, curve, color=look.series_colour(number), label=look.section(name))
    grid[0, 0].set(title="Electrodes at the back", xlabel="Frequency (Hz)", ylabel="Power (µV²/Hz)")
    grid[0, 0].legend()
    grid[0, 1].set(
        title="The alpha component", xlabel="Frequency (Hz)", visible=drawn.chosen is not None
    )
    return Picture(figure, "Alpha at the back of the head, by section.")


def _presses(mean: pd.DataFrame, each: FloatArray) -> Picture:
    figure, grid = look.new_figure()
    grid[0, 0].plot(mean.time_s, each.T, color=look.GREY, linewidth=0.4)
    grid[0, 0].plot(mean.time_s, mean.relative, color=look.RHYTHM_COLOURS["alpha"], linewidth=2.5)
    grid[0, 0].axvline(0, color=look.INK, linewidth=0.8)
    grid[0, 0].set(xlabel="Time from the press (s)", ylabel="Alpha, over that of -10 to -6 s")
    return Picture(figure, "Alpha around each press (grey), and its mean.")
