"""``sitter.html``: one side for the person who sat. It describes, and never judges."""

from pathlib import Path

import numpy as np

from zafu.analyses.tracks import Track
from zafu.report import timeline
from zafu.report.facts import banner
from zafu.report.page import write_html
from zafu.report.part import rendered
from zafu.section_labels import shown
from zafu.signals.recording import Recording
from zafu.wording import clock_time, joined

FILE = "sitter.html"
_MOST_SECTIONS = 4


def write_sitters_page(out: Path, title: str, recording: Recording, tracks: timeline.Shown) -> None:
    """Write the page. ``tracks`` must hold alpha, the heart or the breath."""
    told = {}
    if tracks.alpha:
        told["Alpha"] = (
            "Alpha is a rhythm of about ten waves a second that the waking brain makes, above all"
            " with closed eyes. It comes and goes by itself, and more of it is not better."
        )
    if tracks.heart:
        told["Heart"] = f"It beat about {_by_section(tracks.heart[0], recording)}."
    if tracks.breath:
        opening = "You" if tracks.breath[0].core else "Judging by your heartbeat, you"
        told["Breath"] = f"{opening} breathed about {_by_section(tracks.breath[0], recording)}."
    (picture,) = rendered(timeline.picture(recording, own, for_the_sitter=True) for own in [tracks])
    write_html(
        out / FILE,
        FILE,
        title=title,
        banner=banner(recording),
        length=clock_time(recording.raw.duration),
        picture=picture,
        told=told,
    )


def _by_section(track: Track, recording: Recording) -> str:
    rates = {name: rate for name, rate in track.by_section(recording.sections).items() if rate > 0}
    if not 1 < len(rates) <= _MOST_SECTIONS:
        return f"{np.round(track.value(track.known)):.0f} times a minute"
    (first, rate), *others = rates.items()
    later = [f"{rate:.0f} in {shown(name)}" for name, rate in others]
    return joined([f"{rate:.0f} times a minute in {shown(first)}", *later])
