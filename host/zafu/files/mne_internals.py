"""Every use of MNE's private attributes. A new MNE that moves one breaks only this module."""

from typing import Any

from zafu.numerics.windows import FloatArray


def scale_channel(raw: Any, index: int, factor: float) -> None:
    """Multiply a channel in place. MNE has no public way to scale what it has yet to read."""
    if raw.preload:
        raw._data[index] *= factor
    else:
        raw._cals[index] *= factor


def edf_factors(raw: Any) -> FloatArray:
    """Return by what MNE's EDF reader multiplies each channel's physical values."""
    return raw._raw_extras[0]["units"]


def stated_unit(raw: Any, channel: str) -> str:
    """Return the unit that the file gave for a channel, or nothing."""
    return raw._orig_units.get(channel, "")
