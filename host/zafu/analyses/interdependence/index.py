"""The similarity index at every sample, and the level that unrelated signals reach."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zafu.analyses.interdependence.kernel import fill_matrices, in_lanes
from zafu.errors import UnsuitableError
from zafu.numerics.threads import in_chunks
from zafu.numerics.windows import BoolArray, FloatArray, IntArray, checked, runs
from zafu.settings import require

RATE_HZ = 200
_VALUES_AT_ONCE = 500_000
FLAT = "Some channel is flat at every point, so the index is undefined. Leave that channel out."


@dataclass(frozen=True)
class Embedding:
    """The published values, in samples at 200 Hz."""

    dimension: int = 8
    delay: int = 6
    neighbours: int = 6
    candidates: int = 200
    """Neighbours are sought among this many earlier points."""
    theiler: int = 0
    """So many of the latest points are passed over first."""

    def __post_init__(self) -> None:
        require(1 <= self.dimension <= 30, "dimension", self.dimension, "1 to 30")
        require(1 <= self.delay <= 200, "delay", self.delay, "1 to 200")
        require(1 <= self.neighbours <= 30, "neighbours", self.neighbours, "1 to 30")
        enough = self.neighbours < self.candidates <= 10_000
        require(enough, "candidates", self.candidates, "more than neighbours, and at most 10000")
        require(0 <= self.theiler <= 10_000, "theiler", self.theiler, "0 to 10000")

    @property
    def history(self) -> int:
        """How many earlier samples a point needs."""
        return (self.dimension - 1) * self.delay + self.candidates + self.theiler


class Similarity:
    """A recording made ready for the kernel. Matrices are computed when asked for, never kept.

    ``points`` lists the samples whose whole history is usable.
    """

    def __init__(
        self,
        eeg_uv: FloatArray,
        usable: BoolArray | None = None,
        embedding: Embedding | None = None,
    ) -> None:
        self.embedding = embedding or Embedding()
        eeg_uv, usable = checked(eeg_uv, usable)
        self.channels, self.samples = eeg_uv.shape
        if self.channels < 2:
            raise UnsuitableError("Interdependence needs at least two channels.")
        history = self.embedding.history
        ready = usable.copy()
        for first, _ in runs(usable):
            ready[first : first + history] = False
        self.points: NDArray[Any] = np.flatnonzero(ready).astype(np.int32)  # in half the memory
        if not len(self.points):
            raise UnsuitableError(f"Interdependence needs {history + 1} unbroken samples.")
        self.at_once = max(_VALUES_AT_ONCE // self.channels**2, 16)
        self._packed = in_lanes(eeg_uv)

    def fill(self, which: slice | IntArray, transposed: FloatArray) -> BoolArray:
        """Write the matrices of ``points[which]``, sources first, and return which are defined."""
        embedding, points = self.embedding, np.ascontiguousarray(self.points[which])
        shape = (len(points), self.channels, self.channels)
        if transposed.shape != shape or transposed.dtype != np.float32:
            raise ValueError(f"The matrices need a float32 array of shape {shape}.")
        delays = tuple(range(0, embedding.dimension * embedding.delay, embedding.delay))
        places, defined = (0,) * (embedding.neighbours + 1), np.ones(len(points), dtype=bool)
        fill_matrices(
            self._packed,
            points,
            delays,
            places,
            embedding.candidates,
            embedding.theiler,
            transposed,
            defined,
        )
        return defined

    def matrices(self, which: slice | IntArray = slice(None)) -> FloatArray:
        """Return ``points[which]`` by sinks by sources; NaN where some channel is flat."""
        chosen = np.arange(*which.indices(len(self.points))) if isinstance(which, slice) else which
        transposed = np.empty((len(chosen), self.channels, self.channels), np.float32)

        def work(some: slice) -> None:
            transposed[some][~self.fill(chosen[some], transposed[some])] = np.nan

        list(in_chunks(work, len(chosen), self.at_once))
        return transposed.swapaxes(1, 2)


def similarity_matrices(
    eeg_uv: FloatArray, usable: BoolArray | None = None, embedding: Embedding | None = None
) -> tuple[IntArray, FloatArray]:
    """Return the samples, and S(sink | source) at each as sinks by sources (Lo 2017, Eq. 5).

    A minute of 30 channels at 200 Hz takes 43 MB. For a long record use ``label_record``.
    """
    similarity = Similarity(eeg_uv, usable, embedding)
    return similarity.points, similarity.matrices()


def surrogate_level(
    eeg_uv: FloatArray,
    usable: BoolArray | None = None,
    embedding: Embedding | None = None,
    *,
    seed: int = 0,
    longest: int = 60 * RATE_HZ,
    most_points: int = 2000,
) -> FloatArray:
    """Return the mean matrix of signals with these spectra but unrelated phases.

    It is taken from the middle of the longest usable stretch. The diagonal is NaN.
    """
    eeg_uv, usable = checked(eeg_uv, usable)
    stretches = runs(usable)
    if not len(stretches):
        raise UnsuitableError("No sample is usable.")
    first, after = stretches[np.diff(stretches).argmax()]
    first += max(after - first - longest, 0) // 2
    piece = eeg_uv[:, first : min(after, first + longest)]
    waves = np.fft.rfft(piece)
    turns = np.exp(2j * np.pi * np.random.default_rng(seed).random(waves.shape))
    similarity = Similarity(np.fft.irfft(waves * turns, piece.shape[1]), None, embedding)
    level = similarity.matrices(slice(None, None, -(-len(similarity.points) // most_points)))
    return np.where(np.eye(len(piece)), np.nan, level.mean(axis=0, dtype=float))


def between_channels(matrices: FloatArray) -> FloatArray:
    """Return each source's mean index over the other channels, for matrices sinks by sources."""
    others = ~np.eye(matrices.shape[-1], dtype=bool)
    return matrices.mean(axis=-2, where=others)
