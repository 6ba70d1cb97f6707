"""The reference pages, as Markdown, from the commands' options and the calls' docstrings."""

import html
import inspect
import re
import textwrap
from typing import Any

import typer.main

import zafu
from zafu import cli
from zafu.cli.help import EXAMPLES
from zafu.study.bids import export_bids
from zafu.study.run import run_study
from zafu.study.tables import compare_table

_OTHER_CALLS = (run_study, compare_table, export_bids)


def commands() -> str:
    """Return the page of every command with its options."""
    parts = ["# Commands", "`zafu COMMAND --help` says the same."]
    group: Any = typer.main.get_command(cli.app)
    for name, command in group.commands.items():
        examples = "\n".join(f"zafu {name} {line}" for line in EXAMPLES[name])
        rows = ["| Give | Meaning | Default |", "|---|---|---|", *map(_row, command.params)]
        parts += [f"## zafu {name}", command.help, f"```sh\n{examples}\n```", "\n".join(rows)]
    return "\n\n".join(parts)


def _row(parameter: Any) -> str:
    is_option = parameter.param_type_name == "option"
    given = ", ".join(parameter.opts) if is_option else parameter.metavar or parameter.name.upper()
    if is_option and parameter.metavar and not parameter.is_flag:
        given += f" {parameter.metavar}"
    unset = parameter.required or parameter.default is None or parameter.default is False
    default = "" if unset else parameter.default
    cells = (f"<code>{_as_text(given)}</code>", _as_text(parameter.help), _as_text(default))
    return f"| {' | '.join(cells)} |"


def _as_text(value: object) -> str:
    return html.escape(str(value)).replace("|", "&#124;")


def calls() -> str:
    """Return the page of every public call and class."""
    names = [name for name in vars(zafu)["__all__"] if name[0] != "_"]
    public = {f"zafu.{name}": getattr(zafu, name) for name in names}
    public |= {f"{call.__module__}.{call.__name__}": call for call in _OTHER_CALLS}
    parts = ["# Python calls", "[Zafu from Python](../python.md) shows how they fit together."]
    for name, call in public.items():
        parts += [f"## {name}", _signature(name, call), _markdown(inspect.getdoc(call) or "")]
    return "\n\n".join(parts)


def _signature(name: str, call: Any) -> str:
    if inspect.isclass(call) and call is not zafu.Recording:  # the user makes no other
        return ""
    signature = inspect.signature(call)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    text = name + str(signature.replace(parameters=bare, return_annotation=signature.empty))
    text = re.sub(r"<function .*? at 0x\w+>", "...", text)
    return f"```python\n{textwrap.fill(text, 80, subsequent_indent='    ')}\n```"


def _markdown(docstring: str) -> str:
    """Turn a NumPy docstring's sections into headings, and its entries into definition lists."""
    summary, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    parts = [summary]
    for heading, text in zip(sections[::2], sections[1::2], strict=True):
        body = f"```pycon\n{text.strip()}\n```" if heading == "Examples" else _definitions(text)
        parts += [f"### {heading}", body]
    return "\n\n".join(parts)


def _definitions(text: str) -> str:
    """A line with indented lines under it is a term, with its definition."""

    def defined(entry: re.Match[str]) -> str:
        definition = textwrap.indent(_definitions(textwrap.dedent(entry[2])).strip(), "    ")
        return f"\n`{entry[1].strip('`')}`\n:{definition[1:]}\n\n"

    return re.sub(r"^(\S.*)\n((?:    .*\n|\n(?=    ))+)", defined, text + "\n", flags=re.MULTILINE)
