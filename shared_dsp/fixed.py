"""The rhythm detector in 32-bit integers: viper on the chip, plain Python elsewhere.

``floating.detect`` is the readable twin. One step takes 32 ms of one channel::

    counts -> halve to 125 Hz -> 0.5 Hz high-pass -> 30 Hz FIR, halve -> wide window   (f1, share)
                                                  -> 15 Hz FIR, halve -> narrow window (f2)
                                                  -> resonator -> amplitude, and its running mean

Overflow budget, as log2 of the largest magnitude. The limit is 31; a value that crosses a
function call must stay under 30, or MicroPython would allocate an object for it.

=================  =====  ==========================================================
halving            29     24-bit counts with 2 fraction bits (25), taps that sum to 16
high-pass          30.1   5 fraction bits (28), gain under 2.5, three terms
FIR                29.1   26.3, split at bit 12; the taps' magnitudes sum to 14.8
window mean        30     62 values, each clipped to 24 (94 mV at gain 24)
autocorrelation    30     62 products of values scaled to 12
AR(2)              30     autocorrelations scaled to 15 before any product
root comparison    30     a1 (15) squared; a2 (14) times a limit (16)
spectrum           30     62 products of a tapered value (12) and a cosine (12)
resonator          30     three values clipped to 18, times Q10 coefficients under 2
amplitude          28.6   six values of 18, with 8 fraction bits in the running mean
=================  =====  ==========================================================

Nothing clips before the mains has been filtered out.
"""

import sys
from array import array

from shared_dsp import tables

if sys.implementation.name != "micropython":
    from shared_dsp.viper import const, micropython, ptr32

WIDE_TAPS = const(19)
NARROW_TAPS = const(13)
WIDE_WINDOW = const(62)  # 0.992 s at 62.5 Hz
NARROW_WINDOW = const(31)
HIGH_PASS_STEP_Q12 = const(103)  # 2 sin(pi 0.5 Hz / 125 Hz)
HIGH_PASS_DAMPING_Q10 = const(1448)  # sqrt(2)
SETTLING_STEPS = const(42)  # one window and the length of the filters
AMPLITUDE_WINDOW = const(6)  # 96 ms: one cycle of alpha
MEAN_STEPS = const(256)  # 8.2 s, the time constant of the amplitude's running mean
BURST_RATIO_Q4 = const(17)  # a burst's amplitude is over 17/16 of that mean
RAIL = const(0x7FFF00)
_CLIP = const(0xFFFFFF)
_RESONATOR_CLIP = const(0x3FFFF)  # 1.5 mV at gain 24, which is vetoed anyway
_NO_LIMIT = const(65536)  # the root limit of 0 Hz

# Words of a rule; ``rules.Rule.words`` makes them. A root limit is 4 cos|cos| of its angle, in
# Q14, and an amplitude is in quarter counts.
RULE_F1_LOW = const(0)
RULE_F1_HIGH = const(1)
RULE_F2_LOW = const(2)
RULE_A2_LEAST = const(3)
RULE_FIRST_BIN = const(4)
RULE_LAST_BIN = const(5)
RULE_SHARE_Q12 = const(6)
RULE_FLAT = const(7)
RULE_LARGE = const(8)
RULE_EVERY = const(9)
RULE_WORDS = const(10)
# Added to the last bin, this asks for a burst in place of the root test. Firmware that lacks that
# test finds the band out of range, and so refuses the plan instead of running another rule.
BURST = const(256)

# Words of a result. Coefficients are in Q14, and a2 is 0 where it would be negative.
FLAGS = const(0)
WIDE_A1 = const(1)
WIDE_A2 = const(2)
NARROW_A1 = const(3)
NARROW_A2 = const(4)
SHARE_Q12 = const(5)
RESULT_WORDS = const(6)

# Bits of the FLAGS word.
PRESENT = const(1)  # the rule holds
TESTED = const(2)  # this is one of the steps on which the rule may trigger
VETO_AMPLITUDE = const(4)  # flat, or too large to be EEG
VETO_UNSETTLED = const(8)  # the window holds a start, a gap, a rail or a lead-off

# Words of the filter state. Lines and windows hold their newest value last.
_PRIMED = const(0)
_LOW = const(1)
_BAND = const(2)
_HOLD = const(3)
_PHASE = const(4)
_HALVERS = const(5)  # three words for each of five stages
_WIDE_LINE = const(20)
_NARROW_LINE = const(39)
_WIDE = const(52)
_NARROW = const(114)
_SCALED = const(145)
_RESONATOR = const(207)
_TUNED_TO = const(213)
_MEAN_AMPLITUDE = const(214)
_MEAN_COUNT = const(215)
_STATE_WORDS = const(216)


