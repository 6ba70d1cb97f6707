"""Fourier-ICA: the components, posterior alpha by section, and alpha around button presses."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from zafu.analyses.fourier_ica import (
    FourierICA,
    Spectra,
    alpha_around,
    peak_and_area,
    posterior_alpha,
    posterior_weights,
)
from zafu.analyses.fourier_ica.solver import ComplexArray
from zafu.analyses.result import Result
from zafu.analyses.spectra import welch_spectrum
from zafu.analyses.tidy import map_notes, section_masks
from zafu.errors import UnsuitableError
from zafu.files.events import event_times_s
from zafu.numerics.windows import FloatArray, finite_mean
from zafu.settings import require
from zafu.signals.prepare import Outline, Prepared
from zafu.signals.recording import Recording

_RATE_HZ = 125  # so that 2.048 s is 256 samples
_LEAST_WINDOWS = 10
_STEADY = 0.2


@dataclass(frozen=True)
class Settings:
    """The keywords of ``zafu.fourier_ica``, which ``method.py`` describes."""

    components: int = 15
    window_s: float = 2.048
    band_hz: tuple[float, float] = (3.0, 17.0)
    seed: int = 0
    restarts: int = 4
    max_iterations: int = 1500
    event: str = "button"
    event_window_s: float = 1.024
    shown: int = 6

    def __post_init__(self) -> None:
        low_hz, high_hz = self.band_hz
        require(1 <= low_hz <= 7 and 13 <= high_hz <= 45, "band_hz", self.band_hz, "1-7 to 13-45")
        require(1 <= self.shown <= 20, "shown", self.shown, "1 to 20")
        for name in ("window_s", "event_window_s"):
            require(0.5 <= getattr(self, name) <= 10, name, getattr(self, name), "0.5 to 10")
        self.model(self.window_s)

    def model(self, window_s: float, restarts: int | None = None) -> FourierICA:
        return FourierICA(
            self.components,
            window_s,
            self.band_hz,
            self.seed,
            max_iterations=self.max_iterations,
            restarts=restarts or self.restarts,
        )


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline
    mixing: ComplexArray
    hz: FloatArray
    sizes: dict[int, FloatArray]
    """By shown component: frequencies by evenly spaced windows, NaN where left out."""
    chosen: int | None
    curves: dict[str, dict[str, FloatArray]] = field(default_factory=dict)
    """By section and source: the posterior spectrum."""
    presses: FloatArray | None = None
    """Relative alpha, presses by times."""


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Split the EEG into independent rhythms, and follow posterior alpha (Heinilä 2017)."""
    eeg = recording.prepared(rate_hz=_RATE_HZ, band_hz=(0.5, 50.0))
    if len(eeg.channels) < 2:
        raise UnsuitableError("Fourier-ICA needs two channels or more.")
    model = settings.model(settings.window_s)
    sources, chosen = _decomposed(model, eeg)
    density = sources.mean_density
    numbers = np.arange(len(density))
    components = pd.DataFrame(
        {
            "component": numbers + 1,
            "peak_hz": sources.hz[density.argmax(axis=1)] * recording.clock_ratio,
            "peak_channel": [eeg.channels[index] for index in np.abs(model.mixing_).argmax(axis=0)],
            "selected": numbers == chosen,
            "stability": model.stability_,
        }
    )
    shown = sorted(numbers.tolist(), key=lambda index: index != chosen)[: settings.shown]
    fit = model.convergence_
    result = Result(
        f"None of {len(numbers)} independent rhythms was clearly alpha at the back of the head.",
        Details(eeg.outline, model.mixing_, sources.hz, _sizes(eeg, sources, shown), chosen),
        map_notes(eeg.positions_m),
        {"selected": None if chosen is None else chosen + 1, "rank": model.rank_, **vars(fit)},
    )
    result.add("components", components)
    if not fit.converged:
        result.notes.append(
            f"The fit had not settled after {fit.iterations} iterations, as is usual when some"
            " components are plain noise. Their stability shows which ones hold."
        )
    _add_conditions(result, eeg, sources, chosen)
    if chosen is not None:
        row = components.iloc[chosen]
        result.summary = (
            f"Of {len(numbers)} independent rhythms, one was alpha at the back of the head:"
            f" {row.peak_hz:.1f} Hz, strongest at {row.peak_channel}."
        )
        _add_steadiness(result, model, sources, chosen)
        weights = {"channel": eeg.channels, "weight": np.abs(model.mixing_[:, chosen])}
        result.add("chosen", pd.DataFrame(weights).assign(peak_hz=row.peak_hz))
    del sources
    if len(events_s := event_times_s(recording.raw, settings.event)):
        _add_presses(result, eeg, settings, events_s)
    return result


