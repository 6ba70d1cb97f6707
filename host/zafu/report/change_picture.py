"""Each main measure in each section, with the interval of its change."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd

from zafu.drawing import look
from zafu.drawing.pictures import Picture
from zafu.wording import as_sentence

_MOST_SECTIONS = 6
_COLUMNS = 5


def change_pictures(table: pd.DataFrame) -> Iterator[Picture]:
    """Yield one picture, with a panel for each measure in these rows of ``changes.csv``."""
    with_a_finding, every = set(table["section"][table["clear"]]), table["section"].unique()
    sections = sorted(every, key=lambda name: name not in with_a_finding)[:_MOST_SECTIONS]
    measures = list(table[table["section"].isin(sections)].groupby("measure", sort=False))
    figure, panels = look.panels(len(measures), _COLUMNS, height_in=1.55, slanted=True)
    colour = look.series_colour(0)
    for axes, (measure, rows) in zip(panels, measures, strict=True):
        first, places = rows.iloc[0], np.arange(1, len(rows) + 1)
        axes.axhline(first["value_before"], color=look.GREY, linewidth=0.7)
        axes.plot(0, first["value_before"], "s", color=look.GREY, markersize=4)
        ends = (rows["value_before"] + rows[end] for end in ("ci_low", "ci_high"))
        axes.vlines(places, *ends, colour)
        faces = np.where(rows["clear"], colour, "white")
        axes.scatter(places, rows["value"], c=faces, edgecolors=colour, zorder=3)
        look.name_places(
            axes, [look.section(name) for name in (first["against"], *rows["section"])]
        )
        title = f"{measure} ({first['unit']})" if first["unit"] else measure
        axes.set_title(textwrap.fill(as_sentence(title), 22), size=8, y=1)
    caption = (
        "Each section's value. The line through it is the 95 % interval of its change from the"
        " square: the range in which the true change likely lies. A filled point is a clear change."
    )
    if len(sections) < len(every):
        caption += f" {len(sections)} of {len(every)} sections are drawn; the table has all."
    yield Picture(figure, caption)
