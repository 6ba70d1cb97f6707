"""The study's sheet for the arithmetic recordings, made from their makers' table of people."""

import csv
from collections.abc import Collection

SHEET = "arithmetic/people.csv"
_GROUPS = {"0": "poor", "1": "good"}  # the makers' own verdict on each person's counting
_CONDITIONS = {"rest": 1, "arithmetic": 2}  # the number in each file's name


def sheet_from(subject_info: str, files: Collection[str]) -> str:
    """Return a sheet that lists those of the makers' recordings which are among ``files``."""
    lines = ["participant,group,condition,file,subtractions"]
    for person in csv.DictReader(subject_info.splitlines(), skipinitialspace=True):
        code, group = person["Subject"], _GROUPS[person["Count quality"].strip()]
        subtractions = float(person["Number of subtractions"])
        lines += [
            f"{code},{group},{condition},{code}_{number}.edf,{subtractions:g}"
            for condition, number in _CONDITIONS.items()
            if f"{code}_{number}.edf" in files
        ]
    return "\n".join(lines) + "\n"
