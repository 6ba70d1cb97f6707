import re
from pathlib import Path

from zafu.hall.seating import read_seating
from zafu.recording.protocol import load_protocol

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for page in (DOCS / "python.md", *sorted(DOCS.glob("methods/*.md"))):
        for block in blocks(page, "python"):
            exec(compile(block, page.name, "exec"), names)
    assert names["evoked"].nave >= 85  # a flash every 1.024 s, for 90 s
    assert (tmp_path / "report" / "report.html").is_file()


def test_the_example_protocol_loads(tmp_path):
    (tmp_path / "p.toml").write_text(blocks(DOCS / "recording.md", "toml")[0])
    assert load_protocol(tmp_path / "p.toml").duration_s == 1320


def test_the_example_form_and_the_example_hall_load(tmp_path):
    for page in ("forms", "seats"):
        (tmp_path / page).write_text(blocks(DOCS / f"{page}.md", "toml")[0])
    assert [q.name for q in load_protocol(tmp_path / "forms").question] == ["settled", "years"]
    assert [seat.name for seat in read_seating(tmp_path / "seats").seat] == ["1", "2"]


def test_every_link_leads_to_a_file_and_the_readme_leads_to_every_page():
    def targets(page):
        links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
        return {(page.parent / link).resolve() for link in links}

    pages = set(DOCS.resolve().rglob("*.md"))
    assert not [t for page in (ROOT / "README.md", *pages) for t in targets(page) if not t.exists()]
    assert pages <= targets(ROOT / "README.md")
