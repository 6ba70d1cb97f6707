"""``zafu.spectra``: the public call, and what the method declares."""

from typing import Never

from zafu.analyses.citations import LO_2009, Citation
from zafu.analyses.contract import Method
from zafu.analyses.result import Result
from zafu.analyses.spectra.core import CORE_MEASURES
from zafu.analyses.spectra.measure import Details, Settings, measure
from zafu.analyses.spectra.study import TOPICS
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def spectra(
    source: Sources | Recording,
    *,
    window_s: float = _DEFAULT.window_s,
    frame_s: float = _DEFAULT.frame_s,
    bands_hz: dict[str, tuple[float, float]] = _DEFAULT.bands_hz,
    peak_search_hz: tuple[float, float] = _DEFAULT.peak_search_hz,
    map_band: str = _DEFAULT.map_band,
    **unknown: Never,
) -> Result[Details]:
    """Measure spectra, band power, the alpha peak and coherence, by section and over time.

    A spectrum shows how the EEG's power is spread from slow waves to fast ones. A rhythm such as
    alpha stands out as a peak.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    window_s : float
        The length of Welch's windows, in seconds: 1 to 60.
    frame_s : float
        The step of the measures over time, in seconds. It is never less than two windows.
    bands_hz : dict[str, tuple[float, float]]
        One to eight bands by name, each with its edges in Hz. The core measures take the bands
        named alpha, theta and beta.
    peak_search_hz : tuple[float, float]
        Where the alpha peak is sought, in Hz.
    map_band : str
        The band whose power and coherence are mapped for each section.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``band_power``
            Band power. Columns: section, channel, band, power_uv2, relative, mean_coherence,
            windows.
        ``alpha_peak``
            Alpha peak. Columns: section, channel, peak_hz.
        ``coherence``
            Coherence of each pair. Columns: section, band, channel, other, coherence, wpli.
        ``density``
            Power density. Columns: section, channel, hz, density_uv2_per_hz.
        ``band_power_over_time``
            Band power over time. Columns: time_s, channel, band, power_uv2, relative,
            mean_coherence, windows.
        ``alpha_peak_over_time``
            Alpha peak over time. Columns: time_s, channel, peak_hz.
        ``core``
            Core measures. Columns: section, measure, unit, value.
        ``asymmetry``
            Frontal alpha asymmetry. Columns: section, pair, asymmetry.
        ``own_bands``
            Power in bands that are set by the person's own alpha frequency. Columns: section,
            channel, band, low_hz, high_hz, power_uv2.

    References
    ----------
    Lo P-C (2009). Report on project NSC 97-2221-E-009-093. National Science Council, Taiwan.
    Vinck M, Oostenveld R, van Wingerden M, Battaglia F, Pennartz CMA (2011). An improved index of
    phase-synchronization for electrophysiological data in the presence of volume-conduction, noise
    and sample-size bias. NeuroImage 55:1548-1565.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.spectra("sitting", window_s=2).band_power
    """
    return METHOD.call(
        source,
        window_s=window_s,
        frame_s=frame_s,
        bands_hz=bands_hz,
        peak_search_hz=peak_search_hz,
        map_band=map_band,
        **unknown,
    )


METHOD = Method(
    name="spectra",
    title="Spectra",
    meaning=(
        "A spectrum shows how the EEG's power is spread from slow waves to fast ones. A"
        " rhythm such as alpha stands out as a peak."
    ),
    paper_found=(
        "Lo 2009 mapped each band's share of the power, and the coherence between electrodes,"
        " in Zen meditation."
    ),
    methods_sentence=(
        "Spectra, coherence and the debiased weighted phase lag index (Vinck et al. 2011) were"
        " estimated in half-overlapping Hann windows of {window_s:g} s at 0.3-50 Hz. Regional"
        " powers were means in decibels over windows of 2 s, and the aperiodic exponent was fitted"
        " from 2 to 30 Hz with the peaks left out."
    ),
    citations=(
        LO_2009,
        Citation(
            "Vinck et al. 2011",
            "Vinck M, Oostenveld R, van Wingerden M, Battaglia F, Pennartz CMA (2011). An improved"
            " index of phase-synchronization for electrophysiological data in the presence of"
            " volume-conduction, noise and sample-size bias. NeuroImage 55:1548-1565.",
        ),
    ),
    settings=Settings,
    measure=measure,
    tables={
        "band_power": "Band power",
        "alpha_peak": "Alpha peak",
        "coherence": "Coherence of each pair",
        "density": "Power density",
        "band_power_over_time": "Band power over time",
        "alpha_peak_over_time": "Alpha peak over time",
        "core": "Core measures",
        "asymmetry": "Frontal alpha asymmetry",
        "own_bands": "Power in bands that are set by the person's own alpha frequency",
    },
    columns={
        "low_hz": "From (Hz)",
        "high_hz": "To (Hz)",
        "pair": "Right and left",
        "asymmetry": "ln(right) - ln(left)",
        "wpli": "Phase lag index (debiased wPLI)",
        "band": "Band",
        "power_uv2": "Power (µV²)",
        "relative": "Share of the power",
        "mean_coherence": "Mean coherence with the others",
        "windows": "Windows",
        "peak_hz": "Peak (Hz)",
        "other": "Other channel",
        "coherence": "Coherence",
        "density_uv2_per_hz": "Density (µV²/Hz)",
    },
    tables_by_channel=("band_power", "alpha_peak", "density"),
    core_measures=CORE_MEASURES,
    topics=TOPICS,
)
