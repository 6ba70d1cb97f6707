"""The index through a recording and around events, and the choice of its order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zafu.analyses.lsts.kernel import log_dets_by_group
from zafu.errors import UnsuitableError
from zafu.numerics.threads import in_chunks
from zafu.numerics.windows import (
    BoolArray,
    FloatArray,
    IntArray,
    Progress,
    all_usable,
    checked,
    finite_mean,
    ratio,
    window_starts,
)
from zafu.settings import require

Groups = Sequence[Sequence[int]]
_WINDOWS_AT_ONCE = 64


@dataclass(frozen=True)
class Model:
    """The windows and the autoregression. Without an ``order``, SBC chooses up to ``max_order``."""

    window_s: float = 2.0
    step_s: float = 1.0
    order: int | None = None
    max_order: int = 6
    baseline_values: int = 3
    unit_variance: bool = False

    def __post_init__(self) -> None:
        require(0.25 <= self.window_s <= 60, "window_s", self.window_s, "0.25 to 60")
        require(0.05 <= self.step_s <= 600, "step_s", self.step_s, "0.05 to 600")
        require(self.order is None or 1 <= self.order <= 50, "order", self.order, "1 to 50")
        require(2 <= self.max_order <= 50, "max_order", self.max_order, "2 to 50")
        require(self.baseline_values >= 1, "baseline_values", self.baseline_values, "1 or more")


@dataclass(frozen=True)
class Lsts:
    """S for each group and usable window. Lower means more synchronised."""

    times_s: FloatArray
    """The windows' centres."""
    s: FloatArray
    """Groups by windows; NaN where the residual covariance is singular."""
    order: int
    baseline: FloatArray

    @property
    def change(self) -> FloatArray:
        """S less its baseline."""
        return self.s - self.baseline[:, None]


@dataclass(frozen=True)
class EventLsts:
    """S around events, each trial less its own baseline."""

    times_s: FloatArray
    change: FloatArray
    """Groups by trials by windows."""
    order: int

    @property
    def mean(self) -> FloatArray:
        """Groups by windows."""
        return finite_mean(self.change, axis=1)

    @property
    def standard_error(self) -> FloatArray:
        """Of the mean; NaN for a single trial."""
        variance = finite_mean((self.change - self.mean[:, None]) ** 2, axis=1)
        return np.sqrt(ratio(variance, np.isfinite(self.change).sum(axis=1) - 1))


def lsts_index(
    eeg_uv: FloatArray,
    rate_hz: float,
    groups: Groups,
    usable: BoolArray | None = None,
    model: Model | None = None,
    *,
    progress: Progress | None = None,
) -> Lsts:
    """Return log10 det of the residual covariance of a vector autoregression, window by window.

    ``groups`` lists the rows of each seed channel and its neighbours, as
    ``montage.neighbourhoods`` does. S moves by 2 m log10(gain) for m channels, so a quiet stretch
    looks synchronised unless ``unit_variance`` is set. The published rate is 200 Hz.
    """
    model = model or Model()
    eeg_uv, usable = checked(eeg_uv, usable)
    length = round(model.window_s * rate_hz)
    starts = window_starts(usable, length, round(model.step_s * rate_hz))
    if not len(starts):
        raise UnsuitableError(f"The LSTS index needs {model.window_s:g} s of unbroken signal.")
    s, order = _index(eeg_uv, groups, starts, length, model, progress)
    early = np.isfinite(s).cumsum(axis=1) <= model.baseline_values
    baseline = finite_mean(np.where(early, s, np.nan), axis=1)
    return Lsts((starts + length / 2) / rate_hz, s, order, baseline)


