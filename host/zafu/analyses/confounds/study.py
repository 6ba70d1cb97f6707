"""What a study compares of this method."""

from zafu.analyses.topics import Topic, columns_of

TOPICS = (
    Topic(
        "confounds",
        "Blinks, muscle and drowsiness",
        columns_of(
            "sections",
            "{column}",
            blinks_per_min="blinks a minute",
            muscle_uv="muscle (µV)",
            drowsy_percent="drowsiness (%)",
            left_out_percent="time left out (%)",
        ),
        note="Drowsiness is an unvalidated sign.",
        confound=True,
    ),
)
