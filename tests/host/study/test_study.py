import os
import shutil
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import pandas as pd
import pytest
from distributed import LocalCluster

import zafu
from tests.host.files.signals import noise_uv, write_rows
from tests.host.recording.sessions import record
from tools import real_data
from zafu.numerics.threads import one_by_one
from zafu.recording.protocol import Protocol, Section
from zafu.simulator.subject import Traits, synthetic_subject
from zafu.study.batch import Job, run_jobs
from zafu.study.run import run_study

QUICK = {"only": ["slow-alpha"], "figures": False}


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    """Two groups of two. The second group's response doubles in section II."""
    folder = tmp_path_factory.mktemp("people")
    sections = tuple(Section(name, 45, flash="periodic") for name in ("I", "II"))
    lines = ["Participant;GROUP;File"]
    for seed in range(4):
        traits = Traits(
            alpha_uv=15,
            vep_gains=((45.0, 1.0 + seed // 2),),
            heart_bpm=60 + 5 * seed,
            presses_s=(30, 60),
        )
        protocol = Protocol("test", sections, rate_hz=250)
        record(folder / "data" / str(seed), synthetic_subject(seed, traits), protocol)
        lines.append(f"00{seed};{['=rest', 'zen'][seed // 2]};data\\{seed}")
    (folder / "sheet.csv").write_text("\n".join([*lines, "009;zen;absent.edf"]), "utf-16")
    return folder / "sheet.csv"


def test_a_planted_difference_is_found_and_a_bad_file_stops_nothing(sheet, tmp_path):
    only = ["vep", "pulse", "alpha-maps", "fourier-ica"]
    rows = run_study(sheet, tmp_path, only=only, jobs=1, figures=False, save_figures="svg")
    assert list(rows.status) == ["analysed"] * 4 + ["failed"]
    assert list(rows.participant[:2]) == ["000", "001"]
    tests = pd.read_csv(tmp_path / "tests.csv")
    (found,) = tests.query("measure == 'Cz N2-P2 ratio' and by == 'group'").itertuples()
    assert (found.first, found.section) == ("'=rest", "II/I")
    assert (found.mean_first, found.mean_second) == pytest.approx((1, 2), rel=0.15)
    means = pd.read_csv(tmp_path / "means.csv").query("measure == 'heart rate (bpm)'")
    assert list(means["mean"]) == pytest.approx([62.5, 62.5, 72.5, 72.5], abs=0.5)
    topics = set(pd.read_csv(tmp_path / "measures.csv").topic)
    assert topics >= {"vep-latency-ratios", "pulse", "variability", "fourier-ica", "presses"}
    assert pd.read_csv(tmp_path / "correlations/correlations.csv").n.max() == 4
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "absent.edf does not exist" in page
    assert page.index("are simulated") < page.index("<h1>")
    assert list(tmp_path.glob("figures/*.svg"))
    wide = pd.read_csv(tmp_path / "measures-wide.csv", dtype={"participant": str})
    columns = pd.read_csv(tmp_path / "measures-wide-columns.csv")
    assert list(wide.participant) == ["000", "001", "002", "003"]
    assert all(name.isidentifier() and len(name) <= 64 for name in wide)  # as SPSS needs
    (rate,) = columns.query("measure == 'heart rate' and section == 'I'").column
    assert list(wide[rate]) == pytest.approx([60, 65, 70, 75], abs=0.5)


def test_a_study_resumes_from_its_cache_and_dask_gives_the_same(sheet, tmp_path):
    local = tmp_path / "local"
    first = run_study(sheet, local, jobs=1, **QUICK)
    expected = (local / "tests.csv").read_text()
    shutil.move(first.folder.iloc[1], local / "recordings" / "partial-interrupted")
    again = run_study(sheet, local, jobs=1, **QUICK)
    assert list(again.status[:4]) == ["cached", "analysed", "cached", "cached"]
    changed = {"slow-alpha": {"shortest_s": 0.5}}
    other = run_study(sheet, local, jobs=1, parameters=changed, **QUICK)
    assert set(other.status[:4]) == {"analysed"}
    with (
        warnings.catch_warnings(action="ignore"),
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
    ):
        run_study(sheet, tmp_path / "dask", scheduler=cluster.scheduler_address, **QUICK)
    assert (tmp_path / "dask" / "tests.csv").read_text() == expected


def test_a_dask_worker_computes_on_one_thread(tmp_path, monkeypatch):
    def count_threads(*_, **__):
        used = set(one_by_one(lambda _: threading.get_ident(), range(8)))
        raise zafu.ZafuError(f"{len(used - {threading.get_ident()})} other threads")

    monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", 4)
    monkeypatch.setattr("zafu.study.batch.analyze", count_threads)
    write_rows(tmp_path / "a.csv", noise_uv(2, 10).T)
    job = Job(tmp_path / "a.csv", tmp_path, None, {}, {"rate_hz": 250})
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        warnings.catch_warnings(action="ignore"),
        LocalCluster(n_workers=1, processes=False, protocol="tcp://", **options) as cluster,
    ):
        (outcome,) = run_jobs([job], 1, cluster.scheduler_address)
    assert outcome.reason == "0 other threads"


def test_real_alpha_is_commoner_with_closed_eyes(data, tmp_path, zafu_command):
    lines = [
        f"{person},all,{eyes},{data / 'eegmmidb' / person}{run}.edf"
        for person in real_data.PEOPLE
        for eyes, run in (("open", "R01"), ("closed", "R02"))
    ]
    (tmp_path / "eyes.csv").write_text("\n".join(["participant,group,condition,file", *lines]))
    options = "--only rhythms --no-figures --jobs 2".split()
    zafu_command("study", tmp_path / "eyes.csv", "--out", tmp_path, *options)
    (found,) = pd.read_csv(tmp_path / "tests.csv").query("measure == 'alpha (%)'").itertuples()
    assert (found.test, found.first, found.n_first) == ("paired", "open", 5)
    assert found.difference < 0
    assert found.p < 0.05


def test_each_row_may_say_what_its_file_does_not(tmp_path):
    write_rows(tmp_path / "a.csv", noise_uv(2, 10).T)
    (tmp_path / "parts.csv").write_text("name,start,end\nsit,0,8\n")
    (tmp_path / "sheet.csv").write_text(
        "participant;group;file;File rate;file_sections;File channels\n"
        "1;a;a.csv;250 Hz;parts.csv;Fz,Oz\n2;a;a.csv;125;rest=0-15;\n3;a;a.csv;;;\n"
    )
    rows = run_study(tmp_path / "sheet.csv", tmp_path, jobs=1, channels="O1,O2", **QUICK)
    found = [pd.read_csv(folder / "slow-alpha/shares.csv").iloc[0] for folder in rows.folder[:2]]
    assert [(row.section, row.channel) for row in found] == [("sit", "Fz"), ("rest", "O1")]
    assert "--rate" in rows.reason.iloc[2]


class Fatal:
    def __reduce__(self):
        return os._exit, (1,)


def test_a_job_that_kills_its_process_does_not_stop_the_others(tmp_path):
    jobs = [Job(tmp_path / "a.edf", tmp_path, None, {"x": x}, {}) for x in (Fatal(), 0)]
    died, absent = run_jobs(jobs, 2, None)
    assert ("died" in died.reason, "does not exist" in absent.reason) == (True, True)


def test_single_figures_can_be_skipped_and_are_drawn_once_they_are_wanted(sheet, tmp_path):
    (tmp_path / "one.csv").write_text(f"participant,group,file\nP,zen,{sheet.parent}/data/0\n")
    seen = []
    for figures in (False, True, False):
        rows = run_study(tmp_path / "one.csv", tmp_path, jobs=1, figures=figures, only=["body"])
        page = (rows.folder.iloc[0] / "report.html").read_text(encoding="utf-8")
        seen.append((rows.status.iloc[0], "<img" in page))
    assert seen == [("analysed", False), ("analysed", True), ("cached", True)]


def test_a_result_is_not_taken_from_the_cache_once_the_code_has_changed(sheet, tmp_path):
    (tmp_path / "one.csv").write_text(f"participant,group,file\nP,zen,{sheet.parent}/data/0\n")
    copy = shutil.copytree(Path(zafu.__file__).parent, tmp_path / "code" / "zafu")
    command = [sys.executable, "-m", "zafu", "study", "one.csv", "--out", "out"]
    command += ["--only", "body", "--no-figures"]
    environment = os.environ | {"PYTHONPATH": str(copy.parent)}

    def said():
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True).stderr

    assert b"analysed" in said()
    assert b"cached" in said()
    with (copy / "analyses" / "body" / "__init__.py").open("a") as source:
        source.write("_LEAST_SHARE = 0.9\n")
    assert b"analysed" in said()
    (other,) = run_jobs([Job(sheet, tmp_path, None, {}, {}, code="another")], 1, None)
    assert "another Zafu" in other.reason


def test_arithmetic_lowers_alpha_and_speeds_the_heart_of_real_people(data, tmp_path):
    sheet = data / "arithmetic" / "people.csv"
    run_study(sheet, tmp_path, only=["spectra", "pulse"], jobs=1, figures=False)
    found = pd.read_csv(tmp_path / "findings" / "findings.csv").set_index("measure")
    assert set(found.question) == {"change"}
    assert found.estimate["posterior alpha power"] == pytest.approx(-2.6, abs=0.3)  # by SciPy
    assert found.estimate["heart rate"] > 0
    assert found.confounds.isna().all()
    clusters = pd.read_csv(tmp_path / "maps" / "clusters.csv").query("p_study < 0.05")
    assert "Pz" in clusters.query("question == 'change' and measure == 'alpha'").channels.iloc[0]
