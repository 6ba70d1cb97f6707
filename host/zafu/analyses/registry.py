"""Which methods there are. Each is a folder here, whose ``method.py`` declares its ``METHOD``."""

import functools
import importlib
from typing import Any

from zafu.analyses.contract import Method
from zafu.analyses.core import CoreMeasure
from zafu.errors import ZafuError

METHODS = (
    "confounds",
    "alpha_timeline",
    "vep",
    "phase",
    "spectra",
    "probes",
    "rhythms",
    "slow_alpha",
    "lsts",
    "alpha_maps",
    "microstates",
    "interdependence",
    "fourier_ica",
    "complexity",
    "pulse",
    "body",
)
"""In the order of the report. Neighbours that ask for the same band share one filtering."""
CLEANING = "cleaning"
"""It runs before the others, if asked for, and its result's ``recording`` is what they see."""


def method(name: str) -> Method[Any, Any]:
    """Return a method by its name. Its code is imported only now."""
    return importlib.import_module(f"zafu.analyses.{name}.method").METHOD


def name_of(written: str) -> str:
    """Return the name of the method that a user means, in any case and with hyphens or not."""
    name = written.strip().lower().replace("-", "_")
    if name not in METHODS:
        choices = ", ".join(method(each).folder for each in METHODS)
        raise ZafuError(f"There is no analysis {written!r}. Choose from: {choices}.")
    return name


@functools.cache
def core_measures() -> dict[str, CoreMeasure]:
    """Return every method's core measures, by name."""
    return {core.name: core for name in METHODS for core in method(name).core_measures}
