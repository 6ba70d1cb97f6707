"""The flash response's tables."""

import itertools

import numpy as np
import pandas as pd

from zafu.analyses.vep import peaks as vep_peaks
from zafu.analyses.vep.responses import Response, Trials


def peak_tables(
    by_section: dict[str, list[dict[str, vep_peaks.Peak]]], channels: tuple[str, ...]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each channel's named peaks, and the amplitudes between neighbouring ones."""
    peaks, amplitudes = [], []
    for section, by_channel in by_section.items():
        for channel, named in zip(channels, by_channel, strict=True):
            peaks += [(section, channel, name, *peak) for name, peak in named.items()]
            amplitudes += [(section, channel, *p) for p in vep_peaks.peak_to_peak_uv(named).items()]
    return (
        pd.DataFrame(peaks, columns=["section", "channel", "peak", "latency_ms", "amplitude_uv"]),
        pd.DataFrame(amplitudes, columns=["section", "channel", "pair", "peak_to_peak_uv"]),
    )


def peak_ratios(sizes: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (f"{later}/{earlier}", new.channel, new.pair, new.peak_to_peak_uv / old.peak_to_peak_uv)
        for (earlier, before), (later, after) in itertools.pairwise(
            sizes.groupby("section", sort=False)
        )
        for old, new in zip(before.itertuples(), after.itertuples(), strict=True)
    ]
    table = pd.DataFrame(rows, columns=["sections", "channel", "pair", "ratio"])
    return table.assign(change_percent=100 * (table.ratio - 1))


def noise(responses: list[Response], channels: tuple[str, ...]) -> pd.DataFrame:
    rows = [
        (response.section, condition, *row)
        for response in responses
        for condition, mean in response.conditions.items()
        for row in zip(
            channels,
            np.sqrt((mean.mean_uv[:, mean.times_s > 0] ** 2).mean(axis=1)),
            mean.noise_uv,
            mean.agreement,
            strict=True,
        )
    ]
    return pd.DataFrame(
        rows, columns=["section", "condition", "channel", "rms_uv", "noise_uv", "odd_even_r"]
    )


def waves(responses: list[Response], channels: tuple[str, ...]) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame(
            {
                "section": response.section,
                "condition": condition,
                "channel": np.repeat(channels, len(mean.times_s)),
                "time_ms": np.tile(1e3 * mean.times_s, len(channels)).round(3),
                "mean_uv": mean.mean_uv.ravel().round(4),
                "error_uv": mean.error_uv.ravel().round(4),
            }
        )
        for response in responses
        for condition, mean in response.conditions.items()
    )


def counts(sections: list[Trials]) -> pd.DataFrame:
    """Return how many events were kept, and why the others were not."""
    rows = []
    for trials in sections:
        for condition, epochs in (("flash", trials.flashes), ("sham", trials.shams)):
            numbers = len(epochs.events_s), epochs.in_bad_spans, epochs.too_large
            rows += [(trials.section, condition, sum(numbers), *numbers)] if sum(numbers) else []
    columns = ["section", "condition", "events", "kept", "in_bad_spans", "too_large"]
    return pd.DataFrame(rows, columns=columns)


def deflections(responses: list[Response], channels: tuple[str, ...]) -> pd.DataFrame:
    """Return each channel's largest significant deflection, if it has one."""
    rows = [
        (response.section, condition, channels[found.channel], *found[1:])
        for response in responses
        for condition, each in (
            ("flash", response.deflections),
            ("difference", response.difference_deflections),
        )
        for found in each
    ]
    columns = ["section", "condition", "channel", "latency_ms", "amplitude_uv", "error_uv"]
    return pd.DataFrame(rows, columns=columns)
