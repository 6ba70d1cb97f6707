"""``zafu hall``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from zafu.cli.console import complain
from zafu.errors import ZafuError

_THREADS = 48  # each seat's own page may be open through the hall, with some left for a Stop


def hall(
    file: Annotated[Path | None, Argument(help="The seats, in TOML (docs/seats.md).")] = None,
    simulate: Annotated[
        int | None, Option(metavar="SEATS", help="Rehearse with this many simulated kits.")
    ] = None,
    data: Annotated[Path, Option(help="The folder for sessions.")] = Path("sessions"),
    host: Annotated[str, Option(help="0.0.0.0 lets a phone in, with a token.")] = "127.0.0.1",
    http_port: Annotated[int, Option(min=0, max=65535, help="The page's port.")] = 8000,
) -> None:
    """Lead up to 30 seats from one page, on one bell."""
    from zafu.hall.leader import Hall
    from zafu.hall.seating import read_seating, simulated_seating
    from zafu.hall.web import create_app
    from zafu.live import listening
    from zafu.live.guard import is_loopback, stored_token
    from zafu.recording.computer import ram_warning

    if (file is None) == (simulate is None):
        raise ZafuError("Name either a hall's file, or a number of seats: zafu hall --simulate 6")
    seating = read_seating(file) if file else simulated_seating(simulate or 0)
    with listening.listen(host, http_port) as listener, Hall(seating, data) as leader:
        if warning := ram_warning(leader.folder):
            complain(warning)
        token = None if is_loopback(host) else stored_token(leader.folder)
        listening.run(create_app(leader, token), listener, host, token, _THREADS)


COMMANDS = (hall,)
