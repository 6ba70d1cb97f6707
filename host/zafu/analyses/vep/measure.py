"""The averaged response to the flash, by section."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zafu.analyses.core import CoreMeasure
from zafu.analyses.explaining import BLINKS, DROWSINESS, LEFT_OUT_TIME
from zafu.analyses.result import Result
from zafu.analyses.tidy import section_masks
from zafu.analyses.vep import (
    amplitudes,
    words,
)
from zafu.analyses.vep import tables as tabulated
from zafu.analyses.vep.responses import Response, Trials, pooled, respond
from zafu.analyses.vep.settings import Settings
from zafu.analyses.vep.sizes import MAIN_PAIR
from zafu.analyses.vep.trials import Cutter, without_large_in_place
from zafu.errors import UnsuitableError
from zafu.files.events import event_counts, event_times_s
from zafu.files.names import preferred_channels, standard_name
from zafu.numerics.windows import FloatArray
from zafu.sessions.session import MONTAGE
from zafu.signals.recording import Recording
from zafu.wording import listed

FLASH_RESPONSE = CoreMeasure(
    "flash response",
    "µV",
    "The brain's averaged answer to a flash at the top of the head (Cz), from its second trough"
    " (N2) to the peak that follows (P2), less that to the shams.",
    "vep-sizes",
    pushed_by=dict.fromkeys((BLINKS, DROWSINESS, LEFT_OUT_TIME), "either way"),
    study_twins=("Cz N2-P2 size (µV)", "Cz N2-P2 less sham (µV)"),
)
_FASTEST_HZ = 1000
_MOST_VALUES = 150_000_000  # over ten hours of the kit's periodic flashes
_TOGETHER = "the whole recording"


@dataclass
class Details:
    """What the figures show."""

    channels: tuple[str, ...]
    responses: list[Response]
    whole: Response
    control: Response | None


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Average the response to the flash in each section, and measure it (Liao 2007, 3)."""
    events_s = _times_s(recording, settings.event)
    if not len(events_s):
        others = listed(list(event_counts(recording.raw)))
        cure = f" Choose from these with --event: {others}." if others else ""
        raise UnsuitableError(f"The recording has no events named {settings.event}.{cure}")
    channels = tuple(recording.preprocessor.chosen(_channels(recording, settings)))
    span_s = settings.span_ms[0] / 1e3, settings.span_ms[1] / 1e3
    with_events = _cut(recording, channels, events_s, span_s, settings)
    sections = [section for section in with_events if len(section.flashes.events_s) > 1]
    if not sections:
        raise UnsuitableError(
            f"Of {len(events_s)} events, no section has two that are clear of gaps, artifacts and"
            " the recording's ends."
        )
    lit, covered = _lit_and_covered(sections)
    whole = respond(pooled(lit, _TOGETHER), channels, settings)
    control = respond(pooled(covered, "covered"), channels, settings) if covered else None
    responses = [respond(section, channels, settings, len(with_events)) for section in sections]
    if whole.spoiled:
        responses = [response.without_peaks() for response in responses]
    counts = tabulated.counts(with_events)
    result = Result(
        summary=words.summary(settings.event, whole, control, channels),
        details=Details(channels, responses, whole, control),
        notes=[
            *words.cautions(whole, responses, events_s, span_s),
            *words.notes_on_trials(recording, counts, responses),
        ],
        values=_headline_values(whole, responses, channels),
    )
    if not whole.sham and len(event_times_s(recording.raw, "phase")):
        result.summary += (
            " The flashes were aimed at a phase and had no shams, so this may be the rhythm itself."
        )
    _add_amplitudes(result, amplitudes.of_trials(sections, lit, whole, channels, settings))
    listed_responses = [*responses, whole] if len(lit) > 1 else responses
    result.add("deflections", tabulated.deflections(listed_responses, channels))
    _add_peaks(result, [section.section for section in lit])
    result.add("trials", counts)
    result.add("noise", tabulated.noise(responses, channels))
    result.add("averages", tabulated.waves(responses, channels))
    return result


def _lit_and_covered(sections: list[Trials]) -> tuple[list[Trials], list[Trials]]:
    """Where the light was covered throughout, those sections are measured as if they were lit."""
    lit = [section for section in sections if not section.control]
    covered = [section for section in sections if section.control]
    return (lit, covered) if lit else (covered, [])


