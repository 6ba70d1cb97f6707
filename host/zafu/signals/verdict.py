"""A recording's signal quality, in plain words, as tables and for ``results.json``."""

from collections import Counter
from typing import Any

import pandas as pd

from zafu.errors import UnsuitableError
from zafu.signals.quality import Quality
from zafu.signals.recording import Recording
from zafu.wording import clock_time, listed

_FAULTS = {
    "off the scalp": "the kit found no contact",
    "flat": "no signal; check the lead",
    "railed": "at the amplifier's limit; check the contact",
    "noisy": "far more noise than the others; check the contact",
    "marked bad": "by the file or by you",
}
_GRID_HZ = 100


def in_words(recording: Recording) -> dict[str, str]:
    """Return the verdict and each finding, or nothing for a recording without EEG to judge."""
    quality = _judged(recording)
    if quality is None:
        return {}
    good, share = len(quality.good_channels), left_out_share(recording)
    words = {
        "Usable": f"{good} of {len(quality.channels)} EEG channels"
        + (f", for {100 * (1 - share):.0f} % of the time." if good else ".")
    }
    for fault, meaning in _FAULTS.items():
        if names := [name for name, found in quality.bad_channels.items() if found == fault]:
            words[fault.capitalize()] = f"{listed(names)} ({meaning}). Left out."
    if quality.partial:
        words["Failed partway"] = (
            f"{listed(list(quality.partial))}. The measures of single channels keep the sound time."
        )
    cautions = (
        (
            "Bridged",
            [" with ".join(pair) for pair in quality.bridged],
            "one signal; gel may join them",
        ),
        ("Mains-ridden", quality.mains_ridden, "more hum than EEG; check the contact"),
        ("Near the rail", quality.near_rail, "the offset takes most of the amplifier's range"),
    )
    words |= {name: f"{listed(items)} ({why}). Kept." for name, items, why in cautions if items}
    words["Mains"] = (
        f"{quality.mains_hz:g} Hz, filtered out." if quality.mains_hz else "No hum found."
    )
    if quality.filled:
        words["Filled in"] = f"{_filled(recording)}. They were too many to leave out."
    causes = Counter(span.name for span in quality.spans)
    words["Bad spans"] = "None."
    if causes:
        counts = ", ".join(f"{cause}: {count}" for cause, count in causes.most_common())
        words["Bad spans"] = f"{clock_time(share * recording.raw.duration)} left out ({counts})."
    return words


def left_out_note(recording: Recording) -> str:
    """Say what an analysis of the EEG did not see, if anything."""
    quality, share = recording.quality, left_out_share(recording)
    parts = [
        f"{clock_time(share * recording.raw.duration)} ({100 * share:.1f} %) in gaps and bad spans"
    ]
    parts = parts if share else []
    if quality.bad_channels:
        parts.append(f"the bad channels {listed(list(quality.bad_channels))}")
    notes = [f"Left out: {', and '.join(parts)}."] if parts else []
    if quality.filled:
        notes.append(f"Filled in: {_filled(recording)}.")
    return " ".join(notes)


def _filled(recording: Recording) -> str:
    lengths_s = [span.end_s - span.start_s for span in recording.quality.filled]
    return (
        f"{len(lengths_s)} gaps of up to {1e3 * max(lengths_s, default=0):.0f} ms"
        f" ({100 * sum(lengths_s) / recording.raw.duration:.1f} % of the time)"
    )


def results(recording: Recording) -> dict[str, Any] | None:
    """Return the findings for a script."""
    quality = _judged(recording)
    if quality is None:
        return None
    return {
        "bad_channels": quality.bad_channels,
        "good_channels": quality.good_channels,
        "size_uv": pd.Series(quality.size_uv, quality.channels)[
            list(quality.good_channels)
        ].median(),
        "partial_channels": list(quality.partial),
        "reference": quality.reference,
        "common_share": quality.common_share,
        "bridged": quality.bridged,
        "mains_ridden": quality.mains_ridden,
        "near_rail": quality.near_rail,
        "mains_hz": quality.mains_hz,
        "rms_uv": dict(zip(quality.channels, quality.size_uv.round(2), strict=True)),
        "bad_spans": len(quality.spans),
        "filled_gaps": len(quality.filled),
        "left_out_percent": 100 * left_out_share(recording),
    }


def tables(recording: Recording) -> dict[str, pd.DataFrame]:
    """Return a row for each channel, and one for each bad span."""
    quality = _judged(recording)
    if quality is None:
        return {}
    channels = {
        "channel": quality.channels,
        "status": [quality.bad_channels.get(name, "good") for name in quality.channels],
        "rms_uv": quality.size_uv,
        "mains_uv": quality.mains_uv,
    }
    spans = pd.DataFrame(quality.spans, columns=["cause", "start_s", "end_s"])
    return {"channels": pd.DataFrame(channels), "spans": spans}


def _judged(recording: Recording) -> Quality | None:
    try:
        return recording.quality
    except UnsuitableError:
        return None


def left_out_share(recording: Recording) -> float:
    """Return the share of the time that lies in bad spans."""
    usable = recording.preprocessor.usable(_GRID_HZ, round(recording.raw.duration * _GRID_HZ))
    return 1 - float(usable.mean())
