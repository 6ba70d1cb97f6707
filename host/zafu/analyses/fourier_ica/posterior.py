"""The posterior alpha component: choosing it, sizing it, and following it around events."""

from dataclasses import dataclass

import numpy as np

from zafu.analyses.fourier_ica.model import Spectra
from zafu.analyses.fourier_ica.solver import ComplexArray
from zafu.numerics import montage
from zafu.numerics.windows import FloatArray, finite_mean

ALPHA_HZ = (7.0, 13.0)
_LEAST_WEIGHT = 0.3
_LEAST_SHARE = 0.5


def posterior_weights(positions_m: FloatArray) -> FloatArray:
    """Return the map's template: 1 near Oz and POz, and 0 far away or where nothing is known."""
    if not montage.placed(positions_m).any():
        return np.zeros(len(positions_m))
    x, y = montage.flattened(positions_m).T
    return np.nan_to_num(np.exp(-0.5 * ((x / 0.45) ** 2 + (np.maximum(y + 0.7, 0) / 0.25) ** 2)))


def posterior_alpha(mixing: ComplexArray, sources: Spectra, positions_m: FloatArray) -> int | None:
    """Return the component that puts most alpha on the back of the head, if any qualifies.

    It must be strongest there, peak in the alpha band and have half its power in it. The choice
    uses the mean over all windows, so it is blind to conditions.
    """
    weights, maps = posterior_weights(positions_m), np.abs(mixing) ** 2
    density = sources.mean_density
    inside = (sources.hz >= ALPHA_HZ[0]) & (sources.hz <= ALPHA_HZ[1])
    alpha = density[:, inside].sum(axis=1)
    fits = (weights[maps.argmax(axis=0)] > _LEAST_WEIGHT) & inside[density.argmax(axis=1)]
    fits &= alpha > _LEAST_SHARE * density.sum(axis=1)
    return int((fits * alpha * (weights @ maps)).argmax()) if fits.any() else None


def peak_and_area(hz: FloatArray, density: FloatArray) -> tuple[float, float, float]:
    """Return the frequency and height of a spectrum's top from 7 to 13 Hz, and its area there."""
    inside = (hz >= ALPHA_HZ[0]) & (hz <= ALPHA_HZ[1])
    top = density[inside].argmax()
    return hz[inside][top], density[inside][top], density[inside].sum() * (hz[1] - hz[0])


@dataclass(frozen=True)
class AroundEvents:
    """A component's amplitude, events by times. It is NaN where a window was left out."""

    times_s: FloatArray
    amplitudes: FloatArray
    dropped: int

    @property
    def mean(self) -> FloatArray:
        return finite_mean(self.amplitudes, 0)


def alpha_around(
    sources: Spectra,
    component: int,
    events_s: FloatArray,
    *,
    span_s: tuple[float, float] = (-10.0, 5.0),
    width_hz: float = 3.0,
) -> AroundEvents:
    """Follow the amplitude near the component's own peak around each event.

    An event is dropped if its span holds another, passes an end, or is a fifth left out.
    """
    sizes = np.abs(sources.values[component])
    peak_hz = peak_and_area(sources.hz, (sizes**2).mean(axis=0))[0]
    hop = sources.length // 2
    track = np.full(sources.starts[-1] // hop + 1, np.nan)
    track[sources.starts // hop] = sizes[:, abs(sources.hz - peak_hz) <= width_hz / 2].mean(axis=1)
    grid_s = (np.arange(len(track)) + 1) * hop / sources.rate_hz
    times_s = np.arange(span_s[0], span_s[1] + 0.25, 0.5)
    events_s = np.sort(events_s)
    apart_s = np.diff(events_s, prepend=-np.inf, append=np.inf)
    clear = (apart_s[:-1] > -span_s[0]) & (apart_s[1:] > span_s[1])
    clear &= (events_s + span_s[0] >= 0) & (events_s + span_s[1] <= grid_s[-1])
    amplitudes = np.interp(events_s[clear, None] + times_s, grid_s, track)
    amplitudes = amplitudes[np.isnan(amplitudes).mean(axis=1) < 0.2]
    return AroundEvents(times_s, amplitudes, len(events_s) - len(amplitudes))
