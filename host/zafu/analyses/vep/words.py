"""What is said about the flash response."""

import math

import numpy as np
import pandas as pd

from zafu.analyses.vep import FEWEST_TRIALS_FOR_PEAKS
from zafu.analyses.vep.checks import Crosstalk, alike_everywhere
from zafu.analyses.vep.responses import Response
from zafu.analyses.vep.sizes import WANTED_ERROR
from zafu.numerics.windows import FloatArray
from zafu.section_labels import shown
from zafu.signals.recording import Recording
from zafu.wording import joined, listed

_MOST_RATIOS = 3


def summary(
    event: str, whole: Response, control: Response | None, channels: tuple[str, ...]
) -> str:
    """Name the largest deflection of all sections together, unless it is crosstalk."""
    count = whole.flash.trials
    what = f"{count} flashes" if event.lower() == "flash" else f"{count} events named {event}"
    text = f"Averaged over {what}"
    if whole.sham:
        text += ", less the shams"
    if whole.control:
        text += " with the light covered"
    if whole.crosstalk and whole.spoiled:
        return (
            f"{text}, the signal shows crosstalk, not a brain's answer: {_step(whole.crosstalk)}."
        )
    if count < FEWEST_TRIALS_FOR_PEAKS:
        return f"{text}, there is too little to tell a response from noise."
    if whole.largest is None:
        text += ", nothing rose above the noise."
    else:
        text += f", the largest deflection was {_deflection(whole, channels)}."
    if control and control.flash.trials < FEWEST_TRIALS_FOR_PEAKS:
        text += " Too few trials with the light covered were usable for a control."
    elif control and control.largest:
        text += (
            f" With the light covered there was still {_deflection(control, channels)}, so not all"
            " of it is an answer to light."
        )
    elif control:
        text += f" In {control.flash.trials} trials with the light covered, nothing stood out."
    return text


def change(ratios: pd.DataFrame) -> str:
    """Tell the ratios of one channel and pair, with how sure they are."""
    told = []
    for row in ratios.itertuples():
        later, _, earlier = row.sections.partition("/")
        ratio = f"{row.ratio:.2f} times ({row.ci_low:.2f} to {row.ci_high:.2f})"
        if math.isfinite(row.ci_low):
            told.append(f"in {shown(later)} {ratio} that in {shown(earlier)}")
    first = ratios.iloc[0]
    if not told:
        return f"The change of {first.pair} at {first.channel} is too uncertain to give."
    return f"{first.pair} at {first.channel} was {joined(told[:_MOST_RATIOS])}."


def flashes_needed(ratios: pd.DataFrame) -> str:
    """Say how many trials would make one channel's ratio sure."""
    first = ratios.iloc[0]
    count = (
        f"{'at least' if first.at_least else 'about'} {float(f'{first.flashes_needed:.2g}'):,.0f}"
    )
    return (
        f"For the ratio between two sections to have a standard error of {WANTED_ERROR:g}, this"
        f" person needs {count} trials a section."
    )


def notes_on_trials(
    recording: Recording, counts: pd.DataFrame, responses: list[Response]
) -> list[str]:
    """Say what was left out, and how times and sizes are to be read."""
    flashes = counts[counts.condition == "flash"]
    notes = [
        f"Of {flashes.events.sum()} events, {flashes.in_bad_spans.sum()} lay in bad spans or at an"
        f" end, and {flashes.too_large.sum()} were rejected as too large.",
        "Sizes are read at the same latencies in every section, so noise does not inflate them and"
        " one can be negative. Named peaks are missing unless they rise above the noise, and those"
        " that do tend to be too large.",
        f"Times are corrected for the converter's delay ({1e3 * recording.converter_delay_s:g} ms)"
        " and its fitted rate."
        if recording.converter_delay_s
        else "Any delay of the amplifier or the stimulus is unknown, so times are not corrected.",
    ]
    if few := [r.section for r in responses if r.flash.trials < FEWEST_TRIALS_FOR_PEAKS]:
        notes.append(
            f"Peaks need {FEWEST_TRIALS_FOR_PEAKS} trials, so there are none in {listed(few)}."
        )
    sections = recording.sitting["protocol"]["section"] if recording.sitting else []
    if any(s["flash"] not in ("off", "periodic") for s in sections) and not any(
        r.sham for r in responses
    ):
        notes.append(
            "The flashes were triggered by a rhythm, which can remain in the average and pass for"
            " peaks. Record with --sham to measure it."
        )
    return notes


def cautions(
    whole: Response, responses: list[Response], events_s: FloatArray, span_s: tuple[float, float]
) -> list[str]:
    """Warn of crosstalk, of a wave that all channels share, and of responses that overlap."""
    notes = [
        f"There is crosstalk in {response.section}: {_step(response.crosstalk)}. Move the light's"
        " cable away from the leads, and record a section with the light covered."
        for response in ([whole] if whole.crosstalk else responses)
        if response.crosstalk
    ]
    if not notes and whole.largest and alike_everywhere(whole.difference or whole.flash):
        notes.append(
            "The response has the same size in every channel, as one that the reference electrode"
            " picked up would."
        )
    apart_s = np.diff(events_s)
    if (close := apart_s < span_s[1] - span_s[0]).any():
        notes.append(
            f"Responses overlap: {close.sum()} of {len(events_s)} events came within one epoch of"
            f" the last, typically after {1e3 * np.median(apart_s[close]):.0f} ms. Late peaks may"
            " be the next event's, and the baseline holds the last one's."
        )
    return notes


def _deflection(response: Response, channels: tuple[str, ...]) -> str:
    channel, latency_ms, amplitude_uv, _ = response.largest or (0, math.nan, math.nan, 0)
    kind = "peak" if amplitude_uv > 0 else "trough"
    return f"a {kind} of {abs(amplitude_uv):.1f} µV at {latency_ms:.0f} ms, at {channels[channel]}"


def _step(found: Crosstalk) -> str:
    signs = {"starts with the event": found.at_onset, "is alike in all channels": found.alike}
    reasons = [sign for sign, is_shown in signs.items() if is_shown]
    when = "" if found.at_onset else f" at {found.latency_ms:.0f} ms"
    return f"a step of {abs(found.size_uv):.2g} µV{when} that {' and '.join(reasons)}"
