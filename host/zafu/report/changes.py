"""What changed between a sitting's sections: the verdicts, and their sentences."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from zafu.analyses.allowing import confounds_of, moved_confounds
from zafu.analyses.changes import SHORTEST_S, changes
from zafu.analyses.core import CONFOUND, CORE, EXPLORATORY, PRIMARY
from zafu.analyses.explaining import BLINKS, CONFOUNDS
from zafu.analyses.tracks import Track
from zafu.files.events import Section
from zafu.numerics.corrections import LEVEL
from zafu.report.amounts import Amount
from zafu.report.headline import rose_and_fell
from zafu.report.page import Chapter
from zafu.report.part import Part, Table, rendered
from zafu.section_labels import shown
from zafu.wording import as_sentence, counted, joined, listed, rounded

NAME, TITLE = "changes", "What changed"
_TIERS = (PRIMARY, CORE, EXPLORATORY, CONFOUND)
_MOST_IN_THE_HEADLINE = 3  # pairs of sections


@dataclass(frozen=True)
class Changes:
    """The rows of ``changes.csv``, with the tracks and sections that they were made from."""

    table: pd.DataFrame
    tracks: dict[str, Track]
    sections: Sequence[Section]
    of_eeg: Sequence[Track]

    @classmethod
    def of(
        cls,
        of_eeg: Sequence[Track],
        others: Sequence[Track],
        sections: Sequence[Section],
        *,
        baseline: str | None = None,
        primary: Collection[str] = (),
    ) -> Self | None:
        """Compare the sections by the EEG's tracks and by the others. None if nothing can be."""
        table = changes([*of_eeg, *others], sections, baseline=baseline, primary=primary)
        if table.empty:
            return None
        moved = {
            (row.measure, row.section) for _, row in moved_confounds(of_eeg, sections, baseline)
        }
        table["clear"] = [
            row.p_adjusted < LEVEL or (row.measure, row.section) in moved
            for row in table.itertuples()
        ]
        exposed = {track.name for track in of_eeg if not track.confound}
        table["confounds"] = [
            ", ".join(confound.track_name for confound in confounds_of(row, of_eeg, sections))
            if row.p < LEVEL and row.measure in exposed
            else ""
            for row in table.itertuples()
        ]
        order = table["tier"].map(_TIERS.index).where(table["repeats"] == "", len(_TIERS))
        table = table.loc[order.sort_values(kind="stable").index].reset_index(drop=True)
        return cls(table, {track.name: track for track in (*of_eeg, *others)}, sections, of_eeg)

    @property
    def told(self) -> pd.DataFrame:
        """The rows that repeat no other."""
        return self.table[self.table["repeats"] == ""]

    @property
    def main(self) -> pd.DataFrame:
        """The rows of the primary and the core measures."""
        return self.told[self.told["tier"].isin((PRIMARY, CORE))]

    @property
    def findings(self) -> pd.DataFrame:
        """The main measures' clear changes: primary ones first, then the longest section's."""
        rows = self.main[self.main["clear"]]
        lengths_s = {name: end_s - start_s for name, start_s, end_s in self.sections}
        rows = rows.assign(is_core=rows["tier"] == CORE, shortness=-rows["section"].map(lengths_s))
        return rows.sort_values(["is_core", "shortness", "p"], kind="stable")

    @property
    def doubtful(self) -> list[str]:
        """The main measures that changed at a plain p, but not after correction."""
        rows = self.main[self.main["p"] < LEVEL]
        return list(rows["measure"][~rows["measure"].isin(self.findings["measure"])].unique())

    def headline(self) -> str:
        """Return one sentence that names every clear change."""
        judged = self.main.dropna(subset="p_adjusted")["measure"].nunique()
        if not judged:
            return "No change could be judged: the sections hold too little of each main measure."
        if self.findings.empty:
            subject = f"Of {judged} main measures, none changed"
            if judged == 1:
                subject = "The main measure did not change"
            return (
                f"{subject} clearly between the sections, beyond this sitter's own ups and downs."
            )
        pairs = list(self.findings.groupby(["against", "section"], sort=False))
        clauses = [
            f"From {shown(against)} to {shown(section)}:"
            f" {rose_and_fell(map(self._direction, rows.itertuples()))}."
            for (against, section), rows in pairs[:_MOST_IN_THE_HEADLINE]
        ]
        text = " ".join(clauses)
        if len(pairs) > len(clauses):
            text += f" {counted(len(pairs) - len(clauses), 'more section')} changed too."
        if doubted := list(self.findings["measure"][self.findings["confounds"] != ""].unique()):
            causes = _confound_words(", ".join(self.findings["confounds"]))
            text += f" But {joined(causes, 'or')} may explain the change in {joined(doubted)}."
        return text

    def sentences(self) -> list[str]:
        """Return each finding with its size."""
        return [self._with_its_size(row) for row in self.findings.itertuples()]

    def certainty(self) -> str:
        """Say what a clear change is, and which others may be real."""
        text = (
            "Each change named here is well beyond this sitter's own ups and downs."
            if len(self.findings)
            else "A small change can hide in one sitting."
        )
        if self.doubtful:
            names = joined([self._noun(name) for name in self.doubtful])
            text += f" {as_sentence(names)} may have changed, but that is not certain."
        return f"{text} One sitting shows what changed, not why: that takes a study with controls."

    def of_measures(self, names: Collection[str]) -> str:
        """Say how some measures changed, for their own chapter."""
        rows = self.told[self.told["measure"].isin(names)].dropna(subset="p")
        sentences = []
        for (section, is_lead), clear in rows[rows["clear"]].groupby(
            ["section", rows["tier"] == EXPLORATORY], sort=False
        ):
            claim = (
                f"In {shown(section)}, {rose_and_fell(map(self._direction, clear.itertuples()))}"
            )
            sentences.append(f"{claim} (an exploratory result)." if is_lead else f"{claim}.")
        changed = set(rows["measure"][rows["clear"]])
        if steady := [self._noun(n) for n in rows["measure"].unique() if n not in changed]:
            sentences.append(f"No clear change between the sections in {joined(steady, 'or')}.")
        return " ".join(sentences)

    def _noun(self, measure: str) -> str:
        track = self.tracks[measure]
        return track.noun or (measure if track.core else measure[0].lower() + measure[1:])

    def _direction(self, row: Any) -> tuple[str, bool]:
        return self._noun(row.measure), (row.change > 0) != self.tracks[row.measure].is_inverse

    def _with_its_size(self, row: Any) -> str:
        amount = Amount(
            row.change, row.ci_low, row.ci_high, row.unit, self.tracks[row.measure].core
        )
        course = amount.course_in_words(row.against, row.value_before, row.section, row.value)
        text = f"{as_sentence(row.measure)} {course} ({amount.interval_in_words()})"
        if row.confounds:
            text += (
                f", but {joined(_confound_words(row.confounds))} changed too, and may explain it"
            )
        return text + "."


