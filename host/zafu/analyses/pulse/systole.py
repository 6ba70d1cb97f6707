"""The early and the late systolic wave of an averaged beat, whether peaks or only shoulders.

The thresholds are Zafu's own, set on the planted wrist pulses of the tests.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from zafu.analyses.pulse.positions import TINY
from zafu.analyses.pulse.trace import systole_scale
from zafu.numerics.windows import FloatArray

_SMOOTH_S = 0.012
_SLOWED = 0.5  # of the upstroke's slope, which a mere ripple on it does not reach
_EASED = 0.12  # of the early wave's curvature: where it counts as over
_EASED_AT_A_TURN = 0.6  # likewise, where the curvature already grows again
_LATE_S, _LATE_SPREAD_S, _LATEST_S = 0.175, 0.045, 0.3  # from the steepest moment
_FAINT = 0.03  # of the early wave's curvature


class Systole(NamedTuple):
    """Positions in samples."""

    early: float
    late: float
    distinct: bool
    """False if no late wave shows, and its usual time stands in."""


def find_systole(wave: FloatArray, steepest: int, period: float, rate_hz: float) -> Systole:
    """Find the two waves from the second derivative.

    The early one ends where the upstroke stops rising or stops bending. The late one is the centre
    of the next segment in which the wave bends down again. That is a weighted mean and no choice
    between candidates, so it moves smoothly as a shoulder fades.
    """
    scale = systole_scale(period / rate_hz) * rate_hz
    slope = np.gradient(wave)
    smooth = ndimage.gaussian_filter1d(slope, _SMOOTH_S * min(scale, rate_hz))
    after = slice(steepest, min(steepest + round(_LATEST_S * scale), len(wave)))
    slope, bend, smooth = slope[after], np.gradient(smooth)[after], smooth[after]
    # The bend that ends the upstroke, since in a stiff artery the late wave's can be the stronger.
    slowed = int((smooth < _SLOWED * smooth.max()).argmax())
    knee = int(bend[: slowed + 1].argmin())
    while knee + 1 < len(bend) and bend[knee + 1] < bend[knee]:
        knee += 1
    places = np.arange(len(bend))
    turns = (np.gradient(bend) < 0) & (bend > _EASED_AT_A_TURN * bend[knee])
    eased = (bend > _EASED * bend[knee]) | turns
    over = (places >= slowed) & ((slope <= 0) | (places > knee) & eased)
    early = int(over.argmax()) if over.any() else knee

    rest = bend[max(early, knee) :]
    rim = np.minimum(np.maximum.accumulate(rest), np.maximum.accumulate(rest[::-1])[::-1])
    sharpest = max(-bend[knee], TINY)
    # A ripple in the hollow before the notch is no wave.
    dips = (rim - rest) / sharpest * np.exp(-((rest.clip(0) / sharpest / _EASED) ** 2))
    places = places[len(places) - len(rest) :]
    likely = np.exp(-0.5 * ((places - _LATE_S * scale) / (_LATE_SPREAD_S * scale)) ** 2)
    late = np.average(places, weights=likely * (dips**2 + _FAINT**2))
    return Systole(steepest + early, steepest + late, bool(dips.max() > 2 * _FAINT))
