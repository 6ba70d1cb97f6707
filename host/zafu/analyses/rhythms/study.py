"""What a study compares of this method."""

from zafu.analyses.rhythms import (
    LABELS,
)
from zafu.analyses.topics import Topic, columns_of

TOPICS = (Topic("rhythms", "Rhythm shares", columns_of("shares", "{column} (%)", *LABELS)),)
