"""What ``--help`` shows beyond each option's own words."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

EXAMPLES = {
    "open": ["--out reports"],
    "data": ["arithmetic", "all --out zafu-data"],
    "demo": ["--out demo", "--study --out demo-study"],
    "flash": ["--save zafu.uf2", "--drive /media/pi/RPI-RP2"],
    "check": ["--simulate", "--source brainflow:cyton --port /dev/ttyUSB0"],
    "record": [
        "--protocol zazen --participant P07 --bell --out P07",
        "--protocol alpha-vep --screened --sham 0.25 --out P08",
        "--simulate --fast --protocol thought-probes --out trial",
        "--source lsl:actiCHamp --duration 10min --out P09",
    ],
    "serve": ["--simulate", "--data sessions --host 0.0.0.0", "--source brainflow:muse_2"],
    "hall": ["--simulate 6", "hall.toml --data sessions --host 0.0.0.0"],
    "recover": ["P07"],
    "verify": ["/media/backup/sessions"],
    "info": ["old-recording.edf", "sitting.csv --rate 250"],
    "view": ["P07"],
    "analyze": ["P07 --out report", "old.edf --sections rest=0-60,sitting=1min-10min --out report"],
    "study": ["people.csv --out study"],
    "compare": ["table.csv --by group --out comparison"],
    "export": ["P07 --bids dataset --shift-days 400"],
}


def examples(command: str) -> str:
    """Return the lines that end a command's help."""
    lines = [f"  zafu {command} {line}" for line in EXAMPLES.get(command, ())]
    return "\n".join(["Examples:", *lines]) if lines else ""


def _plain_flags(parameters: list[Any]) -> list[Any]:
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""  # or Typer shows <bool>, as if it took a value
    return parameters


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain_flags(super().get_params(ctx))


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _plain_flags(super().get_params(ctx))
