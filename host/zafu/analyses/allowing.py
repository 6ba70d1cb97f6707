"""Allowing for a confound within one sitting, to see whether a change survives it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from zafu.analyses.changes import blocks_of, changes
from zafu.analyses.explaining import BLINKS, CONFOUNDS, Confound, could_push, has_weakened
from zafu.analyses.tracks import Track
from zafu.files.events import Section
from zafu.numerics.corrections import LEVEL
from zafu.numerics.least_squares import first_coefficient

_BLINK_REACH_S = 1.0  # half of a 2 s window, so that no window which holds a blink is kept


def confounds_of(row: Any, tracks: Sequence[Track], sections: Sequence[Section]) -> list[Confound]:
    """Return the confounds that could explain one row of ``changes``."""
    by_name = {track.name: track for track in tracks}
    track = by_name[row.measure]
    core = by_name[track.repeats].core if track.repeats else track.core
    pair = [section for section in sections if section.name in (row.against, row.section)]
    named = []
    for confound, moved in moved_confounds(tracks, pair, row.against):
        direction = core.pushed_by.get(confound) if core else "either way"
        if not row.change or not could_push(direction, moved.change, row.change):
            continue
        confound_track = by_name[confound.track_name]
        if confound is BLINKS:
            values = without_blinks(track, confound_track).by_section(pair)
            weakened = has_weakened(row.change, values[row.section] - values[row.against])
        else:
            weakened = has_weakened(row.change, *_adjusted(track, confound_track, pair, row))
        if weakened:
            named.append(confound)
    return named


def moved_confounds(
    tracks: Sequence[Track], sections: Sequence[Section], baseline: str | None
) -> Iterator[tuple[Confound, Any]]:
    """Yield the confounds that changed by an amount that matters, with their rows of changes."""
    for confound in CONFOUNDS:
        own = [track for track in tracks if track.name == confound.track_name]
        for row in changes(own, sections, baseline=baseline).itertuples():
            if row.p < LEVEL and confound.matters(row.change, row.value_before):
                yield confound, row


def without_blinks(track: Track, blinks: Track) -> Track:
    """Return a track without its values from around each blink."""
    blinks_s = blinks.times_s[blinks.values > 0]
    first = np.searchsorted(blinks_s, track.times_s - _BLINK_REACH_S, "left")
    after_last = np.searchsorted(blinks_s, track.times_s + _BLINK_REACH_S, "right")
    values = track.values.astype(float)
    values[after_last > first] = np.nan
    return replace(track, values=values, less=track.less and without_blinks(track.less, blinks))


def _adjusted(
    track: Track, confound: Track, sections: Sequence[Section], row: Any
) -> tuple[float, float]:
    """Return the change and its p-value in a regression over blocks, with the confound beside."""
    blocks = []
    for name in (row.against, row.section):
        inside = track.within(sections, name)
        control = track.less.value(track.less.within(sections, name)) if track.less else 0.0
        for indices in blocks_of(inside):
            block = np.zeros_like(inside)
            block[indices] = True
            start_s, end_s = track.times_s[indices[[0, -1]]]
            during = (confound.times_s >= start_s - 1) & (confound.times_s <= end_s + 1)
            blocks.append(
                (track.value(block) - control, name == row.section, confound.value(during))
            )
    known = pd.DataFrame(blocks, columns=["value", "is_later", "confound"]).dropna()
    if known.empty:
        return math.nan, math.nan
    design = known[["is_later", "confound"]].assign(constant=1).to_numpy(float)
    fit = first_coefficient(design, known["value"].to_numpy(float))
    return fit.estimate, fit.p
