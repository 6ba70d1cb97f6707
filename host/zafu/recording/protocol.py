"""What a sitting consists of. ``docs/recording.md`` describes the TOML form."""

import dataclasses
import random
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from shared_dsp.rules import PHASE_BANDS, PHASE_NAMES, RATES_HZ
from zafu.errors import ZafuError
from zafu.recording.forms import Question, require_distinct
from zafu.section_labels import labels_of
from zafu.sessions.session import AUXILIARY_CHANNELS, MONTAGE
from zafu.settings import from_table, require
from zafu.text import read_toml
from zafu.wording import spelled_as
from zafu_firmware import ads1299, trigger

SPHYGMOGRAMS = ("pulse-before", "pulse-after")
MAX_DURATION_S = 24 * 3600
MAX_COUNT = 2000
STANDARD_WIDTH_US = 4000
"""The width at which the kit's lamp gives ISCEV's standard flash, by ``hardware/light.py``."""
_DIM_WIDTH_US = STANDARD_WIDTH_US // 2
_SHIPPED = Path(__file__).with_name("protocols")
_TRIAL_S = 18.5  # cross 8 s, blank 1 s, arrow 5 s, rest of 4.5 s at most
_ANSWER_S = 5.0
_JOINERS = "\u200c\u200d\u200e\u200f"  # invisible, but part of Persian and Indian spelling


def is_one_line(text: str, most: int) -> bool:
    """Return whether text, in any script, is one line of so many characters at most."""
    text = unicodedata.normalize("NFC", text)
    return len(text) <= most and all(
        c in _JOINERS or unicodedata.category(c) not in ("Cc", "Cf", "Cs", "Zl", "Zp") for c in text
    )


def _is_name(text: str) -> bool:
    """Return whether text is words. Beyond ASCII, every script has its own marks and stops."""
    plain = re.sub(r"[^\x00-\x7f]", "a", text)
    return is_one_line(text, 30) and bool(re.fullmatch(r"\w[\w .+()'-]*", plain))


def _degrees(given: Any) -> tuple[int, ...]:
    """Return one phase or several, by name or in degrees, as whole degrees from 0 to 359."""
    items = given.split(",") if isinstance(given, str) else given
    found = []
    for item in items if isinstance(items, list | tuple) else [items]:
        text = str(item).strip().lower().removesuffix("°").replace("−", "-")
        number = re.fullmatch(r"[-+]?\d{1,3}(\.\d+)?", text) and abs(float(text)) <= 360
        wanted = f"{', '.join(PHASE_NAMES)}, or degrees from -360 to 360"
        require(bool(number) or text in PHASE_NAMES, "phase", item, wanted)
        found.append(round(float(text)) % 360 if number else PHASE_NAMES[text])
    require(len(found) <= trigger.MAX_PHASES, "phase", given, f"{trigger.MAX_PHASES} at most")
    return tuple(found)


