"""Opening whichever source the user chose."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from zafu.errors import ZafuError
from zafu.settings import require
from zafu.sources.kit import Kit
from zafu.sources.process import KitProcess
from zafu.sources.spi.wiring import RATES_HZ, Wiring

SOURCES = ("kit", "spi", "brainflow", "lsl")
_SIMULATED_PATIENCE_S = 60.0  # nothing can silence that kit but a busy computer
_OPTIONS = {
    "lsl": "markers unit pulse",
    "brainflow": "markers unit pulse config serial_port mac_address serial_number timeout"
    " other_info ip_address ip_port ip_protocol ip_address_aux ip_port_aux ip_address_anc"
    " ip_port_anc master_board file file_aux file_anc",
}


@dataclass(frozen=True)
class Source:
    """The kit, real or simulated, ``spi``, ``brainflow:BOARD`` or ``lsl:NAME``."""

    name: str = "kit"
    port: str | None = None
    simulate: bool = False
    fast: bool = False
    wiring: Wiring = Wiring()  # noqa: RUF009
    options: Mapping[str, str] = field(default_factory=dict, hash=False)
    channels: tuple[str, ...] = ()
    """The user's names for its channels, in order."""
    clock_error: float | None = None
    """How much too fast a simulated kit's oscillator runs in a sitting, as a fraction."""

    def __post_init__(self) -> None:
        known = self.kind in SOURCES and (self.is_foreign or self.name == self.kind)
        require(known, "--source", self.name, "kit, spi, brainflow:BOARD or lsl:NAME")
        if self.port and (self.simulate or self.kind in ("spi", "lsl")):
            raise ZafuError("--port names a real kit, so it cannot go with another source.")
        if self.simulate and self.kind != "kit":
            raise ZafuError(f"Only the kit can be simulated. Leave out --source {self.name}.")
        if self.fast and not self.simulate:
            raise ZafuError("Only the simulated kit can run --fast. Add --simulate.")
        if self.channels and not (self.is_foreign or self.simulate):
            require(len(self.channels) == 8, "--channels", ",".join(self.channels), "8 names")
        offered = _OPTIONS.get(self.kind, "").split()
        if unknown := self.options.keys() - set(offered):
            raise ZafuError(
                f"--source {self.kind} has no option {min(unknown)}. It has:"
                f" {', '.join(offered) or 'none'}."
            )

    @property
    def kind(self) -> str:
        """One of ``SOURCES``."""
        return self.name.partition(":")[0]

    @property
    def is_foreign(self) -> bool:
        """Whether it has a rate, a gain and channels of its own."""
        return self.kind in _OPTIONS

    @property
    def can_flash(self) -> bool:
        return self.kind == "kit"

    @property
    def fixed_rate_hz(self) -> int | None:
        """The rate to use in place of a protocol's, unless the user names one."""
        return RATES_HZ[0] if self.name == "spi" else None

    @contextlib.contextmanager
    def open(self, inputs: object = None, seed: int = 0) -> Iterator[Any]:
        """Yield an open ``Amplifier``. A simulated kit gets these inputs, or a synthetic sitter."""
        with contextlib.ExitStack() as stack:
            port = self.port
            if self.simulate:
                port = stack.enter_context(self._simulated(inputs, seed)).port
            elif self.name == "spi":
                port = stack.enter_context(KitProcess("zafu.sources.spi.board", self.wiring)).port
            kit = Kit(port, patience_s=_SIMULATED_PATIENCE_S) if self.simulate else Kit(port)
            yield stack.enter_context(self._foreign() if self.is_foreign else kit)

    def _foreign(self) -> Any:
        from zafu.sources.brainflow.board import BrainFlowBoard
        from zafu.sources.lsl.stream import LslStream

        options = {"serial_port": self.port, **self.options} if self.port else self.options
        kind = BrainFlowBoard if self.kind == "brainflow" else LslStream
        return kind(self.name.partition(":")[2], options, self.channels)

    def _simulated(self, inputs: object, seed: int) -> KitProcess:
        from zafu.simulator.inputs import Inputs
        from zafu.simulator.subject import synthetic_subject
        from zafu.sources.simulated.kit import SimulatedKit

        chosen = inputs if isinstance(inputs, Inputs) else synthetic_subject(seed)
        return SimulatedKit(chosen, fast=self.fast)
