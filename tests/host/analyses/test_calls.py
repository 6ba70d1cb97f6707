"""One call a method: ``zafu.NAME(source, **settings)``."""

import inspect
import pydoc
import subprocess
import sys

import mne
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import zafu
from tests.host.recording.sessions import one_section, record
from zafu.analyses.registry import METHODS, method
from zafu.simulator.subject import synthetic_subject

SUITED = [name for name in METHODS if name != "probes"]  # which needs a protocol of its own
MEASURING = """
import pathlib, sys, zafu
recording = zafu.Recording(sys.argv[1])
for name in sys.argv[2:]:
    result = getattr(zafu, name)(recording)
    repr(result), result._repr_html_()
print("matplotlib.figure" in sys.modules, list(pathlib.Path().iterdir()))
"""


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calls") / "session"
    record(
        folder,
        synthetic_subject(),
        one_section(110, 500, flash="alpha", detect_channel="Oz", phase="peak", sham=0.4),
    )
    return folder


@pytest.fixture(scope="module")
def report(session):
    out = session.with_name("report")
    return out, zafu.analyze(session, out, figures=False)["analyses"]


@pytest.mark.parametrize("name", SUITED)
def test_a_call_gives_the_tables_and_words_of_the_report_and_draws(session, report, name):
    result, (out, entries) = getattr(zafu, name)(session), report
    name = method(name).folder
    assert (result.summary, result.notes) == (entries[name]["summary"], entries[name]["notes"])
    assert [f"{name}/{table}.csv" for table in result.tables] == entries[name]["tables"]
    for table, rows in result.tables.items():
        saved = pd.read_csv(out / name / f"{table}.csv")
        assert list(saved) == list(rows)
        for column in rows.select_dtypes("number"):
            np.testing.assert_allclose(saved[column], rows[column], rtol=1e-6)
    figures = result.plot()
    assert isinstance(figures[0], Figure)
    assert all(figure.get_label() for figure in figures)


def test_measuring_writes_nothing_and_imports_no_figure(session, tmp_path):
    command = [sys.executable, "-c", MEASURING, session, *SUITED]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == ["False", "[]"]


def test_a_path_a_raw_and_a_recording_agree_and_the_raw_is_left_alone(session):
    raw = zafu.load(session).load_data(verbose="error")
    before = raw.get_data()
    tables = [zafu.vep(source).peaks for source in (str(session), raw, zafu.Recording(session))]
    pd.testing.assert_frame_equal(tables[0], tables[1])
    pd.testing.assert_frame_equal(tables[0], tables[2])
    assert np.array_equal(raw.get_data(), before)


def test_settings_are_keywords_that_show_in_help():
    assert inspect.signature(zafu.vep).parameters["windows"].default == "papers"
    assert "0 keeps every trial" in pydoc.render_doc(zafu.vep)
    assert set(SUITED) <= set(dir(zafu))


@pytest.mark.parametrize(
    ("settings", "cure"),
    [({"window": 2}, "Did you mean window_s"), ({"sections": "a=0-9"}, "zafu.Recording")],
)
def test_a_wrong_keyword_gets_its_cure(session, settings, cure):
    with pytest.raises(zafu.ZafuError, match=cure):
        zafu.spectra(session, **settings)


def test_an_array_is_refused_with_what_is_taken():
    with pytest.raises(zafu.ZafuError, match="MNE Raw"):
        zafu.spectra(np.zeros((2, 1000)))


def test_the_notebook_views_keep_names_as_text():
    noise = np.random.default_rng(0).normal(0, 1e-5, (1, 4000))
    raw = mne.io.RawArray(noise, mne.create_info(["<b>$x_{$"], 200, "eeg"), verbose="error")
    result = zafu.slow_alpha(raw)
    assert "&lt;b&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
    assert "<img" in result.plot()._repr_html_()


@pytest.mark.parametrize("options", [{}, {"invert": True}])
def test_a_loaded_raw_prints_copies_crops_saves_and_shows(session, tmp_path, options):
    raw = zafu.load(session, **options)
    assert "RawBDF" in repr(raw)
    assert "Oz" in str(raw.info)
    assert "<table" in raw._repr_html_()
    part = raw.copy().crop(10, 20)
    part.save(tmp_path / "part_raw.fif", verbose="error")
    saved = mne.io.read_raw_fif(tmp_path / "part_raw.fif", verbose="error")
    np.testing.assert_allclose(saved.get_data("eeg"), raw.get_data("eeg", 5000, 10001), rtol=1e-6)
    assert zafu.Recording(part).simulated
