"""Macrostates, and one pass over a whole record that averages and labels it (Lo 2017, 2.4-2.5)."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from zafu.analyses.interdependence.index import FLAT, Similarity
from zafu.errors import UnsuitableError
from zafu.numerics.threads import in_chunks
from zafu.numerics.windows import FloatArray, IntArray, Progress, label_runs, ratio
from zafu.settings import require

LEFT_OUT = -1
_MOST_VALUES = 11_000_000  # in the sample that is clustered: one minute of 30 channels


@dataclass(frozen=True)
class Macrostates:
    """The trimmed centres, commonest first."""

    templates: FloatArray
    """States by sinks by sources."""
    sampled: int
    """How many matrices were clustered."""


@dataclass(frozen=True)
class Interdependence:
    """What one pass over a record keeps."""

    labels: NDArray[np.int8]
    """The nearest template at each sample, or ``LEFT_OUT``."""
    sums: FloatArray
    """Spans by sinks by sources."""
    counts: IntArray
    """The number of matrices in each span."""

    def mean(self, spans: slice | NDArray[np.bool_] = slice(None)) -> FloatArray:
        """Return the conventional index over these spans, sinks by sources."""
        return ratio(self.sums[spans].sum(axis=0), float(self.counts[spans].sum()))


def find_macrostates(
    similarity: Similarity,
    *,
    states: int = 5,
    trim: float = 0.3,
    most_matrices: int = 12_000,
    seed: int = 0,
) -> Macrostates:
    """Cluster the matrices by k-means, drop the farthest of each cluster, and average again.

    The paper clusters one minute. A longer record gives a seeded sample of as many matrices from
    its whole length, and more than 30 channels give fewer.
    """
    from sklearn.cluster import KMeans  # only now, since it takes 35 MB
    from sklearn.exceptions import ConvergenceWarning

    require(1 <= states <= 100, "states", states, "1 to 100")
    require(0 <= trim < 1, "trim", trim, "from 0 to under 1")
    channels, available = similarity.channels, len(similarity.points)
    count = min(available, most_matrices, max(_MOST_VALUES // channels**2, 100 * states))
    chosen = np.sort(np.random.default_rng(seed).choice(available, count, replace=False))
    rows = similarity.matrices(chosen).swapaxes(1, 2).reshape(count, -1)
    if not (is_defined := np.isfinite(rows[:, 0])).all():
        rows = rows[is_defined]
    if not len(rows):
        raise UnsuitableError(FLAT)
    if len(rows) < states:
        raise UnsuitableError(f"{states} macrostates need more than {len(rows)} matrices.")
    # One thread, since the order in which threads add up would change the last digits.
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # identical channels give one state
        means = KMeans(states, n_init=1, max_iter=100, random_state=seed, copy_x=False)
        labels = means.fit_predict(rows)
    sizes = np.bincount(labels)
    ranking = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    templates = np.array([trimmed_mean(rows[labels == label], trim) for label in ranking])
    return Macrostates(templates.reshape(-1, channels, channels).swapaxes(1, 2), len(rows))


def trimmed_mean(rows: FloatArray, trim: float) -> FloatArray:
    """Return the mean of the rows, without the share that lies farthest from the mean of all."""
    order = np.argsort(((rows - rows.mean(axis=0)) ** 2).sum(axis=1), kind="stable")
    return rows[order[: max(round(len(rows) * (1 - trim)), 1)]].mean(axis=0, dtype=float)


def label_record(
    similarity: Similarity,
    templates: FloatArray,
    edges: IntArray | None = None,
    *,
    progress: Progress | None = None,
) -> Interdependence:
    """Give every point its nearest template, and add up the matrices, in bounded memory.

    ``edges`` lists the rising samples at which each span after the first begins.
    """
    channels = similarity.channels
    if templates.shape[1:] != (channels, channels) or not 0 < len(templates) <= 100:
        raise UnsuitableError(
            f"Templates of shape {templates.shape} do not fit {channels} channels."
        )
    edges = np.zeros(0, int) if edges is None else edges
    centres = templates.swapaxes(1, 2).reshape(len(templates), -1)
    middle = centres.mean(axis=0)  # measuring from here keeps float32 products accurate
    towards = np.ascontiguousarray((centres - middle).T, np.float32)
    handicaps = (((centres - middle) * (centres + middle)).sum(axis=1) / 2).astype(np.float32)
    labels = np.full(similarity.samples, LEFT_OUT, np.int8)

    def work(some: slice) -> list[tuple[int, FloatArray, int]]:
        points = similarity.points[some]
        transposed = np.empty((len(points), channels, channels), np.float32)
        defined = similarity.fill(some, transposed)
        rows = transposed.reshape(len(points), -1)
        rows[~defined] = 0
        labels[points] = np.where(defined, (rows @ towards - handicaps).argmax(axis=1), LEFT_OUT)
        return [
            (
                span,
                np.ones(after - first, np.float32) @ rows[first:after],
                defined[first:after].sum(),
            )
            for first, after, span in label_runs(np.searchsorted(edges, points, "right"))
        ]

    sums, counts = np.zeros((len(edges) + 1, channels**2)), np.zeros(len(edges) + 1, int)
    with threadpool_limits(1):
        for pieces in in_chunks(work, len(similarity.points), similarity.at_once, progress):
            for span, total, count in pieces:
                sums[span] += total
                counts[span] += count
    if not counts.any():
        raise UnsuitableError(FLAT)
    return Interdependence(labels, sums.reshape(-1, channels, channels).swapaxes(1, 2), counts)
