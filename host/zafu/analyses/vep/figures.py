"""The pictures of the averaged responses."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from zafu.analyses.result import Result
from zafu.analyses.vep import Average
from zafu.analyses.vep.measure import Details
from zafu.analyses.vep.peaks import Peak
from zafu.analyses.vep.responses import Response
from zafu.drawing import look
from zafu.drawing.pictures import Picture
from zafu.files.names import preferred_channels

_MOST_ROWS = 4


def draw(result: Result[Details]) -> Iterator[Picture]:
    """Yield the sections overlaid, odd against even trials and, with shams, the difference."""
    responses, channels = result.details.responses, result.details.channels
    rows = {name: channels.index(name) for name in preferred_channels(channels, ["Fz", "Cz", "Oz"])}
    whole, control = result.details.whole, result.details.control
    yield _sections([r for r in responses if not (control and r.control)], rows)
    if control:
        yield _control(whole, control, rows)
    yield _halves(responses[:_MOST_ROWS], rows)
    if controlled := [response for response in responses if response.sham]:
        yield _shams(controlled[:_MOST_ROWS], rows)


def _grid(labels: list[str], channels: Sequence[str], height_in: float) -> tuple[Figure, Any]:
    figure, grid = look.new_figure(
        len(labels), len(channels), height_in=height_in, sharex=True, sharey=True
    )
    for axes in grid.flat:
        axes.axhline(0, color=look.GREY, linewidth=0.6)
        axes.axvline(0, color=look.GREY, linewidth=0.6)
        axes.margins(x=0, y=0.1)
    for top, bottom, channel in zip(grid[0], grid[-1], channels, strict=True):
        top.set_title(channel)
        bottom.set_xlabel("Time after the event (ms)")
    for axes, label in zip(grid[:, 0], labels, strict=True):
        axes.set_ylabel(label)
    return figure, grid


def _band(axes: Axes, mean: Average, row: int, colour: str, label: str) -> None:
    times_ms, wave_uv = 1e3 * mean.times_s, mean.mean_uv[row]
    reach_uv = stats.t.ppf(0.975, mean.trials - 1) * mean.error_uv[row]
    axes.fill_between(
        times_ms, wave_uv - reach_uv, wave_uv + reach_uv, color=colour, alpha=0.15, linewidth=0
    )
    axes.plot(times_ms, wave_uv, color=colour, label=label)


def _finish(figure: Figure, axes: Axes, caption: str) -> Picture:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return Picture(figure, caption)


def _sections(responses: list[Response], rows: dict[str, int]) -> Picture:
    figure, grid = _grid(["µV"], list(rows), 2.9)
    for axes, row in zip(grid[0], rows.values(), strict=True):
        outermost: dict[str, Peak] = {}
        for number, response in enumerate(responses):
            colour = look.series_colour(number)
            label = f"{look.section(response.section)} ({response.flash.trials} trials)"
            _band(axes, response.flash, row, colour, label)
            for name, peak in response.peaks[row].items():
                if not math.isnan(peak.latency_ms):
                    axes.plot(*peak, "o", color=colour, markersize=3.5)
                    rivals = peak, outermost.get(name, peak)
                    outermost[name] = max(rivals, key=lambda rival: abs(rival.amplitude_uv))
        for name, peak in outermost.items():
            offset = (0, -13 if name[0] == "N" else 6)
            axes.annotate(name, peak, offset, textcoords="offset points", ha="center", fontsize=9)
    caption = (
        "The averaged response in each section, with its 95 % band and its peaks. Positive is up."
    )
    return _finish(figure, grid[0, 0], caption)


def _control(whole: Response, control: Response, rows: dict[str, int]) -> Picture:
    figure, grid = _grid(["µV"], list(rows), 3.0)
    for axes, row in zip(grid[0], rows.values(), strict=True):
        for response, colour, name in ((whole, look.INK, "Light"), (control, look.GREY, "Covered")):
            label = (
                f"{name}{', less shams' if response.sham else ''} ({response.flash.trials} trials)"
            )
            _band(axes, response.difference or response.flash, row, colour, label)
    caption = "The control. What remains with the light covered is sound, crosstalk or the trigger."
    return _finish(figure, grid[0, 0], caption)


def _halves(responses: list[Response], rows: dict[str, int]) -> Picture:
    labels = [f"{look.section(response.section)}\nµV" for response in responses]
    figure, grid = _grid(labels, list(rows), 1.2 + 1.3 * len(responses))
    for line, response in zip(grid, responses, strict=True):
        mean = response.flash
        for axes, row in zip(line, rows.values(), strict=True):
            axes.plot(1e3 * mean.times_s, mean.odd_uv[row], color=look.INK, label="Odd trials")
            axes.plot(1e3 * mean.times_s, mean.even_uv[row], color=look.GREY, label="Even trials")
            axes.text(
                1,
                1,
                f"r = {mean.agreement[row]:.2f}",
                transform=axes.transAxes,
                ha="right",
                va="top",
                fontsize=9,
            )
    return _finish(
        figure, grid[0, 0], "Odd against even trials. A real response is the same in both."
    )


def _shams(responses: list[Response], rows: dict[str, int]) -> Picture:
    labels = [f"{look.section(response.section)}\nµV" for response in responses]
    figure, grid = _grid(labels, list(rows), 1.2 + 1.3 * len(responses))
    for line, response in zip(grid, responses, strict=True):
        for axes, row in zip(line, rows.values(), strict=True):
            flash, sham, difference = response.conditions.values()
            axes.plot(1e3 * flash.times_s, flash.mean_uv[row], color=look.INK, label="Flash")
            axes.plot(1e3 * sham.times_s, sham.mean_uv[row], color=look.GREY, label="Sham")
            _band(axes, difference, row, look.series_colour(1), "Flash minus sham")
    caption = (
        "Flash, sham and their difference. A sham has the same trigger but no light, so it shows"
    )
    return _finish(figure, grid[0, 0], f"{caption} what the trigger alone leaves in an average.")
