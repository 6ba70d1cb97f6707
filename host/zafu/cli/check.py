"""``zafu check``."""

import dataclasses
import json
from pathlib import Path
from typing import Annotated

from typer import Option

from zafu.cli import source_options as sources
from zafu.errors import ZafuError


def check(
    data: Annotated[Path, Option(help="Where sessions will be stored.")] = Path(),
    lead_off_na: Annotated[int, Option(help="The test current: 6 or 24 nA.")] = 24,
    series_kohm: sources.SeriesKohm = None,
    clock_is_right: Annotated[
        bool, Option("--clock-is-right", help="Vouch for the time, until the next boot.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print the findings as JSON.")] = False,
    source: sources.Name = "kit",
    port: sources.Port = None,
    option: sources.Options = None,
    channels: sources.Channels = None,
    spi: sources.Spi = sources.PIEEG,
    simulate: sources.Simulate = False,
    fast: sources.Fast = False,
    calibrate: Annotated[
        bool, Option("--calibrate", help="With all leads joined, store this kit's own readings.")
    ] = False,
) -> None:
    """Test the amplifier, the electrodes, the pulse sensor, the disk and the clock."""
    from zafu.live.check import Finding, check_computer, check_kit, require_safe_current
    from zafu.live.check import calibrate as calibrate_kit
    from zafu.live.check_others import check_amplifier
    from zafu.recording.computer import vouch_for_clock
    from zafu.sessions.session import MONTAGE

    require_safe_current(lead_off_na)
    if clock_is_right:
        vouch_for_clock()
    chosen = sources.chosen_source(
        source, port, simulate, spi, fast, options=option, channels=channels
    )
    sources.require_kit_names(chosen)
    if calibrate:
        if chosen.is_foreign or chosen.simulate:
            raise ZafuError("--calibrate needs a real kit. Leave out --source and --simulate.")
        with chosen.open() as kit:
            print(f"Stored this kit's calibration in {calibrate_kit(kit, lead_off_na)}")
        return
    names = chosen.channels or MONTAGE
    findings: list[Finding] = []

    def show(finding: Finding) -> None:
        findings.append(finding)
        if not as_json:
            verdict, cure = ("FAULT", f". {finding.cure}") if finding.cure else ("ok", "")
            verdict = "WARN" if finding.warning else verdict if finding.tested else "n/a"
            print(f"{verdict:<6}{finding.name:<12} {finding.text}{cure}", flush=True)

    for finding in check_computer(data):
        show(finding)
    try:
        with chosen.open() as kit:
            series_ohm = None if series_kohm is None else 1e3 * series_kohm
            for finding in (
                check_amplifier(kit)
                if chosen.is_foreign
                else check_kit(kit, channels=names, current_na=lead_off_na, series_ohm=series_ohm)
            ):
                show(finding)
    finally:
        if as_json:
            print(json.dumps([dataclasses.asdict(finding) for finding in findings], indent=2))
    if faults := [finding.name for finding in findings if finding.cure and not finding.warning]:
        raise ZafuError(f"Put these right, and check again: {', '.join(faults)}.")


COMMANDS = (check,)
