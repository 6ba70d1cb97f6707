"""A sitting's first screen: what was recorded, how good it was, what changed, and how surely."""

from collections.abc import Sequence

from zafu.analyses import registry
from zafu.files.heartbeats import is_beat_list
from zafu.files.names import channels_of
from zafu.files.origin import origin_of
from zafu.report.changes import Changes
from zafu.report.facts import planted
from zafu.report.page import Chapter, Opening
from zafu.report.part import Image
from zafu.section_labels import shown
from zafu.signals import verdict
from zafu.signals.recording import Recording
from zafu.wording import as_sentence, clock_time, counted, joined, listed

MOST_POINTS = 6
_GOOD_SHARE, _FAIR_SHARE = 0.85, 0.6  # of the channels, and of the time
_SENSORS = {
    "bio": "a pulse",
    "ecg": "an ECG",
    "resp": "a breathing belt",
    "gsr": "skin conductance",
}
_PLAINEST = ("time in alpha", "alpha frequency", "heart rate", "RMSSD", "breathing rate")


def opening(
    recording: Recording,
    changes: Changes | None,
    chapters: Sequence[Chapter],
    picture: Image | None,
) -> Opening:
    """Return the first screen. Without sections to compare, it gives the main results instead."""
    answers = {"Recorded": _recorded(recording), "Signal": _signal(recording, chapters)}
    first = Opening("", answers, picture=picture, planted=planted(recording.session))
    if changes is None:
        first.headline, first.terms = _without_changes(recording, chapters)
        return first
    cores = registry.core_measures()
    named = [*changes.findings["measure"].head(MOST_POINTS), *changes.doubtful]
    first.headline, first.points = changes.headline(), changes.sentences()[:MOST_POINTS]
    first.terms = {name: cores[name].meaning for name in named if name in cores}
    answers["How sure"] = changes.certainty()
    return first


def _recorded(recording: Recording) -> str:
    raw = recording.raw
    sensors = [words for kind, words in _SENSORS.items() if channels_of(raw, kind)]
    if is_beat_list(raw):
        sensors.append("intervals between heartbeats")
    if eeg := channels_of(raw, "eeg"):
        sensors.insert(
            0, f"the brain's electrical activity (EEG) at {counted(len(eeg), 'electrode')}"
        )
    text = f"{clock_time(raw.duration)} of {joined(sensors) or listed(raw.ch_names, 4)}"
    if len(recording.sections) < 2:
        return f"{text}."
    sections = [
        f"{shown(name)} ({clock_time(end_s - start_s)})"
        for name, start_s, end_s in recording.sections
    ]
    return f"{text}, in {len(sections)} sections: {listed(sections, 6)}."


def _signal(recording: Recording, chapters: Sequence[Chapter]) -> str:
    quality, sentences = verdict.results(recording), []
    if quality:
        good, bad = len(quality["good_channels"]), list(quality["bad_channels"])
        time_share = 1 - quality["left_out_percent"] / 100 if good else 0.0
        worst = min(good / (good + len(bad)), time_share)
        grade = "Good" if worst >= _GOOD_SHARE else "Fair" if worst >= _FAIR_SHARE else "Poor"
        sentences.append(
            f"{grade}: {good} of {counted(good + len(bad), 'electrode')} could be used, for"
            f" {100 * time_share:.0f} % of the time."
        )
        if bad:
            sentences.append(f"Left out: {listed(bad, 6)}.")
    for chapter in chapters:
        if chapter.part and "intervals_dropped" in (values := chapter.part.results):
            kept = 1 - values["intervals_dropped"] / max(values["beats"] - 1, 1)
            sentences.append(f"{100 * max(kept, 0):.0f} % of the heartbeats were clean.")
    if warnings := len(origin_of(recording.raw).warnings):
        sentences.append(f"Reading it gave {counted(warnings, 'warning')}: see “The data”.")
    return " ".join(sentences) or "Its quality could not be judged."


def _without_changes(
    recording: Recording, chapters: Sequence[Chapter]
) -> tuple[str, dict[str, str]]:
    """Return a headline of the levels that a newcomer knows best, and their meanings."""
    cores, values = registry.core_measures(), {}
    for chapter in chapters:
        for table in chapter.part.tables if chapter.part and chapter.name == "core" else ():
            values = table.rows.dropna(subset="value").groupby("measure")["value"].mean().to_dict()
    names = [name for name in _PLAINEST if name in values]
    levels = joined([f"{name} was {cores[name].level_in_words(values[name])}" for name in names])
    headline = f"{as_sentence(levels)}. " if names else ""
    if len({section.name for section in recording.sections}) < 2:
        headline += "There is one section, so no change to judge."
    else:
        headline += "No measure has values in two sections, so there is no change to judge."
    return headline, {name: cores[name].meaning for name in names}
