"""Where on the scalp alpha is strongest, epoch by epoch (Liu 2007, 4; Lo 2009, II.2-3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
import pywt
from scipy import optimize
from threadpoolctl import threadpool_limits

from zafu.analyses.alpha_maps import fuzzy
from zafu.errors import UnsuitableError
from zafu.numerics.threads import by_channel
from zafu.numerics.wavelets import BANDS, RATE_HZ, in_blocks, wavelet_bands
from zafu.numerics.windows import (
    BoolArray,
    FloatArray,
    IntArray,
    all_usable,
    at_rate,
    checked,
    ratio,
)
from zafu.settings import require

LEFT_OUT, NOT_ALPHA = -2, -1
_EPOCHS_A_CLUSTER = 3
_FLAT_UV2 = 1e-6
PAPERS: dict[str, dict[str, object]] = {
    "liu-2007": {"epoch_s": 1.0, "scaling": "pool", "least_gap": 0.0},
    "lo-2009": {"distance": "mahalanobis", "centre_weights": "plain", "least_gap": 0.0},
}
"""Where each paper's settings differ from Zafu's defaults."""


@dataclass(frozen=True)
class Method:
    """Zafu's defaults, or a paper's own settings. ``zafu.alpha_maps`` describes each.

    ``paper`` replaces every value that equals its default, even one that was given.
    """

    epoch_s: float = 2.0
    wavelet: str = "db6"
    least_share: float = 0.5
    scaling: Literal["map", "pool"] = "map"
    distance: Literal["euclidean", "mahalanobis"] = "euclidean"
    centre_weights: Literal["exponent", "plain"] = "exponent"
    exponent: float = 2.0
    clusters: int | None = None
    most_clusters: int = 6
    correlation: float = 0.3
    least_gap: float = 0.2
    shrinkage: float | None = None
    seed: int = 0
    paper: Literal["none", "liu-2007", "lo-2009"] = "none"

    def __post_init__(self) -> None:
        for name, value in PAPERS.get(self.paper, {}).items():
            if getattr(self, name) == getattr(Method, name):  # any other value stays
                object.__setattr__(self, name, value)
        known = self.wavelet in pywt.wavelist(kind="discrete")
        require(known, "wavelet", self.wavelet, "a discrete wavelet, such as db6")
        require(0.25 <= self.epoch_s <= 60, "epoch_s", self.epoch_s, "0.25 to 60")
        require(0 <= self.least_share < 1, "least_share", self.least_share, "from 0 to under 1")
        require(1.05 <= self.exponent <= 5, "exponent", self.exponent, "1.05 to 5")
        require(self.clusters in (None, *range(1, 13)), "clusters", self.clusters, "1 to 12")
        require(2 <= self.most_clusters <= 12, "most_clusters", self.most_clusters, "2 to 12")
        require(-1 <= self.correlation <= 1, "correlation", self.correlation, "-1 to 1")
        require(0 <= self.least_gap <= 1, "least_gap", self.least_gap, "0 to 1")
        shrinks = self.shrinkage is None or 1e-6 <= self.shrinkage <= 1
        require(shrinks, "shrinkage", self.shrinkage, "0.000001 to 1")
        require(self.seed >= 0, "seed", self.seed, "0 or more")


@dataclass(frozen=True)
class AlphaEpochs:
    """The recording cut into epochs that do not overlap."""

    epoch_s: float
    power_uv2: FloatArray
    """Alpha power, epochs by channels."""
    usable: BoolArray
    dominated: BoolArray
    """Usable, and with alpha holding its share of the five bands in some channel."""

    @property
    def times_s(self) -> FloatArray:
        """The epochs' centres."""
        return (np.arange(len(self.usable)) + 0.5) * self.epoch_s

    def peaks_in(self, regions: Sequence[str], names: Sequence[str]) -> BoolArray:
        """Return names by epochs: is it alpha-dominated, with its peak in a channel of that region?

        ``regions`` names each channel's region, as ``montage.alpha_regions`` does.
        """
        peak_regions = np.array(regions)[self.power_uv2.argmax(axis=1)]
        return (peak_regions == np.array(names)[:, None]) & self.dominated

    def share(self, flags: BoolArray, among: BoolArray) -> FloatArray:
        """Return the share of the usable epochs ``among`` these that each row of flags marks."""
        return ratio((flags & among).sum(axis=-1), float((self.usable & among).sum()))

    def incidence(
        self, flags: BoolArray, *, frame_s: float = 120.0, step_s: float = 60.0
    ) -> tuple[FloatArray, FloatArray]:
        """Return the frames' centres, and frames by rows of flags (Liu 2007, Eq. 4.6).

        A recording shorter than a frame is one frame.
        """
        duration_s = len(self.usable) * self.epoch_s
        half_s = min(frame_s, duration_s) / 2
        centres_s = np.arange(half_s, duration_s - half_s + 1e-6, step_s)
        times_s = self.times_s
        frames = ((times_s >= at - half_s) & (times_s < at + half_s) for at in centres_s)
        return centres_s, np.array([self.share(flags, frame) for frame in frames])


@dataclass(frozen=True)
class AlphaMaps:
    """The clusters, commonest first."""

    epochs: AlphaEpochs
    labels: IntArray
    """Each epoch's cluster from 0, or ``NOT_ALPHA`` or ``LEFT_OUT``."""
    centres: FloatArray
    """Clusters by channels."""
    spread: FloatArray
    """The root mean square distance of each cluster's maps from its centre."""
    membership: FloatArray
    """How much each epoch belongs to its cluster; NaN outside any."""
    largest_correlation: float
    converged: bool


