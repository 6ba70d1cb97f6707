"""How each of a study's recordings was made, by its header and by its signals."""

import itertools
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from zafu.numerics import montage
from zafu.study.maps import positions_of

CURE = " --harmonise brings all to their common channels and one reference."
SIDES = ("group", "condition")


class _Sign(NamedTuple):
    """Something that a reference outside the channels changes."""

    least_difference: float
    in_words: Callable[[float, float], str]


# Each limit lies between what closing the eyes does to real people and what Cz as a reference does.
_SIGNS = {
    "common_share": _Sign(
        0.15,
        lambda one, other: (
            f"the mean of the channels holds {100 * one:.0f} % of their power in one, and"
            f" {100 * other:.0f} % in the other"
        ),
    ),
    "vertex_gradient": _Sign(
        0.8,
        lambda one, other: (
            f"the EEG at the top of the head is {2**one:.2g} times that at the ears' level in one,"
            f" and {2**other:.2g} times in the other"
        ),
    ),
}
_FEWEST_RECORDINGS = 3
_SUSPICIOUS_P = 0.02
_FEWEST_ELECTRODES, _LEAST_HEIGHT = 5, 0.5  # for a gradient; the height is in radii of the head
_Results = dict[str, Any]


def _reference(results: _Results) -> str:
    shown = results["quality"]["reference"]
    if shown in results["quality"].get("bad_channels", ()):
        shown += " (unless its lead is dead)"
    named = results["preprocessing"]["reference"] or shown
    return (
        named.lower() if named.lower() == "average" else named or "one that the signals do not show"
    )


def _montage(results: _Results) -> tuple[str, ...]:
    channels = results["preprocessing"]["use_channels"] or results["recording"]["eeg_channels"]
    return tuple(sorted(channels))


def _flash_setting(results: _Results, key: str, unit: str = "") -> str | None:
    """Return a setting of the sections that use it, if the kit flashed in any."""
    unused_in = ("off", "periodic") if key == "rule" else ("off",)
    sections = (results["recording"].get("protocol") or {}).get("section", ())
    used = {f"{each[key]}{unit}" for each in sections if each["flash"] not in unused_in}
    return " and ".join(sorted(used)) or None


SETUP: dict[str, tuple[Callable[[_Results], Hashable], str]] = {
    "montage": (_montage, "Means over channels, maps and interdependence follow it." + CURE),
    "reference": (_reference, "That alone changes every measure of the EEG." + CURE),
    "sampling rate": (
        lambda results: f"{results['recording']['rate_hz']:.4g} Hz",
        "The analyses resample, but amplifiers at different rates filter differently.",
    ),
    "device or format": (
        lambda results: results["input"]["format"],
        "Amplifiers differ in noise, filters and reference.",
    ),
    "flash width": (
        lambda results: _flash_setting(results, "width_us", " µs"),
        "The width sets the dose of light, which the response's size and latency follow.",
    ),
    "trigger rule": (
        lambda results: _flash_setting(results, "rule"),
        "Each rule picks other moments, so the flashes meet different amounts of the rhythm.",
    ),
}


def setups(rows: pd.DataFrame, results: list[_Results]) -> pd.DataFrame:
    """Return the sheet's rows with how each was recorded. One without EEG has none of the first."""
    found = [
        {name: read(each) for name, (read, _) in SETUP.items() if each["quality"]}
        | {name: (each["quality"] or {}).get(name) for name in ("common_share", "size_uv")}
        | {
            "vertex_gradient": _vertex_gradient(each["quality"] or {}),
            "warnings": each["input"]["warnings"],
            "rereferenced": bool(each["preprocessing"]["reference"]),
            "bad": ", ".join((each["quality"] or {}).get("bad_channels", ())),
            "hash": each["input"]["sha256"] + str(each["input"]["options"]),
            "sections": {
                s["name"]: s["end_s"] - s["start_s"] for s in each["recording"]["sections"]
            },
        }
        for each in results
    ]
    table = pd.DataFrame(found, rows.index).astype({"common_share": float, "size_uv": float})
    return rows.join(table.reindex(columns=list(dict.fromkeys([*SETUP, *table]))))


def unlike_references(setup: pd.DataFrame) -> dict[tuple[str, str, str], str]:
    """Return the pairs of levels whose signals suggest different references, each with the sign."""
    setup, found = setup[~setup["rereferenced"]], {}
    for factor, (sign, (least, words)) in itertools.product(SIDES, _SIGNS.items()):
        levels = setup.dropna(subset=sign).groupby(factor, sort=False)[sign]
        for (one, first), (other, second) in itertools.combinations(levels, 2):
            if (
                min(len(first), len(second)) < _FEWEST_RECORDINGS
                or abs(first.median() - second.median()) <= least
            ):
                continue
            apart = first.min() > second.max() or second.min() > first.max()
            if apart or stats.mannwhitneyu(first, second).pvalue < _SUSPICIOUS_P:
                found[factor, one, other] = words(first.median(), second.median())
    return found


def _vertex_gradient(quality: _Results) -> float:
    """Return how often the EEG's amplitude doubles from the ears' level to the top of the head.

    Electrodes near a reference are quiet. Blinks and alpha tilt it from front to back.
    """
    names = [name for name in quality.get("good_channels", ()) if quality["rms_uv"][name]]
    places = montage.directions(positions_of(names).to_numpy()) if names else np.empty((0, 3))
    known = np.isfinite(places).all(axis=1)
    if known.sum() < _FEWEST_ELECTRODES or np.ptp(places[known, 2]) < _LEAST_HEIGHT:
        return np.nan
    doublings = np.log2([quality["rms_uv"][name] for name in names])[known]
    _, forwards, upwards = places[known].T
    terms = np.column_stack([upwards, forwards, np.ones(len(doublings))])
    return np.linalg.lstsq(terms, doublings)[0][0]
