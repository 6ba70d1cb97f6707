"""The hall itself: one Start, one timetable, one bell and one Stop for all its seats."""

import contextlib
import dataclasses
import json
import math
import secrets
import threading
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self

from zafu.errors import ZafuError
from zafu.hall.attendant import Attendant
from zafu.hall.holdings import Holdings
from zafu.hall.ledger import HallSitting, Ledger, Mark
from zafu.hall.roll import checked_roll
from zafu.hall.seating import Seating
from zafu.live.following import NO_FLASH_IN_A_HALL
from zafu.live.guard import NotYetError
from zafu.live.health import Health
from zafu.live.order import SOUNDS
from zafu.live.sounds import Player
from zafu.live.station import protocols_in
from zafu.live.withdrawal import Withdrawal, person
from zafu.recording.protocol import Protocol
from zafu.recording.recorder import checked_text
from zafu.recording.schedule import Schedule
from zafu.recording.status import Status
from zafu.recording.timetable import Timetable
from zafu.sessions.journal import lock
from zafu.settings import require
from zafu.sources.amplifier import Layout

GATHERING_S = 60.0
"""The longest wait for seats that are starting, before the first bell."""
MAX_MARKS = 2000
_MAX_PROTOCOL_BYTES = 48_000  # so that it fits in a request to a seat
_NOTICE_S = 1.0  # for a bell to reach the phone
_TICK_S = 0.02
_TICKS_HZ = 1000  # the hall has no samples, so its schedule counts milliseconds
_WATCHED_S = 5.0
_CLOCK_PATIENCE_S = 30.0
_CLOSING_S = 5.0
_REMEMBERED = 8  # sittings that every seat has, for which late marks are still taken


