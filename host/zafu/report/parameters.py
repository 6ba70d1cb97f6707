"""Each analysis's settings, from a TOML file and from ``--set`` flags."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from zafu.analyses.cleaning import measure as cleaning
from zafu.analyses.registry import CLEANING, METHODS, method, name_of
from zafu.errors import ZafuError
from zafu.settings import from_table
from zafu.signals.quality import Preprocessing
from zafu.text import read_toml

Parameters = Mapping[str, Mapping[str, Any]]
PREPROCESSING = "preprocessing"
"""This table of parameters serves every analysis, as that of the cleaning does."""


def read_parameters(file: Path | None, assignments: Sequence[str] = ()) -> dict[str, Any]:
    """Return the file's tables, overridden by assignments such as ``vep.event=sham``."""
    parameters = {name.lower(): table for name, table in (read_toml(file) if file else {}).items()}
    for assignment in assignments:
        path, equals, text = assignment.partition("=")
        *outer, key = path.strip().split(".")
        if not (equals and outer):
            raise ZafuError(f"Cannot read --set {assignment}. Write it as: --set vep.event=sham")
        table = parameters
        for name in [outer[0].lower(), *outer[1:]]:
            table = table.setdefault(name, {})
            if not isinstance(table, dict):
                raise ZafuError(f"Cannot apply --set {assignment}: {name} is not a table.")
        try:
            table[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            table[key] = text
    return parameters


def chosen_settings(only: Sequence[str] | None, parameters: Parameters) -> dict[str, Any]:
    """Return the checked settings of each chosen analysis, in the report's order."""
    tables: dict[str, Any] = {}
    for written, table in parameters.items():  # alpha_maps and alpha-maps are one table
        if written not in (PREPROCESSING, CLEANING):
            earlier = tables.get(name_of(written))
            tables[name_of(written)] = {**earlier, **table} if earlier else table
    wanted = {name_of(name) for name in only} if only else set(METHODS)
    return {
        name: from_table(method(name).settings, tables.get(name, {}), method(name).folder)
        for name in METHODS
        if name in wanted
    }


def shared_settings(parameters: Parameters) -> tuple[Preprocessing, cleaning.Settings]:
    """Return the checked settings that serve every analysis."""
    return (
        from_table(Preprocessing, parameters.get(PREPROCESSING, {}), PREPROCESSING),
        from_table(cleaning.Settings, parameters.get(CLEANING, {}), CLEANING),
    )
