"""The table in which a recording's report hands its core measures to a study."""

from collections.abc import Sequence

import pandas as pd

from zafu.analyses import registry
from zafu.analyses.allowing import without_blinks
from zafu.analyses.explaining import BLINKS
from zafu.analyses.tracks import Track, core_table
from zafu.files.events import Section
from zafu.report.page import Chapter
from zafu.report.part import Part, Table

NAME, TABLE = "core", "measures"


def chapter(tracks: Sequence[Track], sections: Sequence[Section]) -> Chapter:
    """Return the values of the core measures that the recording has."""
    values = _table(tracks, sections)
    cores = registry.core_measures()
    table = Table(TABLE, "Each core measure by section", values, values.iloc[:, :4].dropna())
    meanings = {name: cores[name].meaning for name in values.dropna(subset="value")["measure"]}
    part = Part("", tables=[table])
    return Chapter(NAME, "The core measures", "done", part=part, facts=meanings, folded=True)


def _table(tracks: Sequence[Track], sections: Sequence[Section]) -> pd.DataFrame:
    """Return each core measure by section, and again without the time around each blink."""
    values = core_table(tracks, sections)
    for blinks in (track for track in tracks if track.name == BLINKS.track_name):
        calm = [
            without_blinks(track, blinks)
            for track in tracks
            if track.core and not track.own_sections
        ]
        calm_values = core_table(calm, sections).rename(columns={"value": "value_without_blinks"})
        values = values.merge(calm_values, "left")
    return values.reindex(columns=["section", "measure", "unit", "value", "value_without_blinks"])