def alpha_epochs(
    eeg_uv: FloatArray,
    rate_hz: float,
    usable: BoolArray | None = None,
    method: Method | None = None,
    *,
    band: str = "alpha",
) -> AlphaEpochs:
    """Find the epochs in which alpha, or another band, leads. Offset and drift must be gone."""
    method = method or Method()
    eeg_uv, usable = at_rate(*checked(eeg_uv, usable), rate_hz, RATE_HZ)
    length = round(method.epoch_s * RATE_HZ)
    count = len(usable) // length
    clean = all_usable(usable, np.arange(count) * length, length)
    if not clean.any():
        raise UnsuitableError(f"Alpha maps need {method.epoch_s:g} s of unbroken signal.")
    power = np.empty((len(BANDS), count, len(eeg_uv)))

    def epoch_powers(piece: FloatArray, part: slice) -> FloatArray:
        bands = np.array([each[part] for each in wavelet_bands(piece, wavelet=method.wavelet)])
        epochs = bands[:, : bands.shape[1] // length * length].reshape(len(bands), -1, length)
        return np.einsum("bij,bij->bi", epochs, epochs) / length

    def measure_row(row: int) -> None:
        blocks = in_blocks(eeg_uv[row], length)
        power[..., row] = np.hstack([epoch_powers(*block) for block in blocks])

    list(by_channel(measure_row, *eeg_uv.shape))
    alpha = power[BANDS.index(band)]
    leads = (alpha >= method.least_share * power.sum(axis=0)) & (alpha > _FLAT_UV2)
    return AlphaEpochs(length / RATE_HZ, alpha, clean, clean & leads.any(axis=1))


def cluster_alpha_maps(epochs: AlphaEpochs, method: Method | None = None) -> AlphaMaps:
    """Cluster the maps of the alpha-dominated epochs."""
    method = method or Method()
    maps = epochs.power_uv2[epochs.dominated]
    if maps.shape[1] < 2:
        raise UnsuitableError("A map needs at least two channels.")
    needed = _EPOCHS_A_CLUSTER * (method.clusters or 2)
    if len(maps) < needed:
        raise UnsuitableError(
            f"Alpha dominates {len(maps)} of {epochs.usable.sum()} usable epochs, and clustering"
            f" needs {needed}. Record for longer, or with closed eyes."
        )
    maps = maps / (maps.max(axis=1, keepdims=True) if method.scaling == "map" else maps.max())
    with threadpool_limits(1):  # many small products, which threads only slow down
        found = _clusters(maps, method)
    sizes = np.bincount(found.labels, minlength=len(found.centres))
    ranking = np.argsort(-sizes, kind="stable")
    ranked, centres = np.argsort(ranking)[found.labels], found.centres[ranking[: (sizes > 0).sum()]]
    labels = np.where(epochs.usable, NOT_ALPHA, LEFT_OUT)
    labels[epochs.dominated] = ranked
    membership = np.full(len(labels), np.nan)
    membership[epochs.dominated] = found.memberships.max(axis=0)
    squares = ((maps - centres[ranked]) ** 2).sum(axis=1)
    spread = np.sqrt(np.bincount(ranked, squares) / np.bincount(ranked))
    correlation = found.largest_correlation
    return AlphaMaps(epochs, labels, centres, spread, membership, correlation, found.converged)


def find_alpha_maps(
    eeg_uv: FloatArray,
    rate_hz: float,
    usable: BoolArray | None = None,
    method: Method | None = None,
) -> AlphaMaps:
    """Find the alpha-dominated epochs, and cluster their maps."""
    return cluster_alpha_maps(alpha_epochs(eeg_uv, rate_hz, usable, method), method)


def _clusters(maps: FloatArray, method: Method) -> fuzzy.Clusters:
    exponent, plain = method.exponent, method.centre_weights == "plain"
    most = min(method.most_clusters, len(maps) // _EPOCHS_A_CLUSTER)
    for count in [method.clusters] if method.clusters else range(most, 0, -1):
        found = fuzzy.fuzzy_c_means(
            maps, count, exponent=exponent, plain_weights=plain, seed=method.seed
        )
        if found.largest_correlation <= method.correlation and not _repeats(found, method):
            break
    if method.distance == "euclidean":
        return found
    return fuzzy.mahalanobis_c_means(
        maps, found, exponent=exponent, plain_weights=plain, shrinkage=method.shrinkage
    )


def _repeats(found: fuzzy.Clusters, method: Method) -> bool:
    """Return whether some centre is nearly a larger cluster's, or a blend of two larger ones.

    Memberships need not correlate when a tight cluster is cut in two, nor when the epochs that
    straddle a change of map form a cluster of their own.
    """
    centres = found.centres[np.argsort(-found.memberships.sum(axis=1))]
    for rank, centre in enumerate(centres):
        likenesses = list(centres[:rank])
        if method.scaling == "map":
            pairs = (np.transpose(pair) for pair in combinations(centres[:rank], 2))
            likenesses += [pair @ optimize.nnls(pair, centre)[0] for pair in pairs]
        if any(abs(like - centre).max() < method.least_gap * centre.max() for like in likenesses):
            return True
    return False
