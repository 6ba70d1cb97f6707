"""Filter designs and their quantised coefficients (host only).

``python -m shared_dsp.design`` rewrites ``tables.py``, the copy that the chip reads.
"""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from shared_dsp import fixed

FloatArray = NDArray[np.floating]

VIEWER_RATE_HZ = 200.0
DETECTOR_RATE_HZ = 125.0
HALVING_TAPS = np.array([1, 4, 6, 4, 1]) / 16
_LATE_TAPER_RISE, _LATE_TAPER_FALL = 44, 6  # samples at 62.5 Hz: 0.7 s and 0.1 s


@cache
def viewer_taps() -> FloatArray:
    """Return the sub-band viewer's least-squares low-pass: 30 Hz at 200 Hz (Liao 2007, 2.1)."""
    taps = signal.firls(31, [0, 30, 42, 100], [1, 1, 0, 0], fs=VIEWER_RATE_HZ)
    return taps / taps.sum()


@cache
def viewer_matrix(outputs: int = 32) -> FloatArray:
    """Return the matrix that low-passes and halves a row of samples into ``outputs`` values."""
    taps = viewer_taps()
    matrix = np.zeros((2 * (outputs - 1) + len(taps), outputs))
    for column in range(outputs):
        matrix[2 * column : 2 * column + len(taps), column] = taps
    return matrix


def wide_taps_q14() -> list[int]:
    """Return the detector's 30 Hz low-pass at 125 Hz.

    Halving folds 50 Hz onto 12.5 Hz, inside the alpha band, so the mains bands weigh most.
    """
    edges = [0, 25, 38, 48.4, 48.5, 51.5, 51.6, 58, 58.1, 62.5]
    weights = [1, 1, 3e3, 1, 3e3]
    gains = [1, 1] + [0] * 8
    return _q14(signal.firls(fixed.WIDE_TAPS, edges, gains, weight=weights, fs=DETECTOR_RATE_HZ))


def narrow_taps_q14() -> list[int]:
    """Return the detector's 15 Hz low-pass at 62.5 Hz."""
    edges = [0, 12.5, 18.5, 31.25]
    return _q14(signal.firls(fixed.NARROW_TAPS, edges, [1, 1, 0, 0], fs=DETECTOR_RATE_HZ / 2))


def cosine_q12() -> list[int]:
    """Return one turn of the cosine in quarter steps of the wide window, so sines are in it."""
    turn = np.arange(4 * fixed.WIDE_WINDOW) / (4 * fixed.WIDE_WINDOW)
    return [round(value) for value in 4096 * np.cos(2 * np.pi * turn)]


def late_taper_q13() -> list[int]:
    """Return the burst rule's taper, which weighs the newest part of the wide window most."""
    rise, fall = _LATE_TAPER_RISE, _LATE_TAPER_FALL
    rising = np.sin(np.pi / 2 * (np.arange(rise) + 0.5) / rise) ** 2
    falling = np.cos(np.pi / 2 * (np.arange(fall) + 0.5) / fall) ** 2
    unused = [0] * (fixed.WIDE_WINDOW - rise - fall)
    return unused + [round(value) for value in 2**13 * np.concatenate([rising, falling])]


def resonator(first_bin: int, last_bin: int) -> tuple[FloatArray, FloatArray]:
    """Return (b, a) of the second-order band-pass over these bins of the wide window."""
    centre, width = (first_bin + last_bin) / 2, last_bin - first_bin + 1
    return signal.iirpeak(centre, centre / width, fs=fixed.WIDE_WINDOW)


def high_pass() -> tuple[FloatArray, FloatArray]:
    """Return (b, a) of the chip's state-variable high-pass: 0.5 Hz, second-order Butterworth."""
    step, damping = fixed.HIGH_PASS_STEP_Q12 / 4096, fixed.HIGH_PASS_DAMPING_Q10 / 1024
    return (
        np.array([1.0, -2.0, 1.0]),
        np.array([1.0, step * step + step * damping - 2, 1 - step * damping]),
    )


def detector_delays_s(rate_hz: int) -> tuple[float, float]:
    """Return the low-pass filters' delay from the converter's output to f1 and to f2."""
    halvings = 4 * (1 / DETECTOR_RATE_HZ - 1 / rate_hz) / 2
    wide = halvings + (fixed.WIDE_TAPS - 1) / 2 / DETECTOR_RATE_HZ
    return wide, wide + (fixed.NARROW_TAPS - 1) / DETECTOR_RATE_HZ


def tables_source() -> str:
    """Return the text of ``tables.py``."""
    tables = {
        "WIDE_Q14": wide_taps_q14(),
        "NARROW_Q14": narrow_taps_q14(),
        "COSINE_Q12": cosine_q12(),
        "LATE_TAPER_Q13": late_taper_q13(),
    }
    return source_of(tables, "shared_dsp.design")


def source_of(tables: dict[str, list[int]], writer: str) -> str:
    """Return a module that holds these tables."""
    lines = [f'"""Quantised coefficients. Written by ``python -m {writer}``."""', "", "# fmt: off"]
    for name, values in tables.items():
        lines.append(f"{name} = (")
        for start in range(0, len(values), 12):
            lines.append("    " + " ".join(f"{value}," for value in values[start : start + 12]))
        lines.append(")")
    return "\n".join([*lines, "# fmt: on", ""])


def _q14(taps: FloatArray) -> list[int]:
    return [round(tap) for tap in taps / taps.sum() * 2**14]


if __name__ == "__main__":
    Path(__file__).with_name("tables.py").write_text(tables_source())
