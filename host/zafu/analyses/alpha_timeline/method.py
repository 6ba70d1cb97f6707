"""``zafu.alpha_timeline``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.alpha_timeline.measure import Details, Settings, measure
from zafu.analyses.citations import LIAO_2007
from zafu.analyses.contract import Method
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def alpha_timeline(
    source: Sources | Recording,
    *,
    channel: str | None = _DEFAULT.channel,
    **unknown: Never,
) -> Result[Details]:
    """Follow the kit's alpha detector through the recording, with the flashes that it fired.

    Alpha is the rhythm of about ten waves a second that a relaxed, waking brain makes. This follows
    it at one electrode with the kit's own detector, which decides when to flash.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    channel : str or None
        By default the one that a session's detector followed, or else Oz. Among channels without
        electrodes' names, it is the one with most alpha.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``sections``
            Alpha and flashes by section. Columns: section, alpha_percent, flashes, shams,
            median_share_before_flash.

    References
    ----------
    Liao H-C (2007). Time-varying Spatio-spectral Analysis of Zen-meditation EEG based on
    Autoregressive Models. PhD thesis, National Chiao Tung University.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.alpha_timeline("sitting", channel="Oz").sections
    """
    return METHOD.call(source, channel=channel, **unknown)


METHOD = Method(
    name="alpha_timeline",
    title="The flash detector",
    meaning=(
        "Alpha is the rhythm of about ten waves a second that a relaxed, waking brain makes."
        " This follows it at one electrode with the kit's own detector, which decides when to"
        " flash."
    ),
    paper_found=(
        "Liao 2007 saw more frontal alpha during Zen meditation, and so timed each flash to it."
    ),
    methods_sentence=(
        "Alpha was followed with a second-order autoregressive detector (after Liao 2007)."
    ),
    citations=(LIAO_2007,),
    settings=Settings,
    measure=measure,
    tables={"sections": "Alpha and flashes by section"},
    columns={
        "alpha_percent": "The detector saw alpha (% of the time)",
        "flashes": "Flashes",
        "shams": "Shams",
        "median_share_before_flash": "Alpha's share of the power before a flash (median)",
    },
)
