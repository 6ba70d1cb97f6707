"""Scalp maps: seen from above, with the nose at the top."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy.interpolate import RBFInterpolator

from zafu.drawing import look
from zafu.numerics import montage
from zafu.numerics.windows import BoolArray, FloatArray

_PIXELS = 56
_ANGLES = np.linspace(0.14, 2 * np.pi + 0.14, 80)
_OUTLINE = np.append(np.sin(_ANGLES), [0, -0.14]), np.append(np.cos(_ANGLES), [1.13, 0.99])
"""The head's circle, and then its nose."""


def draw_map(
    axes: Axes,
    values: FloatArray,
    positions_m: FloatArray,
    limits: tuple[float, float],
    colours: str = "viridis",
) -> None:
    """Draw one value a channel. With too few known values, the head is left empty."""
    points = draw_head(axes, positions_m)
    known = np.isfinite(values) & np.isfinite(points).all(axis=1)
    if known.sum() < montage.LEAST_FOR_A_MAP:
        return
    values, points = values[known], points[known]
    radius = max(np.linalg.norm(points, axis=1).max(), 1.0)
    image = (_spreading(points.astype(float).tobytes(), radius) @ values).clip(
        values.min(), values.max()
    )
    drawn = axes.imshow(
        image.reshape(_PIXELS, _PIXELS),
        cmap=colours,
        clim=limits,
        extent=(-radius, radius, -radius, radius),
        origin="lower",
        interpolation="bilinear",
    )
    drawn.set_clip_path(Circle((0, 0), radius, transform=axes.transData))


@lru_cache(maxsize=8)
def _spreading(points: bytes, radius: float) -> FloatArray:
    """Return pixels by electrodes: how each electrode's value spreads smoothly over the head.

    Triangles between the electrodes, as MNE draws them, leave streaks between a headband's few.
    """
    electrodes = np.frombuffer(points).reshape(-1, 2)
    each_alone = np.eye(len(electrodes))
    surface = RBFInterpolator(
        electrodes, each_alone, kernel="multiquadric", epsilon=8, smoothing=1e-6
    )
    pixels = np.linspace(-radius, radius, _PIXELS)
    return surface(np.stack(np.meshgrid(pixels, pixels), axis=-1).reshape(-1, 2))


def draw_head(axes: Axes, positions_m: FloatArray) -> FloatArray:
    """Draw an empty head of radius 1 with its electrodes, and return their x and y."""
    points = montage.flattened(positions_m)
    axes.plot(*_OUTLINE, color=look.INK, linewidth=0.7)
    size = 2.4 if len(points) < montage.COARSE_BELOW else 1.2
    axes.plot(*points.T, "o", color=look.INK, markersize=size, mec="white", mew=0.2, zorder=3)
    reach = 0.18 + np.nanmax([1, *np.abs(points).ravel()])
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set_axis_off()
    return points


def head_grid(rows: int, columns: int) -> tuple[Figure, Any]:
    """Return a page-wide figure of square axes, with room for titles, row names and a scale.

    The layout is fixed, since an automatic one would draw every map twice.
    """
    side_in = min(7.0 / columns, 2.1)
    spare_in = (7.0 - side_in * columns) / 2
    figure, grid = look.fixed_figure(
        rows,
        columns,
        height_in=rows * (side_in + 0.4),
        margins_in=(0.425 + spare_in, 0.03, 1.105 + spare_in, 0.45),
        gaps=(0.06, 0.35),
    )
    for axes in grid.flat:
        axes.set_axis_off()
    return figure, grid


def map_figure(
    values: FloatArray,
    positions_m: FloatArray,
    titles: Sequence[str],
    label: str,
    *,
    row_names: Sequence[str] = (),
    limits: tuple[float, float] | None = None,
    signed: bool = False,
) -> Figure:
    """Draw maps on one colour scale. ``values`` is columns by channels, or rows of those.

    ``signed`` centres a two-sided scale on zero.
    """
    values = values.reshape(-1, len(titles), len(positions_m))
    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    if limits is None:
        reach = float(abs(known).max())
        limits = (-reach, reach) if signed else (float(known.min()), float(known.max()))
    if limits[0] == limits[1]:
        limits = (limits[0] - signed, limits[1] + 1)
    colours = "RdBu_r" if signed else "viridis"
    figure, grid = head_grid(*values.shape[:2])
    for axes, one in zip(grid.flat, values.reshape(-1, len(positions_m)), strict=True):
        draw_map(axes, one, positions_m, limits, colours)
    for axes, title in zip(grid[0], titles, strict=True):
        axes.set_title(title, fontsize=9, y=1, pad=4)
    for axes, name in zip(grid[:, 0], row_names, strict=False):
        axes.text(-0.1, 0.5, name, rotation=90, ha="right", va="center", transform=axes.transAxes)
    add_scale(figure, grid, limits, colours, label)
    return figure


def add_scale(
    figure: Figure, grid: Any, limits: tuple[float, float], colours: str, label: str
) -> None:
    """Put a colour scale beside a grid whose layout is fixed."""
    height = min(1.3 / figure.get_figheight(), 0.8)
    bar = figure.add_axes((grid[0, -1].get_position().x1 + 0.02, 0.48 - height / 2, 0.012, height))
    figure.colorbar(ScalarMappable(Normalize(*limits), colours), cax=bar, label=label)


def ring(axes: Axes, positions_m: FloatArray, chosen: BoolArray) -> None:
    """Ring some electrodes of a map."""
    points = montage.flattened(positions_m)[chosen]
    axes.plot(*points.T, "o", mfc="none", mec=look.INK, ms=7, zorder=4, clip_on=False)
