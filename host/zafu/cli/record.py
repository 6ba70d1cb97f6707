"""``zafu record``."""

import dataclasses
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

from zafu.cli import load_options as given
from zafu.cli import source_options as sources
from zafu.cli.console import complain
from zafu.durations import seconds_with_units
from zafu.errors import MissingRateError, ZafuError
from zafu.folders import unused_folder

if TYPE_CHECKING:
    from zafu.recording.protocol import Protocol
    from zafu.sources.simulated.replay import Replay

_FLASH = "Flash (these override every section but the sphygmograms)"


def _duration_s(text: str) -> float:
    try:
        return seconds_with_units(text) or float(text)
    except ValueError as error:
        raise BadParameter(f"{text!r} is no duration. Write 90, 20min or 1h30min.") from error


def record(
    out: Annotated[
        Path | None,
        Option(help="A new or empty folder for the session (sessions/DATE-TIME-PARTICIPANT)."),
    ] = None,
    protocol: Annotated[
        str | None,
        Option(
            metavar="NAME_OR_FILE",
            help="alpha-vep, periodic-vep, vep-controlled, phase-vep, zazen, focused-attention,"
            " thought-probes, finger-movement, group-sitting, or a TOML file.",
        ),
    ] = None,
    duration: Annotated[
        float | None,
        Option(
            parser=_duration_s,
            metavar="TIME",
            help="Seconds, or such as 20min. With a protocol, the most to record.",
        ),
    ] = None,
    rate: Annotated[int | None, Option(help="250, 500, 1000 (default), 2000 or 4000.")] = None,
    gain: Annotated[int | None, Option(help="1, 2, 4, 6, 8, 12 or 24 (default).")] = None,
    participant: Annotated[str, Option(help="A code for the sitter; never a name.")] = "",
    bell: Annotated[
        bool, Option("--bell", help="Ring at the start, between sections and at the end.")
    ] = False,
    lsl: sources.Lsl = False,
    seed: Annotated[int | None, Option(min=0, help="For shams, cues and a simulation.")] = None,
    flash: Annotated[
        str | None, Option(help="off, periodic, alpha, theta or beta.", rich_help_panel=_FLASH)
    ] = None,
    detect_channel: Annotated[
        str | None, Option(help="Where to look for the rhythm (Fz).", rich_help_panel=_FLASH)
    ] = None,
    rule: Annotated[
        str | None,
        Option(
            help="When the rhythm counts as present. published asks only for its frequency, as the"
            " papers do; strict also asks that it held most of the last second's power; burst"
            " (default) asks that it leads, and is strong, at the flash itself.",
            rich_help_panel=_FLASH,
        ),
    ] = None,
    phase: Annotated[
        str | None,
        Option(
            help="peak, trough, rising, falling or DEGREES. Several take turns: peak,trough",
            rich_help_panel=_FLASH,
        ),
    ] = None,
    count: Annotated[
        int | None, Option(help="The most flashes in a section.", rich_help_panel=_FLASH)
    ] = None,
    sham: Annotated[
        float | None, Option(help="The fraction of trials with no light.", rich_help_panel=_FLASH)
    ] = None,
    width_us: Annotated[
        int | None, Option(help="The flash's width, 1 to 5000 (4000).", rich_help_panel=_FLASH)
    ] = None,
    screened: Annotated[
        bool,
        Option(
            "--screened",
            help="Confirm that the sitter was screened for photosensitivity. --simulate waives it.",
            rich_help_panel=_FLASH,
        ),
    ] = False,
    source: sources.Name = "kit",
    port: sources.Port = None,
    option: sources.Options = None,
    spi: sources.Spi = sources.PIEEG,
    simulate: sources.Simulate = False,
    fast: sources.Fast = False,
    replay: Annotated[
        Path | None,
        Option(help="Play a recording into the simulated kit.", rich_help_panel=sources.PANEL),
    ] = None,
    file_rate: given.FileRate = None,
    unit: given.Unit = None,
    channels: Annotated[
        str | None,
        Option(
            metavar="NAME,NAME",
            help="The electrode on each input, or a replayed file's columns. Except on the kit,"
            " Pulse is the pulse and - leaves one out.",
            rich_help_panel=sources.PANEL,
        ),
    ] = None,
    invert: given.Invert = False,
) -> None:
    """Record a sitting. Ctrl-C ends it early and keeps everything."""
    from shared_dsp.rules import RATES_HZ
    from zafu.cli.progress import record_with_progress
    from zafu.recording.recorder import require_permission
    from zafu.sessions.session import require_free
    from zafu.settings import require
    from zafu.sources.spi import wiring

    chosen = sources.chosen_source(
        source, port, simulate or bool(replay), spi, fast, options=option, channels=channels
    )
    if chosen.is_foreign:
        if rate or gain:
            raise ZafuError(
                f"{chosen.name} has its own rate and gain. Leave out --rate and --gain."
            )
        own = {**chosen.options, **_given(unit=unit)}
        chosen, unit, channels = dataclasses.replace(chosen, options=own), None, None
    if not (protocol or replay or duration is not None):
        raise ZafuError("Say what to record: --protocol NAME_OR_FILE, or --duration 20min.")
    out = out or unused_folder(Path("sessions"), f"{datetime.now():%Y-%m-%d-%H%M}-{participant}")
    require_free(out)
    if replay and rate and not file_rate and rate not in RATES_HZ:  # so it must be the file's
        file_rate, rate = rate, None
    rate = chosen.fixed_rate_hz if rate is None else rate
    plan = _base_protocol(protocol, _given(rate_hz=rate, gain=gain))
    if chosen.name == "spi":
        require(rate in wiring.RATES_HZ, "rate", rate, f"one of {wiring.RATES_HZ} on the header")
        plan = plan.without_sphygmograms()
    inputs: Any = None
    names = plan.channels
    if channels and not replay:
        names = chosen.channels
    if not replay and (file_rate or unit or invert):
        raise ZafuError("--file-rate, --unit and --invert describe the file of --replay.")
    if replay:
        options = _given(rate_hz=file_rate, unit=unit, channels=channels, invert=invert)
        played = _replay(replay, options, plan, detect_channel, rate)
        inputs, names = played.inputs, played.channels
        plan = plan if played.inputs.has_pulse else plan.without_sphygmograms()
        if (protocol or duration) and played.duration_s < (duration or plan.duration_s):
            complain(f"{replay.name} lasts {played.duration_s:.1f} s, so the session ends there.")
        plan = plan.cut_to(played.duration_s)
    if duration is not None:
        cut = plan.cut_to(duration)
        plan = plan if chosen.is_foreign else cut  # whether that has a pulse is not known yet
    flash = "alpha" if phase and not (flash or protocol) else flash
    flash_settings = {
        "flash": flash,
        "phase": phase,
        "detect_channel": detect_channel,
        "rule": rule,
    }
    changes = _given(**flash_settings, count=count, sham=sham, width_us=width_us)
    plan = plan.changed(changes, names)
    if phase and not plan.aims:
        raise ZafuError("--phase needs a rhythm to follow. Add --flash alpha or --flash theta.")
    require_permission(plan, chosen.name, screened=screened or chosen.simulate)

    if plan.probes and not chosen.can_flash:
        complain(
            "This source has no buttons, so no answer to a probe is stored. With zafu serve, the"
            " sitter answers on a phone's screen."
        )
    observers: list[Any] = []
    if bell or (plan.probes and not chosen.simulate):
        from zafu.live.sounds import Player

        observers.append(Player(bells=bell))
    if lsl:
        from zafu.live.lsl import LslOutlets

        observers.append(LslOutlets(plan, on_kit=not chosen.is_foreign))
    seed = 0 if seed is None and chosen.simulate else seed
    if plan.probes and chosen.simulate and not replay:
        from zafu.recording.rehearsal import answering_subject

        inputs = answering_subject(plan, seed or 0)
    with chosen.open(inputs, seed or 0) as kit:
        record_with_progress(
            kit,
            plan,
            out,
            screened=screened,
            participant=participant,
            seed=seed,
            replay=replay.name if replay else None,
            observers=observers,
            most_s=duration,
        )


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _base_protocol(name: str | None, changes: dict[str, Any]) -> "Protocol":
    from zafu.recording.protocol import MAX_DURATION_S, Protocol, Section, load_protocol

    plan = (
        load_protocol(name)
        if name
        else Protocol("single", (Section("all", float(MAX_DURATION_S)),))
    )
    return dataclasses.replace(plan, **changes)


def _replay(
    path: Path,
    options: dict[str, Any],
    plan: "Protocol",
    detect_channel: str | None,
    rate: int | None,
) -> "Replay":
    from zafu.files import load
    from zafu.sources.simulated.replay import replay

    needed = {detect_channel or section.detect_channel for section in plan.section}
    try:
        raw = load(path, **options)
    except MissingRateError:
        if rate is None:
            raise
        raw = load(path, rate_hz=rate, **options)
    return replay(raw, plan.rate_hz, plan.channels, needed)


COMMANDS = (record,)