@micropython.viper
def _halve(block: ptr32, count: int, state: ptr32) -> int:
    """Reduce the block in place to four values at 125 Hz. Return 1 if it touched a rail."""
    railed = 0
    i = 0
    while i < count:
        value = block[i]
        if value >= RAIL or value <= 0 - RAIL:
            railed = 1
        block[i] = value << 2
        i += 1
    if state[_PRIMED] == 0:  # start as if the first value had always been there
        state[_PRIMED] = 1
        state[_LOW] = block[0] << 3
        i = _HALVERS
        while i < _WIDE_LINE:
            state[i] = block[0]
            i += 1
    stage = _HALVERS
    while count > 4:
        first = state[stage]
        second = state[stage + 1]
        third = state[stage + 2]
        i = 0
        while i < count:
            fourth = block[i]
            fifth = block[i + 1]
            block[i >> 1] = (first + ((second + fourth) << 2) + 6 * third + fifth + 8) >> 4
            first = third
            second = fourth
            third = fifth
            i += 2
        state[stage] = first
        state[stage + 1] = second
        state[stage + 2] = third
        stage += 3
        count >>= 1
    return railed


@micropython.viper
def _high_pass(value: int, state: ptr32) -> int:
    """Advance the state-variable filter. Each product is split so that it fits."""
    band = state[_BAND]
    low = state[_LOW] + (band >> 12) * HIGH_PASS_STEP_Q12
    low += ((band & 4095) * HIGH_PASS_STEP_Q12 + 2048) >> 12
    high = (value << 3) - low - (band >> 10) * HIGH_PASS_DAMPING_Q10
    high -= ((band & 1023) * HIGH_PASS_DAMPING_Q10 + 512) >> 10
    band += (high >> 12) * HIGH_PASS_STEP_Q12
    state[_BAND] = band + (((high & 4095) * HIGH_PASS_STEP_Q12 + 2048) >> 12)
    state[_LOW] = low
    return (high + 4) >> 3


@micropython.viper
def _append(state: ptr32, start: int, length: int, value: int) -> int:
    """Move a line or window on by one value."""
    last = start + length - 1
    while start < last:
        state[start] = state[start + 1]
        start += 1
    state[last] = value
    return value


@micropython.viper
def _filter(state: ptr32, line: int, taps: ptr32, length: int) -> int:
    """Return a symmetric FIR's output, clipped to what a window can sum."""
    upper = 0
    lower = 0
    i = 0
    while i < length:
        value = state[line + i]
        upper += (value >> 12) * taps[i]
        lower += (value & 4095) * taps[i]
        i += 1
    value = (upper + (lower >> 12) + 2) >> 2
    if value > _CLIP:
        return _CLIP
    if value < 0 - _CLIP:
        return 0 - _CLIP
    return value


@micropython.viper
def _centre(state: ptr32, window: int, length: int) -> int:
    """Copy a window to the scratch area, less its mean and in 12 bits. Return its range."""
    total = 0
    lowest = state[window]
    highest = lowest
    i = 0
    while i < length:
        value = state[window + i]
        total += value
        if value < lowest:
            lowest = value
        if value > highest:
            highest = value
        i += 1
    mean = (total + (length >> 1)) // length
    shift = 0
    while (highest - mean) >> shift > 4094 or (mean - lowest) >> shift > 4094:
        shift += 1
    mean -= (1 << shift) >> 1
    i = 0
    while i < length:
        state[_SCALED + i] = (state[window + i] - mean) >> shift
        i += 1
    return highest - lowest


@micropython.viper
def _fit(state: ptr32, length: int, result: ptr32, a1_word: int) -> int:
    """Fit AR(2) to the scratch area; store a1 and then a2. Return 0 if it is constant."""
    g0 = 0
    g1 = 0
    g2 = 0
    previous = 0
    earlier = 0
    i = 0
    while i < length:
        value = state[_SCALED + i]
        g0 += value * value
        g1 += value * previous
        g2 += value * earlier
        earlier = previous
        previous = value
        i += 1
    result[a1_word] = 0
    result[a1_word + 1] = 0
    if g0 == 0:
        return 0
    while g0 < 0x10000000:
        g0 <<= 1
        g1 <<= 1
        g2 <<= 1
    shift = 14
    if g0 >= 0x20000000:
        shift = 15
    g0 = ((g0 >> (shift - 1)) + 1) >> 1
    r1 = ((g1 << (15 - shift)) + (g0 >> 1)) // g0  # Q15
    r2 = ((g2 << (15 - shift)) + (g0 >> 1)) // g0
    square = (r1 * r1 + 16384) >> 15
    if square >= 32768:
        return 0
    k = (((r2 - square) << 14) + ((32768 - square) >> 1)) // (32768 - square)  # Q14
    if k < -16384:
        k = -16384
    if k > 16384:
        k = 16384
    result[a1_word] = (r1 * (k - 16384) + 16384) >> 15
    if k < 0:
        result[a1_word + 1] = 0 - k
    return 1


