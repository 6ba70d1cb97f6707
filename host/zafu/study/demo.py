"""A small simulated study, for a newcomer to look at."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from zafu.recording.protocol import Protocol, Section
from zafu.recording.recorder import Recorder
from zafu.sessions.session import require_free
from zafu.simulator.subject import Traits, synthetic_subject
from zafu.sources.choice import Source

PRIMARY = ("frontal alpha power", "flash response")
_PEOPLE = 6
_REST_S = 62
PROTOCOL = Protocol(
    "demo-study",
    tuple(
        Section(name, duration_s, flash="alpha", detect_channel="Oz")
        for name, duration_s in (("rest", _REST_S), ("sitting", 2 * _REST_S))
    ),
    "Planted:\n"
    "In the meditators' sitting, alpha rises at the front of the head, and falls at the back.\n"
    "In the meditators' sitting, the response to the flash is 1.6 times larger.",
    rate_hz=250,
)


def record_study(folder: Path, progress: Callable[[str], None] = lambda message: None) -> Path:
    """Record six meditators and six controls from the simulated kit, and return their sheet."""
    require_free(folder / "sessions")
    random, lines = np.random.default_rng(0), ["participant,group,age,file"]
    for number in range(2 * _PEOPLE):
        code, meditates, front = f"P{number + 1:02d}", number < _PEOPLE, random.uniform(0, 0.1)
        later, gain = front + 0.5 * meditates, random.uniform(0.7, 1.3)
        traits = Traits(
            alpha_hz=random.uniform(9, 11),
            alpha_uv=random.uniform(18, 28),
            heart_bpm=random.uniform(58, 76),
            alpha_shares=((0.0, (0.8 - front, 0.2, front)), (_REST_S, (0.8 - later, 0.2, later))),
            tidal=((0.0, random.uniform(0.3, 0.4)), (_REST_S, random.uniform(0.3, 0.4))),
            vep_gains=((0.0, gain), (_REST_S, gain * (1 + 0.6 * meditates))),
        )
        progress(f"{number + 1}/{2 * _PEOPLE} {code}: recording")
        with Source(simulate=True, fast=True).open(synthetic_subject(number, traits)) as kit:
            Recorder(kit, PROTOCOL, folder / "sessions" / code, participant=code, seed=number).run()
        group = "meditators" if meditates else "controls"
        lines.append(f"{code},{group},{random.integers(25, 65)},sessions/{code}")
    sheet = folder / "people.csv"
    sheet.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return sheet
