"""The group report's figures. Every person is a point or a thin line."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from zafu.drawing import look, scalp
from zafu.drawing.pictures import Picture
from zafu.numerics.corrections import LEVEL
from zafu.study.comparisons import ALL, Comparison
from zafu.study.correlating import Correlation
from zafu.study.data import StudyData
from zafu.study.grid import Grid
from zafu.study.maps import DifferenceMap
from zafu.wording import as_sentence

_MOST_PANELS = 12
_MOST_COURSES = 12
_MOST_DOTS = 40
_MOST_MAPS = 48


def _panels(count: int, columns: int) -> tuple[Any, list[Any]]:
    return look.panels(count, columns, height_in=2.1, slanted=True, legend_in=0.3)


def _legend(figure: Any, axes: Any, names: list[str]) -> None:
    if len(names) > 1:
        lines = [
            axes.plot([], [], color=look.series_colour(index))[0] for index in range(len(names))
        ]
        figure.legend(lines, names, loc="lower center", fontsize=9, ncols=min(len(names), 4))


def _joined(values: pd.DataFrame, columns: list[str]) -> pd.Series:
    varying = [name for name in columns if name in values and (values[name] != ALL).any()]
    rows = values[varying].astype(str).to_numpy()
    return pd.Series([" ".join(map(look.section, row)) for row in rows], values.index)


def _thin_lines(axes: Any, x: Any, y: Any, colour: str, style: str = ".-") -> None:
    """Draw a line for each row, all as one artist, which is far quicker than one for each."""
    breaks = np.full((len(y), 1), np.nan)
    x, y = (np.hstack([each, breaks]).ravel() for each in (np.broadcast_to(x, y.shape), y))
    axes.plot(x, y, style, color=colour, alpha=0.55, linewidth=0.45, markersize=4)


def points(values: pd.DataFrame, groups: list[str]) -> Picture:
    """Draw a panel a measure, by condition and section, coloured by group."""
    measures = values["measure"].unique()
    factors = [name for name in ("condition", "section") if name in values]
    ordered = [name for name in factors if values[name].dtype == "category"]
    values = values.assign(place=_joined(values, factors)).sort_values(ordered, kind="stable")
    figure, panels = _panels(min(len(measures), _MOST_PANELS), 4)
    for axes, measure in zip(panels, measures, strict=False):
        rows = values[values["measure"] == measure]
        places = list(rows["place"].unique())
        for group, people in rows.groupby("group", sort=False):
            colour = look.series_colour(number := groups.index(group))
            wide = people.groupby(["participant", "place"])["value"].mean().unstack()
            wide = wide.reindex(columns=places)
            columns_x = np.arange(len(places)) + 0.6 * (number + 0.5) / len(groups) - 0.3
            shifts = np.linspace(-0.08, 0.08, len(wide))[:, None] / len(groups)
            _thin_lines(axes, columns_x + shifts, wide.to_numpy(), colour)
            axes.plot(columns_x, wide.mean(), "_", color=colour, markersize=20, markeredgewidth=2.5)
        look.name_places(axes, places)
        unit = rows["unit"].iloc[0] if "unit" in rows else ""
        axes.set_title(textwrap.fill(f"{measure} ({unit})" if unit else measure, 28), size=8, y=1)
    _legend(figure, panels[0], groups)
    more = f" The first {_MOST_PANELS} measures are drawn." if len(measures) > _MOST_PANELS else ""
    return Picture(figure, f"Each point is a person, and each bar a mean.{more}")


def finding(row: Any, data: StudyData) -> Picture:
    """Draw one finding, with every person's own values."""
    groups = list(dict.fromkeys(data.groups))
    colours = np.array([look.series_colour(groups.index(group)) for group in data.groups])
    figure = Figure(figsize=(3.2, 2.0), layout="constrained")
    axes, test = figure.subplots(), row.made.test
    values = row.made.values[row.made.values["measure"] == row.measure]
    if isinstance(test, Correlation):
        scores = test.scores(Grid.of(values, test.unit_of))[0]
        axes.scatter(test.design[:, 0], scores, 14, colours[test.person_of_unit])
        axes.set_xlabel(test.column, size=9)
        caption = f"Each point is a {'visit' if test.within_people else 'person'}."
    else:
        _two_sides(axes, test, test.sides(data.grid(values), data.groups), colours)
        axes.plot([0, 1], [row.mean_first, row.mean_second], "_", c=look.INK, ms=26, mew=2.5)
        caption = f"Each {'line' if test.is_paired else 'point'} is a person, and each bar a mean."
    label = f"change in {row.measure}" if pd.notna(row.change) else row.measure
    label = as_sentence(f"{label} ({row.unit})" if row.unit else label)
    axes.set_ylabel(textwrap.fill(label, 26), size=8)
    axes.tick_params(labelsize=8)
    if len(groups) > 1 and row.between != "group":
        keys = [Line2D([], [], color=look.series_colour(index)) for index in range(len(groups))]
        figure.legend(keys, groups, loc="outside upper center", ncols=3, fontsize=8, handlelength=1)
    return Picture(figure, caption)


def _two_sides(axes: Any, comparison: Comparison, sides: Any, colours: Any) -> None:
    shifts = np.random.default_rng(0).uniform(-0.1, 0.1, len(colours))
    for first, second, colour, shift in zip(*sides[0], *sides[1], colours, shifts, strict=True):
        axes.plot([shift, 1 + shift], [first, second], ".-", color=colour, alpha=0.7, lw=0.6)
    axes.set_xticks(
        [0, 1], [look.section(side.name) for side in (comparison.first, comparison.second)]
    )
    axes.set_xlim(-0.5, 1.5)


