"""The kinds of alpha map, and when each appeared."""

import itertools
from collections.abc import Iterator

import pandas as pd

from zafu.analyses.alpha_maps import NOT_ALPHA, AlphaMaps
from zafu.analyses.alpha_maps.measure import Details, cluster_names
from zafu.analyses.result import Result
from zafu.drawing import charts, look, scalp
from zafu.drawing.pictures import Picture
from zafu.numerics import montage
from zafu.signals.prepare import Outline


def draw(result: Result[Details]) -> Iterator[Picture]:
    eeg, maps = result.details.eeg, result.details.maps
    if maps:
        yield from _clusters(eeg, maps, result.clusters)
    frames = result.tables.get("incidence")
    if frames is not None and frames["time_s"].nunique() > 1 and frames["incidence"].any():
        yield _incidence(eeg, frames)


def _clusters(eeg: Outline, maps: AlphaMaps, clusters: pd.DataFrame) -> Iterator[Picture]:
    if montage.can_map(eeg.positions_m):
        counted = zip(cluster_names(clusters), clusters.epochs, strict=True)
        titles = [f"{name}\nepochs: {count}" for name, count in counted]
        limits = (0, float(maps.centres.max()))
        figure = scalp.map_figure(maps.centres, eeg.positions_m, titles, "Alpha", limits=limits)
        caption = "Each cluster's typical map of alpha power, the strongest being about 1."
        yield Picture(figure, caption)
    yield _timeline(eeg, maps, clusters)


def cluster_colours(clusters: pd.DataFrame) -> dict[str, str]:
    """Colour each cluster as its region is coloured, or otherwise if that colour is taken."""
    regions = list(clusters.region)
    own = {
        regions.index(name): index
        for index, name in enumerate(montage.ALPHA_REGIONS)
        if name in regions
    }
    spare = (index for index in itertools.count(1) if index not in own.values())
    return {
        name: look.series_colour(own[row] if row in own else next(spare))
        for row, name in enumerate(cluster_names(clusters))
    }


def _timeline(eeg: Outline, maps: AlphaMaps, clusters: pd.DataFrame) -> Picture:
    colours = {"no alpha": look.PALE} | cluster_colours(clusters)
    span_s = (0.0, len(maps.labels) * maps.epochs.epoch_s)
    figure = charts.label_chart(maps.labels[None] - NOT_ALPHA, ["Map"], eeg, span_s, colours)
    return Picture(figure, "Which map appeared when. White stretches were left out.")


def _incidence(eeg: Outline, frames: pd.DataFrame) -> Picture:
    figure, grid = look.new_figure(height_in=2.6)
    axes = grid[0, 0]
    unit_s = charts.time_axis(axes, eeg)
    for region, rows in frames.groupby("region", sort=False):
        colour = look.series_colour(montage.ALPHA_REGIONS.index(region))
        axes.plot(rows.time_s / unit_s, 100 * rows.incidence, ".-", color=colour, label=region)
    axes.set(ylabel="Incidence (%)", ylim=(-1, max(axes.get_ylim()[1], 10)))
    figure.legend(loc="outside right center")
    return Picture(figure, "How often alpha led and peaked in each region, in frames of 2 minutes.")
