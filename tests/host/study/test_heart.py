"""A study of beat intervals and belts."""

import numpy as np
import pandas as pd

from tests.host.files.signals import write_rows
from tools.benchmarks._pulses import swinging_beats_s
from zafu.study.run import run_study


def test_listed_beats_give_findings_of_the_heart_but_none_of_an_inferred_breath(tmp_path):
    """Everybody's heart slows, and their breath goes from 15 to 6. Two wear only a belt."""
    rows = []
    for person in range(10):
        if person < 8:
            halves = (
                swinging_beats_s(depth + person / 500, breaths + person / 20, bpm + person, 2.5)
                for depth, breaths, bpm in ((0.03, 15, 70), (0.09, 6, 60 + person % 3))
            )
            values, head = 1e3 * np.concatenate([np.diff(half) for half in halves]), "RR\n"
        else:
            values, head = np.sin(np.arange(7500) / (15 + person)), "# rate 25 Hz\nResp\n"
        write_rows(tmp_path / f"{person}.txt", zip(values.round(3)), head)
        rows.append((f"P{person}", "all", f"{person}.txt"))
    sheet = write_rows(tmp_path / "people.csv", rows, "participant,group,file\n")
    options = {"sections": "rest=0-148,sitting=152-", "jobs": 1, "figures": False}
    primary = ["breaths a minute", "heart rate", "RMSSD", "low-frequency heart power"]
    run_study(sheet, out := tmp_path / "out", only=["pulse", "body"], primary=primary, **options)

    inferred = pd.concat(map(pd.read_csv, out.rglob("body/sections.csv"))).query(
        "breathing_inferred"
    )
    assert inferred.breaths_per_min.count() == 16
    measures = pd.read_csv(out / "measures.csv").dropna(subset="value")
    assert set(measures.participant[measures.measure.str.contains("breath")]) == {"P8", "P9"}
    assert set(pd.read_csv(out / "findings/findings.csv").measure) == set(primary[1:])
