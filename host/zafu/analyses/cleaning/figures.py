"""The components, and which were removed."""

from collections.abc import Iterator

import numpy as np

from zafu.analyses.cleaning.measure import Details
from zafu.analyses.result import Result
from zafu.drawing import look, scalp
from zafu.drawing.pictures import Picture
from zafu.numerics import montage


def draw(result: Result[Details]) -> Iterator[Picture]:
    drawn = result.details
    eeg, found, shown = drawn.eeg, drawn.found, drawn.shown
    titles = [f"{component + 1} {found.proposed[component]}".strip() for component in shown]
    figure, grid = look.new_figure(height_in=1 + 0.3 * len(shown))
    for row, (component, piece) in enumerate(zip(shown, drawn.sources, strict=True)):
        colour = look.RHYTHM_COLOURS["emg"] if component in drawn.removed else look.INK
        heights = piece / (np.ptp(piece) or 1) - row
        grid[0, 0].plot(drawn.times_s, heights, color=colour, linewidth=0.7)
    grid[0, 0].set_yticks(-np.arange(len(shown)), titles)
    grid[0, 0].set_xlabel("Time (s)")
    yield Picture(figure, "Ten seconds of each component. The orange ones were removed.")
    if montage.can_map(eeg.positions_m):
        maps = found.mixing.T[shown[:8]]
        figure = scalp.map_figure(maps, eeg.positions_m, titles[:8], "Weight", signed=True)
        yield Picture(figure, "Where the first components lie on the scalp.")
