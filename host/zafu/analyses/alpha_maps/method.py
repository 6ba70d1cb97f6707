"""``zafu.alpha_maps``: the public call, and what the method declares."""

from typing import Literal, Never

from zafu.analyses.alpha_maps.measure import Details, Settings, measure
from zafu.analyses.alpha_maps.study import TOPICS
from zafu.analyses.citations import LIU_2007, LO_2009
from zafu.analyses.contract import Method
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def alpha_maps(
    source: Sources | Recording,
    *,
    epoch_s: float = _DEFAULT.epoch_s,
    wavelet: str = _DEFAULT.wavelet,
    least_share: float = _DEFAULT.least_share,
    scaling: Literal["map", "pool"] = _DEFAULT.scaling,
    distance: Literal["euclidean", "mahalanobis"] = _DEFAULT.distance,
    centre_weights: Literal["exponent", "plain"] = _DEFAULT.centre_weights,
    exponent: float = _DEFAULT.exponent,
    clusters: int | None = _DEFAULT.clusters,
    most_clusters: int = _DEFAULT.most_clusters,
    correlation: float = _DEFAULT.correlation,
    least_gap: float = _DEFAULT.least_gap,
    shrinkage: float | None = _DEFAULT.shrinkage,
    seed: int = _DEFAULT.seed,
    paper: Literal["none", "liu-2007", "lo-2009"] = _DEFAULT.paper,
    **unknown: Never,
) -> Result[Details]:
    """Find where on the scalp alpha leads, and cluster its maps (Liu 2007, 4; Lo 2009).

    An alpha map shows where on the head alpha is strongest for a moment. The maps are counted by
    region, and sorted into a few kinds.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    epoch_s : float
        The length of each epoch, in seconds.
    wavelet : str
        The name of a PyWavelets wavelet, which splits the bands.
    least_share : float
        Alpha must hold this share of the five bands' power, from 0 to 1, in some channel.
    scaling : {"map", "pool"}
        Divide each map by its own maximum, or scale over the pool of all maps.
    distance : {"euclidean", "mahalanobis"}
        Between a map and a cluster's centre.
    centre_weights : {"exponent", "plain"}
        Weigh maps by their membership raised to the exponent, or by the plain membership.
    exponent : float
        The fuzziness of the clustering, over 1.
    clusters : int or None
        Their number. By default it is chosen.
    most_clusters : int
        The number from which the choice starts.
    correlation : float
        A cluster is dropped while two clusters' memberships correlate above this.
    least_gap : float
        Centres must differ by this share of their peak in some channel. 0 is the published rule.
    shrinkage : float or None
        Of each cluster's covariance, from 1e-6 to 1, for the Mahalanobis distance. By default it is
        estimated.
    seed : int
        Of the random numbers, so that a run can be repeated.
    paper : {"none", "liu-2007", "lo-2009"}
        Take that paper's own settings for the keywords that are left at their defaults. Liu: epochs
        of 1 s, scaled over the pool. Lo: the Mahalanobis distance, and plain weights. Both have no
        least gap. A keyword that is given its default value counts as left, so ``epoch_s=2`` with
        Liu still gives 1 s. For such a mixture, leave ``paper`` out and give each setting.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``regions``
            Where alpha peaked, as a share of each section's epochs. Columns: section, region,
            incidence, change.
        ``incidence``
            The same in 2 min frames, and the change from the baseline. Columns: time_s, region,
            incidence, change.
        ``clusters``
            Clusters. Columns: cluster, region, peak_channel, epochs, spread.
        ``occupancy``
            Each cluster's share of a section's usable epochs. Columns: section, cluster, region,
            epochs, percent.
        ``distances``
            Distances between centres. Columns: cluster, other, distance.
        ``centres``
            Centres. Columns: cluster, channel, power.
        ``timeline``
            Each epoch's cluster; 0 is no alpha. Columns: time_s, cluster, membership.
        ``skin``
            Skin conductance while each kind of map held. Columns: cluster, region, epochs,
            skin_level_us, above_drift_us, skin_responses_per_min.

    References
    ----------
    Liu C-Y (2007). Research on Cardiovascular System and CNS Electrophysiological Phenomena under
    Zen Meditation. PhD thesis, National Chiao Tung University.
    Lo P-C (2009). Report on project NSC 97-2221-E-009-093. National Science Council, Taiwan.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.alpha_maps("sitting", clusters=2).regions
    """
    return METHOD.call(
        source,
        epoch_s=epoch_s,
        wavelet=wavelet,
        least_share=least_share,
        scaling=scaling,
        distance=distance,
        centre_weights=centre_weights,
        exponent=exponent,
        clusters=clusters,
        most_clusters=most_clusters,
        correlation=correlation,
        least_gap=least_gap,
        shrinkage=shrinkage,
        seed=seed,
        paper=paper,
        **unknown,
    )


METHOD = Method(
    name="alpha_maps",
    title="Alpha maps",
    meaning=(
        "An alpha map shows where on the head alpha is strongest for a moment. The maps are"
        " counted by region, and sorted into a few kinds."
    ),
    paper_found=(
        "Liu 2007 found that alpha moved to the front of the head at some stages of Zen"
        " meditation, but not in resting controls."
    ),
    methods_sentence=(
        "Alpha-dominated epochs of {epoch_s:g} s were found with the {wavelet} wavelet and"
        " counted by the region of their peak; where there were enough, their maps were"
        " clustered by fuzzy c-means (Liu 2007; Lo 2009)."
    ),
    citations=(LIU_2007, LO_2009),
    settings=Settings,
    measure=measure,
    tables={
        "regions": "Where alpha peaked, as a share of each section's epochs",
        "incidence": "The same in 2 min frames, and the change from the baseline",
        "clusters": "Clusters",
        "occupancy": "Each cluster's share of a section's usable epochs",
        "distances": "Distances between centres",
        "centres": "Centres",
        "timeline": "Each epoch's cluster; 0 is no alpha",
        "skin": "Skin conductance while each kind of map held",
    },
    columns={
        "skin_level_us": "Skin conductance (µS)",
        "above_drift_us": "Above its drift (µS)",
        "skin_responses_per_min": "Skin responses a minute",
        "incidence": "Share of the epochs",
        "change": "Change from the baseline",
        "cluster": "Cluster",
        "peak_channel": "Strongest at",
        "epochs": "Epochs",
        "spread": "Spread",
        "percent": "Share of the epochs (%)",
        "other": "Other cluster",
        "distance": "Distance",
        "power": "Scaled alpha power",
        "membership": "Membership",
    },
    topics=TOPICS,
)
