"""``zafu.phase``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.contract import Method
from zafu.analyses.phase.measure import Details, Settings, measure
from zafu.analyses.phase.study import TOPICS
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def phase(
    source: Sources | Recording,
    *,
    channel: str | None = _DEFAULT.channel,
    band: str | None = _DEFAULT.band,
    **unknown: Never,
) -> Result[Details]:
    """Measure the phases that aimed flashes met, and the response at each, less its shams.

    The kit can aim a flash at a chosen point of the alpha wave, such as its peak. This shows how
    near the flashes came, and the brain's answer at each point.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    channel : str or None
        Where the phase is measured. By default, where the kit followed it.
    band : str or None
        ``alpha`` or ``theta``. By default, the one that the kit followed.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``accuracy``
            How near the trials came. Columns: target_degrees, condition, trials, bias_degrees,
            error_degrees, resultant.
        ``sizes``
            Flash minus sham, from peak to peak. Columns: target_degrees, channel, pair, size_uv,
            error_uv, trials.
        ``trials``
            Every trial. Columns: time_s, section, condition, target_degrees, channel, band,
            achieved_degrees.

    References
    ----------
    This measure is Zafu's own: see docs/methods/phase.md.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.phase("sitting").accuracy
    """
    return METHOD.call(source, channel=channel, band=band, **unknown)


METHOD = Method(
    name="phase",
    title="Flashes at a chosen phase",
    meaning=(
        "The kit can aim a flash at a chosen point of the alpha wave, such as its peak. This"
        " shows how near the flashes came, and the brain's answer at each point."
    ),
    methods_sentence=(
        "The phase that each aimed trial met was the Hilbert phase of the zero-phase"
        " band-passed EEG, taken on sham trials where there were any, and the response at each"
        " phase was flash minus sham."
    ),
    citations=(),
    settings=Settings,
    measure=measure,
    tables={
        "accuracy": "How near the trials came",
        "sizes": "Flash minus sham, from peak to peak",
        "trials": "Every trial",
    },
    columns={
        "target_degrees": "Aimed at (°)",
        "condition": "Trials of",
        "trials": "Trials",
        "bias_degrees": "Bias (°)",
        "error_degrees": "Mean error (°)",
        "resultant": "Concentration, from 0 to 1",
        "pair": "Peaks",
        "size_uv": "Amplitude (µV)",
        "error_uv": "Standard error (µV)",
        "band": "Band",
        "achieved_degrees": "Met (°)",
    },
    topics=TOPICS,
)
