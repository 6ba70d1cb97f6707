"""What is said about the pulse."""

import math

from zafu.analyses.pulse import (
    Sphygmogram,
    Variability,
)
from zafu.analyses.pulse.beats import ListedBeats
from zafu.analyses.pulse.heart import Heart
from zafu.analyses.pulse.sphygmogram import UNSTEADY

_CRITICAL_T = 2.3  # Student's t at 5 %, for the nine or so beats of 10 s


def summary(rate_bpm: float, count: int, shapes: dict[str, Sphygmogram]) -> str:
    """Tell the heart's rate, and the late wave before and after."""
    text = f"The heart beat {rate_bpm:.0f} times a minute"
    if math.isnan(rate_bpm):
        text = f"The pulse holds {count} {'beat' if count == 1 else 'beats'}, too few for a rate"
    if any(math.isnan(shape.augmentation) for shape in shapes.values()):
        return f"{text}. The pulse dips below its foot after each peak, so it shows no late wave."
    shares = [_share(shape) for shape in shapes.values()]
    if len(shares) == 1:
        text += f", and the pulse's late wave was {shares[0]} of its early one"
    elif shares:
        text += f", and the pulse's late wave went from {shares[0]} to {shares[1]} of its early one"
        if not _differ(*shapes.values()):
            text += ", which is within the scatter of its beats"
    if all(shape.late_distinct for shape in shapes.values()):
        return f"{text}."
    return f"{text}. Where no late wave stood out, that is the pulse's height at its usual time."


def _differ(before: Sphygmogram, after: Sphygmogram) -> bool:
    error = math.hypot(before.augmentation_error, after.augmentation_error)
    return abs(after.augmentation - before.augmentation) > _CRITICAL_T * error


def _share(shape: Sphygmogram) -> str:
    if shape.augmentation_error > UNSTEADY:
        return f"{100 * shape.augmentation:.0f} ± {100 * shape.augmentation_error:.0f} %"
    return f"{100 * shape.augmentation:.0f} %"


def _source(heart: Heart) -> str:
    if heart.timing is heart.pulse:
        return "They come from the pulse, which follows the heart less exactly than an ECG."
    if isinstance(heart.timing.beats, ListedBeats):
        return "They come from the listed intervals, which cannot be checked against a wave."
    return "They come from the ECG."


def notes(heart: Heart, whole: Variability, shapes: dict[str, Sphygmogram]) -> list[str]:
    """Say what was dropped, and how far the shape can be trusted."""
    timing = heart.timing
    told = [
        f"{timing.clean} of {len(timing.beats)} beats at {timing.channel} were clean. Of"
        f" {whole.intervals + whole.dropped} intervals, {whole.dropped} were dropped for lying"
        " beside a poor, missed or premature beat.",
        f"SDNN and RMSSD need 30 s of clean beats, and LF/HF two minutes. {_source(heart)}",
        "Under 9 breaths a minute, breathing moves from HF into LF, which alone raises LF/HF.",
    ]
    if heart.pulse is None:
        return [*told, f"There is no pulse shape. {heart.no_pulse}"]
    if heart.pulse.turned_over:
        told.append(
            "The pulse fell at each beat, as an optical one does, so it was turned upright."
        )
    told.append("h1/t1 is in the sensor's own units a second, so it also changes with its fit.")
    if any(shape.undershoots for shape in shapes.values()):
        told.append(
            "The notch lies below the foot. A sensor with a high-pass filter does that, and then no"
            " index of shape can be set beside the papers'. The heart's rhythm is not affected."
        )
    if len(shapes) == 2:
        told.append(
            "The shape also wanders by itself: in ten minutes of a public recording, the late wave"
            " moved by three tenths of the early one."
            " Only a study with controls can put a change down to the sitting."
        )
    if any(shape.shoulder for shape in shapes.values()):
        told.append("Where the wave has only a shoulder for a notch, V3 is less sure and h5 is 0.")
    if len({shape.indices["h3_h1"] == 0 for shape in shapes.values()}) > 1:
        told.append(
            "h3/h1 jumps to 0 when the tidal wave fades to a shoulder. Augmentation does not."
        )
    if faint := [when for when, shape in shapes.items() if not shape.late_distinct]:
        told.append(
            f"No late wave stood out {' or '.join(faint)}, so the augmentation there is the"
            " pulse's height at that wave's usual time."
        )
    return told
