"""``zafu compare``: the statistics on any table of measures."""

import logging
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from zafu.drawing import look
from zafu.errors import ZafuError
from zafu.report.output import write_table
from zafu.report.page import Chapter, write_page
from zafu.report.part import Part, Table, rendered
from zafu.study import pictures, sheets
from zafu.study.comparisons import FACTORS as FACTORS
from zafu.study.people import NO_COLUMN, is_merged, names_people, people_column
from zafu.study.sentences import in_words as in_words
from zafu.study.statistics import compare, means
from zafu.wording import joined

MAX_LEVELS = 12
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
    if (table[by] == "").any():
        raise ZafuError(
            f"{path}, row {(table[by] == '').idxmax()}, has no {by}. Fill or remove it."
        )
    levels = sheets.alike(table[by])
    if not 2 <= levels.nunique() <= MAX_LEVELS:
        raise ZafuError(f"{by} has {levels.nunique()} levels, but a comparison needs 2 to 12.")
    rest = table.drop(columns=[by, *skip])
    who = next(iter(given), None) if named else people_column(rest, levels)
    people = table[who] if who else pd.Series("", table.index)
    if who and (is_merged(people) or (people == "").mean() > 0.25):
        raise ZafuError(
            f"{path}, row {(people == '').idxmax()}, has no {who}, as merged cells leave it. Name"
            f" the person in every row, or pass --person {NO_COLUMN}."
        )
    people = sheets.alike(people.where(people != "", "row " + table.index.astype(str)))
    rest = rest.drop(columns=[name for name in rest if name == who or names_people(name)])
    decimal = sheets.decimal_mark(rest)
    columns = {name: sheets.numbers(rest[name], decimal) for name in rest}
    measures = [
        pd.DataFrame({"participant": people, "group": levels, "measure": name, "value": values})
        for name, values in columns.items()
        if values is not None
    ]
    if not measures:
        raise ZafuError(f"{path} has no column of numbers to compare.")
    values = pd.concat(measures, ignore_index=True)
    words = rest[[name for name, found in columns.items() if found is None]]
    if naming := [name for name in words if sheets.heading_key(name) in _MEASURE_HEADINGS]:
        own = pd.concat([words.pop(naming[0])] * len(measures), ignore_index=True)
        values["measure"] = own if len(measures) == 1 else own + " " + values["measure"]
    tests = compare(values, "group", paired=pair is not None)
    drawn = values.assign(group="", condition=values["group"]) if pair else values
    tables = [Table("tests", "Tests", tests), Table("means", "Means", means(values, ["group"]))]
    with look.styled():
        part = Part(
            in_words(tests),
            rendered([pictures.points(drawn, list(drawn["group"].unique()))]),
            tables,
        )
    if len(words.columns):
        part.notes.append(f"These columns hold no numbers: {', '.join(words)}.")
    counted = f"{people.nunique()}, by the column {who}" if who else "Each row is taken for one"
    facts = {"Rows": str(len(table)), "People": counted, "Levels": ", ".join(levels.unique())}
    cautions = []
    if not pair and levels.groupby(people).nunique().max() > 1:
        cautions.append(
            f"Some of {who} are in several levels, and are tested as different people. If they are"
            f" the same, pass --pair {who}."
        )
    elif not pair and people.nunique() < len(people):
        cautions.append(
            f"The {len(people)} rows are of {people.nunique()} people, by the column {who}. Each"
            " person counts once."
        )
    elif pair and levels.groupby(people).nunique().max() == 1:
        cautions.append(f"No {who} is in two levels, so there are no pairs. Pass --person {who}.")
    if mixed := [
        name for name in words if words[name].groupby([people, levels]).nunique().max() > 1
    ]:
        cautions.append(
            f"A person's rows differ in {joined(mixed)}, and are averaged all the same. To compare"
            " them apart, give each kind a column of its own."
        )
    for caution in cautions:
        logging.getLogger("zafu").warning("%s", caution)
    try:
        for written in tables:
            write_table(out / f"{written.name}.csv", written.rows)
        chapter = Chapter("", f"By {by}", "done", part=part)
        write_page(out / "report.html", path.name, facts, [chapter], cautions=cautions)
    except OSError as error:
        raise ZafuError(
            f"Cannot write in {out}: {error.strerror}. Choose another --out."
        ) from error
    return tests
