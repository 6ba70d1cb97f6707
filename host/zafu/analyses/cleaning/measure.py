"""What ``--clean ica`` takes out before every other analysis."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from zafu.analyses.cleaning import Components, find_components
from zafu.analyses.result import Result
from zafu.errors import ZafuError
from zafu.files.events import event_times_s
from zafu.numerics.windows import FloatArray
from zafu.settings import require
from zafu.signals.prepare import Outline
from zafu.signals.recording import Recording

_SHOWN = 16
_SHOWN_S = 10


@dataclass(frozen=True)
class Choice:
    """The keywords of ``zafu.cleaning``, which ``method.py`` describes."""

    exclude: tuple[int, ...] | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        require(self.seed >= 0, "seed", self.seed, "0 or more")


@dataclass(frozen=True)
class Settings(Choice):
    """The table ``cleaning`` of a report's parameters, which also says whether to clean."""

    method: Literal["none", "ica"] = "none"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.exclude is not None and self.method != "ica":
            raise ZafuError("--exclude needs --clean ica.")


@dataclass
class Details:
    """What the figures show."""

    cleaned: Recording
    eeg: Outline
    found: Components
    removed: list[int]
    shown: list[int]
    times_s: FloatArray
    sources: FloatArray
    """The shown components during those times."""


class Cleaning(Result[Details]):
    """A result that also holds the cleaned recording."""

    @property
    def recording(self) -> Recording:
        """The recording without the removed components. Pass it to any method."""
        return self.details.cleaned


def measure(recording: Recording, settings: Choice) -> Cleaning:
    """Take out blinks and heartbeats by ICA. The result's ``recording`` is free of them."""
    eeg = recording.prepared(rate_hz=125, band_hz=(1.0, 40.0))
    found = find_components(
        eeg.eeg_uv,
        eeg.rate_hz,
        eeg.positions_m,
        eeg.usable,
        stimuli_s=event_times_s(recording.raw, "flash"),
        seed=settings.seed,
    )
    numbers = np.arange(1, len(found.proposed) + 1)
    removed = [index for index, kind in enumerate(found.proposed) if kind]
    if settings.exclude is not None:
        known = set(settings.exclude) <= set(numbers)
        require(known, "--exclude", list(settings.exclude), f"among 1 to {len(numbers)}")
        removed = sorted({number - 1 for number in settings.exclude})
    shown = list(dict.fromkeys([*removed, *range(len(numbers))]))[:_SHOWN]
    length = round(_SHOWN_S * eeg.rate_hz)
    largest = np.abs(found.unmixing[shown[0]] @ eeg.eeg_uv * eeg.usable).argmax()
    samples = np.arange(length) + np.clip(largest - length // 2, 0, len(eeg.usable) - length)
    sources = found.unmixing[shown] @ eeg.eeg_uv[:, samples] * eeg.usable[samples]
    cleaned = recording.unmixed(found.without(removed))
    recording.release()

    table = pd.DataFrame(
        {
            "component": numbers,
            "peak_channel": [eeg.channels[index] for index in np.abs(found.mixing).argmax(axis=0)],
            "proposed": found.proposed,
            "removed": np.isin(numbers - 1, removed),
        }
    )
    named = ", ".join(
        f"{index + 1} ({found.proposed[index] or 'your choice'})" for index in removed
    )
    notes = [
        "The stored recording is unchanged. To overrule the choice, pass --exclude 1,4 or"
        " --exclude none.",
        "Each removal lowers the rank, so LSTS may find neighbours that depend on each other.",
    ]
    if not found.converged:
        notes.append("The decomposition did not settle, so look at its components with care.")
    result = Cleaning(
        f"Before the analyses below, these parts of the signal were removed: {named or 'none'}.",
        Details(cleaned, eeg.outline, found, removed, shown, samples / eeg.rate_hz, sources),
        notes,
        {"removed": [index + 1 for index in removed], "converged": found.converged},
    )
    result.add("components", table)
    return result