@micropython.viper
def _share(state: ptr32, cosine: ptr32, first_bin: int, last_bin: int, late: int) -> int:
    """Return the bins' share of the scratch area's periodogram, in Q12.

    The taper is Hann's, or the late one, which follows the cosine in its table.
    """
    energy = 0
    total = 0
    i = 0
    while i < WIDE_WINDOW:
        weight = 4096 - cosine[i << 2]
        if late:
            weight = cosine[4 * WIDE_WINDOW + i]
        value = (state[_SCALED + i] * weight + 4096) >> 13
        state[_SCALED + i] = value
        energy += value * value
        total += value
        i += 1
    # By Parseval, the positive bins sum to this. Both sums below are 256 times too small.
    total >>= 4
    energy = (energy >> 8) * NARROW_WINDOW - ((total * total) >> 1)
    band = 0
    while first_bin <= last_bin:
        real = 0
        imaginary = 0
        angle = 0
        quadrature = WIDE_WINDOW
        stride = first_bin << 2
        i = 0
        while i < WIDE_WINDOW:
            value = state[_SCALED + i]
            real += value * cosine[angle]
            imaginary += value * cosine[quadrature]
            angle += stride
            if angle >= 4 * WIDE_WINDOW:
                angle -= 4 * WIDE_WINDOW
            quadrature += stride
            if quadrature >= 4 * WIDE_WINDOW:
                quadrature -= 4 * WIDE_WINDOW
            i += 1
        real = (real + 32768) >> 16
        imaginary = (imaginary + 32768) >> 16
        band += real * real + imaginary * imaginary
        first_bin += 1
    while energy >= 0x20000:
        energy >>= 1
        band >>= 1
    if energy <= 0:
        return 0
    if band >= energy:
        return 4096
    return (band << 12) // energy


@micropython.viper
def _root_above(result: ptr32, a1_word: int, limit: int) -> int:
    """Return 1 if the root's angle exceeds the limit's: compare signed squares of cosines."""
    a1 = result[a1_word]
    square = a1 * a1
    if a1 > 0:
        square = 0 - square
    if square < result[a1_word + 1] * limit:
        return 1
    return 0


@micropython.viper
def _resonate(state: ptr32, cosine: ptr32, first_bin: int, last_bin: int) -> int:
    """Band-pass the wide window's two newest values. Return the latest amplitudes' sum."""
    centre = (first_bin + last_bin) << 1
    if centre != state[_TUNED_TO]:
        state[_TUNED_TO] = centre
        state[_MEAN_COUNT] = 0
    half_width = (last_bin - first_bin + 1) << 1
    near = cosine[half_width]
    far = cosine[WIDE_WINDOW - half_width]  # the sine
    damping = ((near - far) << 10) // (near + far)
    feedback = ((1024 + damping) * cosine[centre] + 2048) >> 12
    newest = _RESONATOR + AMPLITUDE_WINDOW - 1
    i = _WIDE + WIDE_WINDOW - 2
    while i < _WIDE + WIDE_WINDOW:
        value = int(_limited((state[i] - state[i - 2]) >> 1)) * (1024 - damping)
        value += feedback * state[newest] - damping * state[newest - 1]
        _append(state, _RESONATOR, AMPLITUDE_WINDOW, _limited((value + 512) >> 10))
        i += 1
    total = 0
    i = _RESONATOR
    while i <= newest:
        value = state[i]
        if value < 0:
            value = 0 - value
        total += value
        i += 1
    return total


@micropython.viper
def _limited(value: int) -> int:
    """Clip a value to what the resonator can multiply."""
    if value > _RESONATOR_CLIP:
        return _RESONATOR_CLIP
    if value < 0 - _RESONATOR_CLIP:
        return 0 - _RESONATOR_CLIP
    return value