@dataclass(frozen=True)
class Section:
    """A stretch of a sitting with one flash plan."""

    name: str
    duration_s: float
    instruction: str = ""
    flash: Literal["off", "periodic", "alpha", "theta", "beta"] = "off"
    detect_channel: str = "Fz"
    rule: Literal["burst", "strict", "published"] = "burst"
    count: int | None = None
    """Real flashes; None for as many as the section allows."""
    sham: float = 0.0
    """The fraction of trials that are shams."""
    code: int = 1
    interval_s: float | None = None
    """The least time between trials: 1 s when periodic and 1.1 s when triggered, unless given."""
    width_us: int = STANDARD_WIDTH_US
    trials: int = 0
    """Cued finger movements."""
    probe_s: tuple[float, float] | None = None
    """The least and the most time between thought probes."""
    phase: Any = ()
    """Where in the rhythm's cycle to flash: names or degrees, which become a tuple of degrees."""

    def __post_init__(self) -> None:
        name = unicodedata.normalize("NFC", self.name)
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "phase", _degrees(self.phase))
        aimable = not self.phase or self.flash in ("off", *PHASE_BANDS)
        require(aimable, "flash", self.flash, "alpha or theta, to have a phase")
        require(_is_name(name), "name", name, "up to 30 letters, digits, spaces and . + - ( ) '")
        require(is_one_line(self.instruction, 10**6), "instruction", self.instruction, "one line")
        require(1 <= self.duration_s <= MAX_DURATION_S, "duration", self.duration_s, "1 s to 24 h")
        require(self.count is None or 1 <= self.count <= MAX_COUNT, "count", self.count, "1-2000")
        require(0 <= self.sham <= 1, "sham", self.sham, "a fraction from 0 to 1")
        require(sum(self.deal) <= trigger.MAX_TRIALS, "sham", self.sham, "lower: 4000 trials fit")
        require(1 <= self.code <= 255, "code", self.code, "1 to 255")
        require(1 <= self.least_interval_s <= 3600, "interval", self.interval_s, "1 to 3600 s")
        require(1 <= self.width_us <= trigger.MAX_WIDTH_US, "width_us", self.width_us, "1 to 5000")
        most = int(self.duration_s // _TRIAL_S)
        require(0 <= self.trials <= most, "trials", self.trials, f"{most} at most in this time")
        least_s, most_s = self.probe_s or (_ANSWER_S, _ANSWER_S)
        wanted = f"the least and the most seconds between probes, from {_ANSWER_S:g}"
        require(_ANSWER_S <= least_s <= most_s, "probe_s", self.probe_s, wanted)

    @property
    def is_sphygmogram(self) -> bool:
        """Whether this is a record of the pulse alone, which is repeated if it is poor."""
        return self.name.startswith(SPHYGMOGRAMS)

    @property
    def least_interval_s(self) -> float:
        if self.interval_s is not None:
            return self.interval_s
        return 1.0 if self.flash == "periodic" else 1.1

    @property
    def is_triggered(self) -> bool:
        """Whether its flashes wait for a rhythm."""
        return self.flash not in ("off", "periodic")

    @property
    def band(self) -> str:
        """The rhythm that the detector follows, whether or not it triggers."""
        return self.flash if self.is_triggered else "alpha"

    @property
    def deal(self) -> tuple[int, int]:
        """Flashes and shams: of the whole section, or without a count of each run of 20."""
        if self.count is None:
            return 20 - round(20 * self.sham), round(20 * self.sham)
        if self.sham >= 1:
            return 0, self.count
        return self.count, round(self.count * self.sham / (1 - self.sham))

    def cues(self, seed: int) -> list[tuple[float, float, str]]:
        """Return each cue's start in the section, its length and its name (Liao 2007, 5)."""
        chance = random.Random(seed)
        sides = [("left", "right")[trial % 2] for trial in range(self.trials)]
        chance.shuffle(sides)
        cues, start_s = [], 0.0
        for side in sides:
            cues += [(start_s, 8.0, "cross"), (start_s + 9, 5.0, side)]
            start_s += 14 + chance.uniform(4, 4.5)
        return cues

    def probes_s(self, seed: int) -> list[float]:
        """Return the time of each thought probe in the section."""
        chance, times_s = random.Random(f"probes {seed}"), [0.0]
        while self.probe_s and times_s[-1] <= self.duration_s - _ANSWER_S:
            times_s.append(times_s[-1] + chance.uniform(*self.probe_s))
        return times_s[1:-1]


@dataclass(frozen=True)
class Protocol:
    """A whole sitting."""

    name: str
    section: tuple[Section, ...]
    description: str = ""
    rate_hz: int = 1000
    gain: int = 24
    channels: tuple[str, ...] = MONTAGE
    baseline: str | None = None
    """The section against which the others are set. By default the first."""
    primary: tuple[str, ...] = ()
    """The measures that the sitting is meant to test, named before it is recorded."""
    question: tuple[Question, ...] = ()
    consent: str = ""
    """The words to which a sitter must agree before a page starts the sitting."""

    def __post_init__(self) -> None:
        require(is_one_line(self.name, 100), "name", self.name, "one line")
        require(len(self.description) <= 1000, "description", "long", "1000 characters at most")
        require(len(self.consent) <= 4000, "consent", "long", "4000 characters at most")
        require_distinct(self.question)
        require(self.rate_hz in RATES_HZ, "rate", self.rate_hz, f"one of {RATES_HZ}")
        require(self.gain in ads1299.GAINS, "gain", self.gain, f"one of {ads1299.GAINS}")
        names = [name.lower() for name in (*self.channels, *AUXILIARY_CHANNELS)]
        require(len(set(names)) == len(names) == 11, "channels", self.channels, "8 different names")
        for name in self.channels:
            fits = bool(re.fullmatch(r"\w[ -~]{0,15}", name, re.ASCII))
            require(fits, "a channel", name, "up to 16 ASCII characters, from a letter or digit")
        titles = [section.name for section in self.section]
        require(1 <= len(titles) <= 50, "the number of sections", len(titles), "1 to 50")
        require(len(set(titles)) == len(titles), "the list of sections", titles, "free of repeats")
        if self.baseline is not None:
            comparable = [section.name for section in self.section if not section.is_sphygmogram]
            baseline = spelled_as(self.baseline, comparable)
            require(bool(baseline), "baseline", self.baseline, f"one of {', '.join(comparable)}")
            object.__setattr__(self, "baseline", baseline)
        require(self.duration_s <= MAX_DURATION_S, "the length", self.duration_s, "24 h at most")
        for section in self.section:
            if section.is_triggered:
                found = section.detect_channel.lower() in names[: ads1299.CHANNELS]
                wanted = "one of " + ", ".join(n for n in self.channels if "unused" not in n)
                require(found, "--detect-channel", section.detect_channel, wanted)

    @property
    def duration_s(self) -> float:
        return sum(section.duration_s for section in self.section)

    @property
    def flashes(self) -> bool:
        """Whether any section arms the flash."""
        return any(section.flash != "off" for section in self.section)

    @property
    def probes(self) -> bool:
        """Whether any section sounds thought probes."""
        return any(section.probe_s for section in self.section)

    @property
    def aims(self) -> bool:
        """Whether any section flashes at a chosen phase."""
        return any(section.phase and section.flash != "off" for section in self.section)

    @property
    def labels(self) -> dict[str, str]:
        """What each numbered section is called in words."""
        return labels_of({"protocol": {"section": [vars(section) for section in self.section]}})

    def dim_flash_warning(self) -> str | None:
        """Return a warning if any section's flash gives under half of the standard dose."""
        widths_us = [section.width_us for section in self.section if section.flash != "off"]
        if not widths_us or min(widths_us) >= _DIM_WIDTH_US:
            return None
        return (
            f"A flash of {min(widths_us)} us gives {100 * min(widths_us) / STANDARD_WIDTH_US:.2g} %"
            " of the standard dose, and may evoke nothing through closed eyes. Unless it only"
            f" triggers another lamp, use --width-us {STANDARD_WIDTH_US}."
        )

    def detect_index(self, section: Section) -> int:
        """Return the input that the detector follows: the first, if a watched one is absent."""
        names = [name.lower() for name in self.channels]
        wanted = section.detect_channel.lower()
        return names.index(wanted) if wanted in names else 0

    def changed(self, changes: dict[str, Any], channels: tuple[str, ...]) -> "Protocol":
        """Return the protocol on these channels, with the same changes to every EEG section.

        A flash that is turned off is so in a sphygmogram too.
        """
        dark = {"flash": "off"} if changes.get("flash") == "off" else {}
        sections = tuple(
            from_table(
                Section,
                dataclasses.asdict(section) | (dark if section.is_sphygmogram else changes),
                "The options",
            )
            for section in self.section
        )
        return dataclasses.replace(self, section=sections, channels=channels)

    def without_sphygmograms(self) -> "Protocol":
        """Return the protocol for a source that has no pulse."""
        sections = tuple(section for section in self.section if not section.is_sphygmogram)
        return dataclasses.replace(self, section=sections)

    def cut_to(self, duration_s: float) -> "Protocol":
        """Return as much of the protocol as fits in this time."""
        require(1 <= duration_s <= MAX_DURATION_S, "duration", duration_s, "1 s to 24 h")
        sections = []
        for section in self.section:
            if duration_s >= 1:
                length_s = min(section.duration_s, duration_s)
                trials = min(section.trials, int(length_s // _TRIAL_S))
                sections.append(dataclasses.replace(section, duration_s=length_s, trials=trials))
            duration_s -= section.duration_s
        baseline = self.baseline if self.baseline in [each.name for each in sections] else None
        return dataclasses.replace(self, section=tuple(sections), baseline=baseline)


def shipped_protocols() -> list[str]:
    """Return the names of the protocols that come with Zafu."""
    return sorted(path.stem for path in _SHIPPED.glob("*.toml"))


def load_protocol(name_or_file: str | Path) -> Protocol:
    """Return a shipped protocol by its name, or read one from a TOML file."""
    name = str(name_or_file).lower()
    path = _SHIPPED / f"{name}.toml" if name in shipped_protocols() else Path(name_or_file)
    if not path.is_file():
        raise ZafuError(
            f"{name_or_file} is neither a file nor one of the shipped protocols:"
            f" {', '.join(shipped_protocols())}."
        )
    return from_table(Protocol, {"name": path.stem, **read_toml(path)}, path.name)
