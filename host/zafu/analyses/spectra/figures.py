"""The spectra, the bands over time, and their maps."""

from collections.abc import Iterator

import numpy as np

from zafu.analyses.result import Result
from zafu.analyses.spectra import Spectrum
from zafu.analyses.spectra.measure import Details, Settings
from zafu.drawing import charts, look, scalp
from zafu.drawing.pictures import Picture
from zafu.files.names import preferred_channels
from zafu.numerics import montage
from zafu.numerics.windows import FloatArray, finite_mean
from zafu.signals.prepare import Outline

_SHOWN_HZ = (1.0, 40.0)
_MOST_MAPS = 5


def draw(result: Result[Details]) -> Iterator[Picture]:
    drawn = result.details
    yield _spectra_picture(drawn.eeg, drawn.sections)
    if len(drawn.frames) > 2:
        yield _time_picture(drawn.eeg, drawn.frames, result.settings)
    if montage.can_map(drawn.eeg.positions_m):
        yield from _maps(drawn.eeg, drawn.whole, drawn.sections, result.settings)


def _decibels(power: FloatArray) -> FloatArray:
    return 10 * np.log10(np.where(power > 0, power, np.nan))


def _spectra_picture(eeg: Outline, spectra: dict[str, Spectrum]) -> Picture:
    shown = preferred_channels(eeg.channels, ["Fz", "Cz", "Oz"])
    figure, grid = look.new_figure(1, len(shown), height_in=2.6, sharey=True)
    for axes, channel in zip(grid[0], shown, strict=True):
        for name, spectrum in spectra.items():
            inside = (spectrum.hz >= _SHOWN_HZ[0]) & (spectrum.hz <= _SHOWN_HZ[1])
            density = spectrum.density[eeg.channels.index(channel), inside]
            axes.plot(spectrum.hz[inside], _decibels(density), label=name)
        axes.set(title=channel, xlabel="Frequency (Hz)")
    grid[0, 0].set_ylabel("Power (dB)")
    if len(spectra) > 1:
        grid[0, -1].legend(grid[0, -1].lines, list(map(look.section, spectra)))
    return Picture(figure, "How the EEG's power is spread over frequency, in each section.")


def _time_picture(eeg: Outline, frames: dict[float, Spectrum], settings: Settings) -> Picture:
    bands, frame_s = settings.bands_hz, settings.step_s
    places = (np.array(list(frames)) // frame_s).astype(int)
    curves = np.full((2, len(bands), places[-1] + 1), np.nan)
    for place, each in zip(places, frames.values(), strict=True):
        coherence = np.array([each.mean_coherence(band) for band in bands])
        for row, values in enumerate((100 * each.band_powers(bands)[1], coherence)):
            curves[row, :, place] = finite_mean(values, axis=1)
    labels = ["Share of power (%)", "Coherence"][: min(len(eeg.channels), 2)]
    figure, grid = look.new_figure(len(labels), height_in=0.8 + 1.6 * len(labels))
    for axes, label, values in zip(grid[:, 0], labels, curves, strict=False):
        unit_s = charts.time_axis(axes, eeg, sections=axes is grid[0, 0])
        times = (np.arange(places[-1] + 1) + 0.5) * frame_s / unit_s
        for band, curve in zip(bands, values, strict=True):
            axes.plot(times, curve, ".-", markersize=2, color=look.RHYTHM_COLOURS.get(band))
        axes.set(ylabel=label, ylim=(0, 1.1 * axes.get_ylim()[1]))
    figure.legend(grid[0, 0].lines[-len(bands) :], bands, loc="outside right center")
    return Picture(figure, f"Each band in steps of {frame_s:g} s, averaged over the electrodes.")


def _maps(
    eeg: Outline, whole: Spectrum, spectra: dict[str, Spectrum], settings: Settings
) -> list[Picture]:
    bands, positions_m = settings.bands_hz, eeg.positions_m
    band = settings.map_band if settings.map_band in bands else next(iter(bands))
    names = look.spread(np.array(list(spectra)), _MOST_MAPS).tolist()
    power = np.array([spectra[name].band_power_uv2(*bands[band]) for name in names])
    coherence = np.array([spectra[name].mean_coherence(band) for name in names])
    titles = list(map(look.section, names))
    shares = 100 * whole.band_powers(bands)[1]
    return [
        Picture(
            scalp.map_figure(shares, positions_m, list(bands), "Share (%)"),
            "Each band's share of the power, over all sections.",
        ),
        Picture(
            scalp.map_figure(power, positions_m, titles, "µV²", limits=(0, power.max())),
            f"Power in the {band} band, by section.",
        ),
        Picture(
            scalp.map_figure(coherence, positions_m, titles, "Coherence"),
            f"Each electrode's mean coherence with the others in the {band} band, by section.",
        ),
    ]
