"""What a recorder tells those who watch it."""

from collections.abc import Callable
from dataclasses import dataclass

from zafu.sessions.frames import Frame
from zafu.sessions.session import Event
from zafu.sources.amplifier import Layout


@dataclass
class Status:
    """How the recording stands."""

    elapsed_s: float = 0.0
    total_s: float = 0.0
    section: str = ""
    instruction: str = ""
    cue: str = ""
    cues: tuple[Event, ...] = ()
    """The latest cue and the next ones, so that a screen can show them on time."""
    flashes: int = 0
    shams: int = 0
    marks: int = 0
    lost_s: float = 0.0
    rhythm_present: bool = False
    lead_off: tuple[str, ...] = ()
    connected: bool = True
    disk_refusing: bool = False
    finishing: bool = False
    failing: tuple[str, ...] = ()
    """The channels that are off, railed, flat or full of mains."""
    section_left_s: float = 0.0
    sounds: tuple[Event, ...] = ()
    """The bells and probes of the last seconds and the next ones, for whoever is to sound them."""
    section_elapsed_s: float = 0.0
    section_open: bool = False
    """Whether the section lasts until the timekeeper ends it."""


class Observer:
    """Hears from the recorder's own thread, so each method must return at once."""

    def join(self, mark: Callable[[str, str], None], warn: Callable[[str], None]) -> None:
        """These store an event, by its value and its type, and a warning."""

    def begin(self, layout: Layout) -> None:
        """Frames with these channels, at this rate, are about to come."""

    def samples(self, start: int, frame: Frame) -> None:
        """A frame has been journalled. It starts at this sample of the session."""

    def event(self, event: Event) -> None:
        """A section, a cue or a mark has begun."""

    def status(self, status: Status) -> None:
        """Time has moved on."""

    def warning(self, text: str) -> None:
        """Something needs the helper's attention."""
