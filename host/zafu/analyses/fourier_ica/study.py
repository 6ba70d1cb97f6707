"""What a study compares of this method."""

import pandas as pd

from zafu.analyses.topics import Course, Gallery, Tables, Topic, in_decibels, long_form


def _posterior(tables: Tables) -> pd.DataFrame:
    plain = {"area": "area (µV²)", "peak": "peak (µV²/Hz)", "peak_hz": "peak (Hz)"}
    table, title = tables["conditions"], "{source} {column}"
    level = in_decibels(long_form(table, title, {"area": "alpha (dB)"}))
    return pd.concat([level, long_form(table, title, plain)])


def _before_presses(tables: Tables) -> pd.DataFrame:
    table = tables["presses"].query("-5 <= time_s <= -1").assign(section="all")
    return long_form(table, "{column}", {"relative": "alpha before presses"})


TOPICS = (
    Topic(
        "fourier-ica",
        "Alpha by Fourier-ICA",
        _posterior,
        Course(
            "spectra",
            "density",
            "{source}, {section}",
            "Frequency (Hz)",
            "Posterior spectra, in dB over 1 µV²/Hz.",
            over="hz",
            decibels=True,
        ),
        gallery=Gallery(
            "chosen",
            "weight",
            "{peak_hz:.1f} Hz",
            "Everybody's chosen component (Heinilä 2017, Figures 13 and 14).",
        ),
        by_length=("peak (µV²/Hz)",),
    ),
    Topic(
        "presses",
        "Alpha around button presses",
        _before_presses,
        Course("presses", "relative", "Alpha", "From the press (s)", "Around presses."),
    ),
)
