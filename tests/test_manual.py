import functools
import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
from typer.testing import CliRunner

import zafu
from tests.test_docs import DOCS, ROOT, blocks
from tools.loopback import published
from zafu import cli, report


def test_the_tutorial_s_commands_run_on_two_of_its_people(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(report, "analyze", functools.partial(report.analyze, figures=False))
    text = "".join(blocks(DOCS / "tutorial.md", "sh")).replace("\\\n", "")
    fetching, *commands = (shlex.split(line)[1:] for line in text.splitlines())
    with published((data / "arithmetic/people.csv").parents[1]) as address:
        assert CliRunner().invoke(cli.app, [*fetching, "--mirror", address]).exit_code == 0
    sheet = Path("zafu-data/arithmetic/people.csv")
    sheet.write_text("\n".join(sheet.read_text().splitlines()[:5]))
    for command in commands:
        in_this_process = ["--jobs", "1"] if command[0] == "study" else []
        CliRunner().invoke(cli.app, command + in_this_process, catch_exceptions=False)
    changes = pd.read_csv("one-person/changes/changes.csv").set_index("measure")
    assert changes.loc["heart rate", "change"] > 0
    assert list(pd.read_csv("study/recordings.csv")["status"]) == ["analysed"] * 4
    tests = pd.read_csv("study/tests.csv")
    assert tests.query("tier == 'primary'")["measure"].str.startswith("posterior alpha").all()
    assert "primary" in set(tests["tier"])


def built(root):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict"]
    return subprocess.run(command, cwd=root, capture_output=True, text=True, timeout=300)


def test_the_site_can_be_searched_for_every_call_and_command_and_names_only_broken_links(tmp_path):
    for name in ("docs", "hardware/generated", "tools/manual"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("README.md", "CONTRIBUTING.md", "CITATION.cff", "mkdocs.yml"):
        shutil.copy(ROOT / name, tmp_path)
    with (tmp_path / "docs/glossary.md").open("a") as page:
        page.write("\n[a](nowhere.md) [b](quality.md#nothing)\n")
    done = built(tmp_path)
    warnings = [line for line in done.stderr.splitlines() if line.startswith("WARNING")]
    assert done.returncode
    assert len(warnings) == 2, warnings
    assert "nowhere.md" in warnings[0]
    assert "#nothing" in warnings[1]

    index = json.loads((tmp_path / "build/site/search/search_index.json").read_text("utf-8"))
    titles = {entry["title"] for entry in index["docs"]}
    assert {f"zafu.{name}" for name in zafu.__all__ if name[0] != "_"} <= titles
    assert {f"zafu {each.callback.__name__}" for each in cli.app.registered_commands} <= titles


def test_the_citation_and_the_upgrade_steps_reach_this_version():
    assert f"\nversion: {zafu.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f" to {zafu.__version__}\n" in (DOCS / "upgrading.md").read_text("utf-8")
