"""The averaged response to the flash, by section."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from zafu.analyses.calls import one_call
from zafu.analyses.core import CoreMeasure
from zafu.analyses.explaining import BLINKS, DROWSINESS, LEFT_OUT_TIME
from zafu.analyses.result import Result
from zafu.analyses.tidy import section_masks
from zafu.analyses.topics import Tables, Topic, long_form
from zafu.analyses.tracks import Track
from zafu.analyses.vep import tables as tabulated
from zafu.analyses.vep import (
    without_large,
    words,
)
from zafu.analyses.vep.responses import Response, Trials, pooled, respond
from zafu.analyses.vep.settings import Settings
from zafu.analyses.vep.sizes import MAIN_PAIR, trial_spans
from zafu.analyses.vep.trials import Cutter
from zafu.errors import UnsuitableError
from zafu.files.events import event_counts, event_times_s
from zafu.files.names import preferred_channels, standard_name
from zafu.numerics.windows import FloatArray
from zafu.signals.recording import Recording
from zafu.wording import listed

TITLE = "Response to the flash"
DESCRIPTION = (
    "Responses to events named {event} were averaged from {span_ms[0]:g} to {span_ms[1]:g} ms at"
    " {band_hz[0]:g}-{band_hz[1]:g} Hz (Liao 2007; Liu 2007), and sized from peak to peak at"
    " cross-validated latencies common to all sections."
)
BY_CHANNEL = ("sizes", "difference_sizes", "size_ratios", "peaks", "amplitudes", "averages")
FLASH_RESPONSE = CoreMeasure(
    "flash response",
    "µV",
    "The brain's averaged answer to a flash at the top of the head (Cz), from its second trough"
    " (N2) to the peak that follows (P2), less that to the shams.",
    "vep-sizes",
    pushed_by=dict.fromkeys((BLINKS, DROWSINESS, LEFT_OUT_TIME), "either way"),
    study_twins=("Cz N2-P2 size (µV)", "Cz N2-P2 less sham (µV)"),
)
CORE_MEASURES = (FLASH_RESPONSE,)
_FASTEST_HZ = 1000
_MOST_VALUES = 100_000_000
_TOGETHER = "the whole recording"


@dataclass
class Details:
    """What the figures show."""

    channels: tuple[str, ...]
    responses: list[Response]
    whole: Response
    control: Response | None


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Average the response to the flash in each section, and size it (Liao 2007, 3)."""
    events_s = _times_s(recording, settings.event)
    if not len(events_s):
        others = listed(list(event_counts(recording.raw)))
        cure = f" Choose from these with --event: {others}." if others else ""
        raise UnsuitableError(f"The recording has no events named {settings.event}.{cure}")
    channels = tuple(recording.preprocessor.chosen(_channels(recording, settings)))
    span_s = settings.span_ms[0] / 1e3, settings.span_ms[1] / 1e3
    cut = _cut(recording, channels, events_s, span_s, settings)
    sections = [trials for trials in cut if len(trials.flashes.events_s) > 1]
    if not sections:
        raise UnsuitableError(
            f"Of {len(events_s)} events, no section has two that are clear of gaps, artifacts and"
            " the recording's ends."
        )
    lit = [trials for trials in sections if not trials.control] or sections
    covered = [trials for trials in sections if trials.control and lit is not sections]
    whole = respond(pooled(lit, _TOGETHER), channels, settings)
    control = respond(pooled(covered, "covered"), channels, settings) if covered else None
    responses = [respond(trials, channels, settings, len(cut)) for trials in sections]
    if whole.spoiled:
        responses = [response.without_peaks() for response in responses]
    counts = tabulated.counts(cut)
    largest = whole.largest and whole.largest._asdict() | {"channel": channels[whole.largest[0]]}
    result = Result(
        words.summary(settings.event, whole, control, channels),
        Details(channels, responses, whole, control),
        words.cautions(whole, responses, events_s, span_s)
        + words.notes_on_trials(recording, counts, responses),
        {
            "trials": {response.section: response.flash.trials for response in responses},
            "largest_deflection": largest,
            "crosstalk": any(response.crosstalk for response in (whole, *responses)),
        },
    )
    if not whole.sham and len(event_times_s(recording.raw, "phase")):
        result.summary += (
            " The flashes were aimed at a phase and had no shams, so this may be the rhythm itself."
        )
    _add_sizes(result, sections, [sections.index(trials) for trials in lit], settings)
    listing = responses + [whole] * (len(lit) > 1)
    caption = "Each channel's largest significant deflection"
    result.add("deflections", caption, tabulated.deflections(listing, channels))
    _add_peaks(result, [trials.section for trials in lit])
    result.add("trials", "Trials kept and rejected", counts)
    caption = "Noise, and agreement of odd with even trials"
    result.add("noise", caption, tabulated.noise(responses, channels))
    result.add("averages", "The averaged waves", tabulated.waves(responses, channels))
    return result


