"""The compiled kernel, which takes eight channels at a time.

Each distance carries its candidate's number in its lowest bits, so a branch-free ranking of the
K + 1 smallest also names them. Only if the last two then tie are the full distances needed.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from zafu.analyses.interdependence import lanes
from zafu.analyses.interdependence.lanes import WIDTH
from zafu.numerics.windows import BoolArray, FloatArray, IntArray

Float32Array = NDArray[np.float32]


def in_lanes(eeg_uv: FloatArray) -> Float32Array:
    """Return the signal, less its means, as groups by samples by eight channels."""
    packed = np.zeros((-(-len(eeg_uv) // WIDTH), eeg_uv.shape[1], WIDTH), np.float32)
    for channel, row in enumerate(eeg_uv):
        np.subtract(row, row.mean(), out=packed[channel // WIDTH, :, channel % WIDTH])
    return packed


@njit(cache=True, nogil=True, error_model="numpy")
def fill_matrices(
    packed: Float32Array,
    points: IntArray,
    delays: tuple[int, ...],
    places: tuple[int, ...],
    candidates: int,
    theiler: int,
    matrices: Float32Array,
    defined: BoolArray,
) -> None:
    """Fill ``matrices[n, source, sink]`` for each point, which must have its whole history.

    ``delays`` holds the embedding's delays, and ``places`` has K + 1 items. They are tuples so
    that their loops are unrolled. ``defined`` is cleared where some channel is flat.
    """
    groups, samples, _ = packed.shape
    channels, neighbours = matrices.shape[1], len(places) - 1
    mask = 1
    while mask < candidates - 1:
        mask = 2 * mask + 1
    distances = np.empty((groups, candidates, WIDTH), np.float32)
    keys = np.empty((len(places), WIDTH), np.int32)
    nearest = np.empty((channels, neighbours), np.int64)
    own = np.ones(groups * WIDTH, np.float32)
    whole = np.empty(channels * channels + WIDTH, np.float32)
    flat = matrices.reshape(len(matrices), -1)

    for number, point in enumerate(points):
        for group in range(groups):
            here = (group * samples + point) * WIDTH
            ranking = lanes.empty_ranking(places)
            present = lanes.load_delayed(packed, here, delays)
            for candidate in range(candidates):
                past = lanes.load_delayed(packed, here - (candidate + 1 + theiler) * WIDTH, delays)
                total = lanes.zeros()
                for index in range(len(delays)):
                    total = lanes.add_squared_gap(total, present[index], past[index])
                lanes.store(distances, (group * candidates + candidate) * WIDTH, total)
                ranking = lanes.ranked(ranking, lanes.tagged(total, mask, candidate))
            for place in range(len(places)):
                lanes.store(keys, place * WIDTH, ranking[place])

            for lane in range(min(WIDTH, channels - group * WIDTH)):
                channel = group * WIDTH + lane
                if keys[neighbours - 1, lane] | mask == keys[neighbours, lane] | mask:
                    _rank_exactly(distances[group, :, lane], nearest[channel])
                else:
                    for place in range(neighbours):
                        nearest[channel, place] = keys[place, lane] & mask
                radius = np.float32(0)
                for place in range(neighbours):
                    radius += distances[group, nearest[channel, place], lane]
                own[channel] = radius
                if not radius > 0:
                    defined[number] = False

        # A row's last store spills into the next row, which is written after it.
        for source in range(channels):
            for group in range(groups):
                total = lanes.zeros()
                for place in range(neighbours):
                    offset = (group * candidates + nearest[source, place]) * WIDTH
                    total = lanes.add(total, lanes.load(distances, offset))
                index_s = lanes.divide(lanes.load(own, group * WIDTH), total)
                lanes.store(whole, source * channels + group * WIDTH, index_s)
        for index in range(channels * channels):
            flat[number, index] = whole[index]


@njit(cache=True, nogil=True)
def _rank_exactly(distances: Float32Array, nearest: IntArray) -> None:
    """Find the nearest candidates by insertion. Of equal ones, the more recent wins."""
    for candidate in range(len(distances)):
        place = min(candidate, len(nearest))
        while place and distances[candidate] < distances[nearest[place - 1]]:
            if place < len(nearest):
                nearest[place] = nearest[place - 1]
            place -= 1
        if place < len(nearest):
            nearest[place] = candidate
