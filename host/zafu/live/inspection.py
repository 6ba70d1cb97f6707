"""The self-test and the live impedances, as the hall page follows them."""

import dataclasses
import time
from collections.abc import Callable, Iterator
from typing import Any

from zafu.errors import one_line
from zafu.live.check import Finding, check_electrodes, check_kit
from zafu.live.check_others import check_amplifier
from zafu.sessions.session import MONTAGE
from zafu.sources.choice import Source


class Inspection:
    """One self-test or, if ``live``, rounds of impedances for as long as they are wanted."""

    def __init__(self, source: Source, *, live: bool, series_ohm: float | None = None) -> None:
        self.running = True
        self._source = source
        self._live = live
        self._series_ohm = series_ohm
        self._findings: dict[tuple[str, bool], Finding] = {}
        self._whole = False
        self._found_s = time.monotonic()

    def state(self) -> dict[str, Any]:
        """Return the findings so far. A self-test that was broken off is not ``whole``."""
        findings = [dataclasses.asdict(finding) for finding in self._findings.copy().values()]
        how = {"running": self.running, "live": self._live, "whole": self._whole}
        return how | {"findings": findings}

    def facts(self) -> dict[str, Any]:
        """Return the findings, and their age, for the session that follows."""
        age_s, found = round(time.monotonic() - self._found_s), self.state()["findings"]
        record = {"age_s": age_s, "whole": self._whole, "findings": found}
        return {"impedances" if self._live else "self_test": record} if found else {}

    def run(self, wanted: Callable[[], bool], watched: Callable[[], bool]) -> None:
        """Test until done, or no longer wanted."""
        try:
            with self._source.open() as kit:
                for finding in self._tests(kit):
                    self._findings[finding.name, finding.channel] = finding
                    self._found_s = time.monotonic()
                    if not (self.running and wanted() and (watched() or not self._live)):
                        return
            self._whole = True
        except Exception as error:  # the station must outlive anything
            self._findings["Source", False] = Finding("Source", "no answer", one_line(error))
        finally:
            self.running = False

    def _tests(self, kit: Any) -> Iterator[Finding]:
        names = self._source.channels or MONTAGE
        if self._source.is_foreign:
            yield from check_amplifier(kit)
        elif not self._live:
            yield from check_kit(kit, channels=names, series_ohm=self._series_ohm)
        while self._live:
            yield from check_electrodes(kit, names, series_ohm=self._series_ohm)
