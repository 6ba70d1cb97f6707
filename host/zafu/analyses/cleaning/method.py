"""``zafu.cleaning``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.citations import MNE_2013
from zafu.analyses.cleaning.measure import Choice, Cleaning, measure
from zafu.analyses.contract import Method
from zafu.signals.recording import Recording, Sources

_DEFAULT = Choice()


def cleaning(
    source: Sources | Recording,
    *,
    exclude: tuple[int, ...] | None = _DEFAULT.exclude,
    seed: int = _DEFAULT.seed,
    **unknown: Never,
) -> Cleaning:
    """Take out blinks and heartbeats by ICA. The result's ``recording`` is free of them.

    Independent component analysis splits the EEG into sources. Those that look like blinks or
    heartbeats are removed before anything else is measured.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    exclude : tuple[int, ...] or None
        The components to remove, counted from 1, in place of those proposed.
    seed : int
        Of the random numbers, so that a run can be repeated.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``components``
            Components. Columns: component, peak_channel, proposed, removed.

    References
    ----------
    Gramfort A, Luessi M, Larson E, et al. (2013). MEG and EEG data analysis with MNE-Python.
    Frontiers in Neuroscience 7:267. doi:10.3389/fnins.2013.00267

    Examples
    --------
    >>> import zafu
    >>> table = zafu.spectra(zafu.cleaning("sitting").recording).band_power
    """
    return METHOD.call(source, exclude=exclude, seed=seed, **unknown)


METHOD = Method(
    name="cleaning",
    title="Cleaning",
    meaning=(
        "Independent component analysis splits the EEG into sources. Those that look like"
        " blinks or heartbeats are removed before anything else is measured."
    ),
    methods_sentence=(
        "Before all else, independent component analysis was run, and any components that"
        " were taken for blinks or heartbeats were removed."
    ),
    citations=(MNE_2013,),
    settings=Choice,
    measure=measure,
    tables={"components": "Components"},
    columns={
        "component": "Component",
        "peak_channel": "Strongest at",
        "proposed": "Taken for",
        "removed": "Removed",
    },
)
