"""What a study compares of this method."""

from zafu.analyses.topics import Topic, columns_of

TOPICS = (
    Topic("slow-alpha", "Slow alpha", columns_of("shares", "{column}", percent="slow alpha (%)")),
)
