import warnings
from unittest import mock

import mne
import numpy as np
import pytest

import zafu
from tools.benchmarks._pulses import pulse_at, swinging_beats_s
from tools.benchmarks.heart import breathing_errors
from zafu.analyses.body import breathing_from_beats
from zafu.analyses.pulse import heart


def raw_of(values, name, kind):
    return mne.io.RawArray(values[None], mne.create_info([name], 100, kind), verbose="error")


def test_real_breathing_and_skin_agree_with_neurokit(data):
    file = data / "body/bio_resting_8min_100hz.csv"
    recording = zafu.Recording(file, rate_hz=100, sections="a=0-120,b=120-300,c=300-")
    with warnings.catch_warnings(action="ignore"):
        import neurokit2

        belt, skin = recording.raw.get_data(["RSP", "EDA"])
        rate, eda = (
            neurokit2.rsp_process(belt, 100)[0].RSP_Rate,
            neurokit2.eda_process(skin, 100)[0],
        )
    parts, table = (
        (slice(12000), slice(12000, 30000), slice(30000, None)),
        zafu.body(recording).sections,
    )
    assert list(table.breaths_per_min) == pytest.approx([rate[p].mean() for p in parts], rel=0.03)
    assert list(table.skin_level_us) == pytest.approx(
        [eda.EDA_Tonic[p].mean() for p in parts], rel=0.01
    )
    assert list(table.skin_responses_per_min) == [eda.SCR_Peaks[:12000].sum() / 2, 0, 0]


def test_a_real_arterial_pulse_gives_the_rate_of_the_belt_beside_it(data):
    raw = zafu.load(data / "pulse/03700181.hea")
    belt, pulse = (
        zafu.body(raw.copy().pick(name)).sections.breaths_per_min[0] for name in ("RESP", "ABP")
    )
    assert pulse == pytest.approx(belt, rel=0.05)


@pytest.mark.parametrize("breaths", [4, 6, 15])
def test_breathing_is_inferred_from_the_pulse_and_said_to_be(breaths):
    found = zafu.body(raw_of(pulse_at(swinging_beats_s(0.08, breaths, minutes=3)), "Pulse", "bio"))
    assert found.sections.breaths_per_min[0] == pytest.approx(breaths, rel=0.05)
    assert "Judging by the beats" in found.summary


def test_a_pulse_that_does_not_sway_and_a_loose_belt_give_no_rate():
    with pytest.raises(zafu.UnsuitableError, match="clear rhythm"):
        zafu.body(raw_of(pulse_at(swinging_beats_s(0, 6, minutes=3)), "Pulse", "bio"))
    with pytest.raises(zafu.UnsuitableError, match="shows no breathing"):
        zafu.body(raw_of(np.random.default_rng(0).normal(size=12000), "Resp", "resp"))


def test_a_loose_belt_beside_a_pulse_is_not_said_to_be_absent():
    pulse = pulse_at(swinging_beats_s(0.08, 15, minutes=3))
    raw = raw_of(pulse, "Pulse", "bio")
    assert "There is no belt, so breathing is inferred" in " ".join(zafu.body(raw).notes)
    raw.add_channels([raw_of(np.random.default_rng(0).normal(size=len(pulse)), "Resp", "resp")])
    notes = " ".join(zafu.body(raw).notes)
    assert "The belt gave no rate, so breathing is inferred" in notes
    assert "no belt" not in notes


@pytest.mark.parametrize("unit", [1, 1e-6])
def test_planted_skin_responses_are_counted_in_microsiemens_or_siemens(unit):
    ages_s = (np.arange(18000)[:, None] / 100 - np.arange(5, 180, 15)).clip(0)
    skin_us = 5 + 0.4 * (np.exp(-ages_s / 4) - np.exp(-ages_s / 0.75)).sum(axis=1)
    noisy_us = skin_us + np.random.default_rng(0).normal(0, 0.01, 18000)
    (row,) = zafu.body(raw_of(unit * noisy_us, "EDA", "gsr")).sections.itertuples()
    assert (row.skin_level_us, row.skin_responses_per_min) == pytest.approx(
        (skin_us.mean(), 4), rel=0.01
    )


def test_the_pulse_and_the_body_share_one_search_for_beats():
    recording = zafu.Recording(
        raw_of(pulse_at(swinging_beats_s(0.08, 15, minutes=2)), "Pulse", "bio")
    )
    with mock.patch.object(heart, "find_beats", wraps=heart.find_beats) as search:
        zafu.pulse(recording)
        zafu.body(recording)
    assert search.call_count == 1


def test_real_people_s_inferred_rates_are_within_2_of_their_belts_or_withheld(data):
    errors = breathing_errors(data)
    assert np.isfinite(errors).sum() >= len(errors) / 2 == 4
    assert np.nanmax(errors) <= 2


def beats_with(waves, seconds=240):
    random, times_s = np.random.default_rng(0), [0.5]
    while times_s[-1] < seconds:
        wave = sum(
            depth * np.sin(2 * np.pi * rate / 60 * times_s[-1]) for rate, depth in waves.items()
        )
        times_s.append(times_s[-1] + 0.9 * (1 + wave + random.normal(0, 0.005)))
    return np.array(times_s)


@pytest.mark.parametrize(
    ("waves", "breaths"),
    [
        ({6: 0.05, 15: 0.015}, 15),  # the pressure's wave, far above the breath's
        ({6: 0.05, 21: 0.01}, 21),
        ({6: 0.05, 18: 0.01}, np.nan),  # which could be a harmonic
        ({5: 0.1, 10.01: 0.025}, 5),  # deep, uneven, slow breaths
    ],
)
def test_the_blood_pressure_s_wave_does_not_pass_for_slow_breathing(waves, breaths):
    beats_s = beats_with(waves)
    _, rates = breathing_from_beats(beats_s[1:], np.diff(beats_s))
    assert np.median(rates) == pytest.approx(breaths, abs=0.5, nan_ok=True)
