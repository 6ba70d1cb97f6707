"""The flash policy: when to fire, which trials are shams, and the limits that no host can lift."""

import sys
from array import array

from shared_dsp import fixed, phase
from zafu_firmware import link

if sys.implementation.name != "micropython":
    from shared_dsp.viper import const

# A flash follows its request by up to one sample period, 4.1 ms at the slowest.
_LEAST_INTERVAL_US = const(1_005_000)
_HOST_SILENCE_US = const(2_000_000)

MODE_OFF = const(0)
MODE_PERIODIC = const(1)
MODE_TRIGGERED = const(2)

SCREENED = const(0x5AFE)  # a plan that flashes must carry this word
MAX_WIDTH_US = const(5000)
MAX_TRIALS = const(4000)  # keeps the draw's product within a small integer

# Words of a plan, which covers one section. The detector's rule follows them.
PLAN_START = const(0)  # sample index
PLAN_END = const(1)
PLAN_MODE = const(2)
PLAN_SCREENED = const(3)
PLAN_INTERVAL = const(4)  # samples
PLAN_FLASHES = const(5)
PLAN_SHAMS = const(6)
PLAN_REPEAT = const(7)  # 1: when the flashes and shams are used up, deal them again
PLAN_SEED = const(8)
PLAN_CODE = const(9)
PLAN_WIDTH_US = const(10)
PLAN_CHANNEL = const(11)
PLAN_RULE = const(12)
PLAN_WORDS = const(22)
# A plan that aims at phases goes on with these.
PLAN_BAND = const(22)
PLAN_PHASES = const(23)  # how many
PLAN_DEGREES = const(24)
PHASED_PLAN_WORDS = const(32)
MAX_PHASES = const(8)

# A full-period congruential generator whose products fit in 30 bits.
_RANDOM_MODULUS = const(244944)
_RANDOM_FACTOR = const(1597)
_RANDOM_STEP = const(51749)


def objection(words: "array[int]", count: int) -> "bytes | None":
    """Return the reason why a plan cannot be accepted, if there is one."""
    known = count == PLAN_WORDS or (count == PHASED_PLAN_WORDS and _phases_fit(words))
    if not (known and MODE_OFF <= words[PLAN_MODE] <= MODE_TRIGGERED):
        return b"The plan is malformed."
    first_bin = words[PLAN_RULE + fixed.RULE_FIRST_BIN]
    last_bin = words[PLAN_RULE + fixed.RULE_LAST_BIN] & ~fixed.BURST
    if not (0 <= words[PLAN_CHANNEL] < 8 and 0 < first_bin <= last_bin < fixed.NARROW_WINDOW):
        return b"The plan's channel or band is out of range."
    if words[PLAN_MODE] == MODE_OFF:
        return None
    if words[PLAN_SCREENED] != SCREENED:
        return b"Flashing needs confirmation that the person was screened for photosensitivity."
    if not 1 <= words[PLAN_WIDTH_US] <= MAX_WIDTH_US:
        return b"A flash must be 1 to 5000 us wide."
    if not (
        0 <= words[PLAN_SHAMS] <= MAX_TRIALS
        and 0 <= words[PLAN_FLASHES] <= MAX_TRIALS - words[PLAN_SHAMS]
    ):
        return b"A plan holds at most 4000 flashes and shams."
    return None


def _phases_fit(words: "array[int]") -> bool:
    for i in range(MAX_PHASES):
        if not 0 <= words[PLAN_DEGREES + i] < 360:
            return False
    return 1 <= words[PLAN_PHASES] <= MAX_PHASES and phase.ALPHA <= words[PLAN_BAND] <= phase.THETA


