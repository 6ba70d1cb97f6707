"""The exploratory measures on real people: with closed eyes, at arithmetic, and with no change."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from scipy import stats

import zafu
from tools import real_data
from tools.benchmarks import Figure, UnavailableError

_MINUTE_S = 58  # which every file holds before its padding
_SCALES_S = (1.0, 5.0)  # a minute is too short for the usual 2 to 10 s


def measure() -> Iterator[Figure]:
    if not (real_data.FOLDER / "arithmetic").is_dir():
        raise UnavailableError(real_data.MISSING)
    eyes = [real_data.FOLDER / "eegmmidb" / f"{person}R0" for person in real_data.PEOPLE]
    opened, closed = (_minutes([Path(f"{name}{run}.edf") for name in eyes]) for run in (1, 2))
    rests = sorted(real_data.FOLDER.glob("arithmetic/*_1.edf"))
    at_rest = _minutes(rests)
    at_work = _minutes([rest.with_name(rest.name.replace("_1.", "_2.")) for rest in rests])
    yield from _paired("Eyes closed", opened, closed)
    yield from _paired("Arithmetic", at_rest, at_work)
    yield from _paired("More rest", at_rest, _minutes(rests, start_s=2 * _MINUTE_S))


def _minutes(files: list[Path], start_s: int = 0) -> pd.DataFrame:
    """Return people by measures. Someone whose file ends sooner has no row."""
    rows = {}
    for number, file in enumerate(files):
        raw = zafu.load(file)
        if raw.duration > start_s + _MINUTE_S:
            rows[number] = _measures(zafu.Recording(raw.crop(start_s, start_s + _MINUTE_S)))
    return pd.DataFrame(rows).T


def _measures(recording: zafu.Recording) -> dict[str, float]:
    at_the_back = "channel in ('O1', 'O2')"
    complexity = zafu.complexity(recording, scales_s=_SCALES_S).sections.query(at_the_back)
    spectra = zafu.spectra(recording)
    values = {
        "Lempel-Ziv": complexity["lempel_ziv"].mean(),
        "Lempel-Ziv over its surrogates": complexity["over_surrogate"].mean(),
        "fluctuation exponent": complexity["dfa_exponent"].mean(),
        "alpha wPLI": spectra.coherence.query("band == 'alpha'")["wpli"].mean(),
        "alpha asymmetry": spectra.asymmetry["asymmetry"].iloc[0],
    }
    if "own_bands" in spectra.tables:
        upper = spectra.own_bands.query(f"band == 'upper alpha' and {at_the_back}")
        values["own upper alpha (dB)"] = upper["power_uv2"].map(_decibels).mean()
    with contextlib.suppress(zafu.UnsuitableError):  # the eyes' files have no ECG
        heart = zafu.pulse(recording).variability.iloc[0]
        values |= {"Poincaré SD1 (ms)": heart["sd1_ms"], "Poincaré SD2 (ms)": heart["sd2_ms"]}
    return values


def _decibels(power_uv2: float) -> float:
    return 10 * math.log10(power_uv2)


def _paired(what: str, before: pd.DataFrame, after: pd.DataFrame) -> Iterator[Figure]:
    for name in before:
        changes = (after[name] - before[name]).dropna()
        p = stats.ttest_1samp(changes, 0).pvalue
        count = f"up in {(changes > 0).sum()} of {len(changes)}, p {p:.2g}"
        yield Figure(f"{what}: {name} from {before[name].mean():.2f}, {count}", changes.mean())
