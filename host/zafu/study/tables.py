"""``zafu compare``: the statistics on any table of measures."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from zafu.drawing import look
from zafu.errors import ZafuError
from zafu.report.output import write_table
from zafu.report.page import Chapter, Page, write_page
from zafu.report.part import Part, Table, rendered
from zafu.study import pictures, sheets
from zafu.study.headings import HEADINGS
from zafu.study.people import NO_COLUMN, is_merged, names_people, people_column
from zafu.study.sentences import in_words
from zafu.study.statistics import compare, means
from zafu.wording import joined

MAX_LEVELS = 12
_MOST_UNNAMED = 0.25
_MEASURE_HEADINGS = ("measure", "variable")  # of a long table, whose rows are different measures


def compare_table(
    path: str | Path,
    by: str,
    out: str | Path,
    *,
    pair: str | None = None,
    person: str | None = None,
    skip: Sequence[str] = (),
) -> pd.DataFrame:
    """Test each numeric column between the levels of ``by``. Write and return ``tests.csv``.

    ``person`` names the column of people, or is ``none``; by default it is looked for. ``pair``
    names it and makes the tests paired. ``skip`` names columns that are no measures.
    """
    path, out, named = Path(path), Path(out), pair or person
    given = [named] if named and named.lower() != NO_COLUMN else []
    if (pair and not given) or sheets.heading_key(by) in map(sheets.heading_key, [*given, *skip]):
        raise ZafuError("--pair, --person and --skip each need a column other than that of --by.")
    table = sheets.read_sheet(path, (by, *given, *skip))
    levels, rest = _levels(path, table[by]), table.drop(columns=[by, *skip])
    column = next(iter(given), None) if named else people_column(rest, levels)
    people = _people(path, table, column)
    rest = rest.drop(columns=[name for name in rest if name == column or names_people(name)])
    values, words = _measures(path, rest, people, levels)
    tests = compare(values, "group", paired=pair is not None)
    drawn = values.assign(group="", condition=values["group"]) if pair else values
    with look.styled():
        part = Part(
            in_words(tests),
            rendered([pictures.points(drawn, list(drawn["group"].unique()))]),
            [
                Table("tests", "Tests", tests, headings=HEADINGS),
                Table("means", "Means", means(values, ["group"]), headings=HEADINGS),
            ],
        )
    if len(words.columns):
        part.notes.append(f"These columns hold no numbers: {', '.join(words)}.")
    counted = (
        f"{people.nunique()}, by the column {column}" if column else "Each row is taken for one"
    )
    facts = {"Rows": str(len(table)), "People": counted, "Levels": ", ".join(levels.unique())}
    cautions = list(_cautions(people, levels, words, column, paired=pair is not None))
    for caution in cautions:
        logging.getLogger("zafu").warning("%s", caution)
    try:
        for written in part.tables:
            write_table(out / f"{written.name}.csv", written.rows)
        chapter = Chapter("", f"By {by}", "done", part=part)
        page = Page(title=path.name, facts=facts, chapters=[chapter], cautions=cautions)
        write_page(out / "report.html", page)
    except OSError as error:
        raise ZafuError(
            f"Cannot write in {out}: {error.strerror}. Choose another --out."
        ) from error
    return tests


def _levels(path: Path, cells: pd.Series) -> pd.Series:
    if (empty := cells == "").any():
        raise ZafuError(f"{path}, row {empty.idxmax()}, has no {cells.name}. Fill or remove it.")
    levels = sheets.alike(cells)
    if not 2 <= levels.nunique() <= MAX_LEVELS:
        raise ZafuError(
            f"{cells.name} has {levels.nunique()} levels, but a comparison needs 2 to {MAX_LEVELS}."
        )
    return levels


def _people(path: Path, table: pd.DataFrame, column: str | None) -> pd.Series:
    """Return each row's person. A row that names none is a person of its own."""
    people = table[column] if column else pd.Series("", table.index)
    if column and (is_merged(people) or (people == "").mean() > _MOST_UNNAMED):
        raise ZafuError(
            f"{path}, row {(people == '').idxmax()}, has no {column}, as merged cells leave it."
            f" Name the person in every row, or pass --person {NO_COLUMN}."
        )
    return sheets.alike(people.where(people != "", "row " + table.index.astype(str)))


def _measures(
    path: Path, table: pd.DataFrame, people: pd.Series, levels: pd.Series
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return rows of participant, group, measure and value, and the columns of words."""
    decimal = sheets.decimal_mark(table)
    columns = {name: sheets.numbers(table[name], decimal) for name in table}
    measures = [
        pd.DataFrame({"participant": people, "group": levels, "measure": name, "value": values})
        for name, values in columns.items()
        if values is not None
    ]
    if not measures:
        raise ZafuError(f"{path} has no column of numbers to compare.")
    values = pd.concat(measures, ignore_index=True)
    words = table[[name for name, found in columns.items() if found is None]]
    if naming := [name for name in words if sheets.heading_key(name) in _MEASURE_HEADINGS]:
        own = pd.concat([words.pop(naming[0])] * len(measures), ignore_index=True)
        values["measure"] = own if len(measures) == 1 else own + " " + values["measure"]
    return values, words


def _cautions(
    people: pd.Series, levels: pd.Series, words: pd.DataFrame, column: str | None, *, paired: bool
) -> Iterator[str]:
    in_several_levels = levels.groupby(people).nunique().max() > 1
    if in_several_levels and not paired:
        yield (
            f"Some of {column} are in several levels, and are tested as different people. If they"
            f" are the same, pass --pair {column}."
        )
    elif people.nunique() < len(people) and not paired:
        yield (
            f"The {len(people)} rows are of {people.nunique()} people, by the column {column}. Each"
            " person counts once."
        )
    elif paired and not in_several_levels:
        yield f"No {column} is in two levels, so there are no pairs. Pass --person {column}."
    mixed = [name for name in words if words[name].groupby([people, levels]).nunique().max() > 1]
    if mixed:
        yield (
            f"A person's rows differ in {joined(mixed)}, and are averaged all the same. To compare"
            " them apart, give each kind a column of its own."
        )
