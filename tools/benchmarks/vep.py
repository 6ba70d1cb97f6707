"""False peaks in real resting EEG, and the alpha that the trigger leaves in a sham average."""

import functools
from collections.abc import Iterator
from typing import Any

import mne
import numpy as np
import pandas as pd

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError
from tools.benchmarks._people import rest_files
from tools.benchmarks.trigger import flash_times_s
from zafu.analyses import vep
from zafu.analyses.vep import peaks as vep_peaks
from zafu.analyses.vep.settings import Settings
from zafu.numerics.resampling import resample
from zafu.sessions.session import MONTAGE
from zafu.signals.prepare import Prepared, Preprocessor

_SECTION_S = 59
_SEEDS = 4
_WAVES = ((0.08, 24, 0.011), (0.122, -32, 0.012), (0.19, 36, 0.015))


@functools.cache
def resting(name: str) -> Prepared:
    """Return a public recording's EEG at the kit's sites, in the analysis's own band."""
    preprocessor = Preprocessor(zafu.load(real_data.FOLDER / name))
    return preprocessor.prepared(band_hz=Settings().band_hz, channels=MONTAGE)


def has_peaks(eeg: Prepared, seed: int) -> bool:
    """Average up to 50 events that nothing answers, and say if any channel shows any peak."""
    events_s = np.cumsum(np.random.default_rng(seed).uniform(0.7, 1.6, 50))
    epochs = vep.cut_epochs(eeg.eeg_uv, eeg.rate_hz, events_s, eeg.usable)
    mean, threshold = vep.average(epochs), vep.noise_threshold(epochs)
    return mean is not None and any(
        np.isfinite(peak.latency_ms)
        for wave_uv, error_uv, name in zip(mean.mean_uv, mean.error_uv, eeg.channels, strict=True)
        for peak in vep_peaks.find_peaks(
            mean.times_s, wave_uv, error_uv, Settings().windows_at(name), threshold
        ).values()
    )


