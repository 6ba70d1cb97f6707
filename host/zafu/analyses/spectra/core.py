"""The core measures of the spectrum, in windows of 2 s."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from zafu.analyses.core import CoreMeasure
from zafu.analyses.explaining import BLINKS, DROWSINESS, LEFT_OUT_TIME, MUSCLE
from zafu.analyses.spectra import band_powers_uv2, periodograms
from zafu.analyses.spectra.aperiodic import FIT_HZ, fit_aperiodic, peak_frequency_hz
from zafu.analyses.spectra.places import band_channels, frontal_midline
from zafu.analyses.tracks import HURST, Track
from zafu.numerics import montage
from zafu.numerics.windows import BoolArray, FloatArray, all_usable
from zafu.signals.prepare import Prepared

WINDOW_S = 2
# In real rests these two wander more than the other measures do; beta follows the muscles' tone.
_BETA_HURST, _FREQUENCY_HURST = 0.9, 0.95
_USABLE_BANDWIDTH = 0.4  # of the file's sampling rate; an anti-alias filter bends what lies above

POSTERIOR_ALPHA = CoreMeasure(
    "posterior alpha power",
    "µV²",
    "The strength of the 8-13 Hz rhythm at the back of the head. It rises when the eyes close,"
    " and falls with visual attention and mental effort.",
    "spectra",
    "decibels",
    {DROWSINESS: "down", LEFT_OUT_TIME: "either way"},
)
FRONTAL_ALPHA = CoreMeasure(
    "frontal alpha power",
    "µV²",
    "The strength of the 8-13 Hz rhythm at the front of the head.",
    "spectra",
    "decibels",
    {BLINKS: "up", DROWSINESS: "down", LEFT_OUT_TIME: "either way"},
)
OVERALL_ALPHA = CoreMeasure(
    "overall alpha power",
    "µV²",
    "The strength of the 8-13 Hz rhythm over all electrodes, where none is known to lie at the"
    " front or the back.",
    "spectra",
    "decibels",
    FRONTAL_ALPHA.pushed_by,
    study_twins=("alpha power (dB)",),
)
MIDLINE_THETA = CoreMeasure(
    "frontal midline theta power",
    "µV²",
    "The strength of the 4-8 Hz rhythm above the forehead. It goes with sustained attention, and"
    " also with drowsiness.",
    "spectra",
    "decibels",
    {BLINKS: "up", DROWSINESS: "up", LEFT_OUT_TIME: "either way"},
)
BETA = CoreMeasure(
    "beta power",
    "µV²",
    "The strength of fast, 13-30 Hz activity over all electrodes.",
    "spectra",
    "decibels",
    {MUSCLE: "up", LEFT_OUT_TIME: "either way"},
    study_twins=("beta power (dB)",),
)
ALPHA_FREQUENCY = CoreMeasure(
    "alpha frequency",
    "Hz",
    "How fast the alpha rhythm is, at the back of the head.",
    "spectra",
    pushed_by={DROWSINESS: "down", LEFT_OUT_TIME: "either way"},
)
EXPONENT = CoreMeasure(
    "aperiodic exponent",
    "",
    "How steeply the EEG's power falls from slow to fast waves, once its rhythms are set aside.",
    "spectra",
    pushed_by={BLINKS: "up", MUSCLE: "down", DROWSINESS: "up", LEFT_OUT_TIME: "either way"},
)
CORE_MEASURES = (
    POSTERIOR_ALPHA,
    FRONTAL_ALPHA,
    OVERALL_ALPHA,
    MIDLINE_THETA,
    BETA,
    ALPHA_FREQUENCY,
    EXPONENT,
)


@dataclass(frozen=True)
class Windows:
    """The EEG in consecutive windows. One that touches a bad span has NaN for every value."""

    eeg: Prepared

    @property
    def times_s(self) -> FloatArray:
        return (np.arange(len(self.eeg.usable) // self._length) + 0.5) * WINDOW_S

    def power_uv2(self, channels: BoolArray, band_hz: tuple[float, float]) -> FloatArray:
        power = band_powers_uv2(self._rows(channels), self.eeg.rate_hz, WINDOW_S, [band_hz])[0]
        return np.where(self._usable, power, np.nan)

    def spectra(self, channels: BoolArray, highest_hz: float) -> tuple[FloatArray, FloatArray]:
        band_hz = FIT_HZ[0], highest_hz
        hz, density = periodograms(self._rows(channels), self.eeg.rate_hz, WINDOW_S, band_hz)
        density[~self._usable] = np.nan
        return hz, density

    @property
    def _length(self) -> int:
        return round(WINDOW_S * self.eeg.rate_hz)

    @property
    def _usable(self) -> BoolArray:
        starts = np.arange(len(self.times_s)) * self._length
        return all_usable(self.eeg.usable, starts, self._length)

    def _rows(self, channels: BoolArray) -> list[FloatArray]:
        return [self.eeg.eeg_uv[row] for row in np.flatnonzero(channels)]


def power_tracks(eeg: Prepared, bands_hz: Mapping[str, tuple[float, float]]) -> Iterator[Track]:
    """Yield the core powers in decibels that the montage allows, and each main band in µV²."""
    windows, regions = Windows(eeg), montage.front_to_back(eeg.positions_m)
    everywhere = np.ones(len(eeg.channels), bool)
    has_regions = (regions["posterior"] | regions["frontal"]).any()
    told_by_band: dict[str, list[tuple[CoreMeasure, BoolArray]]] = {
        "alpha": [
            (POSTERIOR_ALPHA, regions["posterior"]),
            (FRONTAL_ALPHA, regions["frontal"]),
            (OVERALL_ALPHA, everywhere & ~has_regions),
        ],
        "theta": [(MIDLINE_THETA, frontal_midline(eeg.positions_m))],
        "beta": [(BETA, everywhere)],
    }
    for band, candidates in told_by_band.items():
        if band not in bands_hz:
            continue
        present = [(core, channels) for core, channels in candidates if channels.any()]
        for core, channels in present:
            power_uv2 = windows.power_uv2(channels, bands_hz[band])
            decibels = 10 * np.log10(np.where(power_uv2 > 0, power_uv2, np.nan))
            hurst = _BETA_HURST if core is BETA else HURST
            yield Track.of(core, windows.times_s, decibels, hurst=hurst)
        channels, place = band_channels(band, eeg.positions_m)
        yield Track(
            f"{band.capitalize()} power{place}",
            "µV²",
            windows.times_s,
            windows.power_uv2(channels, bands_hz[band]),
            repeats=present[0][0].name if present else "",
        )


def shape_tracks(
    eeg: Prepared, native_rate_hz: float, search_hz: tuple[float, float]
) -> Iterator[Track]:
    """Yield the alpha frequency and the aperiodic exponent, both of a section's mean spectrum."""
    windows, highest_hz = Windows(eeg), min(FIT_HZ[1], _USABLE_BANDWIDTH * native_rate_hz)
    hz, posterior = windows.spectra(band_channels("alpha", eeg.positions_m)[0], highest_hz)
    _, whole_scalp = windows.spectra(np.ones(len(eeg.channels), bool), highest_hz)

    def frequency_hz(spectra: FloatArray) -> float:
        return peak_frequency_hz(hz, spectra.mean(axis=0), len(spectra), search_hz)

    def exponent(spectra: FloatArray) -> float:
        return fit_aperiodic(hz, spectra.mean(axis=0), len(spectra)).exponent

    yield Track.of(
        ALPHA_FREQUENCY, windows.times_s, posterior, estimate=frequency_hz, hurst=_FREQUENCY_HURST
    )
    yield Track.of(EXPONENT, windows.times_s, whole_scalp, estimate=exponent)
