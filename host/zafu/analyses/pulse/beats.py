"""``find_beats``: every beat of a pulse signal, with its points and its quality."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, ndimage

from zafu.analyses.pulse import points, upstrokes
from zafu.analyses.pulse.positions import height_at, highest
from zafu.analyses.pulse.trace import Trace, as_samples, as_trace
from zafu.numerics.windows import BoolArray, FloatArray

# These are Zafu's own, set on the planted and real pulses of `make bench ONLY=pulse`.
GOOD_QUALITY = 0.85
"""The least correlation of a clean beat with the median beat."""
FINDING_HZ = 10.0
"""The cut-off at which upstrokes are looked for."""
SHORTEST_S = 0.6
"""Of a signal that can hold a foot and a peak."""
_NOISE_QUALITY, _NOISE_BEATS = 0.6, 15  # so many in a row with a lower median are only noise
_UPSTROKE_REACH_S = 0.04
_SAME_BEAT_S = 0.001


@dataclass(frozen=True)
class Beats:
    """One value a beat. Times are seconds from the first sample; NaN is an absent point."""

    onset_s: FloatArray
    """V1, the foot."""
    peak_s: FloatArray
    """P, the percussion wave."""
    tidal_s: FloatArray
    notch_s: FloatArray
    dicrotic_s: FloatArray
    shoulder: BoolArray
    """The notch is only a flattening, found from the derivatives."""
    upstroke_s: FloatArray
    """The steepest moment, which is the sharpest mark of a beat's time."""
    quality: FloatArray
    """The correlation with the median beat, from 0 to 1."""

    @classmethod
    def at_times(cls, times_s: FloatArray, quality: FloatArray) -> "Beats":
        """Return beats that have a time but no shape, as an ECG's."""
        absent = np.full(len(times_s), np.nan)
        return cls(
            onset_s=times_s,
            peak_s=times_s,
            tidal_s=absent,
            notch_s=absent,
            dicrotic_s=absent,
            shoulder=np.zeros(len(times_s), bool),
            upstroke_s=times_s,
            quality=quality,
        )

    @property
    def have_shape(self) -> bool:
        """Whether these are a pulse's beats, with a foot and a peak."""
        return not np.array_equal(self.onset_s, self.peak_s)

    @property
    def clean_intervals(self) -> BoolArray:
        """Whether each beat and the next are both clean."""
        clean = self.quality >= GOOD_QUALITY
        return clean[:-1] & clean[1:]

    def __len__(self) -> int:
        return len(self.onset_s)

    def where(self, chosen: BoolArray) -> Self:
        """Return some of the beats."""
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))


@dataclass(frozen=True)
class ListedBeats(Beats):
    """Beats that a device found. It vouches for intervals, and not for single beats."""

    ends_sound_interval: BoolArray

    @classmethod
    def of(cls, starts_s: FloatArray, intervals_s: FloatArray, sound: BoolArray) -> "ListedBeats":
        """Return the beats at both ends of these intervals, which need not adjoin."""
        ends_s = starts_s + intervals_s
        resumed = np.flatnonzero(starts_s - np.r_[-np.inf, ends_s[:-1]] > _SAME_BEAT_S)
        times_s = np.insert(ends_s, resumed, starts_s[resumed])
        beats = Beats.at_times(times_s, np.ones(len(times_s)))
        return cls(**vars(beats), ends_sound_interval=np.insert(sound, resumed, False))

    @property
    def clean_intervals(self) -> BoolArray:
        return super().clean_intervals & self.ends_sound_interval[1:]


@dataclass(frozen=True)
class Analysis:
    """The beats, with what was worked out on the way to them."""

    beats: Beats
    trace: Trace
    drift: FloatArray
    upstroke_slope: float
    """In units a second."""
    period: float
    """The usual beat's length, in samples of the trace."""


def find_beats(signal: ArrayLike, rate_hz: float) -> Beats:
    """Find the beats of a pulse or pressure signal in any unit, with their five points.

    A beat counts if its foot and its peak lie inside the signal, so two seconds are enough. Beats
    from 30 to 200 a minute are found. In a noisy finger pulse the notch is the least sure point.
    """
    analysis = analyse(as_samples(signal, rate_hz), rate_hz)
    if analysis is None:
        return Beats.at_times(np.empty(0), np.empty(0))
    return analysis.beats


def analyse(values: FloatArray, rate_hz: float) -> Analysis | None:
    """Return None if there is not one upstroke."""
    if len(values) < SHORTEST_S * rate_hz or is_flat(values):
        return None
    trace = as_trace(values, rate_hz)
    rate_hz = trace.rate_hz
    rise = upstrokes.rises(trace.smoothed(FINDING_HZ), rate_hz)
    found = upstrokes.find_upstrokes(rise, rate_hz)
    if not len(found):
        return None
    periods = upstrokes.local_periods(found, rate_hz, len(rise))
    upstroke_slope = float(np.median(rise[found]))
    period = float(np.median(periods))
    del rise
    cutoff_hz = trace.cutoff_hz(upstroke_slope, period)
    wave = trace.smoothed(cutoff_hz)
    slope, reach = np.gradient(wave), _UPSTROKE_REACH_S * rate_hz
    steepest = highest(slope, found - reach, found + reach)
    drift = _drift(wave, steepest, points.feet(slope, steepest, rate_hz))
    wave -= drift
    del slope
    placed = points.locate(wave, drift, steepest, periods, trace, cutoff_hz)
    quality = upstrokes.likeness(wave, found, periods)

    def seconds(places: FloatArray) -> FloatArray:
        return trace.start_s + places / rate_hz

    beats = Beats(
        onset_s=seconds(placed.onset),
        peak_s=seconds(placed.peak),
        tidal_s=seconds(placed.tidal),
        notch_s=seconds(placed.notch),
        dicrotic_s=seconds(placed.dicrotic),
        shoulder=placed.shoulder,
        upstroke_s=seconds(steepest),
        quality=quality,
    )
    among_beats = ndimage.median_filter(quality, _NOISE_BEATS, mode="mirror") > _NOISE_QUALITY
    return Analysis(
        beats.where((beats.onset_s < beats.peak_s) & among_beats),
        trace,
        drift,
        upstroke_slope,
        period,
    )


def is_flat(values: FloatArray) -> bool:
    """Tell whether a signal moves by no more than rounding does."""
    return bool(np.ptp(values) <= 1e-9 * abs(values[0]))


def _drift(wave: FloatArray, steepest: FloatArray, feet: FloatArray) -> FloatArray:
    """Return a smooth line through the beats' feet, which goes straight on at either end."""
    whole = np.isfinite(feet)
    if whole.sum() < 2:
        return np.zeros(len(wave))
    # One lead for all: a single foot is far less sure than its upstroke.
    knots = np.unique((steepest[whole] - np.median((steepest - feet)[whole])).clip(0))
    if len(knots) < 2:
        return np.zeros(len(wave))
    spline = interpolate.CubicSpline(knots, height_at(wave, knots), bc_type="natural")
    places = np.arange(len(wave), dtype=float)
    drift = spline(places)
    for knot, outside in (
        (knots[0], slice(int(knots[0]))),
        (knots[-1], slice(int(knots[-1]) + 1, None)),
    ):
        drift[outside] = spline(knot) + spline(knot, 1) * (places[outside] - knot)
    return drift