def _decomposed(model: FourierICA, eeg: Prepared) -> tuple[Spectra, int | None]:
    spectra = model.spectra(eeg.eeg_uv, eeg.rate_hz, eeg.usable)
    if len(spectra.starts) < _LEAST_WINDOWS:
        raise UnsuitableError(f"Fourier-ICA needs {_LEAST_WINDOWS} usable windows or more.")
    sources = model.fit(spectra).transform(spectra)
    return sources, posterior_alpha(model.mixing_, sources, eeg.positions_m)


def _add_steadiness(
    result: Result[Details], model: FourierICA, sources: Spectra, chosen: int
) -> None:
    """Say how far the alpha component's size hangs on where the fit started."""

    def area_uv2(mixing: ComplexArray, unmixing: ComplexArray) -> float:
        other = replace(sources, values=np.tensordot(unmixing @ model.mixing_, sources.values, 1))
        index = posterior_alpha(mixing, other, result.details.eeg.positions_m)
        return 0.0 if index is None else peak_and_area(sources.hz, other.mean_density[index])[2]

    areas = [area_uv2(*fit) for fit in [(model.mixing_, model.unmixing_), *model.rivals_]]
    result.values |= {
        "stability": model.stability_[chosen],
        "area_range_uv2": [min(areas), max(areas)],
    }
    if max(areas) - min(areas) > _STEADY * areas[0]:
        result.summary += (
            f" Its size is unsteady: {len(areas)} fits gave {min(areas):.3g} to {max(areas):.3g}"
            " µV², so prefer the plain sensors."
        )


def _sizes(eeg: Prepared, sources: Spectra, shown: list[int]) -> dict[int, FloatArray]:
    hop = sources.length // 2
    sizes = np.full((len(shown), len(sources.hz), len(eeg.usable) // hop), np.nan, np.float32)
    for image, index in zip(sizes, shown, strict=True):
        image[:, sources.starts // hop] = np.abs(sources.values[index]).T
    return dict(zip(shown, sizes, strict=True))


def _add_conditions(
    result: Result[Details], eeg: Prepared, sources: Spectra, chosen: int | None
) -> None:
    """Compare the sections by the component, and by the plain mean over the posterior sensors."""
    back = posterior_weights(eeg.positions_m) > 0.3
    if not back.any():
        result.notes.append("No electrode is known to lie at the back of the head.")
        return
    rows = []
    for name, mask in section_masks(eeg, sources.times_s).items():
        within = np.any([eeg.usable_in(s) for s in eeg.sections if s.name == name], axis=0)
        try:
            window_s = sources.length / eeg.rate_hz
            plain = welch_spectrum(eeg.eeg_uv[back], eeg.rate_hz, within, window_s=window_s)
        except UnsuitableError:
            continue
        curves = {"sensors": np.interp(sources.hz, plain.hz, plain.density.mean(axis=0))}
        if chosen is not None and mask.any():
            curves["component"] = (np.abs(sources.values[chosen, mask]) ** 2).mean(axis=0)
        result.details.curves[name] = curves
        rows += [(name, source, *peak_and_area(sources.hz, curves[source])) for source in curves]
    if not rows:
        return
    table = pd.DataFrame(rows, columns=["section", "source", "peak_hz", "peak", "area"])
    result.add("conditions", table)
    spectra = [
        pd.DataFrame({"section": name, "source": source, "hz": sources.hz, "density": density})
        for name, curves in result.details.curves.items()
        for source, density in curves.items()
    ]
    result.add("spectra", pd.concat(spectra))


def _add_presses(
    result: Result[Details], eeg: Prepared, settings: Settings, events_s: FloatArray
) -> None:
    sources, chosen = _decomposed(settings.model(settings.event_window_s, 1), eeg)
    around = None if chosen is None else alpha_around(sources, chosen, events_s)
    used = len(around.amplitudes) if around else 0
    result.values |= {"presses_used": used, "presses_dropped": len(events_s) - used}
    result.notes.append(
        f"Of {len(events_s)} {settings.event} events, {used} were used and {len(events_s) - used}"
        " dropped. One needs an alpha component, and 10 s before and 5 s after it that are clear."
    )
    if around is None or not used:
        return
    times_s, baseline = around.times_s, np.nanmean(around.mean[around.times_s < -6])
    relative = around.mean / baseline
    early, late = (
        finite_mean(around.amplitudes[:, within], 1)
        for within in (times_s < -6, (times_s >= -5) & (times_s <= -1))
    )
    changes = pd.Series(100 * (late - early) / baseline)
    change, error = changes.mean(), f" (standard error {changes.sem():.0f})" if used > 1 else ""
    result.values["change_before_press_percent"] = change
    size = f"{abs(change):.0f} % {'stronger' if change > 0 else 'weaker'}{error}"
    result.summary += f" Shortly before the {used} presses, it was {size}."
    result.details.presses = around.amplitudes / baseline
    table = pd.DataFrame({"time_s": times_s, "amplitude": around.mean, "relative": relative})
    result.add("presses", table)
