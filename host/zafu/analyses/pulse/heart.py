"""A recording's heartbeats, from its pulse and its ECG."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from zafu.analyses.pulse import Beats, find_beats
from zafu.analyses.pulse.beats import GOOD_QUALITY, ListedBeats
from zafu.analyses.pulse.ecg import LOWEST_RATE_HZ, find_r_waves
from zafu.analyses.pulse.faults import Fault, find_fault, is_upside_down
from zafu.analyses.pulse.trace import as_samples
from zafu.errors import UnsuitableError
from zafu.files import heartbeats
from zafu.files.events import Section, bad_spans
from zafu.files.names import channels_of
from zafu.numerics.windows import FloatArray
from zafu.signals.recording import Recording
from zafu.signals.survey import read_channel

_ECG_SHARE = 0.9  # of the pulse's clean beats, which an ECG must reach to be preferred
_MOST_LEADS = 3
_FEWEST_IN_NOISE = 10  # clean beats, in a signal that is mostly noise
_AFTER_THE_PEAK_S = 0.3  # which a beat needs clear of any bad span
_Found = tuple[Beats, Fault | None]
_SEARCHES: WeakKeyDictionary[Recording, dict[tuple[str, str], _Found]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Sensors:
    channel: str | None = None
    """By default the first pulse channel."""
    invert: bool = False
    """Turn the pulse over. By default its shape tells whether it is upside down."""
    beats_from: Literal["best", "pulse", "ecg"] = "best"
    """What times the heart. The best is the ECG, unless it has under 90 % as many clean beats."""


@dataclass(frozen=True)
class Signal:
    """A channel on the recording's timeline. Only lengths of time are corrected for its clock."""

    channel: str
    values: FloatArray
    rate_hz: float
    clock_ratio: float
    beats: Beats
    clipping: bool = False
    turned_over: bool = False
    """Whether the pulse was found to be upside down. ``values`` are upright."""

    @property
    def clean(self) -> int:
        return int((self.beats.quality >= GOOD_QUALITY).sum())

    @property
    def true_beats(self) -> Beats:
        """The beats with their upstrokes on the true clock, for intervals."""
        return replace(self.beats, upstroke_s=self.beats.upstroke_s / self.clock_ratio)

    def during(self, span: Section) -> tuple[FloatArray, float]:
        inside = slice(round(span.start_s * self.rate_hz), round(span.end_s * self.rate_hz))
        return self.values[inside], self.rate_hz * self.clock_ratio

    def strip(self, span: Section) -> tuple[FloatArray, FloatArray]:
        values = self.during(span)[0].copy()
        return span.start_s + np.arange(len(values)) / self.rate_hz, values


@dataclass(frozen=True)
class Heart:
    timing: Signal
    """The ECG, the pulse, or a list of beats."""
    pulse: Signal | None
    no_pulse: str = ""
    """Why there is none."""


def read_heart(recording: Recording, sensors: Sensors) -> Heart:
    """Find the beats. Raises ``UnsuitableError`` if neither a pulse nor an ECG gives any.

    Each channel of a recording is searched once, however many methods ask.
    """
    recording.release()
    if not sensors.channel and (listed := _listed(recording)):
        return Heart(listed, None, "The recording lists only the beats.")
    ecg = None if sensors.beats_from == "pulse" else _ecg(recording)
    if sensors.beats_from == "ecg" and ecg is None:
        raise UnsuitableError("The recording has no ECG with clean beats. Unset beats_from.")
    try:
        pulse = _pulse(recording, sensors)
    except UnsuitableError as reason:
        if sensors.channel:
            raise
        if ecg is None:
            raise _no_heart(recording, reason) from reason
        return Heart(ecg, None, str(reason))
    if ecg and (sensors.beats_from == "ecg" or ecg.clean >= _ECG_SHARE * pulse.clean):
        return Heart(ecg, pulse)
    return Heart(pulse, pulse)


