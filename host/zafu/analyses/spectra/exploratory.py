"""Frontal alpha asymmetry, and bands that are set by the person's own alpha frequency."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from zafu.analyses.spectra import Spectrum
from zafu.analyses.spectra.core import WINDOW_S, Windows
from zafu.analyses.tidy import tidy
from zafu.analyses.tracks import Track
from zafu.numerics.windows import FloatArray
from zafu.signals.prepare import Prepared

PAIRS = (("F4", "F3"), ("F8", "F7"), ("AF4", "AF3"), ("AF8", "AF7"), ("Fp2", "Fp1"))
"""Right and left, the usual pair first."""
ASYMMETRY_LEAST_S = 30
OWN_BANDS_HZ = {"theta": (-6.0, -4.0), "lower alpha": (-4.0, 0.0), "upper alpha": (0.0, 2.0)}
"""From the alpha frequency, after Klimesch 1999."""
_LOWEST_HZ = 1.0


def asymmetry_tracks(eeg: Prepared, alpha_hz: tuple[float, float]) -> Iterator[tuple[str, Track]]:
    """Yield ln(right) - ln(left) of alpha power, for each pair that the montage has."""
    windows, names = Windows(eeg), np.array(eeg.channels)
    for right, left in PAIRS:
        if {right, left} <= set(eeg.channels):
            sides = [windows.power_uv2(names == name, alpha_hz) for name in (right, left)]
            name = f"Frontal alpha asymmetry, {right} over {left}"
            track = Track(
                name,
                "ln",
                windows.times_s,
                np.transpose(sides),
                estimate=_asymmetry,
                noun="the right-left balance of frontal alpha",
            )
            yield f"{right}-{left}", track


def _asymmetry(powers_uv2: FloatArray) -> float:
    right_uv2, left_uv2 = powers_uv2.mean(axis=0)
    if len(powers_uv2) * WINDOW_S < ASYMMETRY_LEAST_S or not min(right_uv2, left_uv2) > 0:
        return np.nan
    return float(np.log(right_uv2 / left_uv2))


def own_band_table(
    spectra: dict[str, Spectrum], channels: Sequence[str], alpha_hz: float
) -> pd.DataFrame:
    """Return the power in each of the person's bands. They are the same in every section."""
    edges_hz = (alpha_hz + np.array(list(OWN_BANDS_HZ.values()))).clip(_LOWEST_HZ)
    power_uv2 = [[each.band_power_uv2(*edges) for edges in edges_hz] for each in spectra.values()]
    return tidy(
        {"section": spectra, "channel": channels, "band": OWN_BANDS_HZ},
        low_hz=edges_hz[:, 0],
        high_hz=edges_hz[:, 1],
        power_uv2=np.swapaxes(power_uv2, 1, 2),
    )
