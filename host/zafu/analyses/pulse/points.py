"""Placing the five points of Liu 2007 on smoothed beats. Every position here is in samples.

They are the foot V1, the percussion wave P, the tidal wave T, the notch V3 and the dicrotic wave D.
A threshold that names no source is Zafu's own, set on the planted and real pulses of
``make bench ONLY=pulse``.
"""

from dataclasses import dataclass

import numpy as np

from zafu.analyses.pulse.corners import sharpened
from zafu.analyses.pulse.later_waves import LaterWaves, find_later_waves
from zafu.analyses.pulse.positions import downward_crossings, height_at, highest
from zafu.analyses.pulse.trace import Trace, systole_scale
from zafu.numerics.windows import BoolArray, FloatArray, IntArray

_LONGEST_BEAT = 1.3  # of the usual period, where no next foot ends it
_LEAST_WAVE = 0.004  # of the beat's height
_CLEAR_PROMINENCE = 5  # times the rms of the noise's slope
_CLEAN_HZ = 14.0  # noise that needs a lower cut-off would spoil a fit to unsmoothed samples
_FOOT_FIT, _CREST_FIT = 0.6, 0.8  # of the way to the next point, which that fit covers
_EDGE_S = 0.02  # a point this near the signal's start, or the next beat, may belong beyond it

_LONGEST_RISE_S = 0.25
_LEVEL_SLOPE = 0.06  # of the upstroke's slope
_ABOVE_LEAST_SLOPE = 0.03  # likewise, for a beat that rides on a rising line
_LONGEST_TOE_S = 0.025  # from the foot to where the wave steepens

_LATEST_TOP = 0.95  # of the notch's expected delay
_TWIN_HEIGHT, _TWIN_SAG = 0.75, 0.03  # of the beat's height: a first summit, and the dip after it
_SHOULDER_HEIGHT = 0.45  # of the beat's height
_SHOULDER_SLOPE, _SHOULDER_PROMINENCE = 0.5, 0.02  # of the upstroke's slope; a ripple does less
DISTINCT_S = 0.03
"""Two summits that are any closer are one."""

_NOTCH_S = 0.35  # Liu 2007: V3 lies about 0.35 s after V1
_NOTCH_SPREAD = 0.25  # the standard deviation of that delay's logarithm
_MOST_LATENESS = 0.3  # in that logarithm; twice as much for a wave that really rises
_NOTCH_WINDOW = (0.8, 1.25)  # of the expected delay, where no wave shows the notch
_NOTCH_MARGIN_S = 0.04  # from the top, and from the next foot
_HIGHEST_NOTCH, _DEEP_NOTCH = 0.9, 0.2  # of the beat's height, above and below the foot

_LEAST_TIDAL = 0.012  # of the beat's height
_TIDAL_LEAD_S = 0.015  # before the notch


@dataclass(frozen=True)
class Points:
    """One value for each beat; NaN where the point is absent."""

    onset: FloatArray
    peak: FloatArray
    tidal: FloatArray
    notch: FloatArray
    dicrotic: FloatArray
    shoulder: BoolArray
    """The wave only flattens at the notch, and does not rise again."""


@dataclass(frozen=True)
class Outline:
    """A smoothed pulse, with what each of its beats shows at first sight."""

    wave: FloatArray
    slope: FloatArray
    rate_hz: float
    steepest: FloatArray
    foot: FloatArray
    start: FloatArray
    """The foot or, where that is cut off, the first sample."""
    end: FloatArray
    notch_delay: FloatArray
    """As expected at this heart rate."""
    top: FloatArray
    """The highest point before the notch: P, or a tidal wave that overtops it."""
    height: FloatArray
    waves: LaterWaves
    clear_prominence: float
    """The least prominence of a later wave that noise cannot explain."""

    def above_foot(self, places: FloatArray, beats: IntArray | slice = slice(None)) -> FloatArray:
        """Return the heights of these places, each over the foot of its own beat."""
        return height_at(self.wave, places) - height_at(self.wave, self.start)[beats]

    @property
    def visible(self) -> BoolArray:
        """Which later waves are high enough to count."""
        waves, beat = self.waves, self.waves.beat
        follows = waves.steepest > self.steepest[beat]
        return follows & (waves.amplitude > _LEAST_WAVE * self.height[beat])

    @property
    def holds_notch(self) -> BoolArray:
        """Which beats are recorded for long enough to show a notch."""
        return self.start + _NOTCH_WINDOW[1] * self.notch_delay < len(self.wave)

    def on_the_fall(self, summit: FloatArray) -> BoolArray:
        """Return which later waves lie between their beat's last summit and its end."""
        waves, beat = self.waves, self.waves.beat
        in_time = waves.steepest < self.end[beat] - _EDGE_S * self.rate_hz
        return self.visible & (waves.valley > summit[beat]) & in_time


