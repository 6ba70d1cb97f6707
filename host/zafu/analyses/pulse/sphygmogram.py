"""The averaged beat and its four indices (Liu 2007, 2)."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from zafu.analyses.pulse import points
from zafu.analyses.pulse.beats import GOOD_QUALITY, analyse
from zafu.analyses.pulse.positions import height_at
from zafu.analyses.pulse.systole import find_systole
from zafu.analyses.pulse.trace import as_samples
from zafu.errors import UnsuitableError
from zafu.numerics.windows import BoolArray, FloatArray

INDICES = ("h1_t1", "h3_h1", "h4_h1", "h5_h1")
POINTS = ("V1", "P", "T", "V3", "D")
UNSTEADY = 0.05
"""An error of the augmentation beyond which the beats do not agree."""
# These are Zafu's own, set on the planted and real pulses of `make bench ONLY=pulse`.
_MOST_GROUPS = 12  # of beats, which the jackknife leaves out in turn
_LEAD_S, _LENGTH = 0.4, 1.2  # what is averaged: seconds before an upstroke, and periods after it
_WHOLE = 0.8  # of a period, which must be recorded after an upstroke
_RIPPLE_LEAD_S, _RIPPLE_LENGTH = 0.1, 0.7  # likewise, where a knock is looked for
_RIPPLE_SMOOTHING_S = (0.008, 0.04)
_KNOCK, _LEAST_KNOCK = 2.5, 0.01  # times the usual beat's ripple, and of the pulse's height
_UNDERSHOOT = 0.1  # of the pulse's height


@dataclass(frozen=True)
class Sphygmogram:
    """The averaged beat. Times and heights are measured from its foot, in the signal's unit."""

    times_s: FloatArray
    wave: FloatArray
    points_s: dict[str, float]
    """By the names in ``POINTS``; NaN for an absent one."""
    heights: dict[str, float]
    shoulder: bool
    beats: int
    rate_bpm: float
    augmentation: float = math.nan
    """The late systolic wave's height over the early one's. It has no jump where T fades.

    NaN if the pulse is below its foot by then."""
    augmentation_error: float = math.nan
    """Its standard error, from leaving out some beats at a time."""
    late_s: float = math.nan
    late_distinct: bool = False

    @property
    def undershoots(self) -> bool:
        """Whether the notch lies well below the foot, as a sensor's high-pass filter makes it."""
        return self.heights["V3"] < -_UNDERSHOOT * self.heights["P"]

    @property
    def indices(self) -> dict[str, float]:
        """h1/t1 in units a second, and the three ratios. Without T, h3 is 0; without a rise, h5."""
        h1, h3, h4, crest = (self.heights[name] for name in POINTS[1:])
        h3 = 0.0 if math.isnan(h3) else h3
        h5 = 0.0 if self.shoulder else crest - h4
        return dict(zip(INDICES, (h1 / self.points_s["P"], h3 / h1, h4 / h1, h5 / h1), strict=True))


