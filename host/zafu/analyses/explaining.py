"""When a confound can explain a finding. A sitting and a study go by the same rule.

It must differ by an amount that matters, in the direction that would move the measure as it moved,
and the finding must weaken when the confound is allowed for.
"""

import math
from dataclasses import dataclass
from typing import Literal

from zafu.numerics.corrections import LEVEL

Direction = Literal["up", "down", "either way"]
REMAINING_SHARE = 2 / 3
"""A finding has weakened if less than this share of it remains."""


@dataclass(frozen=True)
class Confound:
    """Something that can pass for a change in the EEG.

    Attributes
    ----------
    word
        Its name in a sentence.
    track_name, measure_name
        Its names in the tables of a sitting, and in those of a study.
    least_difference
        The smallest difference that matters, in its own unit.
    least_share
        The same as a share of its usual level, for one that has no natural scale.
    """

    word: str
    track_name: str
    measure_name: str
    least_difference: float = 0.0
    least_share: float = 0.0

    def matters(self, difference: float, usual_level: float) -> bool:
        """Return whether a difference is large enough to explain anything."""
        return abs(difference) > max(self.least_difference, self.least_share * abs(usual_level))


# Three blinks a minute touch a tenth of the 2 s windows, and so do ten points of the two shares.
BLINKS = Confound("blinks", "Blinks", "blinks a minute", least_difference=3.0)
DROWSINESS = Confound("drowsiness", "Drowsy", "drowsiness (%)", least_difference=10.0)
LEFT_OUT_TIME = Confound("time left out", "Left out", "time left out (%)", least_difference=10.0)
# 12 % in amplitude is 1 dB of power, about the least change in beta that a study can find.
MUSCLE = Confound("muscle", "Muscle", "muscle (µV)", least_share=0.12)
CONFOUNDS = (BLINKS, MUSCLE, DROWSINESS, LEFT_OUT_TIME)


def could_push(direction: Direction | None, confound_difference: float, difference: float) -> bool:
    """Return whether the confound moved in the way that would give the measure's difference."""
    together = (confound_difference > 0) == (difference > 0)
    return direction == "either way" or direction == ("up" if together else "down")


def has_weakened(difference: float, adjusted_difference: float, adjusted_p: float = 0.0) -> bool:
    """Return whether a finding has shrunk, or cannot be told from the confound at all."""
    if math.isnan(adjusted_difference) or math.isnan(adjusted_p):
        return True
    return adjusted_difference / difference < REMAINING_SHARE or adjusted_p >= LEVEL
