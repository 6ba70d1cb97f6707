"""The one thread that owns the amplifier, for the page and the Pi's button to share."""

import collections
import logging
import secrets
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from zafu.errors import ZafuError, one_line
from zafu.live import following, health, preview
from zafu.live.archive import Archive
from zafu.live.guard import NotYetError
from zafu.live.inspection import Inspection
from zafu.live.monitor import Monitor
from zafu.live.order import Order
from zafu.live.rescues import Rescue
from zafu.live.sounds import Player
from zafu.live.withdrawal import Withdrawal
from zafu.recording import computer
from zafu.recording.protocol import Protocol, load_protocol, shipped_protocols
from zafu.recording.timekeeping import Lead
from zafu.sessions import clocks
from zafu.sources.choice import Source

_log = logging.getLogger(__name__)
_RETRY_S = 1.0
_REMEMBERED = 8  # sittings, for which late marks are still taken


def protocols_in(data: Path) -> tuple[dict[str, Protocol], str]:
    """Return the shipped protocols and a data folder's own, and what is wrong with any of those."""
    found, problem = {name: load_protocol(name) for name in shipped_protocols()}, ""
    for path in sorted((data / "protocols").glob("*.[tT][oO][mM][lL]")):
        try:
            found[path.stem] = load_protocol(path)
        except ZafuError as error:
            problem = str(error)
    return found, problem


