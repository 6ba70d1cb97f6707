"""``zafu.body``: the public call, and what the method declares."""

from typing import Literal, Never

from zafu.analyses.body.measure import BREATHING_RATE, Details, Settings, measure
from zafu.analyses.body.study import TOPICS
from zafu.analyses.citations import LO_2009
from zafu.analyses.contract import Method
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def body(
    source: Sources | Recording,
    *,
    channel: str | None = _DEFAULT.channel,
    invert: bool = _DEFAULT.invert,
    beats_from: Literal["best", "pulse", "ecg"] = _DEFAULT.beats_from,
    belt: str | None = _DEFAULT.belt,
    skin: str | None = _DEFAULT.skin,
    response_us: float = _DEFAULT.response_us,
    **unknown: Never,
) -> Result[Details]:
    """Measure the breathing rate, from a belt or else the heart, and skin conductance.

    Breathing is counted from a belt or, without one, inferred from the heart. The skin conducts
    better as it sweats, which follows arousal.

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
    belt : str or None
        The breathing channel. By default the first.
    skin : str or None
        The skin conductance channel, in microsiemens. By default the first.
    response_us : float
        The least rise that counts as a response, in microsiemens.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``sections``
            By section. Columns: section, breaths_per_min, skin_level_us, skin_responses_per_min,
            breathing_from, breathing_inferred.
        ``core``
            Core measures. Columns: section, measure, unit, value.

    References
    ----------
    Lo P-C (2009). Report on project NSC 97-2221-E-009-093. National Science Council, Taiwan.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.body("belt.csv").sections
    """
    return METHOD.call(
        source,
        channel=channel,
        invert=invert,
        beats_from=beats_from,
        belt=belt,
        skin=skin,
        response_us=response_us,
        **unknown,
    )


METHOD = Method(
    name="body",
    title="Breathing and skin",
    meaning=(
        "Breathing is counted from a belt or, without one, inferred from the heart. The skin"
        " conducts better as it sweats, which follows arousal."
    ),
    paper_found="Lo 2009 proposed to set skin conductance beside the alpha maps.",
    methods_sentence=(
        "Breathing rate came from a belt or, failing that, was inferred from the heartbeats;"
        " skin conductance was measured where it was recorded."
    ),
    citations=(LO_2009,),
    settings=Settings,
    measure=measure,
    reads_eeg=False,
    tables={"sections": "By section", "core": "Core measures"},
    columns={
        "breaths_per_min": "Breaths a minute",
        "skin_level_us": "Skin conductance (µS)",
        "skin_responses_per_min": "Skin responses a minute",
        "breathing_from": "Breathing from",
        "breathing_inferred": "Inferred from the heart",
    },
    core_measures=(BREATHING_RATE,),
    topics=TOPICS,
)
