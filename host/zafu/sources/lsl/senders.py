"""Telling LSL senders apart, so that one sitter's stream never stands in for another's.

A source id does not do that alone: every OpenBCI GUI has the same.
"""

import re
from typing import Any

from zafu.sources.lsl.inlets import is_markers

_PULSE_TYPES = ("ppg", "pulse", "bvp")


def named(name: str, streams: list[Any]) -> list[Any]:
    """Return the streams that a user may mean by this name or id or, without one, all EEG."""
    found = streams
    if name:
        with_a_serial = re.compile(rf"{re.escape(name)}[\W_].*", re.IGNORECASE)
        found = (
            [info for info in streams if name in (info.name(), info.source_id())]
            or [info for info in streams if info.name().lower() == name.lower()]
            or [info for info in streams if with_a_serial.fullmatch(info.name())]
        )
    eeg = [info for info in found if info.type().lower() == "eeg"]
    return eeg if eeg or not name else [info for info in found if not is_markers(info)] or found


def successors(known: Any, beside: dict[str, Any], streams: list[Any]) -> list[Any]:
    """Return the streams that may be the ``known`` one, started again.

    ``beside`` holds, by uid, all that streamed while it did, and so are somebody else's.
    """
    twins = [info for uid, info in beside.items() if uid != known.uid() and _alike(info, known)]
    found = [info for info in streams if _alike(info, known) and info.uid() not in beside]
    if not twins:
        return found
    # A twin may have been started again too. Only an id that none of them shared can tell.
    own_id = known.source_id()
    unique = own_id and all(twin.source_id() != own_id for twin in twins)
    return [info for info in found if unique and info.source_id() == own_id]


def pulse_beside(eeg: Any, streams: list[Any]) -> Any | None:
    """Return the one pulse stream that comes from the same device as this EEG."""

    def is_kin(info: Any) -> bool:
        same_id = eeg.source_id() and info.source_id() == eeg.source_id()
        # BlueMuse names a stream by its headband's address and then its type.
        by_name = eeg.name().endswith(" EEG") and info.name() == f"{eeg.name()[:-3]}PPG"
        return info.hostname() == eeg.hostname() and bool(same_id or by_name)

    kin = [info for info in streams if info.uid() != eeg.uid() and is_kin(info)]
    pulses = [info for info in kin if info.type().lower() in _PULSE_TYPES and info.nominal_srate()]
    shared_id = any(info.type() == eeg.type() for info in kin)
    return pulses[0] if len(pulses) == 1 and not shared_id else None


def _alike(one: Any, other: Any) -> bool:
    facts = ("hostname", "name", "type", "channel_count", "channel_format", "nominal_srate")
    return all(getattr(one, fact)() == getattr(other, fact)() for fact in facts)
