"""Settling what each channel is, in the same way for every format.

A label or a stated type decides first, then the unit, and then the look of the signal.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from zafu.files.channels import looks
from zafu.files.channels.labels import claims_eeg, is_a_rate, is_optical, never_eeg
from zafu.files.channels.not_eeg import not_eeg
from zafu.files.names import kind_of, renamed
from zafu.files.origin import Origin
from zafu.numerics.windows import FloatArray
from zafu.wording import listed

_LONE_PULSE_SENSOR = re.compile(r"(?i)(?<![a-z])hr(?![a-z])")  # as HeartPy's examples head theirs
# Of `looks.periodicity`. Real pulses gave 0.51 to 0.98, and slow channels of real EEG under 0.5.
_LIKELY_PULSE, _SURE_PULSE = 0.5, 0.7


@dataclass
class Channels:
    """What a file tells of its channels."""

    kinds: dict[str, str]
    """Each label, in order, with the MNE type that the label or the file gives it."""
    rate_hz: float
    read_segments: Callable[[list[str]], FloatArray]
    """Gives channels by segments by samples, spread over the recording."""
    unitless: Sequence[str] = ()
    foreign: dict[str, str] = field(default_factory=dict)
    """The stated units that are no voltages."""
    placed: Sequence[str] = ()
    """Those that have a position."""
    vouched: bool = False
    """Whether the format itself says that these are an EEG amplifier's inputs."""


def sort_channels(channels: Channels, names: Sequence[str], origin: Origin) -> dict[str, str]:
    """Return each channel's name after ``--channels`` with its type, and say what was guessed."""
    kinds, labels = dict(channels.kinds), list(channels.kinds)
    eeg = [label for label in labels if kinds[label] == "eeg"]
    doubtful = [n for n in eeg if not (claims_eeg(n) or n in channels.placed)]
    pulses = [label for label in labels if kinds[label] == "bio"]
    wanted = [*doubtful, *pulses]
    segments = dict(zip(wanted, channels.read_segments(wanted), strict=True)) if wanted else {}

    aside = _by_their_units(channels, segments)
    unnamed = {n: segments[n] for n in doubtful if n not in aside and not never_eeg(n)}
    suspects = unnamed | {n: segments[n] for n in pulses if "cardiac" in n.lower()}
    ecg = [label for label in suspects if looks.like_ecg(suspects[label], channels.rate_hz)]
    aside |= dict.fromkeys(ecg, "an ECG, by its look")
    if not channels.vouched:
        rest = [label for label in eeg if label not in aside]
        unproven = {label: segments[label] for label in doubtful if label in channels.unitless}
        aside |= not_eeg(rest, unproven, channels.rate_hz, channels.placed)
    left = [label for label in eeg if label not in aside]
    for label in set(left) & set(unnamed):
        if why := _too_slow(
            unnamed[label], channels, lone=left == [label] and label in channels.unitless
        ):
            aside[label] = why
    aside = {label: aside[label] for label in labels if label in aside}

    new_names = _overruled(labels, eeg, aside, names) if names else labels
    kinds |= {label: "ecg" if label in ecg else "misc" for label in aside}
    if not (names or {"eeg", "bio"} & set(kinds.values())):
        maybe = [n for n in doubtful if kinds[n] == "misc" and n not in channels.foreign]
        if pulse := _likeliest_pulse(
            {n: segments[n] for n in maybe}, channels.rate_hz, len(labels)
        ):
            origin.warn(f"{pulse} is taken for a pulse. If it is EEG, name it with --channels.")
            new_names = ["Pulse" if n == pulse and "Pulse" not in labels else n for n in labels]
            kinds[pulse] = "bio"
            del aside[pulse]
    _tell_of(aside, origin)
    origin.sorted = True
    return _retyped(kinds, new_names)


def named_channels(kinds: dict[str, str], names: Sequence[str]) -> dict[str, str]:
    """Apply ``--channels`` to channels whose types are settled."""
    labels = list(kinds)
    eeg = [label for label in labels if kinds[label] == "eeg"]
    return _retyped(kinds, _overruled(labels, eeg, {}, names) if names else labels)


def _retyped(kinds: dict[str, str], new_names: Sequence[str]) -> dict[str, str]:
    """A channel that gets a new name is what that name says."""
    pairs = zip(kinds, new_names, strict=True)
    return {new: kinds[old] if new == old else kind_of(new) for old, new in pairs}


def _by_their_units(channels: Channels, segments: dict[str, FloatArray]) -> dict[str, str]:
    """Return the would-be EEG that is in no voltage, and the would-be waves that are only rates."""
    found = {}
    for label, kind in channels.kinds.items():
        unit = channels.foreign.get(label, "")
        if kind in ("bio", "ecg", "resp") and is_a_rate(unit):
            found[label] = f"a rate in {unit}, and no wave"
        elif kind == "bio" and looks.like_a_rate(segments[label]):
            found[label] = "held like a rate, and no wave"
        elif kind == "eeg" and unit:
            found[label] = f"in {unit}, which is no voltage; see --unit"
    return found


def _too_slow(values: FloatArray, channels: Channels, *, lone: bool) -> str | None:
    """Say why a channel with no name is too slow for EEG. A lone one with no unit soon is."""
    rate_hz = channels.rate_hz
    if not looks.is_slow(values, rate_hz):
        return None
    if looks.periodicity(values, rate_hz) > _SURE_PULSE and looks.is_lopsided(values, rate_hz):
        return "a pulse, by its look"
    return "slow for EEG, but with no clear pulse; it could be either" if lone else None


def _likeliest_pulse(channels: dict[str, FloatArray], rate_hz: float, count: int) -> str | None:
    """Return which of a file's ``count`` channels is a pulse, if it has no EEG and names none."""
    scores = {}
    for label, values in channels.items():
        lone_sensor = count == 1 and _LONE_PULSE_SENSOR.search(label)
        if never_eeg(label) and not (is_optical(label) or lone_sensor):
            continue
        if (label.lower() in ("x", "y", "z") and count > 1) or not looks.is_slow(values, rate_hz):
            continue
        if count == 1 and not looks.can_show_beats(values, rate_hz):
            return label  # too brief to tell by its beats
        if (score := looks.periodicity(values, rate_hz)) > _LIKELY_PULSE:
            scores[label] = score
    return max(scores, key=scores.__getitem__, default=None)


def _overruled(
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


def _tell_of(aside: dict[str, str], origin: Origin) -> None:
    """Say which channels were set aside, and how to overrule that."""
    origin.set_aside |= aside
    reasons: dict[str, list[str]] = {}
    for label, why in aside.items():
        reasons.setdefault(why, []).append(label)
    if reasons:
        told = "; ".join(f"{listed(labels, 6)} ({why})" for why, labels in reasons.items())
        origin.warn(f"Not taken for EEG: {told}. To overrule that, name them with --channels.")
