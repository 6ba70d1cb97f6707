"""The trigger rules, in hertz and microvolts, and their integer form for the chip (host only)."""

import math
from dataclasses import dataclass

from shared_dsp import fixed

STEP_S = 0.032
WIDE_RATE_HZ = 62.5
NARROW_RATE_HZ = 31.25
RATES_HZ = (250, 500, 1000, 2000, 4000)


@dataclass(frozen=True)
class Rule:
    """When a rhythm counts as present in the last second of one channel.

    Attributes
    ----------
    f1_hz, f2_above_hz
        Bounds on the AR(2) root frequency of the 30 Hz band and of the 15 Hz band.
    least_radius
        The least pole radius in the 30 Hz band.
    band_hz, least_share
        The least share of the window's Hann periodogram that must lie in the band.
    flat_uv, large_uv
        Windows whose peak-to-peak size lies outside these are vetoed. Eyes-closed alpha alone
        can reach 290 uV.
    every_steps
        The rule may trigger on one 32 ms step in this many.
    burst
        Ask for a burst in place of the roots and the radius: the band's amplitude in the last
        0.1 s must exceed its running mean. The share is then taken under the late taper.
    """

    f1_hz: tuple[float, float]
    f2_above_hz: float
    band_hz: tuple[float, float]
    least_radius: float = 0.0
    least_share: float = 0.0
    flat_uv: float = 2.0
    large_uv: float = 500.0
    every_steps: int = 1
    burst: bool = False

    @property
    def bins(self) -> tuple[int, int]:
        """The first and last periodogram bin of the band."""
        low, high = (round(hz * fixed.WIDE_WINDOW / WIDE_RATE_HZ) for hz in self.band_hz)
        return low, high

    def words(self, uv_per_count: float) -> list[int]:
        """Return the rule as ``fixed.Detector.rule`` holds it."""
        words = [0] * fixed.RULE_WORDS
        words[fixed.RULE_F1_LOW] = _root_limit(self.f1_hz[0], WIDE_RATE_HZ)
        words[fixed.RULE_F1_HIGH] = _root_limit(self.f1_hz[1], WIDE_RATE_HZ)
        words[fixed.RULE_F2_LOW] = _root_limit(self.f2_above_hz, NARROW_RATE_HZ)
        words[fixed.RULE_A2_LEAST] = round(self.least_radius**2 * 2**14)
        words[fixed.RULE_FIRST_BIN], words[fixed.RULE_LAST_BIN] = self.bins
        words[fixed.RULE_LAST_BIN] += fixed.BURST if self.burst else 0
        words[fixed.RULE_SHARE_Q12] = round(self.least_share * 2**12)
        words[fixed.RULE_FLAT] = round(4 * self.flat_uv / uv_per_count)
        words[fixed.RULE_LARGE] = round(4 * self.large_uv / uv_per_count)
        words[fixed.RULE_EVERY] = self.every_steps
        return words


def _root_limit(hz: float, rate_hz: float) -> int:
    cosine = math.cos(2 * math.pi * hz / rate_hz)
    return round(4 * cosine * abs(cosine) * 2**14)


_ROOT_BOUNDS_AND_BAND = {
    "theta": ((3.5, 8.0), 3.5, (4.0, 7.0)),
    "alpha": ((7.0, 14.0), 7.0, (8.0, 13.0)),
    "beta": ((14.0, 30.0), 0.0, (14.0, 30.0)),  # the 15 Hz band says nothing of beta
}
BANDS = tuple(_ROOT_BOUNDS_AND_BAND)
PHASE_BANDS = ("alpha", "theta")  # in the order of ``phase.ALPHA`` and ``phase.THETA``
PHASE_NAMES = {"peak": 0, "falling": 90, "trough": 180, "rising": 270}
RULE_NAMES = ("burst", "strict", "published")


def named_rule(band: str = "alpha", name: str = "burst") -> Rule:
    """Return a shipped rule.

    ``published`` is the root test of Liu 2007 (5.2), twice a second. ``strict`` tests every
    32 ms, and also asks that the band hold most of the window's power. ``burst`` asks
    that of the newest part of the window, and that the rhythm be strong at that very moment.
    """
    if band not in BANDS or name not in RULE_NAMES:
        raise ValueError(f"No rule {name!r} for {band!r}. Choose from {RULE_NAMES} and {BANDS}.")
    if name == "published":
        return Rule(*_ROOT_BOUNDS_AND_BAND[band], every_steps=16)
    return Rule(*_ROOT_BOUNDS_AND_BAND[band], least_share=0.55, burst=name == "burst")
