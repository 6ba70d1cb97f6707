"""How large a difference is, in words. A sitting and a study say it alike."""

import math
from dataclasses import dataclass

from zafu.analyses.core import CoreMeasure
from zafu.section_labels import shown
from zafu.wording import rounded

_SAID_AS_TIMES = 2.0  # from this ratio on, "2.5 times" reads better than "150 %"


@dataclass(frozen=True)
class Amount:
    """A difference with its 95 % interval, on the scale on which it was tested."""

    difference: float
    low: float
    high: float
    unit: str = ""
    core: CoreMeasure | None = None

    def course_in_words(self, start: str, before: float, end: str, after: float) -> str:
        """Return, for example, ``rose by 8 a minute, from 62 in rest to 70 in sitting``."""
        first, last = (self.level_in_words(value) for value in (before, after))
        if self.unit == "a minute":  # which is long, and has just been said
            first, last = rounded(before), rounded(after)
        verb = "rose" if self.difference > 0 else "fell"
        return (
            f"{verb} by {self.in_words()}, from {first} in {shown(start)} to {last} in {shown(end)}"
        )

    def in_words(self) -> str:
        """Return its size without a sign, such as ``2.6 dB (45 %)`` or ``8.1 a minute``."""
        if self._logarithmic is None:
            return self._number(abs(self.difference)) + self._unit
        factor = self._logarithmic.factor(self.difference)
        relative = f"{100 * abs(factor - 1):.0f} %"
        if factor >= _SAID_AS_TIMES:
            relative = f"a factor of {factor:.1f}"
        if self._logarithmic.scale == "log":
            return relative
        return f"{abs(self.difference):.1f} dB ({relative})"

    def interval_in_words(self) -> str:
        """Return the interval, with its signs."""
        if not math.isfinite(self.low):
            return "no interval"
        if self._logarithmic and self._logarithmic.scale == "log":
            percents = (100 * (self._logarithmic.factor(end) - 1) for end in (self.low, self.high))
            low, high = (rounded(percent, signed=True, like=100) for percent in percents)
            return f"95 % interval {low} to {high} %"
        low, high = (self._number(end, signed=True) for end in (self.low, self.high))
        return f"95 % interval {low} to {high}{self._unit}"

    def level_in_words(self, value: float) -> str:
        """Return a value of the measure itself, with its unit."""
        if self.core:
            return self.core.level_in_words(value)
        return f"{rounded(value)} {self.unit}".strip()

    @property
    def _logarithmic(self) -> CoreMeasure | None:
        return self.core if self.core and self.core.scale != "plain" else None

    @property
    def _unit(self) -> str:
        return {"": "", "%": " points"}.get(self.unit, f" {self.unit}")

    def _number(self, value: float, *, signed: bool = False) -> str:
        """Give two figures of the interval's wider end, which is all that is known."""
        return rounded(value, signed=signed, like=10 * max(abs(self.low), abs(self.high)))
