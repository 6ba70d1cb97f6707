"""A section as the plan that the firmware runs."""

import math

from shared_dsp.rules import PHASE_BANDS, named_rule
from zafu.recording.protocol import Protocol, Section
from zafu_firmware import ads1299, trigger


def plan_words(
    protocol: Protocol,
    section: Section,
    samples: tuple[int, int],
    *,
    seed: int,
    screened: bool,
    given: tuple[int, int] = (0, 0),
) -> list[int]:
    """Return the PLAN command for a section that spans these samples of the stream.

    ``given`` is the flashes and shams that the section had before the kit restarted.
    """
    modes = {"off": trigger.MODE_OFF, "periodic": trigger.MODE_PERIODIC}
    flashes, shams = section.deal
    if section.count is not None:
        flashes, shams = max(flashes - given[0], 0), max(shams - given[1], 0)
    words = [0] * trigger.PLAN_RULE
    words[trigger.PLAN_START] = max(samples[0], 0)
    words[trigger.PLAN_END] = samples[1]
    words[trigger.PLAN_MODE] = modes.get(section.flash, trigger.MODE_TRIGGERED)
    words[trigger.PLAN_SCREENED] = trigger.SCREENED if screened else 0
    words[trigger.PLAN_INTERVAL] = math.ceil(section.least_interval_s * protocol.rate_hz - 1e-6)
    words[trigger.PLAN_FLASHES] = flashes
    words[trigger.PLAN_SHAMS] = shams
    words[trigger.PLAN_REPEAT] = section.count is None
    words[trigger.PLAN_SEED] = seed * 7919 % 2**24  # neighbouring seeds start far apart
    words[trigger.PLAN_CODE] = section.code
    words[trigger.PLAN_WIDTH_US] = section.width_us
    words[trigger.PLAN_CHANNEL] = protocol.detect_index(section)
    # Where nothing waits for the detector, it follows a rule that every firmware has.
    rule = "strict" if section.rule == "burst" and not section.is_triggered else section.rule
    words += named_rule(section.band, rule).words(ads1299.uv_per_count(protocol.gain))
    if section.phase and section.flash != "off":
        words += [PHASE_BANDS.index(section.band), len(section.phase), *section.phase]
        words += [0] * (trigger.PHASED_PLAN_WORDS - len(words))
    return words
