"""What can pass for a change in the EEG: blinks, muscle and drowsiness."""

import numpy as np
from scipy import ndimage, signal

from zafu.numerics import montage
from zafu.numerics.filtering import filter_both_ways
from zafu.numerics.windows import BoolArray, FloatArray, IntArray

MUSCLE_HZ = (32.0, 45.0)  # above alpha's third harmonic, and under the mains
THETA_HZ, ALPHA_HZ = (4.0, 7.0), (8.0, 13.0)
LEAST_BLINK_UV = 20.0
_BLINK_HZ = 4.5  # under the theta of meditation
_FRONT, _FOREHEAD = 0.45, 0.7
_ROWS = ((-0.3, 0.15), (-0.75, -0.3), (-1.01, -0.75))  # central, parietal and occipital
_FALL = 1.6  # of a blink from front to back, over one radius of the head
_BLINK_DEVIATIONS = 3.5
_FEWEST_TO_TURN = 5


def blink_trace(
    eeg_uv: FloatArray, rate_hz: float, positions_m: FloatArray, alive: BoolArray | None = None
) -> tuple[FloatArray | None, bool]:
    """Return the slow signal of the front of the head less the rest's, or None without a front.

    A blink is positive in it; the second value says if it had to be turned over for that.
    ``alive`` marks the samples that hold a signal.
    """
    x, y, _ = montage.directions(positions_m).T
    if not (y > _FRONT).any():
        return None, False
    alive = np.ones(eeg_uv.shape[1], bool) if alive is None else alive
    front = y > max(_FRONT, np.nanmax(y) - 0.15)
    front_uv = _slow(eeg_uv[front].mean(axis=0), rate_hz)
    rows = [(y >= low) & (y < high) & (np.abs(x) < 0.75) for low, high in _ROWS]
    rows = [row for row in rows if row.any()]
    if not rows:  # a headband, whose reference may lie nearer the eyes than it does
        traces = [front_uv, *(_slow(row, rate_hz) for row in eeg_uv[:8])]
        either_way = (sign * trace for trace in traces for sign in (1, -1))
        return max(either_way, key=_mean_cube), False
    rows_uv = np.array([_slow(eeg_uv[row].mean(axis=0), rate_hz) for row in rows])
    shares = np.array([[np.exp(_FALL * (y[row].mean() - y[front].mean()))] for row in rows])
    # A reference on the scalp, or the average, holds some of each blink. The rearmost row does not.
    traces = [
        _own_part(front_uv, rows_uv, shares, rate_hz, alive),
        _own_part(
            front_uv - rows_uv[-1],
            rows_uv[:-1] - rows_uv[-1],
            (shares[:-1] - shares[-1]) / (1 - shares[-1]),
            rate_hz,
            alive,
        ),
    ]
    return _upright(traces, rate_hz, alive)


def _mean_cube(values: FloatArray) -> float:
    return float(np.mean(values * values * values))  # NumPy's third power is ten times as slow


def _upright(traces: list[FloatArray], rate_hz: float, alive: BoolArray) -> tuple[FloatArray, bool]:
    """Return the trace that shows blinks best, turned over if its humps mostly point down."""

    def skew(trace_uv: FloatArray) -> float:
        return _mean_cube(trace_uv[alive]) / (_deviation(trace_uv[alive]) + 1) ** 3

    def humps_uv(trace_uv: FloatArray) -> FloatArray:
        humps = find_blinks(
            trace_uv, rate_hz, least_uv=max(blink_floor_uv(trace_uv[alive]), LEAST_BLINK_UV)
        )
        return trace_uv[humps[alive[humps]]]

    up_uv, down_uv = max(traces, key=skew), max((-trace for trace in traces), key=skew)
    down = humps_uv(down_uv)
    if len(down) >= _FEWEST_TO_TURN and down.sum() > 2 * humps_uv(up_uv).sum():
        return down_uv, True
    return up_uv, False


