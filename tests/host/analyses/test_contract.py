"""Every method meets ``analyses/contract.py``, and its docstring tells the truth."""

import dataclasses
import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import zafu
from tests.host.analyses.probes.test_measure import sitting as probed_sitting
from tests.host.recording.sessions import record
from tests.test_docs import DOCS, ROOT, blocks
from tests.test_released import listed
from zafu.analyses import registry
from zafu.recording.protocol import Protocol, Section
from zafu.simulator.subject import Traits, synthetic_subject

NAMES = [*registry.METHODS, registry.CLEANING]
each_method = pytest.mark.parametrize("name", NAMES)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds the recordings that the docstrings' examples name."""
    folder = tmp_path_factory.mktemp("contract")
    plan = {"flash": "alpha", "detect_channel": "Oz", "phase": "peak", "sham": 0.4}
    protocol = Protocol("two", (Section("I", 40, **plan), Section("II", 40, **plan)), rate_hz=250)
    record(folder / "sitting", synthetic_subject(0, Traits(presses_s=(20, 60))), protocol)
    wandering = np.arange(9) % 3 == 1
    probed = probed_sitting(wandering, np.where(wandering, 10, 20))
    probed.save(folder / "probed_raw.fif", verbose="error")
    np.savetxt(folder / "belt.csv", np.sin(np.arange(1500) / 16), header="rate 25 Hz\nResp")
    return folder


def documented_tables(name):
    entries = re.findall(r"``(\w+)``\n[^`]*?Columns:([\w,\s]+)\.", getattr(zafu, name).__doc__)
    return {table: re.findall(r"\w+", columns) for table, columns in entries}


def test_every_folder_of_analyses_is_registered_and_exported():
    folders = Path(registry.__file__).parent.glob("*/measure.py")
    assert sorted(file.parent.name for file in folders) == sorted(NAMES)
    assert set(NAMES) <= set(zafu.__all__)


def test_no_two_methods_share_a_topic_or_a_core_measure():
    for kind in ("topics", "core_measures"):
        names = [each.name for name in NAMES for each in getattr(registry.method(name), kind)]
        assert len(names) == len(set(names))


@each_method
def test_the_name_is_spelt_one_way_and_go_to_source_reaches_the_method(name):
    call = getattr(zafu, name)
    assert (registry.method(name).name, call.__name__) == (name, name)
    assert Path(call.__code__.co_filename).parts[-2:] == (name, "method.py")


@each_method
def test_the_keywords_are_the_settings_and_each_is_described_with_its_type(name):
    call, settings = getattr(zafu, name), registry.method(name).settings
    parameters = inspect.signature(call).parameters.values()
    keywords = {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}
    assert settings.__dataclass_params__.frozen
    assert keywords == vars(settings())
    for keyword in keywords:
        assert re.search(rf"^{keyword} : \S.*\n +\S", inspect.getdoc(call), re.MULTILINE), keyword
        assert f"{keyword}={keyword}" in inspect.getsource(call)


@each_method
def test_the_words_and_references_are_there(name):
    method, text = registry.method(name), " ".join(getattr(zafu, name).__doc__.split())
    assert method.title
    assert method.meaning.endswith(".")
    assert method.methods_sentence.format(**dataclasses.asdict(method.settings())).endswith(".")
    assert "References ---" in text
    assert all(citation.reference in text for citation in method.citations)
    cited = re.findall(r"[A-Z]\w+(?: et al\.| and \w+)? (?:19|20)\d\d", method.methods_sentence)
    assert set(cited) <= {citation.key for citation in method.citations}


@each_method
def test_every_table_is_documented_and_every_column_has_a_heading(name):
    method, tables = registry.method(name), documented_tables(name)
    assert set(tables) == set(method.tables)
    assert {column for columns in tables.values() for column in columns} <= set(method.headings)
    assert set(method.tables_by_channel) <= set(tables)
    assert {core.topic for core in method.core_measures} <= {topic.name for topic in method.topics}
    for path, columns in listed("columns.txt").items():
        if Path(path).parent.name == method.folder:
            assert set(columns) <= set(tables[Path(path).stem]), f"{path} was released"


@each_method
def test_the_example_runs_and_the_result_is_what_was_declared(name, folder, monkeypatch):
    method, results = registry.method(name), []
    call = type(method).call

    def watched(self, *arguments, **keywords):
        results.append(call(self, *arguments, **keywords))
        return results[-1]

    monkeypatch.setattr(type(method), "call", watched)
    monkeypatch.chdir(folder)
    examples = doctest.DocTestParser().get_examples(getattr(zafu, name).__doc__)
    exec("".join(example.source for example in examples), {})
    result, tables = results[0], documented_tables(name)
    assert result.summary.endswith(".")
    assert result.of_eeg == method.reads_eeg
    assert {table: list(rows) for table, rows in result.tables.items()}.items() <= tables.items()
    assert {track.core for track in result.tracks} <= {None, *method.core_measures}
    assert next(result.pictures()).caption
    for topic in method.topics:
        try:
            assert {"section", "measure", "value"} <= set(topic.read(result.tables)), topic.name
        except KeyError as error:  # only a table that this recording does not give may be missing
            if error.args[0] not in set(method.tables) - set(result.tables):
                raise


def test_the_manual_s_example_meets_the_contract_and_reaches_a_study(folder, tmp_path):
    package = shutil.copytree(ROOT / "host/zafu", tmp_path / "host/zafu")
    (package / "analyses" / "amplitude").mkdir()
    page = DOCS / "adding-a-method.md"
    for block in blocks(page, "py"):
        path, _, source = block.removeprefix("# ").partition("\n")
        (tmp_path / path).write_text(source, encoding="utf-8")
    listing, stub = package / "analyses" / "registry.py", package / "__init__.pyi"
    listing.write_text(listing.read_text().replace("METHODS = (", 'METHODS = ("amplitude",'))
    stub.write_text(stub.read_text() + re.search("`(from .analyses.*?)`", page.read_text())[1])
    (tmp_path / "s.csv").write_text(f"participant,group,file\nP,zen,{folder / 'sitting'}\n")
    paths = os.pathsep.join([str(package.parent), os.environ.get("PYTHONPATH", "")])
    for arguments in (
        ["pytest", __file__, "-k", "amplitude or every_folder", "-p", "no:cacheprovider"],
        [
            "zafu",
            "study",
            tmp_path / "s.csv",
            "--only",
            "amplitude",
            "--out",
            tmp_path,
            "--no-figures",
        ],
    ):
        command = [sys.executable, "-m", *arguments]
        done = subprocess.run(command, env=os.environ | {"PYTHONPATH": paths}, capture_output=True)
        assert done.returncode == 0, done.stdout + done.stderr
    assert "amplitude (µV)" in (tmp_path / "measures.csv").read_text(encoding="utf-8")
