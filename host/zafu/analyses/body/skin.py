"""A recording's slow channels, and its skin conductance second by second."""

import numpy as np

from zafu.analyses.body import RATE_HZ, find_responses, slowed
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError
from zafu.files.events import bad_spans
from zafu.files.names import channels_of
from zafu.numerics.windows import BoolArray, FloatArray, all_usable
from zafu.signals.prepare import covered
from zafu.signals.recording import Recording
from zafu.signals.survey import read_channel

_SKIN_US = (0.05, 100.0)


def slow_channel(
    recording: Recording, kind: str, named: str | None
) -> tuple[str, FloatArray, BoolArray] | None:
    """Return a channel's name, its samples at ``RATE_HZ``, and which of them are usable."""
    raw = recording.raw
    names = (
        [n for n in raw.ch_names if n.lower() == named.lower()] if named else channels_of(raw, kind)
    )
    if named and not names:
        raise UnsuitableError(f"The recording has no channel {named}.")
    if not names:
        return None
    recording.release()
    values = slowed(read_channel(raw, names[0]), raw.info["sfreq"])
    return names[0], values, ~covered(bad_spans(raw), RATE_HZ, len(values), 0.5)


def skin_tracks(
    recording: Recording, notes: list[str], channel: str | None = None, response_us: float = 0.05
) -> list[Track]:
    """Return the level and the responses, or nothing, with the reason added to ``notes``."""
    if not (found := slow_channel(recording, "gsr", channel)):
        notes.append("There is no skin conductance channel.")
        return []
    name, skin_us, usable = found
    if 0 < np.median(skin_us) < 1e-6 * _SKIN_US[1]:  # MNE's own unit is the siemens
        skin_us = 1e6 * skin_us
    if not _SKIN_US[0] <= np.median(skin_us) <= _SKIN_US[1] or np.ptp(skin_us) < 1e-6:
        notes.append(
            f"{name} lies near {np.median(skin_us):.3g}, and is no live skin conductance in"
            " microsiemens (0.05 to 100). It is left out."
        )
        return []
    starts = np.arange(len(skin_us) // RATE_HZ) * RATE_HZ
    known, times_s = all_usable(usable, starts, RATE_HZ), starts / RATE_HZ + 0.5
    responses_s, _ = find_responses(skin_us, least_us=response_us)
    counts = np.bincount(responses_s.astype(int), minlength=len(starts) + 1)[: len(starts)]
    return [
        Track(
            "Skin conductance",
            "µS",
            times_s,
            np.where(known, skin_us[starts + RATE_HZ // 2], np.nan),
            drifts=True,
        ),
        Track("Skin responses", "a minute", times_s, np.where(known, 60.0 * counts, np.nan)),
    ]
