"""What a release offered still works. ``fixtures/released`` lists it, and only ever grows."""

import functools
import importlib
import inspect
import pickle
from pathlib import Path
from unittest import mock

import pytest
import typer.main

from zafu import cli
from zafu.live.web import create_app

RELEASED = Path(__file__).with_name("fixtures") / "released"


def listed(name):
    lines = (RELEASED / name).read_text(encoding="utf-8").splitlines()
    return {line.split()[0]: line.split()[1:] for line in lines}


def member(owner, name):
    fields = getattr(owner, "__dataclass_fields__", {})
    if name in fields or (inspect.isclass(owner) and name in inspect.get_annotations(owner)):
        return None
    return getattr(owner, name)


@pytest.mark.parametrize(
    ("module", "entries"), listed("names.txt").items(), ids=listed("names.txt")
)
def test_every_name_imports_from_its_old_path_and_takes_its_old_arguments(module, entries):
    for entry in entries:
        path, _, arguments = entry.rstrip(")").partition("(")
        found = functools.reduce(member, path.split("."), importlib.import_module(module))
        if arguments:
            now = [name for name in inspect.signature(found).parameters if name != "self"]
            positional, _, keywords = (part.split(",") for part in arguments.partition("*"))
            positional = list(filter(None, positional))
            assert now[: len(positional)] == positional, entry
            assert set(filter(None, keywords)) <= set(now), entry


def test_an_old_path_is_the_same_module_however_it_is_reached():
    import zafu.analyses.windows

    from zafu.analyses import montage
    from zafu.numerics import montage as moved
    from zafu.signals.quality import Preprocessing

    assert montage is moved
    assert zafu.analyses.windows is zafu.numerics.windows
    assert pickle.loads(b"czafu.files.quality\nPreprocessing\n.") is Preprocessing


@pytest.mark.parametrize(("command", "flags"), listed("flags.txt").items(), ids=listed("flags.txt"))
def test_every_command_keeps_its_flags(command, flags):
    parameters = typer.main.get_command(cli.app).commands[command].params
    assert set(flags) <= {flag for p in parameters for flag in (*p.opts, *p.secondary_opts)}


def test_the_hall_page_keeps_its_routes():
    rules = create_app(mock.Mock()).url_map.iter_rules()
    served = {(rule.rule, method) for rule in rules for method in rule.methods}
    assert {(path, how) for path, hows in listed("routes.txt").items() for how in hows} <= served
