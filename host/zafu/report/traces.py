"""Pictures of the signal itself, in which a misread file or a bad electrode can be seen.

Only short stretches are read, so ten hours cost no more memory than one.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from scipy import signal

from zafu.drawing import look
from zafu.drawing.pictures import Picture
from zafu.errors import UnsuitableError
from zafu.files.events import Section, bad_spans
from zafu.files.names import channels_of, preferred_channels
from zafu.numerics.windows import FloatArray
from zafu.signals.quality import Quality
from zafu.signals.recording import Recording

_STRETCH_S = 10.0
_BAND_HZ = (0.5, 45.0)
_SETTLING_S = 3.0
_CANDIDATES = 9
_MOST_TRACES = 16
_MOST_NAMES = 32
_COLUMNS = 200
_COLUMNS_AT_ONCE = 40  # SciPy holds several copies of them
_LONGEST_COLUMN_S = 6.0
_SPAN_COLUMNS = 900
_BAD = look.series_colour(1)


def pictures(recording: Recording) -> Iterator[Picture]:
    """Yield a typical and the worst stretch, a spectrogram, and a map of what was left out."""
    raw = recording.raw
    pulse = channels_of(raw, "bio")[:1]
    try:
        quality = recording.quality
    except UnsuitableError:
        names = (channels_of(raw, "eeg") + pulse or raw.ch_names)[:_MOST_TRACES]
        yield from _stretches(raw, [], names, {}, bad_spans(raw))
        return
    bad = list(quality.bad_channels)[: _MOST_TRACES // 4 if quality.good_channels else _MOST_TRACES]
    shown = {*bad, *look.spread(np.array(quality.good_channels), _MOST_TRACES - len(bad))}
    eeg = [name for name in quality.channels if name in shown]
    yield from _stretches(raw, eeg, pulse, quality.bad_channels, quality.spans)
    yield _spectrogram(recording, quality)
    if quality.spans or quality.bad_channels:
        yield _left_out(recording, quality)


def _read(raw: Any, names: Sequence[str], start_s: float, end_s: float) -> FloatArray:
    first, end = (round(time_s * raw.info["sfreq"]) for time_s in (max(start_s, 0), end_s))
    picks = [raw.ch_names.index(name) for name in names]
    values = raw.get_data(picks, min(first, raw.n_times - 1), end, verbose="error")
    return np.nan_to_num(values, posinf=0, neginf=0)


def _filtered_uv(raw: Any, names: Sequence[str], start_s: float) -> FloatArray:
    rate_hz, lead_s = raw.info["sfreq"], min(start_s, _SETTLING_S)
    values = 1e6 * _read(raw, names, start_s - lead_s, start_s + _STRETCH_S + _SETTLING_S)
    edges_hz = _BAND_HZ[0], min(_BAND_HZ[1], 0.45 * rate_hz)
    sections = np.vstack(
        [
            signal.butter(2, edges_hz[0], "highpass", fs=rate_hz, output="sos"),
            signal.butter(8, edges_hz[1], fs=rate_hz, output="sos"),
        ]
    )
    pad = min(round(rate_hz), values.shape[1] - 1)
    values = signal.sosfiltfilt(sections, values - values[:, :1], padtype="even", padlen=pad)
    return values[:, round(lead_s * rate_hz) :][:, : round(_STRETCH_S * rate_hz)]


def _stretches(
    raw: Any, eeg: list[str], others: list[str], faults: dict[str, str], spans: list[Section]
) -> Iterator[Picture]:
    last_s = max(raw.duration - _STRETCH_S, 0.0)
    judged = [name for name in eeg if name not in faults] or eeg

    def amplitude(start_s: float) -> float:
        if judged:
            return float(np.ptp(_filtered_uv(raw, judged, start_s), axis=1).max())
        return float(np.ptp(_read(raw, others[:1], start_s, start_s + _STRETCH_S)))

    starts_s = np.unique(np.linspace(0, last_s, 400).astype(int)).astype(float)
    lost_s = np.zeros(len(starts_s))
    for _, start_s, end_s in spans:
        lost_s += (np.minimum(starts_s + _STRETCH_S, end_s) - np.maximum(starts_s, start_s)).clip(0)
    clean = sorted(look.spread(starts_s[lost_s <= lost_s.min()], _CANDIDATES), key=amplitude)
    typical_s = clean[len(clean) // 2]
    # A file's last record is often filled out, which is no fault of the recording.
    inside = [span for span in spans if span.start_s < raw.duration - 1 or span.name == "artifact"]
    longest = sorted(inside, key=lambda span: span.start_s - span.end_s)[: 2 * _CANDIDATES]
    suspects = [min(max(span.start_s - 3, 0), last_s) for span in longest]
    worst_s = max(suspects, key=amplitude, default=clean[-1])
    size_uv = np.median(_filtered_uv(raw, judged, typical_s).std(axis=1)) if judged else 0
    step_uv = next((s for s in (20, 50, 100, 200, 500, 1000, 2000) if s >= 5 * size_uv), 5000)
    how = "As recorded."
    if eeg:
        how = f"EEG is filtered to {_BAND_HZ[0]:g}-{_BAND_HZ[1]:g} Hz; rows are {step_uv} µV apart."
        if len(eeg) < (count := len(channels_of(raw, "eeg"))):
            how += f" {len(eeg)} of {count} channels are shown."
    chosen = [(typical_s, "Ten typical seconds" if last_s else "The whole recording")]
    if worst_s != typical_s:
        among = "the longest that were left out" if inside else f"{len(clean)} spread over it"
        chosen.append((worst_s, f"The worst ten seconds, by their amplitude, among {among}"))
    for start_s, title in chosen:
        figure = _traces(raw, eeg, others, faults, spans, start_s, step_uv)
        shade = " Shading is left out." if figure.axes[0].patches else ""
        yield Picture(figure, f"{title}, from {look.stamp(start_s)}. {how}{shade}")


def _traces(
    raw: Any,
    eeg: list[str],
    others: list[str],
    faults: dict[str, str],
    spans: list[Section],
    start_s: float,
    step_uv: float,
) -> Any:
    names = eeg + others
    rows = list(_filtered_uv(raw, eeg, start_s) / step_uv) if eeg else []
    for name in others:
        values = _read(raw, [name], start_s, start_s + _STRETCH_S)[0]
        rows.append(0.9 * (values - (values.max() + values.min()) / 2) / (np.ptp(values) or 1))
    figure, grid = look.new_figure(height_in=max(1 + 0.3 * len(names), 2.2))
    axes = grid[0, 0]
    every = max(int(raw.info["sfreq"] / 250), 1)
    for index, (name, row) in enumerate(zip(names, rows, strict=True)):
        times_s = start_s + np.arange(0, len(row), every) / raw.info["sfreq"]
        # A bad channel is held to its row, so that it cannot hide the good ones.
        shown = row[::every].clip(-0.5, 0.5) if name in faults else row[::every]
        axes.plot(times_s, shown - index, color=_BAD if name in faults else look.INK, linewidth=0.6)
    end_s = min(start_s + _STRETCH_S, raw.duration)
    for span in spans:
        if span.start_s < end_s and span.end_s > start_s:
            axes.axvspan(span.start_s, span.end_s, color=_BAD, alpha=0.15, linewidth=0)
    labels = [look.brief(name) + (f" ({faults[name]})" if name in faults else "") for name in names]
    axes.set_yticks(-np.arange(len(names)), labels, size=9)
    margin = 1 if eeg else 0.55
    axes.set(xlim=(start_s, end_s), ylim=(1 - len(names) - margin, margin), xlabel="Time (s)")
    axes.ticklabel_format(axis="x", useOffset=False)
    return figure


def _spectrogram(recording: Recording, quality: Quality) -> Picture:
    raw, rate_hz = recording.raw, recording.raw.info["sfreq"]
    name = preferred_channels(quality.good_channels or quality.channels, ["Oz"])[0]
    count = int(np.clip(raw.duration, 1, _COLUMNS))
    width_s = raw.duration / count
    read_s = min(max(width_s, 2), _LONGEST_COLUMN_S, raw.duration)
    length = min(int(2 * rate_hz), raw.n_times) - 1
    columns = []
    for middle_s in (np.arange(count) + 0.5) * width_s:
        start_s = np.clip(middle_s - read_s / 2, 0, raw.duration - read_s)
        columns.append(1e6 * _read(raw, [name], start_s, start_s + read_s)[0])
    shortest = min(map(len, columns))
    densities = []
    for first in range(0, count, _COLUMNS_AT_ONCE):
        some_uv = np.array([each[:shortest] for each in columns[first : first + _COLUMNS_AT_ONCE]])
        hz, density = signal.welch(some_uv, rate_hz, nperseg=length)
        densities.append(density)
    density = np.concatenate(densities)
    band = (hz >= 0.9) & (hz <= 65)
    level_db = 10 * np.log10(density[:, band].T + 1e-6)
    live_db = level_db[level_db > -59]
    low_db, high_db = np.quantile(live_db, [0.05, 0.995]) if len(live_db) else (-60, 0)
    unit_s, label = look.time_unit(raw.duration)
    figure, grid = look.new_figure(height_in=2.8)
    extent = 0, raw.duration / unit_s, hz[band][0] - hz[1] / 2, hz[band][-1] + hz[1] / 2
    image = grid[0, 0].imshow(
        level_db, "cividis", aspect="auto", origin="lower", extent=extent, vmin=low_db, vmax=high_db
    )
    grid[0, 0].set(xlabel=label, ylabel="Frequency (Hz)")
    look.mark_sections(grid[0, 0], recording.sections, unit_s)
    figure.colorbar(image, label="dB of 1 µV²/Hz", pad=0.01)
    caption = f"The spectrum of {name} over time, unfiltered and with nothing left out."
    if width_s > read_s:
        caption += f" Each column shows {read_s:g} s of its {width_s:.0f}."
    return Picture(figure, caption)


def _left_out(recording: Recording, quality: Quality) -> Picture:
    duration_s, names = recording.raw.duration, quality.channels
    causes = sorted({span.name for span in quality.spans} | set(quality.bad_channels.values()))
    codes = np.zeros((len(names), _SPAN_COLUMNS), np.uint8)
    for cause, start_s, end_s in quality.spans:
        first, end = (max(time_s, 0) / duration_s * _SPAN_COLUMNS for time_s in (start_s, end_s))
        codes[:, int(first) : max(int(np.ceil(end)), int(first) + 1)] = causes.index(cause) + 1
    for name, fault in quality.bad_channels.items():
        codes[names.index(name)] = causes.index(fault) + 1
    colours = [look.PALE, *(look.series_colour(index) for index in range(len(causes)))]
    unit_s, label = look.time_unit(duration_s)
    figure, grid = look.new_figure(height_in=1.4 + 0.15 * min(len(names), _MOST_NAMES))
    axes = grid[0, 0]
    axes.imshow(
        codes,
        ListedColormap(colours),
        aspect="auto",
        interpolation="nearest",
        extent=(0, duration_s / unit_s, len(names) - 0.5, -0.5),
        vmin=-0.5,
        vmax=len(causes) + 0.5,
    )
    rows = np.arange(len(names))[:: -(-len(names) // _MOST_NAMES)]
    axes.set_yticks(rows, [look.brief(names[index]) for index in rows], size=8)
    axes.set_xlabel(label)
    look.mark_sections(axes, recording.sections, unit_s)
    keys = [Patch(color=c, label=text) for c, text in zip(colours, ["used", *causes], strict=True)]
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 6))
    return Picture(
        figure,
        "What was left out, by channel and time. A bad span is left out of every channel, and a"
        " brief one is drawn wide enough to be seen.",
    )
