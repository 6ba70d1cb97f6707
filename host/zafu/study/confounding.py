"""Which confounds could explain a study's result. ``analyses/explaining.py`` has the rule."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zafu.analyses import registry
from zafu.analyses.explaining import BLINKS, CONFOUNDS, Confound, could_push, has_weakened
from zafu.numerics.corrections import LEVEL
from zafu.numerics.least_squares import Coefficient, first_coefficient
from zafu.numerics.windows import BoolArray, FloatArray
from zafu.study.comparisons import Comparison
from zafu.study.correlating import Correlation
from zafu.study.data import StudyData
from zafu.study.grid import Grid
from zafu.study.measures import OFFERED
from zafu.study.models import design_matrix

TOPIC = "confounds"
_WITHOUT_BLINKS = "value_without_blinks"


@dataclass(frozen=True)
class _Model:
    """A comparison or a correlation, as a regression that can be run on any measure."""

    scores: Callable[[pd.DataFrame, str], FloatArray]
    """Takes one measure's rows and a column, and gives a score for each person or visit."""
    design: Callable[[BoolArray], FloatArray]
    span: float = 1.0
    """The distance in the first term over which a confound's difference is judged."""

    def fit(self, scores: FloatArray, beside: FloatArray | None = None) -> Coefficient:
        known = np.isfinite(scores) if beside is None else np.isfinite(scores + beside)
        if known.sum() < 2:
            return Coefficient()
        design = self.design(known)
        if beside is not None:
            design = np.column_stack([design, beside[known]])
        return first_coefficient(design, scores[known])


def confounds_of(
    test: Comparison | Correlation, topic: str, rows: pd.DataFrame, data: StudyData
) -> list[Confound]:
    """Return the confounds that could explain a test of the one measure in ``rows``."""
    if TOPIC not in data.measures or topic == TOPIC or not OFFERED[topic].of_eeg:
        return []
    model, core = _model(test, data), registry.core_measures().get(rows["measure"].iloc[0])
    scores = model.scores(rows, "value")
    effect, named = model.fit(scores).estimate, []
    for confound in CONFOUNDS:
        own = data.measures[TOPIC].query("measure == @confound.measure_name")
        if own.empty:
            continue
        confound_scores = np.where(np.isfinite(scores), model.scores(own, "value"), np.nan)
        difference = _difference_that_matters(model, confound, confound_scores, own["value"].mean())
        direction = core.pushed_by.get(confound) if core else "either way"
        if not difference or not could_push(direction, difference, effect):
            continue
        if confound is BLINKS and _WITHOUT_BLINKS in rows and rows[_WITHOUT_BLINKS].notna().any():
            weakened = has_weakened(effect, model.fit(model.scores(rows, _WITHOUT_BLINKS)).estimate)
        else:
            adjusted = model.fit(scores, beside=confound_scores)
            weakened = has_weakened(effect, adjusted.estimate, adjusted.p)
        if weakened:
            named.append(confound)
    return named


def rests_on_the_groups(test: Correlation, rows: pd.DataFrame, data: StudyData) -> bool:
    """Return whether a correlation between people is mostly a difference between the groups."""
    if test.within_people or len(set(data.groups)) < 2:
        return False
    model = _model(test, data)
    scores = model.scores(rows, "value")
    groups = np.unique(data.groups) == data.groups[:, None]
    within_groups = _Model(model.scores, lambda who: np.hstack([test.design, groups])[who])
    return has_weakened(model.fit(scores).estimate, within_groups.fit(scores).estimate)


def _model(test: Comparison | Correlation, data: StudyData) -> _Model:
    if isinstance(test, Comparison):
        return _Model(
            lambda rows, column: test.scores(data.grid(rows, column), data.groups)[0],
            lambda who: design_matrix(test, data, who),
        )
    has_number = np.isfinite(test.design).all(axis=1)

    def scores(rows: pd.DataFrame, column: str) -> FloatArray:
        return np.where(has_number, test.scores(Grid.of(rows, test.unit_of, column))[0], np.nan)

    return _Model(scores, lambda who: test.design[who], 2 * float(np.nanstd(test.design[:, 0])))


def _difference_that_matters(
    model: _Model, confound: Confound, scores: FloatArray, usual_level: float
) -> float:
    """Return how far the confound differs in the same test, or 0 if that is little or in doubt."""
    # A trace of noise gives a p-value also where all of one side blink alike.
    fit = model.fit(scores + 1e-6 * np.random.default_rng(0).normal(size=len(scores)))
    difference = fit.estimate * model.span
    return difference if fit.p < LEVEL and confound.matters(difference, usual_level) else 0.0
