"""Very long pauses, which the methods leave out of their time axis so that they cost nothing."""

from dataclasses import dataclass, field
from typing import Any, Self

import mne
import numpy as np
import pandas as pd

from zafu.files.events import annotated
from zafu.files.origin import origin_of
from zafu.numerics.windows import FloatArray
from zafu.wording import counted

_SHORTEST_S = 3600
_KEPT_S = 60
"""At each end of a pause. A time in a table that is under this, as one from an event is, stays."""
_GRID_S = 120  # whole frames go, so that the windows after a pause lie where they did
_TIME_COLUMNS = frozenset(
    "time_s start_s end_s onset_s upstroke_s peak_s tidal_s late_s notch_s dicrotic_s".split()
)


@dataclass(frozen=True)
class Pauses:
    """The stretches to take out of a recording, as rows of start and end on its own clock."""

    spans_s: FloatArray = field(default_factory=lambda: np.empty((0, 2)))

    @classmethod
    def of(cls, raw: Any) -> Self:
        """Find the gaps of over an hour, if they make up most of the recording."""
        spans_s = [
            (start_s + _KEPT_S, start_s + _KEPT_S + _GRID_S * ((end_s - start_s) // _GRID_S - 1))
            for _, start_s, end_s in annotated(raw, "BAD_gap")
            if end_s - start_s > _SHORTEST_S
        ]
        rate_hz = raw.info["sfreq"]
        found = cls(np.round(np.reshape(spans_s, (-1, 2)) * rate_hz) / rate_hz)
        return found if found._lengths_s.sum() > raw.duration / 2 else cls()

    def __bool__(self) -> bool:
        return bool(len(self.spans_s))

    @property
    def _lengths_s(self) -> FloatArray:
        return self.spans_s[:, 1] - self.spans_s[:, 0]

    @property
    def note(self) -> str:
        """Tells a reader what their absence changes."""
        return (
            f"Pictures, lengths, shares and headline values skip {self._lengths_s.sum() / 3600:.1f}"
            f" hours in {counted(len(self.spans_s), 'long pause')}. Times in tables are the file's"
            " own."
        )

    def cut_from(self, raw: Any) -> Any:
        """Return the recording without them, with a warning that says so."""
        edges = np.round(self.spans_s.ravel() * raw.info["sfreq"]).astype(int)
        kept = np.reshape([0, *edges, raw.n_times], (-1, 2))
        values = np.hstack([raw.get_data(start=first, stop=after) for first, after in kept])
        short, notes = mne.io.RawArray(values, raw.info, verbose="error"), raw.annotations
        onsets_s = notes.onset - raw.first_time
        starts_s, ends_s = self._shortened(onsets_s), self._shortened(onsets_s + notes.duration)
        moved = mne.Annotations(
            starts_s, ends_s - starts_s, notes.description, None, notes.ch_names
        )
        short.set_annotations(moved, emit_warning=False)
        origin = origin_of(raw)
        origin.warn(self.note)
        origin.attach(short)
        return short

    def true_s(self, times_s: FloatArray) -> FloatArray:
        """Return times of the shortened recording on the file's own clock."""
        passed = np.searchsorted(self._shortened(self.spans_s[:, 0]), times_s)
        return times_s + np.append(0, self._lengths_s.cumsum())[passed]

    def restored(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return a table with its times on the file's own clock."""
        names = _TIME_COLUMNS.intersection(rows) if self else ()
        return rows.assign(**{name: self.true_s(rows[name].to_numpy(float)) for name in names})

    def _shortened(self, times_s: FloatArray) -> FloatArray:
        inside_s = times_s[:, None] - self.spans_s[:, 0]
        return times_s - inside_s.clip(0, self._lengths_s).sum(axis=1)
