"""A study's topics and its sheet, in the shapes in which release 0.1.0 offered them."""

import functools
from pathlib import Path

import pandas as pd

from zafu.study.measures import METHOD_OF, OFFERED, measures
from zafu.study.roster import roster_of

TOPICS = {name: (topic.title, functools.partial(measures, name)) for name, topic in OFFERED.items()}
COURSES = {
    name: (
        f"{METHOD_OF[name].folder}/{course.table}",
        course.value,
        course.panel,
        course.axis,
        course.caption,
    )
    for name, topic in OFFERED.items()
    if (course := topic.course) and course.over == "time_s"
}


def read_roster(sheet: Path) -> pd.DataFrame:
    """Return each row's participant, group, condition, visit, file, path and options."""
    return roster_of(sheet).rows
