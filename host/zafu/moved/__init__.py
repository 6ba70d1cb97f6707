"""The paths under which a release offered what now lives elsewhere. They keep working."""

import functools
import importlib
import importlib.abc
import importlib.util
import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MODULES = {
    "zafu.analyses.alpha_share": "zafu.numerics.alpha_share",
    "zafu.analyses.fuzzy": "zafu.analyses.alpha_maps.fuzzy",
    "zafu.analyses.impedance": "zafu.numerics.impedance",
    "zafu.analyses.interdependence.lanes": "zafu.moved.lanes",
    "zafu.analyses.montage": "zafu.numerics.montage",
    "zafu.analyses.resampling": "zafu.numerics.resampling",
    "zafu.analyses.threads": "zafu.numerics.threads",
    "zafu.analyses.vep_peaks": "zafu.analyses.vep.peaks",
    "zafu.analyses.wavelets": "zafu.numerics.wavelets",
    "zafu.analyses.windows": "zafu.numerics.windows",
    "zafu.files.bids": "zafu.files.formats.bids",
    "zafu.files.cells": "zafu.files.text.cells",
    "zafu.files.clock": "zafu.files.timing.clock",
    "zafu.files.delimited": "zafu.files.text.delimited",
    "zafu.files.edf": "zafu.files.formats.edf",
    "zafu.files.edf_pauses": "zafu.files.formats.edf_pauses",
    "zafu.files.joining": "zafu.signals.joining",
    "zafu.files.layouts": "zafu.files.text.layouts",
    "zafu.files.openbci_sd": "zafu.files.formats.openbci_sd",
    "zafu.files.physionet": "zafu.files.formats.physionet",
    "zafu.files.prepare": "zafu.signals.prepare",
    "zafu.files.quality": "zafu.signals.quality",
    "zafu.files.sessions": "zafu.files.formats.sessions",
    "zafu.files.survey": "zafu.signals.survey",
    "zafu.files.tables": "zafu.files.text.tables",
    "zafu.files.vendors": "zafu.files.formats.vendors",
    "zafu.files.xdf": "zafu.files.formats.xdf",
    "zafu.recording.bdf": "zafu.sessions.bdf",
    "zafu.recording.finish": "zafu.sessions.finish",
    "zafu.recording.journal": "zafu.sessions.journal",
    "zafu.recording.session": "zafu.sessions.session",
    "zafu.recording.timeline": "zafu.sessions.timeline",
    "zafu.simulator.demo": "zafu.recording.demo",
    "zafu.simulator.process": "zafu.sources.simulated.kit",
    "zafu.simulator.replay": "zafu.sources.simulated.replay",
    "zafu.simulator.serve": "zafu.sources.simulated.serve",
    "zafu.sources.frames": "zafu.sessions.frames",
}
NAMES = {
    "zafu.live.web.is_loopback": "zafu.live.guard",
    "zafu.live.web.stored_token": "zafu.live.guard",
    "zafu.recording.protocol.AUXILIARY_CHANNELS": "zafu.sessions.session",
    "zafu.recording.protocol.MONTAGE": "zafu.sessions.session",
    "zafu.simulator.SimulatedKit": "zafu.sources.simulated.kit",
    "zafu.sources.kit.LinkError": "zafu.sources.amplifier",
    "zafu.sources.kit.USB_ID": "zafu.sources.ports",
    "zafu.sources.kit.find_port": "zafu.sources.ports",
    "zafu.sources.kit.kit_ports": "zafu.sources.ports",
    "zafu.study.measures.COURSES": "zafu.moved.study",
    "zafu.study.measures.TOPICS": "zafu.moved.study",
    "zafu.study.roster.read_roster": "zafu.moved.study",
    "zafu.study.tables.FACTORS": "zafu.study.comparisons",
    "zafu.study.tables.in_words": "zafu.study.sentences",
}
"""Single names that left a module, each with the module that holds it now."""
_LEFT = {path.rpartition(".")[0] for path in (*MODULES, *NAMES)}


class OldPaths(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Makes the import of an old path give the very module that stands at the new one.

    A module that some names have left gets a ``__getattr__`` that finds them, so that it need not
    know of them itself.
    """

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name in MODULES:
            return importlib.util.spec_from_loader(name, self)
        spec = PathFinder.find_spec(name, path) if name in _LEFT else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _WithFormerNames(name, spec.loader.path)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MODULES[module.__name__])


class _WithFormerNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = functools.partial(_former, module.__name__)


def _former(module: str, name: str) -> Any:
    path = f"{module}.{name}"
    if path in MODULES:
        return importlib.import_module(path)
    if path in NAMES:
        return getattr(importlib.import_module(NAMES[path]), name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")
