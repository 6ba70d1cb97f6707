"""The report's opening: what changed between the sections, with the confounds beside it."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from zafu.analyses import registry
from zafu.analyses.allowing import confounds_of, moved_confounds
from zafu.analyses.changes import SHORTEST_S, changes
from zafu.analyses.core import CONFOUND, CORE, EXPLORATORY, PRIMARY
from zafu.analyses.explaining import BLINKS, CONFOUNDS
from zafu.analyses.tracks import Track
from zafu.drawing import look
from zafu.drawing.pictures import Picture
from zafu.files.events import Section
from zafu.numerics.corrections import LEVEL
from zafu.report.amounts import Amount
from zafu.report.page import Chapter
from zafu.report.part import Part, Table, rendered
from zafu.wording import as_sentence, joined, listed, rounded

NAME, TITLE = "changes", "What changed"
_TIERS = (PRIMARY, CORE, EXPLORATORY, CONFOUND)
_MOST_DRAWN = 6
_MOST_TOLD = 10


def chapter(
    of_eeg: Sequence[Track],
    others: Sequence[Track],
    sections: Sequence[Section],
    *,
    figures: bool,
    several_files: bool = False,
    baseline: str | None = None,
    primary: Collection[str] = (),
) -> Chapter:
    """Compare the sections by the tracks of the EEG's methods, and by those of the others."""
    if len({section.name for section in sections}) < 2:
        reason = "There is one section, so nothing to compare. Name several with --sections."
        return Chapter(NAME, TITLE, "skipped", reason=reason)
    table = changes([*of_eeg, *others], sections, baseline=baseline, primary=primary)
    if table.empty:
        return Chapter(NAME, TITLE, "skipped", reason="No main measure has two sections' values.")
    table = _with_verdicts(table, of_eeg, sections, baseline)
    told = table[table["repeats"] == ""]
    main = told[told["tier"].isin((PRIMARY, CORE))]
    findings = main[main["clear"]].sort_values("p", kind="stable")
    leads = told[told["clear"] & (told["tier"] == EXPLORATORY)].sort_values("p", kind="stable")
    drawn = told[told["tier"] != EXPLORATORY] if len(main) else told
    has_eeg = any(not track.confound for track in of_eeg)
    part = Part(
        _summary(main, findings),
        rendered(_pictures(drawn)) if figures else [],
        [Table(NAME, "Each section against the baseline", table, _shown(told, sections))],
        _notes(told, unchecked=has_eeg and not table["confound"].any()),
        {"rows": table.to_dict("records")},
        [as_sentence(_told(row)) for row in findings.head(_MOST_TOLD).itertuples()],
        [as_sentence(_told(row)) for row in leads.head(3).itertuples()],
    )
    if several_files:
        part.notes.append(
            "The sections come from several files. A sensor that was put on again, or another"
            " reference or amplifier, changes the measures too, which no interval allows for."
        )
    return Chapter(NAME, TITLE, "done", part=part)


def _with_verdicts(
    table: pd.DataFrame, of_eeg: Sequence[Track], sections: Sequence[Section], baseline: str | None
) -> pd.DataFrame:
    """Add ``clear`` and ``confounds``, and put the rows in the order of their tiers."""
    moved = {(row.measure, row.section) for _, row in moved_confounds(of_eeg, sections, baseline)}
    table["clear"] = [
        row.p_adjusted < LEVEL or (row.measure, row.section) in moved for row in table.itertuples()
    ]
    exposed = {track.name for track in of_eeg if not track.confound}
    table["confounds"] = [
        ", ".join(confound.track_name for confound in confounds_of(row, of_eeg, sections))
        if row.p < LEVEL and row.measure in exposed
        else ""
        for row in table.itertuples()
    ]
    order = table["tier"].map(_TIERS.index).where(table["repeats"] == "", len(_TIERS))
    return table.loc[order.sort_values(kind="stable").index].reset_index(drop=True)


def _summary(main: pd.DataFrame, findings: pd.DataFrame) -> str:
    judged = main.dropna(subset="p_adjusted")["measure"].nunique()
    if not judged:
        return "No change could be judged: the sections hold too little of each main measure."
    count = findings["measure"].nunique()
    if judged > 1:
        text = f"Of {judged} main measures, {count or 'none'} changed clearly"
    else:
        text = "The main measure " + ("changed clearly" if count else "did not change clearly")
    text += " between the sections, beyond this sitter's own ups and downs."
    uncertain = main[(main["p"] < LEVEL) & ~main["measure"].isin(findings["measure"])]
    if len(uncertain):
        names = joined(list(uncertain["measure"].unique()))
        text += " " + as_sentence(
            f"{names} may have changed, but one sitting cannot make that certain."
        )
    return text


