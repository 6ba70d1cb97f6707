"""The rates that devices have, and what to make of a fitted rate beside them."""

from collections.abc import Sequence

import numpy as np

USUAL_RATES_HZ = np.r_[
    [50, 60, 64, 100, 125, 128, 160, 200, 220, 250, 256, 300],
    [500, 512, 1000, 1024, 2000, 2048, 4000],
]
CRYSTAL = 0.005  # how far a device's true rate may lie from its nominal one
# These are Zafu's own, set on simulated loggers.
_EVEN_TOLERANCE = 0.0005  # of a rate that even stamps give
_JITTER_S = 0.01  # of ragged stamps
_COUNTED_TOLERANCE = 0.05  # of a device's rate, where a counter rules out loss
_LEAST_OF_THE_STAMPS = 0.97  # of their rate, which the device's must reach
_MOST_HIDDEN_LOSS = 0.15  # of the samples
_WHOLE_HZ = 0.03  # from a whole number, within which a rate was probably chosen


def rounded_rate(rate_hz: float, length_s: float, ragged: bool) -> float:
    """Return the usual rate that this is, if any. A few seconds of ragged stamps prove little."""
    usual_hz = USUAL_RATES_HZ[np.abs(USUAL_RATES_HZ - rate_hz).argmin()]
    tolerance = CRYSTAL + _JITTER_S / max(length_s, 1) if ragged else _EVEN_TOLERANCE
    if abs(rate_hz / usual_hz - 1) < tolerance:
        return float(usual_hz)
    return float(f"{rate_hz:.6g}")


def device_rate(own_hz: float | None, rates_hz: Sequence[float], *, exact: bool) -> float | None:
    """Choose among a device's rates. Loss only lowers the stamps' rate, and never a counted one."""
    if not (own_hz and rates_hz):
        return rates_hz[0] if rates_hz else None
    nearest_hz = min(rates_hz, key=lambda hz: abs(hz / own_hz - 1))
    if abs(nearest_hz / own_hz - 1) < (_COUNTED_TOLERANCE if exact else CRYSTAL):
        return nearest_hz
    return (
        None if exact else next((hz for hz in rates_hz if hz > _LEAST_OF_THE_STAMPS * own_hz), None)
    )


def doubts(rate_hz: float, wander_s: float, *, counted: bool) -> list[str]:
    """Tell of a rate that rests on stamps alone, if loss or a busy logger could have made it."""
    cure = "If the device's rate is known, pass --rate."
    unusual = np.abs(rate_hz / USUAL_RATES_HZ - 1).min() > CRYSTAL
    above = USUAL_RATES_HZ[
        (rate_hz < USUAL_RATES_HZ) & (rate_hz / (1 - _MOST_HIDDEN_LOSS) > USUAL_RATES_HZ)
    ]
    if wander_s:
        return [
            f"has an uneven rate: its stamps stray {wander_s:.2g} s from {rate_hz:g} Hz. Lost"
            f" samples or a busy logger would cause that, and times are as far out. {cure}"
        ]
    if unusual and len(above) and not counted:
        return [
            f"has {rate_hz:g} rows a second, just under the usual {' or '.join(map(str, above))}."
            f" Lost samples would cause that, and would lower every frequency. {cure}"
        ]
    if unusual and abs(rate_hz - round(rate_hz)) > _WHOLE_HZ:
        return [
            f"has {rate_hz:g} rows a second, which is no usual rate. If its stamps only tell when"
            f" a program wrote each row, every frequency is wrong. {cure}"
        ]
    return []
