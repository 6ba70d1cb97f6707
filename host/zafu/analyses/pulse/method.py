"""``zafu.pulse``: the public call, and what the method declares."""

from typing import Literal, Never

from zafu.analyses.citations import LIU_2007
from zafu.analyses.contract import Method
from zafu.analyses.pulse.core import CORE_MEASURES
from zafu.analyses.pulse.measure import Details, Settings, measure
from zafu.analyses.pulse.study import TOPICS
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def pulse(
    source: Sources | Recording,
    *,
    channel: str | None = _DEFAULT.channel,
    invert: bool = _DEFAULT.invert,
    beats_from: Literal["best", "pulse", "ecg"] = _DEFAULT.beats_from,
    length_s: float = _DEFAULT.length_s,
    **unknown: Never,
) -> Result[Details]:
    """Measure the pulse's shape before and after, and the heart's rhythm (Liu 2007, 2).

    The time between heartbeats gives the heart's rate and its variability. The shape of each pulse,
    with its early and its late wave, reflects the tone of the arteries.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    channel : str or None
        The pulse channel. By default the first.
    invert : bool
        Turn the pulse over. By default its shape tells whether it is upside down.
    beats_from : {"best", "pulse", "ecg"}
        What times the heart. The best is the ECG, unless it has under 90 % as many clean beats as
        the pulse.
    length_s : float
        Of the first and the last good segment, in seconds, where no sphygmogram was taken.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``changes``
            The indices' change from before to after. Columns: index, before, after, change_percent.
        ``indices``
            The averaged beats' indices. Columns: section, start_s, end_s, beats, rate_bpm, h1_t1,
            h3_h1, h4_h1, h5_h1, shoulder, augmentation, augmentation_error, late_s, late_distinct.
        ``points``
            The averaged beats' points. Columns: section, point, time_s, height.
        ``variability``
            Heart rate and variability. Columns: section, intervals, rate_bpm, sdnn_ms, rmssd_ms,
            lf_ms2, hf_ms2, lf_hf, dropped, sd1_ms, sd2_ms, sd1_sd2, slow_hz, slow_amplitude_ms,
            source.
        ``beats``
            Every beat. Columns: onset_s, peak_s, tidal_s, notch_s, dicrotic_s, shoulder,
            upstroke_s, quality.
        ``core``
            Core measures. Columns: section, measure, unit, value.

    References
    ----------
    Liu C-Y (2007). Research on Cardiovascular System and CNS Electrophysiological Phenomena under
    Zen Meditation. PhD thesis, National Chiao Tung University.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.pulse("sitting").variability
    """
    return METHOD.call(
        source, channel=channel, invert=invert, beats_from=beats_from, length_s=length_s, **unknown
    )


METHOD = Method(
    name="pulse",
    title="Pulse",
    meaning=(
        "The time between heartbeats gives the heart's rate and its variability. The shape of"
        " each pulse, with its early and its late wave, reflects the tone of the arteries."
    ),
    paper_found=(
        "Liu 2007 found that the pulse rose more steeply and changed its shape more after Zen"
        " meditation than after rest."
    ),
    methods_sentence=(
        "Heart rate variability was computed from normal intervals; where there was a pulse"
        " wave, its averaged beat gave the indices of Liu 2007 and the ratio of the late to"
        " the early systolic wave."
    ),
    citations=(LIU_2007,),
    settings=Settings,
    measure=measure,
    reads_eeg=False,
    tables={
        "changes": "The indices' change from before to after",
        "indices": "The averaged beats' indices",
        "points": "The averaged beats' points",
        "variability": "Heart rate and variability",
        "beats": "Every beat",
        "core": "Core measures",
    },
    columns={
        "sd1_ms": "Poincaré SD1 (ms)",
        "sd2_ms": "Poincaré SD2 (ms)",
        "sd1_sd2": "SD1 over SD2",
        "slow_hz": "Slow oscillation (Hz)",
        "slow_amplitude_ms": "Its amplitude (ms)",
        "index": "Index",
        "before": "Before",
        "after": "After",
        "change_percent": "Change (%)",
        "beats": "Beats",
        "rate_bpm": "Heart rate (a minute)",
        "h1_t1": "Steepness, h1/t1",
        "h3_h1": "Tidal wave, h3/h1",
        "h4_h1": "Notch, h4/h1",
        "h5_h1": "Dicrotic wave, h5/h1",
        "shoulder": "The notch is only a shoulder",
        "augmentation": "Late wave over early",
        "augmentation_error": "Its standard error",
        "late_s": "Late wave at (s)",
        "late_distinct": "The late wave is distinct",
        "point": "Point",
        "height": "Height",
        "intervals": "Intervals",
        "sdnn_ms": "Standard deviation, SDNN (ms)",
        "rmssd_ms": "Beat to beat, RMSSD (ms)",
        "lf_ms2": "Low-frequency power (ms²)",
        "hf_ms2": "High-frequency power (ms²)",
        "lf_hf": "Low over high",
        "dropped": "Intervals dropped",
        "source": "Timed by",
        "onset_s": "Foot (s)",
        "peak_s": "Peak (s)",
        "tidal_s": "Tidal wave (s)",
        "notch_s": "Notch (s)",
        "dicrotic_s": "Dicrotic wave (s)",
        "upstroke_s": "Upstroke (s)",
        "quality": "Quality, from 0 to 1",
    },
    core_measures=CORE_MEASURES,
    topics=TOPICS,
)
