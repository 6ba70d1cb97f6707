"""The methods paragraph, for pasting into a paper."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from zafu import __version__
from zafu.analyses import registry
from zafu.analyses.changes import BLOCKS
from zafu.analyses.citations import MNE_2013
from zafu.files.heartbeats import is_beat_list
from zafu.files.names import channels_of
from zafu.signals import verdict
from zafu.signals.recording import Recording
from zafu.wording import clock_time, listed

SOFTWARE = f"Zafu {__version__}, which builds on MNE-Python ({MNE_2013.key})"


def of_a_sitting(recording: Recording, settings: Mapping[str, Any], *, compared: bool) -> str:
    """Describe what was done. ``settings`` holds those of the methods that gave a result."""
    raw, eeg = recording.raw, channels_of(recording.raw, "eeg")
    what = f"{len(eeg)} EEG channels ({listed(eeg, 32)})" if eeg else listed(raw.ch_names)
    kind = "simulated recording" if recording.simulated else "recording"
    holding = f"at {raw.info['sfreq']:g} Hz, with {what},"
    if is_beat_list(raw):
        holding = "of beat intervals"
    sentences = [f"A {kind} of {clock_time(raw.duration)} {holding} was analysed with {SOFTWARE}."]
    if found := verdict.results(recording):
        reference, mains_hz = recording.preprocessing.reference, recording.quality.mains_hz
        sentences.append(
            (
                f"The EEG was re-referenced to {reference}"
                if reference
                else "The recorded reference was kept"
            )
            + (f", and {mains_hz:g} Hz mains was notched out." if mains_hz else ".")
        )
        bad = listed(list(found["bad_channels"]), 32)
        sentences.append(
            f"Quality checks left out {bad or 'no channel'} and"
            f" {100 * verdict.left_out_share(recording):.1f} % of the time."
        )
        if found["filled_gaps"]:
            sentences.append(
                f"{found['filled_gaps']} gaps of up to {recording.preprocessing.fill_gaps_ms:g} ms"
                " were filled by autoregressive interpolation."
            )
    sentences += described(settings)
    if compared:
        against = recording.baseline or "the first that held enough of the measure"
        sentences.append(
            f"Each section was compared with {against}, by Welch's interval on a jackknife over up"
            f" to {BLOCKS} blocks in time, widened for drift as fractional Gaussian noise. Holm's"
            " correction was applied over the core measures, and apart over any primary ones;"
            " exploratory measures had Benjamini and Hochberg's."
        )
    return " ".join(sentences)


def described(settings: Mapping[str, Any]) -> list[str]:
    """Return a sentence for each method, and one for the settings that were changed."""
    sentences, changed = [], []
    for name, chosen in settings.items():
        method, values = registry.method(name), dataclasses.asdict(chosen)
        sentences.append(method.methods_sentence.format(**values))
        defaults = dataclasses.asdict(type(chosen)())
        changed += [
            f"{method.folder}.{key} = {value}"
            for key, value in values.items()
            if value != defaults[key]
        ]
    exceptions = f", except {'; '.join(changed)}" if changed else ""
    return [*sentences, f"The methods' settings were Zafu's defaults{exceptions}."]


def references(names: Iterable[str]) -> list[str]:
    """Return the references of these methods and of the software, in alphabetical order."""
    citations = {MNE_2013, *(each for name in names for each in registry.method(name).citations)}
    return sorted(citation.reference for citation in citations)
