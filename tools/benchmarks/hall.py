"""Twelve seats for ten minutes on loopback, while seats, their network and the hall fail.

Nine seats are servers of their own, as on Pis, with steady clocks up to 100 ppm off. Their kits
write down when each sample was truly taken. The hall starts the other three itself; their true
rates are known but not their first sample's time, so they are aligned on their first event.
``ZAFU_HALL_S`` sets another length.
"""

import collections
import contextlib
import json
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from tools.benchmarks import Figure
from tools.halls import Network, Server, until
from tools.timed_sitter import TimedSitter, true_origin_s
from zafu.sessions.session import read_events, read_facts
from zafu.sessions.verify import verify
from zafu.sources.simulated.kit import SimulatedKit

_SEATS = [str(number) for number in range(1, 13)]
_REMOTE = _SEATS[:9]
_RATE_HZ = 250
_ERRORS = {seat: 0.005 * (-1) ** index * (1 - index / 12) for index, seat in enumerate(_SEATS)}
_CLOCKS = {seat: (1000.0 * int(seat), 25e-6 * (int(seat) - 5)) for seat in _REMOTE}
_OFFLINE, _OFFLINE_AT_STOP, _CRASHING, _LATE, _CRASHING_HERE = "1", "2", "3", "4", "10"
_FAULTS = {
    _OFFLINE: "offline for a while",
    _OFFLINE_AT_STOP: "offline at the Stop",
    _CRASHING: "killed",
    _LATE: "late",
    _CRASHING_HERE: "killed, on the hall's computer",
}


class Day:
    """The hall, its seats, and what befalls them."""

    def __init__(self, folder: Path, length_s: float, stack: contextlib.ExitStack) -> None:
        self.folder, self.length_s = folder, length_s
        self.marks_s: dict[str, float] = {}
        self.load: list[float] = []
        self.kits, self.servers = {}, {}
        for seat in _REMOTE:
            sitter = TimedSitter(int(seat), _ERRORS[seat], folder / f"truth-{seat}.json")
            self.kits[seat] = kit = stack.enter_context(SimulatedKit(sitter))
            options = ("--port", kit.port, "--data", folder / "seats" / seat)
            self.servers[seat] = stack.enter_context(Server("serve", *options, clock=_CLOCKS[seat]))
        self.networks = {
            seat: stack.enter_context(Network(server.address))
            for seat, server in self.servers.items()
        }
        self._write_files()
        self.hall = stack.enter_context(Server("hall", folder / "hall.toml", "--data", folder))

    def sit(self) -> None:
        """Run the sitting. A page is open throughout."""
        until(lambda: all(seat["phase"] == "idle" for seat in self.hall.ask("state")["seats"]))
        self.networks[_LATE].down = True
        until(lambda: self.hall.ask("state")["seats"][3]["phase"] == "silent")
        asked_s, codes = time.monotonic(), {seat: f"P{seat}" for seat in _SEATS}
        self.hall.ask("start", {"protocol": "bench", "participants": codes, "sound": "off"})
        until(lambda: self.hall.ask("state")["phase"] == "recording")
        began_s = time.monotonic()
        self.gathering_s = began_s - asked_s
        for share, happen in sorted(self._story(), key=lambda step: step[0]):
            while time.monotonic() < began_s + share * self.length_s:
                if self.hall.process.poll() is None:
                    until(lambda: self.hall.ask("state"))
                self.load.append(os.getloadavg()[0])
                time.sleep(0.5)
            happen()
        until(lambda: len(self.ledger()["done"]) == len(_SEATS))

    def ledger(self) -> dict[str, Any]:
        """Return the hall's own account. Its clock is this process's."""
        return json.loads((self.folder / "hall.json").read_text())["sittings"][-1]

    def _story(self) -> list[tuple[float, Callable[[], object]]]:
        def network(seat: str, down: bool) -> Callable[[], None]:
            return partial(setattr, self.networks[seat], "down", down)

        def tell(route: str, **body: Any) -> Callable[[], object]:
            return lambda: until(lambda: self.hall.ask(route, body) == {})

        marks = [(n / 40, partial(self._mark, f"m{n}")) for n in range(1, 40) if not 24 <= n <= 28]
        return [
            *marks,
            (0.11, network(_LATE, False)),
            (0.14, network(_OFFLINE, True)),
            (0.16, tell("section", action="next")),
            (0.26, tell("section", action="extend", by_s=self.length_s / 10)),
            (0.31, self.servers[_CRASHING].crash),
            (0.36, self.servers[_CRASHING].start),
            (0.44, network(_OFFLINE, False)),
            (0.46, lambda: self._process(_CRASHING_HERE).kill()),
            (0.59, self.hall.crash),
            (0.69, self.hall.start),
            (0.86, tell("section", action="open")),
            (0.91, network(_OFFLINE_AT_STOP, True)),
            (0.99, self._weigh),
            (1.00, tell("stop")),
            (1.03, network(_OFFLINE_AT_STOP, False)),
        ]

    def _mark(self, name: str) -> None:
        self.marks_s[name] = at_s = time.monotonic()
        until(lambda: self.hall.ask("mark", {"name": name, "at_s": at_s, "request": name}) == {})

    def _process(self, seat: str) -> psutil.Process:
        if seat in self.servers:
            return psutil.Process(self.servers[seat].process.pid)
        record = json.loads((self.folder / "seats" / seat / "server.json").read_text())
        return psutil.Process(record["pid"])

    def _weigh(self) -> None:
        """Note each server's memory and its load since it started, without its simulated kit."""
        processes = {f"Seat {seat}": self._process(seat) for seat in _SEATS}
        self.costs = {
            name: (
                process.memory_info().rss / 1e6,
                100 * sum(process.cpu_times()[:2]) / (time.time() - process.create_time()),
            )
            for name, process in (
                processes | {"The hall": psutil.Process(self.hall.process.pid)}
            ).items()
        }

    def _write_files(self) -> None:
        tables = [f'name = "{s}"\naddress = "{n.address}"' for s, n in self.networks.items()]
        tables += [f'name = "{s}"\nsimulate = true\nclock_error = {_ERRORS[s]}' for s in _SEATS[9:]]
        (self.folder / "hall.toml").write_text("".join(f"[[seat]]\n{t}\n" for t in tables))
        sections = (
            f'[[section]]\nname = "{name}"\nduration_s = {share * self.length_s}\n'
            for name, share in (("I", 0.25), ("II", 0.35), ("III", 0.15), ("IV", 0.2))
        )
        (self.folder / "protocols").mkdir()
        text = f"rate_hz = {_RATE_HZ}\n{''.join(sections)}"
        (self.folder / "protocols" / "bench.toml").write_text(text)