def _cut(
    recording: Recording,
    channels: tuple[str, ...],
    events_s: FloatArray,
    span_s: tuple[float, float],
    settings: Settings,
) -> list[Trials]:
    """Return the trials of each section that has events. Sections of one name are joined."""
    shams_s = np.setdiff1d(_times_s(recording, settings.sham), events_s)
    rate_hz = min(recording.raw.info["sfreq"], _FASTEST_HZ)
    if len(events_s) * len(channels) * np.ptp(span_s) * rate_hz > _MOST_VALUES:
        raise UnsuitableError(
            f"The epochs come to over {_MOST_VALUES:,} values. Choose fewer channels."
        )
    cutter, found = Cutter(recording, list(channels), rate_hz, settings.band_hz, span_s), []
    flashed, shammed = (section_masks(recording, each) for each in (events_s, shams_s))
    for name, mask in flashed.items():
        if mask.any():
            both = cutter.cut(events_s[mask], shams_s[shammed[name]])
            flashes, shams = (without_large(epochs, settings.reject_uv) for epochs in both)
            covered = bool(settings.control) and name.lower().startswith(settings.control.lower())
            found.append(Trials(name, flashes, shams, covered))
    return found


def _add_sizes(
    result: Result[Details], sections: list[Trials], lit: list[int], settings: Settings
) -> None:
    channels, whole = result.details.channels, result.details.whole
    groups = [epochs for trials in sections for epochs in (trials.flashes, trials.shams)]
    roles = [r * (at in lit) for at in range(len(sections)) for r in (1, -bool(whole.sham))]
    spans: tabulated.Spans = {}
    for row, channel in enumerate(channels):
        trials_uv, windows = [g.trials_uv[:, row] for g in groups], settings.windows_at(channel)
        for pair, each in trial_spans(whole.flash.times_s, trials_uv, roles, windows).items():
            spans[channel, pair] = list(zip(each[::2], each[1::2], strict=True))
    names = [trials.section for trials in sections]
    for name, caption, less_shams in (
        ("sizes", "Sizes from peak to peak, with their standard errors", False),
        ("difference_sizes", "Sizes of flash minus sham", True),
    ):
        rows = tabulated.sizes(spans, names, less_shams=less_shams, spoiled=whole.spoiled)
        if len(rows) or not less_shams:
            result.add(name, caption, rows)
    ratios = tabulated.size_ratios({} if whole.spoiled else spans, names, lit)
    result.add("size_ratios", "Ratios of the sizes, with their 95 % intervals", ratios)
    if whole.spoiled:
        return
    main = ratios[ratios.pair == MAIN_PAIR]
    for channel in preferred_channels(channels, ["Oz", "Cz"])[:2]:
        if (channel, MAIN_PAIR) not in spans:
            continue
        if whole.largest and not result.tracks and len(rows := main[main.channel == channel]):
            result.summary += words.change(rows)
        track = _track(
            channel, [sections[at] for at in lit], [spans[channel, MAIN_PAIR][at] for at in lit]
        )
        if channel == "Cz":
            result.tracks.append(replace(track, name=FLASH_RESPONSE.name, core=FLASH_RESPONSE))
            track = replace(track, repeats=FLASH_RESPONSE.name)
        result.tracks.append(track)


def _track(
    channel: str, sections: list[Trials], amplitudes_uv: list[tuple[FloatArray, FloatArray]]
) -> Track:
    """Return each flash's amplitude, with the shams as its control if every section has some."""
    name = f"Flash response {MAIN_PAIR} at {channel}"
    flashes_uv, shams_uv = zip(*amplitudes_uv, strict=True)
    flashes_s = np.concatenate([section.flashes.events_s for section in sections])
    flashes = Track(name, "µV", flashes_s, np.concatenate(flashes_uv), independent=True)
    if min(map(len, shams_uv)) < 2:
        return flashes
    shams_s = np.concatenate([section.shams.events_s for section in sections])
    return replace(flashes, less=replace(flashes, times_s=shams_s, values=np.concatenate(shams_uv)))


