"""The few numbers of each recording that a study compares. Each method names its own."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from zafu.analyses import registry
from zafu.analyses.topics import Topic, in_decibels, long_form
from zafu.report import core_values
from zafu.study import sheets
from zafu.study.roster import WHO, condition_order
from zafu.wording import from_cell, spelled_as

Reader = Callable[[str, Path], pd.DataFrame | None]
_LEADING = ("rhythms", "spectra", "vep", "pulse", "alpha_maps", "microstates")
"""A study opens with the methods for which the papers report groups."""
_METHODS = [registry.method(name) for name in dict.fromkeys((*_LEADING, *registry.METHODS))]
OFFERED: dict[str, Topic] = {topic.name: topic for method in _METHODS for topic in method.topics}
METHOD_OF = {topic.name: method for method in _METHODS for topic in method.topics}
"""Both go by a topic's name."""


class StoredTables(Mapping[str, pd.DataFrame]):
    """A result's tables, read back from the folder in which its report saved them."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def __getitem__(self, name: str) -> pd.DataFrame:
        words = dict.fromkeys(("section", "sections", "channel", "sink", "source"), str)
        try:
            path = self._folder / f"{name}.csv"
            table = pd.read_csv(path, dtype=words, keep_default_na=False, na_values=[""])
        except (FileNotFoundError, pd.errors.EmptyDataError):
            raise MissingTableError(name) from None
        return table.assign(
            **{
                word: table[word].map(from_cell, na_action="ignore")
                for word in words
                if word in table
            }
        )

    def __iter__(self) -> Iterator[str]:
        return (path.stem for path in sorted(self._folder.glob("*.csv")))

    def __len__(self) -> int:
        return len(list(iter(self)))


class MissingTableError(KeyError):
    """The method was skipped, or did not give this table."""


def measures(topic: str, folder: Path) -> pd.DataFrame | None:
    """Return one recording's values, its core measures first, or None if its analysis gave none."""
    method, offered = METHOD_OF[topic].folder, OFFERED[topic]
    try:
        values = offered.read(StoredTables(folder / method)).assign(unit="")
    except MissingTableError:
        return None
    own = [name for name, core in registry.core_measures().items() if core.topic == topic]
    stored = StoredTables(folder / core_values.NAME)
    if own and (core := stored.get(core_values.TABLE)) is not None:
        core = core[core["measure"].isin(own)].astype({"unit": object}).fillna({"unit": ""})
        if len(core):
            values = pd.concat([core, values[~values["measure"].isin(own)]], ignore_index=True)
    return values.dropna(subset="value")


def course(topic: str, folder: Path) -> pd.DataFrame | None:
    """Return one recording's rows of time_s, measure and value, if it has them."""
    method, offered = METHOD_OF[topic].folder, OFFERED[topic]
    over = offered.course
    if over is None or (table := StoredTables(folder / method).get(over.table)) is None:
        return None
    found = long_form(table, over.panel, {over.value: over.value}, by=over.over)
    if over.change:
        changes = long_form(table, over.panel, {over.change: over.change}, by=over.over)
        found["change"] = changes["value"]
    return in_decibels(found) if over.decibels else found


def mapped(topic: str, folder: Path) -> pd.DataFrame | None:
    """Return one recording's rows of section, channel, measure and value, if it has them."""
    method, offered = METHOD_OF[topic].folder, OFFERED[topic]
    maps = offered.maps
    if maps is None or (table := StoredTables(folder / method).get(maps.table)) is None:
        return None
    table = table[~table["partial"]] if "partial" in table else table
    names = [maps.title.format(**row) for row in table.to_dict("records")]
    rows = table[["section", "channel"]].assign(measure=names, value=table[maps.value])
    return in_decibels(rows)


def gallery(topic: str, folder: Path) -> pd.DataFrame | None:
    """Return one recording's rows of channel, value and title, if it has them."""
    shown = OFFERED[topic].gallery
    if (
        shown is None
        or (table := StoredTables(folder / METHOD_OF[topic].folder).get(shown.table)) is None
    ):
        return None
    title = shown.title.format(**table.iloc[0])
    return table[["channel"]].assign(value=table[shown.value], title=title)


def gathered(
    rows: pd.DataFrame, read: Reader, topic: str, baseline: str | None = None
) -> pd.DataFrame:
    """Return what ``read`` gives for each of a sheet's rows, with whose it is.

    Sections and conditions are ordered, with the baseline first.
    """
    tables = [
        found.assign(recording=number, **{name: row[name] for name in WHO})
        for number, row in rows.to_dict("index").items()
        if (found := read(topic, row["folder"])) is not None and len(found)
    ]
    if not tables:
        return pd.DataFrame()
    values = pd.concat(tables, ignore_index=True)
    if "section" in values:  # in the order of the recording that has most of them
        fullest = sorted((table["section"].unique() for table in tables), key=len, reverse=True)
        names = pd.Series(list(dict.fromkeys(name for names in fullest for name in names)))
        spelled = dict(zip(names, sheets.alike(names), strict=True))
        order = _baseline_first(list(dict.fromkeys(spelled.values())), baseline)
        values["section"] = pd.Categorical(values["section"].map(spelled), order)
    conditions = _baseline_first(condition_order(rows), baseline)
    return values.assign(condition=pd.Categorical(values["condition"], conditions))


def by_topic(
    rows: pd.DataFrame, read: Reader, baseline: str | None = None
) -> dict[str, pd.DataFrame]:
    """Return what one of the readers here gives, for each topic that has any."""
    found = {topic: gathered(rows, read, topic, baseline) for topic in OFFERED}
    return {topic: values for topic, values in found.items() if len(values)}


def _baseline_first(levels: list[str], baseline: str | None) -> list[str]:
    first = spelled_as(baseline, levels) if baseline else None
    return sorted(levels, key=lambda level: level != first)
