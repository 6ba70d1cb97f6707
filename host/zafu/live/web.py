"""The hall page's routes."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from flask import Flask, Response, abort, jsonify, render_template, request, send_file

from zafu.errors import ZafuError
from zafu.live import downloads, routes
from zafu.live.following import HallWord
from zafu.live.guard import MAX_BODY_BYTES, REPORT_POLICY, field, fields
from zafu.live.sheet import SHEET_NAME, study_sheet
from zafu.live.station import Station
from zafu.recording.forms import Form
from zafu.recording.screening import QUESTIONS
from zafu.settings import from_table

__all__ = ["MAX_BODY_BYTES", "create_app"]
_FORM = ("group", "visit", "consent", "answers")
_REPORT_HEADERS = {"Content-Security-Policy": REPORT_POLICY}
_OWN_LINK = re.compile(r'href="(?!#|[a-z]+:)')


def create_app(station: Station, token: str | None = None) -> Flask:
    """Return the application. Without a token it answers only to this computer's own names."""
    app = routes.guarded_app(station, token)
    for add_routes in (_before, _during, _after, _downloads):
        add_routes(app, station)
    return app


def _before(app: Flask, station: Station) -> None:
    @app.get("/")
    def page() -> str:
        return render_template("seat.html")

    @app.get("/api/screening")
    def questions() -> Response:
        return jsonify(QUESTIONS)

    @app.post("/api/check")
    def check() -> Response:
        found = station.check(live=field("live", bool, False), stop=field("stop", bool, False))
        return jsonify(found or {})

    @app.post("/api/start")
    def start() -> Response:
        protocol = routes.chosen_protocol(station)
        form = from_table(Form, fields(*_FORM), "The form")
        name = station.start(
            protocol,
            field("participant", str, "").strip(),
            screened=field("screened", bool, False),
            answers=field("screening", dict),
            sound=field("sound", str, "phone"),
            request=routes.request_name(),
            about=form.facts(protocol.question, protocol.consent),
        )
        return jsonify({"sitting": name})


def _during(app: Flask, station: Station) -> None:
    def store(value: str, trial_type: str) -> None:
        asked = {"sitting": field("sitting", str, ""), "request": routes.request_name()}
        if (hall_s := field("hall_s", float)) is None:
            station.mark(value, trial_type, at_s=field("at_s", float), **asked)
        else:
            station.mark_for_hall(value, trial_type, hall_s=hall_s, **asked)

    routes.add_marks(app, store)

    @app.get("/api/time")
    def times() -> Response:
        return jsonify(station.times())

    @app.get("/api/glance")
    def glance() -> Response:
        return jsonify(station.glance(watched="watched" in request.args))

    @app.post("/api/follow")
    def follow() -> Response:
        word = from_table(HallWord, request.get_json(), "The hall's request")
        return jsonify({"done": station.follow(word)})


def _after(app: Flask, station: Station) -> None:
    @app.get("/api/sessions")
    def sessions() -> Response:
        return jsonify(station.archive.listing())

    @app.post("/api/amend")
    def amend() -> Response:
        changes = field("participant", str), field("interview", str)
        old = field("session", str, "")
        new = station.archive.correct(old, *changes, fields(*_FORM))
        station.message = station.message.replace(f" {old}:", f" {new}:")
        return jsonify({"name": new})

    @app.post("/api/restore")
    def restore() -> Response:
        station.archive.restore(field("session", str, ""))
        station.message, station.failed = "The rescued sitting is back in the data folder.", False
        return jsonify({})

    @app.post("/api/report")
    def make_report() -> Response:
        if station.phase != "idle":
            raise ZafuError("Reports are made between sittings.")
        station.archive.make_report(field("session", str, ""))
        return jsonify({})

    @app.get("/reports/<name>")
    def report(name: str) -> Response:
        page = station.archive.report(name) or abort(404, "There is no such report.")
        # The page is served one level above its own folder, where its tables are.
        text = _OWN_LINK.sub(f'href="{quote(name, safe="")}/', page.read_text(encoding="utf-8"))
        return Response(text, mimetype="text/html", headers=_REPORT_HEADERS)

    @app.get("/reports/<name>/<path:file>")
    def report_file(name: str, file: str) -> Response:
        path = station.archive.report(name, file) or abort(404, "The report has no such file.")
        response = send_file(path)
        response.headers.update(_REPORT_HEADERS)
        return response

    @app.post("/api/shutdown")
    def shut_down() -> Response:
        station.shut_down()
        return jsonify({})


def _downloads(app: Flask, station: Station) -> None:
    zips = downloads.Downloads()

    def resting(name: str) -> Path:
        try:
            folder = station.archive.find(name)
        except ZafuError as error:
            abort(404, str(error))
        if station.is_recording(folder):
            raise ZafuError("That session is still being recorded.")
        return folder

    @app.get("/sessions/<name>.zip")
    def session(name: str) -> Response:
        folder = resting(name)
        members = downloads.session_members(station.archive, folder)
        return zips.response(members, f"{folder.name}.zip")

    @app.get("/tables/<name>.zip")
    def tables(name: str) -> Response:
        folder = resting(name)
        reported = station.archive.row(folder)["report"] == "ready"
        files = downloads.tables_among(downloads.session_files(folder, report=reported))
        facts = downloads.shareable_facts(folder)
        members = itertools.chain([facts], downloads.file_members(folder, files))
        return zips.response(members, f"{folder.name}-tables.zip")

    @app.get("/sessions.csv")
    def sheet() -> Response:
        rows = study_sheet(station.archive.listing())
        return downloads.named(Response(rows, mimetype="text/csv"), SHEET_NAME)

    @app.get("/all.zip")
    def everything() -> Response:
        archive = station.archive
        rows = [
            r for r in archive.listing() if not station.is_recording(archive.folder / r["name"])
        ]

        def members() -> Iterator[downloads.Member]:
            yield downloads.text_member(
                SHEET_NAME, study_sheet([r for r in rows if r["duration_s"]])
            )
            for row in rows:
                yield from downloads.session_members(archive, archive.find(row["name"]))

        return zips.response(members(), "sessions.zip")
