"""Setting aside the channels for which neither name, unit nor look shows that they are EEG."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from zafu.files.channels import looks
from zafu.files.channels.labels import is_numbered, is_site, never_eeg
from zafu.files.names import electrode, renamed
from zafu.files.origin import Origin
from zafu.numerics.windows import FloatArray
from zafu.wording import listed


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
    if len(axes) == 3 < len(labels):
        found |= dict.fromkeys(axes, "motion")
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
    return found | looks.unlike_the_others(rest, rate_hz)


def overruled(
    labels: Sequence[str], eeg: Sequence[str], aside: dict[str, str], names: Sequence[str]
) -> list[str]:
    """Return the labels after ``--channels``, and take those that it names out of ``aside``.

    It may name every channel, those taken for EEG, or those and the ones set aside.
    """
    taken = [label for label in eeg if label not in aside]
    targets = eeg if len(names) == len(eeg) else taken or eeg or labels
    result = renamed(labels, targets, names)
    for label in labels if len(names) == len(labels) else targets:
        aside.pop(label, None)
    return result


def tell_of(aside: Mapping[str, str], origin: Origin) -> None:
    """Say which channels were set aside, and how to overrule that."""
    origin.set_aside |= aside
    reasons: dict[str, list[str]] = {}
    for label, why in aside.items():
        reasons.setdefault(why, []).append(label)
    if reasons:
        told = "; ".join(f"{listed(labels, 6)} ({why})" for why, labels in reasons.items())
        origin.warn(f"Not taken for EEG: {told}. To overrule that, name them with --channels.")