def _headline_values(
    whole: Response, responses: list[Response], channels: tuple[str, ...]
) -> dict[str, Any]:
    largest = None
    if whole.largest:
        largest = whole.largest._asdict() | {"channel": channels[whole.largest.channel]}
    return {
        "trials": {response.section: response.flash.trials for response in responses},
        "largest_deflection": largest,
        "crosstalk": any(response.crosstalk for response in (whole, *responses)),
    }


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
    flashed, shammed = (section_masks(recording, each) for each in (events_s, shams_s))
    control = settings.control.lower()
    covered = {
        name: bool(control) and name.lower().startswith(control)
        for name, mask in flashed.items()
        if mask.any()
    }
    names = sorted(covered, key=covered.__getitem__)  # so that the lit sections lie side by side
    cutter = Cutter(recording, list(channels), rate_hz, settings.band_hz, span_s)
    kinds_s = [*(events_s[flashed[n]] for n in names), *(shams_s[shammed[n]] for n in names)]
    kinds = without_large_in_place(cutter.cut(*kinds_s), settings.reject_uv) if names else []
    flashes, shams = (dict(zip(names, kinds[at:], strict=False)) for at in (0, len(names)))
    return [Trials(name, flashes[name], shams[name], covered[name]) for name in covered]


def _add_amplitudes(result: Result[Details], measured: list[amplitudes.Series]) -> None:
    channels, whole = result.details.channels, result.details.whole
    result.add("sizes", amplitudes.table(measured, less_shams=False, spoiled=whole.spoiled))
    less_shams = amplitudes.table(measured, less_shams=True, spoiled=whole.spoiled)
    if len(less_shams):
        result.add("difference_sizes", less_shams)
    believed = [] if whole.spoiled else measured
    result.add("size_ratios", amplitudes.ratios(believed))
    main = {series.channel: series for series in believed if series.pair == MAIN_PAIR}
    followed = [
        main[name] for name in preferred_channels(channels, ["Oz", "Cz"])[:2] if name in main
    ]
    if whole.largest and len(ratios := amplitudes.ratios(followed[:1])):
        result.notes.append(words.change(ratios))
        result.notes.append(words.flashes_needed(ratios))
    for series in followed:
        track = series.track()
        if series.channel == "Cz":
            result.tracks.append(
                replace(track, name=FLASH_RESPONSE.name, core=FLASH_RESPONSE, noun="")
            )
            track = replace(track, repeats=FLASH_RESPONSE.name)
        result.tracks.append(track)


def _add_peaks(result: Result[Details], lit: list[str]) -> None:
    channels, responses = result.details.channels, result.details.responses
    peaks, between = tabulated.peak_tables({r.section: r.peaks for r in responses}, channels)
    ratios = tabulated.peak_ratios(between[between.section.isin(lit)])
    result.values["peaks_found"] = int(peaks.latency_ms.count())
    result.values["ratios"] = ratios.dropna().to_dict("records")
    result.add("peaks", peaks)
    result.add("amplitudes", between)
    result.add("ratios", ratios)
    if less_shams := {r.section: r.difference_peaks for r in responses if r.difference}:
        peaks, between = tabulated.peak_tables(less_shams, channels)
        result.add("difference_peaks", peaks)
        result.add("difference_amplitudes", between)


def _times_s(recording: Recording, names: str) -> FloatArray:
    """Return the times of the events with these names. A name may itself hold a comma."""
    present = [name for name in event_counts(recording.raw) if not name.startswith("note/")]
    is_one_name = any(name.lower() == names.lower() for name in present)
    times_s = [np.empty(0)]
    for wanted in [names] if is_one_name else [name.strip() for name in names.split(",")]:
        if len(exact_s := event_times_s(recording.raw, wanted)):
            times_s.append(exact_s)
        else:
            times_s += [event_times_s(recording.raw, n) for n in present if _ends_in(n, wanted)]
    return np.unique(np.concatenate(times_s))


def _ends_in(name: str, wanted: str) -> bool:
    """Take ``S 1`` for BrainVision's ``Stimulus/S  1``, and ``left`` for ``cue/left``."""
    name, wanted = (f"/{text.lower().replace(' ', '')}" for text in (name, wanted))
    return name.endswith(wanted)


def _channels(recording: Recording, settings: Settings) -> list[str]:
    good = recording.quality.good_channels
    if not settings.channels:
        return list(good) if len(good) <= len(MONTAGE) else preferred_channels(good, MONTAGE)
    wanted = {standard_name(name).lower() for name in settings.channels}
    if absent := wanted - {name.lower() for name in good}:
        raise UnsuitableError(f"There is no good EEG channel {min(absent)}. Change vep.channels.")
    return [name for name in good if name.lower() in wanted]
