"""Nonlinear interdependence: its mean, its macrostates, its regions and its links."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from zafu.analyses.interdependence import (
    Embedding,
    Similarity,
    cao_dimension,
    find_macrostates,
    label_record,
    low_alpha_minutes,
    mutual_information_delay,
    surrogate_level,
)
from zafu.analyses.interdependence.index import RATE_HZ, between_channels
from zafu.analyses.interdependence.template_file import read_templates
from zafu.analyses.meter import meter
from zafu.analyses.result import Result
from zafu.analyses.tidy import map_notes, section_masks, tidy
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError
from zafu.files.names import preferred_channels
from zafu.numerics import montage
from zafu.numerics.windows import BoolArray, FloatArray, label_shares, ratio, runs
from zafu.settings import require
from zafu.signals.prepare import Outline, Prepared
from zafu.signals.recording import Recording

_ADVICE_S = 10
_PIECES = 20  # of a section, whose means show how far its own can be trusted


@dataclass(frozen=True)
class Settings(Embedding):
    """The keywords of ``zafu.interdependence``, which ``method.py`` describes."""

    macrostates: int = 5
    trim: float = 0.3
    templates: str | None = None
    link_threshold: float = 0.6
    sources: tuple[str, ...] = ("Fz", "Cz", "Oz")
    low_alpha_only: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(1 <= self.macrostates <= 12, "macrostates", self.macrostates, "1 to 12")
        require(0 <= self.trim < 1, "trim", self.trim, "from 0 to under 1")
        require(0 <= self.link_threshold <= 1, "link_threshold", self.link_threshold, "0 to 1")
        require(1 <= len(self.sources) <= 8, "sources", self.sources, "1 to 8 channels")
        require(0 <= self.seed < 2**32, "seed", self.seed, "0 to 4294967295")


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline
    mean: FloatArray
    level: FloatArray
    templates: FloatArray
    timeline: FloatArray
    """Macrostates by equal pieces of the recording, in per cent."""


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Measure how the channels follow each other, and find its macrostates (Lo 2017)."""
    prepared = recording.prepared(rate_hz=RATE_HZ, band_hz=(0.5, 50.0))
    eeg, usable = prepared.outline, prepared.usable
    if settings.low_alpha_only:
        usable = low_alpha_minutes(prepared.eeg_uv, RATE_HZ, usable)
        if not usable.any():
            raise UnsuitableError("Low alpha leads in no whole minute. Unset low_alpha_only.")
    similarity = Similarity(prepared.eeg_uv, usable, settings)
    level = surrogate_level(prepared.eeg_uv, usable, settings, seed=settings.seed)
    suggested = _advice(prepared, usable)
    del prepared  # the kernel has a copy of its own
    recording.release()
    templates, origin = _templates(eeg, similarity, settings)
    cuts_s = [np.linspace(start_s, end_s, _PIECES + 1) for _, start_s, end_s in eeg.sections]
    edges = np.unique(np.round(np.array(cuts_s) * RATE_HZ).astype(int))
    with meter("Interdependence") as progress:
        found = label_record(similarity, templates, edges, progress=progress)
    room = similarity.samples - settings.history
    del similarity

    mean, surrogate = found.mean(), float(np.nanmean(level))
    overall = float(between_channels(mean).mean())
    spans = section_masks(eeg, (np.append(-1, edges) + 0.5) / RATE_HZ)
    sections = {name: found.mean(mask) for name, mask in spans.items()}
    numbers = range(1, len(templates) + 1)
    used_percent = 100 * found.counts.sum() / room
    occupancy = 100 * label_shares(found.labels, len(templates))
    samples = section_masks(eeg, np.arange(len(usable)) / RATE_HZ)
    shares = [100 * label_shares(found.labels[mask], len(templates)) for mask in samples.values()]
    pair = {"sink": eeg.channels, "source": eeg.channels}
    strengths = between_channels(templates).mean(axis=1)
    pieces = np.array_split(found.labels, min(len(found.labels) // 100 + 1, 300))
    timeline = 100 * np.array([label_shares(piece, len(templates)) for piece in pieces]).T
    notes = [
        "A shared reference and nearness on the scalp raise the index without any coupling. The"
        " difference between a pair's two directions is no proof of which drives which.",
        origin,
        *map_notes(eeg.positions_m),
    ]
    if settings.low_alpha_only:
        notes.append(
            f"Only the usable parts of low-alpha minutes count: {used_percent:.0f} % of the whole."
        )
    result = Result(
        f"On a scale where identical signals score 1 and unrelated ones {surrogate:.2f}, the"
        f" electrodes followed each other with a score of {overall:.2f}.",
        Details(eeg, mean, level, templates, timeline),
        notes,
        {"mean_s": overall, "surrogate_s": surrogate, "occupancy_percent": occupancy}
        | {"used_percent": used_percent, "suggested": suggested},
    )
    each = between_channels(ratio(found.sums, found.counts[:, None, None])).mean(axis=1)
    times_s = (np.append(-1, edges) + 0.5) / RATE_HZ
    result.tracks.append(
        Track("Interdependence", "S", times_s, each, weights=found.counts.astype(float))
    )
    held = tidy({"section": samples, "macrostate": numbers}, percent=shares, s=strengths)
    ranks = pd.Series(strengths, numbers).rank(method="first").astype(int)
    held["rank"] = held["macrostate"].map(ranks)
    result.add("occupancy", held)
    _add_regions(result, sections, ranks)
    result.add("mean", tidy(pair, s=mean, surrogate=level))
    by_section = tidy({"section": sections} | pair, s=[*sections.values()])
    result.add("sections", by_section)
    result.add("templates", tidy({"macrostate": numbers} | pair, s=templates))
    near = [
        (
            number,
            rank,
            eeg.channels[sink],
            eeg.channels[source],
            templates[number - 1, sink, source],
        )
        for number, rank in ranks.items()
        for source, *sinks in montage.neighbourhoods(eeg.positions_m)
        for sink in sinks
    ]
    columns = ["macrostate", "rank", "sink", "source", "s"]
    result.add("pairs", pd.DataFrame(near, columns=columns))
    return result


def _templates(eeg: Outline, similarity: Similarity, settings: Settings) -> tuple[FloatArray, str]:
    if settings.templates:
        path = Path(settings.templates).expanduser()
        return read_templates(path, eeg.channels), f"The macrostates are those of {path.name}."
    found = find_macrostates(
        similarity, states=settings.macrostates, trim=settings.trim, seed=settings.seed
    )
    return found.templates, (
        f"The macrostates come from {found.sampled:,} of the {len(similarity.points):,} matrices;"
        " all are then labelled and averaged."
    )


def _add_regions(
    result: Result[Details], sections: dict[str, FloatArray], ranks: pd.Series
) -> None:
    eeg, templates, level = result.details.eeg, result.details.templates, result.details.level
    regions = montage.source_regions(eeg.positions_m) | {"all": np.ones(len(level), dtype=bool)}
    weights = np.transpose([members / members.sum() for members in regions.values()])
    surrogate = between_channels(level) @ weights
    by_section = tidy(
        {"section": sections, "region": regions},
        s=between_channels(np.array([*sections.values()])) @ weights,
        surrogate=surrogate,
    )
    by_state = tidy(
        {"macrostate": range(1, len(templates) + 1), "region": regions},
        s=between_channels(templates) @ weights,
        surrogate=surrogate,
    )
    result.add("regions", by_section)
    result.add(
        "macrostate_regions",
        by_state.assign(rank=by_state["macrostate"].map(ranks)),
    )


def _advice(eeg: Prepared, usable: BoolArray) -> dict[str, object]:
    """Return the delay and dimension that ten seconds of one channel suggest."""
    channel = preferred_channels(eeg.channels, ["Cz"])[0]
    stretches = runs(usable)
    first, after = stretches[np.diff(stretches).argmax()]
    values = eeg.eeg_uv[
        eeg.channels.index(channel), first : min(after, first + _ADVICE_S * RATE_HZ)
    ]
    try:
        delay = mutual_information_delay(values)
        return {"channel": channel, "delay": delay, "dimension": cao_dimension(values, delay)}
    except UnsuitableError:
        return {}
