"""The sessions that a hall's seats hold, as one list and one download."""

import http.client
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from zafu.errors import ZafuError, one_line
from zafu.hall.client import SeatClient
from zafu.live.downloads import Member, text_member
from zafu.live.sheet import SHEET_NAME, study_sheet

_SLOW_S = 60.0


class Holdings:
    """Every seat numbers its sessions from 0001, so a hall puts the seat's name in front."""

    def __init__(self, clients: Mapping[str, SeatClient]) -> None:
        self._clients = clients

    def listing(self) -> tuple[list[dict[str, Any]], list[str]]:
        """Return all sessions, newest first, and the seats that did not answer."""

        def sessions_of(client: SeatClient) -> list[dict[str, Any]] | None:
            try:
                return client.ask("sessions")
            except ZafuError:
                return None

        with ThreadPoolExecutor(len(self._clients)) as pool:
            found = dict(
                zip(self._clients, pool.map(sessions_of, self._clients.values()), strict=True)
            )
        rows = [
            row | {"name": f"seat-{seat}_{row['name']}", "seat": seat, "session": row["name"]}
            for seat, own in found.items()
            for row in own or ()
        ]
        silent = [seat for seat, own in found.items() if own is None]
        return sorted(rows, key=_started_s, reverse=True), silent

    def delete(self, row: dict[str, Any], word: str) -> None:
        """Delete one session, whose withdrawal a person has confirmed with this word."""
        asked = {"session": row["session"], "sessions": [row["session"]], "confirm": word}
        try:
            self._clients[row["seat"]].ask("withdraw", asked, _SLOW_S)
        except ZafuError as error:
            raise ZafuError(f"{row['name']} is not deleted. {error} Withdraw again.") from error

    def members(self, spool: Path) -> Iterator[Member]:
        """Yield every session's files, the sheet of those, and word of any that is missing."""
        rows, silent = self.listing()
        missing, sent = [f"Seat {seat} did not answer." for seat in silent], []
        for row in rows:
            with tempfile.TemporaryFile(dir=spool) as file:  # a zip is read from its end
                try:
                    archive = self._fetched(row, file)
                except (ZafuError, OSError, http.client.HTTPException, zipfile.BadZipFile) as error:
                    missing.append(f"{row['name']}: {one_line(error)}")
                    continue
                for entry in archive.infolist():
                    inner = entry.filename.partition("/")[2]
                    if ".." not in inner.split("/"):
                        with archive.open(entry) as member:
                            name = f"{row['name']}/{inner}"
                            yield Member(name, member, entry.file_size, entry.date_time)
            sent.append(row)
        yield text_member(SHEET_NAME, study_sheet([row for row in sent if row["duration_s"]]))
        if missing:
            text = "\n".join(["This download is not whole. Download again later.", *missing, ""])
            yield text_member("MISSING.txt", text.encode())

    def _fetched(self, row: dict[str, Any], file: Any) -> zipfile.ZipFile:
        path = f"sessions/{quote(row['session'], safe='')}.zip"
        with self._clients[row["seat"]].open(path, timeout_s=_SLOW_S) as response:
            if response.status != 200:
                raise ZafuError("It is still being recorded, or its seat is busy.")
            shutil.copyfileobj(response, file)
        return zipfile.ZipFile(file)


def _started_s(row: dict[str, Any]) -> float:
    try:
        return datetime.fromisoformat(row["started"]).timestamp()
    except ValueError:  # it is not finished, and so is likely the newest
        return float("inf")
