"""What a study compares of this method."""

from zafu.analyses.topics import Topic, columns_of

TOPICS = (
    Topic(
        "lsts",
        "Local synchrony",
        columns_of("sections", "LSTS {column}", s="index", change="change"),
    ),
)
