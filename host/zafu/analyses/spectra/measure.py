"""Spectra, band power, the alpha peak and coherence, by section and over time."""

import contextlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from zafu.analyses.result import Result
from zafu.analyses.spectra import BANDS_HZ, Spectrum, core, exploratory, welch_spectrum
from zafu.analyses.spectra.phase_lag import debiased_wpli
from zafu.analyses.tidy import map_notes, tidy, usable_percent
from zafu.errors import UnsuitableError
from zafu.numerics import montage
from zafu.numerics.threads import one_by_one
from zafu.numerics.windows import BoolArray, FloatArray, window_starts
from zafu.settings import require
from zafu.signals.prepare import Outline, Prepared
from zafu.signals.recording import Recording
from zafu.wording import joined


@dataclass(frozen=True)
class Settings:
    """The keywords of ``zafu.spectra``, which ``method.py`` describes."""

    window_s: float = 4.0
    frame_s: float = 30.0
    bands_hz: dict[str, tuple[float, float]] = field(default_factory=BANDS_HZ.copy)
    peak_search_hz: tuple[float, float] = (7.0, 14.0)
    map_band: str = "alpha"

    def __post_init__(self) -> None:
        require(1 <= self.window_s <= 60, "window_s", self.window_s, "1 to 60")
        require(self.frame_s >= 2, "frame_s", self.frame_s, "2 or more")
        require(1 <= len(self.bands_hz) <= 8, "bands_hz", self.bands_hz, "1 to 8 bands")
        for name, edges in {**self.bands_hz, "peak_search_hz": self.peak_search_hz}.items():
            wide = edges[1] - edges[0] >= 1 / self.window_s
            wanted = "two frequencies within 0.3 to 50, at least 1 / window_s apart"
            require(wide and edges[0] >= 0.3 and edges[1] <= 50, name, edges, wanted)

    @property
    def step_s(self) -> float:
        return max(self.frame_s, 2 * self.window_s)


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline
    whole: Spectrum
    sections: dict[str, Spectrum]
    frames: dict[float, Spectrum]


