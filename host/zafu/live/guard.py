"""Who may use the hall page, and what its requests may hold."""

import ipaddress
import os
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from zafu.errors import ZafuError

REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
)
_COOKIE = "zafu_token"
_PAGE_POLICY = "default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'"


def is_loopback(host: str) -> bool:
    """Return whether a name or address can only mean this computer."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def stored_token(folder: Path) -> str:
    """Return the data folder's token, which is made once so that a bookmark keeps working."""
    path = folder / "token.txt"
    if not path.is_file() or not path.read_text().strip():
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            file.write(secrets.token_urlsafe(16) + "\n")
    return path.read_text().strip()


def field(name: str, kind: type, default: Any = None) -> Any:
    """Return a value of the request's JSON object, or the default."""
    try:
        body = request.get_json()
    except RecursionError as error:
        raise ZafuError("The request is nested too deeply. Send a plain JSON object.") from error
    if not isinstance(body, dict):
        raise ZafuError("The request must be a JSON object.")
    if name not in body:
        return default
    value = body[name]
    if kind is float and type(value) in (int, float) and abs(value) < 1e15:
        return float(value)
    if kind is float or type(value) is not kind:
        raise ZafuError(f"The request's {name} is of the wrong kind.")
    return value


def guard(app: Flask, token: str | None) -> None:
    """Put every route behind the token and the checks of origin."""

    def holds(offered: str | None) -> bool:
        return bool(token and offered and secrets.compare_digest(offered.encode(), token.encode()))

    @app.before_request
    def admit() -> None:
        # Another site's name can be made to resolve to this computer, so the name is checked.
        if token is None and not is_loopback(urlsplit(f"//{request.host}").hostname or ""):
            abort(403, "Open this page as localhost.")
        origin = request.headers.get("Origin")
        site = request.headers.get("Sec-Fetch-Site", "none")
        if site not in ("none", "same-origin") or origin not in (None, request.host_url[:-1]):
            abort(403, "Requests from other sites are refused.")
        if token and not (holds(request.args.get("token")) or holds(request.cookies.get(_COOKIE))):
            abort(401, "Open the whole address that Zafu printed, with its token.")
        if request.method == "POST" and not request.is_json:  # which no form can send
            abort(415, "Send JSON.")
        if request.method == "POST" and request.content_length:
            field("", str)  # a route that needs no field refuses a bad body too

    @app.after_request
    def protect(response: Response) -> Response:
        if token and holds(request.args.get("token")):
            response.set_cookie(_COOKIE, token, 365 * 86400, httponly=True, samesite="Strict")
        response.headers.setdefault("Content-Security-Policy", _PAGE_POLICY)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cache-Control"] = "no-store"
        return response

    @app.errorhandler(ZafuError)
    def refuse(error: ZafuError) -> tuple[Response, int]:
        return jsonify({"error": str(error)}), 400

    @app.errorhandler(OSError)
    def blame_the_disk(error: OSError) -> tuple[Response, int]:
        return jsonify({"error": f"The disk has failed: {error.strerror or error}."}), 409

    @app.errorhandler(HTTPException)
    def explain(error: HTTPException) -> tuple[Response, int]:
        return jsonify({"error": error.description}), error.code or 500
