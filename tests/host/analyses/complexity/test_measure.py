import warnings

import mne
import numpy as np
import pytest

import zafu
from zafu.analyses.complexity import (
    envelope_uv,
    fluctuation_exponent,
    fluctuation_windows,
    lempel_ziv,
    with_random_phases,
)

with warnings.catch_warnings(action="ignore"):
    import neurokit2


def with_memory(exponent, count, seed=0):
    """Return noise whose fluctuation exponent is this."""
    hz = np.fft.rfftfreq(count).clip(1 / count)
    waves = np.fft.rfft(np.random.default_rng(seed).normal(size=count)) * hz ** (0.5 - exponent)
    values = np.fft.irfft(waves, count)
    return values / values.std()


def as_raw(eeg_uv):
    info = mne.create_info(["Fz", "Oz"][: len(eeg_uv)], 125, "eeg")
    return mne.io.RawArray(1e-6 * np.array(eeg_uv), info, verbose="error")


@pytest.mark.parametrize("length", [16, 63, 64, 65, 128, 500])
def test_lempel_ziv_equals_neurokit2(length):
    rows = np.array([with_memory(0.5 + seed / 10, length, seed) for seed in range(12)])
    peer = [neurokit2.complexity_lempelziv(row, symbolize="median")[0] for row in rows]
    assert lempel_ziv(rows) == pytest.approx(peer)


def test_a_surrogate_keeps_the_spectrum_and_loses_what_the_spectrum_does_not_hold():
    times_s = np.arange(125 * 60) / 125
    noise = np.random.default_rng(0).normal(0, 10, len(times_s))
    # A sweep is as broad in its spectrum as noise is, but far more orderly.
    sweep = 20 * np.sin(2 * np.pi * (3 * (times_s % 4) + 4 * (times_s % 4) ** 2))
    other = with_random_phases(sweep, np.random.default_rng(0))
    assert np.abs(np.fft.rfft(other)) == pytest.approx(np.abs(np.fft.rfft(sweep)), abs=1e-6)
    of_noise, of_sweep = zafu.complexity(as_raw([noise, sweep])).sections.over_surrogate
    assert of_noise == pytest.approx(1, abs=0.02)
    assert of_sweep < 0.9


@pytest.mark.parametrize("exponent", [0.5, 0.75, 1.0])
def test_the_fluctuation_exponent_is_the_planted_one_and_neurokit2s(exponent):
    values = with_memory(exponent, 25 * 1200)
    (found,) = fluctuation_exponent(values, 25)
    scales = fluctuation_windows(25, (2, 10))
    assert found == pytest.approx(neurokit2.fractal_dfa(values, scale=scales)[0], abs=0.005)
    assert found == pytest.approx(exponent, abs=0.04)


def test_the_memory_of_alpha_s_envelope_is_recovered_and_plain_noise_has_next_to_none():
    count = 125 * 900
    strength_uv = 20 + 4 * with_memory(0.9, count // 25).repeat(25)
    alpha_uv = strength_uv * np.sin(2 * np.pi * 10.5 * np.arange(count) / 125)
    assert envelope_uv(alpha_uv, 125, (8, 13)).mean() == pytest.approx(20, rel=0.05)
    noise_uv = 10 * with_memory(0.5, count, 1)
    found = zafu.complexity(as_raw([alpha_uv, noise_uv])).sections.dfa_exponent
    assert list(found) == pytest.approx([0.9, 0.5], abs=0.08)


def test_too_little_signal_is_refused_with_what_is_needed():
    raw = as_raw([10 * with_memory(0.5, 125 * 40)])
    result = zafu.complexity(zafu.Recording(raw, sections="a=0-30,b=30-"))
    assert list(result.sections.lempel_ziv.notna()) == [True, False]
    assert result.sections.dfa_exponent.isna().all()
    assert "needs 100 s" in result.notes[0]
    with pytest.raises(zafu.UnsuitableError, match="needs 20 s"):
        zafu.complexity(raw.crop(0, 15))


def test_closed_eyes_lower_real_complexity_and_its_surrogate_s_alike(data):
    files = [data / "eegmmidb" / f"S004R0{run}.edf" for run in (1, 2)]
    opened, closed = zafu.complexity(zafu.Recording(files, use_channels="Oz")).sections.itertuples()
    assert closed.lempel_ziv < opened.lempel_ziv - 0.03
    assert closed.surrogate < opened.surrogate - 0.03
