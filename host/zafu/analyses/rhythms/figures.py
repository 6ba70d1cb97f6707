"""The chart of rhythms, maps of one of them, and the root frequencies."""

from collections.abc import Iterator

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from zafu.analyses.result import Result
from zafu.analyses.rhythms import LABELS, Rhythms, Roots
from zafu.analyses.rhythms.labelled import Excerpt
from zafu.analyses.rhythms.measure import Details, Settings
from zafu.drawing import charts, look, scalp
from zafu.drawing.pictures import Picture
from zafu.numerics import montage
from zafu.numerics.windows import FloatArray
from zafu.signals.prepare import Outline


def draw(result: Result[Details]) -> Iterator[Picture]:
    drawn, settings = result.details, result.settings
    yield _chart(drawn.eeg, drawn.found)
    yield labelled_trace(drawn.excerpt)
    if montage.can_map(drawn.eeg.positions_m) and settings.maps:
        yield _maps(drawn.eeg, *drawn.found.frames(settings.frame_s), settings)
    yield _roots_picture(drawn.eeg, drawn.roots, drawn.channel)


def _chart(eeg: Outline, found: Rhythms) -> Picture:
    span_s = (found.times_s[0] - found.step_s / 2, found.times_s[-1] + found.step_s / 2)
    colours = {label: look.RHYTHM_COLOURS[label] for label in LABELS}
    caption = (
        "The leading rhythm at each electrode. Flat is very quiet EEG, chi is fast waves that ride"
        " on slow ones, and emg is muscle. White was left out."
    )
    return Picture(charts.label_chart(found.labels, eeg.channels, eeg, span_s, colours), caption)


def labelled_trace(shown: Excerpt) -> Picture:
    """Draw ten seconds of EEG over the colours of their labels."""
    count, colours = len(shown.channels), [look.RHYTHM_COLOURS[label] for label in LABELS]
    figure, grid = look.new_figure(height_in=1.2 + 0.65 * count)
    axes, spacing_uv = grid[0, 0], max(float(np.ptp(shown.eeg_uv, axis=1).max()), 1.0)
    half_step_s = np.diff(shown.label_times_s[:2]).sum() / 2 or 0.125
    span_s = shown.label_times_s[0] - half_step_s, shown.label_times_s[-1] + half_step_s
    axes.imshow(
        np.ma.masked_less(shown.labels, 0),
        cmap=ListedColormap(colours),
        clim=(-0.5, len(LABELS) - 0.5),
        extent=(*span_s, count - 0.5, -0.5),
        aspect="auto",
        alpha=0.45,
        interpolation="nearest",
    )
    for row, eeg_uv in enumerate(shown.eeg_uv):
        axes.plot(shown.times_s, row - eeg_uv / spacing_uv, color=look.INK, linewidth=0.6)
    axes.set_yticks(range(count), shown.channels)
    axes.set_xlabel("Time (s)")
    present = [label for label in np.unique(shown.labels) if label >= 0]
    keys = [Patch(color=colours[label], alpha=0.45, label=LABELS[label]) for label in present]
    figure.legend(handles=keys, loc="outside right center")
    return Picture(
        figure, f"Ten seconds of EEG over their labels. A row is {spacing_uv:.0f} µV high."
    )


def _maps(eeg: Outline, starts_s: FloatArray, frames: FloatArray, settings: Settings) -> Picture:
    shares = frames[..., LABELS.index(settings.map_label)]
    shown = look.spread(np.flatnonzero(np.isfinite(shares[:, 0])), settings.maps)
    figure = scalp.map_figure(
        shares[shown],
        eeg.positions_m,
        [look.stamp(time_s) for time_s in starts_s[shown]],
        f"{settings.map_label} (%)",
        limits=(0, max(shares[shown].max(), 10)),
    )
    return Picture(
        figure,
        f"The share of {settings.map_label} in the {settings.frame_s:g} s from each time (min:s).",
    )


def _roots_picture(eeg: Outline, roots: Roots, channel: str) -> Picture:
    figure, grid = look.new_figure(height_in=2.8)
    axes = grid[0, 0]
    times = charts.thinned(roots.times_s, 300) / charts.time_axis(axes, eeg)
    for output, hz in roots.hz.items():
        axes.plot(times, charts.thinned(hz[0], 300), linewidth=0.9, label=f"f{output}")
    axes.set(ylabel="Root frequency (Hz)", ylim=(0, None))
    figure.legend(loc="outside right center")
    return Picture(
        figure, f"The leading frequency at {channel} below 30 Hz (f1), and in ever lower bands."
    )