def _own_part(
    front_uv: FloatArray, rows_uv: FloatArray, shares: FloatArray, rate_hz: float, alive: BoolArray
) -> FloatArray:
    """Take off what the front shares with other rows between blinks: the brain's slow activity."""
    if not len(rows_uv):
        return front_uv
    # Each row is rid of its own share of a blink, so that taking it off leaves the blink whole.
    others_uv = rows_uv - shares * front_uv
    trace_uv, every = front_uv - others_uv[0], max(len(front_uv) // 100_000, 1)
    for _ in range(3):
        calm = (alive & (np.abs(trace_uv) <= 2.5 * _deviation(trace_uv[alive])))[::every]
        calm = ndimage.binary_erosion(calm, iterations=max(round(0.1 * rate_hz / every), 1))
        weights, *_ = np.linalg.lstsq(
            others_uv[:, ::every][:, calm].T, front_uv[::every][calm], 1e-3
        )
        trace_uv = front_uv - weights @ others_uv
    return trace_uv


def has_forehead(positions_m: FloatArray) -> bool:
    """Return whether an electrode lies so near the eyes that blinks are twice their size at Fz."""
    return bool((montage.directions(positions_m)[:, 1] > _FOREHEAD).any())


def eye_trace(eog_uv: FloatArray, rate_hz: float) -> FloatArray:
    """Return an eye channel as ``blink_trace`` does, with its larger deflections upwards."""
    trace_uv = _slow(eog_uv, rate_hz)
    return trace_uv if np.mean(trace_uv**3) >= 0 else -trace_uv


def blink_floor_uv(trace_uv: FloatArray) -> float:
    """Return the height at which this person's slow waves hide about every other blink."""
    return _BLINK_DEVIATIONS * _deviation(trace_uv)


def find_blinks(
    trace_uv: FloatArray, rate_hz: float, *, least_uv: float = LEAST_BLINK_UV
) -> IntArray:
    """Return the samples of the lone, brief humps that stand out of this person's own trace."""
    least_uv = max(least_uv, blink_floor_uv(trace_uv))
    humps, found = signal.find_peaks(
        trace_uv,
        height=0.85 * least_uv,
        distance=round(0.25 * rate_hz),
        prominence=least_uv,
        width=(0.06 * rate_hz, 0.5 * rate_hz),
        wlen=round(rate_hz),
    )
    # A rhythm swings as far down as up, and a blink does not.
    reach = round(0.25 * rate_hz)
    around_uv = trace_uv.take(humps[:, None] + np.arange(-reach, reach + 1), mode="clip")
    heights_uv, before_uv = found["peak_heights"], around_uv[:, :reach].min(axis=1, initial=0)
    # But an amplifier's high-pass filter, as a headband's, sends a trough after each blink.
    rebounds = (heights_uv > 3 * least_uv) & (heights_uv > -3 * before_uv)
    return humps[(heights_uv > -1.3 * around_uv.min(axis=1, initial=0)) | rebounds]


def drowsy_epochs(theta_uv2: FloatArray, alpha_uv2: FloatArray) -> BoolArray:
    """Return where alpha has given way to theta, against this person's epochs with most alpha.

    Alpha has halved, theta has grown by a third, and theta now leads. It is an unvalidated sign.
    """
    known = np.isfinite(alpha_uv2)
    if not known.any():
        return known
    awake = alpha_uv2 >= np.quantile(alpha_uv2[known], 0.75)
    faded = alpha_uv2 < 0.5 * np.median(alpha_uv2[awake])
    return faded & (theta_uv2 > np.maximum(4 / 3 * np.median(theta_uv2[awake]), alpha_uv2))


def _slow(values_uv: FloatArray, rate_hz: float) -> FloatArray:
    values_uv = values_uv.astype(float)
    low = signal.butter(6, _BLINK_HZ, fs=rate_hz, output="sos")
    filter_both_ways(low, values_uv, round(rate_hz))
    # A median follows drift, and leaves no undershoot beside a blink as a filter would.
    step = max(round(rate_hz / 20), 1)
    level_uv = ndimage.median_filter(values_uv[::step], round(1.5 * rate_hz / step) | 1)
    return values_uv - np.repeat(level_uv, step)[: len(values_uv)]


def _deviation(trace_uv: FloatArray) -> float:
    """Return the rms that the side without blinks shows."""
    return float(np.quantile(trace_uv, 0.5) - np.quantile(trace_uv, 0.1)) / 1.28