@micropython.viper
def _stands_out(state: ptr32, amplitude: int) -> int:
    """Take an amplitude into the running mean. Return 1 if it is a burst's."""
    if state[_MEAN_COUNT] < MEAN_STEPS:
        state[_MEAN_COUNT] = state[_MEAN_COUNT] + 1
    mean = state[_MEAN_AMPLITUDE]
    mean += ((amplitude << 8) - mean) // state[_MEAN_COUNT]
    state[_MEAN_AMPLITUDE] = mean
    if amplitude << 8 > (mean >> 4) * BURST_RATIO_Q4:
        return 1
    return 0


@micropython.viper
def _advance(block: ptr32, state: ptr32, wide_taps: ptr32, narrow_taps: ptr32) -> int:
    """Take four values at 125 Hz through the filters into both windows."""
    i = 0
    while i < 4:
        _append(state, _WIDE_LINE, WIDE_TAPS, _high_pass(block[i], state))
        if i & 1:
            wide = _filter(state, _WIDE_LINE, wide_taps, WIDE_TAPS)
            _append(state, _WIDE, WIDE_WINDOW, wide)
            _append(state, _NARROW_LINE, NARROW_TAPS, wide)
        i += 1
    narrow = _filter(state, _NARROW_LINE, narrow_taps, NARROW_TAPS)
    return int(_append(state, _NARROW, NARROW_WINDOW, narrow))


@micropython.viper
def _judge(state: ptr32, rule: ptr32, cosine: ptr32, result: ptr32, disturbed: int) -> int:
    """Apply the rule to both windows, and fill in the result."""
    _centre(state, _NARROW, NARROW_WINDOW)
    holds = int(_fit(state, NARROW_WINDOW, result, NARROW_A1))
    extent = int(_centre(state, _WIDE, WIDE_WINDOW))
    holds &= int(_fit(state, WIDE_WINDOW, result, WIDE_A1))
    burst = rule[RULE_LAST_BIN] & BURST
    last_bin = rule[RULE_LAST_BIN] - burst
    result[SHARE_Q12] = int(_share(state, cosine, rule[RULE_FIRST_BIN], last_bin, burst))
    amplitude = int(_resonate(state, cosine, rule[RULE_FIRST_BIN], last_bin))

    holds &= int(_root_above(result, WIDE_A1, rule[RULE_F1_LOW]))
    holds &= 1 - int(_root_above(result, WIDE_A1, rule[RULE_F1_HIGH]))
    if rule[RULE_F2_LOW] < _NO_LIMIT:
        holds &= int(_root_above(result, NARROW_A1, rule[RULE_F2_LOW]))
    if result[WIDE_A2] < rule[RULE_A2_LEAST]:
        holds = 0

    flags = 0
    if extent < rule[RULE_FLAT] or extent > rule[RULE_LARGE]:
        flags = VETO_AMPLITUDE
    if disturbed:
        state[_HOLD] = SETTLING_STEPS
    if state[_HOLD] > 0:
        state[_HOLD] = state[_HOLD] - 1
        flags |= VETO_UNSETTLED
    if flags == 0:
        stands_out = int(_stands_out(state, amplitude))  # under any rule, so that the mean is ready
        if burst:
            holds = stands_out
        if result[SHARE_Q12] >= rule[RULE_SHARE_Q12]:
            flags = holds
    state[_PHASE] = state[_PHASE] + 1
    if state[_PHASE] >= rule[RULE_EVERY]:
        state[_PHASE] = 0
        flags |= TESTED
    result[FLAGS] = flags
    return flags


class Detector:
    """Fill ``rule`` and call ``reset``; then, every 32 ms, fill ``block`` and call ``step``."""

    def __init__(self) -> None:
        self.block = array("i", [0] * 128)
        self.rule = array("i", [0] * RULE_WORDS)
        self.result = array("i", [0] * RESULT_WORDS)
        self._state = array("i", [0] * _STATE_WORDS)
        self._wide_taps = array("i", tables.WIDE_Q14)
        self._narrow_taps = array("i", tables.NARROW_Q14)
        self._cosine = array("i", tables.COSINE_Q12 + tables.LATE_TAPER_Q13)
        self.reset()

    def reset(self) -> None:
        """Forget the past, as after a gap or a change of channel."""
        state = self._state
        for i in range(_STATE_WORDS):
            state[i] = 0
        state[_HOLD] = SETTLING_STEPS

    def step(self, count: int, lead_off: int) -> int:
        """Consume ``count`` samples (8 at 250 SPS to 128 at 4000) and return the flags."""
        railed = _halve(self.block, count, self._state)
        _advance(self.block, self._state, self._wide_taps, self._narrow_taps)
        return _judge(self._state, self.rule, self._cosine, self.result, railed | lead_off)