def locate(
    wave: FloatArray,
    drift: FloatArray,
    steepest: FloatArray,
    periods: FloatArray,
    trace: Trace,
    cutoff_hz: float,
) -> Points:
    """Find the points of the beats of a smoothed ``wave`` from which ``drift`` has been taken."""
    beats = outline(wave, drift, steepest, periods, trace, cutoff_hz)
    peak, overtopped = percussion_waves(beats)
    summit = np.where(overtopped, beats.top, peak)
    dicrotic = dicrotic_waves(beats, summit)
    notch = notches(beats, summit, dicrotic)
    tidal = np.where(overtopped, beats.top, tidal_waves(beats, summit, notch))
    peak[peak > len(wave) - DISTINCT_S * trace.rate_hz] = np.nan  # it may still be rising
    shoulder = ~np.r_[beats.waves.rises, False][dicrotic] & np.isfinite(notch)
    foot, crest = beats.foot, np.r_[beats.waves.crest, np.nan][dicrotic]
    if cutoff_hz >= _CLEAN_HZ:
        unsmoothed = trace.values - drift
        foot = sharpened(unsmoothed, foot, peak, _FOOT_FIT)
        crest = sharpened(unsmoothed, crest, np.where(shoulder, np.nan, notch), _CREST_FIT)
    return Points(
        onset=foot, peak=peak, tidal=tidal, notch=notch, dicrotic=crest, shoulder=shoulder
    )


def outline(
    wave: FloatArray,
    drift: FloatArray,
    steepest: FloatArray,
    periods: FloatArray,
    trace: Trace,
    cutoff_hz: float,
) -> Outline:
    """Bound each beat, and list the waves after its upstroke."""
    rate_hz, slope_noise = trace.rate_hz, trace.slope_noise(cutoff_hz)
    slope = np.gradient(wave)
    foot = feet(slope, steepest, rate_hz)
    start = np.where(np.isnan(foot), 0, foot)
    end = np.minimum(np.r_[start[1:], len(wave) - 1], start + _LONGEST_BEAT * periods)
    notch_delay = _NOTCH_S * rate_hz * systole_scale(periods / rate_hz)
    top = highest(wave, steepest, np.minimum(start + _LATEST_TOP * notch_delay, end))
    return Outline(
        wave=wave,
        slope=slope,
        rate_hz=rate_hz,
        steepest=steepest,
        foot=foot,
        start=start,
        end=end,
        notch_delay=notch_delay,
        top=top,
        height=height_at(wave, top) - height_at(wave, start),
        waves=find_later_waves(wave, slope, drift, steepest, trace, slope_noise),
        clear_prominence=_CLEAR_PROMINENCE * slope_noise,
    )


def feet(slope: FloatArray, steepest: FloatArray, rate_hz: float) -> FloatArray:
    """Return V1: the last minimum before each upstroke, but never long before the wave steepens."""
    minima = downward_crossings(-slope)
    last_minimum = minima[np.searchsorted(minima, steepest) - 1]
    index = steepest.round().astype(int).clip(0, len(slope) - 1)
    reach = round(_LONGEST_RISE_S * rate_hz)
    backwards = slope.take(index[:, None] - np.arange(reach), mode="clip")
    least_slope, level_slope = backwards.min(axis=1), _LEVEL_SLOPE * slope[index]
    limit = np.maximum(level_slope, least_slope + _ABOVE_LEAST_SLOPE * slope[index])
    toe = steepest - (backwards < limit[:, None]).argmax(axis=1)
    foot = np.maximum(last_minimum, toe - _LONGEST_TOE_S * rate_hz)
    rising_from_the_start = (index < reach) & (least_slope > level_slope)
    return np.where((foot < _EDGE_S * rate_hz) | rising_from_the_start, np.nan, foot)


def percussion_waves(beats: Outline) -> tuple[FloatArray, BoolArray]:
    """Return P, and whether it is only a shoulder on the way up to the tidal wave."""
    maxima = downward_crossings(beats.slope)
    first_summit = np.minimum(maxima[np.searchsorted(maxima, beats.steepest)], beats.top)
    peak = np.where(_has_twin_summits(beats, first_summit), first_summit, beats.top)
    shoulder = _shoulders_on_the_rise(beats, first_summit, peak)
    overtopped = shoulder < peak - DISTINCT_S * beats.rate_hz
    return np.where(overtopped, shoulder, peak), overtopped


