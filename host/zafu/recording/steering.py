"""Keeping a kit supplied with the present section's plan and, in time, the next."""

import contextlib
import dataclasses

from zafu.errors import ZafuError
from zafu.recording.plans import plan_words
from zafu.recording.protocol import Protocol, Section
from zafu.recording.schedule import Schedule, Slot
from zafu.sessions.frames import Frame
from zafu.sources.amplifier import Amplifier, LinkError
from zafu_firmware import link, trigger

_PLAN_AHEAD_S = 2.0
_NO_BURST_RULE = (
    "This kit's firmware lacks the burst rule, so this sitting uses the strict one."
    " Update it with: zafu flash"
)


def with_known_rules(amplifier: Amplifier, protocol: Protocol) -> tuple[Protocol, str | None]:
    """Return the protocol as this kit's firmware can run it, and a warning if that differs."""
    bursts = [each for each in protocol.section if each.is_triggered and each.rule == "burst"]
    if not bursts or _accepts(amplifier, protocol, dataclasses.replace(bursts[0], phase=())):
        return protocol, None
    sections = tuple(
        dataclasses.replace(each, rule="strict") if each.rule == "burst" else each
        for each in protocol.section
    )
    return dataclasses.replace(protocol, section=sections), _NO_BURST_RULE


def _accepts(amplifier: Amplifier, protocol: Protocol, section: Section) -> bool:
    """Try a section's plan on the kit, with the flash off."""
    words = plan_words(protocol, section, (0, 0), seed=0, screened=False)
    words[trigger.PLAN_MODE] = trigger.MODE_OFF
    try:
        amplifier.plan(words)
    except LinkError:
        raise
    except ZafuError:
        return False
    return True


class Steering:
    """Sends each plan once, and again when the kit has lost it."""

    def __init__(
        self, amplifier: Amplifier, protocol: Protocol, schedule: Schedule, *, may_flash: bool
    ) -> None:
        self._amplifier = amplifier
        self._protocol = protocol
        self._schedule = schedule
        self._may_flash = may_flash
        self._planned: Slot | None = None
        self._planned_at = 0

    def require_phase(self) -> None:
        """Find out before the sitting whether the kit can aim."""
        if not self._protocol.aims:
            return
        aimed = next(s for s in self._protocol.section if s.phase and s.flash != "off")
        if not _accepts(self._amplifier, self._protocol, aimed):
            raise ZafuError(
                "This kit's firmware cannot flash at a chosen phase. Update it with: zafu flash"
            )

    def send(self, position: int, slot: Slot | None = None) -> None:
        """Send a section's plan: by default, that of the present one."""
        slot, offset = slot or self._schedule.slot_at(position), self._amplifier.offset
        words = plan_words(
            self._protocol,
            slot.section,
            (slot.start - offset, slot.end - offset),
            seed=slot.seed,
            screened=self._may_flash,
            given=(slot.flashes, slot.shams),
        )
        self._amplifier.plan(words)
        self._planned, self._planned_at = slot, position

    def forget(self) -> None:
        """Note that the kit may have lost its plans."""
        self._planned = None

    def withdraw(self) -> None:
        """Take back plans whose sections have moved, so that none can flash at its old time."""
        self.forget()
        with contextlib.suppress(LinkError):  # a kit that hears nothing disarms itself
            self._amplifier.disarm()

    def follow(self, position: int, latest: Frame) -> str | None:
        """Send what is due, and return a warning if the flash had to be rearmed."""
        rate_hz = self._schedule.rate_hz
        slot = self._schedule.slot_at(position)
        following = self._schedule.after(slot)
        if slot.end <= position and (self._planned is None or self._schedule.spare):
            return None  # nothing is left to plan
        if self._planned is None or self._planned.start < slot.start:
            self.send(position)
        elif self._planned is slot and position > max(slot.start, self._planned_at):
            settled = position - max(slot.start, self._planned_at) > rate_hz
            armed = latest.state[link.STATE_KIT] & link.KIT_ARMED
            # A sphygmogram may yet be repeated, which moves all that follows it.
            near = slot.end - position <= _PLAN_AHEAD_S * rate_hz
            if following and near and not slot.section.is_sphygmogram:
                self.send(position, following)
            elif slot.section.flash != "off" and not armed and settled:
                self.send(position)
                return "The kit disarmed its flash while this computer was busy. Rearming."
        return None
