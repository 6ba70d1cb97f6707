"""The compiled kernel, which takes eight channels at a time.

A point's distance to a candidate is a sum of one squared gap for each delay. The point one delay
later shares all but one of those gaps, so points are taken in chains of that spacing.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from zafu.analyses.interdependence.ranking import HEAT, WIDTH, smallest_keys
from zafu.numerics import lanes
from zafu.numerics.windows import BoolArray, FloatArray, IntArray

Float32Array = NDArray[np.float32]


def in_lanes(eeg_uv: FloatArray) -> Float32Array:
    """Return the signal, less its means, as groups by samples by eight channels.

    A few zeros follow it, since the kernel reads ``HEAT`` samples at once.
    """
    channels, samples = eeg_uv.shape
    packed = lanes.aligned_zeros((-(-channels // WIDTH), samples + HEAT, WIDTH), np.float32)
    for channel, row in enumerate(eeg_uv):
        np.subtract(row, row.mean(), out=packed[channel // WIDTH, :samples, channel % WIDTH])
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
    groups, channels, dimension = len(packed), matrices.shape[1], len(delays)
    delay = delays[min(1, dimension - 1)]
    tags = np.arange(-(-candidates // HEAT) * HEAT).astype(np.int32)
    distances = np.empty((groups, dimension, len(tags), WIDTH), np.float32)
    nearest = np.empty((dimension, channels, len(places) - 1), np.int64)
    own = np.ones((dimension, groups * WIDTH), np.float32)
    whole = np.empty(channels * channels + WIDTH, np.float32)
    flat, done = matrices.reshape(len(matrices), -1), np.zeros(len(points), np.bool_)

    for first in range(len(points)):
        if done[first]:
            continue
        links = _chain_length(points, first, delay, dimension)
        for group in range(groups):
            reach = theiler + candidates
            _fill_distances(packed[group], points[first], links, delay, reach, distances[group])
            distances[group, :links, candidates:] = np.inf
            _find_nearest(distances[group, :links], group * WIDTH, tags, places, nearest, own)
        for link in range(links):
            number = first + link * delay
            for channel in range(channels):
                defined[number] &= own[link, channel] > 0
            # The last group spills into the next row, so it is written before the others.
            for group in range(groups - 1, -1, -1):
                radii = lanes.load(own, (link, group * WIDTH), 1)
                for source in range(channels):
                    total = lanes.zeros_like(distances, 1)
                    for place in range(len(places) - 1):
                        candidate = nearest[link, source, place]
                        total += lanes.load(distances, (group, link, candidate, 0), 1)
                    lanes.store(whole, source * channels + group * WIDTH, radii / total)
            for index in range(channels * channels):
                flat[number, index] = whole[index]
            done[number] = True


@njit(inline="always")
def _chain_length(points: IntArray, first: int, delay: int, most: int) -> int:
    """Return how many points follow each other at this spacing, from this one on."""
    links = 1
    while links < most and first + links * delay < len(points):
        if points[first + links * delay] != points[first] + links * delay:
            break
        links += 1
    return links


@njit(cache=True, nogil=True)
def _fill_distances(
    signal: Float32Array, point: int, links: int, delay: int, reach: int, distances: Float32Array
) -> None:
    """Fill ``distances[link, candidate]`` for a chain. Candidate 0 lies ``reach`` samples back.

    Link ``n`` has the latest ``dimension - n`` gaps of the first point, and ``n`` gaps after it.
    No gap is ever subtracted, so a large artifact leaves no rounding error behind.
    """
    dimension, candidates, _ = distances.shape
    for first in range(0, candidates, HEAT):
        sums = lanes.zeros_like(signal, HEAT)
        for link in range(dimension - 1, -1, -1):
            sums += _squared_gaps(signal, point - (dimension - 1 - link) * delay, reach - first)
            if link < links:
                lanes.store(distances, (link, first, 0), sums)
        sums = lanes.zeros_like(signal, HEAT)
        for link in range(1, links):
            sums += _squared_gaps(signal, point + link * delay, reach - first)
            earlier = lanes.load(distances, (link, first, 0), HEAT)
            lanes.store(distances, (link, first, 0), earlier + sums)


@njit(inline="always")
def _squared_gaps(signal: Float32Array, sample: int, lag: int) -> Any:
    """Set one sample against ``HEAT`` earlier ones, from this far back on."""
    present = lanes.repeated(lanes.load(signal, (sample, 0), 1), HEAT)
    gaps = present - lanes.load(signal, (sample - lag, 0), HEAT)
    return gaps * gaps


@njit(cache=True, nogil=True)
def _find_nearest(
    distances: Float32Array,
    first_channel: int,
    tags: IntArray,
    places: tuple[int, ...],
    nearest: IntArray,
    own: Float32Array,
) -> None:
    """Write one group's neighbours, and the sums of their distances, by link and channel.

    The keys lack their lowest bits. So if the K-th ties with the next, the distances decide.
    """
    neighbours, mask = len(places) - 1, 1
    while mask < len(tags) - 1:
        mask = 2 * mask + 1
    keys = np.empty((len(places), WIDTH), np.int32)
    for link in range(len(distances)):
        ranking = smallest_keys(distances[link], tags, mask, places)
        for place in range(len(places)):
            lanes.store(keys, (place, 0), ranking[place])
        for lane in range(min(WIDTH, nearest.shape[1] - first_channel)):
            channel = first_channel + lane
            for place in range(neighbours):
                nearest[link, channel, place] = keys[place, lane] & mask
            if keys[neighbours - 1, lane] | mask == keys[neighbours, lane] | mask:
                _rank_exactly(distances[link, :, lane], nearest[link, channel])
            radius = np.float32(0)
            for place in range(neighbours):
                radius += distances[link, np.uintp(nearest[link, channel, place]), lane]
            own[link, channel] = radius


@njit(cache=True, nogil=True)
def _rank_exactly(distances: Float32Array, nearest: IntArray) -> None:
    """Find the nearest candidates by insertion. Of equal ones, the more recent wins."""
    for seen, candidate in enumerate(range(len(distances) - 1, -1, -1)):
        place = min(seen, len(nearest))
        while place and distances[candidate] < distances[nearest[place - 1]]:
            if place < len(nearest):
                nearest[place] = nearest[place - 1]
            place -= 1
        if place < len(nearest):
            nearest[place] = candidate
