"""The EEG before each answer to the thought probes."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from zafu.analyses.probes import FOCUSED, WANDERING
from zafu.analyses.probes.measure import BANDS, Details
from zafu.analyses.result import Result
from zafu.drawing import look, scalp
from zafu.drawing.pictures import Picture
from zafu.numerics import montage


def draw(result: Result[Details]) -> Iterator[Picture]:
    eeg = result.details.eeg
    yield Picture(_by_answer(result), "The power before each probe, and the spectra at the back.")
    if montage.can_map(eeg.positions_m):
        maps = result.channels["difference_db"].to_numpy().reshape(len(BANDS), -1)
        label = "Wandering minus focused (dB)"
        figure = scalp.map_figure(maps, eeg.positions_m, BANDS, label, signed=True)
        yield Picture(figure, "Where the two answers differed. These maps are not tested.")


def _by_answer(result: Result[Details]) -> Figure:
    details, used = result.details, result.probes[result.probes["used"]]
    figure, grid = look.new_figure(2, 2, height_in=4.8)
    *panels, spectra = grid.flat
    unit_s, unit = look.time_unit(details.eeg.duration_s)
    shown = (details.hz >= 2) & (details.hz <= 30)
    for index, (answer, marker) in enumerate(((FOCUSED, "o"), (WANDERING, "^"))):
        chosen, colour = (used["answer"] == answer).to_numpy(), look.series_colour(index)
        for axes, band in zip(panels, BANDS, strict=True):
            times = used["time_s"][chosen] / unit_s
            axes.plot(times, used[f"{band}_uv2"][chosen], marker, color=colour)
        typical = np.exp(np.log(details.density[chosen][:, shown] + 1e-12).mean(axis=0))
        label = f"{answer} ({chosen.sum()})"
        spectra.semilogy(details.hz[shown], typical, color=colour, label=label)
    for axes, band in zip(panels, BANDS, strict=True):
        axes.set(title=details.measures[band].capitalize(), xlabel=unit, ylabel="Power (µV²)")
        axes.set_ylim(0, 1.1 * used[f"{band}_uv2"].max() or 1)
    spectra.set(title="Spectrum", xlabel="Frequency (Hz)", ylabel="µV²/Hz")
    spectra.yaxis.set_major_formatter("{x:g}")
    spectra.yaxis.set_minor_formatter(NullFormatter())
    spectra.legend()
    return figure
