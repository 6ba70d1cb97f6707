"""What a study compares of this method."""

from zafu.analyses.topics import Contrast, Topic, columns_of

TOPICS = (
    Topic(
        "microstates",
        "Microstates",
        columns_of(
            "sections",
            "{region} {column}",
            mean_ms="duration (ms)",
            segments_per_s="microstates a second",
            longest_ms="longest (ms)",
            strength_uv2="dipole strength (µV²)",
        ),
        note="A recording with too little alpha to cluster has no value here.",
        contrasts=(  # Lo 2009's main result
            Contrast(
                "frontal against occipital duration (ms)",
                "region",
                {
                    "occipital duration (ms)": "occipital microstates",
                    "frontal duration (ms)": "frontal microstates",
                },
            ),
        ),
    ),
)