class Hall:
    """Leads the seats while the ``with`` block lasts. No samples pass through it."""

    def __init__(self, seating: Seating, data: Path) -> None:
        self.folder = data.resolve()
        self._claim = _claimed(self.folder)
        self.health = Health(self.folder)
        self.ledger = Ledger(self.folder)
        self.closed = threading.Event()
        self.attendants = {seat.name: Attendant(self, seat) for seat in seating.seat}
        self.holdings = Holdings({name: each.client for name, each in self.attendants.items()})
        self.message = ""
        self._lock = threading.RLock()
        self._watched_s = -math.inf
        self._player: Player | None = None
        self._schedule: tuple[Timetable, Schedule] | None = None
        self._thread = threading.Thread(target=self._run, name="hall", daemon=True)

    def __enter__(self) -> Self:
        if (sitting := self.sitting) and sitting.sound == "computer":
            try:
                self._player = self._new_player()
            except ZafuError as error:
                self.message = str(error)
        self._thread.start()
        for attendant in self.attendants.values():
            attendant.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(NotYetError):
            self.stop()
        attendants, until_s = self.attendants.values(), time.monotonic() + _CLOSING_S
        while time.monotonic() < until_s and any(self._is_saving(each) for each in attendants):
            time.sleep(_TICK_S)
        self.closed.set()
        self._wake()
        for attendant in attendants:
            if attendant.server:
                attendant.thread.join()  # or it might start its server again
                attendant.server.ask_to_end()
        for server in filter(None, (attendant.server for attendant in attendants)):
            server.wait()
        self._claim.close()

    @property
    def sitting(self) -> HallSitting | None:
        """The sitting that is not over, if there is one."""
        return next((each for each in self.ledger.sittings[-1:] if not each.timetable.over), None)

    @property
    def is_watched(self) -> bool:
        """Whether a page has asked lately, so that idle seats should show their contact."""
        return time.monotonic() - self._watched_s < _WATCHED_S

    def protocols(self) -> dict[str, Protocol]:
        """Return the shipped protocols, and those in the hall's own ``protocols``."""
        found, problem = protocols_in(self.folder)
        self.message = problem or self.message
        return found

    def start(
        self,
        protocol: Protocol,
        participants: Mapping[str, Any],
        forms: Mapping[str, Any],
        *,
        sound: str = "phone",
        request: str = "",
    ) -> str:
        """Start the seats that are named. The first bell rings once they all record."""
        if protocol.flashes:
            raise ZafuError(NO_FLASH_IN_A_HALL)
        require(sound in SOUNDS, "sound", sound[:40], "phone, computer or off")
        if protocol.probes and sound == "off":
            raise ZafuError("Thought probes are tones, so this protocol needs a sound.")
        size = len(json.dumps(dataclasses.asdict(protocol), ensure_ascii=False).encode())
        require(size <= _MAX_PROTOCOL_BYTES, "The protocol's size", size, "48 kB at most")
        codes, filled = checked_roll(list(self.attendants), protocol, participants, forms)
        player = self._new_player() if sound == "computer" else None
        with self._changing():
            for earlier in self.ledger.sittings:
                if request and request in earlier.requests:
                    return earlier.name
            if running := self.sitting:
                raise ZafuError(f"The hall is busy: it is sitting ({running.protocol.name}).")
            now_s = self.ledger.now_s()
            sitting = HallSitting(
                name=secrets.token_hex(8),
                protocol=protocol,
                seed=secrets.randbelow(2**24),
                asked_s=now_s,
                timetable=Timetable.of(protocol.section, now_s + GATHERING_S),
                participants=codes,
                forms=filled,
                sound=sound,
                requests=(request,),
            )
            older = self.ledger.sittings
            self.ledger.sittings = [
                *(each for each in older if self._owed_seats(each) or each in older[-_REMEMBERED:]),
                sitting,
            ]
            self._player, self.message = player, ""
            return sitting.name

    def stop(self, sitting: str = "") -> None:
        """End the sitting for every seat at this moment, unless another one is named."""
        with self._changing():
            if (running := self.sitting) and sitting in ("", running.name):
                running.timetable = running.timetable.ended_at(self.ledger.now_s())

    def keep_time(
        self, action: str, by_s: float, *, section: str | None, sitting: str, request: str
    ) -> None:
        """Begin the ``next`` section, ``extend`` this one, or leave its length ``open``."""
        with self._changing():
            running = self.sitting
            if running is None or sitting not in ("", running.name):
                raise ZafuError("That sitting is over." if sitting else "The hall is not sitting.")
            if not (request and request in running.requests):
                running.timetable = running.timetable.changed(
                    running.protocol.section,
                    action,
                    self.ledger.now_s(),
                    notice_s=_NOTICE_S,
                    by_s=by_s,
                    section=section,
                )
                running.requests += (request,)

    def mark(
        self,
        value: str,
        trial_type: str,
        *,
        seat: str = "",
        sitting: str = "",
        at_s: float | None = None,
        request: str = "",
    ) -> None:
        """Mark a moment for one seat or for all. Each gets it as soon as it can be reached."""
        now_s, value = self.ledger.now_s(), checked_text(value)
        with self._changing():
            named = (each for each in self.ledger.sittings if each.name == sitting)
            if (found := next(named, None) if sitting else self.sitting) is None:
                raise ZafuError("That sitting is over." if sitting else "The hall is not sitting.")
            require(seat in ("", *found.participants), "The seat", seat[:40], "one that sits")
            if any(mark.request == request for mark in found.marks):
                return
            count = len(found.marks) + 1
            require(count <= MAX_MARKS, "The number of marks", count, f"{MAX_MARKS} at most")
            hall_s = now_s if at_s is None else min(at_s, now_s + 1)
            found.marks += (Mark(request or secrets.token_hex(8), hall_s, trial_type, value, seat),)
            found.done = tuple(name for name in found.done if seat not in ("", name))

    def join(self, seat: str, participant: str, form: Mapping[str, Any]) -> None:
        """Seat someone who has come after the Start."""
        with self._changing():
            if (running := self.sitting) is None:
                raise ZafuError("The hall is not sitting.")
            if seat in running.participants:
                if running.participants[seat] == participant.strip():
                    return
                raise ZafuError(f"Seat {seat} has had a sitter in this sitting. Use another.")
            forms = {name: dataclasses.asdict(each) for name, each in running.forms.items()}
            running.participants, running.forms = checked_roll(
                list(self.attendants),
                running.protocol,
                running.participants | {seat: participant},
                forms | {seat: form},
            )

    def withdraw(self, withdrawal: Withdrawal) -> dict[str, Any]:
        """Say what a withdrawal would delete or, once confirmed, delete that on every seat."""
        rows, silent = self.holdings.listing()
        outcome = withdrawal.weighed(rows)
        chosen = [row for row in rows if row["name"] in outcome["sessions"]]
        code, running = person(withdrawal.participant), self.sitting
        is_seated = running and code and code in map(person, running.participants.values())
        if is_seated or any(running and row["sitting"] == running.name for row in chosen):
            raise ZafuError("That sitter is being recorded. Stop the sitting first.")
        if outcome["deleted"]:
            for row in chosen:
                self.holdings.delete(row, outcome["confirm"])
            with self._changing():
                for sitting in self.ledger.sittings:
                    seats = {row["seat"] for row in chosen if row["sitting"] == sitting.name}
                    seats |= {
                        s for s, c in sitting.participants.items() if code and person(c) == code
                    }
                    _forget(sitting, seats)
        return outcome | {"silent": silent}

    def state(self) -> dict[str, Any]:
        """Return all that the page shows, in the shape that one seat's state has."""
        self._watched_s = time.monotonic()
        with self._lock:
            sitting, attendants = self.sitting, self.attendants.values()
            progress = sitting and self._progress(sitting)
            latest = self.ledger.sittings[-1].name if self.ledger.sittings else None
        seats = [attendant.state(sitting) for attendant in attendants]
        if progress:
            phase = "recording" if progress["section"] else "starting"
        else:
            phase = "saving" if any(self._is_saving(each) for each in attendants) else "idle"
        return {
            "phase": phase,
            "simulated": any(each.glance.get("simulated") for each in attendants),
            "messages": [text for text in (self.message, self.ledger.problem) if text],
            "alarms": [
                f"Seat {seat['name']}: {text}"
                for seat in seats
                if seat["sits"]
                for text in seat["alarms"]
            ],
            "computer": self.health.facts(None),
            "seats": seats,
            "order": sitting and _order(sitting),
            "latest": latest,
            "sitting": progress,
            "now_s": self.ledger.now_s(),
        }

    def owed_to(self, seat: str) -> list[HallSitting]:
        """Return the sittings that a seat is in, or has yet to hear the end of."""
        with self._lock:
            return [each for each in self.ledger.sittings if seat in self._owed_seats(each)]

    def note_left(self, sitting: HallSitting, seat: str) -> None:
        """Note that a seat was stopped by hand."""
        with self._lock:
            if seat not in sitting.left:
                sitting.left += (seat,)
                self.ledger.save()

    def note_done(self, sitting: HallSitting, seat: str, marks: int) -> None:
        """Note that a seat has all of a sitting, unless another mark has come meanwhile."""
        with self._lock:
            if marks == len(sitting.marks_for(seat)):
                sitting.done += (seat,)
                self.ledger.save()

    def set_clock(self, ahead_s: float) -> None:
        """Take the hall's own time back from a seat, after a reboot."""
        with self._lock:
            self.ledger.set_clock(ahead_s)

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        """Make a change, store it, and only then hurry it to the seats."""
        with self._lock:
            if not self.ledger.clock_is_sure:
                raise NotYetError("The hall is asking its seats for the time. Try again.")
            yield
            self.ledger.save()
        self._wake()

    def _wake(self) -> None:
        for attendant in self.attendants.values():
            attendant.wake()

    def _owed_seats(self, sitting: HallSitting) -> set[str]:
        return sitting.participants.keys() - set(sitting.done) & self.attendants.keys()

    def _is_saving(self, attendant: Attendant) -> bool:
        is_well = attendant.answers and not attendant.problem
        return is_well and bool(self.owed_to(attendant.seat.name))

    def _new_player(self) -> Player:
        def mark(value: str, trial_type: str) -> None:
            self.mark(value, trial_type, sitting=self.ledger.sittings[-1].name)

        player = Player()
        player.join(mark, lambda text: setattr(self, "message", text))
        player.begin(Layout((), _TICKS_HZ))
        return player

    def _status(self, sitting: HallSitting) -> Status:
        def tick_at(time_s: float) -> int:
            return round((time_s - sitting.asked_s) * _TICKS_HZ)

        if self._schedule is None or self._schedule[0] is not sitting.timetable:
            schedule = Schedule(sitting.protocol, sitting.seed, _TICKS_HZ, may_repeat=False)
            schedule.follow(sitting.timetable, tick_at)
            self._schedule = (sitting.timetable, schedule)
        marks = sum(mark.trial_type in ("cue", "mark", "note") for mark in sitting.marks)
        status = Status(marks=marks, finishing=sitting.timetable.over)
        self._schedule[1].describe(status, tick_at(self.ledger.now_s()))
        return status

    def _progress(self, sitting: HallSitting) -> dict[str, Any]:
        status = self._status(sitting)
        sounds = [
            {"name": e.value, "sample": e.sample, "at_s": sitting.asked_s + e.sample / _TICKS_HZ}
            for e in status.sounds
        ]
        lost_s = sum(each.glance.get("lost_s", 0) for each in self.attendants.values())
        return vars(status) | {"sounds": sounds, "lost_s": lost_s}

    def _run(self) -> None:
        give_up_s = time.monotonic() + _CLOCK_PATIENCE_S
        while not self.closed.wait(_TICK_S):
            with self._lock, contextlib.suppress(ZafuError, OSError):
                if self.ledger.clock_is_sure:
                    self._tick()
                elif time.monotonic() > give_up_s:  # no seat sat through it, so the guess must do
                    self.ledger.set_clock(0)

    def _tick(self) -> None:
        if sitting := self.sitting:
            now_s, edges_s = self.ledger.now_s(), sitting.timetable.edges_s
            if now_s >= edges_s[-1]:
                self.stop()
            elif now_s + _NOTICE_S < edges_s[0] and self._has_gathered(sitting):
                self.keep_time("next", 0, section="", sitting="", request="")
        if self._player:
            status = self._status(self.ledger.sittings[-1])
            player, self._player = self._player, None if status.finishing else self._player
            player.status(status)

    def _has_gathered(self, sitting: HallSitting) -> bool:
        seated = [each for name, each in self.attendants.items() if name in sitting.participants]
        awaited = any(each.is_worth_waiting_for(sitting) for each in seated)
        return not awaited and any(each.records(sitting) for each in seated)


def _order(sitting: HallSitting) -> dict[str, Any]:
    return {
        "name": sitting.name,
        "participants": sitting.participants,
        "sound": sitting.sound,
        "protocol": sitting.protocol.name,
        "probes": sitting.protocol.probes,
        "labels": sitting.protocol.labels,
        "request": sitting.requests[0],
    }


def _forget(sitting: HallSitting, seats: set[str]) -> None:
    """Take all that is about these seats' sitters out of the ledger."""
    sitting.participants = {s: code for s, code in sitting.participants.items() if s not in seats}
    sitting.forms = {s: form for s, form in sitting.forms.items() if s not in seats}
    sitting.marks = tuple(mark for mark in sitting.marks if mark.seat not in seats)


def _claimed(folder: Path) -> Any:
    """Return an open file that keeps a second hall out of this folder."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = (folder / "hall.lock").open("ab")
    except OSError as error:
        raise ZafuError(f"Cannot write in {folder}: {error.strerror}. Check --data.") from error
    try:
        lock(file, folder)
    except ZafuError as error:
        file.close()
        raise ZafuError(f"Another hall is using {folder}. End it, or change --data.") from error
    return file
