"""Naming the peaks of an averaged response, and measuring between them."""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import signal

from zafu.numerics.windows import FloatArray

Windows = Mapping[str, tuple[float, float]]
"""Search windows in milliseconds, by peak. A name's first letter gives its sign."""

OCCIPITAL_MS: dict[str, Windows] = {
    "papers": {
        "P1": (55, 105),
        "N2": (90, 155),
        "P2": (150, 230),
        "N3": (215, 295),
        "P3": (275, 355),
        "N4": (340, 440),
    },
    "clinical": {
        "P1": (45, 80),
        "N2": (65, 110),
        "P2": (100, 150),
        "N3": (130, 200),
        "P3": (170, 270),
        "N4": (230, 350),
    },
}
CENTRAL_MS: Windows = {
    "N1": (30, 75),
    "P1": (60, 110),
    "N2": (90, 160),
    "P2": (150, 240),
    "N3": (225, 330),
}
_PEAK_ERRORS = 3.0


class Peak(NamedTuple):
    """NaN for both if the peak is missing."""

    latency_ms: float = math.nan
    amplitude_uv: float = math.nan


def find_peaks(
    times_s: FloatArray,
    mean_uv: FloatArray,
    error_uv: FloatArray,
    windows_ms: Windows,
    threshold: float,
) -> dict[str, Peak]:
    """Find each named peak of one channel, in order.

    There are none unless the average somewhere exceeds ``threshold`` standard errors. A peak is
    then the largest turning point of its sign in its window, and must stand three standard errors
    from the baseline, or as clearly from a found peak on each side.
    """
    times_ms = 1e3 * times_s
    names = sorted(windows_ms, key=lambda name: windows_ms[name])
    found: dict[str, int] = {}

    def turning_point(name: str, after: int, before: int) -> tuple[int | None, int]:
        sign, (low_ms, high_ms) = -1 if name[0].upper() == "N" else 1, windows_ms[name]
        sample, shape = signal.find_peaks(sign * mean_uv, prominence=0)
        inside = (
            (times_ms[sample] >= low_ms)
            & (times_ms[sample] <= high_ms)
            & (sample > after)
            & (sample < before)
        )
        sample = sample[inside & (shape["prominences"] > 2 * error_uv[sample])]
        return (int(sample[np.argmax(sign * mean_uv[sample])]) if len(sample) else None), sign

    if (np.abs(mean_uv) / np.maximum(error_uv, 1e-12))[times_s > 0].max() > threshold:
        # The floor keeps a filter's ripples from counting as peaks where there is hardly any noise.
        error_uv = np.maximum(error_uv, 0.015 * np.abs(mean_uv).max())
        for name in names:
            sample, sign = turning_point(name, max(found.values(), default=-1), len(mean_uv))
            if sample is not None and sign * mean_uv[sample] > _PEAK_ERRORS * error_uv[sample]:
                found[name] = sample
        for left, name, right in zip(names, names[1:], names[2:], strict=False):
            if name not in found and left in found and right in found:
                sample, sign = turning_point(name, found[left], found[right])
                sides = [found[left], found[right]]
                if sample is not None and all(
                    sign * (mean_uv[sample] - mean_uv[sides])
                    > _PEAK_ERRORS * np.hypot(error_uv[sample], error_uv[sides])
                ):
                    found[name] = sample
    return {
        name: _refined(times_ms, mean_uv, found[name]) if name in found else Peak()
        for name in names
    }


def _refined(times_ms: FloatArray, mean_uv: FloatArray, sample: int) -> Peak:
    """Place the peak between samples, on a parabola through three."""
    left, middle, right = mean_uv[sample - 1 : sample + 2]
    bend = left - 2 * middle + right
    shift = (left - right) / (2 * bend) if bend else 0.0
    latency_ms = times_ms[sample] + shift * (times_ms[1] - times_ms[0])
    return Peak(float(latency_ms), float(middle - (left - right) * shift / 4))


def peak_to_peak_uv(peaks: Mapping[str, Peak]) -> dict[str, float]:
    """Return the distance between each two neighbours, such as ``N2-P2``; NaN if one is missing."""
    return {
        f"{first}-{second}": abs(peaks[second].amplitude_uv - peaks[first].amplitude_uv)
        for first, second in itertools.pairwise(peaks)
    }
