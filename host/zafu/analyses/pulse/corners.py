"""Sharpening a lopsided turning point, which any smoothing drags towards its gentle side."""

import numpy as np

from zafu.numerics.windows import FloatArray, IntArray

_BEATS_AT_ONCE = 1000  # to bound the memory of a ten-hour recording
_GENTLE_SHARE = 1.2  # of the way to the neighbour: how much of the gentle side is fitted
_LEAST_STEEP_SAMPLES = 4  # fewer cannot fix a cubic
_JOINS = (-0.3, 0.6, 37)  # the first and last that are tried, in steep sides, and how many


def sharpened(
    values: FloatArray, places: FloatArray, neighbours: FloatArray, share: float
) -> FloatArray:
    """Refit turning points to unsmoothed values. Their steep sides face their ``neighbours``.

    The model is two cubics that set out level from a join; the steep one goes this ``share`` of the
    way to the neighbour. The join that fits best is the turning point.
    """
    known = np.isfinite(places + neighbours)
    distance = np.median((neighbours - places)[known]) if known.any() else 0.0
    steep, side = round(share * abs(distance)), np.sign(distance).astype(int)
    if steep < _LEAST_STEEP_SAMPLES:
        return places
    offsets = np.arange(-round(_GENTLE_SHARE * abs(distance)), steep + 1)
    joins = np.linspace(_JOINS[0] * steep, _JOINS[1] * steep, _JOINS[2])
    lags = (offsets - joins[:, None]) / steep
    gentle, sharp = lags.clip(max=0), lags.clip(min=0)
    terms = np.stack([np.ones_like(lags), gentle**2, gentle**3, sharp**2, sharp**3], axis=-1)
    bases = np.linalg.qr(terms).Q.transpose(0, 2, 1)[:, 1:]  # the constant fits every join alike

    centres = places[known].round().astype(int)

    def best_joins(some: IntArray) -> IntArray:
        rows = values.take(some[:, None] + side * offsets, mode="clip")
        fits = bases @ np.ascontiguousarray((rows - rows[:, :1]).T)
        return np.einsum("jkb,jkb->jb", fits, fits).argmax(axis=0)

    batches = np.array_split(centres, len(centres) // _BEATS_AT_ONCE + 1)
    best = np.concatenate([best_joins(some) for some in batches])
    trusted = (
        (best > 0) & (best < len(joins) - 1) & (steep <= centres) & (centres < len(values) - steep)
    )
    result = places.copy()
    result[known] = np.where(trusted, centres + side * joins[best], places[known])
    return result
