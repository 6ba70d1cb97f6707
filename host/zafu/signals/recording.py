"""``Recording``: a recording that is read and judged once, for any number of methods."""

import copy
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from zafu.errors import ZafuError
from zafu.files import load, session_facts
from zafu.files.events import Section, sitting_sections
from zafu.files.formats.sessions import session_folder
from zafu.files.loader import Source
from zafu.files.names import channels_of, standard_name
from zafu.files.origin import origin_of
from zafu.numerics.windows import FloatArray
from zafu.sessions.session import baseline_of
from zafu.settings import from_table
from zafu.signals.joining import condition_names, join
from zafu.signals.pauses import Pauses
from zafu.signals.prepare import Prepared, Preprocessor, judged_alone
from zafu.signals.quality import Preprocessing, Quality
from zafu.wording import clock_time, listed, spelled_as

Sources = Source | Sequence[str | Path]


class Recording:
    """A recording with its sections and its quality. Pass it to any method in place of a path.

    Parameters
    ----------
    source
        A session folder, a file or an MNE ``Raw``, which is not changed. Several paths are
        joined, and each becomes a section.
    rate_hz, unit, channels, sections, events, invert, montage, kit
        What the file does not say, as for ``zafu.load``.
    baseline
        The section against which the others are set. By default the one that a session's protocol
        names, or else the first.
    **preprocessing
        reference, mains_hz, reject, artifact_uv, bad_channels, keep_channels, use_channels and
        fill_gaps_ms: see docs/quality.md.

    Attributes
    ----------
    raw
        The MNE ``Raw``. It is judged when first needed, so make a new ``Recording`` after a change.
    session
        The content of ``session.json``, or None for other files.
    sitting
        That of the session which ran the protocol: this one, or the one that ``kit`` names.
    """

    def __init__(
        self,
        source: Sources,
        *,
        rate_hz: float | None = None,
        unit: str | None = None,
        channels: str | Sequence[str] | None = None,
        sections: str | Path | None = None,
        events: str | Path | None = None,
        invert: bool = False,
        montage: str | Path | None = None,
        kit: str | Path | None = None,
        baseline: str | None = None,
        **preprocessing: Any,
    ) -> None:
        self.preprocessing = from_table(Preprocessing, preprocessing, "preprocessing")
        options: dict[str, Any] = {"rate_hz": rate_hz, "unit": unit, "channels": channels}
        options |= {"sections": sections, "events": events, "invert": invert, "montage": montage}
        options |= {"kit": kit}
        self.options = {name: value for name, value in options.items() if value}
        self.paths = _paths(source)
        self.session: dict[str, Any] | None = None
        self.parts: list[Section] = []
        """Where each of several files lies."""
        self._judged_alone: list[tuple[Section, Quality]] = []
        if len(self.paths) > 1:
            raws = [load(path, **options) for path in self.paths]
            names = condition_names(self.paths)
            self.raw = join(raws, names)
            edges_s = itertools.pairwise(
                itertools.accumulate((r.duration for r in raws), initial=0)
            )
            self.parts = [Section(name, *edges) for name, edges in zip(names, edges_s, strict=True)]
            if channels_of(self.raw, "eeg"):
                self._judged_alone = judged_alone(raws, self.parts, self.preprocessing)
        else:
            one = self.paths[0] if self.paths else source
            self.raw, self.session = load(one, **options), session_facts(one)
        self._require_named_channels()
        origin = origin_of(self.raw)
        self.sitting = origin.kit_session or self.session
        self.baseline = self._baseline(baseline)
        self.simulated, self.clock_ratio = origin.simulated, origin.clock_ratio
        self.converter_delay_s = origin.delay_s
        self.eeg_requests = 0
        self.pauses = Pauses()
        """Those that ``shortened`` has cut out of this timeline."""
        self._shortened: Self | None = None
        self._unmixing: FloatArray | None = None
        self._latest: tuple[object, Prepared] | None = None

    def __repr__(self) -> str:
        return (
            f"<Recording {self.name}: {clock_time(self.raw.duration)},"
            f" {len(channels_of(self.raw, 'eeg'))} EEG channels at {self.raw.info['sfreq']:g} Hz,"
            f" sections {listed([section.name for section in self.sections])}>"
        )

    @property
    def name(self) -> str:
        """The names of its files or session folders."""
        names = [(session_folder(path) or path).resolve().name for path in self.paths]
        return ", ".join(names) or "Recording"

    @property
    def sections(self) -> tuple[Section, ...]:
        """The sections that the methods compare. Without any there is one, named ``all``."""
        return sitting_sections(self.raw)

    @cached_property
    def preprocessor(self) -> Preprocessor:
        """Raises ``UnsuitableError`` if the recording has no EEG to judge."""
        return Preprocessor(self.raw, self.preprocessing, self._judged_alone)

    @property
    def quality(self) -> Quality:
        """The bad channels and the spans that are left out."""
        return self.preprocessor.quality

    def unmixed(self, matrix: FloatArray) -> Self:
        """Return the recording with a matrix over the good channels applied to all its EEG."""
        other = copy.copy(self)
        other._unmixing = matrix if self._unmixing is None else matrix @ self._unmixing
        other._latest = other._shortened = None
        return other

    def shortened(self) -> Self:
        """Return the recording with its very long pauses cut out, or itself if it has none."""
        if self._shortened is None and not self.parts and (pauses := Pauses.of(self.raw)):
            other = copy.copy(self)
            other.raw, other.pauses, other._latest = pauses.cut_from(self.raw), pauses, None
            vars(other).pop("preprocessor", None)
            self._shortened = other
        return self._shortened or self

    def partial_channels(self) -> Iterator[tuple[str, Self]]:
        """Yield each channel that failed partway, with a recording of its sound time alone."""
        for name in self.quality.partial if self._unmixing is None else ():
            other = copy.copy(self)
            other.preprocessor, other._latest = self.preprocessor.alone(name), None
            yield name, other

    def prepared(
        self,
        *,
        rate_hz: float | None = None,
        band_hz: tuple[float, float],
        channels: Sequence[str] | None = None,
    ) -> Prepared:
        """Return the good EEG at this rate and in this band. Treat its arrays as read-only.

        Rates up to 256 Hz come from a copy in memory. A higher one reads the file again, so ask
        only for the ``channels`` that you need.
        """
        self.eeg_requests += 1
        if channels is not None and len(channels) == 1:  # cheap, so it displaces nothing
            return self._made(rate_hz, band_hz, channels)
        key = (rate_hz, band_hz, None if channels is None else tuple(channels))
        if self._latest is None or self._latest[0] != key:
            self.release()
            self._latest = key, self._made(rate_hz, band_hz, channels)
        return self._latest[1]

    def stretch(
        self, wanted: range, *, rate_hz: float, band_hz: tuple[float, float], channels: list[str]
    ) -> FloatArray:
        """Return some samples of what ``prepared`` gives, without the memory of the whole."""
        self.eeg_requests += 1
        self.release()
        read = channels if self._unmixing is None else self.preprocessor.chosen()
        eeg_uv = self.preprocessor.stretch(wanted, rate_hz=rate_hz, band_hz=band_hz, channels=read)
        if self._unmixing is None:
            return eeg_uv
        return self._unmixing[[read.index(name) for name in channels]] @ eeg_uv

    def release(self) -> None:
        """Free the EEG that was last prepared, which is kept in case it is asked for again."""
        self._latest = None

    def _made(
        self, rate_hz: float | None, band_hz: tuple[float, float], channels: Sequence[str] | None
    ) -> Prepared:
        if self._unmixing is None:
            return self.preprocessor.prepared(rate_hz=rate_hz, band_hz=band_hz, channels=channels)
        eeg = self.preprocessor.prepared(rate_hz=rate_hz, band_hz=band_hz)
        rows = [
            index for index, name in enumerate(eeg.channels) if channels is None or name in channels
        ]
        return replace(
            eeg,
            eeg_uv=self._unmixing[rows] @ eeg.eeg_uv,
            channels=tuple(eeg.channels[index] for index in rows),
            positions_m=eeg.positions_m[rows],
        )

    def _baseline(self, given: str | None) -> str | None:
        names = [section.name for section in self.sections]
        if not given:  # a sitting may have been stopped before its baseline, or be cut anew
            return spelled_as(baseline_of(self.sitting) or "", names)
        if (found := spelled_as(given, names)) is None:
            raise ZafuError(f"There is no section {given!r}. --baseline takes: {listed(names)}.")
        return found

    def _require_named_channels(self) -> None:
        settings = self.preprocessing
        if not channels_of(self.raw, "eeg"):
            return  # a study's settings for the EEG must not cost it a recording of the pulse
        known = {name.lower() for name in self.raw.ch_names} | {"average", ""}
        for name in (
            *(settings.reference or "").split(","),
            *settings.bad_channels,
            *settings.keep_channels,
            *settings.use_channels,
        ):
            if standard_name(name.strip()).lower() not in known:
                raise ZafuError(
                    f"The recording has no channel {name}. zafu info lists those it has."
                )


def _paths(source: Sources) -> list[Path]:
    if isinstance(source, str | Path):
        return [Path(source)]
    if hasattr(source, "annotations"):
        return []
    if isinstance(source, Sequence) and source and all(isinstance(s, str | Path) for s in source):
        return [Path(one) for one in source]
    raise ZafuError(
        f"Cannot open this {type(source).__name__}. Pass a path, a list of paths or an MNE Raw."
    )
