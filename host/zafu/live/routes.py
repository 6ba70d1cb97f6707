"""The routes that one seat's page and a whole hall's have in common."""

import dataclasses
import typing
from collections.abc import Callable
from datetime import datetime
from typing import Any

from flask import Flask, Response, abort, jsonify

from zafu.errors import ZafuError
from zafu.live import sounds
from zafu.live.guard import MAX_BODY_BYTES, field, fields, guard, invitation
from zafu.live.health import Health
from zafu.live.withdrawal import Withdrawal
from zafu.recording.protocol import Protocol
from zafu.settings import from_table, require

_NAME_CHARACTERS = 60
_USUAL_EXTENSION_S = 300.0


class Leader(typing.Protocol):
    """What a page leads a sitting through: a station, or a hall."""

    health: Health

    def state(self) -> dict[str, Any]: ...
    def protocols(self) -> dict[str, Protocol]: ...
    def stop(self, sitting: str = "") -> None: ...
    def withdraw(self, withdrawal: Withdrawal) -> dict[str, Any]: ...
    def keep_time(
        self, action: str, by_s: float, *, section: str | None, sitting: str, request: str
    ) -> None: ...


def guarded_app(leader: Leader, token: str | None) -> Flask:
    """Return an application with its guard, its static files and the common routes."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MAX_BODY_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, token)

    @app.get("/api/state")
    def state() -> Response:
        return jsonify(leader.state())

    @app.get("/api/protocols")
    def protocols() -> Response:
        return jsonify([_described(name, each) for name, each in leader.protocols().items()])

    @app.get("/api/invitation")
    def invite() -> Response:
        return jsonify(invitation(token))

    @app.post("/api/clock")
    def clock() -> Response:
        leader.health.clock.tell(_told_time())
        leader.health.forget()
        return jsonify({})

    @app.post("/api/section")
    def section() -> Response:
        leader.keep_time(
            field("action", str, ""),
            field("by_s", float, _USUAL_EXTENSION_S),
            section=field("section", str),
            sitting=field("sitting", str, ""),
            request=request_name(),
        )
        return jsonify({})

    @app.post("/api/stop")
    def stop() -> Response:
        leader.stop(field("sitting", str, ""))
        return jsonify({})

    @app.post("/api/withdraw")
    def withdraw() -> Response:
        asked = fields("session", "participant", "confirm", "sessions")
        return jsonify(leader.withdraw(from_table(Withdrawal, asked, "The withdrawal")))

    @app.get("/sounds/<name>.wav")
    def sound(name: str) -> Response:
        if name not in sounds.NAMES:
            abort(404, "There is no such sound.")
        return Response(sounds.wav(name), mimetype="audio/wav")

    return app


def add_marks(app: Flask, store: Callable[[str, str], None]) -> None:
    """Add the routes that store an event. ``store`` takes its value and its type."""

    def stored(value: str, trial_type: str) -> Response:
        store(value, trial_type)
        return jsonify({})

    @app.post("/api/mark")
    def mark() -> Response:
        name = field("name", str, "").strip()
        require(len(name) <= _NAME_CHARACTERS, "A mark's length", len(name), "60 at most")
        return stored(name, "mark") if name else stored("mark", "cue")

    @app.post("/api/note")
    def note() -> Response:
        return stored(field("text", str, ""), "note")

    @app.post("/api/bell")
    def bell() -> Response:
        name = field("name", str, "")
        require(name in sounds.BELLS, "The bell", name[:40], " or ".join(sounds.BELLS))
        return stored(name, "bell")

    @app.post("/api/answer")
    def answer() -> Response:
        button = field("button", int)
        require(button in (1, 2), "The button", button, "1 or 2")
        return stored(str(button), "button")

    @app.post("/api/try-bell")
    def try_bell() -> Response:
        sounds.Player().try_bell()
        return jsonify({})


def request_name() -> str:
    """Return the asker's own name for a request, by which a repeat is known."""
    return field("request", str, "")[:100]


def chosen_protocol(leader: Leader) -> Protocol:
    """Return the protocol that a Start names, without its flash if it says so."""
    protocol = leader.protocols().get(field("protocol", str, ""))
    if protocol is None:
        raise ZafuError("Pick one of the listed protocols.")
    if field("flash", bool, True):
        return protocol
    return protocol.changed({"flash": "off"}, protocol.channels)


def _described(name: str, protocol: Protocol) -> dict[str, Any]:
    return {
        "name": name,
        "description": protocol.description,
        "flashes": protocol.flashes,
        "duration_s": protocol.duration_s,
        "cues": any(section.trials for section in protocol.section),
        "probes": protocol.probes,
        "consent": protocol.consent,
        "questions": [dataclasses.asdict(question) for question in protocol.question],
    }


def _told_time() -> datetime:
    text = field("time", str, "")
    try:
        now = datetime.fromisoformat(text)
    except ValueError as error:
        raise ZafuError("Give the time as 2027-01-31T09:00:00+02:00.") from error
    require(now.tzinfo is not None, "The time", text, "given with its zone")
    return now
