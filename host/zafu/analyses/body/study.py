"""What a study compares of this method."""

from zafu.analyses.topics import Topic, columns_of

TOPICS = (
    Topic(
        "body",
        "Breathing and skin",
        columns_of(
            "sections",
            "{column}",
            breaths_per_min="breaths a minute",
            skin_level_us="skin conductance (µS)",
            skin_responses_per_min="skin responses a minute",
        ),
        of_eeg=False,
    ),
)