def _add_peaks(result: Result[Details], lit: list[str]) -> None:
    channels, responses = result.details.channels, result.details.responses
    peaks, amplitudes = tabulated.peak_tables(responses, channels, "peaks")
    ratios = tabulated.peak_ratios(amplitudes[amplitudes.section.isin(lit)])
    result.values["peaks_found"] = int(peaks.latency_ms.count())
    result.values["ratios"] = ratios.dropna().to_dict("records")
    result.add("peaks", "Peaks; an empty one is missing", peaks)
    result.add("amplitudes", "Amplitudes between the peaks that were found", amplitudes)
    result.add("ratios", "Each section's amplitudes over those of the one before", ratios)
    if controlled := [response for response in responses if response.difference]:
        peaks, amplitudes = tabulated.peak_tables(controlled, channels, "difference_peaks")
        result.add("difference_peaks", "Peaks of flash minus sham", peaks)
        result.add("difference_amplitudes", "Amplitudes of flash minus sham", amplitudes)


def _times_s(recording: Recording, names: str) -> FloatArray:
    """Take ``S 1`` for BrainVision's ``Stimulus/S  1`` too, and ``left`` for ``cue/left``."""
    held = [name for name in event_counts(recording.raw) if not name.startswith("note/")]
    whole = any(name.lower() == names.lower() for name in held)
    found = [np.empty(0)]
    for wanted in [names] if whole else [name.strip() for name in names.split(",")]:
        ending = "/" + wanted.lower().replace(" ", "")
        endings = [name for name in held if f"/{name.lower().replace(' ', '')}".endswith(ending)]
        exact = event_times_s(recording.raw, wanted)
        found += [exact] if len(exact) else [event_times_s(recording.raw, name) for name in endings]
    return np.unique(np.concatenate(found))


def _channels(recording: Recording, settings: Settings) -> list[str]:
    good = recording.quality.good_channels
    if not settings.channels:
        kit = ["F3", "Fz", "F4", "Cz", "Pz", "O1", "Oz", "O2"]
        return list(good) if len(good) <= len(kit) else preferred_channels(good, kit)
    wanted = {standard_name(name).lower() for name in settings.channels}
    if absent := wanted - {name.lower() for name in good}:
        raise UnsuitableError(f"There is no good EEG channel {min(absent)}. Change vep.channels.")
    return [name for name in good if name.lower() in wanted]


def _midline(table: pd.DataFrame) -> pd.DataFrame:
    on_it = table["channel"].isin(("Fz", "Cz", "Oz"))
    return table[on_it] if on_it.any() else table


def _sizes(tables: Tables) -> pd.DataFrame:
    found = []
    for name, words_for in (("sizes", "size (µV)"), ("difference_sizes", "less sham (µV)")):
        if name == "sizes" or name in tables:
            rows = _midline(tables[name]).query("not crosstalk")
            found.append(long_form(rows, "{channel} {pair} {column}", {"size_uv": words_for}))
    return pd.concat(found)


def _latencies(tables: Tables) -> pd.DataFrame:
    return long_form(_midline(tables["peaks"]), "{channel} {peak} {column}", {"latency_ms": "(ms)"})


def _latency_ratios(tables: Tables) -> pd.DataFrame:
    now = _latencies(tables)
    before = now.groupby("measure")[["section", "value"]].shift()
    return now.assign(
        section=now["section"] + "/" + before["section"].astype(str),
        measure=now["measure"].str.replace("(ms)", "ratio"),
        value=now["value"] / before["value"],
    )


def _amplitude_ratios(tables: Tables) -> pd.DataFrame:
    ratios = _midline(tables["ratios"]).rename(columns={"sections": "section"})
    return long_form(ratios, "{channel} {pair} {column}", {"ratio": "ratio"})


vep = one_call(Settings, measure)
_ONLY_CLEAR = "Only people whose peaks rose above the noise have a value here. Prefer the sizes."
TOPICS = (
    Topic("vep-sizes", "Flash response: sizes", _sizes),
    Topic("vep-latencies", "Flash response: latencies", _latencies, note=_ONLY_CLEAR),
    Topic(
        "vep-latency-ratios",
        "Flash response: latency ratios",
        _latency_ratios,
        note=_ONLY_CLEAR,
        of_changes=True,
    ),
    Topic(
        "vep-ratios",
        "Flash response: amplitude ratios",
        _amplitude_ratios,
        note=_ONLY_CLEAR,
        of_changes=True,
    ),
)