def event_lsts(
    eeg_uv: FloatArray,
    rate_hz: float,
    groups: Groups,
    events_s: FloatArray,
    usable: BoolArray | None = None,
    model: Model | None = None,
    *,
    span_s: tuple[float, float] = (-7.0, 3.0),
) -> EventLsts:
    """Follow S through ``span_s`` around each event whose whole span is usable."""
    model = model or Model()
    eeg_uv, usable = checked(eeg_uv, usable)
    length, whole = round(model.window_s * rate_hz), round((span_s[1] - span_s[0]) * rate_hz)
    offsets = np.arange(0, whole - length + 1, round(model.step_s * rate_hz))
    if len(offsets) <= model.baseline_values:
        raise UnsuitableError("The span around an event holds no window after its baseline.")
    firsts = np.round((np.asarray(events_s) + span_s[0]) * rate_hz).astype(int)
    firsts = firsts[all_usable(usable, firsts, whole)]
    if not len(firsts):
        raise UnsuitableError("Every event lies near a bad stretch or an end.")
    s, order = _index(eeg_uv, groups, (firsts[:, None] + offsets).ravel(), length, model, None)
    s = s.reshape(len(groups), len(firsts), len(offsets))
    change = s - finite_mean(s[..., : model.baseline_values], axis=2)[..., None]
    return EventLsts(span_s[0] + (offsets + length / 2) / rate_hz, change, order)


def sbc_orders(
    eeg_uv: FloatArray, members: Sequence[int], starts: IntArray, length: int, highest: int
) -> IntArray:
    """Return the order from 1 to ``highest`` that Schwarz's criterion picks; 0 if singular."""
    return _sbc_orders_by_group(eeg_uv, [members], starts, length, highest)[0]


def _sbc_orders_by_group(
    eeg_uv: FloatArray, groups: Groups, starts: IntArray, length: int, highest: int
) -> IntArray:
    log_dets = log_dets_by_group(eeg_uv, groups, starts, length, highest, lower_orders=True)
    rows, sizes = length - highest, np.array([len(members) for members in groups])
    sbc = log_dets + np.log(rows) / rows * sizes[:, None, None] ** 2 * np.arange(1, highest + 1)
    return np.where(np.isnan(sbc).any(axis=2), 0, sbc.argmin(axis=2) + 1)


def _index(
    eeg_uv: FloatArray,
    groups: Groups,
    starts: IntArray,
    length: int,
    model: Model,
    progress: Progress | None,
) -> tuple[FloatArray, int]:
    if not len(groups) or min(map(len, groups)) < 2:
        raise UnsuitableError("The LSTS index needs a channel and at least one neighbour.")
    channels = max(map(len, groups))
    highest = (length - channels) // (channels + 1)
    if highest < (model.order or 2):
        raise UnsuitableError(
            f"{length} samples are too few to fit {channels} channels at order {model.order or 2}."
            " Lengthen window_s, or lower the order or the link distance."
        )
    order = model.order or _order(eeg_uv, groups, starts, length, min(model.max_order, highest))

    sizes = np.array([[len(members)] for members in groups])
    degrees_of_freedom = length - order - sizes * order

    def work(some: slice) -> FloatArray:
        log_dets = log_dets_by_group(
            eeg_uv, groups, starts[some], length, order, unit_variance=model.unit_variance
        )
        return log_dets[..., -1] / np.log(10) - sizes * np.log10(degrees_of_freedom)

    s = np.concatenate(list(in_chunks(work, len(starts), _WINDOWS_AT_ONCE, progress)), axis=1)
    if np.isnan(s).all():
        raise UnsuitableError(
            "The residual covariance is singular in every window: channels are flat, bridged or"
            " average-referenced. Use a common reference, and leave out copies of a channel."
        )
    return s, order


def _order(eeg_uv: FloatArray, groups: Groups, starts: IntArray, length: int, cap: int) -> int:
    """Return the largest SBC optimum plus one. The search ends once that reaches the cap."""

    def work(some: slice) -> int:
        return _sbc_orders_by_group(eeg_uv, groups, starts[some], length, cap - 1).max()

    order = 2
    for optimum in in_chunks(work, len(starts), _WINDOWS_AT_ONCE):
        order = max(order, int(optimum) + 1)
        if order == cap:
            break
    return order
