"""A recording's rate and lost samples, from its time stamps and its packet counter."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from zafu.files.timing import lateness, stamp_faults
from zafu.files.timing.counters import counter_steps, packet_steps
from zafu.files.timing.lateness import places_of
from zafu.files.timing.usual_rates import CRYSTAL, device_rate, doubts, rounded_rate
from zafu.numerics.windows import FloatArray, IntArray

__all__ = ["Timing", "counter_steps", "timeline", "timing"]

_LONGEST_SURE_STEP = 16  # samples; a counter that steps further may have been started again
_WATCH_CRYSTAL_HZ, _TICK_TOLERANCE = 32_768, 0.02


@dataclass
class Timing:
    """Where a file's rows lie in time."""

    places: IntArray
    """Each row's sample number."""
    fitted_hz: float | None = None
    """The rate that the stamps give, without the gaps that could be found."""
    device_hz: float | None = None
    """The one of the device's rates that was used."""
    notes: list[str] = field(default_factory=list)
    """Warnings, each to follow the file's name."""
    doubts: list[str] = field(default_factory=list)
    """As ``notes``, of a rate that only a logger's stamps give."""
    stamps_s: FloatArray | None = None
    """Each row's stamp, if those keep time. A clock that was put back is joined up."""


def timeline(
    rows: int, stamps_s: FloatArray | None, counter: FloatArray | None, rate_hz: float | None
) -> tuple[float | None, IntArray]:
    """Return the rate that the stamps give, if any, and each row's sample number."""
    found = timing(rows, stamps_s, counter, rate_hz)
    return found.fitted_hz, found.places


def timing(
    rows: int,
    stamps_s: FloatArray | None,
    counter: FloatArray | None,
    stated_hz: float | None = None,
    device_hz: Sequence[float] = (),
    packet: int = 1,
) -> Timing:
    """Place the rows. ``device_hz`` lists the rates that a known device has, the usual one first.

    Stamps that come too slowly for the device mean loss; too slowly for ``stated_hz``, only doubt.
    ``packet`` is how many rows the device sends, and loses, together.
    """
    steps, period = _counted_steps(rows, counter)
    # A counter that neither wraps nor skips may only number the rows, and so be blind to loss.
    counted = bool(period or (steps != 1).any())
    found = Timing(places_of(steps), device_hz=device_hz[0] if device_hz else None)
    if stamps_s is None or not stamp_faults.keep_time(stamps_s, found.notes):
        found.notes += _loss_notes(steps)
        return found
    stamps_s = found.stamps_s = stamp_faults.without_resets(stamps_s, found.notes)
    pauses, ragged = stamp_faults.find_pauses(stamps_s)
    breaks = np.union1d(pauses, np.flatnonzero(steps > _LONGEST_SURE_STEP))
    fitted_hz = _fitted_hz(stamps_s, found.places, breaks)
    found.device_hz = device_rate(fitted_hz, device_hz, exact=counted)
    rate_hz = _true_rate_hz(fitted_hz, found.device_hz, stated_hz)
    by_the_minute = stamp_faults.are_by_the_minute(stamps_s)
    if by_the_minute:
        found.notes.append("has stamps only to the minute, which cannot show lost samples.")
    elif rate_hz:
        late = lateness.in_samples(stamps_s, found.places, rate_hz)
        if counted and counter is not None:
            lateness.mend_counted(steps, late, rate_hz, period, counter)
        else:
            sure = bool(found.device_hz) or not ragged
            unit = lateness.add_losses(steps, late, rate_hz, packet, sure=sure)
            if found.device_hz and lateness.add_creeping_losses(steps, stamps_s, rate_hz, unit):
                found.notes.append("has stamps too uneven to show just where each sample was lost.")
        found.places = places_of(steps)
        fitted_hz = _fitted_hz(stamps_s, found.places, np.flatnonzero(steps > 1)) or fitted_hz
    if fitted_hz:
        found.fitted_hz = rounded_rate(fitted_hz, stamps_s[-1] - stamps_s[0], ragged)
        if not (found.device_hz or stated_hz):
            wander_s = 0.0
            if not (counted or by_the_minute):
                wander_s = lateness.wander_s(stamps_s, found.places, fitted_hz)
            if wander_s or not _is_a_divided_crystal(found.fitted_hz, ragged):
                found.doubts = doubts(found.fitted_hz, wander_s, counted=counted)
    if not by_the_minute and stamp_faults.is_an_hour(np.diff(stamps_s)).any():
        found.notes.append(
            "has stamps that jump by an hour, which is read as a pause. If they are local times,"
            " daylight saving is the likely cause; then take an hour off the later ones."
        )
    found.notes += _loss_notes(steps)
    return found


def _is_a_divided_crystal(rate_hz: float, ragged: bool) -> bool:
    """Tell even stamps at a rate that a watch crystal gives, such as Shimmer's 51.2 Hz."""
    ticks = _WATCH_CRYSTAL_HZ / rate_hz
    return not ragged and abs(ticks - round(ticks)) < _TICK_TOLERANCE


def _counted_steps(rows: int, counter: FloatArray | None) -> tuple[IntArray, int]:
    """Return the samples from each row to the next, and after how many the counter wraps (or 0)."""
    counted = None if counter is None else counter_steps(counter) or packet_steps(counter)
    return counted or (np.ones(rows - 1, np.int64), 0)


def _true_rate_hz(
    fitted_hz: float | None, device_hz: float | None, stated_hz: float | None
) -> float | None:
    """Return the stamps' rate, unless it is further from the device's than a crystal can be."""
    if fitted_hz and (not device_hz or abs(fitted_hz / device_hz - 1) < CRYSTAL):
        return fitted_hz
    return device_hz or stated_hz


def _fitted_hz(stamps_s: FloatArray, places: IntArray, breaks: IntArray) -> float | None:
    """Fit one rate to all the segments between breaks, using the rows where the stamp moves."""
    moved = np.flatnonzero(np.diff(stamps_s)) + 1
    segment = np.searchsorted(breaks, moved)
    counts = np.maximum(np.bincount(segment), 1)

    def centred(values: FloatArray) -> FloatArray:
        return values - (np.bincount(segment, values) / counts)[segment]

    samples, times_s = centred(places[moved].astype(float)), centred(stamps_s[moved] - stamps_s[0])
    covariance = (samples * times_s).sum()
    return float((samples * samples).sum() / covariance) if covariance > 0 else None


def _loss_notes(steps: IntArray) -> list[str]:
    """Tell how much is missing, given the samples from each row to the next."""
    if not (lost := int(steps.sum()) - len(steps)):
        return []
    share, gaps = lost / (len(steps) + 1 + lost), np.count_nonzero(steps > 1)
    amount = "most of its samples" if share > 0.5 else "samples"
    return [
        f"is missing {amount}: {lost:,} ({100 * share:.3g} %), in"
        f" {'one gap' if gaps == 1 else f'{gaps:,} gaps'}. Gaps are marked, and move nothing."
    ]