def _has_twin_summits(beats: Outline, first_summit: FloatArray) -> BoolArray:
    """Tell where a tall first summit, and a clear dip, come before the top."""
    waves, beat = beats.waves, beats.waves.beat
    sag = height_at(beats.wave, first_summit[beat]) - height_at(beats.wave, waves.valley)
    parts_them = beats.visible & waves.rises & (sag > _TWIN_SAG * beats.height[beat])
    parts_them &= (waves.steepest < beats.top[beat]) & (waves.prominence > beats.clear_prominence)
    has_a_dip = np.isin(np.arange(len(beats.top)), beat[parts_them])
    return has_a_dip & (beats.above_foot(first_summit) > _TWIN_HEIGHT * beats.height)


def _shoulders_on_the_rise(
    beats: Outline, first_summit: FloatArray, peak: FloatArray
) -> FloatArray:
    """Return where each upstroke first slows before it rises again, or else its ``peak``."""
    waves = beats.waves
    upstroke_slope = height_at(beats.slope, beats.steepest)[waves.beat]
    least = np.maximum(beats.clear_prominence, _SHOULDER_PROMINENCE * upstroke_slope)
    on_the_rise = beats.visible & (waves.steepest < peak[waves.beat]) & (waves.prominence > least)
    beat = waves.beat[on_the_rise]
    slowest = highest(-beats.slope, beats.steepest[beat], waves.steepest[on_the_rise].astype(float))
    slowest = np.minimum(slowest, first_summit[beat])
    is_shoulder = beats.above_foot(slowest, beat) > _SHOULDER_HEIGHT * beats.height[beat]
    is_shoulder &= height_at(beats.slope, slowest) < _SHOULDER_SLOPE * upstroke_slope[on_the_rise]
    earliest = peak.copy()
    np.minimum.at(earliest, beat[is_shoulder], slowest[is_shoulder])
    return earliest


def dicrotic_waves(beats: Outline, summit: FloatArray) -> IntArray:
    """Return which later wave is each beat's D, or -1: the most prominent near its usual time."""
    waves, beat = beats.waves, beats.waves.beat
    falling, height = beats.on_the_fall(summit), beats.height[beat]
    lateness = np.log(np.maximum(waves.valley - beats.start[beat], 1) / beats.notch_delay[beat])
    score = np.exp(-0.5 * (lateness / _NOTCH_SPREAD) ** 2) * np.sqrt(waves.prominence)
    score[waves.rises] *= 2
    # A sensor that passes no steady level dips far below the foot, and that dip is its notch.
    level = beats.above_foot(waves.valley, beat)
    deep = falling & waves.rises & (level < -_DEEP_NOTCH * height) & (lateness < _MOST_LATENESS)
    score[deep], lateness[deep] = score.max(initial=0) - level[deep], 0
    # An early wave is the tidal one if it rides on the top, or if the signal ends before the next.
    allowed = np.where(waves.rises & beats.holds_notch[beat], 2 * _MOST_LATENESS, _MOST_LATENESS)
    possible = falling & (np.abs(lateness) < allowed) & (level < _HIGHEST_NOTCH * height)
    return _best_of_each_beat(beats, np.where(possible, score, 0))


def notches(beats: Outline, summit: FloatArray, dicrotic: IntArray) -> FloatArray:
    """Return V3: the valley before D or, without one, where the fall bends most."""
    notch = np.r_[beats.waves.valley, np.nan][dicrotic]
    bare, margin = np.isnan(notch) & beats.holds_notch, _NOTCH_MARGIN_S * beats.rate_hz
    earliest, latest = (beats.start + share * beats.notch_delay for share in _NOTCH_WINDOW)
    earliest = np.maximum(earliest, summit + margin)[bare]
    latest = np.minimum(latest, beats.end - margin)[bare]
    sharpest_bend = highest(np.gradient(beats.slope), earliest, latest)
    notch[bare] = np.where(earliest < latest, sharpest_bend, np.nan)
    return notch


def tidal_waves(beats: Outline, summit: FloatArray, notch: FloatArray) -> FloatArray:
    """Return T: the crest of the highest clear wave between the summit and the notch."""
    waves, beat = beats.waves, beats.waves.beat
    clear = beats.on_the_fall(summit) & (waves.crest < notch[beat] - _TIDAL_LEAD_S * beats.rate_hz)
    clear &= waves.prominence > beats.clear_prominence
    clear &= waves.amplitude > _LEAST_TIDAL * beats.height[beat]
    clear &= beats.slope[waves.steepest] > -waves.prominence  # it must at least halve the fall
    chosen = _best_of_each_beat(beats, np.where(clear, waves.amplitude, 0))
    return np.r_[waves.crest, np.nan][chosen]


def _best_of_each_beat(beats: Outline, scores: FloatArray) -> IntArray:
    """Return each beat's later wave of highest positive score, or -1."""
    order = np.argsort(scores)
    order = order[scores[order] > 0]
    best = np.full(len(beats.top), -1)
    best[beats.waves.beat[order]] = order  # of repeated indices, the last is kept
    return best
