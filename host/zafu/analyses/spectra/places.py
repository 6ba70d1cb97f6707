"""Where on the head each main band is followed."""

import numpy as np

from zafu.numerics import montage
from zafu.numerics.windows import BoolArray, FloatArray

_PLACES = {"theta": ("frontal", " at the front"), "alpha": ("posterior", " at the back")}
# On the unit sphere
_FOREHEAD_Y = 0.86  # between AFz and Fp1, where the eyes outweigh the brain
_F3_X = 0.53  # between F3 and the AF7 of a headband


def band_channels(band: str, positions_m: FloatArray) -> tuple[BoolArray, str]:
    """Return a band's channels and their place in words; all, if none lies where it is usual."""
    region, where = _PLACES.get(band, ("", ""))
    everywhere = np.ones(len(positions_m), bool)
    chosen = montage.front_to_back(positions_m).get(region, ~everywhere)
    return (chosen, where) if chosen.any() else (everywhere, "")


def frontal_midline(positions_m: FloatArray) -> BoolArray:
    """Return Fz and its neighbours on the midline or, failing those, F3, F4 and their like."""
    x, y, _ = montage.directions(positions_m).T
    above_the_forehead = montage.front_to_back(positions_m)["frontal"] & (y < _FOREHEAD_Y)
    on_the_midline = above_the_forehead & montage.left_to_right(positions_m)["midline"]
    return on_the_midline if on_the_midline.any() else above_the_forehead & (abs(x) < _F3_X)
