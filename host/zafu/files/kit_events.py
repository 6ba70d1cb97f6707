"""``--kit``: a session's events, laid on a lab amplifier's file by the kit's trigger pulses."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from zafu.errors import ZafuError
from zafu.files.events import Section, annotated, event_counts, event_times_s, sections_of
from zafu.files.origin import Origin, origin_of
from zafu.numerics.pulse_trains import Match, matches, nearest
from zafu.numerics.windows import FloatArray

FEWEST_PULSES = 10
_LEAST_SHARE = 0.6  # of the flashes in the file's time; an unrelated train meets under a tenth
_MOST_SHAMS_WITH_PULSES = 0.2  # a sham sends none
_LIKE_THE_BEST = 0.8  # another alignment with this share of its pulses shows a regular train
_TOLERANCE_S = 0.008  # a quarter of the step on which flashes fall
_MOST_MARKERS = 8  # the commonest names in a file are tried as the trigger
_RESTART_S = 0.5  # a gap this long may be a restart, which the session places less exactly


class _Trigger(NamedTuple):
    """How one of a file's markers lines up with a span of the session."""

    name: str
    pulses_s: FloatArray
    match: Match
    runner_up: int
    """How many pulses the next best alignment matches."""


def carry_kit_events(
    raw: Any, origin: Origin, kit_raw: Any, facts: dict[str, Any] | None, kit_name: str
) -> None:
    """Give a lab's recording the sections and events of the session that triggered it."""
    if facts is None:
        raise ZafuError(f"--kit is {kit_name}, which is no session. Name what zafu record wrote.")
    flashes_s = event_times_s(kit_raw, "flash")
    if len(flashes_s) < FEWEST_PULSES:
        raise ZafuError(
            f"{kit_name} has {len(flashes_s)} flashes, and --kit needs {FEWEST_PULSES} to match the"
            " clocks. Give the sections with --sections instead."
        )
    spans = _unbroken_spans(kit_raw)
    triggers = {span: _trigger(raw, kit_raw, span, kit_name) for span in spans}
    found = {span: trigger for span, trigger in triggers.items() if trigger}
    if not found:
        counts = ", ".join(f"{name} ({n})" for name, n in list(event_counts(raw).items())[:4])
        raise ZafuError(
            f"No marker in this file follows the {len(flashes_s)} flashes of {kit_name}; it has"
            f" {counts or 'none'}. Check that both are of one sitting, and that the amplifier"
            " recorded the kit's TRIGGER socket."
        )
    _annotate(raw, _events(kit_raw, facts), found)
    best = max(found.values(), key=lambda trigger: len(trigger.match))
    matched = sum(len(trigger.match) for trigger in found.values())
    origin.warn(
        f"The kit's events are carried across: {matched} of the {len(flashes_s)} flashes of"
        f" {kit_name} meet the marker {best.name}. The clocks differ by"
        f" {100 * abs(best.match.line[0] - 1):.2f} %."
    )
    if best.runner_up >= _LIKE_THE_BEST * len(best.match):
        origin.warn(
            "The flashes are so regular that another session of this protocol could match too."
            f" Check that {kit_name} is the right one."
        )
    if len(found) < len(spans):
        origin.warn(
            f"{kit_name} has a gap beyond which no flashes are matched. If the kit restarted"
            " there, those events are placed only to about 30 ms."
        )
    origin.kit_session = facts
    origin.files += origin_of(kit_raw).files


def _unbroken_spans(kit_raw: Any) -> list[tuple[float, float]]:
    """Return the spans of a session through which its clock surely ran on."""
    gaps = [gap for gap in annotated(kit_raw, "BAD_gap") if gap.end_s - gap.start_s > _RESTART_S]
    return list(itertools.pairwise([-np.inf, *(gap.end_s for gap in gaps), np.inf]))