class Station:
    """Records on request. Meanwhile it tests, or streams a preview while a page is open.

    ``phase`` is ``recovering``, ``idle``, ``starting``, ``recording``, ``saving`` or ``off``.
    """

    def __init__(
        self, source: Source, data: Path, *, lsl: bool = False, series_ohm: float | None = None
    ) -> None:
        self.archive = Archive(data)
        self.health = health.Health(self.archive.folder)
        self.storage_warning = computer.ram_warning(self.archive.folder)
        self.phase = "recovering"
        self.message = ""
        self.failed = False
        """Whether the last sitting ended in an error, or was cut short."""
        self.monitor = Monitor(preview.PROTOCOL)
        self._source = source
        self._lsl = lsl
        self._series_ohm = series_ohm
        self._order: Order | None = None
        self._orders: collections.deque[Order] = collections.deque(maxlen=_REMEMBERED)
        self._inspection: Inspection | None = None
        self._inspections: dict[bool, Inspection] = {}  # the last self-test and impedances
        self._kit_problem = ""
        self._run_name = secrets.token_hex(8)
        self.asked_s = time.monotonic()
        """When a page or a hall last asked for the state."""
        self._preview = preview.Preview(source)
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="station")

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self.stop()
        self._thread.join()
        self.archive.cancel_report()

    def protocols(self) -> dict[str, Protocol]:
        """Return the shipped protocols, and those in the data folder's ``protocols``."""
        found, problem = protocols_in(self.archive.folder)
        self.message = problem or self.message
        return found

    def start(
        self,
        protocol: Protocol,
        participant: str = "",
        *,
        screened: bool = False,
        answers: Mapping[str, Any] | None = None,
        sound: str = "phone",
        request: str = "",
        about: Mapping[str, Any] | None = None,
        lead: Lead | None = None,
    ) -> str:
        """Begin a sitting, and return its name. Even a simulated one is screened, to rehearse.

        A ``request`` that is repeated while its sitting runs gets the same name.
        """
        if (running := self._order) and request and request == running.request:
            return running.name
        order = Order(protocol, participant, screened, answers, sound, request, lead=lead)
        self._require_idle()
        order.fit(self._source)
        order.player = Player() if sound == "computer" else None
        with self._lock:
            self._require_idle()
            order.about = dict(about or {})
            for inspection in self._inspections.values():
                order.about |= inspection.facts()
            self._order = order
            self._orders.append(order)
            self.phase, self.message, self.failed = "starting", "", False
        return order.name

    def stop(self, sitting: str = "") -> None:
        """End the sitting and keep it, unless another one is named."""
        with self._lock:
            if (order := self._order) and sitting in ("", order.name):
                order.stopped = True
                if order.recorder:
                    order.recorder.stop()

    def mark(
        self,
        value: str = "mark",
        trial_type: str = "cue",
        *,
        sitting: str = "",
        at_s: float | None = None,
        request: str = "",
    ) -> None:
        """Mark the present moment, or an earlier one of a named sitting, even if that is over."""
        named = (order for order in self._orders.copy() if order.name == sitting)
        if order := next(named, None) if sitting else self._order:
            order.mark(self.archive, value, trial_type, at_s, request)
            return
        if not sitting:
            raise ZafuError("Nothing is being recorded.")
        self._require_recovered()
        for name, facts in self.archive.finished():  # a server before this one recorded it
            if facts.get("sitting") == sitting:
                is_timed = at_s is not None and "sample_clock" in facts
                sample = clocks.sample_at(facts, at_s or 0) if is_timed else facts["samples"] - 1
                following.mark_finished(self.archive, name, facts, sample, trial_type, value)
                return
        raise ZafuError("That sitting is over, and has left no session.")

    def keep_time(
        self, action: str, by_s: float, *, section: str | None, sitting: str, request: str
    ) -> None:
        """Begin the ``next`` section, ``extend`` this one, or leave its length ``open``."""
        if not (order := self._order) or sitting not in ("", order.name):
            raise ZafuError("That sitting is over." if sitting else "Nothing is being recorded.")
        order.keep_time(action, by_s, section, request)

    def follow(self, word: following.HallWord) -> bool:
        """Do as a hall says. Return whether this seat is done with that sitting."""
        self._require_recovered()
        order = self._order
        if order and order.lead and order.lead.sitting == word.sitting:
            order.lead.hear(word.timetable, clocks.ClockPair(*word.pair))
        elif word.timetable.over:
            following.settle_sections(self.archive, word)
            return True
        elif word.join:
            about = word.form.facts(word.protocol.question, word.protocol.consent)
            self.start(word.protocol, word.participant, sound="off", about=about, lead=word.lead())
        return False

    def mark_for_hall(
        self, value: str, trial_type: str, *, sitting: str, hall_s: float, request: str
    ) -> None:
        """Store a hall's mark in the session that had begun by then, if any had."""
        self._require_recovered()
        for order in reversed(self._orders.copy()):
            lead, recorder = order.lead, order.recorder
            if lead and lead.sitting == sitting:
                has_samples = recorder and recorder.status.elapsed_s
                if order is self._order and not has_samples:
                    raise NotYetError("The seat is starting.")
                at_s = lead.seat_time_s(hall_s)
                if recorder and has_samples and recorder.clock.sample_at(at_s, None) >= 0:
                    order.mark(self.archive, value, trial_type, at_s, request)
                    return
        for name, facts in following.hall_sessions(self.archive, sitting).items():
            if (sample := clocks.sample_at_hall_time(facts, hall_s)) >= 0:
                following.mark_finished(self.archive, name, facts, sample, trial_type, value)
                return

    def withdraw(self, withdrawal: Withdrawal) -> dict[str, Any]:
        """Say what a withdrawal would delete or, once it is confirmed, delete that."""
        with self.archive.changing:
            outcome = withdrawal.weighed(self.archive.listing())
            if any(self.is_recording(self.archive.find(name)) for name in outcome["sessions"]):
                raise ZafuError("That sitter is being recorded. Stop the sitting first.")
            if outcome["deleted"]:
                for name in outcome["sessions"]:
                    self.archive.delete(name)
                self.message = ""  # which may name them
        return outcome

    def check(self, *, live: bool = False, stop: bool = False) -> dict[str, Any] | None:
        """Begin the self-test or the live impedances, or end them. A Start ends them too."""
        if live and self._source.is_foreign:
            raise ZafuError("Zafu cannot measure this amplifier's impedances. Use its own program.")
        with self._lock:
            self._require_idle()
            if self._inspection:
                self._inspection.running = False
            if not stop:
                self._preview.watch()
                self._inspection = Inspection(self._source, live=live, series_ohm=self._series_ohm)
                self._inspections[live] = self._inspection
            return self._inspection.state() if self._inspection else None

    def shut_down(self) -> None:
        """Switch the Pi off, between sittings."""
        with self._lock:
            self._require_idle()
            self.phase = "off"
        try:
            with self.archive.changing:
                computer.power_off()
        except ZafuError as error:
            self.phase, self.message = "idle", str(error)
            raise

    @property
    def needs_attention(self) -> bool:
        """Whether a helper should look at the kit."""
        return bool(self._alarms())

    @property
    def saving(self) -> bool:
        """Whether files are being finished, so that the power must stay on."""
        recorder = self._order and self._order.recorder
        return self.phase == "recovering" or bool(recorder and recorder.status.finishing)

    def is_recording(self, folder: Path) -> bool:
        """Return whether a session's files are still being written."""
        recorder = self._order and self._order.recorder
        return bool(recorder and recorder.folder == folder)

    def state(self) -> dict[str, Any]:
        """Return all that the page shows. Asking keeps the preview running."""
        self._preview.watch()
        self.asked_s = time.monotonic()
        with self._lock:
            order, latest = self._order, self._orders[-1].name if self._orders else None
        monitor, inspection, source = self.monitor, self._inspection, self._source
        signals, alarms = monitor.view(), self._alarms()
        standing = (*self._standing_messages(), signals and signals["reference"])
        messages = dict.fromkeys((self.message, *standing, *monitor.warnings.copy()))
        return {
            "phase": "saving" if order and self.saving else self.phase,
            "simulated": source.simulate or source.name.lower() == "brainflow:synthetic",
            "source": {
                "name": source.name,
                "is_kit": source.can_flash,
                "foreign": source.is_foreign,
            },
            "messages": [message for message in messages if message],
            "alarms": alarms,
            "computer": self.health.facts(monitor.layout if order or source.is_foreign else None),
            "check": inspection and inspection.state(),
            "signals": signals,
            "order": order and order.state(),
            "latest": latest,
            "sitting": order and order.progress(monitor),
            "now_s": time.monotonic(),
        }

    def glance(self, *, watched: bool) -> dict[str, Any]:
        """Return the little that a hall shows of a seat. ``run`` changes with a restart."""
        self.asked_s = time.monotonic()
        if watched:
            self._preview.watch()
        with self._lock:
            order, latest = self._order, self._orders[-1] if self._orders else None
        messages = dict.fromkeys((self.message, *self._standing_messages()))
        status = order.recorder.status if order and order.recorder else None
        return {
            "run": self._run_name,
            "phase": "saving" if order and self.saving else self.phase,
            "simulated": self._source.simulate,
            "electrodes": self.monitor.electrodes(),
            "alarms": self._alarms(),
            "messages": [text for text in messages if text],
            "hall": latest and latest.lead and latest.lead.sitting,
            "stopped": bool(latest and latest.stopped and not self._closing.is_set()),
            "elapsed_s": status.elapsed_s if status else 0,
            "lost_s": status.lost_s if status else 0,
            "clock": self.health.facts(None)["clock"],
        }

    def times(self) -> dict[str, Any]:
        """Return this computer's steady clock and, in a hall's sitting, the hall's."""
        now_s, lead = time.monotonic(), self._order and self._order.lead
        hall = {"hall": lead.sitting, "hall_s": lead.hall_time_s(now_s)} if lead else {}
        return {"now_s": now_s, **hall}

    def _standing_messages(self) -> list[str | None]:
        put_off = self.archive.put_off
        waiting = put_off and f"The report of {put_off} is put off until this sitting has ended."
        rescues = [rescue.text for rescue in self.archive.rescues.copy().values()]
        return [self._kit_problem, self.storage_warning, waiting, *rescues]

    def _require_recovered(self) -> None:
        if self.phase == "recovering":
            raise NotYetError("Interrupted sessions are being recovered. Try again in a moment.")

    def _alarms(self) -> list[str]:
        recorder = self._order and self._order.recorder
        if not recorder:
            return ["The last sitting failed, or was cut short."] if self.failed else []
        room_s = self.health.facts(self.monitor.layout)["room_s"]
        noun = "amplifier" if self._source.is_foreign else "kit"
        return [] if self.saving else health.alarms(recorder.status, room_s, noun)

    def _require_idle(self) -> None:
        if order := self._order:
            raise ZafuError(f"The kit is busy: {order.whose}.")
        if self.phase != "idle":
            doing = "shutting down" if self.phase == "off" else self.phase
            raise ZafuError(f"The kit is busy {doing}.")

    def _run(self) -> None:
        try:
            self.message = " ".join(self.archive.recover())
        except Exception as error:  # the station must outlive anything
            self.message = one_line(error)
        self.failed, self.phase = self.archive.found_interrupted, "idle"
        while not self._closing.wait(0.05):
            if order := self._order:
                self._sit(order)
            elif (inspection := self._inspection) and inspection.running:
                self._kit_problem = ""
                inspection.run(self._is_free, self._preview.is_watched)
            elif self._preview_wanted():
                try:
                    self._preview.run(self._show, self._preview_wanted)
                except Exception as error:
                    self._kit_problem = one_line(error)
                    self._closing.wait(_RETRY_S)

    def _is_free(self) -> bool:
        return self.phase == "idle" and not self._closing.is_set()

    def _preview_wanted(self) -> bool:
        testing = self._inspection and self._inspection.running
        return self._is_free() and self._preview.is_watched() and not testing

    def _show(self, monitor: Monitor) -> None:
        self.monitor, self._kit_problem = monitor, ""

    def _sit(self, order: Order) -> None:
        self._inspection = None
        try:
            self.archive.put_off_report()
            self._show(Monitor(order.protocol))
            source, clock = self._source, self.health.clock
            with order.opened(source, self.archive, clock, self.monitor, self._lsl) as recorder:
                with self._lock:
                    order.recorder, self.phase = recorder, "recording"
                    self._inspections.clear()  # they were this sitter's
                    if order.stopped:
                        recorder.stop()
                facts = recorder.run()
            self.message, self.failed = order.outcome(facts)
        except Exception as error:  # the station must outlive anything, to take the next sitting
            _log.error("%s", error, exc_info=not isinstance(error, ZafuError))
            begun = order.recorder and order.recorder.status.elapsed_s
            self.message, self.failed = one_line(error), bool(begun) or not order.stopped
            self._remember_rescue(order)
        try:
            order.end(self.archive)
        except Exception as error:
            self.message += f" The last marks were not stored: {one_line(error)}"
        if not self._closing.is_set():
            self.archive.resume_report()
        with self._lock:
            self._order, self.phase = None, "idle"

    def _remember_rescue(self, order: Order) -> None:
        if (journal := order.recorder and order.recorder.journal) and journal.rescued:
            home = journal.path.parent
            rescue = Rescue(journal.rescued, home, not journal.unrescued_bytes, self.message)
            rescue.label()
            self.archive.rescues[home.name] = rescue