def prepared_for_spectra(recording: Recording, channels: list[str] | None = None) -> Prepared:
    """Return the EEG from which every method takes its spectra, so that they agree."""
    return recording.prepared(rate_hz=200, band_hz=(0.3, 50.0), channels=channels)


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Measure spectra, band power, the alpha peak and coherence, by section and over time."""
    eeg = prepared_for_spectra(recording)
    spectra = _by_section(eeg, settings)
    bands = settings.bands_hz
    if not any(each.density.any() for each in spectra.values()):
        raise UnsuitableError("Every channel is flat.")
    weights = [each.windows for each in spectra.values()]
    density = np.average([each.density for each in spectra.values()], axis=0, weights=weights)
    whole = Spectrum(next(iter(spectra.values())).hz, density, sum(weights), {})
    strongest = list(bands)[whole.band_powers(bands)[0].sum(axis=1).argmax()]
    back = montage.front_to_back(eeg.positions_m)["posterior"]
    back |= not back.any()
    peak_hz = whole.alpha_peak_hz(back, settings.peak_search_hz)
    peaks_hz = {n: each.alpha_peak_hz(back, settings.peak_search_hz) for n, each in spectra.items()}
    frames = _over_time(eeg, settings)

    length = round(settings.window_s * eeg.rate_hz)
    used = len(window_starts(eeg.usable, length, length // 2))
    used_percent = usable_percent(eeg, used, settings.window_s, length // 2 / eeg.rate_hz)
    notes = [
        "Coherence between near electrodes is high even without any coupling, since they share a"
        " reference and see the same sources.",
        *map_notes(eeg.positions_m),
    ]
    if missing := [section.name for section in eeg.sections if section.name not in spectra]:
        notes.append(f"Too little usable signal for a spectrum in: {', '.join(missing)}.")
    where = f"At {joined(list(eeg.channels))}" if len(eeg.channels) < 5 else "Over all electrodes"
    summary = f"{where}, the {strongest} band held the most power, and "
    summary += f"alpha peaked at {peak_hz:.3g} Hz." if peak_hz > 0 else "no alpha peak stood out."
    values = {"strongest_band": strongest, "alpha_peak_hz": peak_hz, "used_percent": used_percent}
    values["alpha_peak_hz_by_section"] = peaks_hz
    result = Result(summary, Details(eeg.outline, whole, spectra, frames), notes, values)
    result.tracks = [
        *core.power_tracks(eeg, bands),
        *core.shape_tracks(eeg, recording.raw.info["sfreq"], settings.peak_search_hz),
    ]
    result.add("band_power", _band_table(eeg, "section", spectra, settings))
    result.add("alpha_peak", _peak_table(eeg, "section", spectra, settings))
    result.add(
        "coherence", _pair_table(eeg, spectra).assign(wpli=_wpli(eeg, spectra, settings, notes))
    )
    result.add("density", _density_table(eeg, spectra))
    if frames:
        for name, table in (("band_power", _band_table), ("alpha_peak", _peak_table)):
            result.add(f"{name}_over_time", table(eeg, "time_s", frames, settings))
    _add_asymmetry(result, eeg, settings)
    _add_own_bands(result, eeg, spectra)
    return result


def _wpli(
    eeg: Prepared, spectra: dict[str, Spectrum], settings: Settings, notes: list[str]
) -> FloatArray:
    """Return the index of each row of the table of pairs."""
    pairs = np.triu_indices(len(eeg.channels), 1)
    found = np.full((len(spectra), len(settings.bands_hz), len(pairs[0])), np.nan)
    for values, name in zip(found, spectra if len(pairs[0]) else (), strict=False):
        try:
            by_band = debiased_wpli(
                eeg.eeg_uv,
                eeg.rate_hz,
                settings.bands_hz,
                _usable_in(eeg, name),
                window_s=settings.window_s,
            )
        except UnsuitableError as reason:
            notes.append(f"{reason} That is lacking in {name}.")
        else:
            values[:] = [matrix[pairs] for matrix in by_band.values()]
    return found.ravel()


def _add_asymmetry(result: Result[Details], eeg: Prepared, settings: Settings) -> None:
    tracks = dict(
        exploratory.asymmetry_tracks(eeg, settings.bands_hz.get("alpha", BANDS_HZ["alpha"]))
    )
    rows = [
        (section, pair, value)
        for pair, track in tracks.items()
        for section, value in track.by_section(eeg.sections).items()
    ]
    if not rows:
        return
    result.tracks.append(next(iter(tracks.values())))
    result.add("asymmetry", pd.DataFrame(rows, columns=["section", "pair", "asymmetry"]))
    if result.asymmetry["asymmetry"].isna().any():
        result.notes.append(
            f"Frontal asymmetry needs {exploratory.ASYMMETRY_LEAST_S} s of usable signal a section."
        )


def _add_own_bands(result: Result[Details], eeg: Prepared, spectra: dict[str, Spectrum]) -> None:
    (track,) = (track for track in result.tracks if track.core is core.ALPHA_FREQUENCY)
    alpha_hz = track.value(track.known)
    if np.isnan(alpha_hz):
        result.notes.append("Without an alpha peak, no bands can be set by the person's own alpha.")
    else:
        result.add("own_bands", exploratory.own_band_table(spectra, eeg.channels, alpha_hz))


def _usable_in(eeg: Prepared, name: str) -> BoolArray:
    return np.any([eeg.usable_in(each) for each in eeg.sections if each.name == name], axis=0)


def _spectrum(
    eeg_uv: FloatArray, rate_hz: float, usable: BoolArray, settings: Settings
) -> Spectrum:
    return welch_spectrum(
        eeg_uv, rate_hz, usable, window_s=settings.window_s, coherence_in=settings.bands_hz
    )


def _by_section(eeg: Prepared, settings: Settings) -> dict[str, Spectrum]:
    spectra = {}
    for name in dict.fromkeys(section.name for section in eeg.sections):
        usable = _usable_in(eeg, name)
        with contextlib.suppress(UnsuitableError):
            spectra[name] = _spectrum(eeg.eeg_uv, eeg.rate_hz, usable, settings)
    if not spectra:
        raise UnsuitableError(f"No section holds {settings.window_s:g} s of unbroken signal.")
    return spectra


def _over_time(eeg: Prepared, settings: Settings) -> dict[float, Spectrum]:
    """Return the spectrum of each whole frame that has one, by the time of its middle."""
    length, frames = round(settings.step_s * eeg.rate_hz), {}

    def measure_frame(first: int) -> None:
        frame = slice(first, first + length)
        with contextlib.suppress(UnsuitableError):
            spectrum = _spectrum(eeg.eeg_uv[:, frame], eeg.rate_hz, eeg.usable[frame], settings)
            frames[(first + length / 2) / eeg.rate_hz] = spectrum

    list(one_by_one(measure_frame, range(0, len(eeg.usable) - length + 1, length)))
    return dict(sorted(frames.items()))


def _band_table(
    eeg: Prepared, key: str, spectra: dict[Any, Spectrum], settings: Settings
) -> pd.DataFrame:
    powers = np.array([each.band_powers(settings.bands_hz) for each in spectra.values()]).swapaxes(
        2, 3
    )
    coherence = [
        [each.mean_coherence(band) for band in settings.bands_hz] for each in spectra.values()
    ]
    return tidy(
        {key: spectra, "channel": eeg.channels, "band": settings.bands_hz},
        power_uv2=powers[:, 0],
        relative=powers[:, 1],
        mean_coherence=np.swapaxes(coherence, 1, 2),
        windows=np.reshape([each.windows for each in spectra.values()], (-1, 1, 1)),
    )


def _peak_table(
    eeg: Prepared, key: str, spectra: dict[Any, Spectrum], settings: Settings
) -> pd.DataFrame:
    peaks_hz = [each.alpha_peaks_hz(settings.peak_search_hz) for each in spectra.values()]
    return tidy({key: spectra, "channel": eeg.channels}, peak_hz=peaks_hz)


def _pair_table(eeg: Prepared, spectra: dict[str, Spectrum]) -> pd.DataFrame:
    bands = next(iter(spectra.values())).coherence
    rows = tidy(
        {"section": spectra, "band": bands, "channel": eeg.channels, "other": eeg.channels},
        coherence=[list(each.coherence.values()) for each in spectra.values()],
    )
    return rows[np.resize(~np.tri(len(eeg.channels), dtype=bool), len(rows))]


def _density_table(eeg: Prepared, spectra: dict[str, Spectrum]) -> pd.DataFrame:
    hz = next(iter(spectra.values())).hz
    kept = (hz > 0) & (hz <= 45)
    return tidy(
        {"section": spectra, "channel": eeg.channels, "hz": hz[kept]},
        density_uv2_per_hz=[each.density[:, kept] for each in spectra.values()],
    )
