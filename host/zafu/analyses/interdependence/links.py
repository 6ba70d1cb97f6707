"""Pictures of matrices of sinks by sources."""

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from zafu.drawing import charts, look, scalp
from zafu.drawing.pictures import Picture
from zafu.numerics import montage
from zafu.numerics.windows import FloatArray

_MATRIX_IN, _TITLE_IN = 1.3, 0.25
_LETTER_IN = 0.07  # a wide one, at 7 points


def link_picture(
    matrices: dict[str, FloatArray], positions_m: FloatArray, threshold: float, surrogate: float
) -> Picture:
    """Draw the longitudinal and transversal link plots (Lo 2017, 2.6), one column a matrix."""
    figure, grid = scalp.head_grid(2, len(matrices))
    known = montage.placed(positions_m)
    possible = np.outer(known, known) & ~np.eye(len(known), dtype=bool)
    groupings = (montage.front_to_back(positions_m), montage.left_to_right(positions_m))
    for row, groups in enumerate(groupings):
        colours = [look.series_colour(3 * row + number) for number in range(len(groups))]
        group_of = np.argmax(list(groups.values()), axis=0)
        for axes, (title, matrix) in zip(grid[row], matrices.items(), strict=True):
            points = scalp.draw_head(axes, positions_m)
            sinks, sources = np.nonzero((matrix >= threshold) & possible)
            # Shifting each line to its own right lets the two directions of a pair both show.
            along = points[sinks] - points[sources]
            aside = along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1)[:, None].clip(1e-6)
            width = float(np.clip(12 / np.sqrt(len(sinks) + 1), 0.3, 1.3))
            ends = np.stack([points[sources], points[sinks]], 1) + 0.015 * width * aside[:, None]
            shades = [colours[group] for group in group_of[sources]]
            axes.add_collection(LineCollection(list(ends), colors=shades, linewidths=width))
            if row == 0:
                axes.set_title(f"{title}\n{len(sinks)} links", size=9, y=1)
        keys = [Line2D([], [], color=colour) for colour in colours]
        place = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
        grid[row, -1].legend(keys, groups, fontsize=8, handlelength=1, **place)
    return Picture(
        figure,
        f"Links with an index of {threshold:g} or more, coloured by where their source lies."
        f" Unrelated signals give {surrogate:.2f}.",
    )


def matrix_picture(mean: FloatArray, level: FloatArray, channels: Sequence[str]) -> Picture:
    """Draw the mean matrix beside that of the surrogates."""
    figure, grid = look.new_figure(1, 2, height_in=4.2 if len(channels) > 16 else 2.8, sharey=True)
    every = -(-len(channels) // 22)
    panels = {"This recording": mean, "Unrelated signals with its spectra": level}
    for axes, (title, matrix) in zip(grid[0], panels.items(), strict=True):
        blanked = np.where(np.eye(len(channels)), np.nan, matrix)
        image = axes.imshow(blanked, vmin=0, vmax=1, aspect="auto", interpolation="nearest")
        axes.set_xticks(range(0, len(channels), every), channels[::every], rotation=90, size=8)
        axes.set(title=title, xlabel="Source")
    charts.name_rows(grid[0, 0], channels)
    grid[0, 0].set_ylabel("Follower")
    figure.colorbar(image, ax=grid[0], label="Index S")
    return Picture(figure, "How closely each electrode (a row) follows each other one (a column).")


def macrostate_picture(
    templates: FloatArray, occupancy_percent: FloatArray, channels: Sequence[str]
) -> Picture:
    """Draw each macrostate's matrix (Lo et al. 2017, Figures 2 to 4)."""
    columns = min(len(templates), 6)
    rows = -(-len(templates) // columns)
    every = -(-len(channels) // 8)
    names = [look.brief(name) for name in channels[::every]]
    names_in = 0.2 + _LETTER_IN * max(map(len, names))
    figure, grid = look.fixed_figure(
        rows,
        columns,
        height_in=rows * (_TITLE_IN + _MATRIX_IN + names_in),
        margins_in=(names_in, names_in, 1.0, _TITLE_IN),
        gaps=(0.1, (_TITLE_IN + names_in) / _MATRIX_IN),
        sharey=True,
    )
    for axes in grid.flat[len(templates) :]:
        axes.set_axis_off()
    for number, (axes, template) in enumerate(zip(grid.flat, templates, strict=False)):
        blanked = np.where(np.eye(len(channels)), np.nan, template)
        axes.imshow(blanked, "viridis", vmin=0, vmax=1, interpolation="nearest")
        axes.set_xticks(range(0, len(channels), every), names, rotation=90, size=7)
        axes.set_yticks(range(0, len(channels), every), names, size=7)
        axes.set_title(f"State {number + 1}, {occupancy_percent[number]:.0f} %", size=9)
    scalp.add_scale(figure, grid, (0, 1), "viridis", "Index S")
    return Picture(figure, "Each macrostate's matrix. Columns are sources, and rows follow them.")