def planted_run(name: str, seed: int, size_uv: float, shift_s: float = 0.0) -> Any:
    """Return ``zafu.vep`` of real EEG with N2-P2 of this size, and 50 flashes in each minute."""
    eeg, random = resting(name), np.random.default_rng(seed)
    sites = ["Cz", "Oz" if "Oz" in eeg.channels else "O2"]
    eeg_uv = eeg.eeg_uv[[eeg.channels.index(site) for site in sites]]
    sections_s = _SECTION_S * np.arange(len(eeg.usable) / eeg.rate_hz // _SECTION_S)
    ages_s = np.arange(round(0.5 * eeg.rate_hz)) / eeg.rate_hz - shift_s
    wave = sum(h * np.exp(-0.5 * ((ages_s - at) / sd) ** 2) for at, h, sd in _WAVES)
    starts_s = (sections_s[:, None] + 1 + 1.14 * np.arange(50)).ravel()
    events = np.round((starts_s + random.uniform(0, 0.5, len(starts_s))) * eeg.rate_hz).astype(int)
    eeg_uv[:, events[:, None] + np.arange(len(ages_s))] += size_uv * wave / np.ptp(wave)
    info = mne.create_info(sites, eeg.rate_hz, "eeg")
    raw = mne.io.RawArray(1e-6 * eeg_uv, info, verbose="error")
    raw.set_annotations(mne.Annotations(events / eeg.rate_hz, 0, "flash"))
    sections = ",".join(
        f"from{start_s:g}={start_s}-{start_s + _SECTION_S}" for start_s in sections_s
    )
    return zafu.vep(zafu.Recording(raw, sections=sections))


def _sizes() -> Iterator[Figure]:
    closed = [f"eegmmidb/{person}R02.edf" for person in real_data.PEOPLE]
    closed += [f"arithmetic/{file.name}" for file in rest_files()]
    for size_uv, shift_s in ((0, 0.0), (15, 0.0), (15, -0.025), (15, 0.025)):
        runs = [
            planted_run(name, seed, size_uv, shift_s) for name in closed for seed in range(_SEEDS)
        ]
        sizes = pd.concat(run.sizes.query("pair == 'N2-P2'") for run in runs)
        within = 100 * ((sizes.size_uv - size_uv).abs() < 2 * sizes.error_uv).mean()
        label = f"{size_uv} uV planted, {1e3 * shift_s:g} ms late:"
        yield Figure(f"{label} within two errors", within, "%", at_least=90)
        yield Figure(f"{label} mean size", sizes.size_uv.mean(), "uV")
        yield Figure(f"{label} mean error", sizes.error_uv.mean(), "uV")
        alarms = 100 * np.mean([run.values["crosstalk"] for run in runs]).item()
        yield Figure(f"{label} runs said to show crosstalk", alarms, "%", at_most=2)
        if size_uv:
            tables = [run.size_ratios for run in runs if len(run.size_ratios)]
            ratios = pd.concat(tables).query("pair == 'N2-P2'")
            held = 100 * ((ratios.ci_low < 1) & (ratios.ci_high > 1)).mean()
            yield Figure(f"{label} ratio intervals that hold 1", held, "%", at_least=90)
        if size_uv and not shift_s:
            at_cz = sizes.query("channel == 'Cz'").error_uv
            people = (
                np.repeat(range(len(runs)), [run.sizes.section.nunique() for run in runs]) // _SEEDS
            )
            errors = np.sqrt(2) * at_cz.groupby(people).mean() / size_uv
            for name in ("min", "median", "max"):
                yield Figure(f"{label} error of a person's ratio at Cz, {name}", errors.agg(name))


def _late_in_one_section() -> Iterator[Figure]:
    names = [f"eegmmidb/{person}R02.edf" for person in real_data.PEOPLE]
    runs = [planted_run(name, seed, 15, 0.025) for name in names for seed in range(15)]
    sizes_uv = pd.concat(run.sizes for run in runs).query("pair == 'N2-P2'").size_uv
    yield Figure("15 uV planted, 25 ms late, one section only: mean size", sizes_uv.mean(), "uV")


def _real_response() -> Iterator[Figure]:
    file = real_data.FOLDER / "vep" / "attys_vep.tsv"
    recording = zafu.Recording(file, rate_hz=500, unit="V", channels="Oz,-")
    largest = zafu.vep(recording, event="1").values["largest_deflection"]
    yield Figure("A real VEP: its largest deflection", largest["amplitude_uv"], "uV")
    yield Figure("  at", largest["latency_ms"], "ms")
    raw = recording.raw.copy().filter(*Settings().band_hz, verbose="error")
    events = mne.events_from_annotations(raw, verbose="error")[0]
    peer = mne.Epochs(raw, events, tmin=-0.1, tmax=0.5, picks="eeg", verbose="error").average()
    _, latency_s, amplitude_v = peer.get_peak(return_amplitude=True)
    yield Figure("  MNE's, with its own filter", 1e6 * amplitude_v, "uV")
    yield Figure("  at", 1e3 * latency_s, "ms")


def measure() -> Iterator[Figure]:
    if not (real_data.FOLDER / "eegmmidb").is_dir():
        raise UnavailableError(real_data.MISSING)
    yield from _real_response()
    yield from _sizes()
    yield from _late_in_one_section()
    names = [f"eegmmidb/{person}{run}.edf" for person in real_data.PEOPLE for run in ("R01", "R02")]
    recordings = {name: resting(name) for name in names}
    false = [has_peaks(eeg, seed) for eeg in recordings.values() for seed in range(40)]
    yield Figure(
        "Runs without a response that show no peak",
        100 - 100 * np.mean(false).item(),
        "%",
        at_least=95,
    )
    for name in names[1::2]:
        eeg, raw = recordings[name], zafu.load(real_data.FOLDER / name)
        shams_s = flash_times_s(
            resample(1e6 * raw.get_data(["Oz"])[0], raw.info["sfreq"], 1000), "strict"
        )
        oz_uv = eeg.eeg_uv[[eeg.channels.index("Oz")]]
        mean = vep.average(vep.cut_epochs(oz_uv, eeg.rate_hz, shams_s, eeg.usable))
        if mean is None or mean.trials < vep.FEWEST_TRIALS_FOR_PEAKS:
            continue
        after = mean.times_s > 0
        left_uv, noise_uv = (
            np.sqrt((wave[0, after] ** 2).mean()) for wave in (mean.mean_uv, mean.error_uv)
        )
        label = f"{name[9:13]}, eyes closed, {mean.trials} shams at Oz:"
        yield Figure(f"{label} rms of the EEG", oz_uv.std(), "uV")
        yield Figure(f"{label} rms of the average", left_uv, "uV")
        yield Figure(f"{label} expected of untriggered noise", noise_uv, "uV")
