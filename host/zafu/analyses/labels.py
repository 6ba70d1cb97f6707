"""Spans of time that a method has labelled, each in one channel."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any, Self

from zafu.numerics.windows import FloatArray

if TYPE_CHECKING:
    from zafu.signals.pauses import Pauses


@dataclass(frozen=True, kw_only=True)
class LabelledSpans:
    """What ``mne.Annotations`` would hold. MNE takes seconds to check an hour's labels."""

    onset_s: FloatArray
    duration_s: FloatArray
    names: list[str]
    channels: list[str]
    origin: datetime | None
    """The moment from which the onsets count, if that is known."""

    def with_pauses_restored(self, pauses: "Pauses") -> Self:
        """Return them on the file's own clock."""
        return replace(self, onset_s=pauses.true_s(self.onset_s))

    def to_annotations(self) -> Any:
        """Return them as ``mne.Annotations``."""
        import mne  # the recorder imports this module, and must not import MNE

        owners = [(channel,) for channel in self.channels]
        return mne.Annotations(self.onset_s, self.duration_s, self.names, self.origin, owners)
