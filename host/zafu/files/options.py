"""What a user can tell ``load`` that a file does not say itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from zafu.errors import ZafuError
from zafu.settings import require

MAX_CHANNELS = 1024
MAX_RATE_HZ = 100_000
MAX_VALUES = 250_000_000
"""Of a format that has to be read into memory whole: 2 GB."""
_VOLTS = {"v": 1.0, "volt": 1.0, "mv": 1e-3, "millivolt": 1e-3, "uv": 1e-6, "microvolt": 1e-6}
_VOLTS |= {"nv": 1e-9, "nanovolt": 1e-9, "milliv": 1e-3, "microv": 1e-6}


def volts_per(unit: str) -> float | None:
    """Return the size of a unit of voltage, however it is spelled, or None for any other unit."""
    spelled = unit.strip().lower().replace("\u00b5", "u").replace("\u03bc", "u")
    return _VOLTS.get(spelled.removesuffix("s"))


@dataclass(frozen=True)
class LoadOptions:
    """The keywords of ``zafu.load``."""

    rate_hz: float | None = None
    unit: str | None = None
    channels: str | Sequence[str] | None = None
    sections: str | Path | None = None
    events: str | Path | None = None
    invert: bool = False
    montage: str | Path | None = None
    kit: str | Path | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None:
            require(1 <= self.rate_hz <= MAX_RATE_HZ, "--rate", self.rate_hz, f"1 to {MAX_RATE_HZ}")
        if self.unit is not None and not (self.volts and 0 < self.volts < 1e3):
            raise ZafuError(
                f"--unit is {self.unit!r}, but must be V, mV, uV, nV, or the microvolts in one"
                " count, such as 0.02235."
            )
        names = [name.lower() for name in self.names if name != "-"]
        distinct = all(names) and len(set(names)) == len(names)
        require(distinct, "--channels", self.channels, "different names, such as Fz,Cz,Oz")

    @property
    def volts(self) -> float | None:
        """The volts in one stored unit, if the user has said."""
        if self.unit is None:
            return None
        try:
            return float(self.unit) * 1e-6
        except ValueError:
            return volts_per(self.unit)

    @property
    def names(self) -> list[str]:
        """The channel names that the user gave."""
        given = self.channels.split(",") if isinstance(self.channels, str) else self.channels
        return [name.strip() for name in given or ()]


def require_room(path: Path, channels: int, samples: float) -> None:
    """Refuse a recording that is too large to hold in memory."""
    if channels > MAX_CHANNELS or channels * samples > MAX_VALUES:
        raise ZafuError(
            f"{path} comes to {channels:,} channels of {samples:,.0f} samples; the limits for this"
            f" format are {MAX_CHANNELS:,} channels and {MAX_VALUES:,} values. If that size is"
            " right, split the file or convert it to EDF."
        )
