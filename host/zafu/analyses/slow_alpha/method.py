"""``zafu.slow_alpha``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.citations import LIAO_2007
from zafu.analyses.contract import Method
from zafu.analyses.result import Result
from zafu.analyses.slow_alpha.measure import Details, Settings, measure
from zafu.analyses.slow_alpha.study import TOPICS
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def slow_alpha(
    source: Sources | Recording,
    *,
    window_s: float = _DEFAULT.window_s,
    step_s: float = _DEFAULT.step_s,
    f1_below_hz: float = _DEFAULT.f1_below_hz,
    f3_hz: tuple[float, float] = _DEFAULT.f3_hz,
    shortest_s: float = _DEFAULT.shortest_s,
    **unknown: Never,
) -> Result[Details]:
    """Find the stretches of 8-10 Hz alpha in each channel (Liao 2007, 2.3).

    Slow alpha is alpha of 8 to 10 waves a second, at the lower end of its range.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    window_s : float
        The length of each window, in seconds.
    step_s : float
        From one window to the next, in seconds.
    f1_below_hz : float
        The root frequency of the whole signal must lie under this many Hz.
    f3_hz : tuple[float, float]
        The range, in Hz, in which the root of the 15 Hz sub-band must lie.
    shortest_s : float
        Gaps shorter than this many seconds are closed, and then runs shorter than it are dropped.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``shares``
            Time in slow alpha. Columns: section, channel, percent.
        ``spans``
            Spans of slow alpha. Columns: channel, start_s, end_s.

    References
    ----------
    Liao H-C (2007). Time-varying Spatio-spectral Analysis of Zen-meditation EEG based on
    Autoregressive Models. PhD thesis, National Chiao Tung University.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.slow_alpha("sitting", f3_hz=(8, 9.5)).shares
    """
    return METHOD.call(
        source,
        window_s=window_s,
        step_s=step_s,
        f1_below_hz=f1_below_hz,
        f3_hz=f3_hz,
        shortest_s=shortest_s,
        **unknown,
    )


METHOD = Method(
    name="slow_alpha",
    title="Slow alpha",
    meaning="Slow alpha is alpha of 8 to 10 waves a second, at the lower end of its range.",
    paper_found="Liao 2007 offers this rule for following slow alpha through a long meditation.",
    methods_sentence=(
        "Slow alpha was a sub-band root of {f3_hz[0]:g}-{f3_hz[1]:g} Hz that lasted"
        " {shortest_s:g} s (Liao 2007)."
    ),
    citations=(LIAO_2007,),
    settings=Settings,
    measure=measure,
    tables={"shares": "Time in slow alpha", "spans": "Spans of slow alpha"},
    columns={"percent": "Slow alpha (% of the time)"},
    tables_by_channel=("shares", "spans"),
    topics=TOPICS,
)