def _told(row: Any) -> str:
    core = registry.core_measures().get(row.measure)
    amount = Amount(row.change, row.ci_low, row.ci_high, row.unit, core)
    course = amount.course_in_words(row.against, row.value_before, row.section, row.value)
    text = f"{row.measure} {course} ({amount.interval_in_words()})"
    if row.confounds:
        words = [each.word for each in CONFOUNDS if each.track_name in row.confounds.split(", ")]
        text += f", but {joined(words)} changed too, and may explain it"
    return text + "."


def _change(row: Any) -> str:
    scale = max(abs(row.ci_low), abs(row.ci_high))
    values = row.change, row.ci_low, row.ci_high
    change, low, high = (rounded(value, signed=True, like=10 * scale) for value in values)
    return f"{change}; {low} to {high}" if np.isfinite(row.ci_low) else f"{change}; no interval"


def _shown(table: pd.DataFrame, sections: Sequence[Section]) -> pd.DataFrame:
    """Return a row a measure, and a column a section."""
    rows: dict[str, dict[str, str]] = {}
    for row in table.itertuples():
        heading = as_sentence(f"{row.measure} ({row.unit})" if row.unit else row.measure)
        cells = rows.setdefault(heading, {row.against: rounded(row.value_before)})
        star = " *" if row.clear else ""
        cells[row.section] = f"{rounded(row.value)}{star}\n({_change(row)})"
    shown = pd.DataFrame(rows.values()).fillna("–")
    names = dict.fromkeys([*(section.name for section in sections), *shown])
    shown = shown[[name for name in names if name in shown]]
    shown.insert(0, "Value (change; 95 % interval)", list(rows), allow_duplicates=True)
    return shown


def _notes(table: pd.DataFrame, *, unchecked: bool) -> list[str]:
    notes = [
        "One sitting shows what changed in this person, not why: time, posture and drowsiness"
        " change the EEG too. That takes a study with controls.",
        "The intervals allow for slow wander. A star, or a filled point, marks a change that holds"
        " after correction for the number of measures, or a confound's change that could matter.",
    ]
    if len(brief := table[table["p"].isna()]):
        notes.append(
            f"An interval needs {SHORTEST_S:g} s of values in both sections. Some are missing in"
            f" {listed(list(brief['section'].unique()))}, for:"
            f" {listed(list(brief['measure'].unique()))}."
        )
    if table["confound"].any() and BLINKS.track_name not in set(table["measure"]):
        notes.append("Blinks could not be counted, so they may lie behind a change.")
    if unchecked:
        notes.append("Blinks, muscle and drowsiness were not measured. Add confounds to --only.")
    return notes


def _pictures(table: pd.DataFrame) -> Iterator[Picture]:
    found, every = set(table["section"][table["clear"]]), table["section"].unique()
    sections = sorted(every, key=lambda name: name not in found)[:_MOST_DRAWN]
    table = table[table["section"].isin(sections)]
    measures = list(table.groupby("measure", sort=False))
    columns = min(len(measures), 4)
    main = sum(not rows["confound"].any() for _, rows in measures)
    blank = -main % columns  # the confounds start a row of their own
    count = -(-(len(measures) + blank * (main < len(measures))) // columns)
    figure, grid = look.new_figure(count, columns, height_in=0.2 + 1.45 * count)
    for axes in grid.flat:
        axes.set_axis_off()
    for index, (measure, rows) in enumerate(measures):
        axes = grid.flat[index + blank * (index >= main)]
        axes.set_axis_on()
        first = rows.iloc[0]
        colour = look.series_colour(int(first["confound"]))
        places = np.arange(1, len(rows) + 1)
        axes.axhline(first["value_before"], color=look.GREY, linewidth=0.7)
        axes.plot(0, first["value_before"], "s", color=look.GREY, markersize=4)
        axes.vlines(
            places, *(rows["value_before"] + rows[end] for end in ("ci_low", "ci_high")), colour
        )
        faces = np.where(rows["clear"], colour, "white")
        axes.scatter(places, rows["value"], c=faces, edgecolors=colour, zorder=3)
        names = [look.brief(name) for name in (first["against"], *rows["section"])]
        axes.set_xticks([0, *places], names, rotation=30 * (len("".join(names)) > 18))
        axes.set_xlim(-0.5, len(rows) + 0.5)
        axes.tick_params(labelsize=8)
        axes.set_title(as_sentence(measure), size=8.5)
        axes.set_ylabel(first["unit"], size=8)
    caption = (
        "Each section's value, with the 95 % interval of its change from the square. A filled point"
        " is a clear change. Confounds are orange."
    )
    if len(sections) < len(every):
        caption += f" {len(sections)} of {len(every)} sections are drawn; the table has all."
    yield Picture(figure, caption)
