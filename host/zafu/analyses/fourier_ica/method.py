"""``zafu.fourier_ica``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.citations import HEINILA_2017
from zafu.analyses.contract import Method
from zafu.analyses.fourier_ica.measure import Details, Settings, measure
from zafu.analyses.fourier_ica.study import TOPICS
from zafu.analyses.result import Result
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def fourier_ica(
    source: Sources | Recording,
    *,
    components: int = _DEFAULT.components,
    window_s: float = _DEFAULT.window_s,
    band_hz: tuple[float, float] = _DEFAULT.band_hz,
    seed: int = _DEFAULT.seed,
    restarts: int = _DEFAULT.restarts,
    max_iterations: int = _DEFAULT.max_iterations,
    event: str = _DEFAULT.event,
    event_window_s: float = _DEFAULT.event_window_s,
    shown: int = _DEFAULT.shown,
    **unknown: Never,
) -> Result[Details]:
    """Split the EEG into independent rhythms, and follow posterior alpha (Heinilä 2017).

    Every electrode hears a mixture of sources. Fourier-ICA (independent component analysis of short
    spectra) splits that into separate rhythms, and picks the alpha at the back of the head.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    components : int
        How many are sought, if the channels allow so many.
    window_s : float
        The length of the Fourier windows, in seconds.
    band_hz : tuple[float, float]
        The frequencies that are kept, in Hz.
    seed : int
        Of the random numbers, so that a run can be repeated.
    restarts : int
        Fits from different starts. The sparsest is kept, and the others show its stability.
    max_iterations : int
        Of each fit.
    event : str
        The events around which alpha is averaged.
    event_window_s : float
        The length of the Fourier windows for that, in seconds.
    shown : int
        How many components are drawn: the chosen one, and then the sparsest.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``components``
            Components, the sparsest first. Columns: component, peak_hz, peak_channel, selected,
            stability.
        ``conditions``
            Posterior alpha by section. Columns: section, source, peak_hz, peak, area.
        ``spectra``
            Posterior spectra. Columns: section, source, hz, density.
        ``presses``
            Alpha around presses. Columns: time_s, amplitude, relative.
        ``chosen``
            The posterior alpha component over the scalp. Columns: channel, weight, peak_hz.

    References
    ----------
    Heinilä E (2017). Exploring EEG recordings of Focused Attention Meditation with Fourier-ICA. MSc
    thesis, University of Jyväskylä.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.fourier_ica("sitting", restarts=1).components
    """
    return METHOD.call(
        source,
        components=components,
        window_s=window_s,
        band_hz=band_hz,
        seed=seed,
        restarts=restarts,
        max_iterations=max_iterations,
        event=event,
        event_window_s=event_window_s,
        shown=shown,
        **unknown,
    )


METHOD = Method(
    name="fourier_ica",
    title="Independent rhythms",
    meaning=(
        "Every electrode hears a mixture of sources. Fourier-ICA (independent component"
        " analysis of short spectra) splits that into separate rhythms, and picks the alpha at"
        " the back of the head."
    ),
    paper_found=(
        "Heinilä 2017 found this component stronger in focused attention than at rest, where the"
        " plain electrodes showed no significant difference."
    ),
    methods_sentence=(
        "Fourier-ICA was run on {window_s:g} s windows at {band_hz[0]:g}-{band_hz[1]:g} Hz,"
        " and a posterior alpha component was sought blind to the sections (Heinilä 2017)."
    ),
    citations=(HEINILA_2017,),
    settings=Settings,
    measure=measure,
    tables={
        "components": "Components, the sparsest first",
        "conditions": "Posterior alpha by section",
        "spectra": "Posterior spectra",
        "presses": "Alpha around presses",
        "chosen": "The posterior alpha component over the scalp",
    },
    columns={
        "weight": "Weight, from 0 to 1",
        "component": "Component",
        "peak_hz": "Peak (Hz)",
        "peak_channel": "Strongest at",
        "selected": "Chosen as posterior alpha",
        "stability": "Stability over restarts",
        "source": "From",
        "peak": "Height of the peak (µV²/Hz)",
        "area": "Power at 7-13 Hz (µV²)",
        "density": "Density (µV²/Hz)",
        "amplitude": "Amplitude",
        "relative": "Amplitude over its baseline",
    },
    topics=TOPICS,
)
