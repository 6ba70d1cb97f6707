"""The methods, and running one of them.

Each name is a folder here. Its ``measure`` module has a ``TITLE``, a frozen ``Settings`` dataclass
whose fields all have defaults, the ``TOPICS`` that a study compares, and
``measure(recording, settings) -> Result``, which may raise ``UnsuitableError``. ``DESCRIPTION`` is
its sentence in a paper, filled from the settings. ``BY_CHANNEL``, if there is one, names the tables
whose rows need no other channel. Its ``figures`` module has ``draw(result)``, which yields
pictures.
"""

import functools
import importlib
from types import ModuleType
from typing import Any

import pandas as pd

from zafu.analyses.core import CoreMeasure
from zafu.analyses.result import Result
from zafu.analyses.tracks import core_table
from zafu.errors import UnsuitableError
from zafu.signals import verdict
from zafu.signals.recording import Recording

METHODS = (
    "confounds",
    "alpha-timeline",
    "rhythms",
    "slow-alpha",
    "spectra",
    "lsts",
    "alpha-maps",
    "microstates",
    "interdependence",
    "fourier-ica",
    "probes",
    "vep",
    "phase",
    "pulse",
    "body",
)
"""In the order of the report."""
CLEANING = "cleaning"
"""It runs before the others, if asked for, and its result's ``recording`` is what they see."""


def method(name: str) -> ModuleType:
    """Return a method's ``measure`` module."""
    return importlib.import_module(f"zafu.analyses.{name.replace('-', '_')}.measure")


@functools.cache
def core_measures() -> dict[str, CoreMeasure]:
    """Return every method's core measures, by name."""
    return {
        core.name: core for name in METHODS for core in getattr(method(name), "CORE_MEASURES", ())
    }


def run(name: str, recording: Recording, settings: Any) -> Result[Any]:
    """Measure, and say what of the EEG the method did not see."""
    module, requests = method(name), recording.eeg_requests
    result = module.measure(recording, settings)
    result.method, result.title, result.settings = name, module.TITLE, settings
    if len(core := core_table(result.tracks, recording.sections)):
        result.add("core", "Core measures", core)
    result.of_eeg = recording.eeg_requests > requests
    if result.of_eeg and (note := verdict.left_out_note(recording)):
        result.notes.append(note)
    if getattr(module, "BY_CHANNEL", ()):
        _add_partial_channels(module, recording, result)
    return result


def _add_partial_channels(module: ModuleType, recording: Recording, result: Result[Any]) -> None:
    """Measure each channel that failed partway in its sound time, and add its rows."""
    for channel, alone in recording.partial_channels():
        try:
            own = module.measure(alone, result.settings).tables
        except UnsuitableError:
            continue
        names = [name for name in module.BY_CHANNEL if name in own and name in result.tables]
        for name in names:
            rows = result.tables[name]
            rows = rows if "partial" in rows else rows.assign(partial=False)
            more = own[name].dropna(subset=own[name].select_dtypes("number").columns, how="all")
            result.tables[name] = pd.concat([rows, more.assign(partial=True)], ignore_index=True)
        result.notes.append(
            f"{channel} failed partway. Its sound time is in the tables {', '.join(names)}, marked"
            " as partial, and in no mean over channels."
        )
