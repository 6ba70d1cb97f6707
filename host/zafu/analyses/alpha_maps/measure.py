"""The kinds of alpha map, and when each appeared."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy.spatial import distance

from zafu.analyses.alpha_maps import (
    AlphaEpochs,
    AlphaMaps,
    Method,
    alpha_epochs,
    cluster_alpha_maps,
)
from zafu.analyses.alpha_maps.skin import skin_by_cluster
from zafu.analyses.body.skin import skin_tracks
from zafu.analyses.result import Result
from zafu.analyses.tidy import map_notes, section_masks, tidy
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError
from zafu.numerics import montage
from zafu.numerics.wavelets import RATE_HZ
from zafu.signals.prepare import Outline, Prepared
from zafu.signals.recording import Recording
from zafu.wording import counted

Settings = Method
_found: WeakKeyDictionary[Recording, tuple[tuple[Method, str], AlphaEpochs, AlphaMaps | str]]
_found = WeakKeyDictionary()


def clustered(
    recording: Recording, method: Method, band: str = "alpha"
) -> tuple[Prepared, AlphaEpochs, AlphaMaps | str]:
    """Return the EEG, its epochs, and their clusters or why there are none.

    The microstates share them with this method.
    """
    eeg = recording.prepared(rate_hz=RATE_HZ, band_hz=(0.5, 50.0))
    if recording not in _found or _found[recording][0] != (method, band):
        epochs = alpha_epochs(eeg.eeg_uv, RATE_HZ, eeg.usable, method, band=band)
        try:
            _found[recording] = (method, band), epochs, cluster_alpha_maps(epochs, method)
        except UnsuitableError as reason:
            _found[recording] = (method, band), epochs, str(reason)
    return eeg, *_found[recording][1:]


def cluster_table(eeg: Prepared, maps: AlphaMaps) -> pd.DataFrame:
    """Return the rows of ``clusters.csv``. A cluster is named by where its centre peaks."""
    peaks = maps.centres.argmax(axis=1)
    return tidy(
        {"cluster": range(1, len(peaks) + 1)},
        region=np.array(montage.alpha_regions(eeg.positions_m))[peaks],
        peak_channel=np.array(eeg.channels)[peaks],
        epochs=np.bincount(maps.labels[maps.labels >= 0]),
        spread=maps.spread,
    )


def cluster_names(clusters: pd.DataFrame) -> list[str]:
    """Return each cluster's number with its region or, failing that, its peak channel."""
    places = clusters.region.where(clusters.region != montage.UNKNOWN, clusters.peak_channel)
    return [f"{number} {place}" for number, place in zip(clusters.cluster, places, strict=True)]


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline
    maps: AlphaMaps | None


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Find where on the scalp alpha leads, and cluster its maps (Liu 2007, 4; Lo 2009)."""
    eeg, epochs, maps = clustered(recording, settings)
    placed = montage.placed(eeg.positions_m).any()
    if isinstance(maps, str) and not (placed and len(eeg.channels) > 1):
        raise UnsuitableError(maps)
    percent, used_percent = 100 * epochs.dominated[epochs.usable].mean(), 100 * epochs.usable.mean()
    result = Result(
        "Too few moments held enough alpha to tell its kinds of map apart.",
        Details(eeg.outline, None if isinstance(maps, str) else maps),
        [*map_notes(eeg.positions_m)],
        {"clusters": 0, "regions": [], "alpha_percent": percent, "used_percent": used_percent},
    )
    if placed:
        _add_incidence(result, eeg, epochs, recording.baseline)
    if isinstance(maps, str):
        result.notes.insert(0, f"There are no clusters. {maps}")
    else:
        _add_clusters(result, eeg, maps, settings)
        if (skin := skin_tracks(recording, notes=[])) and skin[0].known.any():
            result.add("skin", skin_by_cluster(maps, result.values["regions"], *skin))
    return result


def _add_clusters(
    result: Result[Details], eeg: Prepared, maps: AlphaMaps, settings: Settings
) -> None:
    epochs, clusters = maps.epochs, cluster_table(eeg, maps)
    numbers, region, channel = clusters.cluster, clusters.region[0], clusters.peak_channel[0]
    where = f"in the {region} region, " if region != montage.UNKNOWN else ""
    result.summary = (
        f"The maps fell into {counted(len(numbers), 'kind')}. In the commonest, alpha was strongest"
        f" {where}at {channel}."
    )
    result.values |= {"clusters": len(numbers), "regions": list(clusters.region)}
    result.values["largest_correlation"] = maps.largest_correlation
    result.notes.insert(
        0, "Clusters are found afresh in each recording, so compare recordings by region."
    )
    if len(numbers) == 1 and settings.clusters is None:
        result.notes.append(
            "The maps were too alike to split. The papers' own rule, by --paper liu-2007 or"
            " lo-2009, also keeps clusters that barely differ."
        )
    if not maps.converged:
        result.notes.append("The centres were still moving when the iterations ran out.")
    masks = section_masks(eeg, epochs.times_s)
    members = maps.labels == np.arange(len(numbers))[:, None]
    occupancy = tidy(
        {"section": masks, "cluster": numbers},
        region=clusters.region,
        epochs=[(members & mask).sum(axis=1) for mask in masks.values()],
        percent=[100 * epochs.share(members, mask) for mask in masks.values()],
    )
    timeline = {"time_s": epochs.times_s, "cluster": maps.labels + 1, "membership": maps.membership}
    apart = distance.cdist(maps.centres, maps.centres)
    distances = tidy({"cluster": numbers, "other": numbers}, distance=apart)
    centres = tidy({"cluster": numbers, "channel": eeg.channels}, power=maps.centres)
    result.add("clusters", clusters)
    result.add("occupancy", occupancy)
    result.add("distances", distances)
    result.add("centres", centres)
    result.add("timeline", pd.DataFrame(timeline)[epochs.usable])


def _add_incidence(
    result: Result[Details], eeg: Prepared, epochs: AlphaEpochs, baseline: str | None
) -> None:
    by_channel = montage.alpha_regions(eeg.positions_m)
    regions = [region for region in montage.ALPHA_REGIONS if region in by_channel]
    flags, masks = epochs.peaks_in(by_channel, regions), section_masks(eeg, epochs.times_s)
    shares = np.array([epochs.share(flags, mask) for mask in masks.values()])
    at_baseline = shares[list(masks).index(baseline) if baseline else 0]
    times_s, incidence = epochs.incidence(flags)
    sections = tidy(
        {"section": masks, "region": regions}, incidence=shares, change=shares - at_baseline
    )
    frames = tidy(
        {"time_s": times_s, "region": regions}, incidence=incidence, change=incidence - at_baseline
    )
    result.add("regions", sections)
    result.add("incidence", frames)
    if "frontal" in regions:
        frontal = np.where(epochs.usable, 100.0 * flags[regions.index("frontal")], np.nan)
        result.tracks.append(
            Track(
                "Alpha leading at the front",
                "%",
                epochs.times_s,
                frontal,
                noun="the share of frontal maps",
            )
        )