def chapter(
    found: Changes | None,
    sections: Sequence[Section],
    *,
    figures: bool,
    several_files: bool = False,
) -> Chapter:
    """Return the chapter that shows every comparison."""
    if found is None:
        reason = "No main measure has two sections' values."
        if len({section.name for section in sections}) < 2:
            reason = "There is one section, so nothing to compare. Name several with --sections."
        return Chapter(NAME, TITLE, "skipped", reason=reason)
    from zafu.report.change_picture import change_pictures  # which imports Matplotlib

    part = Part(
        found.headline(),
        rendered(change_pictures(found.main if len(found.main) else found.told)) if figures else [],
        [
            Table(
                NAME, "Each section against the baseline", found.table, _wide(found.told, sections)
            )
        ],
        _notes(found),
        {"rows": found.table.to_dict("records")},
        found.sentences(),
    )
    if several_files:
        part.notes.append(
            "The sections come from several files. A sensor that was put on again, or another"
            " reference or amplifier, changes the measures too, which no interval allows for."
        )
    return Chapter(NAME, TITLE, "done", part=part)


def _confound_words(track_names: str) -> list[str]:
    return [each.word for each in CONFOUNDS if each.track_name in track_names.split(", ")]


def _wide(table: pd.DataFrame, sections: Sequence[Section]) -> pd.DataFrame:
    """Return a row a measure, and a column a section."""
    rows: dict[str, dict[str, str]] = {}
    for row in table.itertuples():
        heading = as_sentence(f"{row.measure} ({row.unit})" if row.unit else row.measure)
        cells = rows.setdefault(heading, {row.against: rounded(row.value_before)})
        like = 10 * max(abs(row.ci_low), abs(row.ci_high))
        change, low, high = (
            rounded(value, signed=True, like=like)
            for value in (row.change, row.ci_low, row.ci_high)
        )
        interval = f"{low} to {high}" if np.isfinite(row.ci_low) else "no interval"
        cells[row.section] = (
            f"{rounded(row.value)}{' *' if row.clear else ''}\n({change}; {interval})"
        )
    wide = pd.DataFrame(rows.values()).fillna("–")
    names = dict.fromkeys([*(section.name for section in sections), *wide])
    wide = wide[[name for name in names if name in wide]].rename(columns=lambda n: f"In {shown(n)}")
    wide.insert(0, "Value (change; 95 % interval)", list(rows))
    return wide


def _notes(found: Changes) -> list[str]:
    table = found.told
    notes = [
        "The intervals allow for slow wander. A star, or a filled point, marks a change that holds"
        " after correction for the number of measures, or a confound's change that could matter.",
    ]
    if len(brief := table[table["p"].isna()]):
        notes.append(
            f"An interval needs {SHORTEST_S:g} s of values in both sections. Some are missing in"
            f" {listed([shown(name) for name in brief['section'].unique()])}, for:"
            f" {listed(list(brief['measure'].unique()))}."
        )
    if table["confound"].any() and BLINKS.track_name not in set(table["measure"]):
        notes.append("Blinks could not be counted, so they may lie behind a change.")
    if found.of_eeg and not table["confound"].any():
        notes.append("Blinks, muscle and drowsiness were not measured. Add confounds to --only.")
    return notes
