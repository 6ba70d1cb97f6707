"""How well each rule picks its moments, on real eyes-open and eyes-closed EEG."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

import zafu
from shared_dsp import fixed, floating
from shared_dsp.phase_floating import true_phase
from shared_dsp.rules import RULE_NAMES, STEP_S, named_rule
from tools import real_data
from tools.benchmarks import Figure, UnavailableError
from zafu.numerics.alpha_share import alpha_share_before
from zafu.numerics.resampling import resample
from zafu.numerics.windows import BoolArray, FloatArray
from zafu_firmware.ads1299 import uv_per_count

_RATE_HZ = 1000
_BLOCK = 32
_INTERVAL_S = 1.1
_LEAST_ALPHA_PERCENT = {"Oz": 82, "Fz": 50}
_LEAST_ENVELOPE = 1.25
Trigger = Callable[[FloatArray, str], FloatArray]


def flash_times_s(eeg_uv: FloatArray, rule_name: str) -> FloatArray:
    """Return when the firmware's fixed-point detector would flash."""
    counts = np.round(eeg_uv / uv_per_count(24)).astype(np.int32)
    detector = fixed.Detector()
    np.asarray(detector.rule)[:] = named_rule("alpha", rule_name).words(uv_per_count(24))
    flags = []
    for block in counts[: len(counts) // _BLOCK * _BLOCK].reshape(-1, _BLOCK):
        np.asarray(detector.block)[:_BLOCK] = block
        flags.append(detector.step(_BLOCK, 0))
    return spaced_s(np.equal(flags, fixed.PRESENT | fixed.TESTED))


def spaced_s(present: BoolArray) -> FloatArray:
    """Return the times of flashes at the steps that allow one, kept the usual interval apart."""
    times_s = [-_INTERVAL_S]
    for time_s in (np.flatnonzero(present) + 1) * STEP_S:
        if time_s - times_s[-1] >= _INTERVAL_S:
            times_s.append(time_s)
    return np.array(times_s[1:])


class Score(NamedTuple):
    """How much alpha there was at a rule's flashes, judged with hindsight."""

    flashes: int
    alpha_percent: float
    """Of the flashes: those at which alpha holds half the power of the second centred on them."""
    envelope: float
    """The median of alpha's envelope at the flashes, over its median in the whole record."""


def channels_uv(pattern: str, site: str) -> list[FloatArray]:
    """Return one site of each matching recording, at the kit's usual rate."""
    raws = map(zafu.load, sorted(real_data.FOLDER.glob(pattern)))
    return [resample(1e6 * raw.get_data([site])[0], raw.info["sfreq"], _RATE_HZ) for raw in raws]


def score(records_uv: list[FloatArray], rule_name: str, trigger: Trigger = flash_times_s) -> Score:
    """Score a rule over all the records together."""
    shares, envelopes = [], []
    for eeg_uv in records_uv:
        times_s = trigger(eeg_uv, rule_name)
        envelope = np.abs(true_phase(eeg_uv, _RATE_HZ))
        samples = np.minimum(np.round(times_s * _RATE_HZ).astype(int), len(eeg_uv) - 1)
        shares += list(alpha_share_before(eeg_uv, _RATE_HZ, times_s + 0.5))
        envelopes += list(envelope[samples] / np.median(envelope))
    known = np.array(shares)[np.isfinite(shares)]
    return Score(len(shares), 100 * float(np.mean(known >= 0.5)), float(np.median(envelopes)))


def _floating_times_s(eeg_uv: FloatArray, rule_name: str) -> FloatArray:
    seen = floating.detect(eeg_uv, _RATE_HZ, named_rule("alpha", rule_name))
    return spaced_s(seen.present & seen.tested)


def five_people(site: str, trigger: Trigger = flash_times_s) -> Iterator[Figure]:
    """Yield each rule's figures at one site, and the default rule's against its targets."""
    eyes_open, closed = (channels_uv(f"eegmmidb/*{run}.edf", site) for run in ("R01", "R02"))
    scores = {rule: score(closed, rule, trigger) for rule in RULE_NAMES}
    for rule, (flashes, alpha_percent, envelope) in scores.items():
        least_flashes = round(0.9 * scores["strict"].flashes, 1)
        targets = (least_flashes, _LEAST_ALPHA_PERCENT[site], _LEAST_ENVELOPE, flashes // 3)
        often, alpha, strong, seldom = targets if rule == "burst" else (None,) * 4
        name, unwanted = f"{site}, {rule}:", sum(len(trigger(uv, rule)) for uv in eyes_open)
        yield Figure(f"{name} flashes, eyes closed", flashes, at_least=often)
        yield Figure(f"{name} alpha in the centred second", alpha_percent, "%", at_least=alpha)
        yield Figure(f"{name} envelope over its median", envelope, at_least=strong)
        yield Figure(f"{name} flashes, eyes open", unwanted, at_most=seldom)


def measure() -> Iterator[Figure]:
    if not (real_data.FOLDER / "eegmmidb").is_dir():
        raise UnavailableError(real_data.MISSING)
    for site in _LEAST_ALPHA_PERCENT:
        yield from five_people(site)
    for site in ("O2", "Fz"):  # no constant of a rule was chosen on these people
        resting = channels_uv("arithmetic/*_1.edf", site)
        for rule in RULE_NAMES if resting else ():
            flashes, alpha_percent, envelope = score(resting, rule, _floating_times_s)
            name = f"{len(resting)} other people, {site}, {rule}:"
            yield Figure(f"{name} flashes", flashes)
            yield Figure(f"{name} alpha in the centred second", alpha_percent, "%")
            yield Figure(f"{name} envelope over its median", envelope)
