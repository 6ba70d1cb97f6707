"""One look for every figure. The colours are Okabe and Ito's, safe for colour-blind readers."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from zafu.files.events import Section
from zafu.section_labels import shown

INK = "#22282e"
GREY = "#8a9199"
PALE = "#e6e8ea"
RHYTHM_COLOURS = {
    "flat": "#d9dcdf",
    "chi": "#cc79a7",
    "delta": "#0072b2",
    "theta": "#56b4e9",
    "alpha": "#009e73",
    "beta": "#e69f00",
    "drift": "#555b61",
    "emg": "#d55e00",
}
_BRIEF = 16
_PAGE_IN = 8.5
_SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", INK)
_STYLE: dict[Any, Any] = {
    "axes.edgecolor": GREY,
    "axes.prop_cycle": cycler(color=_SERIES_COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.dpi": 120,
    "figure.facecolor": "white",
    "font.size": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,  # text stays text, as journals ask
    "svg.fonttype": "none",
    "text.color": INK,
    "text.parse_math": False,  # a channel or section may be called anything
}


def styled() -> AbstractContextManager[None]:
    """Apply the look inside a ``with`` block. The report does so around every part."""
    return matplotlib.rc_context(_STYLE)


def new_figure(
    rows: int = 1, columns: int = 1, *, height_in: float = 3.2, **options: Any
) -> tuple[Figure, Any]:
    """Return a page-wide figure and its rows-by-columns array of axes."""
    figure = Figure(figsize=(_PAGE_IN, height_in), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def fixed_figure(
    rows: int,
    columns: int,
    *,
    height_in: float,
    margins_in: tuple[float, float, float, float],
    gaps: tuple[float, float],
    **options: Any,
) -> tuple[Figure, Any]:
    """Return the same for many axes, whose automatic layout would take longer than the drawing.

    The margins are left, bottom, right and top. The gaps between columns and between rows are
    shares of the mean axes.
    """
    left, bottom, right, top = np.divide(margins_in, [_PAGE_IN, height_in] * 2)
    spacing = {"left": left, "bottom": bottom, "right": 1 - right, "top": 1 - top}
    spacing |= {"wspace": gaps[0], "hspace": gaps[1]}
    figure = Figure(figsize=(_PAGE_IN, height_in))
    return figure, figure.subplots(rows, columns, squeeze=False, gridspec_kw=spacing, **options)


def panels(
    count: int, columns: int, *, height_in: float, slanted: bool = False, legend_in: float = 0.0
) -> tuple[Figure, list[Any]]:
    """Return a page-wide figure of small panels, each this high with its title and its labels.

    The layout is fixed, since an automatic one takes longer than the drawing. ``slanted`` leaves
    more room beneath each panel, and ``legend_in`` some beneath them all.
    """
    rows, beneath_in, above_in = -(-count // columns), 0.5 if slanted else 0.4, 0.4
    figure = Figure(figsize=(_PAGE_IN, rows * height_in + legend_in))
    width_in = _PAGE_IN / max(min(count, columns), 3)
    found = []
    for number in range(count):
        row, column = divmod(number, columns)
        left_in, bottom_in = column * width_in + 0.55, (rows - 1 - row) * height_in + beneath_in
        box_in = left_in, bottom_in + legend_in, width_in - 0.65, height_in - beneath_in - above_in
        found.append(figure.add_axes(tuple(box_in / np.tile(figure.get_size_inches(), 2))))
        found[-1].tick_params(labelsize=8)
        found[-1].locator_params(nbins=4)
    return figure, found


def name_places(axes: Axes, names: Sequence[str]) -> None:
    """Name the places 0, 1, ... along a small panel, on a slant if they would not fit."""
    if len("".join(names)) > 16:
        axes.set_xticks(range(len(names)), names, rotation=25, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(range(len(names)), names)
    axes.set_xlim(-0.5, len(names) - 0.5)


def section(name: str) -> str:
    """Return what a figure calls a section."""
    return brief(shown(name))


def series_colour(index: int) -> str:
    """Return the colour of the n-th section, cluster or group."""
    return _SERIES_COLOURS[index % len(_SERIES_COLOURS)]


def rhythm_scale(rhythm: str) -> Colormap:
    """Return a scale from pale grey to a rhythm's colour, which leaves white for what is absent."""
    return LinearSegmentedColormap.from_list(rhythm, [PALE, RHYTHM_COLOURS[rhythm]])


def time_unit(duration_s: float) -> tuple[float, str]:
    """Return the seconds in a time axis's unit, and the axis's label."""
    return (60.0, "Time (min)") if duration_s > 600 else (1.0, "Time (s)")


def mark_sections(axes: Axes, sections: Sequence[Section], unit_s: float = 1.0) -> None:
    """Rule the sections off on a time axis, and name them above it."""
    if len(sections) < 2:
        return
    for edge_s in sorted({*(s.start_s for s in sections[1:]), *(s.end_s for s in sections[:-1])}):
        axes.axvline(edge_s / unit_s, color=GREY, linewidth=0.8)
    top = axes.secondary_xaxis("top")
    middles = [(start_s + end_s) / 2 / unit_s for _, start_s, end_s in sections]
    top.set_xticks(middles, [section(name) for name, _, _ in sections], size=9)
    top.tick_params(length=0)
    top.spines["top"].set_visible(False)


def brief(name: str) -> str:
    """Return a name short enough for a figure. Its end is kept, where files' names differ."""
    return name if len(name) <= _BRIEF else f"{name[:4]}…{name[5 - _BRIEF :]}"


def spread(items: NDArray[Any], count: int) -> NDArray[Any]:
    """Return at most ``count`` of the items, evenly spaced from the first to the last."""
    return items[np.linspace(0, len(items) - 1, min(count, len(items))).round().astype(int)]


def stamp(time_s: float) -> str:
    """Return a time in the recording as minutes:seconds."""
    return "{}:{:02d}".format(*divmod(round(time_s), 60))
