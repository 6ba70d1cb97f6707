"""``zafu.vep``: the public call, and what the method declares."""

from typing import Literal, Never

from zafu.analyses.citations import LIAO_2007, LIU_2007
from zafu.analyses.contract import Method
from zafu.analyses.result import Result
from zafu.analyses.vep.measure import FLASH_RESPONSE, Details, measure
from zafu.analyses.vep.settings import Settings
from zafu.analyses.vep.study import TOPICS
from zafu.signals.recording import Recording, Sources

_DEFAULT = Settings()


def vep(
    source: Sources | Recording,
    *,
    event: str = _DEFAULT.event,
    sham: str = _DEFAULT.sham,
    channels: tuple[str, ...] = _DEFAULT.channels,
    span_ms: tuple[float, float] = _DEFAULT.span_ms,
    band_hz: tuple[float, float] = _DEFAULT.band_hz,
    reject_uv: float | None = _DEFAULT.reject_uv,
    windows: Literal["papers", "clinical"] = _DEFAULT.windows,
    occipital_ms: dict[str, tuple[float, float]] = _DEFAULT.occipital_ms,
    central_ms: dict[str, tuple[float, float]] = _DEFAULT.central_ms,
    control: str = _DEFAULT.control,
    **unknown: Never,
) -> Result[Details]:
    """Average the response to the flash in each section, and size it (Liao 2007, 3).

    Averaging the EEG after many flashes shows the brain's answer to them, the visual evoked
    potential. Its troughs are numbered N1, N2 and so on, and its peaks P1, P2. N2-P2 is the rise
    from the second trough to the peak after it.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or zafu.Recording
        What to measure. What a file does not say goes to ``zafu.Recording``.
    event : str
        The events to average: one name, or several with commas between them.
    sham : str
        The events that were triggered alike but gave no light.
    channels : tuple[str, ...]
        By default all of up to eight, or else the kit's.
    span_ms : tuple[float, float]
        From how long before each event to how long after it, in milliseconds.
    band_hz : tuple[float, float]
        The edges of the filter, in Hz.
    reject_uv : float or None
        A trial over this many µV from peak to peak is left out; 0 keeps every trial. By default it
        follows the person.
    windows : {"papers", "clinical"}
        Where the peaks are sought at the back of the head.
    occipital_ms : dict[str, tuple[float, float]]
        Changes to the windows at O, PO and I sites, in milliseconds, such as ``{"P2": (100,
        140)}``.
    central_ms : dict[str, tuple[float, float]]
        The same for every other site.
    control : str
        Sections whose name starts so had the light covered, and are shown as the control.
    **unknown
        Any other keyword is refused, with the nearest that exists.

    Returns
    -------
    zafu.Result
        With ``summary``, ``notes``, ``plot()`` and those of these tables that the recording allows.
        Nothing is written.

        ``sizes``
            Amplitudes from peak to peak, with their standard errors. Columns: section, channel,
            pair, size_uv, error_uv, clear, trials, crosstalk.
        ``difference_sizes``
            Amplitudes of flash minus sham. Columns: section, channel, pair, size_uv, error_uv,
            clear, trials, crosstalk.
        ``size_ratios``
            Ratios of the amplitudes, with their 95 % intervals. Columns: sections, channel, pair,
            ratio, ci_low, ci_high, change_uv, error_uv, less_shams, flashes_needed, at_least.
        ``deflections``
            Each channel's largest significant deflection. Columns: section, condition, channel,
            latency_ms, amplitude_uv, error_uv.
        ``peaks``
            Peaks; an empty one is missing. Columns: section, channel, peak, latency_ms,
            amplitude_uv.
        ``amplitudes``
            Amplitudes between the peaks that were found. Columns: section, channel, pair,
            peak_to_peak_uv.
        ``ratios``
            Each section's amplitudes over those of the one before. Columns: sections, channel,
            pair, ratio, change_percent.
        ``difference_peaks``
            Peaks of flash minus sham. Columns: section, channel, peak, latency_ms, amplitude_uv.
        ``difference_amplitudes``
            Amplitudes between the peaks of flash minus sham. Columns: section, channel, pair,
            peak_to_peak_uv.
        ``trials``
            Trials kept and rejected. Columns: section, condition, events, kept, in_bad_spans,
            too_large.
        ``noise``
            Noise, and agreement of odd with even trials. Columns: section, condition, channel,
            rms_uv, noise_uv, odd_even_r.
        ``averages``
            The averaged waves. Columns: section, condition, channel, time_ms, mean_uv, error_uv.
        ``core``
            Core measures. Columns: section, measure, unit, value.

    References
    ----------
    Liao H-C (2007). Time-varying Spatio-spectral Analysis of Zen-meditation EEG based on
    Autoregressive Models. PhD thesis, National Chiao Tung University.
    Liu C-Y (2007). Research on Cardiovascular System and CNS Electrophysiological Phenomena under
    Zen Meditation. PhD thesis, National Chiao Tung University.

    Examples
    --------
    >>> import zafu
    >>> table = zafu.vep("sitting", windows="clinical").sizes
    """
    return METHOD.call(
        source,
        event=event,
        sham=sham,
        channels=channels,
        span_ms=span_ms,
        band_hz=band_hz,
        reject_uv=reject_uv,
        windows=windows,
        occipital_ms=occipital_ms,
        central_ms=central_ms,
        control=control,
        **unknown,
    )


