"""Amplitude-modulated oscillators that reach each channel with a lag of their own."""

import numpy as np
from scipy import signal

from zafu.analyses.fourier_ica.solver import ComplexArray
from zafu.numerics.windows import FloatArray

RATE_HZ = 125


def lagged_mixture(
    seed: int, channels: int = 8, *, most_lag: float = 1.0
) -> tuple[FloatArray, ComplexArray]:
    """Return five minutes of channels by samples, and the mixing of its five oscillators.

    ``most_lag`` is in cycles. With 0 the mixing is real, and a temporal ICA can undo it too.
    """
    random = np.random.default_rng(seed)
    hz, times_s = np.array([[5.0], [8.0], [10.0], [10.5], [14.0]]), np.arange(37_500) / RATE_HZ
    slow = signal.resample(random.standard_normal((2, 5, 100)), len(times_s), axis=-1)
    sources = 10 * np.abs(slow[0]) * np.exp(2j * np.pi * hz * times_s + 2j * slow[1])
    lags = np.exp(2j * np.pi * most_lag * random.random((channels, 5)))
    mixing = random.uniform(0.2, 1, (channels, 5)) * lags
    return (mixing @ sources).real + random.normal(0, 1, (channels, len(times_s))), mixing


def amari_index(product: ComplexArray) -> float:
    """Return 0 if unmixing times mixing is a scaled permutation, and 1 at the worst."""
    sizes = np.abs(product)
    sizes = sizes / np.linalg.norm(sizes, axis=1, keepdims=True)
    excess = sum((sizes.sum(axis) / sizes.max(axis) - 1).sum() for axis in (0, 1))
    return float(excess / (2 * len(sizes) * (len(sizes) - 1)))
