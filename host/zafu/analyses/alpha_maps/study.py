"""What a study compares of this method."""

from zafu.analyses.topics import Course, Topic, columns_of

TOPICS = (
    Topic(
        "alpha-maps",
        "Alpha incidence",
        columns_of("regions", "{region} alpha", "incidence"),
        Course("incidence", "incidence", "{region}", "Time (s)", "Over time.", change="change"),
    ),
)
