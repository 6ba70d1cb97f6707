"""Where electrodes lie: on the sphere, on the page, next to which others, and in which region.

Positions are channels by x (right), y (front) and z (up), with NaN where unknown.
"""

import numpy as np

from zafu.numerics.windows import BoolArray, FloatArray

UNKNOWN = "unknown"
ALPHA_REGIONS = ("frontal", "central", "parietal", "occipital", "left temporal", "right temporal")
LEAST_FOR_A_MAP = 4
COARSE_BELOW = 19
"""Numbers of electrodes with a position."""
_COMPASS = np.array([(0, 1), (-1, 0), (1, 0), (0, -1)])
_ROW_EDGE = 0.15  # between the C row and its neighbours, FC and CP
_MIDLINE_EDGE = 0.07
_LEFT_FIRST = 1e-6  # or rounding, which differs between computers, would choose between Fp1 and Fp2


def placed(positions_m: FloatArray) -> BoolArray:
    """Return which channels have a position."""
    return np.isfinite(positions_m).all(axis=1) & (positions_m != 0).any(axis=1)


def can_map(positions_m: FloatArray) -> bool:
    """Return whether enough electrodes have a position for a map."""
    return bool(placed(positions_m).sum() >= LEAST_FOR_A_MAP)


def directions(positions_m: FloatArray) -> FloatArray:
    """Return unit vectors from the centre of the sphere that fits the electrodes."""
    known = placed(positions_m)
    points = positions_m[known]
    if len(points) >= 16:  # fewer do not pin a sphere down, so the origin serves
        terms = np.column_stack([2 * points, np.ones(len(points))])
        fit, _, rank, _ = np.linalg.lstsq(terms, (points**2).sum(axis=1), rcond=1e-4)
        if rank == 4:  # or they lie in one plane
            points = points - fit[:3]
    unit = np.full(positions_m.shape, np.nan)
    unit[known] = points / np.linalg.norm(points, axis=1, keepdims=True)
    return unit


def flattened(positions_m: FloatArray) -> FloatArray:
    """Return x and y as seen from above, with the vertex at 0 and the ears' level at radius 1."""
    x, y, z = directions(positions_m).T
    radius, angle = np.arccos(np.clip(z, -1, 1)) / (np.pi / 2), np.arctan2(y, x)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def neighbourhoods(positions_m: FloatArray, link_distance: int = 1) -> list[list[int]]:
    """Return each channel, followed by those within so many links of it (Liao 2007, 5.1.2).

    A link joins an electrode to the next one in front, behind, to the left and to the right.
    Of two that mirror each other, it is the left one.
    A channel without a position has no neighbours.
    """
    flat = flattened(positions_m)
    links = [_adjacent(flat - point) for point in flat]
    groups = [[seed] for seed in range(len(flat))]
    for _ in range(link_distance):
        groups = [
            list(dict.fromkeys(group + [other for member in group for other in links[member]]))
            for group in groups
        ]
    return groups


def alpha_regions(positions_m: FloatArray) -> list[str]:
    """Return which of ``ALPHA_REGIONS`` each channel lies in (Liu 2007, 4.4)."""
    x, y, _ = directions(positions_m).T
    rules = {
        "frontal": y > 0.45,
        "occipital": y < -0.7,
        "left temporal": x < -0.72,
        "right temporal": x > 0.72,
        "central": y > -_ROW_EDGE,
        "parietal": y <= -_ROW_EDGE,
    }
    return np.select(list(rules.values()), list(rules), UNKNOWN).tolist()


def front_to_back(positions_m: FloatArray) -> dict[str, BoolArray]:
    """Return the channels of each group of the longitudinal link plot (Lo 2017, 2.6)."""
    y = directions(positions_m)[:, 1]
    return {"frontal": y > _ROW_EDGE, "central": abs(y) <= _ROW_EDGE, "posterior": y < -_ROW_EDGE}


def left_to_right(positions_m: FloatArray) -> dict[str, BoolArray]:
    """Return the channels of each group of the transversal link plot (Lo 2017, 2.6)."""
    x = directions(positions_m)[:, 0]
    edge = _MIDLINE_EDGE
    return {"left": x < -edge, "midline": abs(x) <= edge, "right": x > edge}


def source_regions(positions_m: FloatArray) -> dict[str, BoolArray]:
    """Return the channels of the five regions of Lo 2017. The midline counts on both sides."""
    rows, sides = front_to_back(positions_m), left_to_right(positions_m)
    regions = {
        "left frontal": rows["frontal"] & ~sides["right"],
        "right frontal": rows["frontal"] & ~sides["left"],
        "central": rows["central"],
        "left posterior": rows["posterior"] & ~sides["right"],
        "right posterior": rows["posterior"] & ~sides["left"],
    }
    return {name: members for name, members in regions.items() if members.any()}


def _adjacent(offsets: FloatArray) -> list[int]:
    distance = np.linalg.norm(offsets, axis=1)
    others = np.flatnonzero(distance > 1e-6)
    cosines = _COMPASS @ offsets[others].T / distance[others]
    # Of two electrodes about as near, the one more in line is the next in the row or column.
    costs = np.where(cosines >= np.sqrt(0.5), distance[others] / cosines.clip(0.5) ** 2, np.inf)
    costs += _LEFT_FIRST * offsets[others, 0]
    return [int(others[cost.argmin()]) for cost in costs if np.isfinite(cost).any()]
