"""Generated pulses whose five points are known exactly."""

from dataclasses import dataclass

import numpy as np
from scipy import interpolate

from zafu.numerics.windows import FloatArray

_DELAYS_S = np.array([0.0, 0.11, 0.19, 0.245, 0.35, 0.43])  # V1, P, valley, T, V3, D at 70 a minute


@dataclass(frozen=True)
class Planted:
    values: FloatArray
    points_s: FloatArray
    """Beats by V1, P, T, V3 and D."""
    ratios: tuple[float, float, float]
    """h3/h1, h4/h1 and h5/h1."""


def planted_pulse(
    bpm: float,
    rate_hz: float,
    duration_s: float = 10,
    *,
    tidal: bool = True,
    noise: float = 0.005,
    drift: float = 0.3,
    seed: int = 0,
) -> Planted:
    """Join the points by cubics that are level at each, so that each is a true turning point.

    The height is 1. ``noise`` is the rms at 250 Hz, and keeps its density at other rates.
    """
    random = np.random.default_rng(seed)
    count = round(duration_s * bpm / 60) + 5
    feet_s = np.cumsum(60 / bpm * random.normal(1, 0.02, count)) - 2.6 * 60 / bpm
    knots_s = feet_s[:, None] + _DELAYS_S * (70 / bpm) ** 0.6
    heights = np.array([0, 1, 0.55, 0.66, 0.25, 0.39])
    used = [0, 1, 2, 3, 4, 5] if tidal else [0, 1, 4, 5]
    x, y = knots_s[:, used].ravel(), np.tile(heights[used], count)
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    values = interpolate.CubicHermiteSpline(x, y, np.zeros_like(y))(times_s)
    values += drift * (times_s / 10 + 0.5 * np.sin(2 * np.pi * 0.12 * times_s + seed))
    values += random.normal(0, noise * np.sqrt(rate_hz / 250), len(values))
    points_s = knots_s[(feet_s > 0) & (knots_s[:, -1] < duration_s)][:, [0, 1, 3, 4, 5]]
    if not tidal:
        points_s[:, 2] = np.nan
    return Planted(values, points_s, (0.66 * tidal, 0.25, 0.14))


def wrist_pulse(
    late: float,
    bpm: float = 70,
    rate_hz: float = 250,
    *,
    delay_s: float = 0.14,
    noise: float = 0.003,
) -> tuple[FloatArray, float]:
    """Return 10 s of three overlapping waves, and the late one's true height over the early one's.

    ``late`` is the size of the wave that is added ``delay_s`` after the early one.
    """
    period_s = 60 / bpm
    scale = (period_s / 0.85) ** 0.6

    def beat(ages_s: FloatArray) -> FloatArray:
        ages_s = ages_s.clip(0) / scale
        early = np.exp(-0.5 * ((ages_s - 0.13) / np.where(ages_s < 0.13, 0.035, 0.12)) ** 2)
        bumps = ((0.13 + delay_s, late, 0.05), (0.48, 0.25, 0.07))
        return early + sum(h * np.exp(-0.5 * ((ages_s - at) / sd) ** 2) for at, h, sd in bumps)

    times_s = np.arange(round(10 * rate_hz)) / rate_hz
    values = beat((times_s + 0.3) % period_s)
    early, second = beat(np.array([0.13, 0.13 + delay_s]) * scale)
    return values + np.random.default_rng(0).normal(0, noise, len(values)), second / early


def swinging_beats_s(
    swing: float, breaths: float, bpm: float = 60, minutes: float = 5
) -> FloatArray:
    """Return beats whose interval swings by this share of its mean with every breath."""
    random, times_s = np.random.default_rng(0), [0.5]
    while times_s[-1] < 60 * minutes:
        wave = swing * np.sin(2 * np.pi * breaths / 60 * times_s[-1])
        times_s.append(times_s[-1] + 60 / bpm * (1 + wave + random.normal(0, 0.01)))
    return np.array(times_s)


def pulse_at(beats_s: FloatArray, rate_hz: float = 100) -> FloatArray:
    """Return a finger pulse with a beat at each of these times."""
    times_s = np.arange(round((beats_s[-1] + 1) * rate_hz)) / rate_hz
    ages_s = times_s - beats_s[(np.searchsorted(beats_s, times_s) - 1).clip(0)]
    parts = ((0.15, 1, 0.045), (0.25, 0.5, 0.06), (0.42, 0.3, 0.06))
    values = sum(size * np.exp(-0.5 * ((ages_s - at) / sd) ** 2) for at, size, sd in parts)
    return values + np.random.default_rng(0).normal(0, 0.003, len(times_s))


def ecg_at(beats_s: FloatArray, rate_hz: float = 250) -> FloatArray:
    """Return an ECG in millivolts, with an R wave 0.1 s after each of these times."""
    times_s = np.arange(round((beats_s[-1] + 1) * rate_hz)) / rate_hz
    ages_s = times_s - beats_s[(np.searchsorted(beats_s, times_s) - 1).clip(0)]
    parts = ((0.1, 1, 0.01), (0.13, -0.2, 0.01), (0.35, 0.25, 0.04))
    values = sum(height * np.exp(-0.5 * ((ages_s - s) / sd) ** 2) for s, height, sd in parts)
    return values + np.random.default_rng(0).normal(0, 0.01, len(times_s))