def _true_times_s(
    day: Day, seat: str, folder: Path, due_s: dict[str, float]
) -> tuple[dict[str, float], tuple[float, float]]:
    """Return when each of a session's edges and marks truly lies, and the session's own span."""
    facts, rate_hz = read_facts(folder), _RATE_HZ * (1 + _ERRORS[seat])
    events = [e for e in read_events(folder, _RATE_HZ) if e.value in due_s and e.sample]
    times_s = {event.value: event.sample / rate_hz for event in events}
    if facts["status"] != "recovered":
        times_s["end"] = facts["samples"] / rate_hz
    if seat in _REMOTE:
        origin_s = true_origin_s(day.folder / f"truth-{seat}.json", facts, _CLOCKS[seat])
    else:
        origin_s = due_s[first := next(iter(times_s))] - times_s[first]
    span_s = (origin_s, origin_s + facts["samples"] / rate_hz)
    return {name: origin_s + time_s for name, time_s in times_s.items()}, span_s


def _figures(day: Day) -> Iterator[Figure]:
    edges_s = day.ledger()["timetable"]["edges_s"]
    due_s = dict(zip(("I", "II", "III", "IV", "end"), edges_s, strict=True)) | day.marks_s
    found_s, missing, unsound, lost_s = collections.defaultdict(list), 0, 0, {}
    for seat in _SEATS:
        lost_s[seat] = edges_s[-1] - edges_s[0]
        for journal in sorted((day.folder / "seats" / seat).glob("*/journal.bin")):
            times_s, (first_s, last_s) = _true_times_s(day, seat, journal.parent, due_s)
            for name, time_s in times_s.items():
                found_s[name].append(time_s)
            missing += sum(
                first_s < s < last_s and name not in times_s for name, s in due_s.items()
            )
            unsound += bool(verify(journal.parent))
            lost_s[seat] += read_facts(journal.parent)["losses"]["samples"] / _RATE_HZ
            lost_s[seat] -= min(last_s, edges_s[-1]) - max(first_s, edges_s[0])
    spreads_ms = [1e3 * (max(times_s) - min(times_s)) for times_s in found_s.values()]
    errors_ms = [1e3 * abs(s - due_s[name]) for name, times_s in found_s.items() for s in times_s]
    yield Figure("Length of the sitting", edges_s[-1] - edges_s[0], "s")
    yield Figure("From Start to the first bell", day.gathering_s, "s")
    yield Figure(
        f"Spread between seats of {len(spreads_ms)} edges and marks, worst",
        max(spreads_ms),
        "ms",
        at_most=50,
    )
    yield Figure("The same, median", statistics.median(spreads_ms), "ms")
    yield Figure("Distance from the hall's own time, worst", max(errors_ms), "ms")
    yield Figure("Edges and marks missing from a session that spans them", missing, at_most=0)
    yield Figure("Sessions that fail zafu verify", unsound, at_most=0)
    spared = [seat for seat in _SEATS if seat not in (_CRASHING, _LATE, _CRASHING_HERE)]
    worst_s = max(lost_s[seat] for seat in spared)
    yield Figure(
        "Lost by a seat that was neither killed nor late, worst", worst_s, "s", at_most=0.05
    )
    for seat, fault in _FAULTS.items():
        yield Figure(f"Lost by seat {seat} ({fault})", lost_s[seat], "s")
    for name, (memory_mb, load_percent) in day.costs.items():
        yield Figure(f"{name}, memory", memory_mb, "MB")
        yield Figure(f"{name}, load on one core, with its start", load_percent, "%")
    yield Figure("Load average of this computer, mean", statistics.mean(day.load))
    yield Figure("Load average of this computer, highest", max(day.load))


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        with contextlib.ExitStack() as stack:
            day = Day(Path(folder), float(os.environ.get("ZAFU_HALL_S", 600)), stack)
            day.sit()
        yield from _figures(day)
