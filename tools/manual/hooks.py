"""MkDocs' hooks. The site mirrors the repository, so that a link works the same in both."""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

from tools.manual import reference

ROOT = Path(__file__).parents[2]
_PUBLISHED = (
    "README.md",
    "CONTRIBUTING.md",
    "CITATION.cff",
    "docs/**/*",
    "hardware/generated/**/*",
)
_GENERATED = {
    "Commands": ("docs/reference/commands.md", reference.commands),
    "Python calls": ("docs/reference/calls.md", reference.calls),
}


def on_config(config: Any) -> None:
    """Take the navigation from the README's table of pages."""
    table = (ROOT / "README.md").read_text(encoding="utf-8").partition("## Manual")[2]
    config.nav = [{"Zafu": "README.md"}]
    for task, cell in re.findall(r"^\| (.+?) \| (.*\]\(.*) \|$", table, re.MULTILINE):
        links = re.findall(r"\[(.+?)\]\((.+?)\)", cell)
        config.nav.append({task: [{text[0].upper() + text[1:]: page} for text, page in links]})
    config.nav.append({"Reference": [{title: page} for title, (page, _) in _GENERATED.items()]})


def on_files(files: Files, config: Any) -> Files:
    """Publish the pages, what they link to, and the reference, beside the theme's own files."""
    published = [file for file in files if file.src_dir != config.docs_dir]
    for path in sorted(path for pattern in _PUBLISHED for path in ROOT.glob(pattern)):
        if path.is_file():
            name = path.relative_to(ROOT).as_posix()
            published.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls))
    published += [
        File.generated(config, page, content=text()) for page, text in _GENERATED.values()
    ]
    return Files(published)
