"""The synchrony index through the recording and around events."""

from collections.abc import Iterator

import numpy as np

from zafu.analyses.lsts import EventLsts, Lsts
from zafu.analyses.lsts.measure import RATE_HZ, STEADY, Details, Settings
from zafu.analyses.result import Result
from zafu.analyses.rhythms import LABELS
from zafu.analyses.rhythms.figures import labelled_trace
from zafu.analyses.rhythms.labelled import Excerpt
from zafu.drawing import charts, look, scalp
from zafu.drawing.pictures import Picture
from zafu.files.names import preferred_channels
from zafu.numerics import montage
from zafu.numerics.windows import FloatArray
from zafu.signals.prepare import Outline

_CHANGE = "S less baseline"
_MAPS = 6
_KINDS_SHOWN = 3


def draw(result: Result[Details]) -> Iterator[Picture]:
    eeg, seeds = result.details.eeg, list(result.details.eeg.channels)
    yield from _time_pictures(eeg, result.details.found, seeds, eeg.positions_m, result.settings)
    if result.details.excerpt:
        yield from _rhythm_pictures(result, result.details.excerpt)
    if result.details.locked:
        yield from _event_pictures(result.details.locked, seeds, eeg.positions_m)


def _time_pictures(
    eeg: Outline, found: Lsts, seeds: list[str], positions_m: FloatArray, settings: Settings
) -> Iterator[Picture]:
    step_s = round(settings.step_s * RATE_HZ) / RATE_HZ
    places = np.round((found.times_s - found.times_s[0]) / step_s).astype(int)
    change = np.full((len(seeds), places[-1] + 1), np.nan)
    change[:, places] = found.change
    span_s = (found.times_s[0] - step_s / 2, found.times_s[-1] + step_s / 2)
    image = charts.thinned(change, 300)
    reach = max(float(np.nanquantile(abs(image), 0.99)), STEADY)
    figure, drawn = charts.row_chart(image, seeds, eeg, span_s, cmap="RdBu_r", clim=(-reach, reach))
    figure.axes[0].set_facecolor(look.GREY)
    figure.colorbar(drawn, label=_CHANGE)
    caption = "Blue is more in step than at the start, and red less. Grey stretches were left out."
    yield Picture(figure, caption)
    if montage.can_map(positions_m):
        maps = charts.thinned(change, _MAPS).T
        edges = [look.stamp(time_s) for time_s in np.linspace(*span_s, len(maps) + 1)]
        titles = [f"{edges[n]}–{edges[n + 1]}" for n in range(len(maps))]
        figure = scalp.map_figure(maps, positions_m, titles, _CHANGE, signed=True)
        yield Picture(figure, "The index over the scalp, averaged over each time (min:s).")


def _rhythm_pictures(result: Result[Details], shown: Excerpt) -> Iterator[Picture]:
    """Draw S by rhythm, and beneath ten seconds of EEG (Liao 2007, Figure 5-13)."""
    eeg, found, rows = result.details.eeg, result.details.found, result.by_rhythm
    labels = [label for label in LABELS if label in set(rows["label"])]
    figure, grid = look.new_figure(height_in=2.4)
    colours = [look.RHYTHM_COLOURS[label] for label in rows["label"]]
    grid[0, 0].scatter(
        rows["label"].map(labels.index), rows["change"], c=colours, ec=look.INK, lw=0.3
    )
    grid[0, 0].set_xticks(range(len(labels)), labels)
    grid[0, 0].set(ylabel=_CHANGE, xlim=(-0.5, len(labels) - 0.5))
    yield Picture(figure, "The index while each rhythm led. A point is an electrode.")
    during = np.flatnonzero(
        (found.times_s >= shown.times_s[0]) & (found.times_s <= shown.times_s[-1])
    )
    if montage.can_map(eeg.positions_m) and len(during):
        yield labelled_trace(shown)
        windows = look.spread(during, _MAPS)
        titles = [f"{time_s:g} s" for time_s in found.times_s[windows]]
        figure = scalp.map_figure(
            found.change.T[windows], eeg.positions_m, titles, _CHANGE, signed=True
        )
        yield Picture(figure, "The index over the scalp during those ten seconds.")


def _event_pictures(
    locked: dict[str, EventLsts], seeds: list[str], positions_m: FloatArray
) -> Iterator[Picture]:
    kinds = sorted(sorted(locked, key=lambda kind: -locked[kind].change.shape[1])[:_KINDS_SHOWN])
    shown = preferred_channels(seeds, ["C3", "Cz", "C4"])
    figure, grid = look.new_figure(1, len(shown), height_in=2.8, sharey=True)
    times_s = locked[kinds[0]].times_s
    for axes, seed in zip(grid[0], shown, strict=True):
        for kind in kinds:
            row = seeds.index(seed)
            mean, error = locked[kind].mean[row], locked[kind].standard_error[row]
            (line,) = axes.plot(times_s, mean, label=f"{kind} ({locked[kind].change.shape[1]})")
            axes.fill_between(times_s, mean - error, mean + error, fc=line.get_color(), alpha=0.2)
        axes.axvline(0, color=look.GREY, linewidth=0.8)
        axes.set(title=seed, xlabel="Time from the event (s)")
    grid[0, 0].set_ylabel(_CHANGE)
    grid[0, 0].legend()
    yield Picture(figure, "The index around events, with its standard error over trials.")
    if montage.can_map(positions_m):
        last = look.spread(np.arange(len(times_s)), 5)
        maps = np.array([locked[kind].mean.T[last] for kind in kinds])
        titles = [f"{time_s:+g} s" for time_s in times_s[last]]
        figure = scalp.map_figure(maps, positions_m, titles, _CHANGE, row_names=kinds, signed=True)
        yield Picture(figure, "The index over the scalp around each kind of event.")
