"""What can be set about the flash response."""

import re
from dataclasses import dataclass, field
from typing import Literal

from zafu.analyses.vep import peaks as vep_peaks
from zafu.settings import require


@dataclass(frozen=True)
class Settings:
    """The keywords of ``zafu.vep``, which ``method.py`` describes."""

    event: str = "flash"
    sham: str = "sham"
    channels: tuple[str, ...] = ()
    span_ms: tuple[float, float] = (-100.0, 500.0)
    band_hz: tuple[float, float] = (0.3, 50.0)
    reject_uv: float | None = None
    windows: Literal["papers", "clinical"] = "papers"
    occipital_ms: dict[str, tuple[float, float]] = field(default_factory=dict)
    central_ms: dict[str, tuple[float, float]] = field(default_factory=dict)
    control: str = "covered"

    def __post_init__(self) -> None:
        (start_ms, end_ms), (low_hz, high_hz) = self.span_ms, self.band_hz
        spans = -2000 <= start_ms <= 0 and 100 <= end_ms <= 5000
        require(spans, "span_ms", self.span_ms, "from -2000..0 to 100..5000")
        require(0.01 <= low_hz <= 10 < high_hz, "band_hz", self.band_hz, "from 0.01..10 to over 10")
        require((self.reject_uv or 0) >= 0, "reject_uv", self.reject_uv, "0 or more")
        for name, window in (*self.occipital_ms.items(), *self.central_ms.items()):
            require(name[:1].upper() in ("N", "P"), "a peak's name", name, "N or P and a number")
            require(0 <= window[0] < window[1], name, window, "a start and a later end")

    def windows_at(self, channel: str) -> vep_peaks.Windows:
        usual, changes = vep_peaks.CENTRAL_MS, self.central_ms
        if re.fullmatch(r"(O|PO|I|OI)(z|\d+h?)", channel):
            usual, changes = vep_peaks.OCCIPITAL_MS[self.windows], self.occipital_ms
        return {**usual, **{name.upper(): window for name, window in changes.items()}}
