"""A hall's file: which seats there are, and where each gets its samples."""

import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from zafu.errors import ZafuError
from zafu.settings import from_table, require
from zafu.sources.choice import Source
from zafu.text import read_toml
from zafu.wording import listed

MAX_SEATS = 30
_SIMULATED_DRIFT = 0.005  # the ADS1299's oscillator at 25 °C, by its datasheet


@dataclass(frozen=True)
class Seat:
    """A ``source`` that the hall starts on this computer, or a running server's ``address``."""

    name: Any
    source: str = ""
    address: str = ""
    port: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    channels: tuple[str, ...] = ()
    simulate: bool = False
    clock_error: float | None = None
    """How much too fast a simulated kit's oscillator runs, as a fraction."""

    def __post_init__(self) -> None:
        require(type(self.name) in (str, int), "name", self.name, "text or a whole number")
        name = unicodedata.normalize("NFC", str(self.name).strip())
        is_plain = bool(re.fullmatch(r"[^\W_]([\w -]{0,18}\w)?", name))
        require(is_plain, "name", name, "up to 20 letters, digits, spaces, - and _")
        kind, colon, rest = self.source.strip().partition(":")
        source = (kind.lower() + colon + rest) or ("kit" if self.simulate else "")
        options = {k.strip().lower().replace("-", "_"): str(v) for k, v in self.options.items()}
        tidied = {"name": name, "source": source, "options": options}
        for key, value in (tidied | {"address": self.address.strip()}).items():
            object.__setattr__(self, key, value)
        if bool(source) == bool(self.address):
            raise ZafuError("Give either a source on this computer, or a server's address.")
        if self.clock_error is not None:
            fits = self.simulate and abs(self.clock_error) <= 0.02
            require(fits, "clock_error", self.clock_error, "within 0.02, for a simulated kit")
        if source:
            Source(source, self.port, self.simulate, options=options, channels=self.channels)
        elif self.port or options or self.channels:
            raise ZafuError("A server has its own port, options and channels. Leave them out.")
        elif not _place(self.address):
            raise ZafuError("Give the address as zafu serve prints it: http://NAME:8000/?token=...")

    @property
    def is_wired(self) -> bool:
        """Whether the sitter shares a ground with this computer."""
        return self.source in ("kit", "spi") and not self.simulate

    @property
    def device(self) -> object:
        """What no other seat may have too, or None if there can be many."""
        if self.address:
            return _place(self.address)
        if self.simulate or self.source.lower() == "brainflow:synthetic":
            return None
        return self.source.lower(), self.port, tuple(sorted(self.options.items()))

    def serve_arguments(self) -> list[str]:
        """Return the options that make ``zafu serve`` this seat."""
        given = {
            "source": self.source,
            "port": self.port,
            "channels": ",".join(self.channels),
            "clock-error": self.clock_error,
        }
        arguments = [f"--{key}={value}" for key, value in given.items() if value not in (None, "")]
        arguments += [f"--option={key}={value}" for key, value in self.options.items()]
        return [*arguments, "--simulate"] if self.simulate else arguments


@dataclass(frozen=True)
class Seating:
    """All the seats, in the order in which the page shows them."""

    seat: tuple[Seat, ...]

    def __post_init__(self) -> None:
        count, names = len(self.seat), [seat.name for seat in self.seat]
        require(1 <= count <= MAX_SEATS, "the number of seats", count, f"1 to {MAX_SEATS}")
        distinct = len({name.casefold() for name in names}) == count
        require(distinct, "the list of seats", names, "free of repeats")
        if len(wired := [seat.name for seat in self.seat if seat.is_wired]) > 1:
            raise ZafuError(
                f"Seats {listed(wired)} are kits on one computer, whose ground would join their"
                " sitters. Give each kit its own Pi, and name that by its address."
            )
        for seat in self.seat:
            same = [other.name for other in self.seat if other.device == seat.device]
            if seat.device and len(same) > 1:
                raise ZafuError(
                    f"Seats {listed(same)} name the same device. Give each its own address, port,"
                    " stream or mac_address."
                )


def read_seating(path: Path) -> Seating:
    """Read a hall's TOML file."""
    return from_table(Seating, read_toml(path), path.name)


def simulated_seating(count: int) -> Seating:
    """Return simulated kits, whose oscillators differ as much as real ones may."""
    require(1 <= count <= MAX_SEATS, "--simulate", count, f"1 to {MAX_SEATS}")
    errors = [_SIMULATED_DRIFT * (2 * index / max(count - 1, 1) - 1) for index in range(count)]
    numbered = enumerate(errors, 1)
    return Seating(tuple(Seat(n, simulate=True, clock_error=round(e, 6)) for n, e in numbered))


def _place(address: str) -> tuple[str, int] | None:
    try:
        parts = urlsplit(address)
        host, port = parts.hostname, parts.port or 80
    except ValueError:
        return None
    if parts.scheme != "http" or not host or re.search(r"\s", address):
        return None
    return "127.0.0.1" if host == "localhost" else host, port
