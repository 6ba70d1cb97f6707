"""The confounds through the recording."""

from collections.abc import Iterator

import numpy as np

from zafu.analyses.confounds.measure import Details
from zafu.analyses.result import Result
from zafu.drawing.courses import course_chart
from zafu.drawing.pictures import Picture


def draw(result: Result[Details]) -> Iterator[Picture]:
    known = [track for track in result.tracks if np.nan_to_num(track.values).any()]
    if not known:  # a line at zero shows nothing
        return
    courses = {f"{track.name}\n({track.unit})": (track.times_s, track.values) for track in known}
    figure = course_chart(courses, result.details.eeg.sections, result.details.eeg.duration_s)
    yield Picture(figure, "What can pass for a change in the EEG, through the recording.")