def differences(maps: list[DifferenceMap], table: pd.DataFrame) -> Picture:
    """Draw a row of maps for each contrast, and ring the electrodes of a cluster that holds."""
    names = list(table["measure"].unique())
    rows = table.groupby(
        ["group", "condition", "section", "first", "second"], sort=False, dropna=False
    ).ngroup()
    figure, grid = scalp.head_grid(rows.max() + 1, len(names))
    reach = max(np.abs(each.difference).max() for each in maps) or 1.0
    for each, row, p in zip(maps, rows, table["p_study"], strict=True):
        labels = each.labels
        axes = grid[row, names.index(labels["measure"])]
        sign = -1 if labels["question"] == "change" else 1  # the later less the earlier
        scalp.draw_map(axes, sign * each.difference, each.positions_m, (-reach, reach), "RdBu_r")
        scalp.ring(axes, each.positions_m, each.cluster & (p < LEVEL))
        axes.set_title(labels["measure"], fontsize=9, y=1, pad=4)
        where = [
            labels[name] for name in ("group", "condition", "section") if pd.notna(labels[name])
        ]
        side = " less ".join(map(look.section, (labels["first"], labels["second"])[::sign]))
        heading = "Change" if labels["question"] == "interaction" else ""
        heading = ", ".join(
            filter(
                None, [heading, *(look.section(n) for n in where if n != ALL and " - " not in n)]
            )
        )
        text = f"{heading}\n{side}"
        grid[row, 0].set_ylabel(text)
    for axes in grid[:, 0]:
        place = {"rotation": 90, "ha": "right", "va": "center", "ma": "center"}
        axes.text(-0.03, 0.5, axes.get_ylabel(), size=8, transform=axes.transAxes, **place)
    scalp.add_scale(figure, grid, (-reach, reach), "RdBu_r", "dB")
    caption = "Differences in power. Rings mark a cluster that holds after correction."
    return Picture(figure, caption)


def gallery(rows: pd.DataFrame, places: pd.DataFrame, caption: str) -> Picture:
    """Draw a small scalp map for each recording."""
    recordings = [own for _, own in rows.groupby("recording", sort=False)]
    shown, columns = recordings[:_MOST_MAPS], min(len(recordings), 8)
    figure, grid = scalp.head_grid(math.ceil(len(shown) / columns), columns)
    for axes, own in zip(grid.flat, shown, strict=False):
        first = own.iloc[0]
        scalp.draw_map(axes, own["value"].to_numpy(), places.loc[own["channel"]].to_numpy(), (0, 1))
        where = "" if first["condition"] == "all" else f"{look.brief(first['condition'])}, "
        axes.set_title(f"{look.brief(first['participant'])}\n{where}{first['title']}", size=6, y=1)
    scalp.add_scale(figure, grid, (0, 1), "viridis", "Weight")
    if len(shown) < len(recordings):
        caption += f" The first {len(shown)} of {len(recordings)} are drawn."
    return Picture(figure, caption)


def courses(
    values: pd.DataFrame,
    x_label: str,
    caption: str,
    *,
    over: str = "time_s",
    tests: pd.DataFrame | None = None,
) -> Picture:
    """Draw each person's course, and the mean of each group and condition.

    ``tests`` are those of each time against the first section.
    """
    values = values[values["measure"].isin(values["measure"].unique()[:_MOST_COURSES])]
    values = values.assign(kind=_joined(values, ["group", "condition"]))
    kinds = list(values["kind"].unique())
    count = values["measure"].nunique()
    figure, panels = _panels(count, 2 if count == 4 else 3)
    for axes, (measure, rows) in zip(panels, values.groupby("measure", sort=False), strict=True):
        for kind, people in rows.groupby("kind"):
            wide = people.groupby([over, "participant"])["value"].mean().unstack()
            colour = look.series_colour(kinds.index(kind))
            style = ".-" if len(wide) <= _MOST_DOTS else "-"
            _thin_lines(axes, wide.index.to_numpy(), wide.to_numpy().T, colour, style)
            axes.plot(wide.index, wide.mean(axis=1), color=colour, linewidth=2.2)
            if tests is not None:
                own = tests.merge(people[["measure", "group", "condition"]].drop_duplicates())
                own = own[own["p"] < LEVEL]
                faces = np.where(own["p_study"] < LEVEL, colour, "white")
                axes.scatter(own[over], own["mean_first"], 45, faces, edgecolors=colour, zorder=3)
        axes.set_title(look.section(measure), size=9, y=1)
        axes.set_xlabel(x_label, size=8)
    _legend(figure, panels[0], kinds)
    marks = (
        " A ring marks a time that differs from the first section at a plain p under 0.05, as one"
        " in twenty does by chance; a filled one holds after correction."
    )
    marks = marks if tests is not None else ""
    return Picture(figure, f"{caption} Thin lines are people, and thick ones means.{marks}")


def scatters(
    left: pd.DataFrame, right: pd.DataFrame, pairs: pd.DataFrame, groups: list[str]
) -> Picture:
    """Draw the pairs of measures, a point a person, coloured by group."""
    figure, panels = _panels(len(pairs), 3)
    for axes, pair in zip(panels, pairs.itertuples(), strict=True):
        for group, people in left.groupby("group"):
            heart = right[pair.against].reindex(people.index)
            axes.plot(people[pair.measure], heart, "o", c=look.series_colour(groups.index(group)))
        axes.set_xlabel(pair.measure, size=8)
        axes.set_title(f"{pair.against}\nr = {pair.r:.2f}", size=8, y=1)
    _legend(figure, panels[0], groups)
    return Picture(figure, "The strongest of the correlations. Each point is a person.")
