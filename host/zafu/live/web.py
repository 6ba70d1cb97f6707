"""The hall page's routes."""

import threading
from datetime import datetime
from pathlib import Path
from urllib.parse import quote

from flask import Flask, Response, abort, jsonify, send_file

from zafu.errors import ZafuError
from zafu.live import downloads, sounds
from zafu.live.guard import REPORT_POLICY, field, guard
from zafu.live.station import Station
from zafu.recording.screening import QUESTIONS
from zafu.settings import require

MAX_BODY_BYTES = 1 << 16
_MOST_DOWNLOADS = 3
_NAME_CHARACTERS = 60


def create_app(station: Station, token: str | None = None) -> Flask:
    """Return the application. Without a token it answers only to this computer's own names."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MAX_BODY_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, token)
    for add_routes in (_before, _during, _after, _downloads):
        add_routes(app, station)
    return app


def _before(app: Flask, station: Station) -> None:
    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get("/api/state")
    def state() -> Response:
        return jsonify(station.state())

    @app.get("/api/protocols")
    def protocols() -> Response:
        return jsonify(
            [
                {"name": name, "description": p.description, "flashes": p.flashes}
                | {"duration_s": p.duration_s, "cues": any(s.trials for s in p.section)}
                for name, p in station.protocols().items()
            ]
        )

    @app.get("/api/screening")
    def questions() -> Response:
        return jsonify(QUESTIONS)

    @app.post("/api/check")
    def check() -> Response:
        found = station.check(live=field("live", bool, False), stop=field("stop", bool, False))
        return jsonify(found or {})

    @app.post("/api/clock")
    def clock() -> Response:
        text = field("time", str, "")
        try:
            now = datetime.fromisoformat(text)
        except ValueError as error:
            raise ZafuError("Give the time as 2027-01-31T09:00:00+02:00.") from error
        require(now.tzinfo is not None, "The time", text, "given with its zone")
        station.health.clock.tell(now)
        station.health.forget()
        return jsonify({})

    @app.post("/api/start")
    def start() -> Response:
        protocol = station.protocols().get(field("protocol", str, ""))
        if protocol is None:
            raise ZafuError("Pick one of the listed protocols.")
        if not field("flash", bool, True):
            protocol = protocol.changed({"flash": "off"}, protocol.channels)
        name = station.start(
            protocol,
            field("participant", str, "").strip(),
            screened=field("screened", bool, False),
            answers=field("screening", dict),
            sound=field("sound", str, "phone"),
            request=field("request", str, "")[:100],
        )
        return jsonify({"sitting": name})


def _during(app: Flask, station: Station) -> None:
    def store(value: str, trial_type: str) -> Response:
        sitting, request = field("sitting", str, ""), field("request", str, "")[:100]
        station.mark(value, trial_type, sitting=sitting, at_s=field("at_s", float), request=request)
        return jsonify({})

    @app.post("/api/mark")
    def mark() -> Response:
        name = field("name", str, "").strip()
        require(len(name) <= _NAME_CHARACTERS, "A mark's length", len(name), "60 at most")
        return store(name, "mark") if name else store("mark", "cue")

    @app.post("/api/note")
    def note() -> Response:
        return store(field("text", str, ""), "note")

    @app.post("/api/bell")
    def bell() -> Response:
        name = field("name", str, "")
        require(name in sounds.BELLS, "The bell", name[:40], " or ".join(sounds.BELLS))
        return store(name, "bell")

    @app.post("/api/answer")
    def answer() -> Response:
        button = field("button", int)
        require(button in (1, 2), "The button", button, "1 or 2")
        return store(str(button), "button")

    @app.post("/api/stop")
    def stop() -> Response:
        station.stop(field("sitting", str, ""))
        return jsonify({})

    @app.get("/sounds/<name>.wav")
    def sound(name: str) -> Response:
        if name not in sounds.NAMES:
            abort(404, "There is no such sound.")
        return Response(sounds.wav(name), mimetype="audio/wav")


def _after(app: Flask, station: Station) -> None:
    @app.get("/api/sessions")
    def sessions() -> Response:
        return jsonify(station.archive.listing())

    @app.post("/api/amend")
    def amend() -> Response:
        changes = field("participant", str), field("interview", str)
        old = field("session", str, "")
        new = station.archive.correct(old, *changes)
        station.message = station.message.replace(f" {old}:", f" {new}:")
        return jsonify({"name": new})

    @app.post("/api/report")
    def make_report() -> Response:
        if station.phase != "idle":
            raise ZafuError("Reports are made between sittings.")
        station.archive.make_report(field("session", str, ""))
        return jsonify({})

    @app.get("/reports/<name>")
    def report(name: str) -> Response:
        response = send_file(station.archive.report(name) or abort(404, "There is no such report."))
        response.headers["Content-Security-Policy"] = REPORT_POLICY
        return response

    @app.post("/api/shutdown")
    def shut_down() -> Response:
        station.shut_down()
        return jsonify({})


def _downloads(app: Flask, station: Station) -> None:
    places = threading.Semaphore(_MOST_DOWNLOADS)

    def zipped(name: str, *, tables: bool) -> Response:
        try:
            folder = station.archive.find(name)
        except ZafuError as error:
            abort(404, str(error))
        if station.is_recording(folder):
            raise ZafuError("That session is still being recorded.")
        reported = station.archive.row(folder)["report"] == "ready"
        files: list[Path] = downloads.session_files(folder, report=reported)
        files = downloads.tables_among(files) if tables else files
        if not places.acquire(blocking=False):
            abort(429, "Other downloads are running. Wait for one to end.")
        response = Response(downloads.zipped(folder, files), mimetype="application/zip")
        response.call_on_close(places.release)
        return _named(response, f"{folder.name}{'-tables' * tables}.zip")

    @app.get("/sessions/<name>.zip")
    def session(name: str) -> Response:
        return zipped(name, tables=False)

    @app.get("/tables/<name>.zip")
    def tables(name: str) -> Response:
        return zipped(name, tables=True)

    @app.get("/sessions.csv")
    def sheet() -> Response:
        rows = downloads.study_sheet(station.archive.listing())
        return _named(Response(rows, mimetype="text/csv"), "sessions.csv")


def _named(response: Response, name: str) -> Response:
    response.headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return response
