"""The routes of ``zafu open``."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Flask, Response, jsonify, request, send_from_directory

from zafu import live
from zafu.analyses import registry
from zafu.desk.desk import Choice, Desk
from zafu.desk.drop import MAX_BYTES, MAX_FILES, PIECE_BYTES, Dropped
from zafu.errors import ZafuError
from zafu.files.events import Section
from zafu.files.marks import MAX_SECTIONS
from zafu.live.guard import REPORT_POLICY, field, guard
from zafu.report.parameters import chosen_settings

MAX_BODY_BYTES = 2 * PIECE_BYTES
_HALL_FILES = Path(live.__file__).parent / "static"
_NUMBER = (int, float)
_OPTIONS = {
    "rate_hz": float,
    "unit": str,
    "channels": str,
    "montage": str,
    "events": str,
    "invert": bool,
}


def create_app(desk: Desk, token: str, leave: Callable[[], None]) -> Flask:
    """Return the application. ``leave`` ends the server."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MAX_BODY_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, token)
    _page(app, desk, leave)
    _drops(app, desk)
    return app


def _page(app: Flask, desk: Desk, leave: Callable[[], None]) -> None:
    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get("/hall/<name>")
    def shared_with_the_hall(name: str) -> Response:
        return send_from_directory(_HALL_FILES, name)

    @app.get("/api/about")
    def about() -> Response:
        return jsonify(
            max_bytes=MAX_BYTES,
            max_files=MAX_FILES,
            piece_bytes=PIECE_BYTES,
            folder=str(desk.reports),
            analyses={name: registry.method(name).title for name in chosen_settings(None, {})},
        )

    @app.get("/api/state")
    def state() -> Response:
        return jsonify(desk.state())

    @app.post("/api/stop")
    def stop() -> Response:
        desk.stop()
        return jsonify({})

    @app.post("/api/quit")
    def end() -> Response:
        leave()
        return jsonify({})

    @app.get("/reports/<path:name>")
    def report(name: str) -> Response:
        response = send_from_directory(desk.reports, name)
        response.headers["Content-Security-Policy"] = REPORT_POLICY
        return response


def _drops(app: Flask, desk: Desk) -> None:
    @app.post("/api/drops")
    def announce() -> Response:
        files = [Dropped(*row) for row in _rows("files", str, int)]
        if any(file.size < 0 for file in files):
            raise ZafuError("A file's size cannot be negative.")
        return jsonify(key=desk.receive(files))

    @app.put("/api/drops/<key>/<int:index>/<int:offset>")
    def store(key: str, index: int, offset: int) -> Response:
        desk.drop(key).write(index, offset, request.get_data())
        return jsonify({})

    @app.get("/api/drops/<key>")
    def contents(key: str) -> Response:
        return jsonify(desk.contents(key))

    @app.post("/api/drops/<key>/look")
    def look(key: str) -> Response:
        return jsonify(desk.look(key, _choice()))

    @app.post("/api/drops/<key>/report")
    def start(key: str) -> Response:
        desk.start(key, _choice(), _sections(), _texts("only") or None)
        return jsonify({})


def _choice() -> Choice:
    given = {name: field(name, kind) for name, kind in _OPTIONS.items()}
    options = {name: value for name, value in given.items() if value not in (None, "")}
    return Choice(_texts("names"), field("is_study", bool, False), options)


def _sections() -> list[Section]:
    sections = [Section(*row) for row in _rows("sections", str, _NUMBER, _NUMBER)]
    if len(sections) > MAX_SECTIONS:
        raise ZafuError(f"There are {len(sections)} sections; the limit is {MAX_SECTIONS}.")
    for name, start_s, end_s in sections:
        if not name.strip():
            raise ZafuError("Give each section a name.")
        if not 0 <= start_s < end_s < 1e9:
            raise ZafuError(f"The section {name} must end after it starts.")
    return sections


def _texts(name: str) -> list[str]:
    texts = field(name, list, [])
    if not all(isinstance(text, str) for text in texts):
        raise ZafuError(f"The request's {name} is of the wrong kind.")
    return texts


def _rows(name: str, *kinds: Any) -> list[list[Any]]:
    rows = field(name, list, [])
    for row in rows:
        if not (type(row) is list and len(row) == len(kinds) and all(map(isinstance, row, kinds))):
            raise ZafuError(f"The request's {name} is of the wrong kind.")
    return rows
