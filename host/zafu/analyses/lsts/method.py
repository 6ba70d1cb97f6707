"""``zafu.lsts``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.citations import LIAO_2007
from zafu.analyses.contract import Method
from zafu.analyses.lsts.measure import Details, Settings, measure
from zafu.analyses.lsts.study import TOPICS
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def lsts(
    source: Sources | Recording,
    *,
    window_s: float = _DEFAULT.window_s,
    step_s: float = _DEFAULT.step_s,
    order: int | None = _DEFAULT.order,
    max_order: int = _DEFAULT.max_order,
    baseline_values: int = _DEFAULT.baseline_values,
    unit_variance: bool = _DEFAULT.unit_variance,
    link_distance: int = _DEFAULT.link_distance,
    neighbours: dict[str, tuple[str, ...]] = _DEFAULT.neighbours,
    band_hz: tuple[float, float] = _DEFAULT.band_hz,
    events: tuple[str, ...] = _DEFAULT.events,
    span_s: tuple[float, float] = _DEFAULT.span_s,
    **unknown: Never,
) -> Result[Details]:
    """Measure how far neighbouring electrodes move in step: the LSTS index (Liao 2007, 5).

    Local synchrony is how far neighbouring electrodes move in step. Its index, S, falls as they
    become more alike, and also as the signal becomes quieter.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    window_s : float
        The length of each window, in seconds.
    step_s : float
        From one window to the next, in seconds.
    order : int or None
        Of the autoregression. By default Schwarz's criterion chooses it.
    max_order : int
        The highest order that may be chosen.
    baseline_values : int
        How many of the first windows make the baseline.
    unit_variance : bool
        Scale each window's channels alike, so that a quieter signal does not lower S.
    link_distance : int
        How many links away a neighbour may be: 1 or 2.
    neighbours : dict[str, tuple[str, ...]]
        Channels with their neighbours by name, in place of those found from the positions.
    band_hz : tuple[float, float]
        The edges of the filter, in Hz.
    events : tuple[str, ...]
        The kinds of event around which S is averaged.
    span_s : tuple[float, float]
        From how long before an event to how long after it, in seconds.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``sections``
            Mean index by section. Columns: section, channel, s, change, windows.
        ``neighbours``
            Each electrode's neighbours and baseline. Columns: channel, neighbours, baseline.
        ``index``
            The index. Columns: time_s, channel, order, s.
        ``events``
            The index around events. Columns: event, channel, time_s, change, standard_error,
            trials.
        ``by_rhythm``
            Mean index while each rhythm led at the channel. Columns: channel, label, s, change,
            windows.

    References
    ----------
    Liao H-C (2007). Time-varying Spatio-spectral Analysis of Zen-meditation EEG based on
    Autoregressive Models. PhD thesis, National Chiao Tung University.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.lsts("sitting", order=3).sections
    """
    return METHOD.call(
        source,
        window_s=window_s,
        step_s=step_s,
        order=order,
        max_order=max_order,
        baseline_values=baseline_values,
        unit_variance=unit_variance,
        link_distance=link_distance,
        neighbours=neighbours,
        band_hz=band_hz,
        events=events,
        span_s=span_s,
        **unknown,
    )


METHOD = Method(
    name="lsts",
    title="Local synchrony",
    meaning=(
        "Local synchrony is how far neighbouring electrodes move in step. Its index, S, falls"
        " as they become more alike, and also as the signal becomes quieter."
    ),
    paper_found=(
        "Liao 2007 found less synchrony over the motor cortex as a finger moved, and more"
        " during the very quiet EEG of deep meditation."
    ),
    methods_sentence=(
        "Local synchrony was the log determinant of the residual covariance of a vector"
        " autoregression over neighbouring electrodes, in {window_s:g} s windows at"
        " {band_hz[0]:g}-{band_hz[1]:g} Hz (LSTS; Liao 2007)."
    ),
    citations=(LIAO_2007,),
    settings=Settings,
    measure=measure,
    tables={
        "sections": "Mean index by section",
        "neighbours": "Each electrode's neighbours and baseline",
        "index": "The index",
        "events": "The index around events",
        "by_rhythm": "Mean index while each rhythm led at the channel",
    },
    columns={
        "label": "Rhythm",
        "s": "Index S",
        "change": "Change from the baseline",
        "windows": "Windows",
        "neighbours": "Neighbours",
        "baseline": "Baseline",
        "order": "Order",
        "event": "Event",
        "standard_error": "Standard error",
        "trials": "Trials",
    },
    topics=TOPICS,
)
