"""Breathing and skin conductance through the recording."""

from collections.abc import Iterator

from zafu.analyses.body.measure import Details
from zafu.analyses.result import Result
from zafu.drawing.courses import course_chart
from zafu.drawing.pictures import Picture


def draw(result: Result[Details]) -> Iterator[Picture]:
    courses = {
        f"{track.name.capitalize()}\n({track.unit})": (track.times_s, track.values)
        for track in result.tracks
        if not track.repeats
    }
    figure = course_chart(courses, result.details.sections, result.details.duration_s)
    yield Picture(figure, "The body's measures through the recording. A gap is no clear value.")
