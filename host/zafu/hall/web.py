"""The routes of a whole hall, and the way through it to each seat's own page."""

from urllib.parse import quote

from flask import Flask, Response, abort, jsonify, render_template, request

from zafu.errors import ZafuError
from zafu.hall.client import PATIENCE_S
from zafu.hall.leader import Hall
from zafu.live import downloads, routes
from zafu.live.guard import field
from zafu.live.sheet import SHEET_NAME, study_sheet
from zafu.wording import listed

_PASSED_HEADERS = ("Content-Type", "Content-Disposition", "Content-Security-Policy")
_PIECE_BYTES = 1 << 16
_SLOW_S = 30.0
_HALL_ONLY = {
    "api/start": "A seat in a hall is started from the hall's page.",
    "api/follow": "A seat in a hall is started from the hall's page.",
    "api/withdraw": "In a hall, delete sessions from the hall's page, which sees every seat.",
}


def create_app(hall: Hall, token: str | None = None) -> Flask:
    """Return the application. Without a token it answers only to this computer's own names."""
    app = routes.guarded_app(hall, token)
    for add_routes in (_sitting, _sessions, _seats):
        add_routes(app, hall)
    return app


def _sitting(app: Flask, hall: Hall) -> None:
    @app.get("/")
    def page() -> str:
        return render_template("hall.html")

    @app.post("/api/start")
    def start() -> Response:
        name = hall.start(
            routes.chosen_protocol(hall),
            field("participants", dict, dict.fromkeys(hall.attendants, "")),
            field("forms", dict, {}),
            sound=field("sound", str, "phone"),
            request=routes.request_name(),
        )
        return jsonify({"sitting": name})

    @app.post("/api/join")
    def join() -> Response:
        hall.join(field("seat", str, ""), field("participant", str, ""), field("form", dict, {}))
        return jsonify({})

    def store(value: str, trial_type: str) -> None:
        seat = field("seat", str, "")
        if trial_type == "button" and not seat:
            raise ZafuError("An answer is one sitter's. Name the seat.")
        hall.mark(
            value,
            trial_type,
            seat=seat,
            sitting=field("sitting", str, ""),
            at_s=field("at_s", float),
            request=routes.request_name(),
        )

    routes.add_marks(app, store)


def _sessions(app: Flask, hall: Hall) -> None:
    zips = downloads.Downloads()

    @app.get("/api/sessions")
    def sessions() -> Response:
        return jsonify(hall.holdings.listing()[0])

    @app.get("/sessions.csv")
    def sheet() -> Response:
        rows, silent = hall.holdings.listing()
        if silent:
            raise ZafuError(f"No answer from seat {listed(silent)}, so the sheet would lack rows.")
        return downloads.named(Response(study_sheet(rows), mimetype="text/csv"), SHEET_NAME)

    @app.get("/all.zip")
    def everything() -> Response:
        return zips.response(hall.holdings.members(hall.folder), "sessions.zip")


def _is_reporting_here(hall: Hall) -> bool:
    rows = hall.holdings.listing()[0]
    return any(row["report"] == "making" and hall.attendants[row["seat"]].server for row in rows)


def _seats(app: Flask, hall: Hall) -> None:
    @app.route("/seats/<name>/", methods=["GET"], defaults={"path": ""})
    @app.route("/seats/<name>/<path:path>", methods=["GET", "POST"])
    def seat(name: str, path: str) -> Response:
        attendant = hall.attendants.get(name) or abort(404, "There is no such seat.")
        if path and {"", ".", ".."} & set(path.split("/")):
            abort(404, "The seat has no such page.")
        if path in _HALL_ONLY:
            raise ZafuError(_HALL_ONLY[path])
        if path == "api/shutdown" and attendant.server:
            raise ZafuError("This seat is on the hall's own computer. End zafu hall there.")
        if path == "api/report" and attendant.server and _is_reporting_here(hall):
            raise ZafuError("Another report is being made on this computer. Wait for it.")
        if path == "api/invitation":  # which would show the seat's own token
            return jsonify({"qr": None})
        body = request.get_data() if request.method == "POST" else None
        patience_s = PATIENCE_S if path == "api/state" else _SLOW_S
        answer = attendant.client.open(quote(path), body, patience_s)
        headers = {key: answer.headers[key] for key in _PASSED_HEADERS if key in answer.headers}
        response = Response(iter(lambda: answer.read(_PIECE_BYTES), b""), answer.status, headers)
        response.call_on_close(answer.close)
        return response