class FlashPolicy:
    """Holds the running plan and the next one. It lives as long as the board has power."""

    def __init__(self, now_us: int) -> None:
        self.plan = array("i", [0] * PHASED_PLAN_WORDS)
        self.code = 0
        self._next = array("i", [0] * PHASED_PLAN_WORDS)
        self._heard_us = now_us
        # Power-up counts as a flash, so a reset cannot shorten the interval either.
        self._fired_us = now_us
        self._rest_us = _LEAST_INTERVAL_US
        self._resting = True
        self._drawn = 0  # the tag of a trial that waits for its phase
        self._degrees = 0
        self._dealt = array("i", [0, 0, 0])  # by tag: a bit for each phase that has had its turn
        self._flashes = 0
        self._shams = 0
        self._random = 0
        self.clear()

    def clear(self) -> None:
        """Forget both plans, because the sample index is about to start again."""
        self.plan[PLAN_START] = -1
        self._waiting = False
        self._fired_index = -1
        self.disarm()

    def disarm(self) -> None:
        """Fire nothing until a new plan comes."""
        self.plan[PLAN_MODE] = MODE_OFF
        self._next[PLAN_MODE] = MODE_OFF

    def armed(self) -> bool:
        """Return whether the running plan is one that flashes."""
        return self.plan[PLAN_MODE] != MODE_OFF

    def heard(self, now_us: int) -> None:
        """Note a valid command from the host."""
        self.watch(now_us)
        self._heard_us = now_us

    def watch(self, now_us: int) -> None:
        """Keep both time limits. Call it far more often than the clock wraps."""
        if (now_us - self._heard_us) & link.TIME_MASK >= _HOST_SILENCE_US:
            self.disarm()
        if (now_us - self._fired_us) & link.TIME_MASK >= self._rest_us:
            self._resting = False

    def queue(self, words: "array[int]", count: int = PLAN_WORDS) -> None:
        """Accept a plan that has no ``objection``. It waits for its start."""
        self._next[PLAN_PHASES] = 0
        for i in range(count):
            self._next[i] = words[i]
        self._waiting = True

    def advance(self, index: int) -> bool:
        """Start the waiting plan if it is due, and return whether it was."""
        if not self._waiting or index < self._next[PLAN_START]:
            return False
        self._waiting = False
        self.plan, self._next = self._next, self.plan
        # The same section, sent again after a silence, goes on with its count.
        if self.plan[PLAN_START] != self._next[PLAN_START]:
            self._random = self.plan[PLAN_SEED] % _RANDOM_MODULUS
            self._drawn = self._dealt[link.TAG_FLASH] = self._dealt[link.TAG_SHAM] = 0
            self._deal()
        return True

    def decide(self, index: int, block: int, flags: int, now_us: int) -> int:
        """Return the tag to fire on the next DRDY, or 0. ``index`` is that frame's."""
        wanted = fixed.PRESENT | fixed.TESTED
        if self.plan[PLAN_MODE] == MODE_TRIGGERED and flags & wanted != wanted:
            return 0
        if not (self._may_fire(index, block, now_us) and self._has_trials()):
            return 0
        self._fired_index = index
        self.code = self.plan[PLAN_CODE]
        self.fired(now_us)
        return self._draw()

    def wanted_phase(self) -> int:
        """Return the next trial's phase in degrees, or -1. It is drawn before anyone can see it."""
        if not self._drawn and self._has_trials():
            self._drawn = self._draw()
            self._degrees = self.plan[PLAN_DEGREES + self._draw_phase()]
        return self._degrees if self._drawn else -1

    def book(self, index: int, block: int, wait_us: int, now_us: int) -> int:
        """Return the tag to fire on the frame ``index``, ``wait_us`` away at most; or 0."""
        if ((now_us - self._heard_us) & link.TIME_MASK) + wait_us >= _HOST_SILENCE_US:
            return 0
        if not (self._drawn and self._may_fire(index, block, now_us)):
            return 0
        tag, self._drawn = self._drawn, 0
        self._fired_index = index
        self.code = self.plan[PLAN_CODE] | (self._degrees + 1) << 8
        self.fired(now_us, wait_us)
        return tag

    def fired(self, now_us: int, wait_us: int = 0) -> None:
        """Start the rest that follows a flash or a sham, which may be yet to come."""
        self._fired_us = now_us
        self._rest_us = _LEAST_INTERVAL_US + wait_us
        self._resting = True

    def _may_fire(self, index: int, block: int, now_us: int) -> bool:
        self.watch(now_us)
        plan = self.plan
        if self._resting or plan[PLAN_MODE] == MODE_OFF or index + block > plan[PLAN_END]:
            return False
        return self._fired_index < 0 or index - self._fired_index >= plan[PLAN_INTERVAL]

    def _has_trials(self) -> bool:
        if self._flashes + self._shams == 0 and self.plan[PLAN_REPEAT]:
            self._deal()
        return self._flashes + self._shams > 0

    def _deal(self) -> None:
        self._flashes = self.plan[PLAN_FLASHES]
        self._shams = self.plan[PLAN_SHAMS]

    def _draw(self) -> int:
        """Draw without replacement, so that the section ends with exact counts."""
        if self._below(self._flashes + self._shams) < self._shams:
            self._shams -= 1
            return link.TAG_SHAM
        self._flashes -= 1
        return link.TAG_FLASH

    def _draw_phase(self) -> int:
        """Deal the phases in shuffled rounds, to flashes and to shams apart."""
        count, left = self.plan[PLAN_PHASES], 0
        dealt = self._dealt[self._drawn] & ((1 << count) - 1)
        if dealt == (1 << count) - 1:
            dealt = 0
        for i in range(count):
            left += 1 - (dealt >> i & 1)
        skip, chosen = self._below(left), 0
        while skip or dealt >> chosen & 1:
            skip -= 1 - (dealt >> chosen & 1)
            chosen += 1
        self._dealt[self._drawn] = dealt | 1 << chosen
        return chosen

    def _below(self, limit: int) -> int:
        self._random = (self._random * _RANDOM_FACTOR + _RANDOM_STEP) % _RANDOM_MODULUS
        return self._random * limit // _RANDOM_MODULUS
