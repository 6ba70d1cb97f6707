"""Averaged responses to events, and their noise (Liao 2007, 3.2; Liu 2007, 3)."""

from dataclasses import dataclass

import numpy as np

from zafu.numerics.windows import BoolArray, FloatArray, IntArray, all_usable

FEWEST_TRIALS_FOR_PEAKS = 8
_FLIPS, _FLIPS_AT_ONCE = 2000, 200
_TEST_STEP_S = 0.004


@dataclass(frozen=True)
class Epochs:
    """The stretches around events, each less its mean before the event."""

    times_s: FloatArray
    trials_uv: FloatArray
    """Trials by channels by times."""
    events_s: FloatArray
    """Of the trials that were kept."""
    in_bad_spans: int
    too_large: int


@dataclass(frozen=True)
class Average:
    """The mean response. Each array is channels by times."""

    times_s: FloatArray
    mean_uv: FloatArray
    error_uv: FloatArray
    """The standard error of the mean."""
    odd_uv: FloatArray
    even_uv: FloatArray
    trials: int

    @property
    def noise_uv(self) -> FloatArray:
        """Each channel's rms of half the odd trials' mean less the even ones', after the event."""
        return np.sqrt((((self.odd_uv - self.even_uv)[:, self.times_s > 0] / 2) ** 2).mean(axis=1))

    @property
    def agreement(self) -> FloatArray:
        """Each channel's correlation between the odd and even trials' means, after the event."""
        odd, even = (half[:, self.times_s > 0] for half in (self.odd_uv, self.even_uv))
        odd, even = (half - half.mean(axis=1, keepdims=True) for half in (odd, even))
        return (odd * even).sum(axis=1) / np.sqrt(
            (odd**2).sum(axis=1) * (even**2).sum(axis=1) + 1e-300
        )

    def minus(self, other: "Average") -> "Average":
        """Return the difference from an average of other trials, such as the shams."""
        return Average(
            self.times_s,
            self.mean_uv - other.mean_uv,
            np.hypot(self.error_uv, other.error_uv),
            self.odd_uv - other.odd_uv,
            self.even_uv - other.even_uv,
            min(self.trials, other.trials),
        )


def cut_epochs(
    eeg_uv: FloatArray,
    rate_hz: float,
    events_s: FloatArray,
    usable: BoolArray,
    *,
    span_s: tuple[float, float] = (-0.1, 0.5),
    reject_uv: float | None = None,
    clock_ratio: float = 1.0,
    delay_s: float = 0.0,
) -> Epochs:
    """Cut out the epochs that avoid bad spans, and reject the large ones.

    Parameters
    ----------
    reject_uv
        The largest peak-to-peak size in any channel; 0 keeps all. By default it follows the
        person: each channel's median plus four robust deviations, and at least 100 uV.
    clock_ratio, delay_s
        The true rate over ``rate_hz``, and the converter's delay. Both correct ``times_s``.
    """
    offsets = epoch_offsets(span_s, rate_hz)
    events_s = np.asarray(events_s, float)
    events = np.round(events_s * rate_hz).astype(int)
    clear = all_usable(usable, events + offsets[0], len(offsets))
    trials_uv = trials_at(eeg_uv, events[clear], offsets)
    times_s = offsets / rate_hz / clock_ratio - delay_s
    return without_large(
        Epochs(times_s, trials_uv, events_s[clear], int((~clear).sum()), 0), reject_uv
    )


def epoch_offsets(span_s: tuple[float, float], rate_hz: float) -> IntArray:
    """Return an epoch's samples, counted from its event."""
    return np.arange(round(span_s[0] * rate_hz), round(span_s[1] * rate_hz) + 1)


def trials_at(eeg_uv: FloatArray, events: IntArray, offsets: IntArray) -> FloatArray:
    """Return the epochs around these samples, each less its mean before the event."""
    trials_uv = np.empty((len(events), len(eeg_uv), len(offsets)), np.float32)
    for trial, event in zip(trials_uv, events, strict=True):
        epoch = eeg_uv[:, event + offsets[0] : event + offsets[-1] + 1]
        trial[:] = epoch - epoch[:, offsets <= 0].mean(axis=1, keepdims=True)
    return trials_uv


def without_large(epochs: Epochs, reject_uv: float | None = None) -> Epochs:
    """Reject the large trials, by the rule of ``cut_epochs``."""
    kept = small_enough(epochs.trials_uv, reject_uv)
    left_out = epochs.in_bad_spans, int((~kept).sum())
    return Epochs(epochs.times_s, epochs.trials_uv[kept], epochs.events_s[kept], *left_out)


def small_enough(trials_uv: FloatArray, reject_uv: float | None) -> BoolArray:
    """Return which trials that rule keeps."""
    sizes_uv = np.ptp(trials_uv, axis=2)
    limit_uv = np.full(trials_uv.shape[1], reject_uv or np.inf)
    if reject_uv is None and len(sizes_uv):
        usual_uv = np.median(sizes_uv, axis=0)
        spread_uv = 1.4826 * np.median(np.abs(sizes_uv - usual_uv), axis=0)
        limit_uv = np.maximum(usual_uv + np.maximum(4 * spread_uv, 0.3 * usual_uv), 100)
    return (sizes_uv <= limit_uv).all(axis=1)


def average(epochs: Epochs) -> Average | None:
    """Return the mean of the trials, or None if there are fewer than two."""
    trials_uv, count = epochs.trials_uv, len(epochs.trials_uv)
    if count < 2:
        return None
    mean_uv, odd_uv, even_uv = (
        some.mean(axis=0, dtype=float) for some in (trials_uv, trials_uv[::2], trials_uv[1::2])
    )
    spread_uv = [channel_uv.std(axis=0, ddof=1) for channel_uv in trials_uv.swapaxes(0, 1)]
    error_uv = np.array(spread_uv, float) / np.sqrt(count)
    return Average(epochs.times_s, mean_uv, error_uv, odd_uv, even_uv, count)


def noise_threshold(epochs: Epochs, false_alarms: float = 0.02) -> float:
    """Return the standard errors that noise alone exceeds, at any time or channel, this rarely.

    Giving the trials random signs cancels the response and keeps the noise as it is, alpha and
    all. The signs are seeded. With too few trials to tell, the threshold is infinite.
    """
    count = len(epochs.trials_uv)
    if count < FEWEST_TRIALS_FOR_PEAKS:
        return np.inf
    step = max(int(_TEST_STEP_S / (epochs.times_s[1] - epochs.times_s[0])), 1)
    tested = np.flatnonzero(epochs.times_s > 0)[::step]
    noise = epochs.trials_uv.take(tested, axis=2).reshape(count, -1)
    noise -= noise.mean(axis=0)
    noise /= np.sqrt(np.einsum("ij,ij->j", noise, noise) / count) + 1e-30
    random, signs = np.random.default_rng(0), np.array([-1, 1], np.float32)
    extremes = [
        np.abs(random.choice(signs, (_FLIPS_AT_ONCE, count)) @ noise).max(axis=1)
        for _ in range(_FLIPS // _FLIPS_AT_ONCE)
    ]
    largest = float(np.quantile(np.concatenate(extremes) / count, 1 - false_alarms))
    return largest * np.sqrt((count - 1) / max(1 - largest**2, 1e-12))
