"""Who sits where, as a Start names them."""

from collections.abc import Mapping, Sequence
from typing import Any

from zafu.errors import ZafuError
from zafu.live.withdrawal import person
from zafu.recording.forms import Form
from zafu.recording.permission import require_participant_code
from zafu.recording.protocol import Protocol
from zafu.settings import from_table, require
from zafu.wording import listed


def checked_roll(
    seats: Sequence[str],
    protocol: Protocol,
    participants: Mapping[str, Any],
    forms: Mapping[str, Any],
) -> tuple[dict[str, str], dict[str, Form]]:
    """Return each sitting seat's code and form. One that is wrong refuses the whole Start."""
    if not participants:
        raise ZafuError("Nobody is seated. Give a participant code for at least one seat.")
    for seat in participants:
        require(seat in seats, "A seat", seat[:40], f"one of {', '.join(seats)}")
    for seat in forms:
        require(seat in participants, "A form's seat", seat[:40], "among the participants")
    codes, filled = {}, {}
    for seat, code in participants.items():
        try:
            require(isinstance(code, str), "The participant code", str(code)[:40], "text")
            codes[seat] = code.strip()
            require_participant_code(codes[seat])
            filled[seat] = from_table(Form, forms.get(seat, {}), "The form")
            filled[seat].facts(protocol.question, protocol.consent)
        except ZafuError as error:
            raise ZafuError(f"Seat {seat}: {error}") from error
    for code in filter(None, codes.values()):
        if len(same := [s for s, other in codes.items() if person(other) == person(code)]) > 1:
            raise ZafuError(f"Seats {listed(same)} have the same code, {code}. Give each its own.")
    return codes, filled
