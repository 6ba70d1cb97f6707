"""``zafu.microstates``: the public call, and what the method declares."""

from collections.abc import Mapping
from typing import Any, Literal, Never

from zafu.analyses.alpha_maps import Method as Clustering
from zafu.analyses.citations import LO_2009
from zafu.analyses.contract import Method
from zafu.analyses.microstates.measure import Details, Settings, measure
from zafu.analyses.microstates.study import TOPICS
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def microstates(
    source: Sources | Recording,
    *,
    stretch_s: float = _DEFAULT.stretch_s,
    power_window_s: float = _DEFAULT.power_window_s,
    average_dn: float = _DEFAULT.average_dn,
    radius_dn: float = _DEFAULT.radius_dn,
    reading: Literal["text", "same-sites", "instantaneous"] = _DEFAULT.reading,
    maps: Mapping[str, Any] | Clustering = _DEFAULT.maps,
    band: Literal["delta", "theta", "alpha", "beta", "gamma"] = _DEFAULT.band,
    **unknown: Never,
) -> Result[Details]:
    """Time how long the map of alpha power keeps still (Lo 2009, II.4).

    The map of alpha keeps still for a fraction of a second, and then jumps. Each still moment is a
    microstate, and this measures how long they last.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    stretch_s : float
        The length of the segments, within one cluster of maps, that are examined, in seconds.
    power_window_s : float
        The window in which a map's power is measured, in seconds.
    average_dn : float
        The radius over which power is averaged, in units of Dn: the mean distance from the top of
        the head to the other electrodes.
    radius_dn : float
        How far an end of the dipole may move within a microstate, in Dn.
    reading : {"text", "same-sites", "instantaneous"}
        Of the paper's rule. The last two time a microstate from its first to its last peak of
        global field power, and drop those of one peak.
    maps : dict
        How the clusters are found: a dict with any keywords of ``zafu.alpha_maps``.
    band : {"delta", "theta", "alpha", "beta", "gamma"}
        The wavelet band whose maps are followed, in the epochs that it leads.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``summary``
            Microstates by cluster. Columns: cluster, gfp_peaks_per_s, mean_ms, segments_per_s,
            max_ms, longest_ms, strength_uv2, maximum_only_mean_ms, maximum_only_segments_per_s,
            maximum_only_max_ms, maximum_only_longest_ms, maximum_only_strength_uv2, stretches,
            region.
        ``sections``
            Microstates by section and region. Columns: section, region, gfp_peaks_per_s, mean_ms,
            segments_per_s, max_ms, longest_ms, strength_uv2, maximum_only_mean_ms,
            maximum_only_segments_per_s, maximum_only_max_ms, maximum_only_longest_ms,
            maximum_only_strength_uv2, stretches.
        ``segments``
            Every microstate. Columns: rule, cluster, start_s, end_s, lowest, highest, strength_uv2.
        ``dipoles``
            The dipole at each peak of global field power. Columns: time_s, lowest, highest,
            strength_uv2.

    References
    ----------
    Lo P-C (2009). Report on project NSC 97-2221-E-009-093. National Science Council, Taiwan.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.microstates("sitting", radius_dn=0.5).sections
    """
    return METHOD.call(
        source,
        stretch_s=stretch_s,
        power_window_s=power_window_s,
        average_dn=average_dn,
        radius_dn=radius_dn,
        reading=reading,
        maps=maps,
        band=band,
        **unknown,
    )


METHOD = Method(
    name="microstates",
    title="Alpha microstates",
    meaning=(
        "The map of alpha keeps still for a fraction of a second, and then jumps. Each still"
        " moment is a microstate, and this measures how long they last."
    ),
    paper_found=(
        "Lo 2009 found that microstates lasted longer when alpha lay at the front of a"
        " meditator's head than at the back."
    ),
    methods_sentence=(
        "Microstates of the {band} band were cut at the peaks of global field power, in segments of"
        " {stretch_s:g} s (Lo 2009)."
    ),
    citations=(LO_2009,),
    settings=Settings,
    measure=measure,
    tables={
        "summary": "Microstates by cluster",
        "sections": "Microstates by section and region",
        "segments": "Every microstate",
        "dipoles": "The dipole at each peak of global field power",
    },
    columns={
        "cluster": "Cluster",
        "gfp_peaks_per_s": "Peaks of global field power a second",
        "stretches": "Segments examined",
        "rule": "Rule",
        "lowest": "Weakest at",
        "highest": "Strongest at",
        "mean_ms": "Mean duration (ms)",
        "segments_per_s": "Microstates a second",
        "max_ms": "Longest of all (ms)",
        "longest_ms": "Longest in a segment, on average (ms)",
        "strength_uv2": "Dipole strength (µV²)",
        "maximum_only_mean_ms": "By the maximum alone: mean duration (ms)",
        "maximum_only_segments_per_s": "By the maximum alone: microstates a second",
        "maximum_only_max_ms": "By the maximum alone: longest of all (ms)",
        "maximum_only_longest_ms": "By the maximum alone: longest in a segment, on average (ms)",
        "maximum_only_strength_uv2": "By the maximum alone: dipole strength (µV²)",
    },
    topics=TOPICS,
)
