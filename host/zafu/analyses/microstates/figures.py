"""Each cluster's dipoles, and how long they lasted."""

from collections.abc import Iterator

import numpy as np

from zafu.analyses.alpha_maps.figures import cluster_colours
from zafu.analyses.microstates import Dipoles, Microstates, Segments
from zafu.analyses.microstates.measure import Details
from zafu.analyses.result import Result
from zafu.drawing import charts, look, scalp
from zafu.drawing.pictures import Picture
from zafu.numerics.windows import BoolArray
from zafu.signals.prepare import Outline

_ARROWS = 6
_SHOWN_S = 60


def draw(result: Result[Details]) -> Iterator[Picture]:
    drawn, colours = result.details, cluster_colours(result.details.clusters)
    yield _dipoles(drawn.eeg, drawn.found.both_ends, drawn.shown, colours)
    yield _durations(drawn.found, drawn.shown, colours)
    if drawn.found.dipoles:
        yield _timeline(drawn.eeg, drawn.found.dipoles)


def _timeline(eeg: Outline, dipoles: Dipoles) -> Picture:
    """Draw the minute that holds most GFP peaks."""
    times_s = dipoles.times_s
    afters = np.searchsorted(times_s, times_s + _SHOWN_S)
    first = int((afters - np.arange(len(times_s))).argmax())
    shown, order = slice(first, afters[first]), np.argsort(-np.nan_to_num(eeg.positions_m[:, 1]))
    height_in = min(0.2 * len(order), 4.0)
    figure, grid = look.new_figure(
        2, height_in=2.2 + height_in, sharex=True, height_ratios=[height_in, 1.2]
    )
    sites, strength = grid[:, 0]
    for ends, colour, name in (
        (dipoles.lowest, look.GREY, "Weakest"),
        (dipoles.highest, look.RHYTHM_COLOURS["alpha"], "Strongest"),
    ):
        sites.plot(
            times_s[shown], np.argsort(order)[ends[shown]], "|", color=colour, ms=4, label=name
        )
    charts.name_rows(sites, [eeg.channels[row] for row in order])
    sites.invert_yaxis()
    strength.plot(times_s[shown], dipoles.strength_uv2[shown], ".", color=look.INK, markersize=1.5)
    strength.set(xlabel="Time (s)", ylabel="Strength (µV²)")
    figure.legend(loc="outside lower center", ncols=2)
    return Picture(
        figure,
        "The dipole's two ends and its strength at each peak of the rhythm, for a minute.",
    )


def _dipoles(
    eeg: Outline, segments: Segments, shown: dict[str, BoolArray], colours: dict[str, str]
) -> Picture:
    figure, grid = scalp.head_grid(1, len(shown))
    count = len(eeg.channels)
    for axes, (name, stretches) in zip(grid[0], shown.items(), strict=True):
        points = scalp.draw_head(axes, eeg.positions_m)
        inside = stretches[segments.stretch]
        pairs = (segments.lowest * count + segments.highest)[inside]
        held = np.bincount(pairs, segments.duration_ms[inside])
        ranking = np.argsort(-held, kind="stable")[: min(_ARROWS, np.count_nonzero(held))]
        for pair in ranking[::-1]:
            weight, (lowest, highest) = held[pair] / held.max(), divmod(pair, count)
            arrow = {"arrowstyle": "-|>", "lw": 0.5 + 2.5 * weight, "alpha": 0.3 + 0.7 * weight}
            arrow["color"] = colours[name]
            axes.annotate("", points[highest], points[lowest], arrowprops=arrow)
        lowest, highest = divmod(ranking[0], count)
        axes.set_title(f"{name}\n{eeg.channels[lowest]} to {eeg.channels[highest]}", size=9, y=1)
    return Picture(
        figure,
        "A microstate is summed up by its dipole: an arrow from where the rhythm is weakest"
        " to where it is strongest. Thicker arrows were held longer.",
    )


def _durations(found: Microstates, shown: dict[str, BoolArray], colours: dict[str, str]) -> Picture:
    figure, grid = look.new_figure(1, 2, height_in=1.2 + 0.3 * len(shown), sharey=True)
    for axes, alone in zip(grid[0], (False, True), strict=True):
        means_ms = [
            found.statistics(mask, maximum_only=alone)["mean_ms"] for mask in shown.values()
        ]
        axes.barh(list(shown), means_ms, color=[colours[name] for name in shown], height=0.6)
        axes.set(title="By the maximum alone" if alone else "By both ends", xlabel="Mean (ms)")
    grid[0, 0].invert_yaxis()
    return Picture(figure, "How long a microstate lasted in each cluster.")
