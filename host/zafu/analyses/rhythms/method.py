"""``zafu.rhythms``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.citations import LIAO_2007
from zafu.analyses.contract import Method
from zafu.analyses.result import Result
from zafu.analyses.rhythms.measure import TIME_IN_ALPHA, Details, Settings, measure
from zafu.analyses.rhythms.study import TOPICS
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def rhythms(
    source: Sources | Recording,
    *,
    window_s: float = _DEFAULT.window_s,
    step_s: float = _DEFAULT.step_s,
    flat_uv: float = _DEFAULT.flat_uv,
    delta_below_hz: float = _DEFAULT.delta_below_hz,
    alpha_hz: tuple[float, float] = _DEFAULT.alpha_hz,
    chi_radius: float = _DEFAULT.chi_radius,
    drift_s: float = _DEFAULT.drift_s,
    drift_uv: float = _DEFAULT.drift_uv,
    drift_crossings_per_s: float = _DEFAULT.drift_crossings_per_s,
    emg_uv: float = _DEFAULT.emg_uv,
    emg_fast_share: float = _DEFAULT.emg_fast_share,
    channel: str = _DEFAULT.channel,
    frame_s: float = _DEFAULT.frame_s,
    map_label: str = _DEFAULT.map_label,
    maps: int = _DEFAULT.maps,
    **unknown: Never,
) -> Result[Details]:
    """Label the leading rhythm of each channel, moment by moment (Liao 2007, 2.4 and 4).

    Every half second of each electrode is labelled by its leading rhythm, from slow delta waves
    through theta and alpha to fast beta.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    window_s : float
        The length of each labelled window, in seconds.
    step_s : float
        From one window to the next, in seconds.
    flat_uv : float
        A window under this many µV from peak to peak is flat.
    delta_below_hz : float
        A slow window whose lowest root lies under this many Hz is delta, and not theta.
    alpha_hz : tuple[float, float]
        The range of root frequencies that is alpha, in Hz.
    chi_radius : float
        The least pole radius, from 0 to 1, of the slow wave under a chi pattern.
    drift_s : float
        A run of delta must last this many seconds to be drift.
    drift_uv : float
        It must also exceed this many µV from peak to peak.
    drift_crossings_per_s : float
        And it must cross zero less often than this, a second.
    emg_uv : float
        Beta or chi over this many µV from peak to peak is muscle.
    emg_fast_share : float
        The share of ``emg_uv`` that the activity over 20 Hz must reach. 0 is the paper's literal
        rule.
    channel : str
        Whose root frequencies are drawn and saved.
    frame_s : float
        The step of the shares over time, in seconds.
    map_label : str
        The label whose share is mapped: flat, chi, delta, theta, alpha, beta, drift or emg.
    maps : int
        How many of the frames are drawn as maps, evenly spaced: 0 to 12.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``shares``
            Each label's share of the time. Columns: section, channel, flat, chi, delta, theta,
            alpha, beta, drift, emg.
        ``frames``
            The same over time. Columns: start_s, channel, flat, chi, delta, theta, alpha, beta,
            drift, emg.
        ``labels``
            Runs of one label. Columns: channel, label, start_s, end_s.
        ``roots``
            Root frequencies at one channel. Columns: time_s, channel, f1_hz, f2_hz, f3_hz, f4_hz,
            f5_hz, f6_hz, p3.
        ``core``
            Core measures. Columns: section, measure, unit, value.

    References
    ----------
    Liao H-C (2007). Time-varying Spatio-spectral Analysis of Zen-meditation EEG based on
    Autoregressive Models. PhD thesis, National Chiao Tung University.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.rhythms("sitting", flat_uv=15).shares
    """
    return METHOD.call(
        source,
        window_s=window_s,
        step_s=step_s,
        flat_uv=flat_uv,
        delta_below_hz=delta_below_hz,
        alpha_hz=alpha_hz,
        chi_radius=chi_radius,
        drift_s=drift_s,
        drift_uv=drift_uv,
        drift_crossings_per_s=drift_crossings_per_s,
        emg_uv=emg_uv,
        emg_fast_share=emg_fast_share,
        channel=channel,
        frame_s=frame_s,
        map_label=map_label,
        maps=maps,
        **unknown,
    )


METHOD = Method(
    name="rhythms",
    title="Rhythms",
    meaning=(
        "Every half second of each electrode is labelled by its leading rhythm, from slow"
        " delta waves through theta and alpha to fast beta."
    ),
    paper_found=(
        "Liao 2007 found more beta in Zen practitioners than in resting controls, and less"
        " delta and theta."
    ),
    methods_sentence=(
        "Windows of {window_s:g} s were labelled by their leading rhythm, from the"
        " autoregressive roots of sub-bands (Liao 2007)."
    ),
    citations=(LIAO_2007,),
    settings=Settings,
    measure=measure,
    tables={
        "shares": "Each label's share of the time",
        "frames": "The same over time",
        "labels": "Runs of one label",
        "roots": "Root frequencies at one channel",
        "core": "Core measures",
    },
    columns={
        "flat": "Very quiet (%)",
        "chi": "Fast on slow waves, chi (%)",
        "delta": "Delta (%)",
        "theta": "Theta (%)",
        "alpha": "Alpha (%)",
        "beta": "Beta (%)",
        "drift": "Drift (%)",
        "emg": "Muscle (%)",
        "label": "Label",
        "p3": "Pole radius of sub-band 3",
        "f1_hz": "Root of sub-band 1 (Hz)",
        "f2_hz": "Root of sub-band 2 (Hz)",
        "f3_hz": "Root of sub-band 3 (Hz)",
        "f4_hz": "Root of sub-band 4 (Hz)",
        "f5_hz": "Root of sub-band 5 (Hz)",
        "f6_hz": "Root of sub-band 6 (Hz)",
    },
    tables_by_channel=("shares", "labels"),
    core_measures=(TIME_IN_ALPHA,),
    topics=TOPICS,
)