def _no_heart(recording: Recording, of_the_pulse: UnsuitableError) -> UnsuitableError:
    """Blame the ECG, where that is all that the recording has."""
    raw = recording.raw
    leads = channels_of(raw, "ecg")
    if channels_of(raw, "bio") or not leads:
        return UnsuitableError(str(of_the_pulse))
    if raw.info["sfreq"] < LOWEST_RATE_HZ:
        return UnsuitableError(
            f"An ECG needs {LOWEST_RATE_HZ} samples a second, and {leads[0]} has"
            f" {raw.info['sfreq']:g}. Export it at its full rate."
        )
    return UnsuitableError(
        f"The ECG ({', '.join(leads[:_MOST_LEADS])}) shows no clean beats, and there is no pulse"
        " channel. Check that its electrodes were connected."
    )


def _listed(recording: Recording) -> Signal | None:
    raw = recording.raw
    starts_s, intervals_s, sound = heartbeats.listed_intervals(raw)
    if not len(starts_s) or heartbeats.CHANNEL not in raw.ch_names:
        return None
    for _, start_s, end_s in bad_spans(raw):
        sound &= (starts_s >= end_s) | (starts_s + intervals_s <= start_s)
    beats, values = (
        ListedBeats.of(starts_s, intervals_s, sound),
        read_channel(raw, heartbeats.CHANNEL),
    )
    return Signal(heartbeats.CHANNEL, values, raw.info["sfreq"], recording.clock_ratio, beats)


def _ecg(recording: Recording) -> Signal | None:
    best, rate_hz = None, recording.raw.info["sfreq"]
    if rate_hz < LOWEST_RATE_HZ:
        return None
    for name in channels_of(recording.raw, "ecg")[:_MOST_LEADS]:
        values = read_channel(recording.raw, name)
        beats, _ = _searched(recording, (name, "ecg"), values, _search_ecg)
        lead = Signal(name, values, rate_hz, recording.clock_ratio, beats)
        if lead.clean > max(len(beats) / 2, best.clean if best else 2):
            best = lead
    return best


def _pulse(recording: Recording, sensors: Sensors) -> Signal:
    raw, rate_hz = recording.raw, recording.raw.info["sfreq"]
    names = channels_of(raw, "bio")
    if sensors.channel:
        names = [name for name in raw.ch_names if name.lower() == sensors.channel.lower()]
    if not names:
        wanted = f"channel {sensors.channel}" if sensors.channel else "pulse channel"
        raise UnsuitableError(
            f"The recording has no {wanted}. Name one with --set pulse.channel=NAME."
        )
    values = read_channel(raw, names[0])
    turned_over = not sensors.invert and is_upside_down(as_samples(values, rate_hz), rate_hz)
    if sensors.invert or turned_over:
        values *= -1
    key = names[0], "inverted" if sensors.invert else "upright"
    beats, fault = _searched(recording, key, values, _search_pulse)
    if fault is Fault.UPSIDE_DOWN and sensors.invert:
        raise UnsuitableError("Inverted, the pulse is upside down. Leave out pulse.invert.")
    clipping = fault is Fault.CLIPPING
    found = Signal(names[0], values, rate_hz, recording.clock_ratio, beats, clipping, turned_over)
    if not found.clean or (fault is Fault.NO_SIGNAL and found.clean < _FEWEST_IN_NOISE):
        raise UnsuitableError((fault or Fault.TOO_FEW).message)
    return found


def _search_ecg(values: FloatArray, rate_hz: float) -> _Found:
    return find_r_waves(values, rate_hz), None


def _search_pulse(values: FloatArray, rate_hz: float) -> _Found:
    beats = find_beats(values, rate_hz)
    return beats, find_fault(as_samples(values, rate_hz), rate_hz, beats)


def _searched(
    recording: Recording,
    key: tuple[str, str],
    values: FloatArray,
    search: Callable[[FloatArray, float], _Found],
) -> _Found:
    known = _SEARCHES.setdefault(recording, {})
    if key not in known:
        beats, fault = search(values, recording.raw.info["sfreq"])
        known[key] = _outside_bad_spans(recording, beats), fault
    return known[key]


def _outside_bad_spans(recording: Recording, beats: Beats) -> Beats:
    for span in bad_spans(recording.raw):
        after = beats.onset_s > span.end_s
        # Even a seam of no length breaks the interval across it, so the next beat is not clean.
        broken = np.diff(after, prepend=after[:1]) & (span.end_s == span.start_s)
        beats = replace(beats, quality=np.where(broken, 0.0, beats.quality))
        beats = beats.where(after | (beats.peak_s + _AFTER_THE_PEAK_S < span.start_s))
    return beats
