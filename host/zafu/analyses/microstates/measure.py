"""How long each kind of alpha map kept still."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from zafu.analyses import alpha_maps
from zafu.analyses.alpha_maps.measure import cluster_names, cluster_table, clustered
from zafu.analyses.microstates import (
    Method,
    Microstates,
    cluster_stretches,
    find_microstates,
)
from zafu.analyses.result import Result
from zafu.analyses.tidy import map_notes, section_masks
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError
from zafu.numerics.windows import BoolArray, IntArray
from zafu.signals.prepare import Outline, Prepared
from zafu.signals.recording import Recording
from zafu.wording import joined


@dataclass(frozen=True)
class Settings(Method):
    """The keywords of ``zafu.microstates``, which ``method.py`` describes."""

    maps: alpha_maps.Method = field(default_factory=alpha_maps.Method)


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline
    found: Microstates
    clusters: pd.DataFrame
    shown: dict[str, BoolArray]
    """By cluster: which stretches are its own."""


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Time how long the map of alpha power keeps still (Lo 2009, II.4)."""
    eeg, _, maps = clustered(recording, settings.maps, settings.band)
    if isinstance(maps, str) and settings.band != "alpha":
        raise UnsuitableError(
            f"The {settings.band} band leads in too few epochs to cluster their maps. Lower"
            " microstates.maps.least_share."
        )
    if isinstance(maps, str):
        raise UnsuitableError(maps)
    starts_s, labels = cluster_stretches(maps, settings.stretch_s)
    found = find_microstates(
        eeg.eeg_uv, eeg.rate_hz, eeg.positions_m, starts_s, settings, wavelet=settings.maps.wavelet
    )
    clusters = cluster_table(eeg, maps)
    names, regions = cluster_names(clusters), clusters.region.to_numpy()[labels]
    shown = {names[label]: labels == label for label in np.unique(labels)}
    summary = [
        {"cluster": label + 1, **_row(found, labels == label), "region": clusters.region[label]}
        for label in np.unique(labels)
    ]
    sections = [
        {"section": section, "region": region, **_row(found, mask & (regions == region))}
        for section, mask in section_masks(eeg, starts_s + found.stretch_s / 2).items()
        for region in dict.fromkeys(regions[mask])
    ]
    by_region = {region: _row(found, regions == region) for region in dict.fromkeys(regions)}
    overall = _row(found, labels >= 0)
    sentence = (
        f"The pattern of {settings.band} kept still for {overall['mean_ms']:.0f} ms at a time on"
        " average"
    )
    if {"frontal", "occipital"} <= set(by_region):
        front_ms, back_ms = (by_region[region]["mean_ms"] for region in ("frontal", "occipital"))
        parts = [f"{front_ms:.0f} ms when it lay at the front", f"{back_ms:.0f} ms at the back"]
        if (others := ~np.isin(regions, ("frontal", "occipital"))).any():
            parts.append(f"{_row(found, others)['mean_ms']:.0f} ms elsewhere")
        sentence += f": {joined(parts)}"
    used_percent = 100 * len(starts_s) * found.stretch_s * eeg.rate_hz / len(eeg.usable)
    notes = [
        f"Only stretches of {settings.stretch_s:g} s within one cluster count. They cover"
        f" {used_percent:.0f} % of the recording.",
        "Durations depend on the montage and the radius, so compare only like recordings.",
        *map_notes(eeg.positions_m),
    ]
    if missing := [name for name in names if name not in shown]:
        notes.append(f"These clusters never lasted long enough: {', '.join(missing)}.")
    result = Result(
        sentence + ".",
        Details(eeg.outline, found, clusters, shown),
        notes,
        overall
        | {"by_region": by_region, "dn_degrees": np.degrees(found.dn_rad)}
        | {"used_percent": used_percent},
    )
    result.add("summary", pd.DataFrame(summary))
    result.add("sections", pd.DataFrame(sections))
    result.add("segments", _segments(eeg, found, labels))
    if dipoles := found.dipoles:
        lowest, highest = (
            pd.Categorical.from_codes(end, eeg.channels)
            for end in (dipoles.lowest, dipoles.highest)
        )
        rows = {"time_s": dipoles.times_s.round(4), "lowest": lowest, "highest": highest}
        rows["strength_uv2"] = dipoles.strength_uv2.round(3)
        result.add("dipoles", pd.DataFrame(rows))
    segments = found.both_ends
    result.tracks.append(Track("Microstate duration", "ms", segments.start_s, segments.duration_ms))
    return result


def _row(found: Microstates, stretches: BoolArray) -> dict[str, float]:
    alone = found.statistics(stretches, maximum_only=True)
    del alone["gfp_peaks_per_s"]
    return (
        found.statistics(stretches)
        | {f"maximum_only_{name}": value for name, value in alone.items()}
        | {"stretches": int(stretches.sum())}
    )


def _segments(eeg: Prepared, found: Microstates, labels: IntArray) -> pd.DataFrame:
    channels = np.array(eeg.channels)
    return pd.concat(
        pd.DataFrame(
            {
                "rule": rule,
                "cluster": labels[segments.stretch] + 1,
                "start_s": segments.start_s.round(4),
                "end_s": segments.end_s.round(4),
                "lowest": channels[segments.lowest],
                "highest": channels[segments.highest],
                "strength_uv2": segments.strength_uv2.round(3),
            }
        )
        for rule, segments in (("both ends", found.both_ends), ("maximum only", found.maximum_only))
    ).reset_index(drop=True)
