"""Local synchrony (the LSTS index) through the recording and around events."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from zafu.analyses.lsts import EventLsts, Lsts, Model, event_lsts, lsts_index
from zafu.analyses.lsts.by_rhythm import index_by_rhythm
from zafu.analyses.meter import meter
from zafu.analyses.result import Result
from zafu.analyses.rhythms.labelled import Excerpt, excerpt, labelled
from zafu.analyses.tidy import map_notes, section_masks, tidy, usable_percent
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError
from zafu.files.events import annotated
from zafu.numerics import montage
from zafu.numerics.windows import FloatArray, finite_mean
from zafu.settings import require
from zafu.signals.prepare import Outline, Prepared
from zafu.signals.recording import Recording
from zafu.wording import rounded

RATE_HZ = 200
STEADY = 0.1  # a smaller change in S is not worth a colour


@dataclass(frozen=True)
class Settings(Model):
    """The keywords of ``zafu.lsts``, which ``method.py`` describes."""

    link_distance: int = 1
    neighbours: dict[str, tuple[str, ...]] = field(default_factory=dict)
    band_hz: tuple[float, float] = (0.3, 30.0)
    events: tuple[str, ...] = ("button", "cue")
    span_s: tuple[float, float] = (-7.0, 3.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.link_distance in (1, 2), "link_distance", self.link_distance, "1 or 2")
        low_hz, high_hz = self.band_hz
        require(0.1 <= low_hz < min(high_hz, 90), "band_hz", self.band_hz, "rising, from 0.1 to 90")
        require(self.span_s[0] < self.span_s[1], "span_s", self.span_s, "two rising times")


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline
    """Of the seed channels alone."""
    found: Lsts
    locked: dict[str, EventLsts]
    excerpt: Excerpt | None = None


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Measure how far neighbouring electrodes move in step: the LSTS index (Liao 2007, 5)."""
    eeg = recording.prepared(rate_hz=RATE_HZ, band_hz=settings.band_hz)
    groups = _groups(eeg, settings)
    rows = [group[0] for group in groups]
    seeds, positions_m = [eeg.channels[row] for row in rows], eeg.positions_m[rows]
    with meter("Local synchrony") as progress:
        found = lsts_index(eeg.eeg_uv, RATE_HZ, groups, eeg.usable, settings, progress=progress)
    used_percent = usable_percent(eeg, len(found.times_s), settings.window_s, settings.step_s)
    masks = section_masks(eeg, found.times_s)
    means = np.array([finite_mean(found.s[:, mask], axis=1) for mask in masks.values()])
    sections = tidy(
        {"section": masks, "channel": seeds},
        s=means,
        change=means - found.baseline,
        windows=[np.isfinite(found.s[:, mask]).sum(axis=1) for mask in masks.values()],
    )
    index = tidy({"time_s": found.times_s, "channel": seeds}, order=found.order, s=found.s.T)
    neighbours = [" ".join(eeg.channels[row] for row in group[1:]) for group in groups]
    sets = pd.DataFrame({"channel": seeds, "neighbours": neighbours, "baseline": found.baseline})
    change = float(np.nanmean(found.change))
    result = Result(
        f"The index averaged {rounded(float(np.nanmean(found.s)))}.",
        Details(
            dataclasses.replace(eeg.outline, channels=tuple(seeds), positions_m=positions_m),
            found,
            {},
        ),
        [
            *_notes(eeg, found, seeds, settings),
        ],
        {"order": found.order, "mean_change": change, "used_percent": used_percent},
    )
    result.notes += map_notes(positions_m)
    result.tracks.append(
        Track(
            "Local synchrony (lower is more)",
            "S",
            found.times_s,
            finite_mean(found.s, 0),
            noun="local synchrony",
            is_inverse=True,
        )
    )
    result.add("sections", sections)
    result.add("neighbours", sets)
    result.add("index", index)

    locked, model = result.details.locked, dataclasses.replace(settings, order=found.order)
    for kind, events_s in _events(recording, settings).items():
        try:
            locked[kind] = event_lsts(
                eeg.eeg_uv, RATE_HZ, groups, events_s, eeg.usable, model, span_s=settings.span_s
            )
        except UnsuitableError as reason:
            result.notes.append(f"Nothing is shown around {kind}. {reason}")
        else:
            trials = locked[kind].change.shape[1]
            result.notes.append(f"{trials} of the {len(events_s)} {kind} events were usable.")
            result.values.setdefault("trials", {})[kind] = trials
    rhythms = labelled(recording)
    result.add("by_rhythm", index_by_rhythm(found, settings.window_s, rhythms, rows, seeds))
    result.details.excerpt = excerpt(eeg, rhythms)
    if locked:
        result.add("events", _event_table(locked, seeds))
    return result


def _groups(eeg: Prepared, settings: Settings) -> list[list[int]]:
    rows = {name.lower(): row for row, name in enumerate(eeg.channels)}
    groups = [
        list(dict.fromkeys(rows[name.lower()] for name in (seed, *others) if name.lower() in rows))
        for seed, others in settings.neighbours.items()
        if seed.lower() in rows
    ]
    if not settings.neighbours:
        groups = montage.neighbourhoods(eeg.positions_m, settings.link_distance)
    groups = [group for group in groups if len(group) > 1]
    if not groups:
        raise UnsuitableError(
            "No usable channel has a known neighbour. Give the channels their 10-5 names, or list"
            " the neighbours in lsts.neighbours."
        )
    return groups


def _events(recording: Recording, settings: Settings) -> dict[str, FloatArray]:
    spans = sorted({span for name in settings.events for span in annotated(recording.raw, name)})
    kinds = dict.fromkeys(span.name for span in spans)
    return {kind: np.array([s.start_s for s in spans if s.name == kind]) for kind in kinds}


def _notes(eeg: Prepared, found: Lsts, seeds: list[str], settings: Settings) -> list[str]:
    notes = [
        "A lower S means more synchrony. The baseline is only the first"
        f" {settings.baseline_values} windows, so compare sections with each other too."
    ]
    if not settings.unit_variance:
        notes.append(
            "A quieter signal also lowers S. Set lsts.unit_variance=true to rule that out."
        )
    if settings.order is None and found.order == settings.max_order:
        notes.append(f"The order reached its limit of {found.order}, as is usual after filtering.")
    if singular := [seed for seed, row in zip(seeds, found.s, strict=True) if np.isnan(row).any()]:
        notes.append(
            f"S is missing from {100 * np.isnan(found.s).mean():.1f} % of windows, at"
            f" {', '.join(singular)}: channels there are flat, bridged or average-referenced."
        )
    named = [name for seed, others in settings.neighbours.items() for name in (seed, *others)]
    present = {name.lower() for name in eeg.channels}
    if absent := sorted({name for name in named if name.lower() not in present}):
        notes.append(f"Listed in lsts.neighbours but absent or bad: {', '.join(absent)}.")
    return notes


def _event_table(locked: dict[str, EventLsts], seeds: list[str]) -> pd.DataFrame:
    return tidy(
        {"event": locked, "channel": seeds, "time_s": next(iter(locked.values())).times_s},
        change=[each.mean for each in locked.values()],
        standard_error=[each.standard_error for each in locked.values()],
        trials=[np.isfinite(each.change).sum(axis=1) for each in locked.values()],
    )
