"""The averages of each section, and of all sections together."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from zafu.analyses.vep import FEWEST_TRIALS_FOR_PEAKS, Average, Epochs, average, noise_threshold
from zafu.analyses.vep.checks import Crosstalk, Deflection, deflections, find_crosstalk
from zafu.analyses.vep.peaks import Peak, find_peaks
from zafu.analyses.vep.settings import Settings
from zafu.analyses.vep.trials import joined_uv

_FALSE_ALARMS = 0.02  # for the whole recording
_MOSTLY = 0.5


@dataclass(frozen=True, eq=False)
class Trials:
    """One section's epochs. In a ``control`` the light was covered."""

    section: str
    flashes: Epochs
    shams: Epochs
    control: bool = False


@dataclass(frozen=True)
class Response:
    """One section's averages, with the peaks of each channel."""

    section: str
    control: bool
    flash: Average
    sham: Average | None
    difference: Average | None
    peaks: list[dict[str, Peak]]
    difference_peaks: list[dict[str, Peak]]
    deflections: list[Deflection]
    """Of the flashes alone."""
    difference_deflections: list[Deflection]
    crosstalk: Crosstalk | None

    @property
    def conditions(self) -> dict[str, Average]:
        named = {"flash": self.flash, "sham": self.sham, "difference": self.difference}
        return {name: mean for name, mean in named.items() if mean}

    @property
    def largest(self) -> Deflection | None:
        """The largest deflection that the shams, if there are any, do not explain."""
        found = self.difference_deflections if self.sham else self.deflections
        return found[0] if found else None

    @property
    def spoiled(self) -> bool:
        """Whether crosstalk is so large that no peak can be believed."""
        largest_uv = np.abs((self.difference or self.flash).mean_uv).max()
        return bool(self.crosstalk and abs(self.crosstalk.size_uv) > _MOSTLY * largest_uv)

    def without_peaks(self) -> "Response":
        """Return the response with every peak missing."""
        blank = [dict.fromkeys(named, Peak()) for named in self.peaks]
        return dataclasses.replace(self, peaks=blank, difference_peaks=blank * bool(self.sham))


def respond(
    trials: Trials, channels: tuple[str, ...], settings: Settings, among: int = 1
) -> Response:
    """Average two flashes or more. The false alarms are shared ``among`` so many sections."""
    flash, sham = average(trials.flashes), average(trials.shams)
    if flash is None:
        raise ValueError("A response needs two flashes.")
    difference = flash.minus(sham) if sham else None
    threshold = noise_threshold(trials.flashes, _FALSE_ALARMS / among)
    stricter = max(threshold, noise_threshold(trials.shams, _FALSE_ALARMS / among))

    def peaks(mean: Average, least: float) -> list[dict[str, Peak]]:
        return [
            find_peaks(mean.times_s, wave_uv, error_uv, settings.windows_at(name), least)
            for name, wave_uv, error_uv in zip(channels, mean.mean_uv, mean.error_uv, strict=True)
        ]

    testable = np.isfinite(threshold)
    return Response(
        trials.section,
        trials.control,
        flash,
        sham,
        difference,
        peaks(flash, threshold),
        peaks(difference, stricter) if difference else [],
        deflections(flash, threshold),
        deflections(difference, stricter) if difference else [],
        find_crosstalk(flash, trials.flashes.trials_uv) if testable else None,
    )


def pooled(sections: list[Trials], name: str) -> Trials:
    """Return the trials of several sections as one. Shams count only if each section has some."""

    def joined(parts: list[Epochs]) -> Epochs:
        trials_uv = joined_uv(parts)
        return Epochs(
            parts[0].times_s, trials_uv, np.concatenate([p.events_s for p in parts]), 0, 0
        )

    flashes, shams = joined([s.flashes for s in sections]), joined([s.shams for s in sections])
    if len(shams.events_s) < FEWEST_TRIALS_FOR_PEAKS or not all(
        len(s.shams.events_s) for s in sections
    ):
        shams = Epochs(shams.times_s, shams.trials_uv[:0], shams.events_s[:0], 0, 0)
    return Trials(name, flashes, shams, sections[0].control)
