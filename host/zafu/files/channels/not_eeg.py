"""Setting aside the channels for which neither name, unit nor look shows that they are EEG."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from zafu.files.channels import looks
from zafu.files.channels.labels import is_numbered, is_optical, is_site, never_eeg
from zafu.files.names import electrode
from zafu.numerics.motion import first_accelerometer
from zafu.numerics.windows import FloatArray


def not_eeg(
    labels: Sequence[str],
    unproven: Mapping[str, FloatArray],
    rate_hz: float,
    placed: Collection[str] = (),
) -> dict[str, str]:
    """Return those of the would-be EEG channels that are something else, each with the reason.

    ``unproven`` holds segments by samples for each channel that has no unit of voltage. ``placed``
    are those for which the file itself vouches.
    """
    found = {label: why for label in labels if (why := never_eeg(label))}
    axes = [label for label in labels if label.lower() in ("x", "y", "z")]
    if len(axes) == 3:
        found |= dict.fromkeys(axes, "motion")
    colours = [label for label in labels if re.fullmatch(r"(?i)[rgb]|blue", label)]
    if len(colours) == 3 or any(map(is_optical, found)):
        found |= dict.fromkeys(colours, "optical")
    rest = [label for label in labels if label not in found]
    sites = [label for label in rest if is_site(label)]
    # EEG in a label vouches for it, unless the amplifier puts that before every input's name.
    vouched = [label for label in rest if "eeg" in label.lower()]
    if len(sites) > 2 and set(sites) <= set(vouched):
        vouched = []
    nameless = [label for label in rest if label not in {*sites, *placed, *vouched}]
    doubtful = {label: unproven[label] for label in nameless if label in unproven}
    found |= _by_their_looks(doubtful, rate_hz, alone=len(rest) == 1)
    if any(map(electrode, sites)) or any("-" in label for label in sites):
        # In a numbered cap, such as E1 to E128 with Cz, the named ones are the exception.
        numbered = sum(map(is_numbered, nameless))
        if numbered <= max(len(sites), 2):
            why = "no electrode's name, unlike the others"
            found |= {label: why for label in nameless if label not in found}
    return found


def _by_their_looks(
    channels: Mapping[str, FloatArray], rate_hz: float, *, alone: bool
) -> dict[str, str]:
    found = {}
    for label, values in channels.items():
        if alone and set(np.unique(values)) != {0, 1}:
            continue  # it is EEG or the heart, which its reader tells apart
        if why := looks.unlike_eeg(values, rate_hz):
            found[label] = why
    rest = {label: values for label, values in channels.items() if label not in found}
    found |= looks.unlike_the_others(rest, rate_hz)
    return found | dict.fromkeys(_motion(channels, found, rate_hz), "like a motion sensor")


def _motion(
    channels: Mapping[str, FloatArray], found: Collection[str], rate_hz: float
) -> list[str]:
    """Return the axes of an accelerometer and a gyroscope, which follow a headset's EEG."""
    labels, values = list(channels), np.array(list(channels.values()))
    if len(labels) > 3 and (first := first_accelerometer(values.reshape(len(labels), -1))):
        gyroscope = labels[first + 3 : first + 6]
        last = len(gyroscope) == 3 and all(label in found for label in labels[first + 6 :])
        return labels[first : first + (6 if last else 3)]
    left = [index for index, label in enumerate(labels) if label not in found]
    if len(left) > 3 and looks.like_a_gyroscope(values[left[-3:]], values[left[:-3]], rate_hz):
        return [labels[index] for index in left[-3:]]
    return []
