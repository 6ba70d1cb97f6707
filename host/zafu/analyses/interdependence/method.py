"""``zafu.interdependence``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.citations import LO_2017
from zafu.analyses.contract import Method
from zafu.analyses.interdependence.measure import Details, Settings, measure
from zafu.analyses.interdependence.study import TOPICS
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def interdependence(
    source: Sources | Recording,
    *,
    dimension: int = _DEFAULT.dimension,
    delay: int = _DEFAULT.delay,
    neighbours: int = _DEFAULT.neighbours,
    candidates: int = _DEFAULT.candidates,
    theiler: int = _DEFAULT.theiler,
    macrostates: int = _DEFAULT.macrostates,
    trim: float = _DEFAULT.trim,
    templates: str | None = _DEFAULT.templates,
    link_threshold: float = _DEFAULT.link_threshold,
    sources: tuple[str, ...] = _DEFAULT.sources,
    low_alpha_only: bool = _DEFAULT.low_alpha_only,
    seed: int = _DEFAULT.seed,
    **unknown: Never,
) -> Result[Details]:
    """Measure how the channels follow each other, and find its macrostates (Lo 2017).

    Interdependence asks whether one electrode's signal repeats itself at the moments when another's
    does. Its index, S, is 1 for identical signals. Its recurring patterns are called macrostates.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    dimension : int
        Of the embedding: how many delayed samples make a point.
    delay : int
        Between those samples, in samples at 200 Hz.
    neighbours : int
        How many nearest neighbours each point has.
    candidates : int
        They are sought among this many earlier points.
    theiler : int
        So many of the latest points are passed over first.
    macrostates : int
        Their number: 1 to 12.
    trim : float
        The share of each cluster, farthest from its centre, that is left out of its macrostate.
    templates : str or None
        The path of an earlier ``templates.csv``, by which to label this recording in place of
        clustering it.
    link_threshold : float
        The least index, from 0 to 1, of a link that is drawn.
    sources : tuple[str, ...]
        The channels whose reach is mapped.
    low_alpha_only : bool
        Use only the minutes in which low alpha leads.
    seed : int
        Of the random numbers, so that a run can be repeated.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``occupancy``
            Time in each macrostate, its mean index, and its rank from the weakest. Columns:
            section, macrostate, percent, s, rank.
        ``regions``
            Each region's mean index as a source. Columns: section, region, s, surrogate.
        ``macrostate_regions``
            The same for each macrostate. Columns: macrostate, region, s, surrogate, rank.
        ``mean``
            Mean index. Columns: sink, source, s, surrogate.
        ``sections``
            By section. Columns: section, sink, source, s.
        ``templates``
            Macrostates. Columns: macrostate, sink, source, s.
        ``pairs``
            Neighbouring electrodes in each macrostate. Columns: macrostate, rank, sink, source, s.

    References
    ----------
    Lo P-C, Tian WJM, Liu F-L (2017). Macrostate and Microstate of EEG Spatio-Temporal Nonlinear
    Dynamics in Zen Meditation. Journal of Behavioral and Brain Science 7:705-721.
    doi:10.4236/jbbs.2017.713046

    Examples
    --------
    >>> import zafu
    >>> table = zafu.interdependence("sitting", macrostates=3).regions
    """
    return METHOD.call(
        source,
        dimension=dimension,
        delay=delay,
        neighbours=neighbours,
        candidates=candidates,
        theiler=theiler,
        macrostates=macrostates,
        trim=trim,
        templates=templates,
        link_threshold=link_threshold,
        sources=sources,
        low_alpha_only=low_alpha_only,
        seed=seed,
        **unknown,
    )


METHOD = Method(
    name="interdependence",
    title="Interdependence",
    meaning=(
        "Interdependence asks whether one electrode's signal repeats itself at the moments"
        " when another's does. Its index, S, is 1 for identical signals. Its recurring"
        " patterns are called macrostates."
    ),
    paper_found=(
        "Lo et al. 2017 found steadier and stronger links along the frontal midline in Zen"
        " meditation than at rest."
    ),
    methods_sentence=(
        "Nonlinear interdependence was computed at 200 Hz with embedding dimension"
        " {dimension}, delay {delay} and {neighbours} neighbours, and summarised as"
        " macrostates (Lo et al. 2017)."
    ),
    citations=(LO_2017,),
    settings=Settings,
    measure=measure,
    tables={
        "occupancy": "Time in each macrostate, its mean index, and its rank from the weakest",
        "regions": "Each region's mean index as a source",
        "macrostate_regions": "The same for each macrostate",
        "mean": "Mean index",
        "sections": "By section",
        "templates": "Macrostates",
        "pairs": "Neighbouring electrodes in each macrostate",
    },
    columns={
        "macrostate": "Macrostate",
        "percent": "Share of the time (%)",
        "s": "Index S",
        "rank": "Rank, from the weakest",
        "surrogate": "S of unrelated signals",
        "sink": "Follower",
        "source": "Source",
    },
    topics=TOPICS,
)
