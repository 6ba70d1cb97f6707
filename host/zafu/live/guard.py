"""Who may use the hall page, and what its requests may hold."""

import hashlib
import ipaddress
import os
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import segno
from flask import Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from zafu.errors import ZafuError

REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
)
MAX_BODY_BYTES = 1 << 16
_COOKIE = "zafu_token"
_TOKEN_FORM = Path(__file__).with_name("static") / "token.html"
_FORM_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"
_PAGE_POLICY = "default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'"


class NotYetError(ZafuError):
    """The request is sound, and should be made again in a moment."""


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


def fields(*names: str) -> dict[str, Any]:
    """Return those of these values that the request holds, for a dataclass to check."""
    field("", str)
    return {name: value for name, value in request.get_json().items() if name in names}


def guard(app: Flask, token: str | None) -> None:
    """Put every route behind the token and the checks of origin."""
    # A browser shares cookies among a computer's ports, so each token has a name of its own.
    cookie = f"{_COOKIE}_{hashlib.sha256((token or '').encode()).hexdigest()[:8]}"

    def holds(offered: str | None) -> bool:
        return bool(
            token and offered and secrets.compare_digest(offered.strip().encode(), token.encode())
        )

    @app.before_request
    def admit() -> None:
        # Another site's name can be made to resolve to this computer, so the name is checked.
        if token is None and not is_loopback(urlsplit(f"//{request.host}").hostname or ""):
            abort(403, "Open this page as localhost.")
        origin = request.headers.get("Origin")
        site = request.headers.get("Sec-Fetch-Site", "none")
        if site not in ("none", "same-origin") or origin not in (None, request.host_url[:-1]):
            abort(403, "Requests from other sites are refused.")
        offers = (request.args.get("token"), *map(request.cookies.get, (cookie, _COOKIE)))
        if token and not any(map(holds, offers)):
            abort(401, "Open the whole address that Zafu printed, with its token.")
        if request.method == "POST" and not request.is_json:  # which no form can send
            abort(415, "Send JSON.")
        if request.method == "POST" and request.content_length:
            field("", str)  # a route that needs no field refuses a bad body too

    @app.after_request
    def protect(response: Response) -> Response:
        if token and holds(request.args.get("token")):
            response.set_cookie(cookie, token, 365 * 86400, httponly=True, samesite="Strict")
        response.headers.setdefault("Content-Security-Policy", _PAGE_POLICY)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cache-Control"] = "no-store"
        return response

    @app.errorhandler(ZafuError)
    def refuse(error: ZafuError) -> tuple[Response, int]:
        return jsonify({"error": str(error)}), 503 if isinstance(error, NotYetError) else 400

    @app.errorhandler(OSError)
    def blame_the_disk(error: OSError) -> tuple[Response, int]:
        return jsonify({"error": f"The disk has failed: {error.strerror or error}."}), 409

    @app.errorhandler(HTTPException)
    def explain(error: HTTPException) -> tuple[Response, int]:
        if error.code == 401 and request.method == "GET" and not request.path.startswith("/api/"):
            return _token_form(wrong="token" in request.args), 401
        return jsonify({"error": error.description}), error.code or 500


def invitation(token: str | None) -> dict[str, str | None]:
    """Return a QR code that opens this page on another phone, if another phone can reach it."""
    address = f"{request.host_url}?token={token}"
    code = segno.make_qr(address).svg_data_uri(scale=6, light="#fff") if token else None
    return {"qr": code}


def _token_form(*, wrong: bool) -> Response:
    page = _TOKEN_FORM.read_text(encoding="utf-8")
    response = Response(page.replace(" hidden>", ">") if wrong else page, mimetype="text/html")
    response.headers["Content-Security-Policy"] = _FORM_POLICY
    return response
