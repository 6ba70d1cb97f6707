"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.topics import Course, Maps, Tables, Topic, columns_of, in_decibels, long_form

_LEAST_WINDOWS = 4
_OVERLAP_LOSS = 1.056  # half-overlapping Hann windows are not quite independent


def _powers(tables: Tables) -> pd.DataFrame:
    bands = tables["band_power"]
    absolute = in_decibels(long_form(bands, "{band} {column}", {"power_uv2": "power (dB)"}))
    return pd.concat([absolute, long_form(bands, "relative {band}", {"relative": "relative"})])


def _coherence(tables: Tables) -> pd.DataFrame:
    """Take off the bias of few windows, or every short section would differ from a long one."""
    pairs = tables["coherence"]
    windows = pairs["section"].map(tables["band_power"].groupby("section")["windows"].first())
    count = (windows / _OVERLAP_LOSS).where(windows >= _LEAST_WINDOWS)
    unbiased = pairs["coherence"] - (1 - pairs["coherence"]) ** 2 / (count - 2 + 1 / count)
    return long_form(pairs.assign(value_=unbiased), "{band} {column}", {"value_": "coherence"})


def _own_bands(tables: Tables) -> pd.DataFrame:
    return in_decibels(
        long_form(tables["own_bands"], "own {band} {column}", {"power_uv2": "power (dB)"})
    )


TOPICS = (
    Topic(
        "spectra",
        "Band power",
        _powers,
        Course(
            "density",
            "density_uv2_per_hz",
            "{section}",
            "Frequency (Hz)",
            "The spectrum of the whole scalp, in dB over 1 µV²/Hz.",
            over="hz",
            decibels=True,
        ),
        note="0.6 dB is 15 % more power, and 3 dB is twice as much.",
        maps=Maps("band_power", "power_uv2", "{band}"),
    ),
    Topic(
        "coherence",
        "Coherence",
        _coherence,
        note="The mean over all pairs, less the bias of few windows. It follows the reference.",
    ),
    Topic("wpli", "Phase lag", columns_of("coherence", "{band} {column}", wpli="wPLI")),
    Topic(
        "asymmetry",
        "Frontal alpha asymmetry",
        columns_of("asymmetry", "{column} {pair}", asymmetry="frontal alpha asymmetry"),
        note="It is positive where alpha is stronger on the right, and it follows the reference.",
    ),
    Topic("own-bands", "Bands by own alpha frequency", _own_bands),
)
