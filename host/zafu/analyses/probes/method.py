"""``zafu.probes``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.citations import HEINILA_2017
from zafu.analyses.contract import Method
from zafu.analyses.probes.measure import Details, Settings, measure
from zafu.analyses.probes.study import TOPICS
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def probes(
    source: Sources | Recording,
    *,
    before_s: float = _DEFAULT.before_s,
    answer_s: float = _DEFAULT.answer_s,
    probe: str = _DEFAULT.probe,
    focused: str = _DEFAULT.focused,
    wandering: str = _DEFAULT.wandering,
    **unknown: Never,
) -> Result[Details]:
    """Compare theta, alpha and beta power before the two answers to thought probes.

    Now and then a tone asks whether the mind was on its object or had wandered. The EEG just before
    the two answers is compared.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    before_s : float
        How many seconds of EEG before each probe are measured.
    answer_s : float
        A press that comes more than this many seconds later is no answer.
    probe : str
        The name of the probes' events.
    focused : str
        The name of the answer that the mind was on its object.
    wandering : str
        The name of the other answer.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``comparison``
            Wandering against focused, allowing for the time. Columns: measure, focused_uv2,
            wandering_uv2, difference_db, low_db, high_db, p, p_holm.
        ``probes``
            Each probe, and the power before it. Columns: time_s, answer, response_s, used,
            theta_uv2, alpha_uv2, beta_uv2.
        ``channels``
            Each channel, untested. Columns: band, channel, difference_db.

    References
    ----------
    Heinilä E (2017). Exploring EEG recordings of Focused Attention Meditation with Fourier-ICA. MSc
    thesis, University of Jyväskylä.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.probes("probed_raw.fif", before_s=8).comparison
    """
    return METHOD.call(
        source,
        before_s=before_s,
        answer_s=answer_s,
        probe=probe,
        focused=focused,
        wandering=wandering,
        **unknown,
    )


METHOD = Method(
    name="probes",
    title="Thought probes",
    meaning=(
        "Now and then a tone asks whether the mind was on its object or had wandered. The EEG"
        " just before the two answers is compared."
    ),
    paper_found=(
        "Heinilä 2017 looked at alpha around the moments at which sitters noticed that their"
        " mind had wandered."
    ),
    methods_sentence=(
        "Theta, alpha and beta power in the {before_s:g} s before thought probes were"
        " compared between the two answers by least squares, with time as a covariate (after"
        " Heinilä 2017)."
    ),
    citations=(HEINILA_2017,),
    settings=Settings,
    measure=measure,
    tables={
        "comparison": "Wandering against focused, allowing for the time",
        "probes": "Each probe, and the power before it",
        "channels": "Each channel, untested",
    },
    columns={
        "focused_uv2": "Focused (µV²)",
        "wandering_uv2": "Wandering (µV²)",
        "difference_db": "Difference (dB)",
        "low_db": "95 % interval from (dB)",
        "high_db": "95 % interval to (dB)",
        "p": "p",
        "p_holm": "Corrected p",
        "answer": "Answer",
        "response_s": "Answered after (s)",
        "used": "Used",
        "theta_uv2": "Theta (µV²)",
        "alpha_uv2": "Alpha (µV²)",
        "beta_uv2": "Beta (µV²)",
        "band": "Band",
    },
    topics=TOPICS,
)
