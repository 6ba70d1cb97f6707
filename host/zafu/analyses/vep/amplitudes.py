"""Each trial's peak-to-peak amplitude, and the tables and tracks that are made from those."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from zafu.analyses.tracks import Track
from zafu.analyses.vep.responses import Response, Trials
from zafu.analyses.vep.settings import Settings
from zafu.analyses.vep.sizes import Size, ratio_interval, size_of, trial_spans, trials_needed
from zafu.numerics.windows import FloatArray

_COLUMNS = ["section", "channel", "pair", "size_uv", "error_uv", "clear", "trials", "crosstalk"]
_RATIO_COLUMNS = (
    "sections channel pair ratio ci_low ci_high change_uv error_uv less_shams"
    " flashes_needed at_least"
).split()


@dataclass(frozen=True)
class InSection:
    """One section's single-trial amplitudes."""

    trials: Trials
    is_lit: bool
    flashes_uv: FloatArray
    shams_uv: FloatArray

    @property
    def has_shams(self) -> bool:
        return len(self.shams_uv) > 1


@dataclass(frozen=True)
class Series:
    """One channel's amplitudes between one pair of peaks, section by section."""

    channel: str
    pair: str
    sections: list[InSection]

    @property
    def lit(self) -> list[InSection]:
        return [section for section in self.sections if section.is_lit]

    @property
    def has_shams_throughout(self) -> bool:
        return all(section.has_shams for section in self.lit)

    def track(self) -> Track:
        """Return each flash's amplitude, with the shams as a control if all sections have some."""
        flashes = Track(
            f"Flash response {self.pair} at {self.channel}",
            "µV",
            np.concatenate([section.trials.flashes.events_s for section in self.lit]),
            np.concatenate([section.flashes_uv for section in self.lit]),
            independent=True,
            noun=f"the response at {self.channel}",
        )
        if not self.has_shams_throughout:
            return flashes
        shams_s = np.concatenate([section.trials.shams.events_s for section in self.lit])
        shams_uv = np.concatenate([section.shams_uv for section in self.lit])
        return replace(flashes, less=replace(flashes, times_s=shams_s, values=shams_uv))


def of_trials(
    sections: list[Trials],
    lit: list[Trials],
    whole: Response,
    channels: tuple[str, ...],
    settings: Settings,
) -> list[Series]:
    """Read every trial at the latencies that the lit flashes, less their shams, show together."""
    epochs, roles = [], []
    for section in sections:
        epochs += [section.flashes, section.shams]
        roles += [1, -1 if whole.sham else 0] if section in lit else [0, 0]
    series = []
    for row, channel in enumerate(channels):
        trials_uv = [each.trials_uv[:, row] for each in epochs]
        by_pair = trial_spans(whole.flash.times_s, trials_uv, roles, settings.windows_at(channel))
        for pair, amplitudes_uv in by_pair.items():
            by_section = zip(sections, amplitudes_uv[::2], amplitudes_uv[1::2], strict=True)
            each = [InSection(section, section in lit, *both) for section, *both in by_section]
            series.append(Series(channel, pair, each))
    return series


def table(measured: list[Series], *, less_shams: bool, spoiled: bool) -> pd.DataFrame:
    """Return each section's mean amplitudes or, ``less_shams``, those of sections that have any."""
    rows = []
    for same_section in zip(*(series.sections for series in measured), strict=True):
        for series, section in zip(measured, same_section, strict=True):
            if less_shams and not section.has_shams:
                continue
            mean = _mean([section], less_shams)
            rows.append(
                {
                    "section": section.trials.section,
                    "channel": series.channel,
                    "pair": series.pair,
                    "size_uv": mean.size_uv,
                    "error_uv": mean.error_uv,
                    "clear": mean.clear and not spoiled,
                    "trials": len(section.flashes_uv),
                    "crosstalk": spoiled,
                }
            )
    return pd.DataFrame(rows, columns=_COLUMNS)


def ratios(measured: list[Series]) -> pd.DataFrame:
    """Compare each lit section with the one before, less the shams if all have any."""
    rows = []
    for series in measured:
        less_shams = series.has_shams_throughout
        overall = _mean(series.lit, less_shams)
        flashes = sum(len(section.flashes_uv) for section in series.lit)
        needed, is_least = trials_needed(overall, overall.error_uv * math.sqrt(flashes))
        for first, second in itertools.pairwise(series.lit):
            earlier, later = _mean([first], less_shams), _mean([second], less_shams)
            low, high = ratio_interval(later, earlier)
            rows.append(
                {
                    "sections": f"{second.trials.section}/{first.trials.section}",
                    "channel": series.channel,
                    "pair": series.pair,
                    "ratio": later.size_uv / earlier.size_uv if earlier.size_uv > 0 else math.nan,
                    "ci_low": low,
                    "ci_high": high,
                    "change_uv": later.minus(earlier).size_uv,
                    "error_uv": later.minus(earlier).error_uv,
                    "less_shams": less_shams,
                    "flashes_needed": needed,
                    "at_least": is_least,
                }
            )
    return pd.DataFrame(rows, columns=_RATIO_COLUMNS)


def _mean(sections: list[InSection], less_shams: bool) -> Size:
    flashes = size_of(np.concatenate([section.flashes_uv for section in sections]))
    if not less_shams:
        return flashes
    return flashes.minus(size_of(np.concatenate([section.shams_uv for section in sections])))
