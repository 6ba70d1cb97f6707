"""The demo's sitting, and what is planted in its subject."""

from zafu.recording.protocol import Protocol, Section
from zafu.simulator.subject import Traits

_PULSE_S, _REST_S, _MEDITATION_S = 10, 300, 480
_REST, _MEDITATE = "Rest with your eyes closed.", "Meditate with your eyes closed."
PLANTED = (
    "In meditation, alpha moves forwards: it rises at the front, and falls at the back.",
    "In meditation, the response to the flash is 1.5 times larger.",
    "In meditation, the heart slows from 66 to 58 beats a minute.",
    "In meditation, the button is pressed 12 times, and alpha dips before each press.",
)


def _sitting(name: str, duration_s: float, instruction: str, code: int) -> Section:
    return Section(
        name, duration_s, instruction, flash="alpha", detect_channel="Oz", sham=0.25, code=code
    )


PROTOCOL = Protocol(
    "demo",
    (
        Section("pulse-before", _PULSE_S, detect_channel="Oz"),
        _sitting("I", _REST_S, _REST, 128),
        _sitting("II", _MEDITATION_S, _MEDITATE, 64),
        _sitting("III", _REST_S / 2, _REST, 32),
        Section("pulse-after", _PULSE_S, detect_channel="Oz"),
    ),
    "\n".join(["Planted:", *PLANTED]),
    rate_hz=500,
)
_STARTS_S = _PULSE_S + _REST_S
_ENDS_S = _STARTS_S + _MEDITATION_S
_AT_REST, _MEDITATING = (0.85, 0.15, 0.0), (0.35, 0.1, 0.55)  # occipital, parietal and frontal
TRAITS = Traits(
    alpha_hz=9.5,
    alpha_uv=22.0,
    vep_gains=((_STARTS_S, 1.5), (_ENDS_S, 1.0)),
    alpha_shares=((0.0, _AT_REST), (_STARTS_S, _MEDITATING), (_ENDS_S, _AT_REST)),
    heart_bpm_changes=((_STARTS_S, -8.0), (_ENDS_S, 0.0)),
    presses_s=tuple(_STARTS_S + 20 + 38 * press for press in range(12)),
)