def _trigger(raw: Any, kit_raw: Any, span: tuple[float, float], kit_name: str) -> _Trigger | None:
    """Return the marker that follows the flashes of a span, if one does."""
    flashes_s, shams_s = (
        np.unique(times_s[(times_s >= span[0]) & (times_s < span[1])])
        for times_s in (event_times_s(kit_raw, "flash"), event_times_s(kit_raw, "sham"))
    )
    sample_s = 1 / raw.info["sfreq"]
    tolerance_s, fitting = max(_TOLERANCE_S, 2 * sample_s), []
    for name in list(event_counts(raw))[:_MOST_MARKERS]:
        pulses_s = np.unique(event_times_s(raw, name))
        if min(len(pulses_s), len(flashes_s)) < FEWEST_PULSES:
            continue
        if not (alignments := matches(flashes_s, pulses_s, tolerance_s)):
            continue
        match, runner_up = alignments[0], max(map(len, alignments[1:]), default=0)
        flashes_at_s, shams_at_s = (match.converted(t, sample_s) for t in (flashes_s, shams_s))
        due = int(np.count_nonzero((flashes_at_s >= 0) & (flashes_at_s < raw.duration)))
        lit = np.abs(pulses_s[nearest(pulses_s, shams_at_s)] - shams_at_s) <= tolerance_s
        # A wrong alignment may overlap at the very ends, so it must explain a whole train.
        shorter = min(len(flashes_s), _pulses_in(span, pulses_s, match))
        least = max(FEWEST_PULSES, _LEAST_SHARE * max(due, shorter))
        if len(match) >= least and lit.sum() <= _MOST_SHAMS_WITH_PULSES * len(shams_s):
            fitting.append(_Trigger(name, pulses_s, match, runner_up))
    if not fitting:
        return None
    # Where both edges of a pulse are marked, the earlier one is the flash's onset.
    most, middle_s = max(len(trigger.match) for trigger in fitting), np.median(flashes_s)
    full = [trigger for trigger in fitting if len(trigger.match) >= _LIKE_THE_BEST * most]
    best = min(full, key=lambda trigger: np.polyval(trigger.match.line, middle_s))
    if best.runner_up >= len(best.match):
        raise ZafuError(
            f"The flashes of {kit_name} are too regular to tell which pulse is which. Start the"
            " amplifier before the kit, or record with --sham, which breaks the rhythm."
        )
    return best


def _pulses_in(span: tuple[float, float], pulses_s: FloatArray, match: Match) -> int:
    """Count the pulses in a span's time. Those before and after the whole session count too."""
    start_s, end_s = match.line[0] * np.array(span) + match.line[1]
    return int(np.count_nonzero((pulses_s >= start_s) & (pulses_s < end_s)))


def _events(kit_raw: Any, facts: dict[str, Any]) -> list[Section]:
    """Return a session's events, and each trial's code. Its gaps are not the lab's."""
    notes = kit_raw.annotations
    events = [
        Section(str(name), onset_s, onset_s + length_s)
        for name, onset_s, length_s in zip(
            notes.description, notes.onset - kit_raw.first_time, notes.duration, strict=True
        )
        if not name.lower().startswith("bad")
    ]
    codes = {section["name"]: section["code"] for section in facts["protocol"]["section"]}
    return events + [
        Section(f"code/{codes[name]}", trial.start_s, trial.start_s)
        for name, start_s, end_s in sections_of(kit_raw)
        for trial in events
        if name in codes and trial.name in ("flash", "sham") and start_s <= trial.start_s < end_s
    ]


def _annotate(raw: Any, events: list[Section], found: dict[tuple[float, float], _Trigger]) -> None:
    names, starts_s, ends_s = (np.array(column) for column in zip(*events, strict=True))
    flashes_s, sample_s = starts_s[names == "flash"], 1 / raw.info["sfreq"]
    starts_s, ends_s = (
        _placed(times_s, flashes_s, found, sample_s) for times_s in (starts_s, ends_s)
    )
    inside = (starts_s < raw.duration) & ((starts_s >= 0) | (ends_s > sample_s))
    starts_s, ends_s = (times_s[inside].clip(0, raw.duration) for times_s in (starts_s, ends_s))
    replaced = ("flash/", "sham/", "section/")
    old = [f"{name.lower()}/".startswith(replaced) for name in raw.annotations.description]
    raw.annotations.delete(np.flatnonzero(old))
    raw.annotations.append(starts_s + raw.first_time, ends_s - starts_s, names[inside])


def _placed(
    times_s: FloatArray,
    flashes_s: FloatArray,
    found: dict[tuple[float, float], _Trigger],
    sample_s: float,
) -> FloatArray:
    """Return a session's times in the lab's. What shares a flash's sample goes to its pulse."""
    placed_s = np.empty(len(times_s))
    for number, ((start_s, _), trigger) in enumerate(found.items()):
        onwards = (times_s >= start_s) | (number == 0)
        fitted_s = trigger.match.converted(times_s[onwards], sample_s)
        pulses_s = trigger.pulses_s[nearest(trigger.pulses_s, fitted_s)]
        on_pulse = np.isin(times_s[onwards], flashes_s) & (np.abs(pulses_s - fitted_s) < sample_s)
        placed_s[onwards] = np.where(on_pulse, pulses_s, fitted_s)
    return placed_s
