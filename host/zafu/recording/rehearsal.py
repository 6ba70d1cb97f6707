"""A simulated sitter who takes part in a protocol."""

import random

from zafu.recording.protocol import Protocol
from zafu.recording.schedule import Schedule
from zafu.simulator.inputs import Inputs
from zafu.simulator.subject import Traits, synthetic_subject

_WANDERING = 0.4


def answering_subject(protocol: Protocol, seed: int, clock_error: float | None = None) -> Inputs:
    """Return a sitter who answers the probes of this seed, and had wandered before some."""
    clock_error = Traits().clock_error if clock_error is None else clock_error
    chance, rate_hz = random.Random(seed), protocol.rate_hz * (1 + clock_error)
    answers = tuple(
        (event.sample / rate_hz, 1 + (chance.random() < _WANDERING))
        for event in Schedule(protocol, seed).take_due(2**62)
        if event.trial_type == "probe"
    )
    return synthetic_subject(seed, Traits(answers=answers, clock_error=clock_error))
