"""Asking a seat's server. Its token goes to that server alone, and into no message."""

import http.client
import json
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qs, urlencode, urlsplit

from zafu.errors import ZafuError
from zafu.live.guard import NotYetError
from zafu.sessions.clocks import ClockPair

PATIENCE_S = 4.0
_ROUND_TRIPS = 3
_REFUSALS = {
    401: "Its token is wrong. Copy the whole address that its zafu serve prints.",
    404: "It does not know this request. Check its address, and update its Zafu.",
}


class SilentError(NotYetError):
    """A seat does not answer."""


class SeatClient:
    """Follows no redirect and uses no proxy, so only the named server is ever asked."""

    def __init__(self, name: str, address: str = "") -> None:
        self.name = name
        self.address = address

    def open(
        self, path: str, body: bytes | None = None, timeout_s: float = PATIENCE_S
    ) -> http.client.HTTPResponse:
        """Return the answer to a GET, or with a body to a POST, for the caller to read."""
        parts = urlsplit(self.address)
        if not parts.hostname:
            raise SilentError(f"Seat {self.name} is starting.")
        if token := parse_qs(parts.query).get("token"):
            path += ("&" if "?" in path else "?") + urlencode({"token": token[0]})
        connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=timeout_s)
        headers = {"Content-Type": "application/json", "Connection": "close"}
        try:
            connection.request("GET" if body is None else "POST", f"/{path}", body, headers)
            return connection.getresponse()
        except (OSError, http.client.HTTPException, UnicodeError) as error:
            connection.close()
            raise self._silence() from error

    def ask(self, route: str, body: Any = None, timeout_s: float = PATIENCE_S) -> Any:
        """Return what one of the seat's routes answers, or raise its refusal."""
        data = (
            None if body is None else json.dumps(body, ensure_ascii=False).encode(errors="replace")
        )
        with self.open(f"api/{route}", data, timeout_s) as response:
            try:
                answer = json.load(response)
            except (OSError, http.client.HTTPException, ValueError) as error:
                raise self._silence() from error
        if response.status == 200:
            return answer
        told = answer.get("error") if isinstance(answer, dict) else None
        text = _REFUSALS.get(response.status) or str(told or response.reason)
        raise NotYetError(text) if response.status >= 500 else ZafuError(text)

    def read_clock(self, now_s: Callable[[], float]) -> tuple[ClockPair, dict[str, Any]]:
        """Return the quickest of some round trips to the seat's clock, and that answer."""
        readings = []
        for _ in range(_ROUND_TRIPS):
            sent_s, answer, back_s = now_s(), self.ask("time"), now_s()
            pair = ClockPair((sent_s + back_s) / 2, answer["now_s"], back_s - sent_s)
            readings.append((pair, answer))
        return min(readings, key=lambda reading: reading[0].round_trip_s)

    def _silence(self) -> SilentError:
        return SilentError(f"Seat {self.name} does not answer.")