METHOD = Method(
    name="vep",
    title="Response to the flash",
    meaning=(
        "Averaging the EEG after many flashes shows the brain's answer to them, the visual"
        " evoked potential. Its troughs are numbered N1, N2 and so on, and its peaks P1, P2."
        " N2-P2 is the rise from the second trough to the peak after it."
    ),
    paper_found=(
        "Liao 2007 and Liu 2007 found that N2-P2 at the top and the front of the head grew"
        " during Zen meditation, and not in resting controls."
    ),
    methods_sentence=(
        "Responses to events named {event} were averaged from {span_ms[0]:g} to"
        " {span_ms[1]:g} ms at {band_hz[0]:g}-{band_hz[1]:g} Hz (Liao 2007; Liu 2007), and"
        " sized from peak to peak at cross-validated latencies common to all sections."
    ),
    citations=(LIAO_2007, LIU_2007),
    settings=Settings,
    measure=measure,
    tables={
        "sizes": "Amplitudes from peak to peak, with their standard errors",
        "difference_sizes": "Amplitudes of flash minus sham",
        "size_ratios": "Ratios of the amplitudes, with their 95 % intervals",
        "deflections": "Each channel's largest significant deflection",
        "peaks": "Peaks; an empty one is missing",
        "amplitudes": "Amplitudes between the peaks that were found",
        "ratios": "Each section's amplitudes over those of the one before",
        "difference_peaks": "Peaks of flash minus sham",
        "difference_amplitudes": "Amplitudes between the peaks of flash minus sham",
        "trials": "Trials kept and rejected",
        "noise": "Noise, and agreement of odd with even trials",
        "averages": "The averaged waves",
        "core": "Core measures",
    },
    columns={
        "pair": "Peaks",
        "size_uv": "Amplitude (µV)",
        "error_uv": "Standard error (µV)",
        "clear": "Above the noise",
        "trials": "Trials",
        "crosstalk": "Crosstalk",
        "sections": "Sections",
        "ratio": "Ratio",
        "ci_low": "95 % interval from",
        "ci_high": "95 % interval to",
        "change_uv": "Change (µV)",
        "less_shams": "Less the shams",
        "flashes_needed": "Flashes that a section needs",
        "at_least": "Or more",
        "condition": "Trials of",
        "latency_ms": "Latency (ms)",
        "amplitude_uv": "Amplitude (µV)",
        "peak": "Peak",
        "peak_to_peak_uv": "Peak to peak (µV)",
        "change_percent": "Change (%)",
        "events": "Events",
        "kept": "Kept",
        "in_bad_spans": "In bad spans",
        "too_large": "Too large",
        "rms_uv": "Response (µV rms)",
        "noise_uv": "Noise (µV rms)",
        "odd_even_r": "Agreement of odd with even trials (r)",
        "time_ms": "Time (ms)",
        "mean_uv": "Mean (µV)",
    },
    tables_by_channel=(
        "sizes",
        "difference_sizes",
        "size_ratios",
        "peaks",
        "amplitudes",
        "averages",
    ),
    core_measures=(FLASH_RESPONSE,),
    topics=TOPICS,
)
