"""The thread that looks after one seat, so that no seat ever waits for another."""

import dataclasses
import math
import threading
import time
from typing import TYPE_CHECKING, Any

from zafu.errors import ZafuError, one_line
from zafu.hall.client import SeatClient, SilentError
from zafu.hall.ledger import HallSitting, Mark
from zafu.hall.local import LocalServer
from zafu.hall.seating import Seat
from zafu.live.following import HallWord
from zafu.live.guard import NotYetError
from zafu.recording.forms import Form
from zafu.sessions.clocks import ClockPair

if TYPE_CHECKING:
    from zafu.hall.leader import Hall

_ROUND_S = 1.0
_REJOIN_S = 5.0
_LAST_JOIN_S = 3.0  # before the end, after which a seat could record nothing
_SILENCE_S = 5.0
_REWRITING_S = 120.0  # a long session's files, on a Pi
_ROUTES = {"note": ("note", "text"), "bell": ("bell", "name"), "mark": ("mark", "name")}


class Attendant:
    """Each round it reads the seat's clock and state, and tells it all that it may have missed."""

    def __init__(self, hall: "Hall", seat: Seat) -> None:
        self.seat = seat
        self.client = SeatClient(seat.name, seat.address)
        self.server = None if seat.address else LocalServer(seat, hall.folder / "seats" / seat.name)
        self.glance: dict[str, Any] = {}
        self.problem = ""
        self._hall = hall
        self._heard_s = self._joined_s = -math.inf
        self._delivered: set[tuple[str, str]] = set()
        self._woken = threading.Event()
        self.thread = threading.Thread(target=self._run, name=f"seat {seat.name}", daemon=True)

    def wake(self) -> None:
        """Begin the next round at once."""
        self._woken.set()

    @property
    def answers(self) -> bool:
        return time.monotonic() - self._heard_s < _SILENCE_S

    def records(self, sitting: HallSitting) -> bool:
        """Return whether samples of this sitting were arriving when the seat last answered."""
        return self.glance.get("hall") == sitting.name and bool(self.glance["elapsed_s"])

    def is_worth_waiting_for(self, sitting: HallSitting) -> bool:
        """Return whether the seat is on its way into a sitting, and has met no fault."""
        if self.records(sitting) or self.problem:
            return False
        if not self.answers:
            return bool(self.server)
        return not (self.glance["hall"] == sitting.name and self.glance["phase"] == "idle")

    def state(self, sitting: HallSitting | None) -> dict[str, Any]:
        """Return the seat's tile on the page."""
        name, glance = self.seat.name, self.glance if self.answers else {}
        sits = sitting is not None and name in sitting.participants and name not in sitting.left
        alarms = [*glance.get("alarms", ()), *filter(None, [self.problem])]
        if sitting and sits and not self.problem:
            has_begun = self._hall.ledger.now_s() > sitting.timetable.edges_s[0]
            if not glance:
                alarms = [
                    "No answer." + (" It may still be recording." if self.records(sitting) else "")
                ]
            elif not self.records(sitting):  # the same words through every try, to stay dismissed
                alarms = ["Not recording. Tap its tile for the cause."] if has_begun else []
        return {
            "name": name,
            "participant": sitting.participants.get(name) if sitting else None,
            "phase": glance.get("phase", "silent"),
            "sits": sits,
            "electrodes": glance.get("electrodes"),
            "lost_s": glance.get("lost_s", 0),
            "alarms": alarms,
            "messages": glance.get("messages", []),
        }

    def _run(self) -> None:
        while not self._hall.closed.is_set():
            self._woken.clear()
            try:
                self._round()
                self.problem = ""
            except NotYetError as error:
                if isinstance(error, SilentError) and not self.server:
                    self.problem = ""
            except Exception as error:  # the attendant must outlive anything
                self.problem = one_line(error)
            self._woken.wait(_ROUND_S)

    def _round(self) -> None:
        hall, name = self._hall, self.seat.name
        if self.server:
            self.client.address = self.server.address()
        glance = self.client.ask("glance?watched" if hall.is_watched else "glance")
        if glance["run"] != self.glance.get("run"):  # a crash may have lost its last marks
            self._delivered.clear()
        self.glance, self._heard_s = glance, time.monotonic()
        now, clock = hall.health.clock.read()
        if clock and not glance["clock"]:
            self.client.ask("clock", {"time": now.isoformat()})
        for sitting in hall.owed_to(name):
            was_sure = hall.ledger.clock_is_sure
            pair, times = self.client.read_clock(hall.ledger.now_s)
            if was_sure:
                self._tell(sitting, pair)
            elif times.get("hall") == sitting.name:
                hall.set_clock(times["hall_s"] - pair.hall_s)

    def _tell(self, sitting: HallSitting, pair: ClockPair) -> None:
        name, glance, timetable = self.seat.name, self.glance, sitting.timetable
        has_joined = glance["hall"] == sitting.name
        if has_joined and glance["stopped"]:
            self._hall.note_left(sitting, name)
        is_wanted = name not in sitting.left and pair.hall_s < timetable.edges_s[-1] - _LAST_JOIN_S
        # A seat that is busy with no hall's sitting is asked anyway, so that it says why not.
        is_busy = glance["phase"] != "idle" and (glance["hall"] or glance["phase"] == "saving")
        has_rested = not has_joined or time.monotonic() - self._joined_s > _REJOIN_S
        join = is_wanted and not is_busy and has_rested
        if join:
            self._joined_s = time.monotonic()
        word = HallWord(
            sitting=sitting.name,
            seat=name,
            seed=sitting.seed,
            protocol=sitting.protocol,
            timetable=timetable,
            pair=pair,
            participant=sitting.participants[name],
            form=sitting.forms.get(name, Form()),
            join=join,
        )
        patience = {"timeout_s": _REWRITING_S} if timetable.over and not is_busy else {}
        is_done = self.client.ask("follow", dataclasses.asdict(word), **patience)["done"]
        marks = sitting.marks_for(name)
        for mark in marks:
            if (sitting.name, mark.request) not in self._delivered:
                self._deliver(sitting, mark)
        if is_done:
            self._hall.note_done(sitting, name, len(marks))

    def _deliver(self, sitting: HallSitting, mark: Mark) -> None:
        body: dict[str, Any] = {"sitting": sitting.name, "hall_s": mark.hall_s}
        if mark.trial_type in _ROUTES:
            route, key = _ROUTES[mark.trial_type]
            body[key] = mark.value
        elif mark.trial_type == "button":
            route, body["button"] = "answer", int(mark.value)
        else:
            route = "mark"
        try:
            self.client.ask(route, body | {"request": mark.request})
        except NotYetError:
            raise
        except ZafuError as error:
            raise ZafuError(f"A mark is not stored yet. {error}") from error
        self._delivered.add((sitting.name, mark.request))
