"""``zafu.complexity``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.citations import Citation
from zafu.analyses.complexity.measure import Settings, measure
from zafu.analyses.contract import Method
from zafu.analyses.result import Result
from zafu.analyses.topics import Topic, columns_of
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def complexity(
    source: Sources | Recording,
    *,
    window_s: float = _DEFAULT.window_s,
    envelope_hz: tuple[float, float] = _DEFAULT.envelope_hz,
    scales_s: tuple[float, float] = _DEFAULT.scales_s,
    seed: int = _DEFAULT.seed,
    **unknown: Never,
) -> Result[None]:
    """Measure how varied the EEG is, and how long alpha's strength remembers its past.

    Lempel-Ziv complexity mostly follows the spectrum: more alpha lowers it. So it stands beside
    that of surrogates, which have the same spectrum and random phases.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    window_s : float
        The length of the windows for Lempel-Ziv complexity, in seconds. A section needs five.
    envelope_hz : tuple[float, float]
        The band whose envelope gets a detrended fluctuation analysis, in Hz.
    scales_s : tuple[float, float]
        Its shortest and longest window, in seconds. A section needs ten times the longest.
    seed : int
        Of the surrogates' random phases.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and this table. Nothing is written.

        ``sections``
            Complexity by section. Columns: section, channel, lempel_ziv, surrogate,
            over_surrogate, dfa_exponent, windows.

    References
    ----------
    Lempel A, Ziv J (1976). On the complexity of finite sequences. IEEE Transactions on Information
    Theory 22:75-81.
    Peng C-K, Buldyrev SV, Havlin S, et al. (1994). Mosaic organization of DNA nucleotides.
    Physical Review E 49:1685-1689.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.complexity("sitting", scales_s=(1, 3)).sections
    """
    return METHOD.call(
        source, window_s=window_s, envelope_hz=envelope_hz, scales_s=scales_s, seed=seed, **unknown
    )


METHOD = Method(
    name="complexity",
    title="Complexity",
    meaning=(
        "Lempel-Ziv complexity counts how many new patterns the EEG keeps making. The fluctuation"
        " exponent says how long alpha's strength remembers its past, from 0.5 (not at all) to 1."
    ),
    methods_sentence=(
        "Lempel-Ziv complexity (Lempel and Ziv 1976) was computed in windows of {window_s:g} s at"
        " 2-50 Hz, cut at their median, and set beside phase-randomised surrogates; the envelope at"
        " {envelope_hz[0]:g}-{envelope_hz[1]:g} Hz had a detrended fluctuation analysis over"
        " {scales_s[0]:g}-{scales_s[1]:g} s (Peng et al. 1994)."
    ),
    citations=(
        Citation(
            "Lempel and Ziv 1976",
            "Lempel A, Ziv J (1976). On the complexity of finite sequences. IEEE Transactions on"
            " Information Theory 22:75-81.",
        ),
        Citation(
            "Peng et al. 1994",
            "Peng C-K, Buldyrev SV, Havlin S, et al. (1994). Mosaic organization of DNA"
            " nucleotides. Physical Review E 49:1685-1689.",
        ),
    ),
    settings=Settings,
    measure=measure,
    tables={"sections": "Complexity by section"},
    columns={
        "lempel_ziv": "Lempel-Ziv complexity",
        "surrogate": "That of its spectrum alone",
        "over_surrogate": "Their ratio",
        "dfa_exponent": "Fluctuation exponent of alpha",
        "windows": "Windows",
    },
    tables_by_channel=("sections",),
    topics=(
        Topic(
            "complexity",
            "Complexity",
            columns_of(
                "sections",
                "{column}",
                lempel_ziv="Lempel-Ziv complexity",
                over_surrogate="complexity over its surrogate's",
                dfa_exponent="fluctuation exponent of alpha",
            ),
            note="Complexity mostly follows the spectrum. Its ratio to the surrogate's does not.",
            by_length=("fluctuation",),
        ),
    ),
)
