"""What an average shows whatever its peaks are called: its largest deflection, and crosstalk."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from zafu.analyses.vep import Average
from zafu.numerics.windows import FloatArray

_EDGE_S = 0.016  # a step is complete within this, even after a 30 Hz filter
_ONSET_S = 0.014  # no visual response reaches the scalp so soon
_PLATEAU_S = 0.04
_STEP_ERRORS = 4.5
_UNLIKE = 0.15


class Deflection(NamedTuple):
    channel: int
    latency_ms: float
    amplitude_uv: float
    error_uv: float


class Crosstalk(NamedTuple):
    """A step that is no brain's. ``at_onset`` and ``alike`` say why; at least one holds."""

    latency_ms: float
    size_uv: float
    at_onset: bool
    alike: bool


def deflections(mean: Average, threshold: float) -> list[Deflection]:
    """Return each channel's largest significant deflection after the event, the largest first."""
    sizes_uv = np.abs(mean.mean_uv)
    sizes_uv *= (sizes_uv > threshold * np.maximum(mean.error_uv, 1e-12)) & (mean.times_s > 0)
    found = [
        Deflection(
            row, 1e3 * mean.times_s[sample], mean.mean_uv[row, sample], mean.error_uv[row, sample]
        )
        for row, sample in enumerate(sizes_uv.argmax(axis=1))
        if sizes_uv[row, sample]
    ]
    return sorted(found, key=lambda deflection: -abs(deflection.amplitude_uv))


def alike_everywhere(mean: Average) -> bool:
    """Return whether three channels or more show one wave, to within their noise."""
    waves_uv = mean.mean_uv[:, mean.times_s > 0]
    common_uv = waves_uv.mean(axis=0)
    gains = waves_uv @ common_uv / max(common_uv @ common_uv, 1e-30)
    return len(waves_uv) >= 3 and bool(np.abs(gains - 1).max() < _UNLIKE)


def find_crosstalk(mean: Average, trials_uv: FloatArray) -> Crosstalk | None:
    """Look for an abrupt change that starts with the event, or a step that all channels share."""
    times_s, rate_hz = mean.times_s, 1 / (mean.times_s[1] - mean.times_s[0])
    lag, plateau = max(round(_EDGE_S * rate_hz), 1), max(round(_PLATEAU_S * rate_hz), 2)
    jumps_uv, ends_s = mean.mean_uv[:, lag:] - mean.mean_uv[:, :-lag], times_s[lag:]

    def is_sure(rows: list[int], sample: int) -> bool:
        each_uv = (trials_uv[:, rows, sample + lag] - trials_uv[:, rows, sample]).mean(axis=1)
        error_uv = each_uv.std(ddof=1) / np.sqrt(mean.trials)
        return bool(abs(jumps_uv[rows, sample].mean()) > _STEP_ERRORS * error_uv)

    def alike_at(sample: int) -> bool:
        usual_uv = np.median(jumps_uv[:, sample])
        apart_uv = np.abs(jumps_uv[:, sample] - usual_uv) - 2 * mean.error_uv[:, sample]
        return len(jumps_uv) >= 3 and bool((apart_uv < _UNLIKE * abs(usual_uv)).all())

    early, before = np.flatnonzero((ends_s > -0.004) & (ends_s <= _ONSET_S)), ends_s < -_EDGE_S
    for row in (
        np.argsort(-np.abs(jumps_uv[:, early]).max(axis=1, initial=0)) if before.any() else ()
    ):
        sample = early[np.abs(jumps_uv[row, early]).argmax()]
        # A rhythm that is locked to the event changes as quickly before it.
        if abs(jumps_uv[row, sample]) > 2 * np.abs(jumps_uv[row, before]).max() and is_sure(
            [row], sample
        ):
            return Crosstalk(0.0, jumps_uv[row, sample], True, alike_at(sample))
    common_uv = mean.mean_uv.mean(axis=0)
    if len(common_uv) > 2 * plateau + lag:
        wander_uv = np.ptp(sliding_window_view(common_uv, plateau), axis=1)
        places = np.arange(plateau, len(common_uv) - plateau - lag)
        steps_uv = np.abs(jumps_uv.mean(axis=0))[places]
        level = np.maximum(wander_uv[places - plateau], wander_uv[places + lag]) < 0.4 * steps_uv
        sample = places[(steps_uv * level).argmax()]
        if level.any() and alike_at(sample) and is_sure(list(range(len(jumps_uv))), sample):
            return Crosstalk(
                1e3 * (ends_s[sample] - _EDGE_S / 2), jumps_uv[:, sample].mean(), False, True
            )
    return None
