"""The alpha timeline: when the detector saw alpha, and where the flashes fell."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import ndimage, signal

from shared_dsp import fixed, floating
from shared_dsp.rules import STEP_S, named_rule
from zafu.analyses.result import Result
from zafu.analyses.spectra import band_powers_uv2
from zafu.files.events import event_times_s
from zafu.files.names import electrode, preferred_channels
from zafu.numerics.alpha_share import alpha_share_before
from zafu.numerics.filtering import filter_both_ways
from zafu.numerics.windows import BoolArray, FloatArray, runs
from zafu.signals.prepare import Outline
from zafu.signals.recording import Recording
from zafu.signals.survey import read_channel

_RATE_HZ = 250


@dataclass(frozen=True)
class Settings:
    """The keywords of ``zafu.alpha_timeline``, which ``method.py`` describes."""

    channel: str | None = None


@dataclass
class Details:
    """What the figures show."""

    eeg: Outline
    channel: str
    times_s: FloatArray
    size_uv: FloatArray
    present_s: FloatArray
    """Rows of start and end."""
    left_out_s: FloatArray
    flashes_s: FloatArray
    shams_s: FloatArray


def measure(recording: Recording, settings: Settings) -> Result[Details]:
    """Follow the kit's alpha detector through the recording, with the flashes that it fired."""
    followed, good = _followed_channel(recording), recording.preprocessor.chosen()
    wanted = settings.channel or followed or ("Oz" if any(map(electrode, good)) else "")
    channel = preferred_channels(good, [wanted or _richest_in_alpha(recording)])[0]
    eeg = recording.prepared(rate_hz=_RATE_HZ, band_hz=(0.1, 45.0), channels=[channel])
    eeg_uv = eeg.eeg_uv[0]
    on_kit = channel.lower() == followed.lower() and not _waited_for_bursts(recording)
    if on_kit:
        block = round(STEP_S * recording.raw.info["sfreq"])
        present = read_channel(recording.raw, "Detector", block).astype(int) & fixed.PRESENT > 0
    else:
        rule = named_rule("alpha", "strict")
        present = floating.detect(eeg_uv, _RATE_HZ, rule, disturbed=~eeg.usable).present
    steps_s = np.arange(len(present)) * STEP_S
    usable = eeg.usable[np.minimum(np.arange(len(present)) * 8, len(eeg.usable) - 1)]
    flashes_s, shams_s = (event_times_s(recording.raw, name) for name in ("flash", "sham"))
    shares = alpha_share_before(eeg_uv, _RATE_HZ, flashes_s)

    rows = []
    for name, start_s, end_s in eeg.sections:
        inside = present[(steps_s >= start_s) & (steps_s < end_s) & usable]
        flashed = (flashes_s >= start_s) & (flashes_s < end_s)
        rows.append(
            {
                "section": name,
                "alpha_percent": 100 * inside.mean() if len(inside) else np.nan,
                "flashes": flashed.sum(),
                "shams": ((shams_s >= start_s) & (shams_s < end_s)).sum(),
                "median_share_before_flash": pd.Series(shares[flashed]).dropna().median(),
            }
        )
    percent = 100 * (present & usable).sum() / max(usable.sum(), 1)
    summary = f"The detector's strict test was met at {channel} for {percent:.0f} % of the time"
    summary += f", and the light flashed {len(flashes_s)} times." if len(flashes_s) else "."
    notes = [
        "The shading is the kit's own decision, made as it recorded."
        if on_kit
        else "The shading comes from running the kit's strict rule over the recording.",
        "The alpha share is 8-13 Hz power over 1-30 Hz power in the second before a flash.",
    ]
    if settings.channel and settings.channel.lower() != channel.lower():
        notes.append(f"There is no usable channel {settings.channel}, so {channel} is shown.")
    spans_s = runs(present) * STEP_S, runs(~eeg.usable) / _RATE_HZ
    result = Result(
        summary,
        Details(
            eeg.outline, channel, *_alpha_size(eeg_uv, eeg.usable), *spans_s, flashes_s, shams_s
        ),
        notes,
        {"channel": channel, "alpha_percent": percent, "flashes": len(flashes_s)},
    )
    result.add("sections", pd.DataFrame(rows))
    return result


def _followed_channel(recording: Recording) -> str:
    """Return the channel in which the kit looked for alpha throughout, if there is one."""
    on_kit = "Detector" in recording.raw.ch_names
    sections = recording.session["protocol"]["section"] if recording.session and on_kit else []
    channels = {section["detect_channel"] for section in sections}
    other_band = any(section["flash"] in ("theta", "beta") for section in sections)
    return channels.pop() if len(channels) == 1 and not other_band else ""


def _waited_for_bursts(recording: Recording) -> bool:
    """The burst rule marks alpha's strongest moments, and so cannot say how long alpha lasted."""
    sections = recording.session["protocol"]["section"] if recording.session else []
    return any(section["flash"] == "alpha" and section["rule"] == "burst" for section in sections)


def _richest_in_alpha(recording: Recording) -> str:
    eeg = recording.prepared(rate_hz=125, band_hz=(0.3, 50.0))
    shares = [
        np.divide(*band_powers_uv2([row], 125, 1, [(8, 13), (4, 30)]) + 1e-12) for row in eeg.eeg_uv
    ]
    return eeg.channels[int(np.mean(shares, axis=1).argmax())]


def _alpha_size(eeg_uv: FloatArray, usable: BoolArray) -> tuple[FloatArray, FloatArray]:
    """Return some 2400 times, and the rms of the alpha band around each."""
    band = signal.butter(3, [8, 13], "bandpass", fs=_RATE_HZ, output="sos")
    alpha_uv = eeg_uv.copy()
    filter_both_ways(band, alpha_uv, _RATE_HZ // 10)
    width = max(_RATE_HZ // 2, len(alpha_uv) // 600)
    shown = np.arange(0, len(alpha_uv), width // 4)
    size_uv = np.sqrt(np.abs(ndimage.uniform_filter1d(alpha_uv**2, width)[shown]))
    return shown / _RATE_HZ, np.where(usable[shown], size_uv, np.nan)
