"""Studies of numbers alone, with known effects."""

import numpy as np
import pandas as pd

from zafu.study.data import StudyData

ALPHA, THETA, HEART = "posterior alpha power", "frontal midline theta power", "heart rate"
TOPICS = {"heart rate (bpm)": "variability", HEART: "variability"}
TOPICS |= dict.fromkeys(("blinks a minute", "time left out (%)", "muscle (µV)"), "confounds")
TOPICS |= dict.fromkeys(("frontal duration (ms)", "occipital duration (ms)"), "microstates")


def noise(seed, people=12, levels=2, sd=0.2):
    """Return people by levels. People differ far more than their own levels do."""
    random = np.random.default_rng(seed)
    return random.normal(20, 5, (people, 1)) + random.normal(0, sd, (people, levels))


def study(measures, groups=("zen",) * 6 + ("rest",) * 6, over="section", **columns):
    """Return a study in which each measure is people by sections, conditions or visits.

    ``columns`` are covariates and correlates, each a mapping of names to people by levels.
    """
    count = next(iter(measures.values())).shape[1]
    levels = ["I", "II", "III", "IV"][:count]
    rows = pd.DataFrame(
        {"participant": f"P{person}", "group": group, "condition": "all", "section": "all"}
        | {"visit": "", over: level}
        for person, group in enumerate(groups)
        for level in levels
    )
    rows["recording"] = rows.index // count if over == "section" else rows.index
    recordings = rows.drop_duplicates("recording").set_index("recording").drop(columns="section")
    values = pd.concat(
        rows.assign(measure=name, value=np.ravel(each), topic=TOPICS.get(name, "spectra"))
        for name, each in measures.items()
    ).dropna(subset="value")
    sheet = {
        kind: pd.DataFrame(
            {
                name: np.broadcast_to(each, (len(groups), count)).ravel()
                for name, each in own.items()
            }
        )
        .groupby(rows["recording"])
        .first()
        for kind, own in columns.items()
    }
    return StudyData(recordings, dict(list(values.groupby("topic"))), **sheet)


def long_form(values, groups):
    """Return people by levels as the peers take them."""
    people, levels = np.indices(values.shape).reshape(2, -1)
    return pd.DataFrame(
        {"person": people, "level": levels, "group": np.array(groups)[people]}
    ).assign(value=values.ravel())


def main(tests, question, measure=ALPHA):
    (row,) = tests.query("main and question == @question and measure == @measure").index
    return tests.loc[row]
