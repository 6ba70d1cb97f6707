"""When and where alpha was slow."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zafu.analyses.result import Result
from zafu.analyses.rhythms.band import BAND_HZ, RATE_HZ
from zafu.analyses.slow_alpha import Criteria, SlowAlpha, find_slow_alpha
from zafu.analyses.spectra import welch_spectrum
from zafu.analyses.spectra.measure import prepared_for_spectra
from zafu.analyses.tidy import section_masks, tidy
from zafu.analyses.tracks import Track
from zafu.errors import UnsuitableError
from zafu.numerics.windows import ratio
from zafu.signals.prepare import Outline
from zafu.signals.recording import Recording

Settings = Criteria
_SOFT_EDGE_HZ = 0.25


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline
    found: SlowAlpha


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Find the stretches of 8-10 Hz alpha in each channel (Liao 2007, 2.3)."""
    eeg = recording.prepared(rate_hz=RATE_HZ, band_hz=BAND_HZ)
    found = find_slow_alpha(eeg.eeg_uv, RATE_HZ, eeg.usable, settings, filtered=True)
    if not found.judged.any():
        raise UnsuitableError("Every channel is flat.")
    masks = section_masks(eeg, found.times_s)
    present, judged = (
        np.array([flags[:, mask].sum(axis=1) for mask in masks.values()])
        for flags in (found.present, found.judged)
    )
    percents = 100 * ratio(found.present.sum(axis=1), found.judged.sum(axis=1))
    best = int(np.nanargmax(percents))
    band = "{:g}-{:g} Hz".format(*settings.f3_hz)
    summary = (
        f"Slow alpha ({band}) was commonest at {eeg.channels[best]}, where it was present for"
        f" {percents[best]:.0f} % of the time.{_doubt(recording, eeg.channels[best], settings)}"
        if len(found.start_s)
        else f"No stretch of slow alpha ({band}) was found."
    )
    spans = {"channel": np.array(eeg.channels)[found.channel]}
    shares = tidy({"section": masks, "channel": eeg.channels}, percent=100 * ratio(present, judged))
    used_percent = 100 * found.judged.any(axis=0).mean()
    result = Result(
        summary,
        Details(eeg.outline, found),
        [
            "The rule looks at frequency alone. Alpha mixed with slower waves can pass it too.",
        ],
        {
            "spans": len(found.start_s),
            "percent": dict(zip(eeg.channels, percents, strict=True)),
            "used_percent": used_percent,
        },
    )
    share = 100 * ratio(found.present.sum(axis=0), found.judged.sum(axis=0))
    result.tracks.append(Track("Time in slow alpha", "%", found.times_s, share))
    result.add("shares", shares)
    times_s = {"start_s": found.start_s, "end_s": found.end_s}
    result.add("spans", pd.DataFrame(spans | times_s))
    return result


def _doubt(recording: Recording, channel: str, settings: Settings) -> str:
    """Say if the channel's spectrum has no peak in the band, which the rule does not ask."""
    # The rule's own band ends too low for the flank that a peak is judged against.
    eeg = prepared_for_spectra(recording, [channel])
    try:
        (peak_hz,) = welch_spectrum(eeg.eeg_uv, eeg.rate_hz, eeg.usable).alpha_peaks_hz()
    except UnsuitableError:
        return ""
    if np.isnan(peak_hz):
        return " But no alpha peak stands out there, so this may be slower and faster waves mixed."
    if peak_hz > settings.f3_hz[1] + _SOFT_EDGE_HZ:
        return (
            f" But alpha peaks at {peak_hz:.3g} Hz there, so slower waves may have pulled it down."
        )
    return ""