def sphygmogram(signal: ArrayLike, rate_hz: float) -> Sphygmogram:
    """Remove the drift, average the good beats on their upstrokes, and find the points."""
    analysis = analyse(as_samples(signal, rate_hz), rate_hz)
    if analysis is None or not (analysis.beats.quality >= GOOD_QUALITY).any():
        raise UnsuitableError("There is no clean beat to average. Check the pulse sensor.")
    trace, beats = analysis.trace, analysis.beats
    rate_hz = trace.rate_hz
    steepest = (beats.upstroke_s - trace.start_s) * rate_hz
    period = float(np.median(np.diff(steepest))) if len(beats) > 1 else math.nan
    length = analysis.period
    good = beats.quality >= GOOD_QUALITY
    whole = good & (steepest + _WHOLE * length < len(trace.values))
    steepest = steepest[whole if whole.any() else good]

    lead = round(_LEAD_S * rate_hz)
    places = steepest[:, None] + np.arange(-lead, round(_LENGTH * length))
    level = trace.values - analysis.drift
    each = ndimage.map_coordinates(level, [places], mode="nearest")
    judged = slice(lead - round(_RIPPLE_LEAD_S * rate_hz), lead + round(_RIPPLE_LENGTH * length))
    calm = _unknocked(each[:, judged], rate_hz)
    each, places, steepest = each[calm], places[calm], steepest[calm]
    mean = each.mean(axis=0)
    drift = height_at(analysis.drift, places).mean(axis=0)
    # Averaging lowers the noise, so the mean beat needs less smoothing than a single one.
    averaged = dataclasses.replace(
        trace, values=mean + drift, noise_density=trace.noise_density / len(steepest)
    )
    cutoff_hz = averaged.cutoff_hz(analysis.upstroke_slope, length)
    wave = averaged.smoothed(cutoff_hz) - drift
    two = np.array([lead, lead + length])  # the next upstroke ends the search
    placed = points.locate(wave, drift, two, np.full(2, length), averaged, cutoff_hz)
    five = np.array([placed.onset, placed.peak, placed.tidal, placed.notch, placed.dicrotic])[:, 0]
    if not five[0] < five[1]:
        raise UnsuitableError("The averaged beat has no foot and peak. Check the pulse sensor.")
    systole = find_systole(wave, lead, length, rate_hz)
    if systole.early < five[1] - points.DISTINCT_S * rate_hz:  # the top is the late wave
        five[1:3] = systole.early, five[1]
    heights = height_at(wave, five)

    def augmentation(beats: FloatArray) -> float:
        mean = dataclasses.replace(averaged, values=beats.mean(axis=0) + drift)
        wave = mean.smoothed(cutoff_hz) - drift
        marks = [five[0], *find_systole(wave, lead, length, rate_hz)[:2]]
        foot, early, late = height_at(wave, np.array(marks))
        return float((late - foot) / (early - foot))

    groups = np.arange(len(each)) % _MOST_GROUPS
    without = [augmentation(each[groups != n]) for n in np.unique(groups) if len(each) > 2]
    late_over_early = augmentation(each)
    times_s = (np.arange(len(wave)) - five[0]) / rate_hz
    shown = (times_s > -0.05) & (times_s < length / rate_hz)
    return Sphygmogram(
        times_s=times_s[shown],
        wave=wave[shown] - heights[0],
        points_s=dict(zip(POINTS, ((five - five[0]) / rate_hz).tolist(), strict=True)),
        heights=dict(zip(POINTS, (heights - heights[0]).tolist(), strict=True)),
        shoulder=bool(placed.shoulder[0]),
        beats=len(steepest),
        rate_bpm=60 * rate_hz / period,
        augmentation=late_over_early if late_over_early > 0 else math.nan,
        augmentation_error=math.sqrt((len(without) - 1) * np.var(without)) if without else math.nan,
        late_s=(systole.late - five[0]) / rate_hz,
        late_distinct=systole.distinct,
    )


def _unknocked(beats: FloatArray, rate_hz: float) -> BoolArray:
    """Return the beats with no more ripple than the rest. A knock would pass for a late wave."""
    if len(beats) < 4:
        return np.ones(len(beats), bool)
    usual = np.median(beats, axis=0)
    quick, slow = (
        ndimage.gaussian_filter1d(beats - usual, s * rate_hz) for s in _RIPPLE_SMOOTHING_S
    )
    ripple = (quick - slow).std(axis=1)
    return ripple <= max(_KNOCK * np.median(ripple), _LEAST_KNOCK * np.ptp(usual))


def change_percent(before: float, after: float) -> float:
    """Return an index's change. From zero it is 0 % if the wave stays absent, or else 100 %."""
    if before == 0 and not math.isnan(after):
        return 0.0 if after == 0 else 100.0
    return 100 * (after - before) / abs(before) if before else math.nan
